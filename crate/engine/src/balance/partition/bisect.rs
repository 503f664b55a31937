//! Cuts a graph in two: shrink it, cut the small graph, and improve the cut on the way back with
//! the moves of Fiduccia and Mattheyses (1982).

use std::collections::BinaryHeap;

use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::weighted::Weighted;

/// A graph this small is cut directly, from several starting nodes.
const COARSEST_NODES: usize = 48;
const INITIAL_BISECTIONS: usize = 4;
const MOST_REFINEMENT_PASSES: usize = 6;
/// A pass gives up after this many moves that bring nothing.
const MOST_FRUITLESS_MOVES: usize = 100;

/// The weight that the first side should have, and by how much it may miss.
#[derive(Clone, Copy)]
pub(super) struct Balance {
    pub target: u32,
    pub slack: u32,
}

/// Whether each node is on the first side, for the best of several `attempts`.
pub(super) fn bisect(graph: &Weighted, balance: Balance, attempts: usize) -> Vec<bool> {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(0);
    best((0..attempts).map(|_| multilevel(graph, balance, &mut random)))
}

fn best<'a>(cuts: impl Iterator<Item = Bisection<'a>>) -> Vec<bool> {
    cuts.min_by_key(Bisection::badness).map(|cut| cut.first).unwrap_or_default()
}

fn multilevel<'a>(
    graph: &'a Weighted,
    balance: Balance,
    random: &mut Xoshiro256PlusPlus,
) -> Bisection<'a> {
    let mut order: Vec<usize> = (0..graph.nodes()).collect();
    order.shuffle(random);
    let heaviest = 3 * graph.total() / COARSEST_NODES as u32;
    let coarse =
        (graph.nodes() > COARSEST_NODES).then(|| graph.coarsen(heaviest, order.into_iter()));
    let first = match coarse.flatten() {
        Some((coarse, places)) => {
            // Heavy nodes cannot meet a fine balance. The finer levels see to it.
            let slack =
                coarse.weights.iter().fold(balance.slack, |slack, &weight| slack.max(weight / 2));
            let cut = multilevel(&coarse, Balance { slack, ..balance }, random);
            places.iter().map(|&place| cut.first[place as usize]).collect()
        }
        // Restoring the balance of a side with one node grows it outwards from there.
        None => best((0..INITIAL_BISECTIONS).map(|_| {
            let start = random.random_range(0..graph.nodes() as u32) as usize;
            let first = (0..graph.nodes()).map(|node| node == start).collect();
            Bisection::improved(graph, balance, first)
        })),
    };
    Bisection::improved(graph, balance, first)
}

struct Bisection<'a> {
    graph: &'a Weighted,
    first: Vec<bool>,
    /// By how much the cost falls if the node changes sides.
    gains: Vec<i64>,
    /// The cost of all its links.
    degrees: Vec<i64>,
    cost: i64,
    /// The first side's weight less its target.
    surplus: i64,
    slack: i64,
}

impl<'a> Bisection<'a> {
    fn improved(graph: &'a Weighted, balance: Balance, first: Vec<bool>) -> Self {
        let (nodes, mut cost) = (graph.nodes(), 0);
        let (mut gains, mut degrees) = (Vec::with_capacity(nodes), Vec::with_capacity(nodes));
        for node in 0..nodes {
            let (mut degree, mut parted) = (0, 0);
            for (neighbour, cost) in graph.links(node) {
                degree += i64::from(cost);
                parted += i64::from(cost) * i64::from(first[neighbour] != first[node]);
            }
            gains.push(2 * parted - degree);
            degrees.push(degree);
            cost += parted;
        }
        let weight: u32 =
            graph.weights.iter().zip(&first).map(|(&it, &is)| it * u32::from(is)).sum();
        let (surplus, slack) =
            (i64::from(weight) - i64::from(balance.target), balance.slack.into());
        let mut cut = Self { graph, first, gains, degrees, cost: cost / 2, surplus, slack };
        for _ in 0..MOST_REFINEMENT_PASSES {
            if !cut.pass() {
                break;
            }
        }
        cut
    }

    /// Balance comes before cost.
    fn badness(&self) -> (i64, i64, i64) {
        ((self.surplus.abs() - self.slack).max(0), self.cost, self.surplus.abs())
    }

    /// Moves each node at most once, uphill too, and keeps the best state on the way.
    fn pass(&mut self) -> bool {
        let (graph, nodes) = (self.graph, self.graph.nodes());
        let mut candidates = [BinaryHeap::new(), BinaryHeap::new()];
        for node in (0..nodes).filter(|&node| self.gains[node] > -self.degrees[node]) {
            candidates[usize::from(self.first[node])].push((self.gains[node], 0, node));
        }
        let (mut moved, mut moves) = (vec![false; nodes], Vec::new());
        let mut inner = [0..nodes, 0..nodes];
        let (mut best, mut kept) = (self.badness(), 0);
        while moves.len() < kept + MOST_FRUITLESS_MOVES.min(4 + nodes / 2) {
            let is_stale =
                |&(gain, _, node): &(i64, usize, usize)| moved[node] || gain != self.gains[node];
            for queue in &mut candidates {
                while queue.peek().is_some_and(is_stale) {
                    queue.pop();
                }
            }
            let unbalanced = self.surplus.abs() > self.slack;
            let first_gains_more = candidates[1].peek() > candidates[0].peek();
            let from_first = if unbalanced { self.surplus > 0 } else { first_gains_more };
            let side = usize::from(from_first);
            let node = match candidates[side].pop() {
                Some((_, _, node)) => Some(node),
                // A side that is too heavy may have no boundary, if the graph is in pieces.
                None if unbalanced => {
                    inner[side].find(|&node| !moved[node] && self.first[node] == from_first)
                }
                None => None,
            };
            let Some(node) = node else { break };
            self.flip(node);
            moved[node] = true;
            moves.push(node);
            // Among equal gains the latest goes first, which moves a whole stretch of boundary.
            for (neighbour, _) in graph.links(node).filter(|&(neighbour, _)| !moved[neighbour]) {
                let side = usize::from(self.first[neighbour]);
                candidates[side].push((self.gains[neighbour], moves.len(), neighbour));
            }
            if self.badness() < best {
                (best, kept) = (self.badness(), moves.len());
            }
        }
        for &node in &moves[kept..] {
            self.flip(node);
        }
        kept > 0
    }

    fn flip(&mut self, node: usize) {
        self.first[node] = !self.first[node];
        self.surplus += if self.first[node] { 1 } else { -1 } * i64::from(self.graph.weights[node]);
        self.cost -= self.gains[node];
        self.gains[node] = -self.gains[node];
        for (neighbour, cost) in self.graph.links(node) {
            self.gains[neighbour] +=
                if self.first[neighbour] == self.first[node] { -2 } else { 2 } * i64::from(cost);
        }
    }
}
