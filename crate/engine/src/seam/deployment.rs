//! A protocol made ready for one run.

use super::notices::{Vocabulary, Wired};
use super::optimism::Optimism;
use super::policy::{Policy, Unrestrained};
use super::tuning::Tuning;
use crate::reduction::Signal;

pub(crate) struct Deployment {
    /// One for each processor.
    pub policies: Vec<Box<dyn Policy>>,
    /// Absent if the protocol never rolls back.
    pub optimism: Option<Optimism>,
    pub signal: Signal,
    pub tuning: Option<Tuning>,
    pub holding: Holding,
    pub gvt: GvtSource,
    pub vocabulary: Vocabulary,
}

/// Which events wait in the kernel until the protocol lets them go.
pub(crate) enum Holding {
    Nothing,
    Everything,
    /// Those that leave their group. It gives the group of each processor.
    BetweenGroups(Vec<usize>),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum GvtSource {
    /// The protocol reads the reduction, and pays for it.
    Reduction,
    /// The protocol does without. The reduction only ends the run and guards its memory.
    Supervisor,
    /// The platform cannot see the protocol's messages, so only [`Policy::commit_bound`] is safe.
    Protocol,
}

impl Deployment {
    pub fn new<P: Policy + 'static>(
        processors: usize,
        optimism: Option<Optimism>,
        policy: impl Fn(usize) -> P,
    ) -> Self {
        Self {
            policies: (0..processors).map(|at| Box::new(policy(at)) as _).collect(),
            optimism,
            signal: Signal::default(),
            tuning: None,
            holding: Holding::Nothing,
            gvt: GvtSource::Reduction,
            vocabulary: Vocabulary::default(),
        }
    }

    /// Lists a type of notice that the policies send.
    pub fn telling<T: Wired>(mut self) -> Self {
        self.vocabulary.add::<T>();
        self
    }

    /// One processor needs no protocol: it executes in order and keeps no history.
    pub fn sequential() -> Self {
        Self { gvt: GvtSource::Supervisor, ..Self::new(1, None, |_| Unrestrained) }
    }
}

impl Holding {
    /// Processors that send each other uncommitted events share a group, and must commit alike.
    pub fn group_of(&self, processor: usize) -> usize {
        match self {
            Self::Nothing => 0,
            Self::Everything => processor,
            Self::BetweenGroups(groups) => groups[processor],
        }
    }

    /// Whether events from the processor `from` to each other one are held.
    pub fn mask(&self, from: usize, processors: usize) -> Vec<bool> {
        match self {
            Self::Nothing => Vec::new(),
            Self::Everything => vec![true; processors],
            Self::BetweenGroups(groups) => groups.iter().map(|&to| to != groups[from]).collect(),
        }
    }
}
