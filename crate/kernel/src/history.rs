//! The executions of one processor, in one ring that is linked per LP.
//!
//! Its newer part is not committed yet. Under periodic saving it also retains committed entries,
//! back to the copies from which a rollback may have to coast forward.

use std::collections::VecDeque;
use std::mem::needs_drop;

use derive_where::derive_where;
use model::{ControlBlock, Key, Life, Model, Note};

use super::event::{Envelope, Event, Place};
use super::log::Log;

/// A link to no entry. It lies before every ring.
pub(crate) const NO_ENTRY: u32 = 0;

pub(crate) type SavedState<S> = (ControlBlock, S);

/// What an execution sent. The payload is kept only under the lazy options.
pub(crate) type Sent<E> = (Envelope, Option<E>);
pub(crate) type Sends<M> = Vec<Sent<<M as Model>::Event>>;

/// One execution, with what it takes to undo it.
pub(crate) struct Entry {
    /// Addressed to [`Place::NOWHERE`] once it is undone.
    pub envelope: Envelope,
    /// Twice the number of the same LP's entry before it, and one more if it was handled.
    link: u32,
    starts: Starts,
}

/// An entry's sends, notes and copy reach from these numbers to those of the next entry.
#[derive(Clone, Copy)]
struct Starts {
    send: u32,
    note: u32,
    copy: u32,
}

impl Entry {
    pub fn is_undone(&self) -> bool {
        self.envelope.to == Place::NOWHERE
    }

    /// Whether the model saw the event, which it does not if the event was withdrawn.
    pub fn was_handled(&self) -> bool {
        self.link & 1 == 1
    }

    /// The bits of its time, or 0 unless it was handled.
    fn handled_at(&self) -> u64 {
        if self.was_handled() { self.envelope.key.time_bits } else { 0 }
    }

    /// The number of the same LP's entry before it.
    pub fn previous(&self) -> u32 {
        self.link >> 1
    }

    /// Whether it is neither undone nor before `committed`.
    fn stands_from(&self, committed: Key) -> bool {
        let key = self.envelope.key;
        (key.time_bits > committed.time_bits || key >= committed) & !self.is_undone()
    }

    fn is_garbage(&self, gvt: Key) -> bool {
        self.envelope.key.time_bits < gvt.time_bits || self.envelope.key < gvt || self.is_undone()
    }
}

#[inline]
pub(crate) fn is_handled(key: Key, control: &ControlBlock) -> bool {
    !(key.is_withdrawal() | control.skips_next | (control.life == Life::Terminated))
}

#[derive_where(Default)]
pub(crate) struct History<E, S> {
    entries: Log<Entry>,
    /// The payload of each entry. Were it part of the entry, that would be put together on the
    /// stack and read back in other chunks, which waits for every store before it.
    payloads: Log<E>,
    /// The LP's control block before each entry that has a copy.
    pub controls: Log<ControlBlock>,
    /// The state that goes with each. Empty where states are saved incrementally.
    pub states: Log<S>,
    pub sends: Log<Envelope>,
    /// The payload of each send, under the lazy options.
    pub sent_payloads: Log<E>,
    pub notes: Log<Note>,
    /// The heap memory that all entries before each have owned, and that all have. The first is
    /// empty if neither states nor events can own any.
    owned_before: VecDeque<u64>,
    owned: u64,
    /// The time of the latest event that was handled and has committed, as bits.
    pub last_committed: u64,
    /// The entries that are handled, and neither undone nor committed.
    pub uncommitted: usize,
    /// Everything before it is committed.
    pub commit_horizon: Key,
    /// How many entries at the tail are committed.
    retained: usize,
    /// From each entry number on, the oldest entry on whose copy one may rest. Empty if none does.
    bases: VecDeque<(u32, u32)>,
    /// Entries before this key were committed where they lie, behind one that holds the tail.
    committed_in_place: Key,
    end_at_last_sweep: u32,
}

impl<E: Clone, S> History<E, S> {
    const OWNS: bool = needs_drop::<E>() || needs_drop::<S>();

    pub fn new() -> Self {
        Self { entries: Log { first: NO_ENTRY + 1, ..Log::default() }, ..Self::default() }
    }

    /// The number of the next entry.
    #[inline]
    pub fn end(&self) -> u32 {
        self.entries.end()
    }

    #[inline]
    fn ends(&self) -> Starts {
        Starts { send: self.sends.end(), note: self.notes.end(), copy: self.controls.end() }
    }

