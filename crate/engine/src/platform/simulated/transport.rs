//! The simulated machine, as the transport of whichever processor is acting.

use std::collections::BTreeMap;

use model::{Key, Seconds};

use super::action_queue::{ActionQueue, Report};
use super::machine::{CostTable, NetworkTable};
use super::network::SimulatedNetwork;
use crate::comm::{Packet, SharedMessage, Transport};
use crate::config::{EpochPlan, Fault};
use crate::protocol::tuner::Totals;
use crate::sync::{Gauges, Reading, Reduction, ReductionNetwork, Signal, StateVector, Undelivered};

/// What the machine holds for one processor.
#[derive(Default)]
struct Node {
    /// By arrival and then by ticket.
    inbox: BTreeMap<(u64, u64), Packet>,
    undelivered: Undelivered,
    vector: StateVector,
    floor: Key,
    gauges: Gauges,
    lookahead: f64,
}

pub(super) struct SimulatedTransport {
    pub actions: ActionQueue,
    /// The processor that is acting, and its clock, which runs ahead as it is charged.
    pub acting: usize,
    pub clock: Seconds,
    nodes: Vec<Node>,
    network: SimulatedNetwork,
    costs: CostTable,
    signal: Signal,
    tickets: u64,
    pub totals: Totals,
    saved_states: u64,
    bytes: u64,
    eager_gvt: bool,
}

impl SimulatedTransport {
    pub fn new(plan: &EpochPlan, signal: Signal, costs: CostTable, network: NetworkTable) -> Self {
        let (channels, count) = (&plan.channels, plan.processors());
        let lookaheads =
            if signal.lookahead { channels.least_lookaheads() } else { vec![0.0; count] };
        let node = |lookahead| Node { lookahead, ..Node::default() };
        Self {
            actions: ActionQueue::new(count, ReductionNetwork::new(channels, signal.global)),
            acting: 0,
            clock: Seconds::ZERO,
            nodes: lookaheads.into_iter().map(node).collect(),
            network: SimulatedNetwork::new(&costs, network, count, plan.config.conditions.seed),
            costs,
            signal,
            tickets: 0,
            totals: Totals::default(),
            saved_states: 0,
            bytes: 0,
            eager_gvt: plan.config.has(Fault::EagerGvt),
        }
    }

    pub fn next_arrival(&self) -> Seconds {
        let first = self.nodes[self.acting].inbox.first_key_value();
        first.map_or(Seconds::FOREVER, |((arrival, _), _)| Seconds(f64::from_bits(*arrival)))
    }

    pub fn into_packets(self) -> Vec<Packet> {
        self.nodes.into_iter().flat_map(|node| node.inbox.into_values()).collect()
    }

    pub fn signal_of(&self, processor: usize) -> f64 {
        self.actions.network.signal(self.actions.network.group_of(processor))
    }

    pub fn read_all(&self) -> impl Iterator<Item = Reading> {
        let read = |(at, it): (usize, &Node)| Reading {
            processor: at as u64,
            vector: it.vector.including(&it.undelivered),
            gauges: it.gauges,
            signal: self.signal_of(at),
        };
        self.nodes.iter().enumerate().map(read)
    }

    /// Keeps the reduction up to date on a processor's behalf, as the paper's auxiliary ones do.
    fn reduce_node(&mut self, processor: usize) {
        let node = &self.nodes[processor];
        let mut in_transit = node.undelivered.floor();
        if self.eager_gvt {
            let others = node.undelivered.floors().map(|it| it.1).filter(|&key| key > in_transit);
            in_transit = others.fold(Key::NEVER, Key::min);
        }
        let input = self.signal.input(&node.vector.including(&node.undelivered), node.lookahead);
        self.actions.report(Report { processor, floor: node.floor.min(in_transit), input });
    }

    fn post(&mut self, to: usize, arrival: Seconds, packet: Packet) {
        self.tickets += 1;
        self.nodes[to].inbox.insert((arrival.0.to_bits(), self.tickets), packet);
        self.actions.packet_due(to, arrival);
    }
}

impl Transport for SimulatedTransport {
    fn now(&self) -> Seconds {
        self.clock
    }

    fn charge(&mut self, seconds: Seconds) {
        self.clock += seconds;
    }

    fn send(&mut self, to: usize, packet: Packet) {
        let (from, messages, bytes) = (self.acting, packet.messages(), packet.bytes());
        let antimessages = packet.batch.as_ref().map_or(0.0, |batch| batch.antimessages.into());
        let CostTable { send, antimessage, .. } = self.costs;
        self.charge(Seconds((messages as f64 - antimessages) * send + antimessages * antimessage));
        let arrival = self.network.deliver(&packet, to, self.clock);
        self.clock = self.clock.max(self.network.sender_free(from, arrival));
        if let Some(batch) = &packet.batch {
            self.nodes[from].undelivered.sent(to, self.tickets + 1, batch.floor, bytes as u64);
            self.bytes += bytes as u64;
        }
        self.post(to, arrival, packet);
    }

    fn broadcast(&mut self, from: usize, processors: usize, message: SharedMessage) {
        let packet = || Packet::control(from, message.clone());
        self.charge(Seconds(self.costs.send));
        let arrival = self.network.transmit(&packet(), from, self.clock);
        self.clock = self.clock.max(self.network.sender_free(from, arrival));
        for to in 0..processors {
            if to != from && !self.network.drops() {
                self.post(to, arrival, packet());
            }
        }
    }

    fn receive(&mut self) -> Option<Packet> {
        // What arrives while these are being received waits for the next step.
        let (here, now) = (self.acting, self.actions.now.0.to_bits());
        let first = self.nodes[here].inbox.first_entry().filter(|first| first.key().0 <= now)?;
        let ((_, ticket), packet) = first.remove_entry();
        self.charge(Seconds(self.costs.receive * packet.messages() as f64));
        if let Some(batch) = &packet.batch {
            // The receiver answers for the batch before the sender stops doing so.
            let node = &mut self.nodes[here];
            node.floor = node.floor.min(batch.floor);
            node.vector.next = node.vector.next.min(batch.floor.time());
            node.vector.clock = node.vector.clock.min(batch.floor.time());
            self.reduce_node(here);
            self.nodes[packet.from].undelivered.acknowledge(here, ticket + 1);
            self.bytes -= packet.bytes() as u64;
            self.reduce_node(packet.from);
            self.actions.batch_received(packet.from);
        }
        Some(packet)
    }

    fn undelivered(&mut self) -> &Undelivered {
        &self.nodes[self.acting].undelivered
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
            gvt: self.actions.gvt(),
            lower_bound: self.actions.gvt().time(),
            in_transit: f64::INFINITY,
            saved_states: self.saved_states,
            bytes: self.bytes,
            scale: self.actions.scale(),
            tuned_in_real_time: false,
        }
    }
}
