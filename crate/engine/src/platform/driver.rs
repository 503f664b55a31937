//! What a run needs of a platform.

use kernel::Profile;
use model::{Error, Result, Seconds};

use crate::comm::{Collective, Packet};
use crate::config::{EpochPlan, Hardware, TimeSlice};
use crate::metrics::RunMetrics;
use crate::processor::{BATCH, Processor};
use crate::protocol::instance::ProtocolInstance;
use crate::protocol::tuner::Scaling;
use crate::sync::Reading;

/// How long a run keeps its caller at most, but for a long event.
pub(crate) const LONGEST_SLICE: Seconds = Seconds(0.02);

/// How long processors may go on to catch up with the safe events of others, before a snapshot.
pub(super) const LONGEST_WAIT_FOR_EVEN_SNAPSHOT: Seconds = Seconds(1.0);

/// What a platform is given to run.
pub(crate) struct Epoch<'a> {
    pub plan: &'a EpochPlan,
    pub protocol: ProtocolInstance,
    /// Those of this process.
    pub processors: Vec<Processor>,
    pub scaling: Scaling,
}

/// Steps the processors of one epoch. Its clock and its readings start from nothing.
pub(crate) trait Driver: Send {
    /// Lets them go on, and gives whether they have stopped by themselves. A simulated clock adds samples.
    fn advance(&mut self, metrics: &mut RunMetrics, slice: TimeSlice) -> bool;
    fn now(&self) -> Seconds;
    fn read(&mut self) -> Vec<Reading>;
    /// How long a message takes to reach all processes and be answered, as far as that is known.
    fn round_trip(&self) -> Seconds {
        Seconds::ZERO
    }
    /// Pauses the processors until the next advance.
    fn take_profiles(&mut self) -> Vec<Profile>;
    /// Stops all processors. An error is a panic outside the model's events.
    fn quiesce(self: Box<Self>) -> Result<Quiescent>;
}

/// The processors of this process when none runs, and each has every other's final message.
pub(crate) struct Quiescent {
    pub processors: Vec<Processor>,
    pub in_transit: Vec<Packet>,
    /// How long the epoch took.
    pub seconds: Seconds,
}

/// Processors of one process on a real clock.
pub(super) fn real_hardware(processors: usize, message_cost: Seconds) -> Hardware {
    let (collective, batch) = (Collective::Local, BATCH);
    Hardware {
        processors,
        threads: 1,
        has_late_reduction: false,
        collective,
        batch,
        message_cost,
        simulated: None,
    }
}

pub(super) fn within_limit(processors: usize, most: usize, kind: &str) -> Result<usize> {
    if (1..=most).contains(&processors) {
        return Ok(processors);
    }
    let reason =
        format!("the limit on the {kind} platform is 1 to {most} processors, not {processors}");
    Err(Error::at("processors", reason))
}
