//! The state of an LP, and the collection of its garbage.

use model::{BLOCK_BYTES, Portable, Result};
use prefetch_index::prefetch_index;
use serde::{Serialize, Serializer};

use crate::fault::{Outcome, fail};
use crate::heap::{Copier, Heap, Purpose, reaches};
use crate::limits::MAX_STATE_WORDS;
use crate::message::serialize_data;
use crate::value::{Value, tag};

/// The garbage that even the smallest state may gather, so that collecting it is worth the start.
const SLACK_WORDS: usize = 48;
/// Each wait is garbage soon, so processes make much more of it. A few LPs share the second figure,
/// which stays in a core's first cache.
const PROCESS_SLACK_WORDS: (usize, usize) = (400, 2400);
/// A page of memory, which is not in use until it is touched. A smaller arena is not worth compacting.
const PAGE_WORDS: usize = 512;
const LINE_WORDS: usize = 8;

/// The state of one LP of a [`Script`](crate::Script): an arena, so a copy is one `memcpy`. States
/// are equal only if their arenas are, word for word.
#[derive(Debug, PartialEq)]
pub struct State {
    pub(crate) words: Vec<u64>,
    /// What `start` returned, or the scheduler, which holds that.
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
    pub(crate) fn has_processes(&self) -> bool {
        self.root.tag() == tag::SCHEDULER
    }

    /// What `start` returned.
    #[inline]
    pub(crate) fn own(&self) -> Value {
        match self.has_processes() {
            true => Value(self.words[self.root.offset() + 1 + crate::layout::STATE]),
            false => self.root,
        }
    }

    #[inline]
    pub(crate) fn needs_collection(&self) -> bool {
        self.words.len() > self.collect_at
    }

    /// Its root, what a collection has put next to that, and where an event will allocate.
    #[inline(always)]
    pub(crate) fn prefetch(&self) {
        let (root, end) = (self.root.offset(), self.words.len());
        for at in [root, root + LINE_WORDS, end, end + LINE_WORDS, end + 2 * LINE_WORDS] {
            prefetch_index(&self.words, at);
        }
    }

    /// Drops what the root does not reach, if that brings the next collection below `bound`. The
    /// arena stays where it is, which is in the cache.
    fn drop_garbage(&mut self, lps: usize, bound: usize) -> Outcome<()> {
        let (live, root) = Copier::extract(&self.words, Purpose::Collection, self.root)?;
        let (least, shared) = PROCESS_SLACK_WORDS;
        let slack = if self.has_processes() { least.max(shared / lps) } else { SLACK_WORDS };
        let collect_at = 2 * live.0.len() + slack;
        if collect_at < bound {
            self.words.clear();
            shrink(&mut self.words, collect_at);
            self.words.extend_from_slice(&live.0);
            (self.root, self.collect_at) = (root, collect_at);
        }
        Ok(())
    }

    /// It is one of so many `lps`.
    #[inline(never)]
    pub(crate) fn collect(&mut self, lps: usize, owner: &str) -> Outcome<()> {
        self.drop_garbage(lps, usize::MAX)?;
        if self.words.len() > MAX_STATE_WORDS {
            let megabytes = (MAX_STATE_WORDS * 8) >> 20;
            fail!("{owner} has grown beyond {megabytes} MB; does something in it only grow?");
        }
        Ok(())
    }

    /// Collects out of turn, since an LP that has dropped its data may never allocate again. Only a
    /// state that has shrunk to a half, even with the most slack, is touched. So one that grows meets
    /// its limit where it would.
    pub(crate) fn compact(&mut self) {
        if self.words.len() > PAGE_WORDS {
            _ = self.drop_garbage(1, self.collect_at / 2);
        }
    }

    #[inline]
    pub(crate) fn owned_bytes(&self) -> usize {
        let touched = self.words.len() + self.words.len() / 4 + PAGE_WORDS;
        8 * self.words.capacity().min(touched) + BLOCK_BYTES
    }

    /// Gives back the memory of an event that needed much more than the state does.
    #[inline]
    pub(crate) fn trim(&mut self) {
        if self.words.capacity() > 4 * self.collect_at + 1024 {
            shrink(&mut self.words, self.collect_at);
        }
    }
}

/// A large block that is cut down where it lies leaves a hole just too small for the next like it.
fn shrink(words: &mut Vec<u64>, capacity: usize) {
    if words.capacity() > 2 * capacity + PAGE_WORDS {
        let mut moved = Vec::with_capacity(capacity);
        moved.extend_from_slice(words);
        *words = moved;
    } else if words.capacity() > 2 * capacity {
        words.shrink_to(capacity);
    }
}

impl Heap<'_> {
    /// Refuses a value that `handle` made in the image of its `state`, and that nothing keeps.
    #[inline(never)]
    pub(crate) fn refuse_new_state(&self, state: Value, made: Value) -> Outcome<()> {
        let has_keys = |of, within| self.pairs(of).all(|(key, _)| self.get(within, key).is_some());
        let is_alike = || match made.tag() {
            tag::OBJECT => self.size(made) > 0 && (has_keys(made, state) || has_keys(state, made)),
            kind => matches!(kind, tag::ARRAY | tag::MAP | tag::SET),
        };
        if made.tag() == state.tag()
            && self.is_from_the_state(state)
            && made.is_local()
            && !self.is_from_the_state(made)
            && is_alike()
            && !(self.escaped && reaches(&self.words, state, made))
        {
            fail!(
                "`handle` makes a new state, which would be lost; change the one that it is given, \
                 as in `state.count += 1`"
            );
        }
        Ok(())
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
