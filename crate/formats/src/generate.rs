//! Families of graphs, each with a drawing. Links run both ways unless a family says otherwise.
//! Callers check sizes against the limits first.

use std::collections::HashSet;
use std::f64::consts::TAU;

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::graph::{Arc, GOLDEN_ANGLE, Graph};

type Link = (usize, usize);

/// Each node sends to the next, and the last to the first.
pub fn ring(size: usize) -> Graph {
    one_way(circle(size), (0..size).map(|node| (node, (node + 1) % size)))
}

/// Each node sends to the next, and the last to none.
pub fn pipeline(size: usize) -> Graph {
    let width = size.isqrt().max(8);
    let snake = |node: usize| {
        let (row, along) = (node / width, node % width);
        [if row % 2 == 0 { along } else { width - 1 - along } as f64, row as f64]
    };
    one_way((0..size).map(snake).collect(), (1..size).map(|node| (node - 1, node)))
}

/// A grid, numbered row by row.
pub fn mesh(rows: usize, columns: usize) -> Graph {
    two_way(grid(rows, columns), grid_links(rows, columns))
}

/// A grid whose opposite sides are joined.
pub fn torus(rows: usize, columns: usize) -> Graph {
    let across = (0..rows).map(|row| (row * columns, (row + 1) * columns - 1));
    let down = (0..columns).map(|column| (column, (rows - 1) * columns + column));
    two_way(grid(rows, columns), grid_links(rows, columns).chain(across).chain(down))
}

/// A grid closed into a ball (Pasquini and Rego): the top side is sewn to the left one, and the
/// bottom to the right. Cut into four bands or quarters, some part has three neighbours, where
/// on a torus each has two.
pub fn baseball(rows: usize, columns: usize) -> Graph {
    let stitches = rows.max(columns);
    let last = rows * columns - 1;
    let seam = (0..stitches)
        .map(move |stitch| (stitch * columns / stitches, stitch * rows / stitches * columns));
    let seams = seam.flat_map(move |(top, left)| [(top, left), (last - top, last - left)]);
    two_way(grid(rows, columns), grid_links(rows, columns).chain(seams))
}

/// Node 0 is linked to all others.
pub fn star(size: usize) -> Graph {
    let positions = [[0.0, 0.0]].into_iter().chain(circle(size - 1)).collect();
    two_way(positions, (1..size).map(|leaf| (0, leaf)))
}

/// A tree filled level by level from its root, node 0.
pub fn tree(size: usize, branching: usize) -> Graph {
    let mut levels = Vec::new();
    let (mut placed, mut width) = (0, 1usize);
    while placed < size {
        levels.push((width.min(size - placed), width));
        placed += width.min(size - placed);
        width = width.saturating_mul(branching);
    }
    let height = levels.len() as f64;
    let positions = levels.iter().enumerate().flat_map(|(depth, &(nodes, width))| {
        (0..nodes)
            .map(move |index| [1.6 * height * (index as f64 + 0.5) / width as f64, depth as f64])
    });
    two_way(positions.collect(), (1..size).map(|child| ((child - 1) / branching, child)))
}

/// Every node is linked to every other.
pub fn complete(size: usize) -> Graph {
    two_way(circle(size), (0..size).flat_map(|a| (0..a).map(move |b| (a, b))))
}

/// A random tree, so that the graph is connected, and then uniformly random links until the mean
/// degree is reached.
pub fn random(size: usize, degree: f64, seed: u64) -> Graph {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
    let wanted =
        ((size as f64 * degree / 2.0).round() as u64).min(size as u64 * (size as u64 - 1) / 2);
    let mut links: HashSet<Link> = (1..size).map(|node| (below(&mut random, node), node)).collect();
    while (links.len() as u64) < wanted {
        let (a, b) = (below(&mut random, size), below(&mut random, size));
        if a != b {
            links.insert((a.min(b), a.max(b)));
        }
    }
    two_way(circle(size), links)
}

