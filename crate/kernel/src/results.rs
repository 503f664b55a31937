//! What the shards give at the end of a run.

use std::any::Any;

use model::warm_up::Period;
use model::{Collector, Lp, LpCounters};
use serde::{Deserialize, Serialize};
use serde_json::Value;

/// What some LPs add to the result, besides their states.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub struct Ending {
    /// Of their digests: a sum, which no partition changes.
    pub(super) sum: u64,
    pub(super) overran: bool,
    pub(super) first_unordered: Option<Lp>,
}

impl Ending {
    pub fn join(self, other: Self) -> Self {
        Self {
            sum: self.sum.wrapping_add(other.sum),
            overran: self.overran | other.overran,
            first_unordered: self.first_unordered.into_iter().chain(other.first_unordered).min(),
        }
    }
}

pub struct Results {
    pub digest: u64,
    /// Whether an event was sent to the end time or beyond.
    pub overran: bool,
    pub lps: Vec<LpCounters>,
    pub model: Result<Value, String>,
    pub collector: Collector,
    pub period: Period,
    pub notes: Vec<String>,
    /// The final states and the records.
    pub typed: Box<dyn Any>,
}
