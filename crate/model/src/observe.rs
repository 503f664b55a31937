//! How an event adds to the statistics and the log.

use std::fmt::Display;

use crate::Context;
use crate::note::{NAME_BYTES, Note, TEXT_BYTES};

const MAX_NAME_BYTES: usize = 100;
const MAX_LINE_BYTES: usize = 1000;
/// Beyond this, sums of squares could overflow.
const MAX_VALUE: f64 = 1e100;

/// The kinds of statistic.
#[derive(Clone, Copy)]
pub enum Measure {
    Sample,
    Level,
    /// The level `X_utilisation`, whose mean is that of `X_busy` over that of `X_capacity`.
    Utilisation,
}

#[inline]
fn padded<const N: usize>(text: &[u8]) -> [u8; N] {
    std::array::from_fn(|index| text.get(index).copied().unwrap_or(0))
}

impl<E> Context<'_, E> {
    /// Adds a sample to the statistic `name` in [`Report::statistics`](crate::Report::statistics),
    /// if this event commits. Statistics are no part of the digest.
    #[inline]
    pub fn observe(&mut self, name: &str, value: f64) {
        self.check_and_measure(Measure::Sample, name, value);
    }

    /// Sets this LP's quantity `name`, such as the length of a queue, until it is next set. It is
    /// 0 before. [`Report::statistics`](crate::Report::statistics) has its mean over time.
    #[inline]
    pub fn level(&mut self, name: &str, value: f64) {
        self.check_and_measure(Measure::Level, name, value);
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

    #[inline]
    fn spell(&mut self, text: &[u8]) {
        for piece in text.chunks(TEXT_BYTES) {
            self.note(Note::Text { length: piece.len() as u8, bytes: padded(piece) });
        }
    }

    #[doc(hidden)]
    #[inline]
    pub fn check_and_measure(&mut self, kind: Measure, name: &str, value: f64) {
        if name.is_empty() || name.len() > MAX_NAME_BYTES || name.bytes().any(|byte| byte < b' ') {
            return self.fail(format_args!(
                "a statistic's name is one line of 1 to {MAX_NAME_BYTES} bytes"
            ));
        }
        self.measure(kind, name.as_bytes(), value);
    }

    /// For a name that is known to be fit for a statistic.
    #[doc(hidden)]
    #[inline]
    pub fn measure(&mut self, kind: Measure, name: &[u8], value: f64) {
        if value.is_nan() || value.abs() > MAX_VALUE {
            let name = String::from_utf8_lossy(name);
            return self
                .fail(format_args!("the statistic {name:?} cannot take the value {value:e}"));
        }
        let (name, value) = match name.split_last_chunk() {
            Some((start, &end)) => {
                self.spell(start);
                (end, value + 0.0)
            }
            None => (padded::<NAME_BYTES>(name), value + 0.0),
        };
        self.note(match kind {
            Measure::Sample => Note::Observe { name, value },
            Measure::Level => Note::Level { name, value },
            Measure::Utilisation => Note::Utilisation { name, value },
        });
    }
}
