//! The random choice of an arc by which to leave a node.

use formats::{Arc, Graph};
use model::{Links, Lp, Random};

use super::rows::Rows;

pub(super) struct Routes {
    /// Each arc's target, and the chance of taking it or an arc before it.
    exits: Rows<(Lp, f64)>,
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
        Self { exits: Rows::new(graph.names.len(), exits), uniform }
    }

    /// Where to go from `node`, unless it has no arc.
    #[inline]
    pub fn choose(&self, node: Lp, random: &mut Random) -> Option<Lp> {
        let exits = self.exits.row(node);
        let index = if self.uniform {
            random.below(exits.len() as u32) as usize
        } else {
            let draw = random.uniform();
            exits.partition_point(|&(_, chance)| chance <= draw)
        };
        exits.get(index).map(|&(to, _)| to)
    }

    pub fn has_exit(&self, node: Lp) -> bool {
        !self.exits.row(node).is_empty()
    }

    /// The arcs as links, each with the lookahead between its ends.
    pub fn links(&self, lookahead: impl Fn(Lp, Lp) -> f64) -> Links {
        Links::arcs(self.exits.iter().map(|(from, &(to, _))| (from, to, lookahead(from, to))))
    }
}
