//! The engine of Elastic Time Lab: a [`Model`] under any [`Protocol`] on any [`Platform`].
//!
//! It is usable alone. The crate `elastic-time` re-exports it, opens on a tutorial, and adds
//! scenarios, files, experiments and the command.

mod partition;
mod platform;
pub mod protocol;
mod reduction;

pub use model::{
    Clock, Context, Counters, CriticalPath, Ended, Error, ErrorKind, Links, Lp, LpCounters, Model,
    Parallelism, Progress, Random, Record, Report, Result, Sample, Ticket, Trace,
};
pub use model::{Histogram, Level, LogLine, LpLevel, LpObserved, Observed, Statistic};
pub use partition::Partition;
pub use platform::{Options, Outcome, Platform, Run, Simulation};
pub use protocol::Protocol;

/// For the project's other crates, and not part of the API.
#[doc(hidden)]
pub mod internal {
    pub use crate::platform::machine::Machine;
    pub use crate::platform::{Settings, Virtual, assignment, start};
    #[cfg(target_family = "wasm")]
    pub use crate::platform::{Task, set_workers};
}
