//! The time windows between clusters: what each nominates, and how they are adjusted.

use std::collections::{BTreeMap, BTreeSet};

use model::Key;
use serde::{Deserialize, Serialize};

use crate::reduction::Channels;
use crate::seam::link::Message;

/// The clusters and the least time distance δ from each to each.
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
    /// The senders of the messages at its output gateway.
    pub output: Key,
    /// Whether any of its LPs has not terminated.
    pub alive: bool,
}

impl Default for Bounds {
    fn default() -> Self {
        Self { work: Key::NEVER, input: Key::NEVER, output: Key::NEVER, alive: false }
    }
}

impl Message for Nomination {}

impl Message for Windows {}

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
    pub terminated: bool,
}

impl ClusterGraph {
    pub fn new(cluster_of: Vec<usize>, channels: &Channels) -> Self {
        let count = cluster_of.iter().max().map_or(0, |last| last + 1);
        let mut members = vec![Vec::new(); count];
        // A link that is not announced yet cannot be used until its notice has run. The margin
        // allows for the model's adding the two one at a time, which rounds differently.
        let (announced_distance, notice) = channels.announced.unwrap_or((f64::INFINITY, 0.0));
        let unannounced = if notice > 0.0 {
            (announced_distance + notice) * (1.0 - 1e-9)
        } else {
            announced_distance
        };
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
    pub fn adjust(&self, nomination: &Nomination) -> Windows {
        let count = self.members.len();
        let nominated = |cluster| nomination.clusters.get(&cluster).copied().unwrap_or_default();
        let mut bounds: Vec<Bounds> = (0..count).map(nominated).collect();
        let earliest_sender = |bounds: &Bounds| match bounds.alive {
            true => bounds.work.min(bounds.input).min(bounds.output),
            false => bounds.output,
        };
        let mut open: Vec<usize> = (0..count).collect();
        while let Some(place) =
            (0..open.len()).min_by_key(|&place| earliest_sender(&bounds[open[place]]))
        {
            let from = open.swap_remove(place);
            let sender = earliest_sender(&bounds[from]);
            for (to, bounds) in bounds.iter_mut().enumerate().filter(|&(to, _)| to != from) {
                let mut distance = self.distances[from][to];
                if nomination.announced.contains(&(from, to)) {
                    distance = distance.min(self.announced_distance);
                }
                bounds.input = bounds.input.min(sender.after(distance));
            }
        }
        let window = |bounds: Bounds| Window {
            input_time: bounds.input,
            cluster_time: bounds.input.min(bounds.work),
            terminated: !bounds.alive,
        };
        Windows(bounds.into_iter().map(window).collect())
    }
}
