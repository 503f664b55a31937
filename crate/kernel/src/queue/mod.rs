//! The pending events of one processor: a calendar queue that resizes itself.
//!
//! Future events lie unsorted in a ring of buckets. A bucket is sorted once, when it opens. What
//! arrives for an open or past bucket goes to a heap, as does what lies beyond the ring, so deep
//! rollbacks and masses of equal times cost O(log n) an event, never O(n). A few events need no
//! ring, and all lie in the open bucket.

mod fit;
mod sorting;
#[cfg(test)]
mod tests;

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::mem;

use derive_where::derive_where;
use model::Key;

use self::fit::{FEWEST_CALENDAR_EVENTS, Fit, HEAP_WASTE};
use self::sorting::Sorter;
use super::event::{Envelope, Event};

/// While events are filed again, their old memory is given back after so many.
const REFILED_AT_ONCE: usize = 1 << 16;

/// Buckets are made of pooled chunks, so that memory follows the events and stays in cache.
#[derive_where(Default)]
struct Bucket<E> {
    filling: Vec<Event<E>>,
    full: Vec<Vec<Event<E>>>,
}

impl<E> Bucket<E> {
    fn drain(&mut self) -> impl Iterator<Item = Event<E>> {
        self.full.drain(..).flatten().chain(mem::take(&mut self.filling))
    }
}

#[derive_where(Default)]
pub struct Queue<E> {
    len: usize,
    /// The open bucket, and the indices of its remaining events, the next one last.
    open: Vec<Event<E>>,
    order: Vec<u32>,
    /// How many of `open` are the bucket's own. One that was taken from elsewhere may follow them.
    opened: usize,
    /// The index of the event that was taken last.
    taken: usize,
    /// What came for the open bucket and sorts after all of it, as zero delays do. It opens next.
    sequel: Vec<Event<E>>,
    late: BinaryHeap<Reverse<Event<E>>>,
    /// How many events have come late since the open bucket opened.
    latecomers: usize,
    ring: Vec<Bucket<E>>,
    far: BinaryHeap<Reverse<Event<E>>>,
    origin: f64,
    buckets_per_time: f64,
    /// The number of the first bucket that has not opened.
    next_bucket: i64,
    chunk_size: usize,
    spare_chunks: Vec<Vec<Event<E>>>,
    sorter: Sorter,
    fit: Fit,
}

impl<E: Clone> Queue<E> {
    pub fn new(events: Vec<Event<E>>) -> Self {
        let mut queue = Self::default();
        queue.refill(vec![events]);
        queue
    }

    pub fn len(&self) -> usize {
        self.len
    }

    #[inline]
    fn bucket_of(&self, key: Key) -> i64 {
        // The sum has the nearest whole number in its lowest bits, and is cheaper than a cast that
        // saturates. Far from the origin, buckets merge but stay in order.
        const ROUNDER: f64 = (3u64 << 51) as f64;
        let sum = (key.time() - self.origin) * self.buckets_per_time + ROUNDER;
        (if sum > 0.0 { sum } else { 0.0 }).to_bits() as i64 - ROUNDER.to_bits() as i64
    }

    #[inline(always)]
    pub fn push(&mut self, Event { envelope, payload }: Event<E>) {
        self.len += 1;
        let number = self.bucket_of(envelope.key);
        // Each way out builds the event anew, so that the usual one writes it straight to its place.
        // A copy by way of the stack would wait for every store before it.
        if number.wrapping_sub(self.next_bucket) as u64 >= self.ring.len() as u64 {
            return self.push_outside_ring(Event { envelope, payload }, number);
        }
        let slot = number as usize & (self.ring.len() - 1);
        let filling = &mut self.ring[slot].filling;
        if filling.len() == filling.capacity() {
            return self.push_to_new_chunk(Event { envelope, payload }, slot);
        }
        filling.push(Event { envelope, payload });
    }

    #[inline(never)]
    fn file(&mut self, event: Event<E>) {
        self.push(event);
    }

    #[inline(never)]
    fn push_to_new_chunk(&mut self, event: Event<E>, slot: usize) {
        let mut chunk =
            self.spare_chunks.pop().unwrap_or_else(|| Vec::with_capacity(self.chunk_size));
        chunk.push(event);
        let bucket = &mut self.ring[slot];
        let full = mem::replace(&mut bucket.filling, chunk);
        if !full.is_empty() {
            bucket.full.push(full);
        }
    }

