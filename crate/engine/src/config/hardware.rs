//! What a run must know of its platform.

use kernel::CostModel;
use model::{Clock, Seconds};

use crate::comm::Collective;

#[derive(Clone, Copy)]
pub(crate) struct Hardware {
    /// As many as were asked for, or else the most that may be used.
    pub processors: usize,
    /// How many threads of this process can work at once.
    pub threads: usize,
    /// Whether events run in batches, and the reduction takes rounds of messages.
    pub has_late_reduction: bool,
    pub collective: Collective,
    /// How long a batch of events should take among a few processors. Zero stands for single events.
    pub batch: Seconds,
    /// What it costs a sender and a receiver together when an event crosses between them.
    pub message_cost: Seconds,
    /// Absent on a real clock, which moves by itself.
    pub simulated: Option<SimulatedCosts>,
}

/// What a simulated clock is charged.
#[derive(Clone, Copy, Default)]
pub(crate) struct SimulatedCosts {
    pub kernel: CostModel,
    /// After each batch: for the reduction, and for the rest of the step.
    pub reduction: Seconds,
    pub step: Seconds,
    /// For a remapping: once, for each LP and link looked at, and for each LP and event moved.
    pub remapping: [f64; 3],
    /// How long to wait for a broadcast, if the network can lose one.
    pub loss_timeout: Option<Seconds>,
}

impl Hardware {
    pub fn clock(&self) -> Clock {
        if self.simulated.is_some() { Clock::Virtual } else { Clock::Real }
    }
}
