//! What a run is to do: one configuration for all of it, and one plan for each epoch.

mod epoch;
mod faults;
mod hardware;
mod mapping;
mod options;
mod partition;
mod run;

pub use self::epoch::EpochPlan;
pub use self::faults::{Fault, FaultInjector};
pub(crate) use self::hardware::{Hardware, SimulatedCosts};
pub use self::mapping::{Mapping, TimeSlice};
pub use self::options::Options;
pub use self::partition::Partition;
pub(crate) use self::run::RunConfig;
