//! Lazy rollback (Ferscha, 1995, §3.2): a straggler whose effect lies in its LP's future undoes nothing.

use std::mem;

use model::{ControlBlock, Life, Model, Note, Random};

use super::any_kernel::Action;
use super::event::{Envelope, Event};
use super::execute::{chain, handle};
use super::history::{SavedState, Sends, is_handled};
use super::kernel::Kernel;
use super::work::WorkMode;

/// An execution lifted out of the history while the straggler is tried.
struct Lifted<M: Model> {
    event: Event<M::Event>,
    was_handled: bool,
    after: SavedState<M::State>,
    sends: Sends<M>,
    notes: Vec<Note>,
    /// The heap memory of its entry.
    owned: u64,
}

impl<M: Model> Kernel<M> {
    /// Events of one instant number their sends together, so the straggler must be strictly earlier
    /// than the events that it hopes to leave standing.
    pub(super) fn may_splice(&self, straggler: &Envelope) -> bool {
        if !self.config.lazy_rollback || !self.saver.copies_always() || !self.faults.is_empty() {
            return false;
        }
        let (mut number, mut first_later) = (self.lps[straggler.to.index()].last_entry, None);
        while let Some(entry) = self.history.get_beyond(number, *straggler) {
            first_later = self.history.copy(number).map(|copy| (entry.envelope.key, copy.0));
            number = entry.previous();
        }
        first_later.is_some_and(|(key, control)| {
            key.time() > straggler.key.time() && is_handled(straggler.key, control)
        })
    }

    /// Executes the straggler in its place, then keeps or undoes the later events.
    pub(super) fn splice(&mut self, straggler: Event<M::Event>) {
        let cause = straggler.envelope;
        let index = cause.to.index();
        let (last_random, clock) = (self.lps[index].control.random.clone(), self.running.clock);
        let mut later = self.lift_beyond(cause);

        let ControlBlock { random, lost_delays, .. } = self.lps[index].control.clone();
        self.pending.queue.treat_as_taken(straggler);
        self.catching_panics(|kernel| _ = kernel.execute_any());
        let lp = &self.lps[index];
        let before = self.history.copy(lp.last_entry);
        let is_unchanged = before.is_some_and(|copy| self.equality.same_state(copy.1, &lp.state))
            && (lost_delays, lp.control.lost_delays) == (0, 0)
            && (lp.control.random == random || last_random == random);
        let may_stand = lp.control.life == Life::Alive
            && self.faults.is_empty()
            && self.acts_in_the_future(cause, &later);

        if may_stand && is_unchanged {
            self.carry_over(index, &mut later, &random);
        }
        if may_stand && (is_unchanged || self.replay(index, &mut later)) {
            self.counters.rollbacks_avoided += 1;
            self.running.clock = clock;
            return self.put_back(index, later);
        }
        self.counters.backward += self.config.work_mode.charge(None, |costs| costs.restore);
        let handled = later.iter().rev().filter(|later| later.was_handled);
        let undone: Vec<Envelope> = handled.map(|later| later.event.envelope).collect();
        self.counters.count_rollback(index, undone.len() as u64);
        if self.config.logs_actions && !undone.is_empty() {
            self.actions.push(Action::RolledBack { cause, undone });
        }
        for mut lifted in later.into_iter().rev() {
            self.retract(lifted.event, &mut lifted.sends);
        }
    }

    /// Takes the LP's events after `cause` out of the history, and gives them the oldest first.
    fn lift_beyond(&mut self, cause: Envelope) -> Vec<Lifted<M>> {
        let lp = &mut self.lps[cause.to.index()];
        let mut later = Vec::new();
        while let Some(entry) = self.history.get_beyond(lp.last_entry, cause) {
            let number = mem::replace(&mut lp.last_entry, entry.previous());
            later.push(Lifted {
                event: self.history.event(number),
                was_handled: entry.was_handled(),
                after: (lp.control.clone(), lp.state.clone()),
                sends: self.history.sends_of(number).collect(),
                notes: self.history.notes_of(number).collect(),
                owned: self.history.owned_by(number),
            });
            self.history.restore(number, &mut lp.control, &mut lp.state);
            self.history.mark_undone(number);
        }
        self.history.trim();
        later.reverse();
        later
    }

