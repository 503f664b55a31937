//! How an event adds to the statistics and the log.

use std::fmt::Display;

use crate::Context;
use crate::note::{NAME_BYTES, Note, TEXT_BYTES};

const MAX_NAME_BYTES: usize = 100;
const MAX_LINE_BYTES: usize = 1000;
/// Beyond this, sums of squares could overflow.
const MAX_VALUE: f64 = 1e100;

#[inline]
fn padded<const N: usize>(text: &[u8]) -> [u8; N] {
    std::array::from_fn(|index| text.get(index).copied().unwrap_or(0))
}

impl<E> Context<'_, E> {
    /// Adds a sample to the statistic `name` in [`Report::statistics`](crate::Report::statistics),
    /// if this event commits. Statistics are no part of the digest.
    #[inline]
    pub fn observe(&mut self, name: &str, value: f64) {
        if let Some(name) = self.spell_name(name, value) {
            self.note(Note::Observe { name, value: value + 0.0 });
        }
    }

    /// Sets this LP's quantity `name`, such as the length of a queue, until it is next set. It is
    /// 0 before. [`Report::statistics`](crate::Report::statistics) has its mean over time.
    #[inline]
    pub fn level(&mut self, name: &str, value: f64) {
        if let Some(name) = self.spell_name(name, value) {
            self.note(Note::Level { name, value: value + 0.0 });
        }
    }

    /// Adds a line to [`Report::log`](crate::Report::log), if this event commits.
    pub fn log(&mut self, line: impl Display) {
        let mut line = line.to_string();
        if line.len() > MAX_LINE_BYTES {
            line.replace_range(line.floor_char_boundary(MAX_LINE_BYTES).., "…");
        }
        self.spell(line.as_bytes());
        self.note(Note::Log);
    }

    fn spell(&mut self, text: &[u8]) {
        for piece in text.chunks(TEXT_BYTES) {
            self.note(Note::Text { length: piece.len() as u8, bytes: padded(piece) });
        }
    }

    /// Spells out all but the end of the name, which it gives.
    #[inline]
    fn spell_name(&mut self, name: &str, value: f64) -> Option<[u8; NAME_BYTES]> {
        if name.is_empty() || name.len() > MAX_NAME_BYTES || name.bytes().any(|byte| byte < b' ') {
            self.fail(format_args!(
                "a statistic's name is one line of 1 to {MAX_NAME_BYTES} bytes"
            ));
            return None;
        }
        if value.is_nan() || value.abs() > MAX_VALUE {
            self.fail(format_args!("the statistic {name:?} cannot take the value {value:e}"));
            return None;
        }
        let (start, end) = name.as_bytes().split_at(name.len().saturating_sub(NAME_BYTES));
        if !start.is_empty() {
            self.spell(start);
        }
        Some(padded(end))
    }
}
