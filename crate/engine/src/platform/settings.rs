//! Everything about a run but its model.

use model::limits::{MAX_THREADS, MAX_VIRTUAL_PROCESSORS};
use model::{Error, Result};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::machine::{CostTable, Costs, Machine, Network, NetworkTable};
use super::threads::cores;
use crate::partition::Partition;
use crate::protocol::Protocol;

/// A browser gives the whole program 1 GiB, and buffers are not always full.
const DEFAULT_MEMORY_BUDGET: u64 = if cfg!(target_family = "wasm") { 320 << 20 } else { 1 << 30 };
const DEFAULT_VIRTUAL_PROCESSORS: usize = 4;

/// Where processors run, how messages travel, and what the wall clock is.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(tag = "kind", rename_all = "kebab-case")]
#[non_exhaustive]
#[allow(clippy::large_enum_variant, reason = "a run has one")]
pub enum Platform {
    /// One processor that executes in order. It needs no protocol, and is the oracle for the rest.
    Sequential(Sequential),
    /// Real threads: native ones, or Web Workers.
    Threads(Threads),
    /// Simulated processors on a simulated clock. Exactly repeatable, timings included.
    Virtual(Virtual),
}

/// The sequential platform has no parameters.
#[derive(Clone, Debug, Default, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Sequential {}

/// The parameters of the threads platform.
#[derive(Clone, Debug, Default, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Threads {
    /// How many processors share the LPs. The default is one for each core.
    #[schemars(range(min = 1, max = MAX_THREADS))]
    pub(crate) processors: Option<usize>,
    /// How many threads carry the processors. The default is one each, but no more than there are
    /// cores: processors that take turns on a thread lose less than threads that take turns on a core.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(range(min = 1, max = MAX_THREADS), extend("x-advanced" = true))]
    pub(crate) threads: Option<usize>,
}

/// The parameters of the virtual platform.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Virtual {
    /// How many processors share the LPs.
    #[schemars(range(min = 1, max = MAX_VIRTUAL_PROCESSORS))]
    #[doc(hidden)]
    pub processors: usize,
    /// The machine whose costs apply.
    #[doc(hidden)]
    pub machine: Machine,
    /// Costs that differ from the machine's.
    #[schemars(extend("x-advanced" = true))]
    #[doc(hidden)]
    pub costs: Costs,
    /// Properties of the network that differ from the machine's.
    #[schemars(extend("x-advanced" = true))]
    #[doc(hidden)]
    pub network: Network,
}

impl Default for Virtual {
    fn default() -> Self {
        Self {
            processors: DEFAULT_VIRTUAL_PROCESSORS,
            machine: Machine::default(),
            costs: Costs::default(),
            network: Network::default(),
        }
    }
}

impl Virtual {
    /// Fills in the machine's figures, and gives them all.
    pub(super) fn complete(&mut self) -> Result<(CostTable, NetworkTable)> {
        self.costs.antimessage = self.costs.antimessage.or(self.costs.send);
        let costs =
            self.costs.complete(self.machine.costs()).map_err(|error| error.within("costs"))?;
        let network = self.network.complete(self.machine.network());
        let network = network.map_err(|error| error.within("network"))?;
        match network.loss <= 0.9 {
            true => Ok((costs, network)),
            false => {
                Err(Error::at("network.loss", "must be at most 0.9, or too little would arrive"))
            }
        }
    }
}

impl Default for Platform {
    fn default() -> Self {
        Self::Threads(Threads::default())
    }
}

impl Platform {
    /// The sequential platform.
    pub fn sequential() -> Self {
        Self::Sequential(Sequential {})
    }

    /// This many processors on real threads.
    pub fn threads(processors: usize) -> Self {
        Self::Threads(Threads { processors: Some(processors), threads: None })
    }

    /// This many virtual processors of a modern multicore. For other costs, deserialise a
    /// `Platform` from the JSON of a scenario's `platform`.
    pub fn simulated(processors: usize) -> Self {
        Self::Virtual(Virtual { processors, ..Virtual::default() })
    }

    /// The kind of wall clock that its runs have.
    #[doc(hidden)]
    pub fn clock(&self) -> model::Clock {
        match self {
            Self::Sequential(_) | Self::Threads(_) => model::Clock::Real,
            Self::Virtual(_) => model::Clock::Virtual,
        }
    }

    pub(crate) fn processors(&self) -> Result<usize> {
        let (processors, most, kind) = match self {
            Self::Sequential(_) => return Ok(1),
            Self::Threads(threads) => {
                if threads.threads.is_some_and(|count| !(1..=MAX_THREADS).contains(&count)) {
                    return Err(Error::at(
                        "platform.threads",
                        format!("the limit is 1 to {MAX_THREADS} threads"),
                    ));
                }
                (
                    threads.processors.unwrap_or(cores().clamp(1, MAX_THREADS)),
                    MAX_THREADS,
                    "threads",
                )
            }
            Self::Virtual(machine) => (machine.processors, MAX_VIRTUAL_PROCESSORS, "virtual"),
        };
        if (1..=most).contains(&processors) {
            return Ok(processors);
        }
        let reason =
            format!("the limit on the {kind} platform is 1 to {most} processors, not {processors}");
        Err(Error::at("platform.processors", reason))
    }
}

#[derive(Clone, Debug, Default, Serialize)]
pub struct Settings {
    pub seed: u64,
    pub end_time: Option<f64>,
    pub protocol: Protocol,
    pub platform: Platform,
    pub partition: Partition,
    /// In bytes.
    pub memory_budget: Option<u64>,
}

impl Settings {
    pub(super) fn memory_budget(&mut self) -> u64 {
        *self.memory_budget.get_or_insert(DEFAULT_MEMORY_BUDGET)
    }

    /// Fills in what depends on this machine. Gives a note if the run cannot be as it was asked for.
    pub(super) fn fit_to_machine(&mut self) -> Result<Option<String>> {
        if self.end_time.is_some_and(|end| end.is_nan() || end < 0.0) {
            return Err(Error::at("end_time", "must be 0 or more"));
        }
        let processors = self.platform.processors()?;
        let Platform::Threads(threads) = &mut self.platform else { return Ok(None) };
        if cores() > 0 {
            threads.processors = Some(processors);
            return Ok(None);
        }
        self.platform =
            Platform::simulated(threads.processors.unwrap_or(DEFAULT_VIRTUAL_PROCESSORS));
        let note = "Threads are not available here, so this ran on the virtual platform: the history \
                    is the same, but its seconds are simulated.";
        Ok(Some(note.to_owned()))
    }
}

/// What a run is to do besides simulating. None of it changes the history.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// Keep a [`Trace`](crate::Trace) of at most this many entries. Events then run one at a time.
    pub trace: Option<usize>,
    /// Leave out the busy work that a model declares, when only its results are wanted.
    pub skip_work: bool,
    /// Roll back and repeat every event, and fail at the first whose state does not restore.
    pub check_rollback: bool,
    /// Execute in order on one virtual processor, and report the critical path.
    pub critical_path: bool,
    /// For verification: use every thread, even on a model that would be faster on one.
    #[doc(hidden)]
    pub always_spreads: bool,
    /// For the soak test: a seed for random stalls of real threads.
    #[doc(hidden)]
    pub stalls: Option<u64>,
    /// For the soak test's own test: let GVT overlook messages in transit.
    #[doc(hidden)]
    pub eager_gvt: bool,
}
