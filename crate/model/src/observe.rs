//! How an event adds to the statistics and the log.

use std::fmt::Display;

use crate::Context;
use crate::note::{Note, TEXT_BYTES};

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

/// Up to 16 bytes, by two loads that may overlap, which is faster than a call of `memcpy`.
#[inline(always)]
fn padded(text: &[u8]) -> u128 {
    let joined = |first: u64, last: u64, width: usize| {
        u128::from(first) | u128::from(last) << (8 * (text.len() - width))
    };
    if let Some((&first, &last)) = text.first_chunk().zip(text.last_chunk()) {
        joined(u64::from_le_bytes(first), u64::from_le_bytes(last), 8)
    } else if let Some((&first, &last)) = text.first_chunk().zip(text.last_chunk()) {
        joined(u32::from_le_bytes(first).into(), u32::from_le_bytes(last).into(), 4)
    } else {
        text.iter().rev().fold(0, |bits, &byte| bits << 8 | u128::from(byte))
    }
}

/// A text in the pieces that notes hold: a byte for the length, and then so many more.
#[doc(hidden)]
#[inline(always)]
pub fn spelling(text: &[u8]) -> impl Iterator<Item = [u64; 2]> {
    let pieces = text.chunks(TEXT_BYTES).map(|piece| padded(piece) << 8 | piece.len() as u128);
    pieces.map(|bits| [bits as u64, (bits >> 64) as u64])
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
        self.spell_all(line.as_bytes());
        self.note(Note::Log);
    }

    /// Adds a piece of a [`spelling`] to the start of the next statistic's name.
    #[doc(hidden)]
    #[inline(always)]
    pub fn spell(&mut self, piece: [u64; 2]) {
        let [length, bytes @ .., _] =
            (u128::from(piece[1]) << 64 | u128::from(piece[0])).to_le_bytes();
        self.note(Note::Text { length, bytes });
    }

    #[inline(always)]
    fn spell_all(&mut self, text: &[u8]) {
        spelling(text).for_each(|piece| self.spell(piece));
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
    #[inline(always)]
    pub fn measure(&mut self, kind: Measure, name: &[u8], value: f64) {
        if value.is_nan() || value.abs() > MAX_VALUE {
            return self.refuse_value(name, value);
        }
        let (name, value) = match name.split_last_chunk() {
            Some((start, &end)) => {
                self.spell_all(start);
                (end, value + 0.0)
            }
            None => {
                let bytes = padded(name).to_le_bytes();
                (std::array::from_fn(|at| bytes[at]), value + 0.0)
            }
        };
        self.note(match kind {
            Measure::Sample => Note::Observe { name, value },
            Measure::Level => Note::Level { name, value },
            Measure::Utilisation => Note::Utilisation { name, value },
        });
    }

    #[cold]
    fn refuse_value(&mut self, end: &[u8], value: f64) {
        let mut name = self.take_spelling();
        name.extend_from_slice(end);
        let name = String::from_utf8_lossy(&name);
        self.fail(format_args!("the statistic {name:?} cannot take the value {value:e}"));
    }
}
