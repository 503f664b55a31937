//! One processor's share of the snapshot at GVT: making its kernel, and taking that back.

use std::any::Any;
use std::mem;
use std::sync::Arc;

use model::limits::MAX_COUNTED_LPS;
use model::{
    Collector, Conditions, Effects, Error, IS_COMPACT, Key, Lp, LpCounters, Model, Result, Seconds,
    Sharing,
};

use super::any_kernel::{AnyKernel, Fault};
use super::any_model::{AnyShard, Parts};
use super::counters::KernelCounters;
use super::equality::Equality;
use super::event::{AnyEvents, Envelope, Event, Place};
use super::footprint::Footprint;
use super::history::{History, NO_ENTRY};
use super::kernel::{CheckedEvent, Kernel, KernelConfig, Running, SpotChecks};
use super::lp::LogicalProcess;
use super::outbox::{Outbox, unpack};
use super::output::Output;
use super::pending::Pending;
use super::placement::{Placement, Router};
use super::profile::Sampler;
use super::results::{Ending, Results};
use super::rollback_check::needs_checks;
use super::saving::Saver;
use super::withheld::Withheld;
use super::work::WorkMode;

/// So many states, and as many events, stand for all in the search for what their clones share.
const SHARING_SAMPLES: usize = 64;

/// While its kernel runs, it keeps only the counters and what is deferred.
pub(crate) struct Shard<M: Model> {
    pub model: Arc<M>,
    pub equality: Equality<M>,
    pub conditions: Conditions,
    pub lps: Vec<LogicalProcess<M::State>>,
    /// Addressed by the numbers of their LPs.
    pub events: Vec<Event<M::Event>>,
    /// Those beyond the end, if they are kept for forks. Any shard may have them.
    pub deferred: Vec<Event<M::Event>>,
    pub output: Output,
    pub faults: Vec<Fault>,
    /// The links that its LPs have announced. After the start, any may have been.
    pub announced: Option<Vec<[Lp; 2]>>,
    /// What [`Footprint`] knows.
    pub weights: Vec<u64>,
    pub checked_events: Vec<CheckedEvent<M>>,
    /// Of all LPs, or of none.
    pub counters: Vec<LpCounters>,
}

/// Adds to an LP's executions, undone executions and rollbacks, unless there are too many LPs for that.
pub(super) fn add_counts(all: &mut Vec<LpCounters>, lps: usize, lp: Lp, counts: [u64; 3]) {
    if lps <= MAX_COUNTED_LPS {
        all.resize_with(lps, LpCounters::default);
        let own = &mut all[lp as usize];
        own.executed_events += counts[0];
        own.rolled_back_events += counts[1];
        own.rollbacks += counts[2];
    }
}

impl<M: Model> Shard<M> {
    pub(super) fn new(model: Arc<M>, equality: Equality<M>, conditions: Conditions) -> Self {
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

    /// Undoes what is not committed, keeps the events, and adds what they sent to `cancelled`.
    fn abandon(
        &mut self,
        kernel: &mut Kernel<M>,
        bound: Key,
        goes_on: bool,
        cancelled: &mut Vec<Envelope>,
    ) {
        kernel.config.work_mode = WorkMode::Skipping;
        let key = bound.max(kernel.history.commit_horizon);
        let beyond = kernel.history.live().filter(|entry| entry.envelope.key >= key);
        let places: Vec<Place> = beyond.map(|entry| entry.envelope.to).collect();
        for to in places {
            let undone = kernel.unwind(Envelope { key, serial: 0, to }, &mut |_, event, sends| {
                self.events.push(event);
                cancelled.extend(sends.iter().map(|send| send.0));
            });
            match goes_on {
                true => kernel.counters.count_rollback(to.index(), undone),
                false => kernel.counters.discount(to.index(), undone),
            }
        }
        cancelled.extend(kernel.suspended.envelopes());
        kernel.commit_tail(Key::NEVER);
    }
}

impl<M: Model> AnyShard for Shard<M> {
    fn start(&mut self, placement: &Placement, at: usize, budget: u64) -> Result<(), (Lp, Error)> {
        self.start_lps(placement, at, budget)
    }

    fn sizes(&self) -> [usize; 2] {
        [self.lps.len(), self.events.len()]
    }

    fn next_time(&self) -> f64 {
        self.events.iter().map(|event| event.key().time()).fold(f64::INFINITY, f64::min)
    }

    fn hash(&self) -> u64 {
        if IS_COMPACT { 0 } else { self.contents_hash() }
    }

    fn go_on(&mut self, conditions: Conditions, forked_seed: Option<u64>) -> Result<()> {
        if IS_COMPACT { Ok(()) } else { self.take_up(conditions, forked_seed) }
    }

    fn sharing(&self) -> Option<Sharing> {
        if !needs_checks::<M>() {
            return None;
        }
        let stride = |count: usize| count.div_ceil(SHARING_SAMPLES).max(1);
        let states =
            self.lps.iter().step_by(stride(self.lps.len())).map(|it| Sharing::of(&it.state));
        let events = self.events.iter().step_by(stride(self.events.len()));
        let found = states.chain(events.map(|it| Sharing::of(&it.payload))).flatten();
        let is_certain = |sharing: &Sharing| matches!(sharing, Sharing::Certain(_));
        found.filter(|it| is_certain(it) || !self.equality.is_offered).max_by_key(is_certain)
    }

    fn sibling(&self) -> Box<dyn AnyShard> {
        Box::new(self.empty())
    }

    fn divide(&mut self, placement: &Placement, own: usize, time: f64) -> Parts {
        self.take_parts(placement, own, time)
    }

