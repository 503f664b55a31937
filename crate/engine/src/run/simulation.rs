//! Running a model of one's own.

use std::sync::Arc;

use kernel::AnyModel;
use model::{Model, Record, Report, Result, WarmUp};

use super::settings::Settings;
use super::start::start;
use super::state::Run;
use crate::config::{Options, Partition};
use crate::platform::Platform;
use crate::protocol::Protocol;

/// A model with the settings to run it under. By default it runs until it has no events left,
/// with seed 0, under the Elastic Time Algorithm, on as many threads as prove to be fastest.
#[must_use]
pub struct Simulation<M> {
    model: M,
    erase: fn(M) -> Arc<dyn AnyModel>,
    settings: Settings,
    options: Options,
}

/// What a run of a [`Simulation`] gives.
#[non_exhaustive]
pub struct Outcome<M: Model> {
    /// The counters of the run.
    pub report: Report,
    /// The final state of each LP.
    pub states: Vec<M::State>,
    /// What committed events recorded, by time and then by LP.
    pub records: Vec<Record>,
}

impl<M: Model> Simulation<M> {
    /// A simulation of `model` with the default settings.
    pub fn new(model: M) -> Self {
        let (settings, options) = Default::default();
        Self { model, erase: kernel::erase, settings, options }
    }

    /// Lets the run compare states and events by `==`. Lazy cancellation and lazy rollback otherwise
    /// take any two to differ, and so save nothing.
    pub fn comparable(self) -> Self
    where
        M: Model<State: PartialEq, Event: PartialEq>,
    {
        Self { erase: kernel::erase_comparable, ..self }
    }

    /// Sets the seed of all random streams.
    pub fn seed(mut self, seed: u64) -> Self {
        self.settings.seed = seed;
        self
    }

    /// Executes only the events before this logical time. Means over time run to it.
    pub fn end_time(mut self, end_time: f64) -> Self {
        self.settings.end_time = Some(end_time).filter(|&end| end != f64::INFINITY);
        self
    }

    /// Leaves the start of the run out of its statistics.
    pub fn warm_up(mut self, warm_up: WarmUp) -> Self {
        self.settings.warm_up = Some(warm_up);
        self
    }

    /// Sets the protocol.
    pub fn protocol(mut self, protocol: Protocol) -> Self {
        self.settings.protocol = protocol;
        self
    }

    /// Sets the platform.
    pub fn platform(mut self, platform: Platform) -> Self {
        self.settings.platform = platform;
        self
    }

    /// Sets how LPs are dealt to processors.
    pub fn partition(mut self, partition: Partition) -> Self {
        self.settings.partition = partition;
        self
    }

    /// Sets the most bytes that states, events and histories may take.
    pub fn memory_budget(mut self, bytes: u64) -> Self {
        self.settings.memory_budget = Some(bytes);
        self
    }

    /// Asks for a trace, the forced-rollback check or the critical path.
    pub fn options(mut self, options: Options) -> Self {
        self.options = options;
        self
    }

    /// Sets the run up, for a caller that wants to watch or cancel it.
    pub fn start(self) -> Result<Run> {
        start((self.erase)(self.model), &self.settings, &self.options)
    }

    /// Runs to the end.
    pub fn run(self) -> Result<Outcome<M>> {
        let (report, typed) = self.start()?.finish_typed(&mut |_| Ok(()))?;
        let (states, records) = *typed.downcast().expect("a run leaves its own model's states");
        Ok(Outcome { report, states, records })
    }
}
