//! The executions of one processor that are not yet committed: one ring, linked per LP.

use std::collections::VecDeque;
use std::ops::Range;

use model::{Key, Life, Note, Vitals};

use super::event::{Envelope, Event, Place};

/// A link to no entry. It lies before every ring.
pub(super) const NO_ENTRY: u32 = 0;

/// One execution, with what it takes to undo it.
pub(super) struct Entry<E> {
    /// Addressed to [`Place::NOWHERE`] once it is undone.
    pub event: Event<E>,
    /// The LP's vitals before it.
    pub vitals: Vitals,
    /// The number of the same LP's entry before it.
    pub previous: u32,
    /// Its sends and notes reach from here to those of the next entry.
    first_send: u32,
    first_note: u32,
}

impl<E> Entry<E> {
    pub fn is_undone(&self) -> bool {
        self.event.envelope.to == Place::NOWHERE
    }

    /// Whether the model saw the event, which it does not if the event was withdrawn.
    pub fn was_handled(&self) -> bool {
        is_handled(self.event.key(), &self.vitals)
    }

    fn is_garbage(&self, gvt: Key) -> bool {
        self.event.key().time_bits < gvt.time_bits || self.event.key() < gvt || self.is_undone()
    }
}

#[inline]
pub(super) fn is_handled(key: Key, vitals: &Vitals) -> bool {
    !key.is_withdrawal() & !vitals.skips_next & (vitals.life == Life::Alive)
}

/// A queue whose items keep their (wrapping) numbers as the front is dropped.
pub(super) struct Log<T> {
    items: VecDeque<T>,
    first: u32,
}

impl<T> Log<T> {
    fn new(first: u32) -> Self {
        Self { items: VecDeque::new(), first }
    }

    #[inline]
    fn end(&self) -> u32 {
        self.first.wrapping_add(self.items.len() as u32)
    }

    #[inline]
    pub fn push(&mut self, item: T) {
        self.items.push_back(item);
    }

    fn positions(&self, first: u32, end: u32) -> Range<usize> {
        first.wrapping_sub(self.first) as usize..end.wrapping_sub(self.first) as usize
    }

    fn drop_before(&mut self, number: u32) {
        self.items.drain(..number.wrapping_sub(self.first) as usize);
        self.first = number;
    }

    fn drop_from(&mut self, number: u32) {
        self.items.truncate(number.wrapping_sub(self.first) as usize);
    }

    /// Moves the first `count` items to the back, or drops them. Gives their new first number.
    fn recycle(&mut self, count: u32, keep: bool) -> u32 {
        let moved_to = self.end();
        for _ in 0..count {
            let item = self.items.pop_front().filter(|_| keep);
            self.items.extend(item);
        }
        self.first = self.first.wrapping_add(count);
        moved_to
    }

    fn bytes(&self) -> usize {
        self.items.len() * size_of::<T>()
    }
}

pub(super) struct History<E, S> {
    entries: Log<Entry<E>>,
    /// The state before each entry, when states are saved by copy.
    pub states: VecDeque<S>,
    pub sends: Log<Envelope>,
    /// The payload hash of each send, under lazy cancellation.
    pub payloads: Log<u64>,
    pub notes: Log<Note>,
    /// The entries that are handled and not undone.
    pub uncommitted: usize,
    end_at_last_sweep: u32,
}

impl<E, S> History<E, S> {
    pub fn new() -> Self {
        Self {
            entries: Log::new(NO_ENTRY + 1),
            states: VecDeque::new(),
            sends: Log::new(0),
            payloads: Log::new(0),
            notes: Log::new(0),
            uncommitted: 0,
            end_at_last_sweep: 0,
        }
    }

    /// Adds an entry to the LP's chain that ends at `last`. Its sends and notes are pushed next.
    #[inline(always)]
    pub fn push(&mut self, event: Event<E>, vitals: Vitals, last: &mut u32) -> &Event<E> {
        let previous = std::mem::replace(last, self.entries.end());
        let (first_send, first_note) = (self.sends.end(), self.notes.end());
        self.entries.push(Entry { event, vitals, previous, first_send, first_note });
        &self.entries.items[self.entries.items.len() - 1].event
    }

    pub fn newest(&self) -> Option<&Event<E>> {
        self.entries.items.back().map(|entry| &entry.event)
    }

    /// The numbers of the first send and note of the entry at this position, or the ends.
    fn starts(&self, position: usize) -> (u32, u32) {
        let entry = self.entries.items.get(position);
        entry.map_or((self.sends.end(), self.notes.end()), |entry| {
            (entry.first_send, entry.first_note)
        })
    }

    /// The entry with this number, unless it has been committed.
    #[inline]
    pub fn get(&self, number: u32) -> Option<&Entry<E>> {
        self.entries.items.get(number.checked_sub(self.entries.first)? as usize)
    }

    /// Marks an entry as undone.
    pub fn strike(&mut self, number: u32) {
        let entry = &mut self.entries.items[(number - self.entries.first) as usize];
        entry.event.envelope.to = Place::NOWHERE;
        self.uncommitted -= usize::from(entry.was_handled());
    }

