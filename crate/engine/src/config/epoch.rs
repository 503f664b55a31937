//! The plan of one epoch: the part of a run from one GVT snapshot to the next.

use std::sync::Arc;

use kernel::Placement;
use model::Links;

use super::mapping::Mapping;
use super::run::RunConfig;
use crate::sync::Channels;

/// The processors of one epoch, and the channels between them.
pub struct EpochPlan {
    pub(crate) config: Arc<RunConfig>,
    pub(crate) mapping: Mapping,
    pub(crate) placement: Arc<Placement>,
    pub(crate) channels: Channels,
    /// No pending event is earlier.
    pub(crate) start_time: f64,
    /// Whether it opens the run, so that the clock has yet to start.
    pub(crate) is_first: bool,
}

impl EpochPlan {
    pub(crate) fn new(
        config: &Arc<RunConfig>,
        mapping: Mapping,
        start_time: f64,
        is_first: bool,
    ) -> Self {
        let placement = Arc::new(Placement::new(&mapping.assignment, mapping.processors));
        let links = if mapping.processors == 1 { &Links::arcs([]) } else { &config.links };
        let channels = Channels::new(links, mapping.processors, |lp| placement.processor_of(lp));
        Self { config: config.clone(), mapping, placement, channels, start_time, is_first }
    }

    /// How many there are.
    pub fn processors(&self) -> usize {
        self.mapping.processors
    }

    /// The least delay of an event from one processor to another, if any link may join them.
    pub fn lookahead(&self, from: usize, to: usize) -> Option<f64> {
        self.channels.lookahead(from, to)
    }

    /// The least between any two. It is infinite if none are linked.
    pub fn least_lookahead(&self) -> f64 {
        self.channels.least_lookaheads().into_iter().fold(f64::INFINITY, f64::min)
    }
}
