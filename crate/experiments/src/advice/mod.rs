//! Will this model parallelise? Every protocol is tried on the virtual platform, on the start of
//! the run, and set against the sequential time and the critical path.

mod analysis;
mod findings;
mod pilot;
mod reasons;
mod remarks;
mod survey;
mod timing;
mod trials;
mod verdict;

use engine::internal::{Machine, Virtual};
use engine::{Partition, Platform, Protocol};
use model::limits::MAX_VIRTUAL_PROCESSORS;
use model::{Error, Result};
use scenario::names::{same_name, unknown};
use scenario::{Scenario, format_version};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::json;

pub(super) use self::findings::AdviceSummary;
use self::pilot::Pilot;
pub(super) use self::timing::time_events;
use self::verdict::Host;
use super::method::ScenarioOrName;

const DEFAULT_PROCESSORS: [usize; 6] = [2, 4, 8, 16, 32, 64];

#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct Advice {
    /// The version of this format.
    #[serde(default = "format_version")]
    version: u32,
    /// The model. Its protocol keeps its parameters; the others run with their defaults.
    #[schemars(with = "ScenarioOrName")]
    pub scenario: Scenario,
    /// The numbers of processors to try. By default 2 to 64, but no more than there are LPs.
    #[serde(default)]
    #[schemars(inner(range(min = 2, max = MAX_VIRTUAL_PROCESSORS)))]
    processors: Vec<usize>,
    /// The kinds of protocol to try; all by default.
    #[serde(default)]
    protocols: Vec<String>,
    /// A named machine or a calibrated platform. By default the scenario's, or else a multicore.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    machine: Option<Profile>,
    /// Whether to time the model's events here, in place of the machine's cost for an event. By
    /// default that is done if `machine` is a platform.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    time_events: Option<bool>,
    /// The cores of the machine that the verdict leads with. By default, those of this one.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[schemars(range(min = 1, max = MAX_VIRTUAL_PROCESSORS))]
    cores: Option<usize>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[schemars(skip)]
    prepared: Option<Box<(Pilot, Host)>>,
}

#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(untagged)]
#[schemars(inline)]
pub(super) enum Profile {
    Named(Machine),
    Platform(Box<Platform>),
}

impl Profile {
    pub(super) fn machine(&self) -> Result<Virtual> {
        match self {
            Self::Named(machine) => Ok(Virtual { machine: *machine, ..Virtual::default() }),
            Self::Platform(platform) => match &**platform {
                Platform::Virtual(machine) => Ok(machine.clone()),
                _ => Err(Error::at(
                    "machine",
                    "must be a virtual platform, or the name of a machine",
                )),
            },
        }
    }
}

impl Advice {
    /// Fills in the defaults, and cuts the scenario down to a sample of its run.
    pub(super) fn prepare(&mut self) -> Result<()> {
        let kinds: Vec<&str> = Protocol::all().iter().map(Protocol::kind).collect();
        for written in &mut self.protocols {
            let known = kinds.iter().find(|kind| same_name(kind, written));
            *written =
                (*known.ok_or_else(|| unknown(written, &kinds).within("protocols"))?).to_owned();
        }
        let chosen = kinds
            .into_iter()
            .map(str::to_owned)
            .filter(|kind| self.protocols.is_empty() || self.protocols.contains(kind));
        self.protocols = chosen.collect();

        self.scenario = self.scenario.resolved()?;
        let mut machine = match (&self.machine, &self.scenario.fields.platform) {
            (Some(profile), _) => profile.machine()?,
            (None, Platform::Virtual(own)) => own.clone(),
            (None, _) => Virtual::default(),
        };
        let host = self.host(&machine);
        if matches!(machine.machine, Machine::Multicore | Machine::Cluster) {
            machine.costs.event = machine.costs.event.or(self.scenario.build()?.0.event_seconds);
        }
        if host.has_timed_events {
            time_events(&self.scenario, &mut machine)?;
        }
        let event_seconds = machine.event_seconds().map_err(|error| error.within("platform"))?;
        let fields = &mut self.scenario.fields;
        fields.platform = Platform::Virtual(machine);
        // A list of processors fits only one number of them.
        if matches!(fields.partition, Partition::Explicit(_)) {
            fields.partition = Partition::Auto;
        }
        let pilot = Pilot::run(&self.scenario, event_seconds)?;
        self.scenario.fields.end_time = pilot.short_sample().end_time;
        if self.processors.is_empty() {
            let counts = DEFAULT_PROCESSORS.into_iter().chain(host.cores);
            self.processors.extend(counts.map(|count| count.min(pilot.lps).max(2)));
        }
        self.processors.sort_unstable();
        self.processors.dedup();
        self.prepared = Some(Box::new((pilot, host)));
        Ok(())
    }

    fn host(&self, machine: &Virtual) -> Host {
        let named = Virtual {
            processors: machine.processors,
            machine: machine.machine,
            ..Virtual::default()
        };
        let is_adjusted = json!(machine) != json!(named);
        let is_calibrated = matches!(self.machine, Some(Profile::Platform(_)));
        let is_like_ours = machine.machine == Machine::Multicore && (is_calibrated || !is_adjusted);
        let ours = || {
            std::thread::available_parallelism()
                .ok()
                .map(|cores| cores.get().min(MAX_VIRTUAL_PROCESSORS))
        };
        let runs_a_trace = self.scenario.fields.model.kind() == "trace";
        Host {
            machine: machine.machine,
            cores: self.cores.or_else(ours).filter(|_| is_like_ours),
            is_adjusted,
            is_calibrated,
            // How long its replay takes says nothing of a trace.
            has_timed_events: self.time_events.unwrap_or(is_calibrated) && !runs_a_trace,
            runs_a_trace,
        }
    }

    fn prepared(&self) -> Result<&(Pilot, Host)> {
        self.prepared
            .as_deref()
            .ok_or_else(|| Error::input("this plan was not made by `Plan::new`"))
    }
}
