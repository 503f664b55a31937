//! What processors learn of each other's progress: GVT, the reduction and LBTS.
//!
//! The reduction gives two things. α′ only throttles, so it may be stale. GVT decides what commits,
//! so it must be a true lower bound. An antimessage in transit keeps GVT just short of its event,
//! so an event at GVT is known to be true.
//!
//! - Threads: Each processor publishes σ, η and v to its own slot, a sequence lock on its own cache
//!   line. A reader that meets a write keeps its last copy. A step reads a bounded number of slots.
//!   Asynchronous rounds, after Fujimoto and Hybinette (1997). A processor joins a round, empties
//!   its mailbox, and reports the least key among its work and all that it has sent since its last
//!   report. Reports combine up a tree.
//! - Ranks: The rounds of GVT take σ, η and v to rank 0, and bring α′ and s back. Rounds over a
//!   tree of ranks. A sender answers for each message until a whole round after its
//!   acknowledgement.
//! - Virtual: The simulated machine sees everything at one instant. The minimum of that.

mod channels;
pub(crate) mod message_passing_gvt;
mod min_tree;
mod network;
pub(crate) mod primitives;
mod reduction;
mod safe_events;
pub(crate) mod shared_memory_gvt;
mod slot;
mod undelivered;
mod wait;

pub(crate) use self::primitives::lock;
pub use self::reduction::Signal;
pub(crate) use self::reduction::{FEW_PROCESSORS, Gauges, Reading, Reduction, StateVector};
pub use self::wait::Wait;
pub(crate) use self::wait::{Band, SignalWatch};
pub(crate) use self::{
    channels::Channels, min_tree::MinTree, network::ReductionNetwork, safe_events::SafeEvents,
    slot::Slot, undelivered::Undelivered,
};
