//! The shared memory of a run on threads, and readers' copies of it.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};

use bytemuck::cast;
use crossbeam_utils::CachePadded;
use model::Key;

use super::mailbox::Mailbox;
use crate::comm::Packet;
use crate::config::EpochPlan;
use crate::protocol::tuner::Totals;
use crate::sync::shared_memory_gvt::Rounds;
use crate::sync::{
    Channels, FEW_PROCESSORS, MinTree, Reading, Reduction, ReductionNetwork, Signal, Slot,
    StateVector,
};

/// A step reads so many slots in turn, and as many again of those that seem to be furthest behind.
const SLOTS_PER_STEP: usize = 4;

pub(super) struct Shared {
    /// The reduction cell.
    pub vectors: Vec<Slot<7>>,
    /// Apart from the cell, because they are seldom read.
    pub gauges: Vec<Slot<9>>,
    /// They also add up the tuner's totals.
    pub rounds: Rounds<8>,
    pub mailboxes: Vec<Mailbox<Packet>>,
    /// s, and whether it is tuned. They only throttle and order nothing, so they are relaxed.
    scale: CachePadded<(AtomicU64, AtomicBool)>,
    signal: Signal,
    lookaheads: Vec<f64>,
}

impl Shared {
    pub fn new(channels: &Channels, signal: Signal) -> Self {
        fn each<T: Default>(count: usize) -> Vec<T> {
            (0..count).map(|_| T::default()).collect()
        }
        Self {
            vectors: each(channels.processors),
            gauges: each(channels.processors),
            rounds: Rounds::new(channels.processors),
            mailboxes: (0..channels.processors)
                .map(|_| Mailbox::new(channels.processors))
                .collect(),
            scale: CachePadded::default(),
            signal,
            lookaheads: channels.least_lookaheads(),
        }
    }

    pub fn set_scale(&self, (scale, is_tuned): (f64, bool)) {
        let bits = scale.to_bits();
        if (self.scale.0.load(Relaxed), self.scale.1.load(Relaxed)) != (bits, is_tuned) {
            self.scale.0.store(bits, Relaxed);
            self.scale.1.store(is_tuned, Relaxed);
        }
    }

    pub fn totals(&self) -> Option<Totals> {
        self.rounds.result().map(|(gvt, sums)| Totals::new(gvt, sums))
    }
}

/// One processor's copy of the cell. A slot that is being written keeps its last value.
pub(super) struct View {
    pub shared: Arc<Shared>,
    own: usize,
    vectors: Vec<StateVector>,
    precedes: Vec<bool>,
    /// What each predecessor adds to the signal, with its number.
    inputs: MinTree<(f64, usize)>,
    /// Saved states and bytes, summed over the vectors.
    sums: (u64, u64),
    next_in_turn: usize,
}

impl View {
    pub fn new(shared: &Arc<Shared>, channels: &Channels, own: usize) -> Self {
        let (count, precedes) =
            (channels.processors, channels.predecessors(own, shared.signal.global));
        let mut inputs = MinTree::new(count, (f64::INFINITY, own));
        (0..count).filter(|&at| precedes[at]).for_each(|at| inputs.set(at, (0.0, at)));
        let (shared, vectors) = (shared.clone(), vec![StateVector::default(); count]);
        Self { shared, own, vectors, precedes, inputs, sums: (0, 0), next_in_turn: 0 }
    }

    fn read(&mut self, at: usize) {
        if let Some(new) = self.shared.vectors[at].read().map(cast::<_, StateVector>) {
            let old = std::mem::replace(&mut self.vectors[at], new);
            self.sums.0 = self.sums.0 - old.saved_states + new.saved_states;
            self.sums.1 = self.sums.1 - old.bytes + new.bytes;
            if self.precedes[at] {
                self.inputs
                    .set(at, (self.shared.signal.input(&new, self.shared.lookaheads[at]), at));
            }
        }
    }

    /// However many processors there are, it reads few of their cache lines: times mostly rise, so
    /// a stale copy soon seems furthest behind, and is read for that.
    pub fn look(&mut self) {
        let count = self.vectors.len();
        if count <= FEW_PROCESSORS {
            return (0..count).for_each(|at| self.read(at));
        }
        for _ in 0..SLOTS_PER_STEP {
            self.next_in_turn = (self.next_in_turn + 1) % count;
            self.read(self.next_in_turn);
        }
        self.read(self.own);
        for _ in 0..SLOTS_PER_STEP {
            let (seeming, at) = self.inputs.min();
            self.read(at);
            if self.inputs.get(at).0 <= seeming {
                break;
            }
        }
    }

    /// As of the last look. Among many, the bound on the others' work is GVT, from the tree of reports.
    pub fn reduce(&self, gvt: Key) -> Reduction {
        let few =
            self.vectors.iter().enumerate().take_while(|_| self.vectors.len() <= FEW_PROCESSORS);
        let bounds = few.map(|(at, it)| if at == self.own { f64::MAX } else { it.lower_bound });
        Reduction {
            signal: self.inputs.min().0,
            gvt,
            lower_bound: bounds.reduce(f64::min).unwrap_or(0.0).max(gvt.time()),
            in_transit: f64::INFINITY,
            saved_states: self.sums.0,
            bytes: self.sums.1,
            scale: f64::from_bits(self.shared.scale.0.load(Relaxed)),
            tuned_in_real_time: self.shared.scale.1.load(Relaxed),
        }
    }
}

/// All that the processors have published, for whoever watches the run.
pub(super) struct Overview {
    readings: Vec<Reading>,
    network: ReductionNetwork,
}

impl Overview {
    pub fn new(plan: &EpochPlan, signal: Signal) -> Self {
        let network = ReductionNetwork::new(&plan.channels, signal.global);
        Self { readings: vec![Reading::default(); plan.processors()], network }
    }

    pub fn read(&mut self, shared: &Shared) -> Vec<Reading> {
        for (at, it) in self.readings.iter_mut().enumerate() {
            it.vector = shared.vectors[at].read().map_or(it.vector, cast);
            it.gauges = shared.gauges[at].read().map_or(it.gauges, cast);
            let input = shared.signal.input(&it.vector, shared.lookaheads[at]);
            self.network.set(at, input, &mut Vec::new());
        }
        let signal = |at| self.network.signal(self.network.group_of(at));
        self.readings
            .iter()
            .enumerate()
            .map(|(at, it)| Reading { signal: signal(at), ..*it })
            .collect()
    }
}
