//! What processors learn of each other's progress: GVT, the reduction and LBTS.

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
