//! What processors learn of each other's progress: GVT, the reduction and LBTS.
//!
//! The symbols are those of Srinivasan and Reynolds (1998). σ is the time of a processor's last
//! event, η that of its next, and v the least among its unreceived messages. α′ is the least η or v
//! among the processors from which links lead to it.
//!
//! α′ only throttles, so it may be stale. GVT decides what commits, so it must be a true lower
//! bound. An antimessage in transit keeps GVT just short of its event, so an event at GVT is known
//! to be true.
//!
//! - On threads, each processor publishes σ, η and v to its own slot, a sequence lock on its own
//!   cache line. A reader that meets a write keeps its last copy. GVT comes from asynchronous
//!   rounds, after Fujimoto and Hybinette (1997), whose reports combine up a tree.
//! - On ranks, GVT comes from rounds over a tree, which also combine σ, η, v and the lower
//!   bounds on the way up, and bring α′, LBTS and s down. A sender answers for each message until a whole round after its acknowledgement.
//! - The virtual machine sees everything at one instant.

mod channels;
pub(crate) mod message_passing_gvt;
mod min_tree;
mod network;
pub(crate) mod primitives;
mod reduction;
mod safe_events;
pub(crate) mod shared_memory_gvt;
mod slot;
pub(crate) mod tree;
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
