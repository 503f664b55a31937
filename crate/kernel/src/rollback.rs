//! Undoing events, one LP at a time, and cancelling what they sent.

use std::mem;

use model::{Key, Model, Note, Seconds};

use super::event::{Envelope, Event};
use super::suspended::Doubt;
use super::{Deed, Kernel, Pace, Saving};

/// On a real clock, the first so many rollbacks are timed, and after that one in so many.
const TIMING_STRIDE: u64 = 32;
/// So few may wait until they come to the front, however short the queue.
const FEW_TOMBSTONES: usize = 64;

impl<M: Model> Kernel<M> {
    /// Whether this is an antimessage or a straggler.
    #[inline(always)]
    pub(super) fn disturbs(&self, envelope: &Envelope) -> bool {
        let lp = &self.lps[envelope.to.index()];
        envelope.is_anti()
            || (lp.vitals.clock >= envelope.key.time() && self.has_executed_beyond(envelope))
    }

    fn has_executed_beyond(&self, envelope: &Envelope) -> bool {
        let last = self.history.get(self.lps[envelope.to.index()].last_entry);
        last.is_some_and(|last| last.event.envelope > *envelope)
    }

    pub(super) fn settle_front(&mut self) {
        if self.setup.saving == Saving::Never {
            return;
        }
        if self.tombstones > self.tombstone_limit + self.queue.len() / 3 + FEW_TOMBSTONES {
            self.tombstones = self.queue.annihilate_all();
            self.tombstone_limit = 2 * self.tombstones;
        }
        loop {
            self.cancel_expired();
            let Some(next) = self.queue.peek().map(|next| next.envelope) else { return };
            if !self.disturbs(&next) {
                return;
            }
            if let Some(event) = self.queue.pop(&Key::NEVER) {
                self.repair(event);
            }
        }
    }

    /// Deals with an antimessage or straggler that was taken from the front of the queue.
    #[inline(never)]
    pub(super) fn repair(&mut self, event: Event<M::Event>) {
        let envelope = event.envelope;
        if !envelope.is_anti() {
            if self.may_splice(&envelope) {
                return self.splice(event);
            }
            self.roll_back(envelope);
            return self.requeue(event);
        }
        if self.has_executed_beyond(&envelope) {
            self.roll_back(envelope);
        }
        // Links keep their order, so the event came before its antimessage and is now next.
        let cancelled = self.queue.pop(&Key::NEVER).map(|event| event.envelope);
        assert_eq!(cancelled, Some(envelope.positive()), "an antimessage found no event");
        self.tombstones -= 1;
    }

    /// Undoes the events of `cause`'s LP that come after it.
    pub(super) fn roll_back(&mut self, cause: Envelope) {
        let real = !matches!(self.setup.pace, Pace::Simulated(_));
        let rollbacks = self.tally.rollbacks;
        let weight = if rollbacks < TIMING_STRIDE { 1 } else { TIMING_STRIDE };
        let start = (real && rollbacks.is_multiple_of(weight)).then(Seconds::now);

        let undone = self.unwind(cause, true);
        self.count_rollback(cause.to.index(), undone);
        self.clock = cause.key.time();

        if let Some(start) = start {
            self.tally.backward += start.elapsed() * weight as f64;
        }
    }

    pub(super) fn count_rollback(&mut self, index: usize, undone: u64) {
        if let Some(lp) = self.lp_counters.get_mut(index) {
            lp.rolled_back_events += undone;
            lp.rollbacks += u64::from(undone > 0);
        }
        self.tally.undone += undone;
        self.tally.rollbacks += u64::from(undone > 0);
        self.tally.deepest_rollback = self.tally.deepest_rollback.max(undone);
    }

