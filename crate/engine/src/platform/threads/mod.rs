//! The threads platform: processors on native threads or Web Workers, in shared memory.

mod carrier;
mod crew;
mod link;
mod mailbox;
mod pool;
mod real_time;
mod shared;

use model::limits::MAX_THREADS;
use model::{Clock, Error, Result, Seconds};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

#[cfg(target_family = "wasm")]
pub use self::pool::{Task, set_workers};
use self::pool::{cores, most_threads};
pub(super) use self::real_time::RealTime;
use super::backend::{Backend, CutWork, Launch, Machinery, within_limit};
use super::driver::Driver;

/// A cache miss on each side, a share of a parcel, and the risk of a rollback.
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

impl Backend for Threads {
    fn clock(&self) -> Clock {
        Clock::Real
    }

    fn asked_processors(&self) -> Option<usize> {
        self.processors
    }

    fn found_processors(&mut self, processors: usize) {
        self.processors = Some(processors);
    }

    fn lack(&self) -> Option<&'static str> {
        (cores() == 0).then_some("Threads are not available here")
    }

    fn complete(&mut self) -> Result<Machinery> {
        if self.threads.is_some_and(|count| !(1..=MAX_THREADS).contains(&count)) {
            return Err(Error::at("threads", format!("the limit is 1 to {MAX_THREADS} threads")));
        }
        let processors = self.processors.unwrap_or(cores().clamp(1, MAX_THREADS));
        Ok(Machinery::real(within_limit(processors, MAX_THREADS, "threads")?, MESSAGE_COST))
    }

    fn cut_seconds(&self, _: &CutWork) -> Option<Seconds> {
        None
    }

    fn launch(&self, launch: Launch, notes: &mut Vec<String>) -> Box<dyn Driver> {
        if launch.processors.len() == 1 {
            return Box::new(RealTime::new(launch, None));
        }
        let members = &launch.placement.members;
        let occupied = members.iter().filter(|lps| !lps.is_empty()).count().max(1);
        let threads = self.threads.unwrap_or(cores()).min(most_threads()).min(occupied);
        if threads < occupied {
            notes
                .push(format!("The {} processors took turns on {threads} threads.", members.len()));
        }
        Box::new(RealTime::new(launch, Some(threads)))
    }
}
