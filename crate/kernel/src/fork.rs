//! Going on from a snapshot that was kept, perhaps many times and under other conditions.

use std::sync::Arc;

use model::{Conditions, Digest, Effects, Key, Lp, Model, Note, Random, Result};

use super::event::{Envelope, Event, Place};
use super::kernel::Kernel;
use super::shard::Shard;

impl<M: Model> Shard<M> {
    pub(super) fn copy_for(&self, model: Arc<M>) -> Self {
        Self {
            lps: self.lps.clone(),
            events: self.events.iter().chain(&self.deferred).cloned().collect(),
            output: self.output.clone(),
            faults: self.faults.clone(),
            weights: self.weights.clone(),
            counters: self.counters.clone(),
            ..Self::new(model, self.equality, self.conditions)
        }
    }

    pub(super) fn contents_hash(&self) -> u64 {
        let states = self.lps.iter().fold(Digest::default(), |all, lp| all.value(&lp.state));
        self.events.iter().fold(states, |all, it| all.value(&(it.key(), &it.payload))).hash
    }

    pub(super) fn take_up(
        &mut self,
        conditions: Conditions,
        forked_seed: Option<u64>,
    ) -> Result<()> {
        self.conditions = conditions;
        if let Some(seed) = forked_seed {
            self.deferred
                .extend(self.events.extract_if(.., |it| it.key().time() >= conditions.end_time));
            for lp in &mut self.lps {
                // The flag only ever counts for all LPs together.
                lp.control.overran = !self.deferred.is_empty();
                if seed != conditions.seed {
                    lp.control.random = Random::new(conditions.seed, lp.control.digest);
                }
            }
            self.deferred.retain(|_| conditions.defers);
        }
        self.output.collector.go_on(&conditions, self.output.last_event)
    }
}

impl<M: Model> Kernel<M> {
    /// Sets aside what the running event has sent or withdrawn beyond the end time.
    pub(super) fn defer_sends(&mut self, cause: Key, id: Lp) {
        let Effects { sent, withdrawn, notes, conditions, .. } = &mut self.running.effects;
        let is_beyond = |key: Key| key.time() >= conditions.end_time;
        let running = &self.pending.queue.taken().payload;
        let notices = withdrawn.extract_if(.., |key| is_beyond(*key));
        let sends = sent.extract_if(.., |it| is_beyond(it.key(cause)));
        let sends = sends.map(|it| (it.key(cause), it.to, it.payload));
        for (key, to, payload) in sends.chain(notices.map(|key| (key, id, running.clone()))) {
            notes.push(Note::Deferred(self.deferred.len() as u32));
            let envelope = Envelope { key, serial: 1, to: Place::of_lp(to) };
            self.deferred.push(Event { envelope, payload });
        }
    }

    /// Those that committed events have sent.
    pub(super) fn take_deferred(&mut self) -> impl Iterator<Item = Event<M::Event>> {
        self.output.deferred.drain(..).map(|number| self.deferred[number as usize].clone())
    }
}
