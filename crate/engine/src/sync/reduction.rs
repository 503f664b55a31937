//! Near-perfect state information: what each processor publishes, and what it reads back.
//!
//! Two values with different duties come out. The *signal*, such as the minimum future time α′,
//! only throttles, and may be stale. GVT decides what commits, and is always a true lower bound.

use bytemuck::{Pod, Zeroable};
use model::Key;

use super::undelivered::Undelivered;

/// Among so few, each step reads what all others have published.
pub(crate) const FEW_PROCESSORS: usize = 8;

/// One processor's input to the reduction.
#[derive(Clone, Copy, Debug, Default, PartialEq, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct StateVector {
    /// σ: the time of its last event.
    pub clock: f64,
    /// η: the time of its next event, infinite when the processor is idle.
    pub next: f64,
    /// v: the least time among its messages that are not yet received.
    pub unreceived: f64,
    /// It will neither execute nor undo an event before this time, and has sent what those did.
    pub lower_bound: f64,
    pub committed: u64,
    pub saved_states: u64,
    pub bytes: u64,
}

impl StateVector {
    /// With the sends that are on their way.
    pub fn including(self, sends: &Undelivered) -> Self {
        let unreceived = self.unreceived.min(sends.floor().time());
        Self { unreceived, bytes: self.bytes + sends.bytes, ..self }
    }
}

/// Figures for the series and the tuner. Nothing depends on their being fresh.
#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Gauges {
    pub executed: u64,
    pub undone: u64,
    pub rollbacks: u64,
    pub messages: u64,
    pub pending: u64,
    /// The most bytes that it has seen in use.
    pub peak_bytes: u64,
    pub gvt: f64,
    /// Seconds spent on anything but waiting.
    pub busy: f64,
    /// Seconds for which it had an event and was held back, or that went to batches being cut short.
    pub waiting: f64,
}

/// What one processor last published, and the signal that it reads.
#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Reading {
    pub processor: u64,
    pub vector: StateVector,
    pub gauges: Gauges,
    pub signal: f64,
}

/// What one processor reads from the reduction.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Reduction {
    /// The minimum that the protocol's [`Signal`] asks for.
    pub signal: f64,
    pub gvt: Key,
    /// The least of the others' lower bounds. With the lookahead added, it is the LBTS.
    pub lower_bound: f64,
    /// The least time of what they have sent already, and that may still arrive.
    pub in_transit: f64,
    /// Summed over all processors.
    pub saved_states: u64,
    /// Summed over all processors.
    pub bytes: u64,
    /// The global scaling factor s.
    pub scale: f64,
    /// Whether s is in the hands of a tuner that reads a real clock.
    pub tuned_in_real_time: bool,
}

/// Which minimum a protocol reads from the reduction. The default is the minimum future time α′.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Signal {
    /// Reduce logical clocks σ in place of next event times η, which gives a virtual time.
    pub clocks: bool,
    /// Reduce over all processors in place of the predecessor set.
    pub global: bool,
    /// Add to each processor's time the least lookahead of its links to others.
    pub lookahead: bool,
}

impl Signal {
    /// What a processor adds to the minimum. An idle one adds only its unreceived messages.
    pub(crate) fn input(self, vector: &StateVector, lookahead: f64) -> f64 {
        let own = if self.clocks && vector.next.is_finite() { vector.clock } else { vector.next };
        (own + if self.lookahead { lookahead } else { 0.0 }).min(vector.unreceived)
    }
}
