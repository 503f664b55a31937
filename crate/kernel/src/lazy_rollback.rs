//! Lazy rollback: a straggler that leaves its LP's state as it was undoes nothing.

use std::mem;

use model::{ControlBlock, Digest, Life, Model, Note};

use super::any_kernel::Action;
use super::event::{Envelope, Event};
use super::execute::chain;
use super::history::is_handled;
use super::kernel::Kernel;

/// An execution lifted out of the history while the straggler is tried.
struct Lifted<M: Model> {
    event: Event<M::Event>,
    control: ControlBlock,
    state_after: M::State,
    sends: Vec<(Envelope, u64)>,
    notes: Vec<Note>,
}

impl<M: Model> Kernel<M> {
    /// Events of one instant number their sends together, so the straggler must be strictly earlier
    /// than the events that it hopes to leave standing.
    pub(super) fn may_splice(&self, straggler: &Envelope) -> bool {
        if !self.setup.lazy_rollback || !self.saver.copies_always() || !self.faults.is_empty() {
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
        let newest = self.lps[index].control.clone();
        let later = self.lift_beyond(cause);
        self.accounts.tally.backward += self.setup.pace.pay(None, |prices| prices.restore);

        let random = self.lps[index].control.random.clone();
        let state = Digest::default().value(&self.lps[index].state).hash;
        self.pending.queue.treat_as_taken(straggler);
        self.catching_panics(|kernel| _ = kernel.execute_any());
        let lp = &self.lps[index];
        let unaffected = state == Digest::default().value(&lp.state).hash
            && (lp.control.random == random || newest.random == random)
            && lp.control.life == Life::Alive
            && self.faults.is_empty();

        if unaffected {
            self.accounts.tally.rollbacks_avoided += 1;
            let draws_moved = lp.control.random != random;
            return self.put_back(index, later, newest, draws_moved);
        }
        let handled = later.iter().filter(|later| is_handled(later.event.key(), &later.control));
        let undone: Vec<Envelope> = handled.map(|later| later.event.envelope).collect();
        self.accounts.count_rollback(index, undone.len() as u64);
        if self.setup.logs_actions && !undone.is_empty() {
            self.accounts.actions.push(Action::RolledBack { cause, undone });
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
            let entry = self.history.get_beyond(number, cause);
            let Some(entry) = entry else { break };
            let (event, state_after) = (self.history.event(number), lp.state.clone());
            lp.last_entry = entry.previous();
            self.history.restore(number, &mut lp.control, &mut lp.state);
            let lifted = Lifted {
                event,
                control: lp.control.clone(),
                state_after,
                sends: self.history.sends_of(number).collect(),
                notes: self.history.notes_of(number).collect(),
            };
            self.history.strike(number);
            later.push(lifted);
        }
        self.history.trim();
        later
    }

    /// Returns lifted events to the history, as if they had been executed after the straggler.
    fn put_back(
        &mut self,
        index: usize,
        later: Vec<Lifted<M>>,
        newest: ControlBlock,
        draws_moved: bool,
    ) {
        let lp = &mut self.lps[index];
        let afters = [newest].into_iter().chain(later.iter().map(|later| later.control.clone()));
        let afters: Vec<ControlBlock> = afters.take(later.len()).collect();
        for (lifted, mut after) in later.into_iter().zip(afters).rev() {
            let Lifted { event, state_after, sends, notes, .. } = lifted;
            let handled = is_handled(event.key(), &lp.control);
            after.digest = match handled {
                true => chain(lp.control.digest, event.key(), &event.payload),
                false => lp.control.digest,
            };
            after.overran |= lp.control.overran;
            if draws_moved {
                after.random = lp.control.random.clone();
            }
            let copy =
                (mem::replace(&mut lp.control, after), mem::replace(&mut lp.state, state_after));
            let history = &mut self.history;
            history.push(&event, handled, &mut lp.last_entry);
            history.push_copy(copy);
            notes.into_iter().for_each(|note| history.notes.push(note));
            for (envelope, payload_hash) in sends {
                history.sends.push(envelope);
                if self.setup.lazy_cancellation {
                    history.hashes.push(payload_hash);
                }
            }
        }
    }
}
