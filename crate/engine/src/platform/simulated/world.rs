//! The simulated machine, as the link of whichever processor is acting.

use std::collections::BTreeMap;

use model::{Key, Seconds};

use super::agenda::Agenda;
use super::machine::CostTable;
use super::wire::Wire;
use crate::reduction::{Channels, Ledger, MinTree, Reduction, Signal, StateVector};
use crate::seam::link::{Gauges, Link, Notice, Packet};
use crate::seam::tuning::Totals;

/// What the machine holds for one processor.
#[derive(Default)]
struct Node {
    /// By arrival and then by ticket.
    inbox: BTreeMap<(u64, u64), Packet>,
    ledger: Ledger,
    vector: StateVector,
    floor: Key,
    gauges: Gauges,
    lookahead: f64,
}

pub(super) struct World {
    pub agenda: Agenda,
    /// The processor that is acting, and its clock, which runs ahead as it is charged.
    pub acting: usize,
    pub clock: Seconds,
    nodes: Vec<Node>,
    wire: Wire,
    costs: CostTable,
    signal: Signal,
    /// The simulated reduction network sees all processors and messages at one instant, so their
    /// minimum is GVT.
    floors: MinTree<Key>,
    tickets: u64,
    pub totals: Totals,
    saved_states: u64,
    bytes: u64,
    eager_gvt: bool,
}

impl World {
    pub fn new(
        agenda: Agenda,
        wire: Wire,
        costs: CostTable,
        channels: &Channels,
        signal: Signal,
        eager_gvt: bool,
    ) -> Self {
        let lookaheads = if signal.lookahead {
            channels.least_lookaheads()
        } else {
            vec![0.0; channels.processors]
        };
        Self {
            agenda,
            acting: 0,
            clock: Seconds::ZERO,
            nodes: lookaheads
                .into_iter()
                .map(|lookahead| Node { lookahead, ..Node::default() })
                .collect(),
            wire,
            costs,
            signal,
            floors: MinTree::new(channels.processors, Key::ZERO),
            tickets: 0,
            totals: Totals::default(),
            saved_states: 0,
            bytes: 0,
            eager_gvt,
        }
    }

    pub fn next_arrival(&self) -> Seconds {
        let first = self.nodes[self.acting].inbox.first_key_value();
        first.map_or(Seconds::FOREVER, |((arrival, _), _)| Seconds(f64::from_bits(*arrival)))
    }

    pub fn into_packets(self) -> Vec<Packet> {
        self.nodes.into_iter().flat_map(|node| node.inbox.into_values()).collect()
    }

    pub fn gvt(&self) -> Key {
        self.floors.min()
    }

    pub fn signal_of(&self, processor: usize) -> f64 {
        self.agenda.network.signal(self.agenda.network.group_of(processor))
    }

    /// Each processor's vector, gauges and signal.
    pub fn read_all(&self) -> impl Iterator<Item = (StateVector, Gauges, f64)> {
        let read = |(at, node): (usize, &Node)| {
            (node.vector_with_sends(), node.gauges, self.signal_of(at))
        };
        self.nodes.iter().enumerate().map(read)
    }

    /// Keeps the reduction up to date on a processor's behalf, as the paper's auxiliary ones do.
    fn reduce_node(&mut self, processor: usize) {
        let node = &self.nodes[processor];
        let mut in_transit = node.ledger.floor();
        if self.eager_gvt {
            let others = node.ledger.floors().map(|lane| lane.1).filter(|&key| key > in_transit);
            in_transit = others.fold(Key::NEVER, Key::min);
        }
        self.floors.set(processor, node.floor.min(in_transit));
        self.agenda
            .set_input(processor, self.signal.input(&node.vector_with_sends(), node.lookahead));
    }

    fn post(&mut self, to: usize, arrival: Seconds, packet: Packet) {
        self.tickets += 1;
        self.nodes[to].inbox.insert((arrival.0.to_bits(), self.tickets), packet);
        self.agenda.packet_due(to, arrival);
    }
}

