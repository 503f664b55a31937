//! What a load balancer decides: where the LPs run, and when it next looks.

use kernel::{Assignment, Saving};
use model::Seconds;
use serde::{Deserialize, Serialize};

#[derive(Clone, Serialize, Deserialize)]
pub struct Mapping {
    pub processors: usize,
    pub assignment: Assignment,
    /// Whether one processor runs with no protocol and no history.
    pub is_sequential: bool,
    /// In place of the protocol's own way.
    pub saving: Option<Saving>,
    #[serde(skip)]
    pub reason: &'static str,
}

impl Mapping {
    /// One processor is sequential.
    pub(crate) fn new(processors: usize, assignment: Assignment, reason: &'static str) -> Self {
        Self { processors, assignment, is_sequential: processors == 1, saving: None, reason }
    }
}

/// How long processors go on before the run looks at them again.
#[derive(Clone, Copy)]
pub struct TimeSlice {
    /// On a real clock.
    pub seconds: Seconds,
    /// On a simulated one, which must be repeatable: until so many events of the epoch have committed.
    pub committed: u64,
}
