//! The snapshot at GVT: distributing it to kernels, and gathering it from them.

use std::any::Any;
use std::cell::Cell;
use std::mem;
use std::ops::Range;
use std::sync::Arc;

use model::warm_up::Period;
use model::{
    Conditions, Digest, Effects, IS_COMPACT, Key, Lp, LpCounters, Model, Record, Result, Seconds,
    Sharing, WarmUp,
};

use super::any_kernel::{AnyKernel, Fault};
use super::any_model::{AnySnapshot, Results, Stopped};
use super::counters::KernelCounters;
use super::equality::Equality;
use super::event::{Envelope, Event, Place};
use super::footprint::Footprint;
use super::history::{History, NO_ENTRY};
use super::kernel::{CheckedEvent, Kernel, KernelConfig, Running, SpotChecks};
use super::lp::LogicalProcess;
use super::outbox::{Outbox, unpack};
use super::output::Output;
use super::pending::Pending;
use super::placement::{Placement, Router};
use super::profile::Sampler;
use super::rollback_check::{checked_results, needs_checks};
use super::saving::Saver;
use super::withheld::Withheld;
use super::work::WorkMode;

/// So many states, and as many events, stand for all in the search for what their clones share.
const SHARING_SAMPLES: usize = 64;

/// While it is distributed, it keeps only the counters.
pub(crate) struct Snapshot<M: Model> {
    pub model: Arc<M>,
    pub equality: Equality<M>,
    pub conditions: Conditions,
    pub lps: Vec<LogicalProcess<M::State>>,
    /// Addressed as if one processor had all LPs.
    pub events: Vec<Event<M::Event>>,
    /// Those beyond the end, if they are kept for forks. Any process may have them.
    pub deferred: Vec<Event<M::Event>>,
    pub output: Output,
    pub faults: Vec<Fault>,
    /// The links that have been announced. After the start, any may have been.
    pub announced: Option<Vec<[Lp; 2]>>,
    /// What [`Footprint`] knows.
    pub weights: Vec<u64>,
    pub checked_events: Vec<CheckedEvent<M>>,
    pub counters: Vec<LpCounters>,
}

/// Splits items into shards of the given sizes, in order. The first shard stays where the items were,
/// with room for all to come back. That lowers the peak of memory, which WebAssembly never gives back.
fn split_by_shard<T>(
    mut items: Vec<T>,
    sizes: &[usize],
    mut shard_of: impl FnMut(&T) -> usize,
) -> Vec<Vec<T>> {
    if sizes.len() == 1 {
        return vec![items];
    }
    let mut shards = vec![Vec::new()];
    shards.extend(sizes[1..].iter().map(|&size| Vec::with_capacity(size.min(items.len()))));
    let shard = Cell::new(0);
    let leaves = |item: &mut T| {
        shard.set(shard_of(item));
        shard.get() != 0
    };
    items.extract_if(.., leaves).for_each(|item| shards[shard.get()].push(item));
    shards[0] = items;
    shards
}

/// Distributes one item for each LP, or none at all.
fn scatter<T>(items: Vec<T>, placement: &Placement, shards: Range<usize>) -> Vec<Vec<T>> {
    let sizes: Vec<usize> = placement.members[shards].iter().map(Vec::len).collect();
    let mut places = placement.places.iter();
    split_by_shard(items, &sizes, |_| places.next().expect("each LP has a place").processor())
}

/// The reverse, within the first shard.
fn collect<T>(mut shards: Vec<Vec<T>>, placement: &Placement) -> Vec<T> {
    let mut items = shards.remove(0);
    if shards.iter().all(Vec::is_empty) {
        return items;
    }
    shards.into_iter().for_each(|mut shard| items.append(&mut shard));
    let mut lps = placement.members.concat();
    for at in 0..items.len() {
        while lps[at] as usize != at {
            let home = lps[at] as usize;
            items.swap(at, home);
            lps.swap(at, home);
        }
    }
    items
}

// These stand apart so that they are not compiled for each model.

pub(crate) fn unordered(lp: &str) -> String {
    format!("the state of {lp} {}", Digest::UNORDERED)
}

