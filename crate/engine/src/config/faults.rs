//! The one seam through which tests disturb a run.

use model::Seconds;

use super::mapping::{Mapping, TimeSlice};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fault {
    /// [`FaultInjector::remap`] takes the place of the load balancer.
    Remapping,
    /// Safe events go unsaved, however little that pays.
    ForcedSafeEvents,
    /// A snapshot is taken without letting the processors that lag catch up.
    UnevenSnapshots,
    /// GVT overlooks messages in transit. This and the next break the history, to show that a test can fail.
    EagerGvt,
    /// The lazy options take equal hashes for equal values.
    TrustedHashes,
}

pub trait FaultInjector: std::fmt::Debug + Send + Sync {
    fn has(&self, fault: Fault) -> bool;
    /// For how long a thread stalls where a race would hurt, or a rank holds a frame back.
    fn stall(&self, processor: usize) -> Option<Seconds>;
    fn time_slice(&self, usual: TimeSlice) -> TimeSlice;
    /// Asked after each time slice, with the events that have committed under the `current` mapping.
    fn remap(&self, current: &Mapping, committed: u64) -> Option<Mapping>;
}