    #[inline(never)]
    fn push_outside_ring(&mut self, event: Event<E>, number: i64) {
        if self.ring.is_empty() && self.len <= FEWEST_CALENDAR_EVENTS && self.sequel.is_empty() {
            return self.insert_among_few(event);
        }
        let is_late = number < self.next_bucket;
        if is_late && self.order.first().is_some_and(|&last| event > self.open[last as usize]) {
            return self.sequel.push(event);
        }
        if self.len > FEWEST_CALENDAR_EVENTS {
            let Key { time_bits, sent_bits, .. } = event.key();
            self.fit.missed_ring(number == self.next_bucket - 1 && time_bits > sent_bits);
        }
        self.latecomers += usize::from(is_late);
        let heap = if is_late { &mut self.late } else { &mut self.far };
        heap.push(Reverse(event));
    }

    /// Keeps the open bucket sorted, and uses the places of events that are gone.
    #[inline(always)]
    fn insert_among_few(&mut self, event: Event<E>) {
        let bit = |index: u32| 1u64.checked_shl(index).unwrap_or(0);
        let (mut used, mut later) = (bit(self.taken as u32), 0);
        for &index in &self.order {
            used |= bit(index);
            later += usize::from(self.open[index as usize] > event);
        }
        let free = (used.trailing_ones() as usize).min(self.open.len());
        match self.open.get_mut(free) {
            Some(place) => *place = event,
            None => self.open.push(event),
        }
        self.opened = self.open.len();
        let mut carried = free as u32;
        self.order[later..].iter_mut().for_each(|index| mem::swap(index, &mut carried));
        self.order.push(carried);
    }

    #[inline]
    pub fn peek(&mut self) -> Option<&Event<E>> {
        if self.order.is_empty() || !self.late.is_empty() {
            self.prepare();
        }
        let open = self.order.last().map(|&index| &self.open[index as usize]);
        match (open, self.late.peek()) {
            (Some(open), Some(Reverse(late))) => Some(open.min(late)),
            (open, late) => open.or(late.map(|late| &late.0)),
        }
    }

    /// The key of the next event, or [`Key::NEVER`].
    pub fn next_key(&mut self) -> Key {
        self.peek().map_or(Key::NEVER, Event::key)
    }

    /// Takes the next event, unless it lies beyond `horizon`. It stays where it is, as
    /// [`Self::taken`], until the next look at the queue.
    #[inline(always)]
    pub fn take(&mut self, horizon: &Key) -> bool {
        if let Some(&index) = self.order.last() {
            let event = &self.open[index as usize];
            let time = event.key().time_bits;
            if time < horizon.time_bits && self.late.peek().is_none_or(|late| *event < late.0) {
                self.order.pop();
                (self.len, self.taken) = (self.len - 1, index as usize);
                return true;
            }
        }
        self.take_carefully(horizon)
    }

    #[inline(never)]
    fn take_carefully(&mut self, horizon: &Key) -> bool {
        let next = self.peek().map(|next| next.envelope).filter(|next| next.key <= *horizon);
        let Some(next) = next else { return false };
        self.len -= 1;
        if self.late.peek().is_some_and(|late| late.0.envelope == next) {
            self.late.pop().into_iter().for_each(|late| self.treat_as_taken(late.0));
        } else if let Some(index) = self.order.pop() {
            self.taken = index as usize;
        }
        true
    }

    #[inline]
    pub fn treat_as_taken(&mut self, event: Event<E>) {
        self.open.truncate(self.opened);
        self.open.push(event);
        self.taken = self.opened;
    }

    #[inline(always)]
    pub fn taken(&self) -> &Event<E> {
        &self.open[self.taken]
    }

    /// The event that will most likely be taken after so many others.
    #[inline(always)]
    pub fn upcoming(&self, others: usize) -> Option<&Event<E>> {
        self.open.get(*self.order.get(self.order.len().wrapping_sub(others + 1))? as usize)
    }

    /// Removes every tombstone that lies with its event, which it shows to `cancel`. Gives how many
    /// are left.
    pub fn annihilate_all(&mut self, mut cancel: impl FnMut(&Event<E>)) -> usize {
        let mut parts = self.drain();
        let antis = parts.iter().flatten().map(|event| event.envelope).filter(Envelope::is_anti);
        let mut matched: foldhash::HashMap<Envelope, bool> =
            antis.map(|anti| (anti, false)).collect();
        for event in parts.iter().flatten().filter(|event| !event.envelope.is_anti()) {
            matched.entry(event.envelope.anti()).and_modify(|is_matched| *is_matched = true);
        }
        let stands = |event: &Event<E>| matched.get(&event.envelope.anti()) != Some(&true);
        for part in &mut parts {
            part.iter().filter(|event| !stands(event)).for_each(&mut cancel);
            part.retain(stands);
        }
        let left = matched.values().filter(|is_matched| !**is_matched).count();
        self.refill(parts);
        left
    }

