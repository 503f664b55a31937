//! The engine of Elastic Time Lab: a [`Model`] under any [`Protocol`] on any [`Platform`].
//!
//! It is usable alone. The crate `elastic-time` re-exports it, opens on a tutorial, and adds
//! scenarios, files, experiments and the command. `run/state.rs` tells all that may happen to a run.
//!
//! A folder of `engine/src/` imports only from those after it in this list.
//!
//! - `run/`: The state machine, the check of the settings, and the result.
//! - `balance/`, `snapshot/`: The load balancer with the partitioner; sharded snapshots and
//!   checkpoints.
//! - `platform/`: Threads, ranks and the virtual machine. Each gives a `Driver`, which steps
//!   processors.
//! - `processor/`: The step, the size of batches, and the limits on speculation.
//! - `protocol/`: One file or folder for each protocol. Each gives every processor a `Policy`.
//! - `metrics/`, `config/`: Counters, series and traces; the `RunConfig` and the `EpochPlan`.
//! - `comm/`: The `Transport` between processors, and the `Collective` of a run's processes, and its threads.
//! - `sync/`: GVT, the reduction and LBTS.

mod balance;
mod comm;
mod config;
mod metrics;
mod platform;
mod processor;
pub mod protocol;
mod run;
#[cfg(all(test, not(loom)))]
mod scaling_tests;
mod snapshot;
mod sync;

pub use config::{Options, Partition};
pub use model::{
    Change, Clock, Context, Counters, Course, CriticalPath, Ended, Error, ErrorKind, Histogram,
    Level, Links, LogLine, Lp, LpCounters, LpLevel, LpObserved, Model, NoteKind, Observed,
    Parallelism, Portable, Progress, Random, Record, Report, Result, Sample, Statistic, Stream,
    Ticket, Trace, WarmUp,
};
pub use platform::Platform;
pub use protocol::Protocol;
pub use run::{Outcome, Run, Simulation};

/// For the project's other crates, and not part of the API.
#[doc(hidden)]
pub mod internal {
    pub use kernel::Saving;

    pub use crate::balance::partition::divide_by_load;
    #[cfg(target_family = "wasm")]
    pub use crate::comm::set_workers;
    pub use crate::comm::{Channel, Collective, Communicator, Ranks};
    pub use crate::config::{Fault, FaultInjector, Mapping, TimeSlice};
    pub use crate::metrics::Executed;
    pub use crate::platform::simulated::{Machine, Virtual};
    pub use crate::processor::{BATCH, STEP_SHARE};
    pub use crate::protocol::kinds::{Kind, built_in_kinds, kind_of, schema_of};
    #[cfg(target_family = "wasm")]
    pub use crate::run::set_granted_memory;
    pub use crate::run::{Settings, assignment, first_hash, ranks_of, resume, start, walk};
    pub use crate::snapshot::Checkpoint;
}