/// Watts and Strogatz (1998): each node is linked to its nearest `neighbours` on a circle, and
/// each link is moved to a random far end with chance `rewiring`.
pub fn small_world(size: usize, neighbours: usize, rewiring: f64, seed: u64) -> Graph {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
    let ordered = |a: usize, b: usize| (a.min(b), a.max(b));
    let reach = (neighbours / 2).min(size / 2);
    let lattice =
        (1..=reach).flat_map(|step| (0..size).map(move |node| (node, (node + step) % size)));
    let mut links: HashSet<Link> = lattice.clone().map(|(a, b)| ordered(a, b)).collect();
    for (node, near) in lattice {
        if random.random::<f64>() < rewiring {
            // In a graph that is nearly complete there may be no free end; the link then stays.
            let mut ends = (0..16).map(|_| below(&mut random, size));
            let free = ends.find(|&far| far != node && !links.contains(&ordered(node, far)));
            if let Some(far) = free.filter(|_| links.remove(&ordered(node, near))) {
                links.insert(ordered(node, far));
            }
        }
    }
    two_way(circle(size), links)
}

/// Barabási and Albert (1999): each new node links to `links` older ones, drawn by their degree.
pub fn scale_free(size: usize, links: usize, seed: u64) -> Graph {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
    let core = (links + 1).min(size);
    let mut all: Vec<Link> = (0..core).flat_map(|a| (0..a).map(move |b| (a, b))).collect();
    let mut chosen_by = vec![0; size];
    for node in core..size {
        let before = all.len();
        while all.len() < before + links {
            let (a, b) = all[below(&mut random, before)];
            let end = if random.random() { a } else { b };
            if std::mem::replace(&mut chosen_by[end], node) != node {
                all.push((node, end));
            }
        }
    }
    // A sunflower puts the oldest nodes, which become the hubs, in the middle.
    let seed_at = |node: usize| polar((node as f64).sqrt(), node as f64 * GOLDEN_ANGLE);
    two_way((0..size).map(seed_at).collect(), all)
}

/// Drawn as a `u32`, so that 32-bit and 64-bit targets agree.
fn below(random: &mut Xoshiro256PlusPlus, bound: usize) -> usize {
    random.random_range(0..bound as u32) as usize
}

fn one_way(positions: Vec<[f64; 2]>, links: impl IntoIterator<Item = Link>) -> Graph {
    let names = (0..positions.len()).map(|node| node.to_string()).collect();
    let arcs = links.into_iter().map(|(from, to)| Arc::plain(from as u32, to as u32));
    Graph::new(names, arcs.collect(), Some(positions))
}

fn two_way(positions: Vec<[f64; 2]>, links: impl IntoIterator<Item = Link>) -> Graph {
    one_way(
        positions,
        links.into_iter().filter(|(a, b)| a != b).flat_map(|(a, b)| [(a, b), (b, a)]),
    )
}

fn grid_links(rows: usize, columns: usize) -> impl Iterator<Item = Link> {
    (0..rows * columns).flat_map(move |node| {
        let right = (node % columns + 1 < columns).then_some((node, node + 1));
        let below = (node / columns + 1 < rows).then_some((node, node + columns));
        right.into_iter().chain(below)
    })
}

fn grid(rows: usize, columns: usize) -> Vec<[f64; 2]> {
    (0..rows * columns).map(|node| [(node % columns) as f64, (node / columns) as f64]).collect()
}

/// Clockwise from the top, with neighbours about one unit apart.
fn circle(size: usize) -> Vec<[f64; 2]> {
    (0..size)
        .map(|node| polar((size as f64 / TAU).max(1.0), TAU * node as f64 / size as f64))
        .collect()
}

fn polar(radius: f64, angle: f64) -> [f64; 2] {
    let (sin, cos) = libm::sincos(angle);
    [radius * sin, -radius * cos]
}
