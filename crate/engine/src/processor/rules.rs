//! What is the same for all processors of a run.

use model::{Clock, Seconds};

use super::safety::Trust;
use crate::seam::deployment::GvtSource;
use crate::seam::optimism::Optimism;

#[derive(Clone, Copy)]
pub(crate) struct Rules {
    pub processors: usize,
    pub memory_budget: u64,
    pub optimism: Optimism,
    pub gvt: GvtSource,
    pub clock: Clock,
    /// What a simulated clock is charged for the reduction, and for the rest of a step.
    pub reduction_cost: Seconds,
    pub step_cost: Seconds,
    /// How long a batch should take among a few processors. Zero stands for single events.
    pub batch: Seconds,
    /// Present if events that lookahead makes safe go unsaved.
    pub trust: Option<Trust>,
    /// Whether one processor can take over when memory is short.
    pub may_go_on_in_order: bool,
}

impl Rules {
    pub fn is_simulated(&self) -> bool {
        self.clock == Clock::Virtual
    }
}
