//! A slot of the reduction cell: words that one thread writes and any thread reads, as a whole.

use std::array;

use super::primitives::atomic::Ordering::{Acquire, Relaxed, Release};
use super::primitives::atomic::{AtomicU64, fence};
use super::primitives::count_access;

/// A sequence lock alone on its cache lines. Neither side ever blocks: a reader that meets a
/// write in progress gets nothing, and goes on with the value that it had.
#[repr(align(128))]
pub(crate) struct Slot<const WORDS: usize> {
    /// Odd while a write is in progress.
    version: AtomicU64,
    words: [AtomicU64; WORDS],
}

impl<const WORDS: usize> Default for Slot<WORDS> {
    fn default() -> Self {
        Self { version: AtomicU64::new(0), words: array::from_fn(|_| AtomicU64::new(0)) }
    }
}

impl<const WORDS: usize> Slot<WORDS> {
    /// Writes must not overlap: a slot has one owner at a time.
    pub fn write(&self, words: [u64; WORDS]) {
        count_access();
        let version = self.version.load(Relaxed);
        self.version.store(version + 1, Relaxed);
        // Pairs with the fence in `read`: whoever sees a new word also sees the odd version.
        fence(Release);
        for (slot, word) in self.words.iter().zip(words) {
            slot.store(word, Relaxed);
        }
        // Pairs with the first load in `read`: whoever sees this version sees all its words.
        self.version.store(version + 2, Release);
    }

    pub fn read(&self) -> Option<[u64; WORDS]> {
        count_access();
        let version = self.version.load(Acquire);
        let words = array::from_fn(|index| self.words[index].load(Relaxed));
        fence(Acquire);
        (version.is_multiple_of(2) && self.version.load(Relaxed) == version).then_some(words)
    }
}

#[cfg(all(test, loom))]
mod loom_tests {
    use loom::sync::Arc;

    use super::*;

    #[test]
    fn a_reader_never_sees_a_torn_vector() {
        loom::model(|| {
            let slot = Arc::new(Slot::<2>::default());
            let owned = slot.clone();
            let writer = loom::thread::spawn(move || {
                owned.write([1, 1]);
                owned.write([2, 2]);
            });
            if let Some([first, second]) = slot.read() {
                assert_eq!(first, second);
            }
            writer.join().unwrap();
            assert_eq!(slot.read(), Some([2, 2]));
        });
    }
}
