//! The cut at GVT: dealing it out to kernels, and gathering it from them.

use std::any::Any;
use std::cell::Cell;
use std::mem;
use std::ops::Range;
use std::sync::Arc;

use model::{Digest, Effects, Key, Lp, LpCounters, Model, Record, Seconds};

use super::any_kernel::{AnyKernel, Fault, Tally};
use super::any_model::{AnyCut, Results, Stopped};
use super::event::{Envelope, Event, Place};
use super::footprint::Footprint;
use super::history::{History, NO_ENTRY};
use super::kernel::{Accounts, Kernel, LogicalProcess, Running, Setup};
use super::outbox::{Outbox, unpack};
use super::output::Output;
use super::pending::Pending;
use super::placement::{Placement, Router};
use super::profile::Sampler;
use super::saving::Saver;
use super::suspended::Suspended;
use super::work::Pace;

/// While it is dealt out, it keeps only the counters.
pub(crate) struct Cut<M: Model> {
    pub model: Arc<M>,
    pub end_time: f64,
    pub lps: Vec<LogicalProcess<M::State>>,
    /// Addressed as if one processor had all LPs.
    pub events: Vec<Event<M::Event>>,
    pub output: Output,
    pub faults: Vec<Fault>,
    /// The links that have been announced. After the start, any may have been.
    pub announced: Option<Vec<[Lp; 2]>>,
    /// What [`Footprint`] knows.
    pub weights: Vec<u64>,
    pub payload_bytes: u64,
    pub counters: Vec<LpCounters>,
}

/// Deals items into hands of the given sizes, in order. The first hand stays where the items were,
/// with room for all to come back. That lowers the peak of memory, which WebAssembly never gives back.
fn deal_hands<T>(
    mut items: Vec<T>,
    sizes: &[usize],
    mut hand_of: impl FnMut(&T) -> usize,
) -> Vec<Vec<T>> {
    if sizes.len() == 1 {
        return vec![items];
    }
    let mut hands = vec![Vec::new()];
    hands.extend(sizes[1..].iter().map(|&size| Vec::with_capacity(size.min(items.len()))));
    let hand = Cell::new(0);
    let leaves = |item: &mut T| {
        hand.set(hand_of(item));
        hand.get() != 0
    };
    items.extract_if(.., leaves).for_each(|item| hands[hand.get()].push(item));
    hands[0] = items;
    hands
}

/// Deals out one item for each LP, or none at all.
fn scatter<T>(items: Vec<T>, placement: &Placement, hands: Range<usize>) -> Vec<Vec<T>> {
    let sizes: Vec<usize> = placement.members[hands].iter().map(Vec::len).collect();
    let mut places = placement.places.iter();
    deal_hands(items, &sizes, |_| places.next().expect("each LP has a place").processor())
}

