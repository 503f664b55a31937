//! The rollback check, which finds models that keep something where no rollback restores it.
//!
//! Natively, it can be asked for at every event. An optimistic run of a model in Rust makes it unasked, at a
//! small share of its events.

use model::warm_up::Period;
use model::{Conditions, Digest, Effects, Key, Model, Note, Record, rounded_time};
use serde_json::Value;

use super::event::Event;
use super::execute::handle;
use super::history::is_handled;
use super::kernel::{CheckedEvent, Kernel};

/// The least events between two unasked checks. A check takes about as long as six.
const LEAST_EVENTS_BETWEEN_CHECKS: u64 = 256;
/// The gap grows to this share of the events so far, and to one event for so many bytes of state.
const GAP_DIVISOR: u64 = 16;
const MOST_CHECKED_EVENTS: usize = 16;
/// Beyond the first, no checked event is kept of a larger state.
const LARGEST_KEPT_STATE_BYTES: u64 = 1 << 16;

const SHARED: &str = "its state did not restore: a clone of the state changed with the original, so \
                      the two share something, as through an Arc";
const UNREPORTED: &str = "its state did not restore: undoing the changes that it reported left a \
                          different state, so it changed something without reporting it";
const IMPURE: &str = "executing it again from the same state gave another outcome; the model depends \
                      on something outside its state and `context.random()`, such as `rand::rng()`, \
                      a static, an atomic or a lock, the system's clock or the order of a HashMap";
const LEAKING: &str = "they changed when an event was executed on a copy of its state, so events \
                       that were undone have counted too; keep what events change in the state, and \
                       not in a static, an atomic or a lock";

/// Whether a model is worth checking. A browser has only our own, and would only download more.
pub(crate) const fn needs_checks<M: Model>() -> bool {
    !M::IS_SANDBOXED && !cfg!(target_family = "wasm")
}

impl<M: Model> Kernel<M> {
    /// What it finds becomes the event's fault.
    pub(super) fn check_rollback(&mut self, event: &Event<M::Event>) {
        if !cfg!(target_family = "wasm")
            && let Err(reason) = self.execute_twice(event, self.model.saves_incrementally())
        {
            (self.running.effects.unusual, self.running.effects.fault) =
                (true, Some(reason.to_owned()));
        }
    }

    /// Checks the next event, if that is due. What it finds ends the run whether or not the event
    /// commits, since the harm is done.
    #[inline]
    pub(super) fn spot_check(&mut self, horizon: Key) {
        if needs_checks::<M>() && self.counters.executed >= self.spot_checks.due {
            self.check_next(horizon);
        }
    }

    #[inline(never)]
    fn check_next(&mut self, horizon: Key) {
        let Some(event) = self.pending.queue.peek().cloned() else { return };
        let (key, lp) = (event.key(), &self.lps[event.envelope.to.index()]);
        if key > horizon
            || event.envelope.is_anti()
            || !is_handled(key, &lp.control)
            || self.is_straggler(&event.envelope)
            || !self.faults.is_empty()
        {
            return;
        }
        let (executed, bytes) = (self.counters.executed, self.footprint.state_bytes());
        self.spot_checks.due =
            executed + LEAST_EVENTS_BETWEEN_CHECKS.max(executed.max(bytes) / GAP_DIVISOR);
        let (id, kind) = (lp.id, self.model.event_name(&event.payload));
        let checked_events = &mut self.spot_checks.checked_events;
        if (checked_events.is_empty() || bytes < LARGEST_KEPT_STATE_BYTES)
            && checked_events.len() < MOST_CHECKED_EVENTS
            && checked_events.iter().all(|it| self.model.event_name(&it.event.payload) != kind)
        {
            let before = (lp.control.clone(), lp.state.clone());
            checked_events.push(CheckedEvent { lp: id, before, event: event.clone() });
        }
        if let Err(reason) = self.execute_twice(&event, self.saver.logs_changes()) {
            let (name, time) = (self.model.name(id), rounded_time(key.time()));
            self.spot_checks.failure =
                Some(format!("{name} failed on \"{kind}\" at time {time}: {reason}"));
        }
    }

    fn execute_twice(&mut self, event: &Event<M::Event>, undoes: bool) -> Result<(), &'static str> {
        let logs_changes = std::mem::replace(&mut self.running.effects.logs_changes, undoes);
        let outcomes = self.try_and_undo(event).and_then(|it| Ok((it, self.try_and_undo(event)?)));
        self.running.effects.logs_changes = logs_changes;
        outcomes.and_then(|(first, second)| if first == second { Ok(()) } else { Err(IMPURE) })
    }

    /// Gives a hash of all that the event did.
    fn try_and_undo(&mut self, event: &Event<M::Event>) -> Result<u64, &'static str> {
        let hash = |state: &M::State| Digest::of(state).hash;
        let (lp, key) = (&self.lps[event.envelope.to.index()], event.key());
        let (before, mut state, mut control) =
            (hash(&lp.state), lp.state.clone(), lp.control.clone());
        let effects = &mut self.running.effects;
        handle(&*self.model, lp.id, &mut control, &mut state, key, &event.payload, effects);

        let mut outcome = Digest::of(&state).word(control.random.bits());
        for sent in &effects.sent {
            outcome = outcome.value(&(sent.key(key), sent.to, &sent.payload));
        }
        outcome = outcome.value(&effects.withdrawn);
        let is_shared = hash(&lp.state) != before;
        for note in effects.notes.iter().rev() {
            match *note {
                Note::Change { slot, old } => self.model.undo(&mut state, slot, old),
                other => outcome = outcome.value(&other),
            }
        }
        let is_unreported = effects.logs_changes && hash(&state) != before;
        effects.clear();
        match (is_shared, is_unreported) {
            (true, _) => Err(SHARED),
            (_, true) => Err(UNREPORTED),
            _ => Ok(outcome.hash),
        }
    }
}

/// The model's results, unless executing the `checked_events` changes them. That finds a total that is
/// kept outside the states and that no event reads, which nothing else would show.
pub(crate) fn checked_results<M: Model>(
    model: &M,
    (states, records, period): (&[M::State], &[Record], &mut Period),
    checked_events: Vec<CheckedEvent<M>>,
) -> Result<Value, String> {
    let asked = period.clone();
    let results = || model.results_over(states, records, &mut asked.clone());
    let first = model.results_over(states, records, period)?;
    if !needs_checks::<M>() || first.is_null() || checked_events.is_empty() {
        return Ok(first);
    }
    let mut effects =
        Effects::new::<M>(model.lps() as u32, Conditions::new(0, f64::INFINITY), false);
    for CheckedEvent { lp, before: (mut control, mut state), event } in checked_events {
        handle(model, lp, &mut control, &mut state, event.key(), &event.payload, &mut effects);
        effects.clear();
    }
    let second = results()?;
    // Results that differ each time show nothing.
    match second == first || second != results()? {
        true => Ok(first),
        false => Err(LEAKING.to_owned()),
    }
}
