//! Parts of a graph that traffic can enter and never leave.

use super::graph::Graph;
use super::listed;

impl Graph {
    /// Warnings for a closed queueing network, if some of its jobs cannot get round.
    #[doc(hidden)]
    pub fn routing_notes(&self) -> impl Iterator<Item = String> {
        let note = |nodes: Vec<usize>, start: &str, end: &str| {
            let names = listed(nodes.iter().map(|&node| self.names[node].as_str()));
            (!nodes.is_empty()).then(|| format!("{start} {names}{end}"))
        };
        let trapped = note(
            self.traps(),
            "Jobs are trapped at",
            ": no arc leads from there back to the other stations.",
        );
        trapped.into_iter().chain(note(
            self.isolated(),
            "No arc joins",
            " to the other stations, so jobs that start there stay.",
        ))
    }

    /// The nodes without an arc to or from another, unless all are so.
    fn isolated(&self) -> Vec<usize> {
        let mut is_joined = vec![false; self.names.len()];
        for arc in self.arcs.iter().filter(|arc| arc.from != arc.to) {
            (is_joined[arc.from as usize], is_joined[arc.to as usize]) = (true, true);
        }
        let any = is_joined.contains(&true);
        (0..is_joined.len()).filter(|&node| any && !is_joined[node]).collect()
    }

    /// The nodes of each strongly connected component that has an arc in and none out.
    pub(crate) fn traps(&self) -> Vec<usize> {
        let used = || self.arcs.iter().filter(|arc| arc.probability != Some(0.0));
        let ends = || used().map(|arc| (arc.from as usize, arc.to as usize));
        let size = self.names.len();
        // Kosaraju's algorithm: search the reversed graph in the reverse order of finishing.
        let (mut order, mut component) = (Vec::with_capacity(size), vec![0; size]);
        search(size, ends(), 0..size, |node, _| order.push(node));
        let reversed = ends().map(|(from, to)| (to, from));
        search(size, reversed, order.into_iter().rev(), |node, root| component[node] = root);
        let (mut entered, mut left) = (vec![false; size], vec![false; size]);
        for (from, to) in ends().filter(|&(from, to)| component[from] != component[to]) {
            (left[component[from]], entered[component[to]]) = (true, true);
        }
        (0..size).filter(|&node| entered[component[node]] && !left[component[node]]).collect()
    }
}

/// Searches depth first from each root in turn, and reports each node with its root as it finishes.
fn search(
    size: usize,
    arcs: impl Iterator<Item = (usize, usize)> + Clone,
    roots: impl Iterator<Item = usize>,
    mut finished: impl FnMut(usize, usize),
) {
    // A node's targets lie together, from `next[node]` up to `ends[node]`. The search uses them up.
    let mut ends = vec![0u32; size];
    arcs.clone().for_each(|(from, _)| ends[from] += 1);
    (1..size).for_each(|node| ends[node] += ends[node - 1]);
    let (mut next, mut targets) =
        (ends.clone(), vec![0; ends.last().map_or(0, |&all| all as usize)]);
    for (from, to) in arcs {
        next[from] -= 1;
        targets[next[from] as usize] = to as u32;
    }
    let (mut seen, mut path) = (vec![false; size], Vec::new());
    for root in roots {
        path.extend((!std::mem::replace(&mut seen[root], true)).then_some(root));
        while let Some(&node) = path.last() {
            if next[node] == ends[node] {
                finished(node, root);
                path.pop();
            } else {
                let to = targets[next[node] as usize];
                next[node] += 1;
                path.extend(
                    (!std::mem::replace(&mut seen[to as usize], true)).then_some(to as usize),
                );
            }
        }
    }
}
