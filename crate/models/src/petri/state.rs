//! A region's state: plain words, so that each change can be undone alone.

use model::{Portable, Result};
use serde::{Serialize, Serializer};

/// The words of a transition.
pub(super) const FIRINGS: u32 = 0;
pub(super) const LIVE_TIMERS: u32 = 1;
pub(super) const IDLE_TIMERS: u32 = 2;
pub(super) const STARTED_TIMERS: u32 = 3;
/// Timers of an earlier epoch count for nothing.
pub(super) const EPOCH: u32 = 4;
pub(super) const WORDS_PER_TRANSITION: u32 = 5;

/// A word for the tokens of each place, then those of the transitions, then a tally for each place.
///
/// A tally is the sum of the times at which tokens left, less that of the times at which they came.
/// With the tokens still there, it gives their mean. It is a statistic, so the digest leaves it out.
#[derive(PartialEq)]
pub(crate) struct State {
    pub(super) words: Vec<u64>,
    pub(super) first_tally: u32,
}

impl Clone for State {
    fn clone(&self) -> Self {
        Self { words: self.words.clone(), first_tally: self.first_tally }
    }

    fn clone_from(&mut self, source: &Self) {
        self.words.clone_from(&source.words);
        self.first_tally = source.first_tally;
    }
}

impl Serialize for State {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.words[..self.first_tally as usize].serialize(serializer)
    }
}

impl Portable for State {
    fn write(&self, bytes: &mut Vec<u8>) -> Result<()> {
        (self.words.clone(), self.first_tally).write(bytes)
    }

    fn read(bytes: &[u8]) -> Result<Self> {
        Portable::read(bytes).map(|(words, first_tally)| Self { words, first_tally })
    }
}
