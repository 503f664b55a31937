//! The `auto` partition: recursive bisection, on a shrunken graph if the real one is large.

use super::bisect::{Balance, bisect};
use super::weighted::{Weighted, declared_links};

/// The nodes and links that bisection may visit, over all its levels and attempts.
const MOST_VISITS: usize = 600_000;
const MAX_ATTEMPTS: usize = 8;
/// Shrinking stops at this many nodes for each part, so that the parts can still be balanced.
const NODES_PER_PART: usize = 16;
/// A part may be larger than the mean by one in this many.
const IMBALANCE_DIVISOR: u32 = 50;

/// A first partition that can be improved later may take this long.
const QUICK_SECONDS: f64 = 0.015;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Effort {
    /// Its time is not the run's, or it cannot be changed later.
    Thorough,
    /// The run waits for it.
    Quick,
}

/// About how long a quick division takes.
pub(crate) fn seconds_to_divide(lps: usize, arcs: usize, parts: usize) -> f64 {
    70e-9 * (lps + 2 * arcs) as f64 * (0.5 + 0.5 * f64::from(levels(parts)))
}

pub(super) fn blocks(lps: usize, processors: usize) -> Vec<u16> {
    let parts = processors.min(lps) as u64;
    (0..lps as u64).map(|lp| (lp * parts / lps as u64) as u16).collect()
}

/// For more LPs than parts.
pub(super) fn partition(
    lps: usize,
    arcs: &[(u32, u32, f64)],
    parts: usize,
    effort: Effort,
) -> Vec<u16> {
    if effort == Effort::Quick && seconds_to_divide(lps, arcs.len(), parts) > QUICK_SECONDS {
        return blocks(lps, parts);
    }
    let graph = Weighted::new(vec![1; lps], declared_links(arcs));
    let (found, in_order) = (divide(&graph, parts, effort), blocks(lps, parts));
    // A model's own numbering is often as good, and is easier to follow.
    let is_as_good = graph.cut(&in_order) <= graph.cut(&found);
    if is_as_good { in_order } else { numbered_by_first_lp(&found, parts) }
}

pub(super) fn divide(graph: &Weighted, parts: usize, effort: Effort) -> Vec<u16> {
    let work = graph.size().saturating_mul(levels(parts) as usize);
    let fewest = (NODES_PER_PART * parts).max(256);
    if work > MOST_VISITS
        && graph.nodes() > 2 * fewest
        && let Some((coarse, places)) =
            graph.coarsen(2 * graph.total() / fewest as u32, 0..graph.nodes())
    {
        let coarse_parts = divide(&{ coarse }, parts, effort);
        let mut assigned: Vec<u16> =
            places.iter().map(|&place| coarse_parts[place as usize]).collect();
        smooth(graph, &mut assigned, parts);
        return assigned;
    }
    let visits = if effort == Effort::Quick { MOST_VISITS / 32 } else { MOST_VISITS };
    split(graph, parts, levels(parts), (visits / work).clamp(1, MAX_ATTEMPTS))
}

fn levels(parts: usize) -> u32 {
    parts.next_power_of_two().ilog2()
}

/// Each of the `levels` of bisection uses its share of the tolerance.
fn split(graph: &Weighted, parts: usize, levels: u32, attempts: usize) -> Vec<u16> {
    if graph.nodes() <= parts {
        return blocks(graph.nodes(), parts);
    }
    let (total, half) = (graph.total(), parts / 2);
    let target = (u64::from(total) * half as u64 / parts as u64) as u32;
    let slack = total / parts as u32 / IMBALANCE_DIVISOR * half as u32 / levels;
    let first = bisect(graph, Balance { target, slack }, attempts);
    let mut assigned = vec![0; graph.nodes()];
    for (side, offset, parts) in [(true, 0, half), (false, half, parts - half)] {
        let members: Vec<usize> = (0..graph.nodes()).filter(|&node| first[node] == side).collect();
        let own = match parts {
            1 => vec![0; members.len()],
            _ => split(&graph.among(&members), parts, levels, attempts),
        };
        for (&member, part) in members.iter().zip(own) {
            assigned[member] = offset as u16 + part;
        }
    }
    assigned
}

/// Moves each node to the part that it is tied to most, where that lowers the cut within the
/// tolerance or evens the loads. A part that is too large sheds nodes even at a cost.
pub(super) fn smooth(graph: &Weighted, assigned: &mut [u16], parts: usize) {
    let mean = graph.total().div_ceil(parts as u32);
    let (least, most) = (mean - mean / IMBALANCE_DIVISOR, mean + mean / IMBALANCE_DIVISOR);
    let mut loads = vec![0; parts];
    for (&part, weight) in assigned.iter().zip(&graph.weights) {
        loads[usize::from(part)] += weight;
    }
    let mut ties = vec![0; parts];
    for node in 0..graph.nodes() {
        let (own, weight) = (usize::from(assigned[node]), graph.weights[node]);
        if graph.links(node).all(|(neighbour, _)| assigned[neighbour] == assigned[node]) {
            continue;
        }
        let around =
            || graph.links(node).map(|(neighbour, cost)| (usize::from(assigned[neighbour]), cost));
        around().for_each(|(part, cost)| ties[part] += cost);
        let helps = |&part: &usize| {
            let evens = loads[part] + weight < loads[own];
            let fits = loads[part] + weight <= most && loads[own] - weight >= least;
            ties[part] > ties[own] && fits
                || evens && (ties[part] >= ties[own] || loads[own] > most)
        };
        let best = around().map(|(part, _)| part).filter(helps).max_by_key(|&part| ties[part]);
        around().for_each(|(part, _)| ties[part] = 0);
        if let Some(part) = best {
            loads[own] -= weight;
            loads[part] += weight;
            assigned[node] = part as u16;
        }
    }
}

fn numbered_by_first_lp(assigned: &[u16], parts: usize) -> Vec<u16> {
    let (mut numbers, mut next) = (vec![None; parts], 0..);
    let number =
        |&part: &u16| *numbers[usize::from(part)].get_or_insert_with(|| next.next().unwrap_or(0));
    assigned.iter().map(number).collect()
}
