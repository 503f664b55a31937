//! The target-specific reduction network of the virtual platform.

use std::collections::BTreeSet;

use super::channels::Channels;
use super::min_tree::MinTree;

/// A strongly connected set of processors. They share their predecessors, and so their signal.
struct Group {
    inputs: MinTree<f64>,
    /// Whether its members precede themselves.
    cyclic: bool,
    before: BTreeSet<usize>,
    after: BTreeSet<usize>,
    signal: f64,
}

/// Keeps each processor's minimum over its predecessor set up to date, at a cost that grows with
/// the logarithm of the number of processors and with the number of groups that are affected.
pub(crate) struct ReductionNetwork {
    /// In topological order.
    groups: Vec<Group>,
    /// For each processor, its group and its leaf there.
    positions: Vec<(usize, usize)>,
    stale: BTreeSet<usize>,
}

impl ReductionNetwork {
    pub fn new(channels: &Channels, global: bool) -> Self {
        let predecessors = channels.predecessors(global);
        let count = channels.processors;
        let mut order: Vec<usize> = (0..count).collect();
        order.sort_by_cached_key(|&at| {
            (0..count).filter(|&from| from == at || predecessors[at][from]).count()
        });

        let (mut groups, mut positions) = (Vec::new(), vec![None; count]);
        for first in order {
            if positions[first].is_none() {
                let together =
                    |&at: &usize| at == first || predecessors[first][at] && predecessors[at][first];
                let members: Vec<usize> = (0..count).filter(together).collect();
                for (leaf, &member) in members.iter().enumerate() {
                    positions[member] = Some((groups.len(), leaf));
                }
                groups.push(Group {
                    inputs: MinTree::new(members.len(), f64::INFINITY),
                    cyclic: predecessors[first][first],
                    before: BTreeSet::new(),
                    after: BTreeSet::new(),
                    signal: f64::INFINITY,
                });
            }
        }
        let positions: Vec<(usize, usize)> = positions.into_iter().flatten().collect();
        let is_divided = groups.len() > 1;
        for (from, &(earlier, _)) in positions.iter().enumerate().filter(|_| is_divided) {
            for (to, _) in channels.outputs(from).filter(|&(to, _)| positions[to].0 != earlier) {
                groups[earlier].after.insert(positions[to].0);
                groups[positions[to].0].before.insert(earlier);
            }
        }
        Self { groups, positions, stale: BTreeSet::new() }
    }

    pub fn groups(&self) -> usize {
        self.groups.len()
    }

    pub fn group_of(&self, processor: usize) -> usize {
        self.positions[processor].0
    }

    pub fn signal(&self, group: usize) -> f64 {
        self.groups[group].signal
    }

    /// Sets a processor's input, and lists the groups whose signal changes.
    pub fn set(&mut self, processor: usize, input: f64, changed: &mut Vec<usize>) {
        let (first, leaf) = self.positions[processor];
        let inputs = &mut self.groups[first].inputs;
        let least = inputs.min();
        inputs.set(leaf, input);
        let mut next = (inputs.min() != least).then_some(first);
        while let Some(index) = next {
            let group = &self.groups[index];
            let own = if group.cyclic { group.inputs.min() } else { f64::INFINITY };
            let earlier = group.before.iter().map(|&earlier| &self.groups[earlier]);
            let signal =
                earlier.fold(own, |least, group| least.min(group.signal).min(group.inputs.min()));
            if signal != group.signal {
                changed.push(index);
            }
            if signal != group.signal || index == first {
                self.stale.extend(&group.after);
            }
            self.groups[index].signal = signal;
            next = self.stale.pop_first();
        }
    }
}

#[cfg(test)]
mod tests {
    use model::{Links, Random};

    use super::*;

    #[test]
    fn gives_the_minimum_over_each_predecessor_set() {
        for seed in 0..50 {
            let mut random = Random::new(seed, 0);
            let links = Links::arcs((0..12).map(|_| (random.below(9), random.below(9), 0.0)));
            let channels = Channels::new(&links, 9, |lp| lp as usize);
            let mut network = ReductionNetwork::new(&channels, false);
            let mut inputs = [f64::INFINITY; 9];
            for _ in 0..100 {
                let at = random.below(9) as usize;
                inputs[at] = random.uniform();
                network.set(at, inputs[at], &mut Vec::new());
                for (at, set) in channels.predecessors(false).iter().enumerate() {
                    let expected = (0..9).filter(|&from| set[from]).map(|from| inputs[from]);
                    assert_eq!(
                        network.signal(network.group_of(at)),
                        expected.fold(f64::INFINITY, f64::min)
                    );
                }
            }
        }
    }
}