fn sort_faults(faults: &mut [Fault]) {
    faults.sort_unstable_by_key(|fault| fault.key);
}

fn sort_records(records: &mut [Record]) {
    records.sort_by(|a, b| a.time.total_cmp(&b.time).then(a.lp.cmp(&b.lp)));
}

impl<M: Model> Snapshot<M> {
    fn distribute_events(
        &mut self,
        routers: &mut [Router],
        shards: Range<usize>,
    ) -> Vec<Vec<Event<M::Event>>> {
        let mut events = mem::take(&mut self.events);
        let placement = routers[0].placement.clone();
        let mut counts = vec![0; routers.len()];
        for Event { envelope, .. } in &mut events {
            let router = &mut routers[placement.processor_of(envelope.key.source())];
            *envelope = router.envelope(envelope.key, placement.places[envelope.to.index()]);
            counts[envelope.to.processor()] += 1;
        }
        let mut shards =
            split_by_shard(events, &counts[shards], |event| event.envelope.to.processor());
        shards[0].shrink_to_fit();
        shards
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

    /// Drops each antimessage with its event. One that a protocol had inferred finds none.
    fn annihilate(&mut self, cancelled: Vec<Envelope>, placement: &Placement) {
        let cancelled: foldhash::HashSet<Envelope> = cancelled.into_iter().collect();
        self.events.retain_mut(|Event { envelope, .. }| {
            let stands = !cancelled.contains(&envelope.positive());
            envelope.to = Place::new(0, placement.lp_at(envelope.to) as usize);
            stands
        });
    }
}

impl<M: Model> AnySnapshot for Snapshot<M> {
    fn pending(&self) -> usize {
        self.events.len()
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

    fn distribute(
        &mut self,
        placement: &Arc<Placement>,
        only: Option<usize>,
        config: KernelConfig,
        groups: &[usize],
    ) -> Vec<Box<dyn AnyKernel>> {
        let processors = placement.members.len();
        let mut routers: Vec<_> =
            (0..processors).map(|at| Router::new(placement.clone(), at)).collect();
        match self.announced.take() {
            Some(links) => (links.into_iter())
                .for_each(|[from, to]| routers[placement.processor_of(from)].announce(to)),
            None => routers.iter_mut().for_each(|router| router.announced.extend(0..processors)),
        }
        for (counters, place) in self.counters.iter_mut().zip(&placement.places) {
            counters.processor = place.processor() as u32;
        }
        let here = only.map_or(0..processors, |at| at..at + 1);
        let events = self.distribute_events(&mut routers, here.clone());
        let lps = scatter(mem::take(&mut self.lps), placement, here.clone());
        let weights = scatter(mem::take(&mut self.weights), placement, here.clone());
        let outputs =
            mem::take(&mut self.output).split(here.len(), &|lp| placement.processor_of(lp));
        let faults = mem::take(&mut self.faults);

        let shards = routers.drain(here).zip(lps).zip(events).zip(weights).zip(outputs);
        let kernels = shards.map(|((((router, lps), events), weights), output)| {
            let budget = config.memory_budget / processors as u64;
            let footprint = Footprint::new::<M::State>(lps.len(), weights, budget);
            let bytes = footprint.state_bytes();
            let saver = Saver::new(config.saving, config.work_mode, &*self.model, lps.len(), bytes);
            let all_lps = placement.places.len() as u32;
            let is_own = |fault: &&Fault| router.is_local(router.place_of(fault.lp));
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
                    effects: Effects::new::<M>(all_lps, self.conditions, saver.logs_changes()),
                },
                pending: Pending::new(events),
                history: History::new(),
                suspended: Withheld::default(),
                outbox: Outbox::new(processors, router.processor, groups),
                faults: faults.iter().filter(is_own).cloned().collect(),
                counters: KernelCounters {
                    lps: vec![[0; 3]; lps.len().min(self.counters.len())],
                    ..KernelCounters::default()
                },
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
                output,
                footprint,
            });
            if !kernel.lps.is_empty() {
                kernel.review_saving();
            }
            kernel as Box<dyn AnyKernel>
        });
        kernels.collect()
    }

    fn gather(
        &mut self,
        Stopped { kernels, in_transit, pool_cancelled }: Stopped,
    ) -> Vec<KernelCounters> {
        let (mut lps, mut weights, mut totals) = (Vec::new(), Vec::new(), Vec::new());
        let (mut cancelled, mut placement) = (Vec::new(), None);
        for (kernel, bound) in kernels {
            let mut kernel: Box<Kernel<M>> =
                (kernel as Box<dyn Any>).downcast().expect("a run has one model");
            kernel.counters.take_executions(&mut kernel.lps);
            self.abandon(&mut kernel, bound, in_transit.is_some(), &mut cancelled);
            if !IS_COMPACT {
                self.deferred.extend(kernel.take_deferred());
            }
            let mut kernel = *kernel;
            if in_transit.is_some() {
                kernel.pending.queue.empty_into(&mut self.events);
                kernel.outbox.empty_into(&mut self.events);
            }
            for (lp, [executed, undone, rollbacks]) in kernel.lps.iter().zip(&kernel.counters.lps) {
                let counters = &mut self.counters[lp.id as usize];
                counters.executed_events += executed;
                counters.rolled_back_events += undone;
                counters.rollbacks += rollbacks;
            }
            kernel.lps.iter_mut().for_each(|lp| lp.last_entry = NO_ENTRY);
            let last_event = f64::from_bits(kernel.history.last_committed);
            kernel.output.last_event = kernel.output.last_event.max(last_event);
            self.output.absorb(kernel.output);
            self.faults.extend(kernel.faults);
            if needs_checks::<M>()
                && kernel.spot_checks.checked_events.len() > self.checked_events.len()
            {
                self.checked_events = kernel.spot_checks.checked_events;
            }
            lps.push(kernel.lps);
            weights.push(kernel.footprint.into_weights());
            totals.push(kernel.counters);
            placement = Some(kernel.router.placement);
        }
        let placement = placement.expect("a run has a processor");
        (self.lps, self.weights) = (collect(lps, &placement), collect(weights, &placement));
        sort_faults(&mut self.faults);
        match in_transit {
            Some(batches) => {
                batches.into_iter().for_each(|batch| self.events.append(&mut unpack(batch)));
                let envelopes = self.events.iter().map(|event| event.envelope);
                cancelled.extend(envelopes.filter(Envelope::is_anti).map(Envelope::positive));
                pool_cancelled(&mut cancelled);
                self.annihilate(cancelled, &placement);
            }
            None => self.events.clear(),
        }
        totals
    }

    fn into_results(self: Box<Self>, is_whole: bool, fills_end_time: bool) -> Results {
        let Self { model, conditions, lps, output, counters, checked_events, .. } = *self;
        // A sum, which no partition changes.
        let (mut sum, mut first_unordered) = (0u64, None);
        for lp in &lps {
            let digest = Digest::resume(lp.control.digest).value(&lp.state).word(0);
            sum = sum.wrapping_add(digest.hash);
            first_unordered = first_unordered.or(digest.is_unordered.then_some(lp.id));
        }
        let overran = lps.iter().any(|lp| lp.control.overran);
        let reaches_end =
            is_whole && (overran || fills_end_time) && conditions.end_time.is_finite();
        let end = if reaches_end { conditions.end_time } else { output.last_event };
        let cuts = conditions
            .cuts()
            .times()
            .filter(|it| *it <= end && output.collector.cuts().contains(it));
        let mut period = Period { warm_up: conditions.warm_up, cuts: cuts.collect(), end };
        // What ends by itself has no steady state.
        if period.warm_up == WarmUp::Auto && !overran {
            period.warm_up = WarmUp::default();
        }
        let states: Vec<M::State> = lps.into_iter().map(|lp| lp.state).collect();
        let mut records = output.records;
        sort_records(&mut records);
        Results {
            digest: Digest::resume(sum).word(states.len() as u64).hash,
            overran,
            lps: counters,
            model: match first_unordered {
                Some(lp) => Err(unordered(&model.name(lp))),
                None => checked_results(&*model, (&states, &records, &mut period), checked_events),
            },
            collector: output.collector,
            period,
            notes: model.notes(&states, is_whole && !overran),
            typed: Box::new((states, records)),
        }
    }
}
