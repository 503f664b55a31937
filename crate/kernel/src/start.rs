//! Starting a model's LPs.

use std::mem::needs_drop;
use std::sync::Arc;

use model::limits::{MAX_COUNTED_LPS, MAX_FIRST_EVENTS};
use model::{
    Collector, Conditions, ControlBlock, Digest, Effects, Error, Key, Lp, LpCounters, Model, Result,
};

use super::equality::Equality;
use super::event::{Envelope, Event, Place};
use super::execute::guarded;
use super::footprint::{event_bytes, state_bytes};
use super::history::NO_ENTRY;
use super::lp::LogicalProcess;
use super::output::Output;
use super::placement::Shard;
use super::rollback_check::needs_checks;
use super::snapshot::{Snapshot, unordered};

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

impl<M: Model> Snapshot<M> {
    /// With no LPs, and no room for their counters.
    pub(super) fn uncounted(model: Arc<M>, equality: Equality<M>, conditions: Conditions) -> Self {
        Self {
            model,
            equality,
            conditions,
            lps: Vec::new(),
            events: Vec::new(),
            deferred: Vec::new(),
            output: Output { collector: Collector::new(&conditions), ..Output::default() },
            faults: Vec::new(),
            announced: None,
            weights: Vec::new(),
            checked_events: Vec::new(),
            counters: Vec::new(),
        }
    }

    pub(super) fn empty(model: Arc<M>, equality: Equality<M>, conditions: Conditions) -> Self {
        let counted = Some(model.lps()).filter(|&count| count <= MAX_COUNTED_LPS).unwrap_or(0);
        Self {
            counters: vec![LpCounters::default(); counted],
            ..Self::uncounted(model, equality, conditions)
        }
    }

    /// LPs outside the shard start too, since their first events may be for LPs within it.
    pub(super) fn start(mut self, budget: u64, shard: Shard) -> Result<Self> {
        let count = self.model.lps();
        self.announced = Some(Vec::new());
        self.lps.reserve_exact((0..count as Lp).filter(|&lp| (shard.has)(lp)).count());
        let mut effects = Effects::new::<M>(count as u32, self.conditions, false);
        let (mut bytes, mut events) = (0, 0);
        for lp in 0..count as Lp {
            if let Some(weight) = self.start_lp(lp, (shard.has)(lp), &mut effects)? {
                self.weights.extend(needs_drop::<M::State>().then_some(weight));
                bytes += weight + size_of::<LogicalProcess<M::State>>() as u64;
            }
            events += effects.sent.len() as u64;
            if events > MAX_FIRST_EVENTS {
                return Err(too_many_events(lp, count));
            }
            for sent in effects.sent.drain(..).filter(|sent| (shard.has)(sent.to)) {
                let to = Place::new(0, sent.to as usize);
                let envelope = Envelope { key: sent.key(Key::ZERO), serial: 1, to };
                let event = Event { envelope, payload: sent.payload };
                bytes += size_of_val(&event) as u64 + event_bytes::<M>(&event);
                match event.key().time() < self.conditions.end_time {
                    true => self.events.push(event),
                    false => self.deferred.push(event),
                }
            }
            if bytes + self.output.bytes() > budget {
                return Err(over_budget(budget, lp, count));
            }
        }
        Ok(self)
    }

    /// Leaves the LP's first events in `effects`, and gives the bytes of its state if that `is_kept`.
    fn start_lp(
        &mut self,
        id: Lp,
        is_kept: bool,
        effects: &mut Effects<M::Event>,
    ) -> Result<Option<u64>> {
        let (mut control, key) =
            (ControlBlock::new(self.conditions.seed, id), Key::new(0.0, 0.0, 0, id, 0));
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
            notes.iter().filter(|_| is_kept).for_each(|&note| self.output.note(id, key, note));
            self.announced.get_or_insert_default().extend(announced.iter().map(|&to| [id, to]));
            effects.clear_unusual();
        }
        if !is_kept {
            return Ok(None);
        }
        let bytes = state_bytes::<M>(&state);
        self.lps.push(LogicalProcess { control, id, last_entry: NO_ENTRY, executed: 0, state });
        Ok(Some(bytes))
    }
}
