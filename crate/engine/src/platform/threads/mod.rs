//! The threads platform: processors on native threads or Web Workers, in shared memory.
//!
//! On a real clock, `wait_seconds` and `idle_seconds` are timed, and `rollback_seconds` is
//! estimated by timing one rollback in 32. `event_seconds` is the rest, so it includes
//! communication and other processors' turns.

mod affinity;
mod catch_up;
mod driver;
mod mailbox;
mod pool;
mod ring;
mod shared;
mod transport;

use model::limits::MAX_THREADS;
use model::{Error, Result, Seconds};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

pub(super) use self::driver::ThreadDriver;
use super::driver::{real_hardware, within_limit};
use crate::comm::{cores, most_threads};
use crate::config::Hardware;

/// A cache miss on each side, a share of a batch, and the risk of a rollback.
const MESSAGE_COST: Seconds = Seconds(100e-9);

/// The parameters of the threads platform.
#[derive(Clone, Debug, Default, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Threads {
    /// How many processors share the LPs. Left out, the run finds the best number, from one
    /// to one for each core.
    #[schemars(range(min = 1, max = MAX_THREADS))]
    pub(crate) processors: Option<usize>,
    /// How many threads carry the processors. The default is one each, but no more than there are
    /// cores: processors that take turns on a thread lose less than threads that take turns on a core.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(range(min = 1, max = MAX_THREADS), extend("x-advanced" = true))]
    pub(crate) threads: Option<usize>,
}

impl Threads {
    pub(super) fn hardware(&self) -> Result<Hardware> {
        if self.threads.is_some_and(|count| !(1..=MAX_THREADS).contains(&count)) {
            return Err(Error::at("threads", format!("the limit is 1 to {MAX_THREADS} threads")));
        }
        let processors = self.processors.unwrap_or(cores().clamp(1, MAX_THREADS));
        let hardware =
            real_hardware(within_limit(processors, MAX_THREADS, "threads")?, MESSAGE_COST);
        Ok(Hardware { threads: self.threads.unwrap_or(cores()).min(most_threads()), ..hardware })
    }
}
