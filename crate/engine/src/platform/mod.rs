//! Where processors run, how messages travel, and what the wall clock is.
//!
//! A new platform is a folder here, and a variant of `Platform`. It describes its `Hardware`, and
//! launches a `Driver` that gives each processor a `Transport`. `www/src/setup/platforms.ts` must
//! list it too.

pub(crate) mod driver;
mod mpi;
pub(crate) mod simulated;
pub(crate) mod threads;
mod worker;

use model::{Clock, NoteKind, Report, Result, Seconds};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use self::driver::{Driver, Epoch, real_hardware};
use crate::comm::cores;
use crate::config::Hardware;

/// Where processors run, how messages travel, and what the wall clock is.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(tag = "kind", rename_all = "kebab-case")]
#[non_exhaustive]
#[allow(clippy::large_enum_variant, reason = "a run has one")]
pub enum Platform {
    /// One processor that executes in order. It needs no protocol, and is the oracle for the rest.
    Sequential(Sequential),
    /// Real threads: native ones, or Web Workers.
    Threads(threads::Threads),
    /// Simulated processors on a simulated clock. Exactly repeatable, timings included.
    Virtual(simulated::Virtual),
    /// One processor for each MPI rank, on one machine or many. It needs the command, not a browser.
    Mpi(mpi::Mpi),
}

/// The sequential platform has no parameters.
#[derive(Clone, Debug, Default, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Sequential {}

impl Default for Platform {
    fn default() -> Self {
        Self::Threads(threads::Threads::default())
    }
}

impl Platform {
    /// The sequential platform.
    pub fn sequential() -> Self {
        Self::Sequential(Sequential {})
    }

    /// This many processors on real threads. The [default](Self::default) finds the best number.
    pub fn threads(processors: usize) -> Self {
        Self::Threads(threads::Threads { processors: Some(processors), threads: None })
    }

    /// This many virtual processors of a modern multicore. For other costs, deserialise a
    /// `Platform` from the JSON of a scenario's `platform`.
    pub fn simulated(processors: usize) -> Self {
        Self::Virtual(simulated::Virtual { processors, ..simulated::Virtual::default() })
    }

    /// One processor for each MPI rank.
    #[doc(hidden)]
    pub fn mpi() -> Self {
        Self::Mpi(mpi::Mpi {})
    }

    /// The kind of wall clock that its runs have.
    #[doc(hidden)]
    pub fn clock(&self) -> Clock {
        if matches!(self, Self::Virtual(_)) { Clock::Virtual } else { Clock::Real }
    }

    /// Whether it leaves the number of processors to the run.
    #[doc(hidden)]
    pub fn finds_its_processors(&self) -> bool {
        matches!(self, Self::Threads(threads) if threads.processors.is_none())
    }

    /// One virtual processor, with this platform's costs if it has any.
    #[doc(hidden)]
    pub fn one_virtual_processor(&self) -> Self {
        match self {
            Self::Virtual(own) => {
                Self::Virtual(simulated::Virtual { processors: 1, ..own.clone() })
            }
            _ => Self::simulated(1),
        }
    }

    /// Checks it and fills in its defaults. Where there are no threads it is simulated, with a note.
    pub(crate) fn fit(&mut self, report: &mut Report) -> Result<Hardware> {
        match self {
            Self::Sequential(_) => Ok(real_hardware(1, Seconds::ZERO)),
            Self::Threads(asked) if cores() == 0 => {
                asked.hardware()?;
                let usual = simulated::Virtual::default().processors;
                *self = Self::simulated(asked.processors.unwrap_or(usual));
                let note = "Threads are not available here, so this ran on the virtual platform: the \
                            history is the same, but its seconds are simulated.";
                report.note(NoteKind::Platform, note.into());
                self.fit(report)
            }
            Self::Threads(threads) => threads.hardware(),
            Self::Virtual(simulated) => simulated.hardware(),
            Self::Mpi(_) => mpi::hardware(),
        }
    }

    pub(crate) fn launch(&self, epoch: Epoch, report: &mut Report) -> Box<dyn Driver> {
        match (self, epoch.plan.config.hardware.collective.ranks()) {
            (_, Some(ranks)) => Box::new(mpi::RankDriver::new(ranks, epoch)),
            (Self::Virtual(own), _) => own.launch(epoch),
            _ => Box::new(threads::ThreadDriver::new(epoch, report)),
        }
    }
}
