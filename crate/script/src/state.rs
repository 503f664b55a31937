//! The state of an LP, and the collection of its garbage.

use model::{Portable, Result};
use serde::{Serialize, Serializer};

use crate::fault::{Outcome, fail};
use crate::heap::{Copier, Purpose};
use crate::limits::MAX_STATE_WORDS;
use crate::message::serialize_data;
use crate::value::Value;

/// The garbage that even the smallest state may gather, so that collecting it is worth the start.
const SLACK_WORDS: usize = 48;

/// The state of one LP of a [`Script`](crate::Script): an arena, so a copy is one `memcpy`.
#[derive(Debug)]
pub struct State {
    pub(crate) words: Vec<u64>,
    pub(crate) root: Value,
    /// The length at which to collect. It is saved with the rest, so an event that is executed
    /// again collects again, and meets the same limits.
    collect_at: usize,
}

impl State {
    pub(crate) fn empty() -> Self {
        Self { words: Vec::new(), root: Value::UNDEFINED, collect_at: 0 }
    }

    #[inline]
    pub(crate) fn needs_collection(&self) -> bool {
        self.words.len() > self.collect_at
    }

    /// Keeps only what the root reaches.
    #[inline(never)]
    pub(crate) fn collect(&mut self) -> Outcome<()> {
        let (mut live, mut roots) = (Vec::with_capacity(self.collect_at), [self.root]);
        Copier { from: &self.words, to: &mut live, purpose: Purpose::State }.copy(&mut roots)?;
        if live.len() > MAX_STATE_WORDS {
            let megabytes = (MAX_STATE_WORDS * 8) >> 20;
            fail!(
                "the LP's state has grown beyond {megabytes} MB; does something in it only grow?"
            );
        }
        self.collect_at = 2 * live.len() + SLACK_WORDS;
        live.shrink_to(2 * self.collect_at);
        (self.words, self.root) = (live, roots[0]);
        Ok(())
    }

    /// Gives back the memory of an event that needed much more than the state does.
    #[inline]
    pub(crate) fn trim(&mut self) {
        if self.words.capacity() > 4 * self.collect_at + 1024 {
            self.words.shrink_to(self.collect_at);
        }
    }
}

impl Clone for State {
    #[inline]
    fn clone(&self) -> Self {
        Self { words: self.words.clone(), ..*self }
    }

    #[inline]
    fn clone_from(&mut self, source: &Self) {
        self.words.clone_from(&source.words);
        (self.root, self.collect_at) = (source.root, source.collect_at);
    }
}

impl Serialize for State {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serialize_data(&self.words, self.root, serializer)
    }
}

impl Portable for State {
    fn write(&self, bytes: &mut Vec<u8>) -> Result<()> {
        (self.words.clone(), self.root.0, self.collect_at).write(bytes)
    }

    fn read(bytes: &[u8]) -> Result<Self> {
        let (words, root, collect_at) = Portable::read(bytes)?;
        Ok(Self { words, root: Value(root), collect_at })
    }
}
