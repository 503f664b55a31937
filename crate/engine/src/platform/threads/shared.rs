//! The shared memory of a run on threads, and a reader's copy of it.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};

use crossbeam_utils::CachePadded;
use model::{Key, Seconds};

use super::mailbox::Mailbox;
use crate::platform::driver::Scaling;
use crate::reduction::{Channels, FEW_PROCESSORS, Reduction, Rounds, Signal, Slot, StateVector};
use crate::seam::link::{Gauges, Packet};
use crate::seam::tuning::Totals;

/// A step reads so many slots in turn, and as many again of those that seem to be furthest behind.
const READS: usize = 4;

pub(super) struct Shared {
    /// The reduction cell.
    pub vectors: Vec<Slot<7>>,
    /// Apart from the cell, because they are seldom read.
    gauges: Vec<Slot<8>>,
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

    pub fn set_scale(&self, scaling: &Scaling) {
        let (bits, is_tuned) = (scaling.current().unwrap_or(0.0).to_bits(), scaling.is_tuned());
        if (self.scale.0.load(Relaxed), self.scale.1.load(Relaxed)) != (bits, is_tuned) {
            self.scale.0.store(bits, Relaxed);
            self.scale.1.store(is_tuned, Relaxed);
        }
    }

    pub fn set_gauges(&self, processor: usize, gauges: Gauges) {
        self.gauges[processor].write(gauges.into());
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
    vectors: Vec<StateVector>,
    gauges: Vec<Gauges>,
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
            vectors: vec![StateVector::default(); count],
            gauges: vec![Gauges::default(); count],
            inputs: vec![0.0; count],
            sums: (0, 0),
            next_in_turn: 0,
        }
    }

    fn read(&mut self, at: usize) {
        if let Some(new) = self.shared.vectors[at].read().map(StateVector::from) {
            let old = std::mem::replace(&mut self.vectors[at], new);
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
        let count = self.vectors.len();
        if count <= FEW_PROCESSORS {
            return (0..count).for_each(|at| self.read(at));
        }
        for _ in 0..READS {
            self.next_in_turn = (self.next_in_turn + 1) % count;
            self.read(self.next_in_turn);
        }
        self.read(processor);
        for _ in 0..READS {
            let (at, seeming) = self.laggard(processor);
            self.read(at);
            if self.inputs[at] <= seeming {
                break;
            }
        }
    }

    /// As of the last look.
    pub fn reduce(&self, processor: usize, gvt: Key) -> Reduction {
        let others = self.vectors.iter().enumerate().filter(|other| other.0 != processor);
        let guarantee = match self.vectors.len() {
            ..=FEW_PROCESSORS => others.map(|other| other.1.guarantee).fold(f64::MAX, f64::min),
            _ => 0.0,
        };
        Reduction {
            signal: self.laggard(processor).1,
            gvt,
            guarantee: guarantee.max(gvt.time()),
            saved_states: self.sums.0,
            bytes: self.sums.1,
            scale: f64::from_bits(self.shared.scale.0.load(Relaxed)),
            tuned_in_real_time: self.shared.scale.1.load(Relaxed),
        }
    }

    fn refresh(&mut self) {
        for at in 0..self.vectors.len() {
            self.read(at);
            self.gauges[at] = self.shared.gauges[at].read().map_or(self.gauges[at], Gauges::from);
        }
    }

    /// Each processor's vector, gauges and signal.
    pub fn read_all(&mut self) -> Vec<(StateVector, Gauges, f64)> {
        self.refresh();
        let read = |at| (self.vectors[at], self.gauges[at], self.laggard(at).1);
        (0..self.vectors.len()).map(read).collect()
    }

    pub fn totals(&mut self, now: Seconds) -> Totals {
        self.refresh();
        Totals::of(now, self.vectors.iter().zip(&self.gauges))
    }
}
