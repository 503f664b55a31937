//! The random choice of an arc by which to leave a node.

use formats::{Arc, Graph};
use model::{Links, Lp, Random};

use super::rows::Rows;

pub(super) struct Routes {
    /// Each arc's target, and the chance of taking it or an arc before it.
    exits: Rows<(Lp, f64)>,
    /// The latency of each of those, if any has one.
    latencies: Option<Rows<f64>>,
    uniform: bool,
}

impl Routes {
    pub fn new(graph: &Graph) -> Self {
        let mut exits = Vec::with_capacity(graph.arcs.len());
        for arcs in graph.arcs.chunk_by(|a, b| a.from == b.from) {
            let weight = |arc: &Arc| arc.probability.unwrap_or(1.0);
            let (total, mut sum) = (arcs.iter().map(weight).sum::<f64>(), 0.0);
            for arc in arcs.iter().filter(|arc| weight(arc) > 0.0) {
                sum += weight(arc);
                exits.push((arc.from, (arc.to, sum / total)));
            }
        }
        let uniform = graph.arcs.iter().all(|arc| arc.probability.is_none());
        let taken = graph.arcs.iter().filter(|arc| arc.probability != Some(0.0));
        let latencies = taken.map(|arc| (arc.from, arc.latency.unwrap_or(0.0)));
        let is_timed = latencies.clone().any(|(_, latency)| latency > 0.0);
        let latencies = is_timed.then(|| Rows::new(graph.names.len(), latencies));
        Self { exits: Rows::new(graph.names.len(), exits), latencies, uniform }
    }

    /// Where to go from `node`, unless it has no arc.
    #[inline]
    pub fn choose(&self, node: Lp, random: &mut Random) -> Option<Lp> {
        self.choose_exit(node, random).map(|(to, _)| to)
    }

    /// The same, with the latency of the arc that is taken.
    #[inline]
    pub fn travel(&self, node: Lp, random: &mut Random) -> Option<(Lp, f64)> {
        let (to, index) = self.choose_exit(node, random)?;
        Some((to, self.latency(node, index)))
    }

    #[inline]
    fn latency(&self, node: Lp, index: usize) -> f64 {
        self.latencies.as_ref().map_or(0.0, |latencies| latencies.row(node)[index])
    }

    #[inline]
    fn choose_exit(&self, node: Lp, random: &mut Random) -> Option<(Lp, usize)> {
        let exits = self.exits.row(node);
        let index = if self.uniform {
            random.below(exits.len() as u32) as usize
        } else {
            let draw = random.uniform();
            exits.partition_point(|&(_, chance)| chance <= draw)
        };
        exits.get(index).map(|&(to, _)| (to, index))
    }

    pub fn has_exit(&self, node: Lp) -> bool {
        !self.exits.row(node).is_empty()
    }

    /// The arcs as links, each with the `lookahead` of its sender and its latency. Of parallel arcs,
    /// the first is the quickest.
    pub fn links(&self, lookahead: impl Fn(Lp, f64) -> f64) -> Links {
        let lookahead = &lookahead;
        Links::arcs((0..self.exits.len() as Lp).flat_map(|from| {
            let exits = self.exits.row(from);
            let firsts = (0..exits.len()).filter(|&at| at == 0 || exits[at - 1].0 != exits[at].0);
            firsts.map(move |at| (from, exits[at].0, lookahead(from, self.latency(from, at))))
        }))
    }
}