    pub fn state_mut(&mut self, number: u32) -> Option<&mut S> {
        self.states.get_mut((number - self.entries.first) as usize)
    }

    /// The envelope and payload hash (0 unless kept) of each event that an entry sent.
    pub fn sends_of(&self, number: u32) -> impl Iterator<Item = (Envelope, u64)> {
        let position = (number - self.entries.first) as usize;
        self.sends.positions(self.starts(position).0, self.starts(position + 1).0).map(|position| {
            (self.sends.items[position], self.payloads.items.get(position).copied().unwrap_or(0))
        })
    }

    pub fn notes_of(&self, number: u32) -> impl DoubleEndedIterator<Item = Note> {
        let position = (number - self.entries.first) as usize;
        let positions = self.notes.positions(self.starts(position).1, self.starts(position + 1).1);
        self.notes.items.range(positions).copied()
    }

    /// The entries that are not undone, the newest first.
    pub fn live(&self) -> impl DoubleEndedIterator<Item = &Entry<E>> {
        self.entries.items.iter().rev().filter(|entry| !entry.is_undone())
    }

    /// Drops the undone entries at the head.
    pub fn trim(&mut self) {
        while let Some(entry) = self.entries.items.pop_back_if(|entry| entry.is_undone()) {
            self.sends.drop_from(entry.first_send);
            self.notes.drop_from(entry.first_note);
        }
        self.states.truncate(self.entries.items.len());
        self.payloads.items.truncate(self.sends.items.len());
    }

    /// Advances the tail over what `gvt` commits, and passes on the notes of that.
    pub fn collect_fossils(&mut self, gvt: Key, mut commit: impl FnMut(&Entry<E>, Note)) {
        let (mut count, mut committed) = (0, 0);
        for entry in self.entries.items.iter().take_while(|entry| entry.is_garbage(gvt)) {
            count += 1;
            committed += usize::from(!entry.is_undone() & entry.was_handled());
        }
        if !self.notes.items.is_empty() {
            for (number, entry) in (self.entries.first..).zip(self.entries.items.range(..count)) {
                self.notes_of(number)
                    .filter(|_| !entry.is_undone())
                    .for_each(|note| commit(entry, note));
            }
        }
        self.uncommitted -= committed;
        let (first_send, first_note) = self.starts(count);
        self.entries.drop_before(self.entries.first + count as u32);
        self.states.drain(..self.states.len().min(count));
        self.sends.drop_before(first_send);
        self.notes.drop_before(first_note);
        let stale = self.payloads.items.len().saturating_sub(self.sends.items.len());
        self.payloads.items.drain(..stale);
    }

    /// The ring is in order of execution, so an entry far in the future can hold the tail back
    /// while garbage piles up behind it. This probes for that, rarely enough to pay for a sweep.
    pub fn is_clogged(&self, gvt: Key) -> bool {
        let entries = &self.entries.items;
        let probes = || (1..4).map(|quarter| &entries[entries.len() * quarter / 4]);
        entries.len() >= 8
            && self.entries.end().abs_diff(self.end_at_last_sweep) as usize >= entries.len() / 4
            && probes().filter(|entry| entry.is_garbage(gvt)).count() >= 2
    }

    /// Whether entry numbers must start again, which a sweep does once all links are cleared.
    pub fn is_running_out(&self) -> bool {
        self.entries.first > u32::MAX / 2
    }

    /// Removes all garbage. `relink` gets the LP and new number of each survivor, and gives the
    /// number of that LP's survivor before it.
    pub fn sweep(
        &mut self,
        gvt: Key,
        mut commit: impl FnMut(&Entry<E>, Note),
        mut relink: impl FnMut(Place, u32) -> u32,
    ) {
        if self.is_running_out() {
            self.entries.first = NO_ENTRY + 1;
        }
        let mut number = self.entries.first;
        let ends = (self.sends.end(), self.notes.end());
        for left in (0..self.entries.items.len()).rev() {
            let Some(mut entry) = self.entries.items.pop_front() else { break };
            let next = if left > 0 { self.starts(0) } else { ends };
            let (sends, notes) =
                (next.0.wrapping_sub(entry.first_send), next.1.wrapping_sub(entry.first_note));
            let keep = !entry.is_garbage(gvt);
            if !keep && !entry.is_undone() {
                self.uncommitted -= usize::from(entry.was_handled());
                self.notes.items.range(..notes as usize).for_each(|&note| commit(&entry, note));
            }
            entry.first_send = self.sends.recycle(sends, keep);
            entry.first_note = self.notes.recycle(notes, keep);
            if !self.payloads.items.is_empty() {
                self.payloads.recycle(sends, keep);
            }
            let state = self.states.pop_front();
            if keep {
                entry.previous = relink(entry.event.envelope.to, number);
                number += 1;
                self.entries.push(entry);
                self.states.extend(state);
            }
        }
        self.end_at_last_sweep = number;
    }

    pub fn bytes(&self, state_bytes: usize) -> u64 {
        let logs =
            self.entries.bytes() + self.sends.bytes() + self.payloads.bytes() + self.notes.bytes();
        logs as u64 + self.states.len() as u64 * state_bytes as u64
    }
}
