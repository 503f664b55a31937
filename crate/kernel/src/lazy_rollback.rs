//! Lazy rollback: a straggler that leaves its LP's state as it was undoes nothing.

use std::mem;

use model::{Digest, Life, Model, Note, Vitals};

use super::event::{Envelope, Event};
use super::execute::{ANY_OPTION, chain};
use super::history::is_handled;
use super::{Deed, Kernel, Saving};

/// An execution lifted out of the history while the straggler is tried.
struct Lifted<M: Model> {
    event: Event<M::Event>,
    vitals: Vitals,
    state_after: M::State,
    sends: Vec<(Envelope, u64)>,
    notes: Vec<Note>,
}

impl<M: Model> Kernel<M> {
    /// Events of one instant number their sends together, so the straggler must be strictly earlier
    /// than the events that it hopes to leave standing.
    pub(super) fn may_splice(&self, straggler: &Envelope) -> bool {
        if !self.setup.lazy_rollback || self.setup.saving != Saving::Copy || !self.faults.is_empty()
        {
            return false;
        }
        let last = self.history.get(self.lps[straggler.to.index()].last_entry);
        let first_later = std::iter::successors(last, |entry| self.history.get(entry.previous))
            .take_while(|entry| entry.event.envelope > *straggler)
            .last();
        first_later.is_some_and(|entry| {
            entry.event.key().time() > straggler.key.time()
                && is_handled(straggler.key, &entry.vitals)
        })
    }

    /// Executes the straggler in its place, then keeps or undoes the later events.
    pub(super) fn splice(&mut self, straggler: Event<M::Event>) {
        let cause = straggler.envelope;
        let index = cause.to.index();
        let newest = self.lps[index].vitals.clone();
        let later = self.lift_beyond(cause);
        self.tally.backward += self.setup.pace.pay(None, |prices| prices.restore);

        let random = self.lps[index].vitals.random.clone();
        let state = Digest::default().value(&self.lps[index].state).hash;
        self.catching_panics(|kernel| _ = kernel.execute_one::<ANY_OPTION>(straggler));
        let lp = &self.lps[index];
        let unaffected = state == Digest::default().value(&lp.state).hash
            && (lp.vitals.random == random || newest.random == random)
            && lp.vitals.life == Life::Alive
            && self.faults.is_empty();

        if unaffected {
            self.tally.rollbacks_avoided += 1;
            let draws_moved = lp.vitals.random != random;
            return self.put_back(index, later, newest, draws_moved);
        }
        let handled = later.iter().filter(|later| is_handled(later.event.key(), &later.vitals));
        let undone: Vec<Envelope> = handled.map(|later| later.event.envelope).collect();
        self.count_rollback(index, undone.len() as u64);
        if self.setup.keeps_deeds && !undone.is_empty() {
            self.deeds.push(Deed::RolledBack { cause, undone });
        }
        for lifted in later {
            self.retract(lifted.event, &lifted.sends);
        }
    }

    /// Takes the LP's events after `cause` out of the history, the newest first.
    fn lift_beyond(&mut self, cause: Envelope) -> Vec<Lifted<M>> {
        let lp = &mut self.lps[cause.to.index()];
        let mut later = Vec::new();
        loop {
            let number = lp.last_entry;
            let entry = self.history.get(number).filter(|entry| entry.event.envelope > cause);
            let Some(entry) = entry else { break };
            (lp.vitals, lp.last_entry) = (entry.vitals.clone(), entry.previous);
            let lifted = Lifted {
                event: entry.event.clone(),
                vitals: entry.vitals.clone(),
                state_after: lp.state.clone(),
                sends: self.history.sends_of(number).collect(),
                notes: self.history.notes_of(number).collect(),
            };
            if let Some(saved) = self.history.state_mut(number) {
                mem::swap(&mut lp.state, saved);
            }
            self.history.strike(number);
            later.push(lifted);
        }
        self.history.trim();
        later
    }

    /// Returns lifted events to the history, as if they had been executed after the straggler.
    fn put_back(&mut self, index: usize, later: Vec<Lifted<M>>, newest: Vitals, draws_moved: bool) {
        let lp = &mut self.lps[index];
        let afters = [newest].into_iter().chain(later.iter().map(|later| later.vitals.clone()));
        let afters: Vec<Vitals> = afters.take(later.len()).collect();
        for (lifted, mut after) in later.into_iter().zip(afters).rev() {
            let Lifted { event, state_after, sends, notes, .. } = lifted;
            let handled = is_handled(event.key(), &lp.vitals);
            after.digest = match handled {
                true => chain(lp.vitals.digest, event.key(), &event.payload),
                false => lp.vitals.digest,
            };
            after.overran |= lp.vitals.overran;
            if draws_moved {
                after.random = lp.vitals.random.clone();
            }
            let before = mem::replace(&mut lp.vitals, after);
            let history = &mut self.history;
            history.states.push_back(mem::replace(&mut lp.state, state_after));
            history.push(event, before, &mut lp.last_entry);
            history.uncommitted += usize::from(handled);
            notes.into_iter().for_each(|note| history.notes.push(note));
            for (envelope, payload_hash) in sends {
                history.sends.push(envelope);
                if self.setup.lazy_cancellation {
                    history.payloads.push(payload_hash);
                }
            }
        }
    }
}
