//! The plan of one epoch: the part of a run from one GVT snapshot to the next.

use std::sync::Arc;

use kernel::Placement;
use model::Links;

use super::mapping::Mapping;
use super::run::RunConfig;
use crate::sync::Channels;

pub(crate) struct EpochPlan {
    pub config: Arc<RunConfig>,
    pub mapping: Mapping,
    pub placement: Arc<Placement>,
    pub channels: Channels,
    /// No pending event is earlier.
    pub start_time: f64,
    /// Whether it opens the run, so that the clock has yet to start.
    pub is_first: bool,
}

impl EpochPlan {
    pub fn new(config: &Arc<RunConfig>, mapping: Mapping, start_time: f64, is_first: bool) -> Self {
        let placement = Arc::new(Placement::new(&mapping.assignment, mapping.processors));
        let links = if mapping.processors == 1 { &Links::arcs([]) } else { &config.links };
        let channels = Channels::new(links, mapping.processors, |lp| placement.processor_of(lp));
        Self { config: config.clone(), mapping, placement, channels, start_time, is_first }
    }

    pub fn processors(&self) -> usize {
        self.mapping.processors
    }
}
