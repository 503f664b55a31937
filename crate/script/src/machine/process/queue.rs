//! Waits in the order of a key, such as a time or a priority, and then of their making.
//!
//! The entries form a heap. While they come in order, as under first come, first served, that is also
//! a sorted list, whose first entry goes in constant time. A wait that leaves from behind the first
//! is only marked, and is dropped later.

use crate::fault::Outcome;
use crate::heap::{Heap, items};
use crate::layout::{QUEUED, STORED};
use crate::value::{Value, tag};

// The slots.
const ENTRIES: usize = 0;
/// How many of those have left.
const LEFT: usize = 1;
const LAST_NUMBER: usize = 2;

/// In the label: the entries are a heap, and no more.
const UNSORTED: u32 = 1;
/// A heap of so few is sorted.
const ALWAYS_SORTED: usize = 2;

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

impl From<Words> for Entry {
    #[inline(always)]
    fn from([key, number, wait]: Words) -> Self {
        Self { key: f64::from_bits(key), number: f64::from_bits(number), wait: Value(wait) }
    }
}

/// Without a branch, which could not be predicted.
#[inline(always)]
fn precedes(a: &Words, b: &Words) -> bool {
    let (key, other) = (f64::from_bits(a[0]), f64::from_bits(b[0]));
    (key < other) | (key == other) & (a[1] < b[1])
}

/// Puts `entry` at `at` or above it.
#[inline(always)]
fn sift_up(heap: &mut [Words], mut at: usize, entry: Words) {
    while at > 0 && precedes(&entry, &heap[(at - 1) / ARITY]) {
        heap[at] = heap[(at - 1) / ARITY];
        at = (at - 1) / ARITY;
    }
    heap[at] = entry;
}

/// Takes out the first entry, and leaves the last place free.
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
        let slots = [self.array(0)?, Value::ZERO, Value::ZERO];
        self.with_slots(tag::QUEUE, 0, &slots, slots.len())
    }

    #[inline(always)]
    fn stored(&self, queue: Value) -> &[Words] {
        items(&self.words, self.slot(queue, ENTRIES)).as_chunks().0
    }

    /// It has not left.
    #[inline(always)]
    pub(super) fn front(&self, queue: Value) -> Option<Entry> {
        items(&self.words, self.slot(queue, ENTRIES)).first_chunk().map(|&first| first.into())
    }

    #[inline]
    pub(super) fn queue_length(&self, queue: Value) -> f64 {
        f64::from(self.stored(queue).len() as u32) - self.slot(queue, LEFT).float()
    }

    /// For a new wait.
    #[inline]
    pub(super) fn next_number(&mut self, queue: Value) -> f64 {
        self.add_to_slot(queue, LAST_NUMBER, 1.0)
    }

    /// A wait that has been in it before must come with the same key and number.
    #[inline(always)]
    pub(super) fn enqueue(&mut self, queue: Value, entry: Entry) -> Outcome<()> {
        if self.change_flags(entry.wait, 0, QUEUED | STORED) & STORED != 0 {
            self.add_to_slot(queue, LEFT, -1.0);
            return Ok(());
        }
        let (array, is_unsorted) = (self.slot(queue, ENTRIES), self.has_flag(queue, UNSORTED));
        let new = [entry.key.to_bits(), entry.number.to_bits(), entry.wait.0];
        self.push_words(array, new)?;
        let heap = self.own_items_mut(array).as_chunks_mut().0;
        if matches!(heap, [.., last, _] if is_unsorted || precedes(&new, last)) {
            let count = heap.len();
            sift_up(heap, count - 1, new);
            self.raise(queue, if count > ALWAYS_SORTED { UNSORTED } else { 0 });
        }
        Ok(())
    }

    pub(super) fn dequeue(&mut self, queue: Value, wait: Value) {
        if self.front(queue).is_some_and(|first| first.wait == wait) {
            return self.dequeue_front(queue, wait);
        }
        self.lower(wait, QUEUED);
        if self.add_to_slot(queue, LEFT, 1.0) > self.queue_length(queue) + 16.0 {
            self.drop_all_that_left(queue);
        }
    }

    #[inline(always)]
    pub(super) fn dequeue_front(&mut self, queue: Value, front: Value) {
        self.drop_first(queue, front);
        if self.slot(queue, LEFT) != Value::ZERO {
            self.drop_first_that_left(queue);
        }
    }

    #[inline(always)]
    fn drop_first(&mut self, queue: Value, first: Value) {
        self.lower(first, QUEUED | STORED);
        let (array, is_unsorted) = (self.slot(queue, ENTRIES), self.has_flag(queue, UNSORTED));
        let heap = self.own_items_mut(array).as_chunks_mut().0;
        let count = heap.len();
        if !is_unsorted && count > ALWAYS_SORTED {
            return self.drop_first_words(array, 3);
        }
        match heap {
            [first, second] => *first = *second,
            [_, _, ..] => pop(heap),
            _ => {}
        }
        self.drop_last_words(array, 3);
        if count == ALWAYS_SORTED + 1 {
            self.lower(queue, UNSORTED);
        }
    }

    #[inline(never)]
    fn drop_first_that_left(&mut self, queue: Value) {
        while let Some(first) = self.front(queue).filter(|it| !self.has_flag(it.wait, QUEUED)) {
            self.drop_first(queue, first.wait);
            self.add_to_slot(queue, LEFT, -1.0);
        }
    }

    #[cold]
    fn drop_all_that_left(&mut self, queue: Value) {
        let (array, mut kept) = (self.slot(queue, ENTRIES), 0);
        for at in 0..self.stored(queue).len() {
            let entry = self.stored(queue)[at];
            if self.has_flag(Value(entry[2]), QUEUED) {
                sift_up(self.own_items_mut(array).as_chunks_mut().0, kept, entry);
                kept += 1;
            } else {
                self.lower(Value(entry[2]), STORED);
            }
        }
        self.drop_last_words(array, self.length(array) - 3 * kept);
        self.set_slot(queue, LEFT, Value::ZERO);
    }

    /// Its waits, in order.
    pub fn queued(&self, queue: Value) -> Vec<Value> {
        let mut all = self.stored(queue).to_vec();
        all.sort_by(|a, b| precedes(b, a).cmp(&precedes(a, b)));
        all.iter().map(|it| Value(it[2])).filter(|&wait| self.has_flag(wait, QUEUED)).collect()
    }

    /// In a queue with one key for all: the first wait whose number is above `passed`.
    pub(super) fn next_after(&self, queue: Value, passed: f64) -> Option<Entry> {
        let all = self.stored(queue);
        let later = &all[all.partition_point(|entry| f64::from_bits(entry[1]) <= passed)..];
        later.iter().map(|&it| Entry::from(it)).find(|it| self.has_flag(it.wait, QUEUED))
    }
}

