//! Everything about a run but its model.

use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::Relaxed;

use model::{Error, Result};
use serde::Serialize;

use crate::partition::Partition;
use crate::platform::Platform;
use crate::platform::backend::Machinery;
use crate::protocol::Protocol;

static DEFAULT_MEMORY_BUDGET: AtomicU32 =
    AtomicU32::new(if cfg!(target_family = "wasm") { 320 << 20 } else { 1 << 30 });

/// Says how much memory the browser gave the whole program. Buffers are not always full, so a run
/// gets under a third of it.
#[cfg(target_family = "wasm")]
pub fn set_granted_memory(bytes: u32) {
    DEFAULT_MEMORY_BUDGET.store(bytes / 16 * 5, Relaxed);
}

#[derive(Clone, Debug, Default, Serialize)]
pub struct Settings {
    pub seed: u64,
    pub end_time: Option<f64>,
    /// Whether nobody gave the end time, so that means over time stop when the events run out.
    #[serde(skip)]
    pub is_end_time_chosen: bool,
    pub protocol: Protocol,
    pub platform: Platform,
    pub partition: Partition,
    /// In bytes.
    pub memory_budget: Option<u64>,
}

impl Settings {
    pub(super) fn memory_budget(&self) -> u64 {
        self.memory_budget.unwrap_or(DEFAULT_MEMORY_BUDGET.load(Relaxed).into())
    }

    /// As a run on this machine would have them.
    pub fn fitted(mut self) -> Result<Self> {
        self.fit_to_machine(&mut Vec::new())?;
        Ok(self)
    }

    /// Fills in what depends on this machine. Notes it if the run cannot be as it was asked for.
    pub(super) fn fit_to_machine(&mut self, notes: &mut Vec<String>) -> Result<Machinery> {
        if self.end_time.is_some_and(|end| end.is_nan() || end < 0.0) {
            return Err(Error::at("end_time", "must be 0 or more"));
        }
        let machinery = self.platform.fit(notes).map_err(|error| error.within("platform"))?;
        let processes = machinery.ranks().map_or(1, |ranks| ranks.count as u64);
        let each = self.memory_budget();
        self.memory_budget.get_or_insert_with(|| each * processes);
        Ok(machinery)
    }
}
