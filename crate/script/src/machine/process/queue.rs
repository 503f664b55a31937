//! Waits in the order of a key, such as a time or a priority, and then of their making.
//!
//! An entry that comes after all in the *run* is appended to that, so first come, first served takes
//! constant time. The rest go in a heap. A wait that leaves is only marked, and is dropped later.

use crate::fault::Outcome;
use crate::heap::{Heap, item_range, items};
use crate::layout::{QUEUED, STORED};
use crate::value::{Value, tag};

// The slots.
const RUN: usize = 0;
const HEAP: usize = 1;
const LENGTH: usize = 2;
const LAST_NUMBER: usize = 3;

/// The children of an entry in the heap, which then share a few cache lines.
const ARITY: usize = 4;

/// A key, a number and a wait.
type Words = [u64; 3];

#[derive(Clone, Copy)]
pub struct Entry {
    pub key: f64,
    pub number: f64,
    pub wait: Value,
}

/// Without a branch, which could not be predicted.
#[inline(always)]
fn precedes(a: &Words, b: &Words) -> bool {
    let (key, other) = (f64::from_bits(a[0]), f64::from_bits(b[0]));
    (key < other) | (key == other) & (a[1] < b[1])
}

/// Puts `entry` at `at` or above it.
#[inline]
fn sift_up(heap: &mut [Words], mut at: usize, entry: Words) {
    while at > 0 && precedes(&entry, &heap[(at - 1) / ARITY]) {
        heap[at] = heap[(at - 1) / ARITY];
        at = (at - 1) / ARITY;
    }
    heap[at] = entry;
}

/// Takes out the first entry, and leaves the last place free.
#[inline]
fn pop(heap: &mut [Words]) {
    let Some((&mut last, rest @ [_, ..])) = heap.split_last_mut() else { return };
    let mut at = 0;
    while let Some(children @ [_, ..]) = rest.get(ARITY * at + 1..) {
        let least = |a: usize, b: usize| [a, b][usize::from(precedes(&children[b], &children[a]))];
        let child = match children.len() {
            ARITY.. => least(least(0, 1), least(2, 3)),
            count => (1..count).fold(0, least),
        };
        rest[at] = children[child];
        at = ARITY * at + 1 + child;
    }
    sift_up(rest, at, last);
}

