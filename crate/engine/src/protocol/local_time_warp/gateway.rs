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

use super::LocalTimeWarp;
use super::windows::{ClusterGraph, Life, Nomination, Window, Windows};
use crate::seam::link::{Packet, Wait};
use crate::seam::policy::{Decision, Figure, Policy, Turn};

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
    pub fn new(processor: usize, graph: Arc<ClusterGraph>, options: &LocalTimeWarp) -> Self {
        Self {
            cluster: graph.cluster_of[processor],
            speaks_for_cluster: graph.members[graph.cluster_of[processor]][0] == processor,
            leads_rounds: processor == 0,
            lives: vec![Life::Active; graph.members.len()],
            graph,
            ceiling: options.ceiling,
            ordered_output: options.ordered_output,
            exists: false,
            window: Window::default(),
            output_time: Key::ZERO,
            owes_nomination: true,
            in_transit: BTreeMap::new(),
            gathered: Nomination::default(),
            rounds: 0,
            nominations: 0,
            was_created: false,
            output_windows: (0.0, 0.0),
            external_messages: 0,
            external_antimessages: 0,
            discarded_messages: 0,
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
        own.work = status.work.min(self.in_transit.remove(&self.cluster).unwrap_or(Key::NEVER));
        own.output = turn.kernel.held().first().unwrap_or(Key::NEVER);
        self.exists |=
            own.work.min(status.oldest) != Key::NEVER || turn.kernel.tally().executed > 0;
        (own.exists, own.sending) = (self.exists, turn.link.undelivered().sends > 0);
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
        self.nominations += 1;
        self.gather(nomination, turn);
    }

    /// How many processors take part in the round, as processor 0 knows it.
    fn participants(&self) -> usize {
        let clusters = self.graph.members.iter().zip(&self.lives);
        clusters.filter(|cluster| *cluster.1 == Life::Active).map(|cluster| cluster.0.len()).sum()
    }

    fn is_alone(&self) -> bool {
        self.leads_rounds && self.participants() == 1
    }

    fn gather(&mut self, nomination: Nomination, turn: &mut Turn) {
        self.gathered.merge(nomination);
        let members = &self.graph.members[self.cluster];
        let (needed, superior) = match turn.processor {
            0 => (self.participants(), None),
            _ if self.speaks_for_cluster => (members.len(), Some(0)),
            _ => (1, Some(members[0])),
        };
        if self.gathered.processors == needed {
            let nomination = mem::take(&mut self.gathered);
            match superior {
                Some(superior) => turn.notify(superior, Arc::new(nomination)),
                None => {
                    self.distribute(&Arc::new(self.graph.adjust(&nomination, &self.lives)), turn)
                }
            }
        }
    }

    fn distribute(&mut self, windows: &Arc<Windows>, turn: &mut Turn) {
        let (at, window) = (turn.processor, windows.0[self.cluster]);
        let takes_part =
            |before: Life, after: Life| before == Life::Active || after == Life::Active;
        for (cluster, life) in self.lives.iter_mut().enumerate() {
            let next = windows.0[cluster].life;
            if takes_part(mem::replace(life, next), next) && at == 0 && cluster != self.cluster {
                turn.notify(self.graph.members[cluster][0], windows.clone());
            }
        }
        self.rounds += 1;
        if !takes_part(self.window.life, window.life) {
            return;
        }
        if self.speaks_for_cluster {
            for &to in self.graph.members[self.cluster].iter().filter(|&&to| to != at) {
                turn.notify(to, windows.clone());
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
    fn open_output(&mut self, turn: &mut Turn) {
        let Window { input_time, cluster_time, .. } = self.window;
        let held = turn.kernel.held();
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
    fn receive(&mut self, packet: &mut Packet, turn: &mut Turn) {
        if let Some(nomination) = packet.read::<Nomination>() {
            self.gather(nomination.clone(), turn);
        } else if let Some(windows) = packet.share() {
            self.distribute(&windows, turn);
        }
    }

    fn decide(&mut self, status: &Status, turn: &mut Turn) -> Decision {
        if self.window.life == Life::Terminated {
            // What still reaches it changes nothing, and only has to be freed.
            self.window.cluster_time = self.window.cluster_time.max(turn.reduction.gvt);
            return Decision::Execute(Permit::UNLIMITED);
        }
        self.open_output(turn);
        let horizon = self.ceiling.map_or(Key::NEVER, |ceiling| self.output_time.after(ceiling));
        match status.next <= horizon {
            true => Decision::Execute(Permit::through(horizon)),
            false => Decision::Wait(Wait::FOR_MESSAGE),
        }
    }

    fn flush(&mut self, turn: &mut Turn) {
        while let Some(parcel) = turn.kernel.take_parcel() {
            let cluster = self.graph.cluster_of[parcel.to];
            if cluster != self.cluster && self.lives[cluster] == Life::Terminated {
                self.discarded_messages += parcel.events.len() as u64;
                continue;
            }
            if cluster != self.cluster {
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

    /// Processor 0 can end a round by its own nomination, and must then act on the new window. If it
    /// is alone and the window has not moved, another round would find the same.
    fn also_await(&self, wait: Wait) -> Wait {
        let is_futile = self.is_alone() && self.output_time == self.window.cluster_time;
        if self.owes_nomination && !is_futile { wait.or_until(Seconds::ZERO) } else { wait }
    }

    fn commit_bound(&self) -> Option<Key> {
        Some(self.window.cluster_time)
    }

    fn figures(&self) -> Vec<(&'static str, Figure)> {
        let [input, cluster, output] = self.last_times;
        let clusters = |counts: bool| Figure::Sum(f64::from(counts && self.speaks_for_cluster));
        vec![
            ("rounds", Figure::Most(self.rounds as f64)),
            ("messages_between_clusters", Figure::Sum(self.external_messages as f64)),
            ("antimessages_between_clusters", Figure::Sum(self.external_antimessages as f64)),
            ("discarded_messages", Figure::Sum(self.discarded_messages as f64)),
            ("nominations", Figure::Sum(self.nominations as f64)),
            ("created_clusters", clusters(self.was_created)),
            ("terminated_clusters", clusters(self.window.life == Life::Terminated)),
            ("output_window", Figure::Mean(self.output_windows.0, self.output_windows.1)),
            ("ivt", Figure::Least(input)),
            ("cvt", Figure::Least(cluster)),
            ("ovt", Figure::Least(output)),
        ]
    }
}