    /// Adds an entry to the LP's chain that ends at `last`. Its copy, sends and notes are pushed next.
    #[inline(always)]
    pub fn push(&mut self, event: &Event<E>, is_handled: bool, last: &mut u32) {
        let link = std::mem::replace(last, self.entries.end()) << 1 | u32::from(is_handled);
        let starts = self.ends();
        self.entries.push_with(|| Entry { envelope: event.envelope, link, starts });
        self.payloads.push_with(|| event.payload.clone());
        self.uncommitted += usize::from(is_handled);
        if Self::OWNS {
            self.owned_before.push_back(self.owned);
        }
    }

    /// Counts heap memory that the newest entry owns.
    #[inline(always)]
    pub fn own(&mut self, bytes: u64) {
        self.owned += bytes;
    }

    fn owned_before(&self, position: usize) -> u64 {
        self.owned_before.get(position).filter(|_| Self::OWNS).copied().unwrap_or(self.owned)
    }

    /// The heap memory that an entry owns.
    pub fn owned_by(&self, number: u32) -> u64 {
        let position = self.entries.position(number);
        self.owned_before(position + 1) - self.owned_before(position)
    }

    pub fn push_copy(&mut self, (control, state): SavedState<S>) {
        self.controls.push(control);
        self.states.push(state);
    }

    /// Promises that the entries to come rest on no copy before the entry `base`.
    pub fn rest_on(&mut self, base: u32) {
        if self.bases.is_empty() {
            self.bases.push_back((self.entries.first, self.entries.first));
        }
        self.bases.push_back((self.end(), base));
    }

    /// Takes those promises back as far as `base`, which is still here.
    pub fn fall_back_on(&mut self, base: u32) {
        self.bases.iter_mut().for_each(|promised| promised.1 = promised.1.min(base));
    }

    pub fn retains(&self) -> bool {
        !self.bases.is_empty()
    }

    fn starts(&self, position: usize) -> Starts {
        self.entries.items.get(position).map_or_else(|| self.ends(), |entry| entry.starts)
    }

    fn span(&self, number: u32) -> (Starts, Starts) {
        let position = self.entries.position(number);
        (self.starts(position), self.starts(position + 1))
    }

    /// The entry with this number, unless it has been dropped.
    #[inline]
    pub fn get(&self, number: u32) -> Option<&Entry> {
        self.entries.items.get(number.checked_sub(self.entries.first)? as usize)
    }

    pub fn payload(&self, number: u32) -> &E {
        &self.payloads.items[self.entries.position(number)]
    }

    pub fn event(&self, number: u32) -> Event<E> {
        let envelope = self.entries.items[self.entries.position(number)].envelope;
        Event { envelope, payload: self.payload(number).clone() }
    }

    /// The entry with this number, if it is uncommitted and comes after `cause`.
    pub fn get_beyond(&self, number: u32, cause: Envelope) -> Option<&Entry> {
        let is_uncommitted = number >= self.entries.first + self.retained as u32;
        self.get(number).filter(|entry| is_uncommitted && entry.envelope > cause)
    }

    /// Marks an entry as undone.
    pub fn mark_undone(&mut self, number: u32) {
        let position = self.entries.position(number);
        let entry = &mut self.entries.items[position];
        entry.envelope.to = Place::NOWHERE;
        self.uncommitted -= usize::from(entry.was_handled());
    }

    fn copy_position(&self, number: u32) -> Option<usize> {
        let (from, to) = self.span(number);
        (from.copy != to.copy).then(|| self.controls.position(from.copy))
    }

    pub fn copy(&self, number: u32) -> Option<(&ControlBlock, &S)> {
        let position = self.copy_position(number)?;
        self.controls.items.get(position).zip(self.states.items.get(position))
    }

    /// Gives an LP the copy that an entry has, if it has one. The entry is to be marked as undone.
    pub fn restore(&mut self, number: u32, control: &mut ControlBlock, state: &mut S) -> bool {
        let Some(position) = self.copy_position(number) else { return false };
        control.clone_from(&self.controls.items[position]);
        self.states.items.get_mut(position).into_iter().for_each(|it| std::mem::swap(state, it));
        true
    }

    pub fn sends_of(&self, number: u32) -> impl Iterator<Item = Sent<E>> {
        let (from, to) = self.span(number);
        self.sends.positions(from.send, to.send).map(|position| {
            (self.sends.items[position], self.sent_payloads.items.get(position).cloned())
        })
    }