impl Heap<'_> {
    pub(super) fn queue(&mut self) -> Outcome {
        let slots = [self.array(0)?, self.array(0)?, Value::ZERO, Value::ZERO];
        self.with_slots(tag::QUEUE, 0, &slots, slots.len())
    }

    #[inline(always)]
    fn part(&self, queue: Value, part: usize) -> &[Words] {
        items(&self.words, self.slot(queue, part)).as_chunks().0
    }

    /// The words of a part, and its first entry. It is asked for often, and needs no division.
    #[inline(always)]
    fn start_of(&self, queue: Value, part: usize) -> (usize, Option<&Words>) {
        let range = item_range(&self.words, self.slot(queue, part));
        let first = || self.words[range.start..].first_chunk();
        (range.end - range.start, (range.end > range.start).then(first).flatten())
    }

    #[inline]
    fn part_mut(&mut self, queue: Value, part: usize) -> Outcome<&mut [Words]> {
        Ok(self.items_mut(self.slot(queue, part))?.as_chunks_mut().0)
    }

    #[inline]
    pub(super) fn queue_length(&self, queue: Value) -> f64 {
        self.slot(queue, LENGTH).float()
    }

    /// For a new wait.
    #[inline]
    pub(super) fn next_number(&mut self, queue: Value) -> f64 {
        self.add_to_slot(queue, LAST_NUMBER, 1.0)
    }

    /// A wait that has been in it before must come with the same key and number.
    #[inline(always)]
    pub(super) fn enqueue(
        &mut self,
        queue: Value,
        Entry { key, number, wait }: Entry,
    ) -> Outcome<()> {
        let is_stored = self.has_flag(wait, STORED);
        self.raise(wait, QUEUED | STORED);
        self.add_to_slot(queue, LENGTH, 1.0);
        if is_stored {
            return Ok(());
        }
        let new = [key.to_bits(), number.to_bits(), wait.0];
        let last = items(&self.words, self.slot(queue, RUN)).last_chunk();
        let is_in_order = last.is_none_or(|last| precedes(last, &new));
        let array = self.slot(queue, if is_in_order { RUN } else { HEAP });
        self.push_words(array, new)?;
        if !is_in_order {
            let heap = self.part_mut(queue, HEAP)?;
            sift_up(heap, heap.len() - 1, new);
        }
        Ok(())
    }

    pub(super) fn dequeue(&mut self, queue: Value, wait: Value) -> Outcome<()> {
        self.lower(wait, QUEUED);
        let queued = 3 * Value::from(self.add_to_slot(queue, LENGTH, -1.0)).index().unwrap_or(0);
        let mut stored = self.start_of(queue, RUN).0 + self.start_of(queue, HEAP).0;
        if stored > 2 * queued + 3 * 16 {
            return self.drop_all_that_left(queue);
        }
        while stored > queued
            && let Some((part, first)) = self.first_stored(queue)
            && !self.has_flag(first.wait, QUEUED)
        {
            self.lower(first.wait, STORED);
            self.drop_first(queue, part)?;
            stored -= 3;
        }
        Ok(())
    }

    /// Since `dequeue` drops those in front that have left, this one has not.
    #[inline(always)]
    pub(super) fn front(&self, queue: Value) -> Option<Entry> {
        self.first_stored(queue).map(|(_, entry)| entry)
    }

    #[inline(always)]
    fn first_stored(&self, queue: Value) -> Option<(usize, Entry)> {
        let (part, &[key, number, wait]) =
            match [self.start_of(queue, RUN).1, self.start_of(queue, HEAP).1] {
                [Some(run), Some(heap)] if precedes(heap, run) => (HEAP, heap),
                [Some(run), _] => (RUN, run),
                [None, heap] => (HEAP, heap?),
            };
        Some((
            part,
            Entry { key: f64::from_bits(key), number: f64::from_bits(number), wait: Value(wait) },
        ))
    }

    /// Its waits, in order.
    pub fn queued(&self, queue: Value) -> Vec<Value> {
        let mut all = [RUN, HEAP].map(|part| self.part(queue, part)).concat();
        all.sort_by(|a, b| precedes(b, a).cmp(&precedes(a, b)));
        all.iter().map(|it| Value(it[2])).filter(|&wait| self.has_flag(wait, QUEUED)).collect()
    }

    /// In a queue with one key for all: the first wait whose number is above `passed`.
    pub(super) fn next_after(&self, queue: Value, passed: f64) -> Option<Entry> {
        let run = self.part(queue, RUN);
        let later = &run[run.partition_point(|entry| f64::from_bits(entry[1]) <= passed)..];
        let &[_, number, wait] =
            later.iter().find(|entry| self.has_flag(Value(entry[2]), QUEUED))?;
        Some(Entry { key: 0.0, number: f64::from_bits(number), wait: Value(wait) })
    }

    #[inline(always)]
    fn drop_first(&mut self, queue: Value, part: usize) -> Outcome<()> {
        let array = self.slot(queue, part);
        if part == RUN {
            self.drop_first_words(array, 3);
        } else {
            pop(self.part_mut(queue, HEAP)?);
            self.drop_last_words(array, 3);
        }
        Ok(())
    }

    #[cold]
    fn drop_all_that_left(&mut self, queue: Value) -> Outcome<()> {
        for part in [RUN, HEAP] {
            let mut kept = 0;
            for at in 0..self.part(queue, part).len() {
                let entry = self.part(queue, part)[at];
                if self.has_flag(Value(entry[2]), QUEUED) {
                    self.part_mut(queue, part)?[kept] = entry;
                    kept += 1;
                } else {
                    self.lower(Value(entry[2]), STORED);
                }
            }
            self.resize(self.slot(queue, part), 3 * kept)?;
        }
        let heap = self.part_mut(queue, HEAP)?;
        (1..heap.len()).for_each(|at| sift_up(heap, at, heap[at]));
        Ok(())
    }
}
