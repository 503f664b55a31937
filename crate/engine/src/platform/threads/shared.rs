//! The shared memory of a run on threads, and a reader's copy of it.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};

use bytemuck::cast;
use crossbeam_utils::CachePadded;
use model::Key;

use super::mailbox::Mailbox;
use crate::comm::Packet;
use crate::sync::shared_memory_gvt::Rounds;
use crate::sync::{Channels, FEW_PROCESSORS, Reading, Reduction, Signal, Slot, StateVector};

/// A step reads so many slots in turn, and as many again of those that seem to be furthest behind.
const SLOTS_PER_STEP: usize = 4;

pub(super) struct Shared {
    /// The reduction cell.
    pub vectors: Vec<Slot<7>>,
    /// Apart from the cell, because they are seldom read.
    pub gauges: Vec<Slot<9>>,
    pub rounds: Rounds,
    pub mailboxes: Vec<Mailbox<Packet>>,
    /// s, and whether it is tuned. They only throttle and order nothing, so they are relaxed.
    scale: CachePadded<(AtomicU64, AtomicBool)>,
    signal: Signal,
    predecessors: Vec<Vec<bool>>,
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
            mailboxes: each(channels.processors),
            scale: CachePadded::default(),
            signal,
            predecessors: channels.predecessors(signal.global),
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

    /// Empties every mailbox.
    pub fn take_packets(&self) -> Vec<Packet> {
        let take = |mailbox: &Mailbox<Packet>| {
            let mut packets = Vec::new();
            mailbox.take(&mut packets);
            packets
        };
        self.mailboxes.iter().flat_map(take).collect()
    }
}

/// A reader's copy of the cell. A slot that is being written keeps its last value.
pub(super) struct View {
    pub shared: Arc<Shared>,
    /// Their signals are filled in only when all are read.
    readings: Vec<Reading>,
    /// What each vector adds to a signal.
    inputs: Vec<f64>,
    /// Saved states and bytes, summed over the vectors.
    sums: (u64, u64),
    next_in_turn: usize,
}

impl View {
    pub fn new(shared: &Arc<Shared>) -> Self {
        let count = shared.vectors.len();
        Self {
            shared: shared.clone(),
            readings: vec![Reading::default(); count],
            inputs: vec![0.0; count],
            sums: (0, 0),
            next_in_turn: 0,
        }
    }

    fn read(&mut self, at: usize) {
        if let Some(new) = self.shared.vectors[at].read().map(cast::<_, StateVector>) {
            let old = std::mem::replace(&mut self.readings[at].vector, new);
            self.sums.0 = self.sums.0 - old.saved_states + new.saved_states;
            self.sums.1 = self.sums.1 - old.bytes + new.bytes;
            self.inputs[at] = self.shared.signal.input(&new, self.shared.lookaheads[at]);
        }
    }

    /// The predecessor that is furthest behind, and so gives the signal.
    fn laggard(&self, processor: usize) -> (usize, f64) {
        let inputs = self.inputs.iter().zip(&self.shared.predecessors[processor]).enumerate();
        inputs.fold((processor, f64::INFINITY), |least, (at, (&input, &precedes))| {
            if precedes && input < least.1 { (at, input) } else { least }
        })
    }

    /// However many processors there are, it reads few of their cache lines: times mostly rise, so
    /// a stale copy soon seems furthest behind, and is read for that.
    pub fn look(&mut self, processor: usize) {
        let count = self.readings.len();
        if count <= FEW_PROCESSORS {
            return (0..count).for_each(|at| self.read(at));
        }
        for _ in 0..SLOTS_PER_STEP {
            self.next_in_turn = (self.next_in_turn + 1) % count;
            self.read(self.next_in_turn);
        }
        self.read(processor);
        for _ in 0..SLOTS_PER_STEP {
            let (at, seeming) = self.laggard(processor);
            self.read(at);
            if self.inputs[at] <= seeming {
                break;
            }
        }
    }

    /// As of the last look.
    pub fn reduce(&self, processor: usize, gvt: Key) -> Reduction {
        let few =
            self.readings.iter().enumerate().take_while(|_| self.readings.len() <= FEW_PROCESSORS);
        let bounds =
            few.map(|(at, it)| if at == processor { f64::MAX } else { it.vector.lower_bound });
        let lower_bound = bounds.reduce(f64::min).unwrap_or(0.0);
        Reduction {
            signal: self.laggard(processor).1,
            gvt,
            lower_bound: lower_bound.max(gvt.time()),
            saved_states: self.sums.0,
            bytes: self.sums.1,
            scale: f64::from_bits(self.shared.scale.0.load(Relaxed)),
            tuned_in_real_time: self.shared.scale.1.load(Relaxed),
        }
    }

    pub fn refresh(&mut self) -> &[Reading] {
        for at in 0..self.readings.len() {
            self.read(at);
            let gauges = &mut self.readings[at].gauges;
            *gauges = self.shared.gauges[at].read().map_or(*gauges, cast);
        }
        &self.readings
    }

    pub fn read_all(&mut self) -> Vec<Reading> {
        self.refresh();
        let with_signal =
            |(at, it): (usize, &Reading)| Reading { signal: self.laggard(at).1, ..*it };
        self.readings.iter().enumerate().map(with_signal).collect()
    }
}
