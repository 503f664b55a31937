//! Graphs of LPs.

use crate::choices::Purpose;

/// The turn that spreads successive points most evenly around a centre.
pub(super) const GOLDEN_ANGLE: f64 = 2.399_963_229_728_653;
/// What floating-point arithmetic may leave between a sum of probabilities and 1.
const ROUNDING: f64 = 1e-9;

/// A directed graph whose nodes are LPs.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Graph {
    /// The name of each node.
    pub names: Vec<String>,
    /// Sorted by their ends. They are distinct, unless a queueing network asked for the graph: it
    /// also gets parallel links whose latencies differ, from the quickest.
    pub arcs: Vec<Arc>,
    /// Where to draw each node, in any unit, with y growing downwards.
    pub positions: Option<Vec<[f64; 2]>>,
    /// Each node's own mean service time. The list is empty if no node has one.
    pub service_means: Vec<Option<f64>>,
    /// Each node's number of servers. The list is empty if all have one.
    pub servers: Vec<u32>,
    /// Whether its times came with units, which makes logical time seconds.
    pub is_in_seconds: bool,
    /// What was ignored or assumed in reading it, in words for the user.
    pub notes: Vec<String>,
}

/// A one-way link. The arcs that leave a node have probabilities that sum to 1, or have none.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Arc {
    /// The node that it leaves.
    pub from: u32,
    /// The node that it enters.
    pub to: u32,
    /// The chance that what leaves `from` takes this arc, if the topology says.
    pub probability: Option<f64>,
    /// The logical time that traffic takes on it.
    pub latency: Option<f64>,
}

impl Arc {
    #[doc(hidden)]
    pub fn plain(from: u32, to: u32) -> Self {
        Self { from, to, probability: None, latency: None }
    }
}

impl Graph {
    /// In `servers`, a server for every job.
    pub const UNLIMITED_SERVERS: u32 = u32::MAX;

    /// Sorts the arcs and makes parallel ones into one, which has the sum of their probabilities
    /// and the least of their latencies.
    #[doc(hidden)]
    pub fn new(names: Vec<String>, arcs: Vec<Arc>, positions: Option<Vec<[f64; 2]>>) -> Self {
        Self { positions, ..Self::for_purpose(names, arcs, Purpose::Links) }
    }

    /// As [`Self::new`], but where latencies count, only arcs with the same one become one.
    pub(crate) fn for_purpose(names: Vec<String>, mut arcs: Vec<Arc>, purpose: Purpose) -> Self {
        // The bits of numbers from 0 up are in their order.
        let latency =
            |arc: &Arc| arc.latency.filter(|_| purpose.has_times()).unwrap_or(0.0).abs().to_bits();
        let key = |arc: &Arc| (arc.from, arc.to, latency(arc));
        arcs.sort_by_key(key);
        arcs.dedup_by(|later, kept| {
            let parallel = key(later) == key(kept);
            if let (true, Some(more)) = (parallel, later.probability) {
                kept.probability = Some(kept.probability.unwrap_or(0.0) + more);
            }
            if parallel {
                kept.latency = later.latency.into_iter().chain(kept.latency).reduce(f64::min);
            }
            parallel
        });
        Self { names, arcs, ..Self::default() }
    }

    pub(crate) fn set_stations(&mut self, means: Vec<Option<f64>>, servers: Vec<Option<u32>>) {
        if means.iter().any(Option::is_some) {
            self.service_means = means;
        }
        if servers.iter().any(|&count| count > Some(1)) {
            self.servers = servers.iter().map(|count| count.unwrap_or(1)).collect();
        }
    }

    /// Each pair of nodes with an arc from the first to the second, once.
    pub(crate) fn pairs(&self) -> impl Iterator<Item = (u32, u32)> {
        let parallel = self.arcs.chunk_by(|a, b| (a.from, a.to) == (b.from, b.to));
        parallel.map(|arcs| (arcs[0].from, arcs[0].to))
    }

