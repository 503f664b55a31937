//! What each platform supplies. Nothing has a default, so a new one must answer every question.

use std::sync::Arc;

use kernel::{Placement, Prices, Wire};
use model::{Clock, Error, Result, Seconds};

use super::driver::{Driver, Scaling};
use crate::processor::{BATCH, Processor};
use crate::reduction::{Channels, Signal};
use crate::seam::notices::Vocabulary;
use crate::seam::options::Options;
use crate::seam::ranks::Ranks;

pub(crate) trait Backend {
    fn clock(&self) -> Clock;
    /// Absent if the run is to find the best number.
    fn asked_processors(&self) -> Option<usize>;
    /// Records the number that the run found.
    fn found_processors(&mut self, processors: usize);
    /// Why it cannot run here, if it cannot.
    fn lack(&self) -> Option<&'static str>;
    /// Checks its parameters and fills in their defaults.
    fn complete(&mut self) -> Result<Machinery>;
    /// What a cut costs a simulated clock. Absent on a real one, which has moved by itself.
    fn cut_seconds(&self, work: &CutWork) -> Option<Seconds>;
    fn launch(&self, launch: Launch, notes: &mut Vec<String>) -> Box<dyn Driver>;
}

/// What a run must know of its platform.
#[derive(Clone, Copy)]
pub(crate) struct Machinery {
    /// As many as were asked for, or else the most that may be used.
    pub processors: usize,
    /// Present if each processor is in a process of its own.
    pub ranks: Option<Ranks>,
    pub runs_protocols: bool,
    /// Absent on a real clock.
    pub prices: Option<Prices>,
    pub reduction_cost: Seconds,
    /// How long a batch should take among a few processors. Zero stands for single events.
    pub batch: Seconds,
    /// What a simulated clock is charged after each.
    pub step_cost: Seconds,
    /// What it costs a sender and a receiver together when an event crosses between them.
    pub message_cost: Seconds,
    /// How long to wait for a broadcast, if the network can lose one.
    pub loss_timeout: Option<Seconds>,
}

impl Machinery {
    /// Processors of one process on a real clock, which charges for everything by itself.
    pub fn real(processors: usize, message_cost: Seconds) -> Self {
        Self {
            processors,
            ranks: None,
            runs_protocols: true,
            prices: None,
            reduction_cost: Seconds::ZERO,
            batch: BATCH,
            step_cost: Seconds::ZERO,
            message_cost,
            loss_timeout: None,
        }
    }

    /// In a browser it is plain to the compiler that there are none.
    pub fn ranks(&self) -> Option<Ranks> {
        self.ranks.filter(|_| !cfg!(target_family = "wasm"))
    }
}

/// What a change of the partition takes.
pub(crate) struct CutWork {
    /// The LPs and links that the partitioner looks at.
    pub examined: usize,
    /// The LPs and events that change their processor.
    pub moved: usize,
}

pub(crate) struct Launch<'a> {
    /// Those of this process.
    pub processors: Vec<Processor>,
    pub wire: Option<Arc<dyn Wire>>,
    pub vocabulary: Vocabulary,
    pub placement: &'a Placement,
    pub channels: &'a Channels,
    pub signal: Signal,
    pub scaling: Scaling,
    pub seed: u64,
    pub options: &'a Options,
    /// Whether the run goes on from a cut, so that its clock is running already.
    pub resumes: bool,
}

pub(super) fn within_limit(processors: usize, most: usize, kind: &str) -> Result<usize> {
    if (1..=most).contains(&processors) {
        return Ok(processors);
    }
    let reason =
        format!("the limit on the {kind} platform is 1 to {most} processors, not {processors}");
    Err(Error::at("processors", reason))
}