    pub fn notes_of(&self, number: u32) -> impl DoubleEndedIterator<Item = Note> {
        let (from, to) = self.span(number);
        self.notes.items.range(self.notes.positions(from.note, to.note)).copied()
    }

    /// The entries that are neither undone nor retained, the newest first.
    pub fn live(&self) -> impl DoubleEndedIterator<Item = &Entry> {
        self.entries.items.range(self.retained..).rev().filter(|entry| !entry.is_undone())
    }

    /// Drops the undone entries at the head.
    pub fn trim(&mut self) {
        while self.entries.len() > self.retained
            && let Some(entry) = self.entries.items.pop_back_if(|entry| entry.is_undone())
        {
            self.sends.drop_from(entry.starts.send);
            self.notes.drop_from(entry.starts.note);
            self.controls.drop_from(entry.starts.copy);
        }
        self.sent_payloads.items.truncate(self.sends.len());
        self.owned = self.owned_before(self.entries.len());
        self.owned_before.truncate(self.entries.len());
        self.states.items.truncate(self.controls.len());
        self.payloads.items.truncate(self.entries.len());
    }

    /// Commits what lies before the commit horizon at the tail, passes on its notes, and drops what nothing rests on.
    pub fn collect_fossils(&mut self, mut commit: impl FnMut(&Entry, Note)) {
        let (gvt, from, done) = (self.commit_horizon, self.retained, self.committed_in_place);
        let (mut to, mut committed, mut last) = (from, 0, self.last_committed);
        for entry in self.entries.items.range(from..).take_while(|entry| entry.is_garbage(gvt)) {
            to += 1;
            let commits = entry.stands_from(done) & entry.was_handled();
            committed += usize::from(commits);
            last = last.max(if commits { entry.envelope.key.time_bits } else { 0 });
        }
        let first = self.entries.first;
        if !self.notes.items.is_empty() {
            for (number, entry) in (first + from as u32..).zip(self.entries.items.range(from..to)) {
                self.notes_of(number)
                    .filter(|_| entry.stands_from(done))
                    .for_each(|note| commit(entry, note));
            }
        }
        (self.uncommitted, self.last_committed) = (self.uncommitted - committed, last);
        let starts = self.starts(to);
        self.sends.drop_before(starts.send);
        self.notes.drop_before(starts.note);
        self.sent_payloads.items.drain(..self.sent_payloads.len().saturating_sub(self.sends.len()));

        let boundary = first + to as u32;
        while self.bases.get(1).is_some_and(|second| second.0 <= boundary) {
            self.bases.pop_front();
        }
        let tail = self.bases.front().map_or(boundary, |base| base.1.clamp(first, boundary));
        self.drop_before(tail);
        self.retained = (boundary - tail) as usize;
    }

    fn drop_before(&mut self, number: u32) {
        self.controls.drop_before(self.starts(self.entries.position(number)).copy);
        self.payloads.items.drain(..self.entries.position(number));
        if Self::OWNS {
            self.owned_before.drain(..self.entries.position(number));
        }
        self.entries.drop_before(number);
        self.states.items.drain(..self.states.len().saturating_sub(self.controls.len()));
    }

    /// The ring is in order of execution, so an entry far in the future can hold the tail back
    /// while garbage piles up behind it. This probes for that, rarely enough to pay for a sweep.
    pub fn has_blocked_tail(&self) -> bool {
        let len = self.entries.len() - self.retained;
        let probes =
            || (1..4).map(|quarter| &self.entries.items[self.retained + len * quarter / 4]);
        len >= 8
            && self.end().abs_diff(self.end_at_last_sweep) as usize >= len / 4
            && probes().filter(|entry| entry.is_garbage(self.commit_horizon)).count() >= 2
    }

    /// Commits the garbage behind a blocked tail, and leaves it there.
    pub fn commit_in_place(&mut self, mut commit: impl FnMut(&Entry, Note)) {
        let (gvt, done) = (self.commit_horizon, self.committed_in_place);
        let numbers = self.entries.first + self.retained as u32..;
        let entries = numbers.zip(self.entries.items.range(self.retained..));
        let mut committed = 0;
        for (number, entry) in entries.filter(|(_, it)| it.is_garbage(gvt) && it.stands_from(done))
        {
            committed += usize::from(entry.was_handled());
            self.last_committed = self.last_committed.max(entry.handled_at());
            if !self.notes.items.is_empty() {
                self.notes_of(number).for_each(|note| commit(entry, note));
            }
        }
        self.uncommitted -= committed;
        (self.committed_in_place, self.end_at_last_sweep) = (gvt, self.end());
    }

