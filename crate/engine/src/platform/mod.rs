//! Where processors run, how messages travel, and what the wall clock is.
//!
//! A platform is a folder that implements [`Backend`], and its line in [`Platform`].

pub(crate) mod backend;
pub(crate) mod driver;

use model::{Clock, Result};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use self::backend::{Backend, Machinery};

macro_rules! platforms {
    ($($(#[$doc:meta])* $name:ident in $folder:ident,)*) => {
        /// Where processors run, how messages travel, and what the wall clock is.
        #[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
        #[serde(tag = "kind", rename_all = "kebab-case")]
        #[non_exhaustive]
        #[allow(clippy::large_enum_variant, reason = "a run has one")]
        pub enum Platform {
            $($(#[$doc])* $name($folder::$name),)*
        }

        impl Platform {
            pub(crate) fn backend(&self) -> &dyn Backend {
                match self { $(Self::$name(it) => it,)* }
            }

            pub(crate) fn backend_mut(&mut self) -> &mut dyn Backend {
                match self { $(Self::$name(it) => it,)* }
            }
        }
    };
}

pub(crate) mod mpi;
pub(crate) mod sequential;
pub(crate) mod simulated;
pub(crate) mod threads;

platforms! {
    /// One processor that executes in order. It needs no protocol, and is the oracle for the rest.
    Sequential in sequential,
    /// Real threads: native ones, or Web Workers.
    Threads in threads,
    /// Simulated processors on a simulated clock. Exactly repeatable, timings included.
    Virtual in simulated,
    /// One processor for each MPI rank, on one machine or many. It needs the command, not a browser.
    Mpi in mpi,
}

impl Default for Platform {
    fn default() -> Self {
        Self::Threads(threads::Threads::default())
    }
}

impl Platform {
    /// The sequential platform.
    pub fn sequential() -> Self {
        Self::Sequential(sequential::Sequential {})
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
        self.backend().clock()
    }

    /// Whether it leaves the number of processors to the run.
    #[doc(hidden)]
    pub fn finds_its_processors(&self) -> bool {
        self.backend().asked_processors().is_none()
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

    /// Checks it and fills in its defaults. One that this machine lacks is simulated.
    pub(crate) fn fit(&mut self, notes: &mut Vec<String>) -> Result<Machinery> {
        let machinery = self.backend_mut().complete()?;
        let Some(lack) = self.backend().lack() else { return Ok(machinery) };
        let usual = simulated::Virtual::default().processors;
        *self = Self::simulated(self.backend().asked_processors().unwrap_or(usual));
        notes.push(format!(
            "{lack}, so this ran on the virtual platform: the history is the same, but its seconds \
             are simulated."
        ));
        self.backend_mut().complete()
    }
}
