//! Starting a model's LPs.

use std::mem::needs_drop;

use model::limits::MAX_FIRST_EVENTS;
use model::{ControlBlock, Digest, Effects, Error, Key, Lp, Model, Result};

use super::event::{Envelope, Event, Place};
use super::execute::guarded;
use super::finish::unordered;
use super::footprint::{event_bytes, state_bytes};
use super::history::NO_ENTRY;
use super::lp::LogicalProcess;
use super::placement::Placement;
use super::rollback_check::needs_checks;
use super::shard::Shard;

fn too_many_events(lp: Lp, count: usize) -> Error {
    let reason = format!(
        "its events at the start are over the limit of 33,554,432, at LP {lp} of {count}; let each \
         event schedule the next"
    );
    Error::at("model", reason)
}

fn over_budget(budget: u64, lp: Lp, count: usize) -> Error {
    let reason = format!(
        "the model's first states and events alone pass the memory budget of {budget} bytes, at LP \
         {lp} of {count}; make the model smaller or raise the budget"
    );
    Error::at("memory_budget", reason)
}

impl<M: Model> Shard<M> {
    pub(super) fn start_lps(
        &mut self,
        placement: &Placement,
        at: usize,
        budget: u64,
    ) -> Result<(), (Lp, Error)> {
        let count = placement.lps();
        self.announced = Some(Vec::new());
        // No more than the budget allows, so that a model that is far too large is refused and not tried.
        let affordable = budget / size_of::<LogicalProcess<M::State>>() as u64 + 1;
        self.lps.reserve_exact((placement.count_on(at) as u64).min(affordable) as usize);
        let mut effects = Effects::new::<M>(count as u32, self.conditions, false);
        let (mut bytes, mut events) = (0, 0);
        for lp in placement.members(at) {
            let weight = self.start_lp(lp, &mut effects).map_err(|error| (lp, error))?;
            self.weights.extend(needs_drop::<M::State>().then_some(weight));
            bytes += weight + size_of::<LogicalProcess<M::State>>() as u64;
            events += effects.sent.len() as u64;
            if events > MAX_FIRST_EVENTS {
                return Err((lp, too_many_events(lp, count)));
            }
            for sent in effects.sent.drain(..) {
                let (key, to) = (sent.key(Key::ZERO), Place::of_lp(sent.to));
                let event =
                    Event { envelope: Envelope { key, serial: 1, to }, payload: sent.payload };
                bytes += size_of_val(&event) as u64 + event_bytes::<M>(&event);
                match key.time() < self.conditions.end_time {
                    true => self.events.push(event),
                    false => self.deferred.push(event),
                }
            }
            if bytes + self.output.bytes() > budget {
                return Err((lp, over_budget(budget, lp, count)));
            }
        }
        Ok(())
    }

    /// Leaves the LP's first events in `effects`, and gives the bytes of its state.
    fn start_lp(&mut self, id: Lp, effects: &mut Effects<M::Event>) -> Result<u64> {
        let (mut control, key) =
            (ControlBlock::new(self.conditions.seed, id), effects.first_key(id));
        let started = guarded(|| self.model.start(&mut effects.context(id, key, &mut control)));
        let state = match (effects.fault.take(), started) {
            (None, Ok(state)) => state,
            (Some(reason), _) | (_, Err(reason)) => {
                let name = self.model.name(id);
                return Err(Error::run(format!("{name} failed to start: {reason}")));
            }
        };
        // The first few stand for the rest, until the end of the run shows them all.
        if needs_checks::<M>() && id < 8 && Digest::of(&state).is_unordered {
            return Err(Error::run(unordered(&self.model.name(id))));
        }
        if effects.unusual {
            let Effects { sent, withdrawn, notes, announced, .. } = effects;
            sent.retain(|sent| !withdrawn.contains(&sent.key(key).withdrawal()));
            self.output.notes(id, key, notes);
            self.announced.get_or_insert_default().extend(announced.iter().map(|&to| [id, to]));
            effects.clear_unusual();
        }
        let bytes = state_bytes::<M>(&state);
        self.lps.push(LogicalProcess { control, id, last_entry: NO_ENTRY, executed: 0, state });
        Ok(bytes)
    }
}
