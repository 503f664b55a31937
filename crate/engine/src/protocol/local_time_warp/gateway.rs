//! One processor's part of its cluster's gateways, and the rounds that move the windows on.
//!
//! In a round each processor nominates its bounds to its cluster's first processor, which passes
//! them on together to processor 0. That one adjusts the windows and distributes them back the same
//! way. Nobody stops at a barrier: speculation goes on throughout.

use std::collections::BTreeMap;
use std::mem;
use std::sync::Arc;

use kernel::{Permit, Status};
use model::{Key, Seconds};

use super::windows::{ClusterGraph, Nomination, Window, Windows};
use crate::seam::link::{Packet, Wait};
use crate::seam::policy::{Decision, Figure, Policy, Turn};

pub(super) struct Gateway {
    graph: Arc<ClusterGraph>,
    cluster: usize,
    speaks_for_cluster: bool,
    ceiling: Option<f64>,
    window: Window,
    /// OVT: everything that was sent before it has left the cluster.
    output_time: Key,
    owes_nomination: bool,
    /// By destination cluster, the least key that was on its way at the last nomination or has
    /// been sent since. Its receiver may have nominated before it arrived.
    in_transit: BTreeMap<usize, Key>,
    /// The nominations that this processor has gathered from others in this round.
    gathered: Nomination,
    rounds: u64,
    external_messages: u64,
    external_antimessages: u64,
    /// The last finite IVT, CVT and OVT.
    last_times: [f64; 3],
}

impl Gateway {
    pub fn new(processor: usize, graph: Arc<ClusterGraph>, ceiling: Option<f64>) -> Self {
        Self {
            cluster: graph.cluster_of[processor],
            speaks_for_cluster: graph.members[graph.cluster_of[processor]][0] == processor,
            graph,
            ceiling,
            window: Window::default(),
            output_time: Key::ZERO,
            owes_nomination: true,
            in_transit: BTreeMap::new(),
            gathered: Nomination::default(),
            rounds: 0,
            external_messages: 0,
            external_antimessages: 0,
            last_times: [0.0; 3],
        }
    }

    fn note_in_transit(&mut self, to: usize, key: Key) {
        let least = self.in_transit.entry(self.graph.cluster_of[to]).or_insert(key);
        *least = key.min(*least);
    }

    fn nominate(&mut self, turn: &mut Turn) {
        let mut nomination = Nomination { processors: 1, ..Nomination::default() };
        let status = turn.kernel.status();
        let own = nomination.clusters.entry(self.cluster).or_default();
        own.work = status.floor.min(self.in_transit.remove(&self.cluster).unwrap_or(Key::NEVER));
        own.output = turn.kernel.held().first_cause().map_or(Key::NEVER, Key::successor);
        own.alive = !status.terminated;
        for (cluster, key) in mem::take(&mut self.in_transit) {
            nomination.clusters.entry(cluster).or_default().input = key;
        }
        let announced = turn.kernel.announced_links().iter();
        nomination.announced =
            announced.map(|&to| (self.cluster, self.graph.cluster_of[to])).collect();
        for (to, key) in turn.link.undelivered().floors() {
            self.note_in_transit(to, key);
        }
        self.owes_nomination = false;
        self.gather(nomination, turn);
    }

    fn gather(&mut self, nomination: Nomination, turn: &mut Turn) {
        self.gathered.merge(nomination);
        let members = &self.graph.members[self.cluster];
        let (needed, superior) = match turn.processor {
            0 => (self.graph.cluster_of.len(), None),
            _ if self.speaks_for_cluster => (members.len(), Some(0)),
            _ => (1, Some(members[0])),
        };
        if self.gathered.processors == needed {
            let nomination = mem::take(&mut self.gathered);
            match superior {
                Some(superior) => turn.notify(superior, Arc::new(nomination)),
                None => self.distribute(&Arc::new(self.graph.adjust(&nomination)), turn),
            }
        }
    }

    fn distribute(&mut self, windows: &Arc<Windows>, turn: &mut Turn) {
        let (at, members) = (turn.processor, &self.graph.members[self.cluster]);
        let speakers = self.graph.members.iter().map(|members| &members[0]).filter(|_| at == 0);
        for &to in speakers
            .chain(members.iter().filter(|_| self.speaks_for_cluster))
            .filter(|&&to| to != at)
        {
            turn.notify(to, windows.clone());
        }
        let window = windows.0[self.cluster];
        self.window = Window {
            input_time: window.input_time.max(self.window.input_time),
            cluster_time: window.cluster_time.max(self.window.cluster_time),
            ..window
        };
        self.rounds += 1;
        self.owes_nomination = true;
    }
}

impl Policy for Gateway {
    fn receive(&mut self, packet: &mut Packet, turn: &mut Turn) {
        if let Some(nomination) = packet.read::<Nomination>() {
            self.gather(nomination.clone(), turn);
        } else if let Some(windows) = packet.share() {
            self.distribute(&windows, turn);
        }
    }

    fn decide(&mut self, status: &Status, turn: &mut Turn) -> Decision {
        let Window { input_time, cluster_time, .. } = self.window;
        turn.kernel.held().release(cluster_time);
        self.output_time = cluster_time;
        if input_time != Key::NEVER {
            self.last_times = [input_time, cluster_time, self.output_time].map(Key::time);
        }
        let horizon = self.ceiling.map_or(Key::NEVER, |ceiling| cluster_time.after(ceiling));
        match status.next <= horizon {
            true => Decision::Execute(Permit::through(horizon)),
            false => Decision::Wait(Wait::FOR_MESSAGE),
        }
    }

    fn flush(&mut self, turn: &mut Turn) {
        while let Some(parcel) = turn.kernel.take_parcel() {
            if self.graph.cluster_of[parcel.to] != self.cluster {
                self.external_messages += parcel.events.len() as u64;
                self.external_antimessages += u64::from(parcel.antimessages);
            }
            self.note_in_transit(parcel.to, parcel.floor);
            turn.send_parcel(parcel, None);
        }
        if self.owes_nomination && self.output_time == self.window.cluster_time {
            self.nominate(turn);
        }
    }

    /// Processor 0 can end a round by its own nomination, and must then act on the new window.
    fn also_await(&self, wait: Wait) -> Wait {
        if self.owes_nomination { wait.or_until(Seconds::ZERO) } else { wait }
    }

    fn commit_bound(&self) -> Option<Key> {
        Some(self.window.cluster_time)
    }

    fn figures(&self) -> Vec<(&'static str, Figure)> {
        let [input, cluster, output] = self.last_times;
        let terminated = self.window.terminated && self.speaks_for_cluster;
        vec![
            ("rounds", Figure::Most(self.rounds as f64)),
            ("messages_between_clusters", Figure::Sum(self.external_messages as f64)),
            ("antimessages_between_clusters", Figure::Sum(self.external_antimessages as f64)),
            ("terminated_clusters", Figure::Sum(u8::from(terminated).into())),
            ("ivt", Figure::Least(input)),
            ("cvt", Figure::Least(cluster)),
            ("ovt", Figure::Least(output)),
        ]
    }
}
