//! The total order of events, which depends on neither partition nor arrival.
//!
//! - An event's key is its time, its sending time, how many zero delays had led to it at that
//!   instant, its source, and how many events the source had sent at that instant. No mapping
//!   changes it, and an effect sorts after its cause.
//! - Sends are counted per instant, not per run, so a straggler leaves later keys as they were.
//!   Lazy cancellation could otherwise never match.
//! - An LP's random stream and running hash are saved and restored with its state.

use serde::{Deserialize, Serialize};

use super::Lp;

const DEPTH_SHIFT: u32 = 44;
const BELOW_DEPTH: u64 = (1 << DEPTH_SHIFT) - 1;
const SOURCE_SHIFT: u32 = 24;
/// In a model with more LPs than fit, the source takes four bits from the count. Depths then count
/// from here, which no other key reaches, so a key tells its own layout.
const WIDE_DEPTH: u32 = 0xf_8000;
const WIDE_SOURCE_SHIFT: u32 = 20;

/// What the keys of a model have room for.
#[derive(Clone, Copy, Debug)]
pub struct KeyLimits {
    /// That of an event that no zero delay has led to.
    pub first_depth: u32,
    pub last_depth: u32,
    pub sends_per_instant: u32,
    source_shift: u32,
}

impl KeyLimits {
    pub fn of(lps: u32) -> Self {
        // A script keeps keys among its numbers, so no tie may look like a NaN with a tag.
        let (first_depth, chain) = if lps <= 1 << (DEPTH_SHIFT - SOURCE_SHIFT) {
            (0, 1_000_000)
        } else {
            (WIDE_DEPTH, 32_000)
        };
        let source_shift = source_shift(first_depth);
        let sends_per_instant = 1 << (source_shift - 1);
        Self { first_depth, last_depth: first_depth + chain, sends_per_instant, source_shift }
    }

    #[inline]
    pub fn key(&self, time: f64, sent: f64, depth: u32, source: Lp, count: u32) -> Key {
        let tie = u64::from(depth) << DEPTH_SHIFT
            | u64::from(source) << self.source_shift
            | u64::from(count) << 1
            | 1;
        Key { time_bits: time.to_bits(), sent_bits: sent.to_bits(), tie }
    }

    /// As [`Key::source`], without asking the key for its layout.
    #[inline]
    pub fn source(&self, key: Key) -> Lp {
        ((key.tie & BELOW_DEPTH) >> self.source_shift) as Lp
    }
}

#[inline]
fn source_shift(depth: u32) -> u32 {
    if depth < WIDE_DEPTH { SOURCE_SHIFT } else { WIDE_SOURCE_SHIFT }
}

/// An event's place in the history: by time, then the time it was sent, how many zero delays had led
/// to it at that instant, its source LP and how many events that LP had sent at that instant.
///
/// An effect sorts after its cause. Counting sends per instant, not per run, keeps a key the same
/// when a straggler slips in before its cause, which lazy cancellation depends on.
/// Times are never negative, so their bits sort as they do.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize,
)]
pub struct Key {
    pub time_bits: u64,
    pub sent_bits: u64,
    /// Depth (20 bits), source (20), count (23), and a last bit that only a withdrawal clears.
    pub tie: u64,
}

impl Key {
    pub const ZERO: Self = Self::first_at(0.0);
    /// After every event.
    pub const NEVER: Self = Self::first_at(f64::INFINITY);

    /// Before every event at `time`, and after every earlier one.
    #[inline]
    pub const fn first_at(time: f64) -> Self {
        Self { time_bits: time.to_bits(), sent_bits: 0, tie: 0 }
    }

    #[inline]
    pub fn time(self) -> f64 {
        f64::from_bits(self.time_bits)
    }

    /// How many zero delays have led to the event at its own time.
    #[inline]
    pub fn depth(self) -> u32 {
        (self.hashed().tie >> DEPTH_SHIFT) as u32
    }

    /// As the digest has it in a ticket: an event with a delay is without its sender's depth.
    #[inline]
    pub fn hashed(self) -> Self {
        let is_delayed = self.time_bits != self.sent_bits;
        Self { tie: if is_delayed { self.tie & BELOW_DEPTH } else { self.tie }, ..self }
    }

    #[inline]
    pub fn source(self) -> Lp {
        ((self.tie & BELOW_DEPTH) >> source_shift((self.tie >> DEPTH_SHIFT) as u32)) as Lp
    }

    /// The place just before this event, where the notice that withdraws it goes.
    #[inline]
    pub fn withdrawal(self) -> Self {
        Self { tie: self.tie & !1, ..self }
    }

    #[inline]
    pub fn is_withdrawal(self) -> bool {
        self.tie & 1 == 0
    }

    /// The least key after this one.
    #[inline]
    pub fn successor(self) -> Self {
        if self == Self::NEVER { self } else { Self { tie: self.tie + 1, ..self } }
    }

    /// After every event at `time`.
    #[inline]
    pub fn last_at(time: f64) -> Self {
        Self::first_at(time.max(0.0).next_up())
    }

    /// A lower bound on what an event at this key or later can send with at least `lookahead`.
    #[inline]
    pub fn after(self, lookahead: f64) -> Self {
        self.max(Self::first_at(self.time() + lookahead))
    }
}

impl From<Key> for [u64; 3] {
    #[inline]
    fn from(key: Key) -> Self {
        [key.time_bits, key.sent_bits, key.tie]
    }
}

impl From<[u64; 3]> for Key {
    #[inline]
    fn from([time_bits, sent_bits, tie]: [u64; 3]) -> Self {
        Self { time_bits, sent_bits, tie }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn keys_sort_by_depth_source_and_count_and_tell_their_source_in_either_layout() {
        for lps in [1 << 20, (1 << 20) + 1, 1 << 24] {
            let limits @ KeyLimits { first_depth, last_depth, sends_per_instant, .. } =
                KeyLimits::of(lps);
            let mut last = Key::first_at(1.0);
            for depth in [first_depth, first_depth + 1, last_depth] {
                for source in [0, 1, 15, 16, lps / 2, lps - 1] {
                    for count in [0, 1, sends_per_instant - 1] {
                        let key = limits.key(1.0, 1.0, depth, source, count);
                        assert!(last < key.withdrawal() && key.tie >> 48 < 0xfff9);
                        assert_eq!((key.depth(), key.source()), (depth, source));
                        assert_eq!(limits.source(key), source);
                        last = key;
                    }
                }
            }
        }
    }
}
