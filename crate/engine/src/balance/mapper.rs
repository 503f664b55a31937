//! Chooses among partitions by what they would have made of the measured load.

use std::collections::BTreeMap;

use model::Lp;

use super::partition::{Load, renumbered_like, seconds_to_divide};

/// To take another's place, a partition must promise at most this share of its time.
const MOST_TIME_TO_REPLACE: f64 = 0.96;

/// One that comes this near to perfect balance without traffic is not worth a fresh division.
const WELL_BALANCED_RATIO: f64 = 1.12;

/// What building the graph and moving its borders costs, as a share of a whole division.
const REFINEMENT_COST_SHARE: f64 = 0.6;

fn better(a: (f64, Vec<u16>), b: (f64, Vec<u16>)) -> (f64, Vec<u16>) {
    if b.0 < a.0 { b } else { a }
}

/// A partition that stays even wherever the work moves, if its traffic costs well under the share
/// of the time that is `lost` now.
pub(super) fn interleaved(load: &Load, parts: usize, lost: f64) -> Option<Vec<u16>> {
    let (assigned, ideal) = (load.interleaved(parts), load.total() / parts as f64);
    (load.makespan(&assigned, parts) < ideal * (1.0 + lost / 2.0)).then_some(assigned)
}

#[derive(Default)]
pub(super) struct Mapper {
    /// The partition last used for each count.
    remembered: BTreeMap<usize, Vec<u16>>,
    /// What dividing the graph has cost so far, by estimate.
    spent: f64,
}

impl Mapper {
    pub fn remember(&mut self, parts: usize, assigned: &[u16]) {
        self.remembered.insert(parts, assigned.to_vec());
    }

    pub fn recall(&self, parts: usize) -> Option<&Vec<u16>> {
        self.remembered.get(&parts)
    }

    /// Gives the remembered partition for so many parts, unless another is clearly better.
    /// Dividing the graph may cost `allowance` seconds in all.
    pub fn choose(
        &mut self,
        load: &Load,
        arcs: &[(Lp, Lp, f64)],
        current: &[u16],
        parts: usize,
        allowance: f64,
    ) -> Vec<u16> {
        let judged = |assigned: Vec<u16>| (load.makespan(&assigned, parts), assigned);
        let incumbent = self.remembered.get(&parts).cloned().map(judged);
        let ideal = load.total() / parts as f64;
        let to_beat = incumbent.as_ref().map_or(f64::INFINITY, |it| MOST_TIME_TO_REPLACE * it.0);

        let mut best = judged(load.blocks(parts));
        let cost = seconds_to_divide(current.len(), arcs.len() + load.links() / 2, parts);
        let may_gain = |best: &(f64, _)| ideal < MOST_TIME_TO_REPLACE * to_beat.min(best.0);
        if may_gain(&best) && self.spent + REFINEMENT_COST_SHARE * cost <= allowance {
            let graph = load.graph(arcs);
            self.spent += REFINEMENT_COST_SHARE * cost;
            if let Some((_, assigned)) = &incumbent {
                best = better(best, judged(graph.evened(assigned, parts)));
            }
            // Where little but the balance was wrong, that has mended it.
            let is_well_balanced = incumbent.is_some() && best.0 < WELL_BALANCED_RATIO * ideal;
            if !is_well_balanced && self.spent + cost <= allowance + REFINEMENT_COST_SHARE * cost {
                self.spent += cost;
                best = better(best, judged(graph.divided(parts)));
            }
        }
        match incumbent {
            Some((_, assigned)) if best.0 >= to_beat => assigned,
            _ => renumbered_like(&best.1, current, parts),
        }
    }
}
