//! The time windows between clusters: what each nominates, and how they are adjusted.
//!
//! The windows advance in rounds of messages. Each processor *nominates* a bound on its work and on
//! its messages in transit. Processor 0 *adjusts* each cluster's IVT to its predecessors' bounds
//! plus the lookahead between them, and *distributes* the windows. Speculation goes on throughout.
//!
//! A new CVT opens the *output window*, from OVT to CVT. Its messages leave, and OVT catches up.

use std::collections::{BTreeMap, BTreeSet};

use model::Key;
use serde::{Deserialize, Serialize};

use crate::comm::ControlMessage;
use crate::sync::Channels;

/// The clusters and the least time distance δ from each to each.
#[derive(Default)]
pub(super) struct ClusterGraph {
    /// The cluster of each processor.
    pub cluster_of: Vec<usize>,
    /// The processors of each cluster. The first speaks for it.
    pub members: Vec<Vec<usize>>,
    distances: Vec<Vec<f64>>,
    /// The distance along a link once it has been announced.
    announced_distance: f64,
}

/// What some processors can promise at the start of a round.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(super) struct Nomination {
    /// How many processors it speaks for.
    pub processors: usize,
    pub clusters: BTreeMap<usize, Bounds>,
    /// Pairs of clusters between which a link has been announced.
    pub announced: BTreeSet<(usize, usize)>,
}

/// Lower bounds on the keys of one cluster.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub(super) struct Bounds {
    /// Its own events and messages.
    pub work: Key,
    /// Messages from other clusters that it may not have received.
    pub input: Key,
    /// σ: the messages at its output gateway.
    pub output: Key,
    /// Whether it has ever had an event.
    pub exists: bool,
    /// Whether a message of its own may still be on its way.
    pub sending: bool,
    /// Whether any of its LPs has not terminated.
    pub alive: bool,
}

impl Default for Bounds {
    fn default() -> Self {
        let (work, input, output) = (Key::NEVER, Key::NEVER, Key::NEVER);
        Self { work, input, output, exists: false, sending: false, alive: false }
    }
}

impl ControlMessage for Nomination {}

impl ControlMessage for Windows {}

impl Nomination {
    pub fn merge(&mut self, other: Self) {
        self.processors += other.processors;
        self.announced.extend(other.announced);
        for (cluster, other) in other.clusters {
            let bounds = self.clusters.entry(cluster).or_default();
            *bounds = Bounds {
                work: bounds.work.min(other.work),
                input: bounds.input.min(other.input),
                output: bounds.output.min(other.output),
                exists: bounds.exists || other.exists,
                sending: bounds.sending || other.sending,
                alive: bounds.alive || other.alive,
            };
        }
    }
}

/// The outcome of a round, for each cluster.
#[derive(Serialize, Deserialize)]
pub(super) struct Windows(pub(super) Vec<Window>);

#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub(super) struct Window {
    /// IVT: nothing earlier can still come from another cluster.
    pub input_time: Key,
    /// CVT: nothing earlier can still be rolled back.
    pub cluster_time: Key,
    pub life: Life,
}

/// Only an active cluster takes part in rounds (§5).
#[derive(Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(super) enum Life {
    /// The first message to it will create it.
    Uncreated,
    #[default]
    Active,
    Terminated,
}

impl Life {
    /// What it is after a round in which these bounds were nominated.
    fn next(self, bounds: &Bounds) -> Self {
        let is_silent = bounds.output == Key::NEVER && !bounds.sending;
        match self {
            Self::Terminated => self,
            Self::Active if !bounds.alive && is_silent => Self::Terminated,
            _ if bounds.exists || bounds.input != Key::NEVER => Self::Active,
            _ => Self::Uncreated,
        }
    }
}

impl ClusterGraph {
    pub fn new(cluster_of: Vec<usize>, channels: &Channels) -> Self {
        let count = cluster_of.iter().max().map_or(0, |last| last + 1);
        let mut members = vec![Vec::new(); count];
        // A link that is not announced yet cannot be used until its notice has run. The margin
        // allows for the model's adding the two one at a time, which rounds differently.
        let (announced_distance, notice) = channels.announced.unwrap_or((f64::INFINITY, 0.0));
        let margin = if notice > 0.0 { 1.0 - 1e-9 } else { 1.0 };
        let unannounced = (announced_distance + notice) * margin;
        let mut distances = vec![vec![unannounced; count]; count];
        for (from, &cluster) in cluster_of.iter().enumerate() {
            members[cluster].push(from);
            for (to, &target) in cluster_of.iter().enumerate() {
                let least = &mut distances[cluster][target];
                *least = least.min(channels.declared_lookahead(from, to).unwrap_or(f64::INFINITY));
            }
        }
        Self { cluster_of, members, distances, announced_distance }
    }

    /// The adjustment phase: each cluster's bound, plus the distance, limits its successors' input.
    /// Taking clusters earliest first reaches in one pass what the paper iterates towards. Bounds are
    /// whole keys, so with zero distance the earliest cluster still advances.
    pub fn adjust(&self, nomination: &Nomination, lives: &[Life]) -> Windows {
        let count = self.members.len();
        let nominated = |cluster| nomination.clusters.get(&cluster).copied().unwrap_or_default();
        let mut bounds: Vec<Bounds> = (0..count).map(nominated).collect();
        let distance = |from: usize, to: usize| match nomination.announced.contains(&(from, to)) {
            _ if from == to => f64::INFINITY,
            true => self.distances[from][to].min(self.announced_distance),
            false => self.distances[from][to],
        };
        for from in 0..count {
            let output = bounds[from].output;
            for to in (0..count).filter(|&to| distance(from, to).is_finite()) {
                bounds[to].input = bounds[to].input.min(output);
            }
        }
        let earliest = |bounds: &Bounds| bounds.work.min(bounds.input);
        let may_send =
            |&cluster: &usize| bounds[cluster].alive || lives[cluster] == Life::Uncreated;
        let mut open: Vec<usize> = (0..count).filter(may_send).collect();
        while let Some(place) = (0..open.len()).min_by_key(|&place| earliest(&bounds[open[place]]))
        {
            let from = open.swap_remove(place);
            let sender = earliest(&bounds[from]);
            for (to, bounds) in bounds.iter_mut().enumerate() {
                bounds.input = bounds.input.min(sender.after(distance(from, to)));
            }
        }
        let window = |(cluster, bounds): (usize, &Bounds)| Window {
            input_time: bounds.input,
            cluster_time: earliest(bounds),
            life: lives[cluster].next(&nominated(cluster)),
        };
        Windows(bounds.iter().enumerate().map(window).collect())
    }
}
