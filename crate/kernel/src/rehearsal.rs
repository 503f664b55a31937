//! The forced-rollback check, which finds models whose state does not restore.

use model::{Digest, Model, Note};

use super::event::Event;
use super::execute::handle;
use super::kernel::Kernel;

impl<M: Model> Kernel<M> {
    /// Executes the event twice, undoing it each time. What it finds becomes the event's fault.
    pub(super) fn rehearse(&mut self, event: &Event<M::Event>) {
        let logs_changes = self.running.effects.logs_changes;
        self.running.effects.logs_changes = self.model.saves_incrementally();
        let finding =
            self.try_and_undo(event).and_then(|first| match self.try_and_undo(event)? {
                second if second == first => Ok(()),
                _ => Err("executing it again from the same state gave another outcome; the model \
                      depends on something outside its state and random stream"),
            });
        self.running.effects.logs_changes = logs_changes;
        if let Err(reason) = finding {
            (self.running.effects.unusual, self.running.effects.fault) =
                (true, Some(reason.to_owned()));
        }
    }

    /// Gives a hash of all that the event did.
    fn try_and_undo(&mut self, event: &Event<M::Event>) -> Result<u64, &'static str> {
        let hash = |state: &M::State| Digest::default().value(state).hash;
        let lp = &mut self.lps[event.envelope.to.index()];
        let (before, copy, mut control) = (hash(&lp.state), lp.state.clone(), lp.control.clone());
        let effects = &mut self.running.effects;
        handle(
            &*self.model,
            lp.id,
            &mut control,
            &mut lp.state,
            event.key(),
            &event.payload,
            effects,
        );

        let mut outcome = Digest::default().value(&lp.state).word(control.random.bits());
        for sent in &effects.sent {
            outcome = outcome.value(&(sent.key(event.key()), sent.to, &sent.payload));
        }
        for note in effects.notes.iter().rev() {
            match *note {
                Note::Change { slot, old } => self.model.undo(&mut lp.state, slot, old),
                other => outcome = outcome.value(&other),
            }
        }
        let undone = !effects.logs_changes || hash(&lp.state) == before;
        outcome = outcome.value(&effects.withdrawn);
        effects.clear();
        lp.state = copy;
        if hash(&lp.state) != before {
            return Err(
                "its state did not restore: a clone of the state changed with the original, \
                        so the two share something",
            );
        }
        if !undone {
            return Err("its state did not restore: undoing the changes that it reported left a \
                        different state, so it changed something without reporting it");
        }
        Ok(outcome.hash)
    }
}
