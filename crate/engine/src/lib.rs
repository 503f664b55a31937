//! The engine of Elastic Time Lab: a [`Model`] under any [`Protocol`] on any [`Platform`].
//!
//! It is usable alone. The crate `elastic-time` re-exports it, opens on a tutorial, and adds
//! scenarios, files, experiments and the command.

mod governor;
mod partition;
mod platform;
mod processor;
pub mod protocol;
mod reduction;
mod run;
mod seam;

pub use model::{
    Change, Clock, Context, Counters, CriticalPath, Ended, Error, ErrorKind, Histogram, Level,
    Links, LogLine, Lp, LpCounters, LpLevel, LpObserved, Model, Observed, Parallelism, Portable,
    Progress, Random, Record, Report, Result, Sample, Statistic, Ticket, Trace,
};
pub use partition::Partition;
pub use platform::Platform;
pub use protocol::Protocol;
pub use run::{Options, Outcome, Run, Simulation};

/// For the project's other crates, and not part of the API.
#[doc(hidden)]
pub mod internal {
    pub use crate::governor::CHOICE_NOTE;
    pub use crate::partition::divide_by_load;
    pub use crate::platform::simulated::{Machine, Virtual};
    #[cfg(target_family = "wasm")]
    pub use crate::platform::threads::{Task, set_workers};
    pub use crate::processor::{BATCH, Executed, STEP_SHARE};
    #[cfg(target_family = "wasm")]
    pub use crate::run::set_granted_memory;
    pub use crate::run::{
        Checkpoint, RESTART_NOTE, Settings, assignment, ranks_of, resume, start, walk,
    };
    pub use crate::seam::ranks::{Channel, Ranks, Transport};
}