    /// Whether entry numbers must start again, which a sweep does once all links are cleared.
    pub fn is_running_out(&self) -> bool {
        self.entries.first > u32::MAX / 4
    }

    /// The entries that would survive a sweep, but not the copy that they rest on.
    pub fn orphans(&self) -> Vec<u32> {
        let survives =
            |number| self.get(number).filter(|entry| !entry.is_garbage(self.commit_horizon));
        let is_orphan = |&number: &u32| {
            survives(number).is_some_and(|entry| survives(entry.previous()).is_none())
                && self.copy_position(number).is_none()
        };
        (self.entries.first + self.retained as u32..self.end()).filter(is_orphan).collect()
    }

    /// Removes all garbage, and gives the survivors fresh numbers. `copies` are those of the
    /// [orphans](Self::orphans), with what they own. `relink` gets the LP and new number of each survivor, and gives
    /// the number of that LP's entry before it.
    pub fn sweep(
        &mut self,
        copies: Vec<(u32, SavedState<S>, u64)>,
        mut commit: impl FnMut(&Entry, Note),
        mut relink: impl FnMut(Place, u32) -> u32,
    ) {
        let first = if self.is_running_out() { NO_ENTRY + 1 } else { self.end() };
        self.drop_before(self.entries.first + self.retained as u32);
        let (mut copies, ends, mut number) = (copies.into_iter().peekable(), self.ends(), first);
        let old_numbers = self.entries.first..self.end();
        let owned_before_all = self.owned;
        for old_number in old_numbers.clone() {
            let Some(mut entry) = self.entries.items.pop_front() else { break };
            let from = entry.starts;
            let to = if old_number + 1 < old_numbers.end { self.starts(0) } else { ends };
            let (sends, notes) = (to.send.wrapping_sub(from.send), to.note.wrapping_sub(from.note));
            let mut owned = 0;
            if Self::OWNS
                && let Some(before) = self.owned_before.pop_front()
            {
                let is_last = old_number + 1 == old_numbers.end;
                owned = if is_last { owned_before_all } else { self.owned_before(0) } - before;
            }
            let keep = !entry.is_garbage(self.commit_horizon);
            if !keep && entry.stands_from(self.committed_in_place) {
                self.uncommitted -= usize::from(entry.was_handled());
                self.last_committed = self.last_committed.max(entry.handled_at());
                self.notes.items.range(..notes as usize).for_each(|&note| commit(&entry, note));
            }
            entry.starts = Starts {
                send: self.sends.recycle(sends, keep),
                note: self.notes.recycle(notes, keep),
                copy: self.controls.recycle(to.copy.wrapping_sub(from.copy), keep),
            };
            if !self.states.items.is_empty() {
                self.states.recycle(to.copy.wrapping_sub(from.copy), keep);
            }
            if let Some((_, copy, bytes)) = copies.next_if(|copy| copy.0 == old_number) {
                self.push_copy(copy);
                owned += bytes;
            }
            if !self.sent_payloads.items.is_empty() {
                self.sent_payloads.recycle(sends, keep);
            }
            self.payloads.recycle(1, keep);
            if keep {
                entry.link = relink(entry.envelope.to, number) << 1 | entry.link & 1;
                number += 1;
                self.entries.push(entry);
                if Self::OWNS {
                    self.owned_before.push_back(self.owned);
                }
                self.own(owned);
            }
        }
        (self.entries.first, self.retained, self.end_at_last_sweep) = (first, 0, number);
        self.bases.clear();
    }

    /// Without what its payload owns.
    pub const ENTRY_BYTES: u64 = (size_of::<Entry>() + size_of::<E>()) as u64;

    /// The bytes of the uncommitted part, and of the retained one.
    pub fn bytes(&self) -> (u64, u64) {
        let state_bytes = if self.states.items.is_empty() { 0 } else { size_of::<S>() };
        let copy_bytes = (size_of::<ControlBlock>() + state_bytes) as u64;
        let before = |position: usize| {
            let copies = self.controls.position(self.starts(position).copy) as u64;
            let owned = self.owned_before(position) - self.owned_before(0);
            position as u64 * Self::ENTRY_BYTES + copies * copy_bytes + owned
        };
        let retained = before(self.retained);
        let logs = self.sends.bytes() + self.sent_payloads.bytes() + self.notes.bytes();
        (before(self.entries.len()) - retained + logs, retained)
    }
}
