//! Near-perfect state information: what each processor publishes, and what it reads back.
//!
//! Two values with different duties come out. The *signal*, such as the minimum future time α′,
//! only throttles, and may be stale. GVT decides what commits, and is always a true lower bound.

mod cell;
mod channels;
mod ledger;
mod min_tree;
mod network;
mod rounds;
pub(crate) mod sync;

pub(crate) use cell::Slot;
pub(crate) use channels::Channels;
pub(crate) use ledger::Ledger;
pub(crate) use min_tree::MinTree;
use model::Key;
pub(crate) use network::ReductionNetwork;
pub(crate) use rounds::{Participant, Rounds};

/// Among so few, each step reads what all others have published.
pub(crate) const FEW_PROCESSORS: usize = 8;

/// One processor's input to the reduction.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct StateVector {
    /// σ
    pub clock: f64,
    /// η, infinite when the processor is idle.
    pub next: f64,
    /// v: the least time among its messages that are not yet received.
    pub unreceived: f64,
    /// It will neither execute nor undo an event before this time, and has sent what those did.
    pub guarantee: f64,
    pub committed: u64,
    pub saved_states: u64,
    pub bytes: u64,
}

/// What one processor reads from the reduction.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Reduction {
    /// The minimum that the protocol's [`Signal`] asks for.
    pub signal: f64,
    pub gvt: Key,
    /// What is yet to arrive will come of events at this time or later.
    pub guarantee: f64,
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
