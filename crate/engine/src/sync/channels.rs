//! The graph that the links between LPs induce on the processors, and its predecessor sets.

use std::collections::BTreeMap;

use model::{Links, Lp};

pub(crate) struct Channels {
    pub processors: usize,
    /// The lookahead between any two processors, if all are linked from the start.
    all: Option<f64>,
    /// For each processor, those that it sends to and with what lookahead.
    declared: Vec<BTreeMap<usize, f64>>,
    /// For each processor, those that send to it.
    senders: Vec<Vec<usize>>,
    /// The lookahead of links announced during the run, and the notice that they give.
    pub announced: Option<(f64, f64)>,
}

impl Channels {
    pub fn new(links: &Links, processors: usize, processor_of: impl Fn(Lp) -> usize) -> Self {
        let mut declared = vec![BTreeMap::<usize, f64>::new(); processors];
        for &(from, to, lookahead) in &links.arcs {
            let (from, to) = (processor_of(from), processor_of(to));
            if from != to {
                let least = declared[from].entry(to).or_insert(lookahead);
                *least = lookahead.min(*least);
            }
        }
        let mut senders = vec![Vec::new(); processors];
        for (from, outputs) in declared.iter().enumerate() {
            outputs.keys().for_each(|&to| senders[to].push(from));
        }
        let announced = links.announced.map(|lookahead| (lookahead, links.notice));
        Self { processors, all: links.all, declared, senders, announced }
    }

    /// The lookahead from one processor to another by links that exist from the start.
    pub fn declared_lookahead(&self, from: usize, to: usize) -> Option<f64> {
        let declared = self.declared[from].get(&to).copied();
        declared.into_iter().chain(self.all).reduce(f64::min).filter(|_| from != to)
    }

    /// The lookahead from one processor to another by any link that may ever exist.
    pub fn lookahead(&self, from: usize, to: usize) -> Option<f64> {
        let announced = self.announced.filter(|_| from != to).map(|(lookahead, _)| lookahead);
        self.declared_lookahead(from, to).into_iter().chain(announced).reduce(f64::min)
    }

    pub fn outputs(&self, from: usize) -> impl Iterator<Item = (usize, f64)> {
        (0..self.processors).filter_map(move |to| Some((to, self.lookahead(from, to)?)))
    }

    pub fn inputs(&self, to: usize) -> impl Iterator<Item = (usize, f64)> {
        (0..self.processors).filter_map(move |from| Some((from, self.lookahead(from, to)?)))
    }

    /// The least lookahead from each processor to any other.
    pub fn least_lookaheads(&self) -> Vec<f64> {
        let to_any = self.to_any().unwrap_or(f64::INFINITY);
        self.declared.iter().map(|own| own.values().copied().fold(to_any, f64::min)).collect()
    }

    /// The least lookahead of the links that may join any two processors, if there are such.
    fn to_any(&self) -> Option<f64> {
        let announced = self.announced.map(|(lookahead, _)| lookahead);
        self.all.into_iter().chain(announced).reduce(f64::min).filter(|_| self.processors > 1)
    }

    /// Whether everyone precedes everyone, as they do by definition with `global`.
    pub fn is_complete(&self, global: bool) -> bool {
        global || self.to_any().is_some()
    }

    /// For each processor, whether a path leads from it to `to`, which precedes itself if it lies on
    /// a cycle.
    pub fn predecessors(&self, to: usize, global: bool) -> Vec<bool> {
        match self.is_complete(global) {
            true => vec![true; self.processors],
            false => self.reach(to, |at| self.senders[at].iter()),
        }
    }

    /// For each processor, whether declared links lead to it from `from`.
    pub fn successors(&self, from: usize) -> Vec<bool> {
        self.reach(from, |at| self.declared[at].keys())
    }

    fn reach<'a, N>(&self, origin: usize, neighbours: impl Fn(usize) -> N) -> Vec<bool>
    where
        N: Iterator<Item = &'a usize>,
    {
        let (mut reached, mut frontier) = (vec![false; self.processors], vec![origin]);
        while let Some(at) = frontier.pop() {
            frontier.extend(
                neighbours(at).filter(|&&next| !std::mem::replace(&mut reached[next], true)),
            );
        }
        reached
    }

    /// A cycle of processors along which logical time need not advance, if there is one.
    pub fn zero_lookahead_cycle(&self) -> Option<Vec<usize>> {
        let zero_outputs = |from| self.outputs(from).filter(|out| out.1 == 0.0).map(|out| out.0);
        let mut finished = vec![false; self.processors];
        for root in 0..self.processors {
            let mut path = vec![(root, zero_outputs(root))];
            while let Some((from, outputs)) = path.last_mut() {
                let Some(to) = outputs.find(|&to| !finished[to]) else {
                    finished[*from] = true;
                    path.pop();
                    continue;
                };
                if let Some(start) = path.iter().position(|step| step.0 == to) {
                    return Some(path[start..].iter().map(|step| step.0).collect());
                }
                path.push((to, zero_outputs(to)));
            }
        }
        None
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn predecessors_follow_paths_and_cycles() {
        let links = Links::arcs([(0, 1, 1.0), (1, 2, 0.0), (2, 1, 0.0), (2, 3, 0.0)]);
        let channels = Channels::new(&links, 5, |lp| lp as usize);
        let sets: Vec<Vec<usize>> = ((0..5).map(|to| channels.predecessors(to, false)))
            .map(|set| (0..5).filter(|&from| set[from]).collect())
            .collect();
        assert_eq!(sets, [vec![], vec![0, 1, 2], vec![0, 1, 2], vec![0, 1, 2], vec![]]);
        assert_eq!(channels.zero_lookahead_cycle(), Some(vec![1, 2]));
    }
}
