//! Undoing events, one LP at a time, and cancelling what they sent.

use std::mem;

use model::{Key, Lp, Model, Note, Seconds};

use super::any_kernel::Action;
use super::event::{Envelope, Event};
use super::execute::{chain, handle};
use super::history::{NO_ENTRY, SavedState, Sends};
use super::kernel::Kernel;
use super::work::WorkMode;

/// On a real clock, the first so many rollbacks are timed, and after that one in so many.
const TIMING_STRIDE: u64 = 32;

/// Deals with an undone event and what it sent.
type Retract<'a, M> = dyn FnMut(&mut Kernel<M>, Event<<M as Model>::Event>, &mut Sends<M>) + 'a;

impl<M: Model> Kernel<M> {
    #[inline(always)]
    pub(super) fn is_straggler(&self, envelope: &Envelope) -> bool {
        let lp = &self.lps[self.router.index_of(envelope.to)];
        lp.control.clock >= envelope.key.time() && self.has_executed_beyond(envelope)
    }

    fn has_executed_beyond(&self, envelope: &Envelope) -> bool {
        self.history.get_beyond(self.lps[envelope.to.index()].last_entry, *envelope).is_some()
    }

    pub(super) fn settle_front(&mut self) {
        if !self.saver.keeps_history() {
            return;
        }
        // Such a processor executes in order, so a straggler is the first of its pending events.
        if self.config.rolls_back_as_one
            && let Some(next) = self.pending.queue.peek().map(|next| next.envelope)
        {
            self.roll_back_as_one(next);
        }
        self.pending.tidy();
        loop {
            self.cancel_expired();
            let Some(next) = self.pending.queue.peek().map(|next| next.envelope) else { return };
            if !next.is_anti() && !self.is_straggler(&next) {
                return;
            }
            if let Some(event) = self.pending.pop() {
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
            return self.pending.requeue(event);
        }
        if self.has_executed_beyond(&envelope) {
            self.roll_back(envelope);
        }
        self.pending.annihilate(&event);
    }

    /// Undoes the events of `cause`'s LP that come after it.
    pub(super) fn roll_back(&mut self, cause: Envelope) {
        let undone = self.undo(cause);
        self.counters.count_depth(undone);
    }

    /// Undoes the events of every LP that come after `cause`, which counts as one rollback.
    pub(super) fn roll_back_as_one(&mut self, cause: Envelope) {
        let mut undone = 0;
        loop {
            let newest = self.history.live().next().map(|entry| entry.envelope);
            let Some(newest) = newest.filter(|newest| *newest > cause) else { break };
            undone += self.undo(Envelope { to: newest.to, ..cause });
        }
        self.counters.count_depth(undone);
    }

    fn undo(&mut self, cause: Envelope) -> u64 {
        let start = self.is_timing().then(Seconds::now);
        let rollbacks = self.counters.rollbacks;
        let undone = self.unwind(cause, &mut Self::retract);
        self.counters.count_undone(cause.to.index(), undone);
        self.running.clock = cause.key.time();
        if let Some(start) = start {
            let weight = if rollbacks < TIMING_STRIDE { 1 } else { TIMING_STRIDE };
            self.counters.backward += start.elapsed() * weight as f64;
        }
        undone
    }

    fn is_timing(&self) -> bool {
        let rollbacks = self.counters.rollbacks;
        !matches!(self.config.work_mode, WorkMode::Simulated(_))
            && (rollbacks < TIMING_STRIDE || rollbacks.is_multiple_of(TIMING_STRIDE))
    }

    /// Restores the LP to before its first event beyond `cause`, and gives how many events the
    /// model had handled since.
    pub(super) fn unwind(&mut self, cause: Envelope, retract: &mut Retract<M>) -> u64 {
        let (index, work_mode) = (cause.to.index(), self.config.work_mode);
        let (mut undone, mut envelopes) = (0, Vec::new());
        // Whether the earliest undone entry had a copy, if any was undone.
        let mut had_copy = None;
        let mut sends = mem::take(&mut self.running.undone_sends);
        while let Some(entry) = self.history.get_beyond(self.lps[index].last_entry, cause) {
            let lp = &mut self.lps[index];
            let (number, event) = (lp.last_entry, self.history.event(lp.last_entry));
            lp.last_entry = entry.previous();
            if entry.was_handled() {
                undone += 1;
                envelopes.extend(self.config.logs_actions.then_some(event.envelope));
            }
            for note in self.history.notes_of(number).rev() {
                if let Note::Change { slot, old } = note {
                    self.model.undo(&mut lp.state, slot, old);
                    self.counters.backward += work_mode.charge(None, |costs| costs.log);
                }
            }
            had_copy = Some(self.history.restore(number, &mut lp.control, &mut lp.state));
            let id = lp.id;
            self.faults.retain(|fault| (fault.key, fault.lp) != (event.key(), id));
            sends.extend(self.history.sends_of(number));
            self.history.mark_undone(number);
            retract(self, event, &mut sends);
            sends.clear();
        }
        self.running.undone_sends = sends;
        self.history.trim();
        if undone > 0 {
            self.counters.backward += work_mode.charge(None, |costs| costs.restore);
        }
        match had_copy.filter(|_| self.saver.has_coasted_entries()) {
            Some(true) => self.saver.rolled_back(&mut self.history, index, (NO_ENTRY, 0)),
            Some(false) => {
                let lp = &self.lps[index];
                let (rebuilt, base, coasted) = self.coast_through(lp.last_entry, lp.id);
                let lp = &mut self.lps[index];
                (lp.control, lp.state) = rebuilt;
                self.saver.rolled_back(&mut self.history, index, (base, coasted));
            }
            None => {}
        }
        self.footprint.changed::<M>(index, &self.lps[index].state);
        if !envelopes.is_empty() {
            self.actions.push(Action::RolledBack { cause, undone: envelopes });
        }
        undone
    }

    /// Rebuilds the LP after the entry `last`: from the LP's last copy, by handling the events
    /// since with their sends dropped. Also gives the entry of that copy and the number of events.
    pub(super) fn coast_through(&mut self, last: u32, lp: Lp) -> (SavedState<M::State>, u32, u64) {
        const RETAINED: &str = "the history retains the entries back to a copy";
        let (work_mode, is_timing) = (self.config.work_mode, self.is_timing());
        let mut path = mem::take(&mut self.saver.path);
        let (mut base, began) = (last, is_timing.then(Seconds::now));
        let (control, state) = loop {
            let entry = self.history.get(base).expect(RETAINED);
            path.push(base);
            match self.history.copy(base) {
                Some(copy) => break copy,
                None => base = entry.previous(),
            }
        };
        let search = began.map(Seconds::elapsed);
        let (mut control, mut state) = (control.clone(), state.clone());
        let (start, mut coasted, mut charged) = (is_timing.then(Seconds::now), 0, Seconds::ZERO);
        let effects = &mut self.running.effects;
        for number in path.drain(..).rev() {
            let entry = self.history.get(number).expect(RETAINED);
            let (key, payload) = (entry.envelope.key, self.history.payload(number));
            if !entry.was_handled() {
                control.advance(key.time());
                control.skips_next = key.is_withdrawal();
                continue;
            }
            control.digest = chain(control.digest, key, key.source(), payload).hash;
            handle(&*self.model, lp, &mut control, &mut state, key, payload, effects);
            charged += work_mode.charge(effects.work, |costs| costs.event);
            effects.clear();
            coasted += 1;
        }
        self.saver.path = path;
        self.counters.coasted += coasted;
        if matches!(work_mode, WorkMode::Simulated(_)) {
            self.counters.backward += charged;
            self.saver.coasted(charged, coasted);
        } else if let Some((start, search)) = start.zip(search) {
            self.saver.coasted(start.elapsed() + search, coasted);
        }
        ((control, state), base, coasted)
    }

    /// Queues an undone event again, and cancels or suspends what it sent.
    pub(super) fn retract(&mut self, event: Event<M::Event>, sends: &mut Sends<M>) {
        let cause = event.key();
        for (envelope, payload) in sends.drain(..) {
            // Several withdrawals can share a key, so they could not be told apart when suspended.
            match payload.filter(|_| self.config.lazy_cancellation && !envelope.key.is_withdrawal())
            {
                Some(payload) => self.suspended.insert(cause, Event { envelope, payload }),
                None => self.cancel(cause, envelope, event.payload.clone()),
            }
        }
        self.pending.requeue(event);
    }

    #[inline(never)]
    pub(super) fn cancel(&mut self, cause: Key, sent: Envelope, payload: M::Event) {
        let anti = Event { envelope: sent.anti(), payload };
        match self.router.is_local(sent.to) {
            true => self.pending.requeue(anti),
            false => self.outbox.post(|| cause, anti),
        }
    }

    /// Cancels the suspended sends whose causes the processor has passed.
    pub(super) fn cancel_expired(&mut self) {
        if self.config.lazy_cancellation {
            while let Some((cause, sent)) =
                self.suspended.take_caused(self.pending.queue.next_key())
            {
                self.cancel(cause, sent.envelope, sent.payload);
            }
        }
    }
}
