//! The plan of one epoch: the part of a run from one GVT snapshot to the next.

use std::ops::Range;
use std::sync::Arc;

use kernel::Placement;
use model::{Error, Links, Result};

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
    ) -> Result<Self> {
        let placement = Placement::new(&mapping.assignment, mapping.processors);
        let placement = Arc::new(placement.map_err(|reason| Error::at("partition", reason))?);
        let links = if mapping.processors == 1 { &Links::arcs([]) } else { &config.links };
        let channels = Channels::new(links, mapping.processors, |lp| placement.processor_of(lp));
        Ok(Self { config: config.clone(), mapping, placement, channels, start_time, is_first })
    }

    /// How many there are.
    pub fn processors(&self) -> usize {
        self.mapping.processors
    }

    /// Those that this process runs.
    pub(crate) fn own_processors(&self) -> Range<usize> {
        let ranks = self.config.hardware.collective.ranks();
        ranks.map_or(0..self.processors(), |ranks| ranks.own..ranks.own + 1)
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