impl Node {
    fn vector_with_sends(&self) -> StateVector {
        let unreceived = self.vector.unreceived.min(self.ledger.floor().time());
        StateVector { unreceived, bytes: self.vector.bytes + self.ledger.bytes, ..self.vector }
    }
}

impl Link for World {
    fn now(&self) -> Seconds {
        self.clock
    }

    fn charge(&mut self, seconds: Seconds) {
        self.clock += seconds;
    }

    fn send(&mut self, to: usize, packet: Packet) {
        let (from, messages, bytes) = (self.acting, packet.messages(), packet.bytes());
        let antimessages = packet.parcel.as_ref().map_or(0.0, |parcel| parcel.antimessages.into());
        self.charge(Seconds(
            (messages as f64 - antimessages) * self.costs.send
                + antimessages * self.costs.antimessage,
        ));
        let arrival = self.wire.deliver(from, to, self.clock, messages, bytes);
        self.clock = self.clock.max(self.wire.sender_free(from, arrival));
        if let Some(parcel) = &packet.parcel {
            self.nodes[from].ledger.sent(to, self.tickets + 1, parcel.floor, bytes as u64);
            self.bytes += bytes as u64;
        }
        self.post(to, arrival, packet);
    }

    fn broadcast(&mut self, notice: Notice) {
        let from = self.acting;
        let packet = || Packet::notice(from, notice.clone());
        self.charge(Seconds(self.costs.send));
        let arrival = self.wire.transmit(from, from, self.clock, 1, packet().bytes());
        self.clock = self.clock.max(self.wire.sender_free(from, arrival));
        for to in 0..self.nodes.len() {
            if to != from && !self.wire.drops() {
                self.post(to, arrival, packet());
            }
        }
    }

    fn receive(&mut self) -> Option<Packet> {
        // What arrives while these are being received waits for the next step.
        let (here, now) = (self.acting, self.agenda.now.0.to_bits());
        let first = self.nodes[here].inbox.first_entry().filter(|first| first.key().0 <= now)?;
        let ((_, ticket), packet) = first.remove_entry();
        self.charge(Seconds(self.costs.receive * packet.messages() as f64));
        if let Some(parcel) = &packet.parcel {
            // The receiver answers for the parcel before the sender stops doing so.
            let node = &mut self.nodes[here];
            node.floor = node.floor.min(parcel.floor);
            node.vector.next = node.vector.next.min(parcel.floor.time());
            node.vector.clock = node.vector.clock.min(parcel.floor.time());
            self.reduce_node(here);
            self.nodes[packet.from].ledger.acknowledge(here, ticket + 1);
            self.bytes -= packet.bytes() as u64;
            self.reduce_node(packet.from);
            self.agenda.parcel_received(packet.from);
        }
        Some(packet)
    }

    fn undelivered(&mut self) -> &Ledger {
        &self.nodes[self.acting].ledger
    }

    fn publish(&mut self, vector: StateVector, floor: Key, gauges: Gauges) {
        let (node, totals) = (&mut self.nodes[self.acting], &mut self.totals);
        totals.committed = totals.committed + vector.committed - node.vector.committed;
        totals.executed += gauges.executed - node.gauges.executed;
        totals.undone += gauges.undone - node.gauges.undone;
        totals.waiting += gauges.waiting - node.gauges.waiting;
        totals.busy += gauges.busy - node.gauges.busy;
        totals.gvt = totals.gvt.max(gauges.gvt);
        self.saved_states = self.saved_states + vector.saved_states - node.vector.saved_states;
        self.bytes = self.bytes + vector.bytes - node.vector.bytes;
        (node.vector, node.floor, node.gauges) = (vector, floor, gauges);
        self.reduce_node(self.acting);
    }

    fn reduce(&mut self) -> Reduction {
        Reduction {
            signal: self.signal_of(self.acting),
            gvt: self.gvt(),
            guarantee: self.gvt().time(),
            saved_states: self.saved_states,
            bytes: self.bytes,
            scale: self.agenda.scale(),
            tuned_in_real_time: false,
        }
    }
}
