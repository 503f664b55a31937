//! All that stays the same throughout a run. It is checked once, and never changes.

use std::sync::Arc;

use kernel::{AnyModel, Codec};
use model::limits::MAX_NODES;
use model::{Conditions, Error, Links, Result, Seconds};

use super::faults::{Fault, FaultInjector};
use super::hardware::Hardware;
use super::options::Options;
use super::partition::Partition;
use crate::comm::ThreadPool;

pub(crate) struct RunConfig {
    pub model: Arc<dyn AnyModel>,
    pub lps: usize,
    pub links: Links,
    pub conditions: Conditions,
    /// Whether means over time run to the end time even if the events run out.
    pub fills_end_time: bool,
    pub memory_budget: u64,
    pub partition: Partition,
    pub options: Options,
    pub hardware: Hardware,
    pub thread_pool: ThreadPool,
    /// The numbers of processors to choose from, rising from 1, if the run is to choose.
    pub processor_counts: Option<Vec<usize>>,
}

impl RunConfig {
    pub fn end_time(&self) -> Option<f64> {
        Some(self.conditions.end_time).filter(|time| time.is_finite())
    }

    /// Whether the partition follows the measured load.
    pub fn follows_load(&self) -> bool {
        !self.options.records_events()
            && self.partition == Partition::Auto
            && self.hardware.processors > 1
            && self.lps > 2
            // The root would have to hold the load of every LP.
            && !(self.is_distributed() && self.lps > MAX_NODES)
    }

    pub fn is_distributed(&self) -> bool {
        self.hardware.collective.ranks().is_some()
    }

    /// `purpose` completes "it cannot". A browser has no use for one, and would only download more.
    pub fn codec_to(&self, purpose: &str) -> Result<Arc<dyn Codec>> {
        self.model.codec().filter(|_| !cfg!(target_family = "wasm")).ok_or_else(|| {
            let reason = format!(
                "it cannot {purpose}, since its states and events cannot be read back; derive \
                 Deserialize and PartialEq for them, and build it with Built::portable"
            );
            Error::at("model", reason)
        })
    }

    /// What a simulated clock is charged to move so many LPs and events.
    pub fn remapping_cost(&self, moved: usize) -> Option<Seconds> {
        let [fixed, each_examined, each_moved] = self.hardware.simulated?.remapping;
        let examined = self.lps + self.links.arcs.len();
        Some(Seconds(fixed + examined as f64 * each_examined + moved as f64 * each_moved))
    }

    pub fn faults(&self) -> Option<&dyn FaultInjector> {
        self.options.faults.as_deref()
    }

    pub fn has(&self, fault: Fault) -> bool {
        self.faults().is_some_and(|faults| faults.has(fault))
    }
}