    /// Whether all that the straggler has just scheduled for its own LP comes after the later events.
    fn acts_in_the_future(&self, straggler: Envelope, later: &[Lifted<M>]) -> bool {
        let last = later.last().map_or(straggler.key, |last| last.event.key());
        let mut sends = self.history.sends_of(self.lps[straggler.to.index()].last_entry);
        sends.all(|(sent, _)| sent.to != straggler.to || sent.key > last)
    }

    /// The state is as it was, so the later events need only take in the straggler's hash and draws.
    fn carry_over(&self, index: usize, later: &mut [Lifted<M>], random_before: &Random) {
        let mut before: &ControlBlock = &self.lps[index].control;
        let draws_moved = before.random != *random_before;
        for Lifted { event, was_handled, after: (after, _), .. } in later {
            after.digest = match was_handled {
                true => {
                    chain(before.digest, event.key(), event.key().source(), &event.payload).hash
                }
                false => before.digest,
            };
            after.overran |= before.overran;
            if draws_moved {
                after.random = before.random.clone();
            }
            before = after;
        }
    }

    /// Coasts over the later events from the new state. Gives whether each sent just what it had.
    fn replay(&mut self, index: usize, later: &mut [Lifted<M>]) -> bool {
        let lp = &self.lps[index];
        let (mut control, mut state) = (lp.control.clone(), lp.state.clone());
        let (effects, tally) = (&mut self.running.effects, &mut self.counters);
        let share = if let WorkMode::Simulated(costs) = self.config.work_mode {
            costs.recheck
        } else {
            1.0
        };
        later.iter_mut().all(|lifted| {
            let (key, payload) = (lifted.event.key(), &lifted.event.payload);
            if !lifted.was_handled || !is_handled(key, &control) {
                return false;
            }
            control.digest = chain(control.digest, key, key.source(), payload).hash;
            handle(&*self.model, lp.id, &mut control, &mut state, key, payload, effects);
            tally.coasted += 1;
            tally.backward +=
                self.config.work_mode.charge(effects.work, |costs| costs.event) * share;
            let mut pairs = effects.sent.iter().rev().zip(&lifted.sends);
            let is_repeated = effects.sent.len() == lifted.sends.len()
                && pairs.all(|(new, (old, payload))| {
                    (new.key(key), self.router.place_of(new.to)) == (old.key, old.to)
                        && payload
                            .as_ref()
                            .is_some_and(|old| self.equality.same_event(old, &new.payload))
                })
                && effects.withdrawn.is_empty()
                && effects.announced.is_empty()
                && effects.fault.is_none();
            lifted.after = (control.clone(), state.clone());
            lifted.notes.clone_from(&effects.notes);
            effects.clear();
            is_repeated
        })
    }

    /// Returns lifted events to the history, as if they had been executed after the straggler.
    fn put_back(&mut self, index: usize, later: Vec<Lifted<M>>) {
        let (lp, history) = (&mut self.lps[index], &mut self.history);
        for Lifted { event, was_handled, after: (control, state), sends, notes, owned } in later {
            history.push(&event, was_handled, &mut lp.last_entry);
            history.own(owned);
            let control = mem::replace(&mut lp.control, control);
            history.push_copy((control, mem::replace(&mut lp.state, state)));
            notes.into_iter().for_each(|note| history.notes.push(note));
            for (envelope, payload) in sends {
                history.sends.push(envelope);
                history.sent_payloads.items.extend(payload);
            }
        }
        self.footprint.changed::<M>(index, &lp.state);
    }
}
