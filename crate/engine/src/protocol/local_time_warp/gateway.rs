//! One processor's part of its cluster's gateways, and the rounds that move the windows on.
//!
//! In a round each processor nominates its bounds to its cluster's first processor, which passes
//! them on together to processor 0. That one adjusts the windows and distributes them back the same
//! way. Nobody stops at a barrier: speculation goes on throughout. A cluster joins the rounds when
//! the first message creates it, and leaves them when it has terminated.

use std::collections::BTreeMap;
use std::mem;
use std::sync::Arc;

use kernel::{Permit, Status};
use model::{Key, Seconds};

use super::windows::{ClusterGraph, Life, Nomination, Window, Windows};
use crate::comm::Packet;
use crate::metrics::ProtocolCounter::{Least, Mean, Most, Sum};
use crate::metrics::ProtocolCounters;
use crate::protocol::policy::{Decision, Policy, StepContext};
use crate::sync::Wait;

#[derive(Default)]
pub(super) struct Gateway {
    graph: Arc<ClusterGraph>,
    cluster: usize,
    speaks_for_cluster: bool,
    leads_rounds: bool,
    ceiling: Option<f64>,
    ordered_output: bool,
    window: Window,
    /// OVT: no earlier message is at the gateway or can come to it. It trails CVT from the end of a
    /// round until the messages between the two have left.
    output_time: Key,
    /// That of every cluster, as of the last round in which this one took part.
    lives: Vec<Life>,
    exists: bool,
    owes_nomination: bool,
    /// By destination cluster, the least key that was on its way at the last nomination or has
    /// been sent since. Its receiver may have nominated before it arrived.
    in_transit: BTreeMap<usize, Key>,
    /// The nominations that this processor has gathered from others in this round.
    gathered: Nomination,
    rounds: u64,
    nominations: u64,
    was_created: bool,
    /// The sum of CVT − OVT over the output windows, and their number.
    output_windows: (f64, f64),
    external_messages: u64,
    external_antimessages: u64,
    discarded_messages: u64,
    /// IVT, CVT and OVT as the last finite output window opened.
    last_times: [f64; 3],
}

impl Gateway {
    pub fn new(at: usize, graph: Arc<ClusterGraph>, ceiling: Option<f64>, ordered: bool) -> Self {
        Self {
            cluster: graph.cluster_of[at],
            speaks_for_cluster: graph.members[graph.cluster_of[at]][0] == at,
            leads_rounds: at == 0,
            lives: vec![Life::Active; graph.members.len()],
            graph,
            ceiling,
            ordered_output: ordered,
            owes_nomination: true,
            ..Self::default()
        }
    }

    fn note_in_transit(&mut self, to: usize, key: Key) {
        let least = self.in_transit.entry(self.graph.cluster_of[to]).or_insert(key);
        *least = key.min(*least);
    }

    fn nominate(&mut self, step: &mut StepContext) {
        let mut nomination = Nomination { processors: 1, ..Nomination::default() };
        let status = step.kernel.status();
        let own = nomination.clusters.entry(self.cluster).or_default();
        own.work = status.work.min(self.in_transit.remove(&self.cluster).unwrap_or(Key::NEVER));
        own.output = step.kernel.held().first().unwrap_or(Key::NEVER);
        self.exists |=
            own.work.min(status.oldest) != Key::NEVER || step.kernel.counters().executed > 0;
        (own.exists, own.sending) = (self.exists, step.transport.undelivered().sends > 0);
        own.alive = !status.terminated;
        for (cluster, key) in mem::take(&mut self.in_transit) {
            nomination.clusters.entry(cluster).or_default().input = key;
        }
        let announced = step.kernel.announced_links().iter();
        nomination.announced =
            announced.map(|&to| (self.cluster, self.graph.cluster_of[to])).collect();
        for (to, key) in step.transport.undelivered().floors() {
            self.note_in_transit(to, key);
        }
        self.owes_nomination = false;
        self.nominations += 1;
        self.gather(nomination, step);
    }

    /// How many processors take part in the round, as processor 0 knows it.
    fn participants(&self) -> usize {
        let clusters = self.graph.members.iter().zip(&self.lives);
        clusters.filter(|cluster| *cluster.1 == Life::Active).map(|cluster| cluster.0.len()).sum()
    }

    fn is_alone(&self) -> bool {
        self.leads_rounds && self.participants() == 1
    }

    fn gather(&mut self, nomination: Nomination, step: &mut StepContext) {
        self.gathered.merge(nomination);
        let members = &self.graph.members[self.cluster];
        let (needed, superior) = match step.processor {
            0 => (self.participants(), None),
            _ if self.speaks_for_cluster => (members.len(), Some(0)),
            _ => (1, Some(members[0])),
        };
        if self.gathered.processors == needed {
            let nomination = mem::take(&mut self.gathered);
            match superior {
                Some(superior) => step.send_control(superior, Arc::new(nomination)),
                None => {
                    self.distribute(&Arc::new(self.graph.adjust(&nomination, &self.lives)), step)
                }
            }
        }
    }

