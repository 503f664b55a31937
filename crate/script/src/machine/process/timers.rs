//! Timeouts. The LP keeps those that something waits for, and the kernel knows only of the
//! earliest. So one that loses its race costs no event.

use model::Ticket;

use super::queue::Entry;
use crate::fault::Outcome;
use crate::layout::{DUE, PLACE, QUEUED, TIMERS, TRIGGERED, WAITERS, WAKES};
use crate::limits::KEPT_FUEL;
use crate::machine::{Arguments, Machine, Phase};
use crate::message::Message;
use crate::value::{Value, tag};

/// The slot of a timeout after its time.
const NUMBER: usize = 3;

pub fn timeout(machine: &mut Machine, arguments: Arguments) -> Outcome {
    let delay = arguments.at_least(0, "the delay of `timeout(delay)`", 0.0)?;
    machine.ensure_scheduler()?;
    let (due, number) =
        (machine.context()?.time_after(delay), machine.heap.next_number(machine.timers()));
    let slots = [arguments.get(1), Value::UNDEFINED, due.into(), number.into()];
    let timeout = machine.heap.with_slots(tag::TIMEOUT, 0, &slots, slots.len())?;
    if due == machine.now() {
        machine.check_context()?;
        machine.trigger(timeout, arguments.get(1));
    }
    Ok(timeout)
}

impl Machine<'_, '_> {
    /// In `results`, no time is known to have passed.
    #[inline]
    pub(super) fn now(&self) -> f64 {
        if let Phase::Event { context, .. } = &self.phase { context.now() } else { 0.0 }
    }

    #[inline]
    fn timers(&self) -> Value {
        self.heap.slot(self.scheduler, TIMERS)
    }

    /// That of a wait with these `flags`, if it is a timeout that has not fired and is not queued.
    #[inline(always)]
    pub(super) fn idle_timer(&self, wait: Value, flags: u32) -> Option<Entry> {
        (wait.tag() == tag::TIMEOUT && flags & (TRIGGERED | QUEUED) == 0).then(|| {
            let number = self.heap.slot(wait, NUMBER).float();
            Entry { key: self.heap.slot(wait, DUE).float(), number, wait }
        })
    }

    /// Whether its turn has gone by.
    #[inline(always)]
    pub(super) fn has_passed(&self, timer: Entry) -> bool {
        timer.key < self.now() || timer.key == self.now() && timer.number <= self.agenda.fired
    }

    #[inline(always)]
    pub(super) fn start_timer(&mut self, timer: Entry) -> Outcome<()> {
        if timer.key < f64::INFINITY { self.heap.enqueue(self.timers(), timer) } else { Ok(()) }
    }

    pub(super) fn stop_timer(&mut self, timeout: Value) {
        self.heap.dequeue(self.timers(), timeout);
    }

    /// The kernel event for the earliest timer has come.
    #[inline]
    pub fn wake(&mut self) {
        self.agenda.fired = 0.0;
        self.drop_earliest_wake();
    }

    #[inline(always)]
    pub(super) fn due_timer(&mut self) -> Option<Entry> {
        if self.agenda.fired == f64::INFINITY {
            return None;
        }
        let due = self.heap.front(self.timers()).filter(|first| first.key <= self.now());
        if due.is_none() {
            self.agenda.fired = f64::INFINITY;
        }
        due
    }

    /// Gives its timeout, which is to be delivered.
    #[inline(always)]
    pub(super) fn fire(&mut self, timer: Entry) -> Value {
        self.agenda.fired = timer.number;
        self.heap.dequeue_front(self.timers(), timer.wait);
        timer.wait
    }

    /// The words of its ticket, of which the first is its time.
    fn earliest_wake(&self) -> Option<[u64; 3]> {
        self.heap.items(self.heap.slot(self.scheduler, WAKES)).last_chunk().copied()
    }

    #[inline]
    fn drop_earliest_wake(&mut self) {
        self.heap.drop_last_words(self.heap.slot(self.scheduler, WAKES), 3);
    }

    /// Sees to it that the next wake is at the time of the earliest timer.
    pub(super) fn schedule_wake(&mut self) -> Outcome<()> {
        let first = self.heap.front(self.timers());
        let due = first.map_or(f64::INFINITY, |first| first.key);
        while let Some(ticket) = self.earliest_wake().filter(|it| f64::from_bits(it[0]) <= due) {
            if ticket[0] == due.to_bits() {
                return Ok(());
            }
            self.context()?.withdraw(Ticket::from_bits(ticket));
            self.drop_earliest_wake();
        }
        let Some(Entry { wait, .. }) = first else { return Ok(()) };
        let wake = Message::wake(self.place_of_a_waiter(wait));
        self.heap.reserve(KEPT_FUEL);
        let (ticket, wakes) =
            (self.context()?.schedule_at(due, wake), self.heap.slot(self.scheduler, WAKES));
        // The depth in a key is too small for its word to look like anything but a number.
        self.heap.push_words(wakes, ticket.to_bits())
    }

    /// Where a process waits for it, by which traces name the event.
    fn place_of_a_waiter(&self, mut wait: Value) -> Value {
        loop {
            wait = self.heap.slot(wait, WAITERS);
            if wait.tag() == tag::SET {
                let newest = self.heap.entries(wait).as_chunks::<2>().0.last();
                wait = newest.map_or(Value::HOLE, |pair| Value(pair[0]));
            }
            match wait.tag() {
                tag::PROCESS => return self.heap.slot(wait, PLACE),
                _ if !wait.is_wait() => return Value::ZERO,
                _ => {}
            }
        }
    }
}