    fn absorb(&mut self, part: Box<dyn AnyShard>) {
        self.add_part(*(part as Box<dyn Any>).downcast().expect("a run has one model"));
    }

    fn arrange(&mut self, placement: &Placement, at: usize) -> bool {
        self.sort_lps(placement, at)
    }

    fn make_kernel(
        &mut self,
        placement: &Arc<Placement>,
        at: usize,
        config: KernelConfig,
        groups: &[usize],
    ) -> Box<dyn AnyKernel> {
        let (processors, mut router) = (placement.processors(), Router::new(placement.clone(), at));
        match self.announced.take() {
            Some(links) => links.into_iter().for_each(|[_, to]| router.announce(to)),
            None => router.announced.extend(0..processors),
        }
        let (lps, mut events) = (mem::take(&mut self.lps), mem::take(&mut self.events));
        (0..).zip(&mut events).for_each(|(number, it)| router.inherit(&mut it.envelope, number));
        events.shrink_to_fit();
        let budget = config.memory_budget / processors as u64;
        let footprint = Footprint::new::<M::State>(lps.len(), mem::take(&mut self.weights), budget);
        let bytes = footprint.state_bytes();
        let saver = Saver::new(config.saving, config.work_mode, &*self.model, lps.len(), bytes);
        let counted = if placement.lps() <= MAX_COUNTED_LPS { lps.len() } else { 0 };
        let mut kernel = Box::new(Kernel {
            model: self.model.clone(),
            equality: if config.trusts_hashes { Equality::BY_HASH } else { self.equality },
            config,
            running: Running {
                unrecorded: None,
                clock: lps.iter().map(|lp| lp.control.clock).fold(0.0, f64::max),
                index: 0,
                is_handling: false,
                undone_sends: Vec::new(),
                forward_before: Seconds::ZERO,
                effects: Effects::new::<M>(
                    placement.lps() as u32,
                    self.conditions,
                    saver.logs_changes(),
                ),
            },
            pending: Pending::new(events),
            history: History::new(),
            suspended: Withheld::default(),
            outbox: Outbox::new(processors, at, groups),
            faults: mem::take(&mut self.faults),
            counters: KernelCounters { lps: vec![[0; 3]; counted], ..KernelCounters::default() },
            actions: Vec::new(),
            deferred: Vec::new(),
            sampler: Sampler::new(lps.len()),
            spot_checks: SpotChecks {
                due: if saver.may_roll_back() && processors > 1 { 0 } else { u64::MAX },
                checked_events: Vec::new(),
                failure: None,
            },
            lps,
            saver,
            router,
            output: mem::take(&mut self.output),
            footprint,
        });
        if !kernel.lps.is_empty() {
            kernel.review_saving();
        }
        kernel
    }

    fn take_back(
        &mut self,
        kernel: Box<dyn AnyKernel>,
        bound: Key,
        in_transit: Option<Vec<Box<dyn AnyEvents>>>,
    ) -> (KernelCounters, Vec<Envelope>) {
        let mut kernel: Box<Kernel<M>> =
            (kernel as Box<dyn Any>).downcast().expect("a run has one model");
        let mut cancelled = Vec::new();
        kernel.counters.take_executions(&mut kernel.lps);
        self.abandon(&mut kernel, bound, in_transit.is_some(), &mut cancelled);
        if !IS_COMPACT {
            self.deferred.extend(kernel.take_deferred());
        }
        let mut kernel = *kernel;
        if let Some(batches) = in_transit {
            kernel.outbox.empty_into(&mut self.events);
            batches.into_iter().for_each(|batch| self.events.append(&mut unpack(batch)));
            kernel.pending.queue.empty_into(&mut self.events);
            let envelopes = self.events.iter().map(|event| event.envelope);
            cancelled.extend(envelopes.filter(Envelope::is_anti).map(Envelope::positive));
        } else {
            self.events.clear();
        }
        kernel.lps.iter_mut().for_each(|lp| lp.last_entry = NO_ENTRY);
        let last_event = f64::from_bits(kernel.history.last_committed);
        kernel.output.last_event = kernel.output.last_event.max(last_event);
        if needs_checks::<M>() {
            self.keep_the_most_checked(kernel.spot_checks.checked_events);
        }
        (self.lps, self.weights) = (kernel.lps, kernel.footprint.into_weights());
        (self.output, self.faults) = (kernel.output, kernel.faults);
        (kernel.counters, cancelled)
    }

    fn annihilate(&mut self, cancelled: Vec<Envelope>, placement: &Placement, own: usize) {
        let cancelled: foldhash::HashSet<Envelope> = cancelled.into_iter().collect();
        self.events.retain_mut(|Event { envelope, .. }| {
            let (stands, to) = (!cancelled.contains(&envelope.positive()), envelope.to);
            let lp =
                if to.processor() == own { self.lps[to.index()].id } else { placement.lp_at(to) };
            envelope.to = Place::of_lp(lp);
            stands
        });
    }

    fn count(&mut self, counters: &KernelCounters, placement: &Placement, at: usize) {
        for (lp, &counts) in placement.members(at).zip(&counters.lps) {
            add_counts(&mut self.counters, placement.lps(), lp, counts);
        }
    }

    fn ending(&self) -> Ending {
        self.sum_up()
    }

    fn forget_lps(&mut self) {
        (self.lps, self.weights) = Default::default();
    }

    fn into_results(self: Box<Self>, all: Ending, is_whole: bool, fills_end_time: bool) -> Results {
        self.results(all, is_whole, fills_end_time)
    }
}