    /// Restores the LP to before its first event beyond `cause`, and gives how many events the
    /// model had handled since. Unless the run `goes_on`, nothing is cancelled or queued again.
    fn unwind(&mut self, cause: Envelope, goes_on: bool) -> u64 {
        let index = cause.to.index();
        let mut undone = 0;
        let mut envelopes = Vec::new();
        let mut sends = mem::take(&mut self.undone_sends);
        loop {
            let lp = &mut self.lps[index];
            let number = lp.last_entry;
            let entry = self.history.get(number).filter(|entry| entry.event.envelope > cause);
            let Some(entry) = entry else { break };
            let event = entry.event.clone();
            (lp.vitals, lp.last_entry) = (entry.vitals.clone(), entry.previous);
            if entry.was_handled() {
                undone += 1;
                envelopes.extend(self.setup.keeps_deeds.then_some(event.envelope));
            }
            for note in self.history.notes_of(number).rev() {
                if let Note::Change { slot, old } = note {
                    self.model.undo(&mut lp.state, slot, old);
                    self.tally.backward += self.setup.pace.pay(None, |prices| prices.log);
                }
            }
            sends.extend(self.history.sends_of(number));
            if let Some(saved) = self.history.state_mut(number) {
                mem::swap(&mut lp.state, saved);
            }
            self.history.strike(number);
            if goes_on {
                self.retract(event, &sends);
            }
            sends.clear();
        }
        self.undone_sends = sends;
        self.history.trim();
        if undone > 0 {
            self.restore_after_undoing(index, undone as usize);
        }
        if !envelopes.is_empty() {
            self.deeds.push(Deed::RolledBack { cause, undone: envelopes });
        }
        undone
    }

    /// Queues an undone event again, and cancels or suspends what it sent.
    pub(super) fn retract(&mut self, event: Event<M::Event>, sends: &[(Envelope, u64)]) {
        let cause = event.key();
        for &(envelope, payload_hash) in sends {
            let anti = Event { envelope: envelope.anti(), payload: event.payload.clone() };
            // Several withdrawals can share a key, so they could not be told apart when suspended.
            match self.setup.lazy_cancellation && !envelope.key.is_withdrawal() {
                true => self.suspended.insert(Doubt { cause, payload_hash, anti }),
                false => self.cancel(cause, anti),
            }
        }
        let id = self.lps[event.envelope.to.index()].id;
        self.faults.retain(|fault| (fault.key, fault.lp) != (cause, id));
        self.requeue(event);
    }

    #[inline(never)]
    pub(super) fn requeue(&mut self, event: Event<M::Event>) {
        self.queue.push(event);
    }

    pub(super) fn cancel(&mut self, cause: Key, anti: Event<M::Event>) {
        if anti.envelope.to.processor() == self.processor {
            self.tombstones += 1;
            self.requeue(anti);
        } else {
            self.outbox.post(cause, anti);
        }
    }

    /// Cancels the suspended sends whose causes the processor has passed.
    pub(super) fn cancel_expired(&mut self) {
        if self.setup.lazy_cancellation {
            while let Some(doubt) = self.suspended.take_expired(self.queue.next_key()) {
                self.cancel(doubt.cause, doubt.anti);
            }
        }
    }

    /// Rolls back every LP to before `cause`. The history must be in order of key, as it is when
    /// this is the only way in which the processor rolls back.
    pub(super) fn rewind_all(&mut self, cause: Envelope) {
        loop {
            let newest = self.history.live().next().map(|entry| entry.event.envelope);
            let Some(newest) = newest.filter(|newest| *newest > cause) else { break };
            self.roll_back(Envelope { to: newest.to, ..cause });
        }
    }

    /// Undoes whatever is not committed when a run stops early.
    pub(super) fn abandon(&mut self, gvt: Key) {
        self.setup.pace = Pace::Hurried;
        if self.history.live().any(|entry| entry.event.key() >= gvt) {
            for index in 0..self.lps.len() {
                let to = super::Place::new(self.processor, index);
                // No straggler undid these, so they count as never executed.
                let abandoned = self.unwind(Envelope { key: gvt, serial: 0, to }, false);
                self.tally.executed -= abandoned;
                if let Some(lp) = self.lp_counters.get_mut(index) {
                    lp.executed_events -= abandoned;
                }
            }
        }
    }
}
