//! The target-specific reduction network: each processor's minimum over its predecessors.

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
        let count = channels.processors;
        // Each with how many processors lead to it, its own included, and whether it has a cycle.
        let (mut sets, mut is_placed) = (Vec::new(), vec![false; count]);
        for first in 0..count {
            if !is_placed[first] {
                let before = channels.predecessors(first, global);
                let after = (!channels.is_complete(global)).then(|| channels.successors(first));
                let follows = |at: usize| after.as_ref().is_none_or(|after| after[at]);
                let members = Vec::from_iter(
                    (0..count).filter(|&at| at == first || before[at] && follows(at)),
                );
                members.iter().for_each(|&member| is_placed[member] = true);
                let leading = (0..count).filter(|&at| at == first || before[at]).count();
                sets.push((leading, members, before[first]));
            }
        }
        sets.sort_by_key(|set| set.0);

        let (mut groups, mut positions) = (Vec::new(), vec![(0, 0); count]);
        for (_, members, cyclic) in sets {
            for (leaf, &member) in members.iter().enumerate() {
                positions[member] = (groups.len(), leaf);
            }
            groups.push(Group {
                inputs: MinTree::new(members.len(), f64::INFINITY),
                cyclic,
                before: BTreeSet::new(),
                after: BTreeSet::new(),
                signal: f64::INFINITY,
            });
        }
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

    /// Whether the members of a group precede themselves.
    pub fn is_cyclic(&self, group: usize) -> bool {
        self.groups[group].cyclic
    }

    /// For each group, the least input of the others that precede it, from the least of each.
    pub fn signals_from_before(&self, inputs: &[f64]) -> Vec<f64> {
        let mut signals: Vec<f64> = Vec::new();
        for group in &self.groups {
            let earlier = group.before.iter().map(|&it| signals[it].min(inputs[it]));
            signals.push(earlier.fold(f64::INFINITY, f64::min));
        }
        signals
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
                for (at, set) in (0..9).map(|at| channels.predecessors(at, false)).enumerate() {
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