    /// Gives each arc one like it in the other direction, unless there is one.
    pub(crate) fn add_reverse_arcs(&mut self) {
        let ends = |arc: &Arc| (arc.from, arc.to);
        let reversed = self.arcs.iter().map(|arc| Arc { from: arc.to, to: arc.from, ..*arc });
        let missing: Vec<_> = reversed
            .filter(|arc| self.arcs.binary_search_by_key(&ends(arc), ends).is_err())
            .collect();
        self.arcs.extend(missing);
        self.arcs.sort_by_key(ends);
    }

    /// The number of parts that have no arc between them.
    pub(crate) fn components(&self) -> usize {
        let mut parents: Vec<u32> = (0..self.names.len() as u32).collect();
        for arc in &self.arcs {
            let [a, b] = [arc.from, arc.to].map(|mut node| {
                while parents[node as usize] != node {
                    parents[node as usize] = parents[parents[node as usize] as usize];
                    node = parents[node as usize];
                }
                node
            });
            parents[a.max(b) as usize] = a.min(b);
        }
        (0..).zip(parents).filter(|(node, parent)| node == parent).count()
    }

    /// Makes the probabilities out of each node sum to 1. Where all of its arcs have one they are
    /// weights; otherwise the arcs without one share what is left.
    pub(crate) fn settle_probabilities(&mut self) -> Result<(), String> {
        for arcs in self.arcs.chunk_by_mut(|a, b| a.from == b.from) {
            let unset = arcs.iter().filter(|arc| arc.probability.is_none()).count();
            if unset == arcs.len() {
                continue;
            }
            let name = &self.names[arcs[0].from as usize];
            let sum: f64 = arcs.iter().filter_map(|arc| arc.probability).sum();
            if unset > 0 && sum > 1.0 + ROUNDING {
                let sum = (sum * 1e9).round() / 1e9;
                return Err(format!(
                    "the probabilities out of \"{name}\" sum to {sum}, which leaves nothing for its other arcs; \
                     give each of its arcs a probability"
                ));
            }
            if unset == 0 && !(sum > 0.0 && sum.is_finite()) {
                return Err(format!(
                    "the probabilities out of \"{name}\" sum to {sum}; they should sum to 1"
                ));
            }
            // Leaving a sum that is 1 but for rounding alone lets an exported graph read back exactly.
            let scale = if unset == 0 && (sum - 1.0).abs() > ROUNDING { sum } else { 1.0 };
            let share = (1.0 - sum).max(0.0) / unset.max(1) as f64;
            for arc in arcs {
                arc.probability = Some(arc.probability.map_or(share, |weight| weight / scale));
            }
        }
        Ok(())
    }

    /// Takes the positions that are known, and puts each other node near a neighbour. A graph
    /// with less than half of its positions is better laid out afresh, and gets none.
    pub(crate) fn place(&mut self, mut known: Vec<Option<[f64; 2]>>) {
        for position in &mut known {
            position.take_if(|position| !position.iter().all(|along| along.abs() < 1e100));
        }
        let placed: Vec<[f64; 2]> = known.iter().flatten().copied().collect();
        if 2 * placed.len() < known.len() || placed.is_empty() {
            return;
        }
        let span = |axis: usize| {
            let values = placed.iter().map(|position| position[axis]);
            (values.clone().fold(f64::INFINITY, f64::min), values.fold(f64::NEG_INFINITY, f64::max))
        };
        let (x, y) = (span(0), span(1));
        let step = (x.1 - x.0).max(y.1 - y.0) / 40.0;
        if step == 0.0 && known.len() > 1 {
            return;
        }
        let beside = |[x, y]: [f64; 2], node: usize| {
            let (sin, cos) = libm::sincos(node as f64 * GOLDEN_ANGLE);
            [x + step * cos, y + step * sin]
        };
        for _ in 0..4 {
            for (a, b) in self.arcs.iter().flat_map(|arc| [(arc.from, arc.to), (arc.to, arc.from)])
            {
                if let (Some(anchor), None) = (known[a as usize], known[b as usize]) {
                    known[b as usize] = Some(beside(anchor, b as usize));
                }
            }
        }
        let positions = known
            .iter()
            .enumerate()
            .map(|(node, at)| at.unwrap_or_else(|| beside([x.0, y.0], node)));
        self.positions = Some(positions.collect());
    }
}