/// The reverse, within the first hand.
fn collect<T>(mut hands: Vec<Vec<T>>, placement: &Placement) -> Vec<T> {
    let mut items = hands.remove(0);
    if hands.iter().all(Vec::is_empty) {
        return items;
    }
    hands.into_iter().for_each(|mut hand| items.append(&mut hand));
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

// These two stand apart so that they are not compiled for each model.

fn sort_faults(faults: &mut [Fault]) {
    faults.sort_unstable_by_key(|fault| fault.key);
}

fn sort_records(records: &mut [Record]) {
    records.sort_by(|a, b| a.time.total_cmp(&b.time).then(a.lp.cmp(&b.lp)));
}

impl<M: Model> Cut<M> {
    fn deal_events(
        &mut self,
        routers: &mut [Router],
        hands: Range<usize>,
    ) -> Vec<Vec<Event<M::Event>>> {
        let mut events = mem::take(&mut self.events);
        let placement = routers[0].placement.clone();
        let mut counts = vec![0; routers.len()];
        for Event { envelope, .. } in &mut events {
            let router = &mut routers[placement.processor_of(envelope.key.source())];
            *envelope = router.envelope(envelope.key, placement.places[envelope.to.index()]);
            counts[envelope.to.processor()] += 1;
        }
        let mut hands = deal_hands(events, &counts[hands], |event| event.envelope.to.processor());
        hands[0].shrink_to_fit();
        hands
    }

    /// Undoes what is not committed, keeps the events, and adds what they sent to `cancelled`.
    fn abandon(
        &mut self,
        kernel: &mut Kernel<M>,
        bound: Key,
        goes_on: bool,
        cancelled: &mut Vec<Envelope>,
    ) {
        kernel.setup.pace = Pace::Skipping;
        let key = bound.max(kernel.history.sealed);
        let beyond = kernel.history.live().filter(|entry| entry.envelope.key >= key);
        let places: Vec<Place> = beyond.map(|entry| entry.envelope.to).collect();
        for to in places {
            let undone = kernel.unwind(Envelope { key, serial: 0, to }, &mut |_, event, sends| {
                self.events.push(event);
                cancelled.extend(sends.iter().map(|send| send.0));
            });
            match goes_on {
                true => kernel.accounts.count_rollback(to.index(), undone),
                false => kernel.accounts.discount(to.index(), undone),
            }
        }
        cancelled.append(&mut kernel.suspended.envelopes());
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

impl<M: Model> AnyCut for Cut<M> {
    fn pending(&self) -> usize {
        self.events.len()
    }

    fn next_time(&self) -> f64 {
        self.events.iter().map(|event| event.key().time()).fold(f64::INFINITY, f64::min)
    }

    fn deal(
        &mut self,
        placement: &Arc<Placement>,
        only: Option<usize>,
        setup: Setup,
        holds: &dyn Fn(usize) -> Vec<bool>,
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
        let events = self.deal_events(&mut routers, here.clone());
        let lps = scatter(mem::take(&mut self.lps), placement, here.clone());
        let weights = scatter(mem::take(&mut self.weights), placement, here.clone());
        let outputs =
            mem::take(&mut self.output).split(here.len(), &|lp| placement.processor_of(lp));
        let faults = mem::take(&mut self.faults);

        let hands = routers.drain(here).zip(lps).zip(events).zip(weights).zip(outputs);
        let kernels = hands.map(|((((router, lps), events), weights), output)| {
            let footprint = Footprint::new::<M::State>(lps.len(), weights, self.payload_bytes);
            let bytes = footprint.state_bytes();
            let saver = Saver::new(setup.saving, setup.pace, &*self.model, lps.len(), bytes);
            let all_lps = placement.places.len() as u32;
            let is_own = |fault: &&Fault| router.is_local(router.place_of(fault.lp));
            let mut kernel = Box::new(Kernel {
                model: self.model.clone(),
                setup,
                running: Running {
                    unrecorded: None,
                    clock: lps.iter().map(|lp| lp.control.clock).fold(0.0, f64::max),
                    index: 0,
                    is_handling: false,
                    spare_payload: None,
                    forward_before: Seconds::ZERO,
                    effects: Effects::new(all_lps, self.end_time, saver.logs_changes()),
                },
                pending: Pending::new(events),
                history: History::new(),
                suspended: Suspended::default(),
                outbox: Outbox::new(processors, holds(router.processor)),
                faults: faults.iter().filter(is_own).cloned().collect(),
                accounts: Accounts::new(lps.len().min(self.counters.len())),
                sampler: Sampler::new(lps.len()),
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

    fn gather(&mut self, Stopped { kernels, in_transit, pool_cancelled }: Stopped) -> Vec<Tally> {
        let (mut lps, mut weights, mut tallies) = (Vec::new(), Vec::new(), Vec::new());
        let (mut cancelled, mut placement) = (Vec::new(), None);
        self.payload_bytes = 0;
        for (kernel, bound) in kernels {
            let mut kernel: Box<Kernel<M>> =
                (kernel as Box<dyn Any>).downcast().expect("a run has one model");
            kernel.accounts.take_executions(&mut kernel.lps);
            self.abandon(&mut kernel, bound, in_transit.is_some(), &mut cancelled);
            let mut kernel = *kernel;
            if in_transit.is_some() {
                self.events.append(&mut kernel.pending.queue.into_events());
                kernel.outbox.empty_into(&mut self.events);
            }
            for (lp, [executed, undone, rollbacks]) in kernel.lps.iter().zip(kernel.accounts.lps) {
                let counters = &mut self.counters[lp.id as usize];
                counters.executed_events += executed;
                counters.rolled_back_events += undone;
                counters.rollbacks += rollbacks;
            }
            kernel.lps.iter_mut().for_each(|lp| lp.last_entry = NO_ENTRY);
            self.output.absorb(kernel.output);
            self.faults.extend(kernel.faults);
            self.payload_bytes = self.payload_bytes.max(kernel.footprint.payload_bytes());
            lps.push(kernel.lps);
            weights.push(kernel.footprint.into_weights());
            tallies.push(kernel.accounts.tally);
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
        tallies
    }

    fn into_results(self: Box<Self>, is_whole: bool) -> Results {
        let Self { model, end_time, lps, output, counters, .. } = *self;
        let digest_of = |lp: &LogicalProcess<M::State>| {
            Digest::resume(lp.control.digest).value(&lp.state).word(0).hash
        };
        // A sum, which no partition changes.
        let sum = lps.iter().map(digest_of).fold(0, u64::wrapping_add);
        let overran = lps.iter().any(|lp| lp.control.overran);
        let discarded = if is_whole { output.last_discarded } else { 0.0 };
        let clock = lps.iter().map(|lp| lp.control.clock).fold(discarded, f64::max);
        let states: Vec<M::State> = lps.into_iter().map(|lp| lp.state).collect();
        let mut records = output.records;
        sort_records(&mut records);
        Results {
            digest: Digest::resume(sum).word(states.len() as u64).hash,
            overran,
            lps: counters,
            model: model.try_results(
                &states,
                &records,
                if is_whole && overran { end_time } else { clock },
            ),
            collector: output.collector,
            clock,
            notes: model.notes(&states, is_whole && !overran),
            typed: Box::new((states, records)),
        }
    }
}
