//! The shared memory of a run on threads, and one processor's link to it.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};
use std::time::Duration;

use crossbeam_utils::CachePadded;
use model::{Key, Random, Seconds};

use super::mailbox::Mailbox;
use crate::platform::Options;
use crate::platform::driver::Scaling;
use crate::protocol::link::{Gauges, Link, Notice, Packet};
use crate::protocol::tuning::Totals;
use crate::reduction::{
    Channels, Ledger, Participant, Reduction, Rounds, Signal, Slot, StateVector,
};

pub(super) struct Shared {
    /// The reduction cell.
    vectors: Vec<Slot<6>>,
    /// Apart from the cell, because they are seldom read.
    gauges: Vec<Slot<6>>,
    rounds: Rounds,
    mailboxes: Vec<Mailbox<Packet>>,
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
}

fn gauges_to_words(Gauges { executed, undone, rollbacks, gvt, busy, waiting }: Gauges) -> [u64; 6] {
    [executed, undone, rollbacks, gvt.to_bits(), busy.0.to_bits(), waiting.0.to_bits()]
}

fn gauges_from_words([executed, undone, rollbacks, gvt, busy, waiting]: [u64; 6]) -> Gauges {
    let [gvt, busy, waiting] = [gvt, busy, waiting].map(f64::from_bits);
    Gauges { executed, undone, rollbacks, gvt, busy: Seconds(busy), waiting: Seconds(waiting) }
}

/// A reader's copy of the cell. A slot that is being written keeps its last value.
pub(super) struct View {
    shared: Arc<Shared>,
    vectors: Vec<StateVector>,
    gauges: Vec<Gauges>,
}

impl View {
    pub fn new(shared: &Arc<Shared>) -> Self {
        let count = shared.vectors.len();
        let (vectors, gauges) =
            (vec![StateVector::default(); count], vec![Gauges::default(); count]);
        Self { shared: shared.clone(), vectors, gauges }
    }

    fn read_vectors(&mut self) {
        for (vector, slot) in self.vectors.iter_mut().zip(&self.shared.vectors) {
            *vector = slot.read().map_or(*vector, StateVector::from);
        }
    }

    fn signal(&self, processor: usize) -> f64 {
        let Shared { signal, predecessors, lookaheads, .. } = &*self.shared;
        let inputs = self.vectors.iter().zip(lookaheads).zip(&predecessors[processor]);
        let preceding = inputs.filter(|(_, precedes)| **precedes);
        preceding
            .map(|((vector, &lookahead), _)| signal.input(vector, lookahead))
            .fold(f64::INFINITY, f64::min)
    }

    /// Each processor's vector, gauges and signal.
    pub fn read_all(&mut self) -> impl Iterator<Item = (StateVector, Gauges, f64)> {
        self.read_vectors();
        for (gauges, slot) in self.gauges.iter_mut().zip(&self.shared.gauges) {
            *gauges = slot.read().map_or(*gauges, gauges_from_words);
        }
        (0..self.vectors.len()).map(|at| (self.vectors[at], self.gauges[at], self.signal(at)))
    }

    pub fn totals(&mut self, now: Seconds) -> Totals {
        self.read_all().fold(Totals { now, ..Totals::default() }, |totals, (vector, gauges, _)| {
            Totals {
                now,
                gvt: totals.gvt.max(gauges.gvt),
                committed: totals.committed + vector.committed,
                executed: totals.executed + gauges.executed,
                undone: totals.undone + gauges.undone,
                busy: totals.busy + gauges.busy,
                waiting: totals.waiting + gauges.waiting,
            }
        })
    }
}

pub(super) struct ThreadLink {
    processor: usize,
    view: View,
    /// The real time at which the run's clock read 0.
    pub origin: Seconds,
    participant: Participant,
    /// Packets taken from the mailbox, the next one last.
    arrivals: Vec<Packet>,
    has_taken: bool,
    ledger: Ledger,
    published: StateVector,
    stalls: Option<Random>,
    eager_gvt: bool,
}

impl ThreadLink {
    pub fn new(processor: usize, shared: &Arc<Shared>, options: &Options) -> Self {
        Self {
            processor,
            view: View::new(shared),
            origin: Seconds::ZERO,
            participant: Participant::new(processor),
            arrivals: Vec::new(),
            has_taken: false,
            ledger: Ledger::default(),
            published: StateVector::default(),
            stalls: options.stalls.map(|seed| Random::new(seed, processor as u64)),
            eager_gvt: options.eager_gvt,
        }
    }

    /// The soak test stalls threads where a race would hurt.
    fn maybe_stall(&mut self) {
        if let Some(random) = &mut self.stalls {
            match random.below(256) {
                0 => std::thread::sleep(Duration::from_micros(random.below(200).into())),
                1..16 => std::thread::yield_now(),
                _ => {}
            }
        }
    }
}

impl Link for ThreadLink {
    fn now(&self) -> Seconds {
        Seconds::now() - self.origin
    }

    fn charge(&mut self, _: Seconds) {}

    fn send(&mut self, to: usize, packet: Packet) {
        self.maybe_stall();
        let parcel = packet.parcel.as_ref().map(|parcel| (parcel.floor, packet.bytes() as u64));
        let ticket = self.view.shared.mailboxes[to].post(packet);
        if let Some((floor, bytes)) = parcel {
            self.ledger.sent(to, ticket, floor, bytes);
            if !self.eager_gvt {
                self.participant.sent(floor);
            }
        }
    }

    fn broadcast(&mut self, notice: Notice) {
        let from = self.processor;
        for to in (0..self.view.vectors.len()).filter(|&to| to != from) {
            self.send(to, Packet { from, parcel: None, notice: Some(notice.clone()) });
        }
    }

    fn receive(&mut self) -> Option<Packet> {
        if !self.has_taken {
            self.participant.notice(&self.view.shared.rounds);
            self.maybe_stall();
            self.view.shared.mailboxes[self.processor].take(&mut self.arrivals);
            self.arrivals.reverse();
        }
        let packet = self.arrivals.pop();
        self.has_taken = packet.is_some();
        packet
    }

    fn undelivered(&mut self) -> &Ledger {
        self.ledger.acknowledge(|to| self.view.shared.mailboxes[to].taken());
        &self.ledger
    }

    fn publish(&mut self, mut vector: StateVector, floor: Key, gauges: Gauges) {
        self.maybe_stall();
        vector.unreceived = vector.unreceived.min(self.ledger.floor().time());
        vector.bytes += self.ledger.bytes;
        let shared = &self.view.shared;
        // A waiting processor must not keep pulling the line away from those who read it.
        if vector != self.published {
            shared.vectors[self.processor].write((&vector).into());
            self.published = vector;
        }
        shared.gauges[self.processor].write(gauges_to_words(gauges));
        self.participant.report(&shared.rounds, floor);
    }

    fn reduce(&mut self) -> Reduction {
        self.view.read_vectors();
        let vectors = self.view.vectors.iter();
        Reduction {
            signal: self.view.signal(self.processor),
            gvt: self.participant.gvt(),
            saved_states: vectors.clone().map(|vector| vector.saved_states).sum(),
            bytes: vectors.map(|vector| vector.bytes).sum(),
            scale: f64::from_bits(self.view.shared.scale.0.load(Relaxed)),
            tuned_in_real_time: self.view.shared.scale.1.load(Relaxed),
        }
    }
}