#[cfg(test)]
mod tests {
    use model::Random;

    use super::*;
    use crate::heap::Frozen;
    use crate::value::MAX_WORDS;

    #[test]
    fn it_is_a_sorted_list_whatever_comes_leaves_or_comes_back() {
        for seed in 0..60 {
            let (frozen, mut random) = (Frozen::new(), Random::new(seed, 0));
            let mut heap = Heap::new(Vec::new(), &frozen, MAX_WORDS);
            let (queue, keys) = (heap.queue().unwrap(), [1, 3, 50][seed as usize % 3]);
            let (mut inside, mut outside) = (Vec::<Entry>::new(), Vec::new());
            for step in 0..2000 {
                let grows = random.chance(if step / 200 % 2 == 0 { 0.7 } else { 0.25 });
                if grows || inside.is_empty() {
                    // As in a store, with one key none comes back.
                    let back = (keys > 1 && random.chance(0.3)).then(|| outside.pop()).flatten();
                    let entry = back.unwrap_or_else(|| Entry {
                        key: random.below(keys).into(),
                        number: heap.next_number(queue),
                        wait: heap.with_slots(tag::SIGNAL, 0, &[], 0).unwrap(),
                    });
                    heap.enqueue(queue, entry).unwrap();
                    let is_before = |it: &Entry| (it.key, it.number) < (entry.key, entry.number);
                    inside.insert(inside.partition_point(is_before), entry);
                } else {
                    let among = if random.chance(0.3) { 1 } else { inside.len() as u32 };
                    let entry = inside.remove(random.below(among) as usize);
                    heap.dequeue(queue, entry.wait);
                    outside.push(entry);
                }
                let wait_at = |index: usize| inside.get(index).map(|it| it.wait);
                assert_eq!(heap.front(queue).map(|it| it.wait), wait_at(0), "{seed}, {step}");
                assert_eq!(heap.queue_length(queue), inside.len() as f64);
                if let Some(first) = inside.first().filter(|_| keys == 1) {
                    assert_eq!(heap.next_after(queue, first.number).map(|it| it.wait), wait_at(1));
                }
            }
        }
    }
}
