//! The undirected, weighted graph on which the partitioner works. All weights are integers, so
//! that every target reaches the same partition.

use std::hint::select_unpredictable;

const NONE: u32 = u32::MAX;

/// Adjacency lists, stored one after another.
pub(crate) struct Weighted {
    /// The work, or else the number of LPs, that each node stands for.
    pub weights: Vec<u32>,
    starts: Vec<u32>,
    /// A neighbour, and the cost of being parted from it.
    links: Vec<(u32, u32)>,
}

/// An arc without lookahead costs more to cut: it stalls or rolls back its receiver at once.
pub(super) fn declared_links(
    arcs: &[(u32, u32, f64)],
) -> impl DoubleEndedIterator<Item = (u32, u32, u32)> + Clone {
    arcs.iter().map(|&(from, to, lookahead)| (from, to, if lookahead > 0.0 { 1 } else { 4 }))
}

impl Weighted {
    /// A link is its two ends and the cost of parting them.
    pub(super) fn new(
        weights: Vec<u32>,
        arcs: impl DoubleEndedIterator<Item = (u32, u32, u32)> + Clone,
    ) -> Self {
        let (lps, arcs) = (weights.len(), || arcs.clone().filter(|(from, to, _)| from != to));
        let mut starts = vec![0u32; lps + 1];
        for (from, to, _) in arcs() {
            starts[from as usize] += 1;
            starts[to as usize] += 1;
        }
        for node in 0..lps {
            starts[node + 1] += starts[node];
        }
        let mut links = vec![(0, 0); starts[lps] as usize];
        for (from, to, cost) in arcs().rev() {
            for (node, neighbour) in [(from, to), (to, from)] {
                starts[node as usize] -= 1;
                links[starts[node as usize] as usize] = (neighbour, cost);
            }
        }
        Self { weights, starts, links }
    }

    fn empty() -> Self {
        Self { weights: Vec::new(), starts: vec![0], links: Vec::new() }
    }

    pub(super) fn nodes(&self) -> usize {
        self.weights.len()
    }

    /// The work of one pass over the graph.
    pub(super) fn size(&self) -> usize {
        self.weights.len() + self.links.len()
    }

    pub(super) fn total(&self) -> u32 {
        self.weights.iter().sum()
    }

    pub(super) fn links(&self, node: usize) -> impl Iterator<Item = (usize, u32)> {
        let own = &self.links[self.starts[node] as usize..self.starts[node + 1] as usize];
        own.iter().map(|&(neighbour, cost)| (neighbour as usize, cost))
    }

    /// The cost of the links between different parts.
    pub(super) fn cut<T: PartialEq>(&self, parts: &[T]) -> u64 {
        let parted = |node: usize| {
            self.links(node).filter(move |&(neighbour, _)| parts[neighbour] != parts[node])
        };
        (0..self.nodes()).flat_map(parted).map(|(_, cost)| u64::from(cost)).sum::<u64>() / 2
    }

    /// The graph among `members`, numbered in their order.
    pub(super) fn among(&self, members: &[usize]) -> Self {
        let mut numbers = vec![NONE; self.nodes()];
        for (number, &member) in (0..).zip(members) {
            numbers[member] = number;
        }
        let mut part = Self::empty();
        for &member in members {
            let renumbered = self.links(member).map(|(neighbour, cost)| (numbers[neighbour], cost));
            part.links.extend(renumbered.filter(|&(number, _)| number != NONE));
            part.weights.push(self.weights[member]);
            part.starts.push(part.links.len() as u32);
        }
        part
    }

    /// Merges nodes in pairs no heavier than `heaviest`. Gives the smaller graph and each node's
    /// place in it, unless it would hardly be smaller.
    pub(super) fn coarsen(
        &self,
        heaviest: u32,
        order: impl Iterator<Item = usize>,
    ) -> Option<(Self, Vec<u32>)> {
        let mates = self.mates(heaviest, order);
        let leaders = || (0..self.nodes()).filter(|&node| mates[node] as usize >= node);
        let mut places = vec![0; self.nodes()];
        let mut count = 0;
        for leader in leaders() {
            (places[leader], places[mates[leader] as usize]) = (count, count);
            count += 1;
        }
        if 10 * count as usize > 9 * self.nodes() {
            return None;
        }
        let mut coarse = Self::empty();
        // The links are written without a branch, which could not be predicted. A node's links to
        // itself go to the spare one at the end.
        let (mut links, mut end) = (vec![(0, 0u32); self.links.len() + 1], 0);
        let mut slots = vec![NONE; count as usize];
        for leader in leaders() {
            let (start, mate) = (end, mates[leader] as usize);
            let pair = &[leader, mate][..1 + usize::from(mate != leader)];
            slots[places[leader] as usize] = self.links.len() as u32;
            for &member in pair {
                for (neighbour, cost) in self.links(member) {
                    let place = places[neighbour];
                    let slot = &mut slots[place as usize];
                    let is_new = !(start..NONE).contains(slot);
                    *slot = select_unpredictable(is_new, end, *slot);
                    end += u32::from(is_new);
                    let link = &mut links[*slot as usize];
                    *link = (place, link.1.wrapping_add(cost));
                }
            }
            slots[places[leader] as usize] = NONE;
            coarse.weights.push(pair.iter().map(|&member| self.weights[member]).sum());
            coarse.starts.push(end);
        }
        links.truncate(end as usize);
        coarse.links = links;
        Some((coarse, places))
    }

    /// Each node's partner, or itself. A node takes the free neighbour that it is tied to most
    /// strongly for that neighbour's weight.
    fn mates(&self, heaviest: u32, order: impl Iterator<Item = usize>) -> Vec<u32> {
        let mut mates: Vec<u32> = (0..self.nodes() as u32).collect();
        // Leaves of one hub, and nodes with no link at all, can only pair up with each other.
        let mut waiting_at = vec![NONE; self.nodes() + 1];
        let stronger = |a: (usize, u32), b: (usize, u32)| {
            let tie = |cost: u32, other: usize| u64::from(cost) * u64::from(self.weights[other]);
            if tie(b.1, a.0) > tie(a.1, b.0) { b } else { a }
        };
        for node in order {
            if mates[node] as usize != node {
                continue;
            }
            let is_free = |other: usize| {
                mates[other] as usize == other
                    && self.weights[other] + self.weights[node] <= heaviest
            };
            let free =
                self.links(node).filter(|&(neighbour, _)| is_free(neighbour)).reduce(stronger);
            let mate = free.map(|(neighbour, _)| neighbour).or_else(|| {
                let hub = self.links(node).reduce(stronger).map_or(self.nodes(), |link| link.0);
                let waiting = std::mem::replace(&mut waiting_at[hub], node as u32);
                (waiting != NONE && is_free(waiting as usize)).then_some(waiting as usize)
            });
            if let Some(mate) = mate {
                (mates[node], mates[mate]) = (mate as u32, node as u32);
            }
        }
        mates
    }
}