    fn distribute(&mut self, windows: &Arc<Windows>, step: &mut StepContext) {
        let (at, window) = (step.processor, windows.0[self.cluster]);
        let takes_part =
            |before: Life, after: Life| before == Life::Active || after == Life::Active;
        for (cluster, life) in self.lives.iter_mut().enumerate() {
            let next = windows.0[cluster].life;
            if takes_part(mem::replace(life, next), next) && at == 0 && cluster != self.cluster {
                step.send_control(self.graph.members[cluster][0], windows.clone());
            }
        }
        self.rounds += 1;
        if !takes_part(self.window.life, window.life) {
            return;
        }
        if self.speaks_for_cluster {
            for &to in self.graph.members[self.cluster].iter().filter(|&&to| to != at) {
                step.send_control(to, windows.clone());
            }
        }
        self.was_created |= self.window.life == Life::Uncreated;
        self.window = Window {
            input_time: window.input_time.max(self.window.input_time),
            cluster_time: window.cluster_time.max(self.window.cluster_time),
            ..window
        };
        self.owes_nomination = window.life == Life::Active;
    }

    /// Lets go the messages of the output window, and so brings OVT up to CVT.
    fn open_output(&mut self, step: &mut StepContext) {
        let Window { input_time, cluster_time, .. } = self.window;
        let held = step.kernel.held();
        debug_assert!(held.first().is_none_or(|first| first >= self.output_time), "Lemma 1");
        match self.ordered_output {
            true => held.release_due(cluster_time),
            false => held.release(cluster_time),
        }
        if input_time != Key::NEVER && cluster_time > self.output_time {
            self.last_times = [input_time, cluster_time, self.output_time].map(Key::time);
            self.output_windows.0 += cluster_time.time() - self.output_time.time();
            self.output_windows.1 += 1.0;
        }
        self.output_time = cluster_time;
    }
}

impl Policy for Gateway {
    fn receive(&mut self, packet: &mut Packet, step: &mut StepContext) {
        if let Some(nomination) = packet.read::<Nomination>() {
            self.gather(nomination.clone(), step);
        } else if let Some(windows) = packet.share() {
            self.distribute(&windows, step);
        }
    }

    fn decide(&mut self, status: &Status, step: &mut StepContext) -> Decision {
        if self.window.life == Life::Terminated {
            // What still reaches it changes nothing, and only has to be freed.
            self.window.cluster_time = self.window.cluster_time.max(step.reduction.gvt);
            return Decision::Execute(Permit::UNLIMITED);
        }
        self.open_output(step);
        let horizon = self.ceiling.map_or(Key::NEVER, |ceiling| self.output_time.after(ceiling));
        match status.next <= horizon {
            true => Decision::Execute(Permit::through(horizon)),
            false => Decision::Wait(Wait::FOR_MESSAGE),
        }
    }

    fn flush(&mut self, step: &mut StepContext) {
        while let Some(batch) = step.kernel.take_batch() {
            let cluster = self.graph.cluster_of[batch.to];
            if cluster != self.cluster && self.lives[cluster] == Life::Terminated {
                self.discarded_messages += batch.events.len() as u64;
                continue;
            }
            if cluster != self.cluster {
                self.external_messages += batch.events.len() as u64;
                self.external_antimessages += u64::from(batch.antimessages);
            }
            self.note_in_transit(batch.to, batch.floor);
            step.send_batch(batch, None);
        }
        if self.owes_nomination && self.output_time == self.window.cluster_time {
            self.nominate(step);
        }
    }

    /// Processor 0 can end a round by its own nomination, and must then act on the new window. If it
    /// is alone and the window has not moved, another round would find the same.
    fn also_await(&self, wait: Wait) -> Wait {
        let is_futile = self.is_alone() && self.output_time == self.window.cluster_time;
        if self.owes_nomination && !is_futile { wait.or_until(Seconds::ZERO) } else { wait }
    }

    fn commit_bound(&self) -> Option<Key> {
        Some(self.window.cluster_time)
    }

    fn counters(&self) -> ProtocolCounters {
        let [input, cluster, output] = self.last_times;
        let clusters = |counts: bool| Sum(f64::from(counts && self.speaks_for_cluster));
        vec![
            ("rounds", Most(self.rounds as f64)),
            ("messages_between_clusters", Sum(self.external_messages as f64)),
            ("antimessages_between_clusters", Sum(self.external_antimessages as f64)),
            ("discarded_messages", Sum(self.discarded_messages as f64)),
            ("nominations", Sum(self.nominations as f64)),
            ("created_clusters", clusters(self.was_created)),
            ("terminated_clusters", clusters(self.window.life == Life::Terminated)),
            ("output_window", Mean(self.output_windows.0, self.output_windows.1)),
            ("ivt", Least(input)),
            ("cvt", Least(cluster)),
            ("ovt", Least(output)),
        ]
    }
}
