//! The start of a run's kernels, and what they leave at its end.

use std::collections::BTreeSet;
use std::sync::Arc;

use model::{
    Digest, Effects, Error, Key, Life, Lp, LpCounters, Model, Random, Result, Seconds, Vitals,
};

use super::checkpoints::Checkpoints;
use super::event::{Envelope, Event};
use super::history::{History, NO_ENTRY};
use super::outbox::Outbox;
use super::queue::Queue;
use super::suspended::Suspended;
use super::{Engine, Kernel, Output, Placement, Process, Setup, Tally, guarded, saving};

/// What a kernel leaves when a run is over.
pub struct Remains<S> {
    pub states: Vec<S>,
    pub output: Output,
    /// The sum of its LPs' digests, which no partition changes.
    pub digest: u64,
    pub overran: bool,
    /// The time of its last event.
    pub clock: f64,
    pub end_time: f64,
    pub tally: Tally,
    pub lp_counters: Vec<LpCounters>,
}

impl<M: Model> Kernel<M> {
    /// Starts every LP and gives one kernel for each processor. `holds` tells for a processor to
    /// which others its events are held back.
    pub fn start_all(
        model: &Arc<M>,
        placement: &Arc<Placement>,
        setup: Setup,
        budget: u64,
        holds: impl Fn(usize) -> Vec<bool>,
    ) -> Result<Vec<Self>> {
        let processors = placement.members.len();
        let mut kernels: Vec<Self> =
            (0..processors).map(|at| Self::empty(model, placement, setup, at, holds(at))).collect();
        let mut first_events = vec![Vec::new(); processors];
        let (mut events, mut state_bytes) = (0, 0);
        for (lp, place) in placement.places.iter().enumerate() {
            let kernel = &mut kernels[place.processor()];
            state_bytes += kernel.start_lp(lp as Lp)? as u64;
            events += kernel.effects.sent.len() as u64;
            if state_bytes + events * size_of::<Event<M::Event>>() as u64 > budget {
                let reason = format!(
                    "the model's first states and events alone pass the memory budget of {budget} \
                     bytes, at LP {lp} of {}; make the model smaller or raise the budget",
                    placement.places.len()
                );
                return Err(Error::at("memory_budget", reason));
            }
            for sent in kernel.effects.sent.drain(..) {
                kernel.last_serial = kernel.last_serial.wrapping_add(2);
                let to = placement.places[sent.to as usize];
                let envelope =
                    Envelope { key: sent.key(Key::ZERO), serial: kernel.last_serial, to };
                first_events[to.processor()].push(Event { envelope, payload: sent.payload });
            }
        }
        for (kernel, events) in kernels.iter_mut().zip(first_events) {
            kernel.queue = Queue::new(events);
            kernel.choose_saving();
        }
        Ok(kernels)
    }

    fn empty(
        model: &Arc<M>,
        placement: &Arc<Placement>,
        setup: Setup,
        processor: usize,
        holds: Vec<bool>,
    ) -> Self {
        let lps = placement.members[processor].len();
        let mut counters = LpCounters::default();
        counters.processor = processor as u32;
        Self {
            model: model.clone(),
            placement: placement.clone(),
            setup,
            processor,
            lps: Vec::with_capacity(lps),
            queue: Queue::new(Vec::new()),
            history: History::new(),
            checkpoints: Checkpoints::new(0, 1),
            suspended: Suspended::new(),
            outbox: Outbox::new(placement.members.len(), holds),
            effects: Effects::new(placement.places.len() as u32, setup.end_time, false),
            unrecorded: None,
            is_handling: false,
            forward_before_event: Seconds::ZERO,
            committed: Output::default(),
            faults: Vec::new(),
            announced: BTreeSet::new(),
            deeds: Vec::new(),
            undone_sends: Vec::new(),
            tally: Tally::default(),
            lp_counters: vec![counters; if setup.counts_per_lp { lps } else { 0 }],
            meter: saving::Meter::default(),
            clock: 0.0,
            sealed: Key::ZERO,
            last_serial: 1,
            tombstones: 0,
            tombstone_limit: 0,
        }
    }

    /// Leaves the LP's first events in `effects`, and gives the bytes that it takes.
    fn start_lp(&mut self, id: Lp) -> Result<usize> {
        let mut vitals = Vitals {
            random: Random::new(self.setup.seed, id.into()),
            digest: Digest::default().word(id.into()).hash,
            clock: 0.0,
            sends: 0,
            life: Life::Alive,
            skips_next: false,
            overran: false,
        };
        let key = Key::new(0.0, 0.0, 0, id, 0);
        let mut context = self.effects.context(id, key, &mut vitals);
        let started = guarded(|| self.model.start(&mut context));
        let state = match (self.effects.fault.take(), started) {
            (None, Ok(state)) => state,
            (Some(reason), _) | (_, Err(reason)) => {
                return Err(Error::run(format!(
                    "{} failed to start: {reason}",
                    self.model.name(id)
                )));
            }
        };
        if self.effects.unusual {
            let Effects { sent, withdrawn, notes, announced, .. } = &mut self.effects;
            sent.retain(|sent| !withdrawn.contains(&sent.key(key).withdrawal()));
            notes.iter().for_each(|&note| self.committed.note(id, key, note));
            self.announced.extend(announced.iter().map(|&lp| self.placement.processor_of(lp)));
            self.effects.clear_unusual();
        }
        let bytes = size_of::<Process<()>>() + self.meter.weigh(&state, self.lps.len());
        self.lps.push(Process { vitals, id, last_entry: NO_ENTRY, state });
        Ok(bytes)
    }

    /// Ends the run with the history before `gvt`.
    pub fn finish(mut self, gvt: Key) -> Remains<M::State> {
        self.abandon(gvt.max(self.sealed));
        self.commit(Key::NEVER);
        let digest_of =
            |lp: &Process<M::State>| Digest::resume(lp.vitals.digest).value(&lp.state).word(0);
        Remains {
            digest: self.lps.iter().fold(0, |sum, lp| sum.wrapping_add(digest_of(lp).hash)),
            overran: self.lps.iter().any(|lp| lp.vitals.overran),
            clock: self.lps.iter().map(|lp| lp.vitals.clock).fold(0.0, f64::max),
            end_time: self.effects.end_time,
            states: self.lps.into_iter().map(|lp| lp.state).collect(),
            output: self.committed,
            tally: self.tally,
            lp_counters: self.lp_counters,
        }
    }
}
