//! A protocol made ready for one run.

use super::optimism::Optimism;
use super::policy::Policy;
use super::tuning::Tuning;
use crate::reduction::Signal;

pub(crate) struct Plan {
    /// One for each processor.
    pub policies: Vec<Box<dyn Policy>>,
    /// Absent if the protocol never rolls back.
    pub optimism: Option<Optimism>,
    pub signal: Signal,
    pub tuning: Option<Tuning>,
    pub holding: Holding,
    pub gvt: GvtSource,
}

/// Which events wait in the kernel until the protocol lets them go.
pub(crate) enum Holding {
    Nothing,
    Everything,
    /// Those that leave their cluster. It gives the cluster of each processor.
    BetweenClusters(Vec<usize>),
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

impl Plan {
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
        }
    }
}

impl Holding {
    /// Whether events from the processor `from` to each other one are held.
    pub fn mask(&self, from: usize, processors: usize) -> Vec<bool> {
        match self {
            Self::Nothing => Vec::new(),
            Self::Everything => vec![true; processors],
            Self::BetweenClusters(clusters) => {
                clusters.iter().map(|&to| to != clusters[from]).collect()
            }
        }
    }
}
