//! The simulated network: when a packet arrives, if it does.

use model::{Random, Seconds};

use super::machine::{CostTable, NetworkTable};
use crate::comm::Packet;

/// A send blocks after all once this many messages for each processor are queued for a shared
/// medium. Otherwise rollbacks could queue them faster than it would ever deliver them.
const SEND_BUFFERS: f64 = 64.0;

pub(super) struct SimulatedNetwork {
    table: NetworkTable,
    timeout: Seconds,
    random: Random,
    processors: usize,
    /// When the shared medium is free, or on a switch each sender's own.
    media_free: Vec<f64>,
    /// How long the bytes of the last packet took.
    last_filling: f64,
    /// For each pair of processors, when its link is free and when its last packet arrives.
    links: Vec<[f64; 2]>,
}

/// How long a packet is waited for before it counts as lost.
pub(crate) fn loss_timeout(costs: &CostTable, network: &NetworkTable) -> Seconds {
    let hop = network.latency + network.jitter + costs.send + costs.receive + costs.event;
    Seconds((4.0 * hop).max(1e-9))
}

impl SimulatedNetwork {
    pub fn new(costs: &CostTable, table: NetworkTable, processors: usize, seed: u64) -> Self {
        Self {
            timeout: loss_timeout(costs, &table),
            table,
            random: Random::new(seed, 1 << 32),
            processors,
            media_free: vec![0.0; processors],
            last_filling: 0.0,
            links: vec![[0.0; 2]; processors * processors],
        }
    }

    fn medium_of(&self, sender: usize) -> usize {
        if self.table.switched { sender } else { 0 }
    }

    /// When the sender of a packet that arrives at `arrival` can go on.
    pub fn sender_free(&self, sender: usize, arrival: Seconds) -> Seconds {
        let NetworkTable { latency, jitter, shared, blocking, .. } = self.table;
        let buffered =
            SEND_BUFFERS * self.processors as f64 * (latency + jitter / 2.0).max(self.last_filling);
        match (blocking, shared) {
            (true, _) => arrival,
            (false, true) => Seconds(self.media_free[self.medium_of(sender)] - buffered),
            (false, false) => Seconds::ZERO,
        }
    }

    pub fn drops(&mut self) -> bool {
        self.table.loss > 0.0 && self.random.chance(self.table.loss)
    }

    /// When one transmission that starts no earlier than `now` ends. A broadcast goes `to` its sender.
    pub fn transmit(&mut self, packet: &Packet, to: usize, now: Seconds) -> Seconds {
        let NetworkTable { latency, jitter, bandwidth, shared, .. } = self.table;
        let (from, messages, bytes) = (packet.from, packet.messages(), packet.bytes());
        let filling = if bandwidth > 0.0 { bytes as f64 / bandwidth } else { 0.0 };
        let medium = self.medium_of(from);
        let mut crossing = || latency + jitter * self.random.uniform();
        if shared {
            self.last_filling = filling;
            let holding: f64 = (0..messages).map(|_| crossing()).sum();
            let free = &mut self.media_free[medium];
            *free = free.max(now.0) + filling + holding;
            return Seconds(*free);
        }
        let free = &mut self.links[from * self.processors + to][0];
        *free = free.max(now.0) + filling;
        Seconds(*free + crossing())
    }

    /// When a send arrives. It is repeated until it gets through, and waits for those before it
    /// on its link. Packets on different links overtake each other freely.
    pub fn deliver(&mut self, packet: &Packet, to: usize, now: Seconds) -> Seconds {
        let mut arrival = self.transmit(packet, to, now);
        while self.drops() {
            arrival += self.timeout;
        }
        let last = &mut self.links[packet.from * self.processors + to][1];
        *last = last.max(arrival.0);
        Seconds(*last)
    }
}