    /// Makes sure that the next event is in the open bucket or among the late ones.
    #[inline(never)]
    fn prepare(&mut self) {
        if self.fit.wants_resizing(self.len) {
            let parts = self.drain();
            self.refill(parts);
        }
        if let Some(Reverse(first)) = self.late.peek().filter(|_| !self.ring.is_empty()) {
            let number = self.bucket_of(first.key());
            let buckets = self.next_bucket.abs_diff(number).min(self.ring.len() as u64) as usize;
            let price = self.order.len() + self.sequel.len() + buckets + FEWEST_CALENDAR_EVENTS;
            // Those that only keep coming for the open bucket call for narrower buckets instead.
            if buckets > 1 && HEAP_WASTE * self.latecomers > price {
                self.turn_back(number, buckets);
            }
        }
        if self.order.is_empty() && !self.sequel.is_empty() {
            self.open.clear();
            self.open.append(&mut self.sequel);
            self.sort_open();
        }
        while self.order.is_empty() && self.late.is_empty() && self.len > 0 {
            self.open_next_bucket();
        }
    }

    /// Makes `number`, which is so many `buckets` back, the next to open. A processor that has
    /// looked far ahead would otherwise run from the heap until it got there again.
    fn turn_back(&mut self, number: i64, buckets: usize) {
        for offset in 0..buckets {
            let slot = (number as usize).wrapping_add(offset) & (self.ring.len() - 1);
            // What lies there belongs to the ring's next turn.
            self.far.extend(self.ring[slot].drain().map(Reverse));
        }
        self.next_bucket = number;
        for event in self.drain_front() {
            self.len -= 1;
            self.push(event);
        }
    }

    fn open_next_bucket(&mut self) {
        self.latecomers = 0;
        if let Some(Reverse(first)) = self.far.peek().filter(|_| self.far.len() == self.len) {
            (self.origin, self.next_bucket) = (first.key().time(), 0);
        }
        let number = self.next_bucket;
        self.next_bucket += 1;
        self.open.clear();
        let slot = number as usize & (self.ring.len() - 1);
        let bucket = &mut self.ring[slot];
        if !bucket.filling.is_empty() {
            for mut chunk in bucket.full.drain(..).chain([mem::take(&mut bucket.filling)]) {
                self.open.append(&mut chunk);
                self.spare_chunks.push(chunk);
            }
        }
        while self.far.peek().is_some_and(|first| self.bucket_of(first.0.key()) <= number) {
            self.open.extend(self.far.pop().map(|first| first.0));
        }
        self.sort_open();
        self.fit.opened_bucket(self.opened);
    }

    fn sort_open(&mut self) {
        self.opened = self.open.len();
        self.sorter.sort(&self.open, &mut self.order);
    }

    /// Takes the events of the open bucket and of those before it.
    fn drain_front(&mut self) -> Vec<Event<E>> {
        let late = self.late.drain().map(|event| event.0);
        let open = self.order.drain(..).rev().map(|index| self.open[index as usize].clone());
        late.chain(open).chain(self.sequel.drain(..)).collect()
    }

    pub fn empty_into(mut self, events: &mut Vec<Event<E>>) {
        events.reserve_exact(self.len);
        self.drain().iter_mut().for_each(|part| events.append(&mut mem::take(part)));
    }

    /// Gives the events in the chunks of memory where they lie, since a copy would double that.
    fn drain(&mut self) -> Vec<Vec<Event<E>>> {
        let far = mem::take(&mut self.far).into_iter().map(|event| event.0).collect();
        let mut parts = vec![self.drain_front(), far];
        for bucket in self.ring.iter_mut().filter(|it| !it.filling.is_empty()) {
            parts.append(&mut bucket.full);
            parts.push(mem::take(&mut bucket.filling));
        }
        self.ring.clear();
        parts
    }

    /// Chooses a bucket width that suits the events, and files them.
    fn refill(&mut self, parts: Vec<Vec<Event<E>>>) {
        self.spare_chunks.clear();
        self.len = 0;
        let events = parts.iter().map(Vec::len).sum();
        let times = &mut parts.iter().flatten().map(|event| event.key().time());
        if let Some(shape) = self.fit.reshape(events, times, self.buckets_per_time) {
            (self.origin, self.next_bucket) = (shape.origin, 0);
            (self.buckets_per_time, self.chunk_size) = (shape.buckets_per_time, shape.chunk_size);
            self.ring.resize_with(shape.buckets, Bucket::default);
        } else {
            // Every time falls in bucket 0, which counts as open.
            (self.buckets_per_time, self.next_bucket) = (0.0, 1);
        }
        for mut part in parts {
            while let Some(event) = part.pop() {
                self.file(event);
                if part.capacity() - part.len() > REFILED_AT_ONCE {
                    part.shrink_to_fit();
                }
            }
        }
        self.fit.forgive();
    }
}
