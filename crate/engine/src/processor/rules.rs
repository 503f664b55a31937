//! What is the same for all processors of a run.

use model::{Clock, Seconds};

use crate::seam::deployment::GvtSource;
use crate::seam::optimism::Optimism;

#[derive(Clone, Copy)]
pub(crate) struct Rules {
    pub processors: usize,
    pub memory_budget: u64,
    pub optimism: Optimism,
    pub gvt: GvtSource,
    pub clock: Clock,
    /// What a simulated clock is charged for the reduction, at each event.
    pub reduction_cost: Seconds,
}

impl Rules {
    pub fn is_simulated(&self) -> bool {
        self.clock == Clock::Virtual
    }
}
