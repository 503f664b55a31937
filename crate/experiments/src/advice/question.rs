//! A request for advice, and what is found out before its trials.

use engine::internal::Virtual;
use engine::{Partition, Platform, Protocol};
use model::limits::MAX_VIRTUAL_PROCESSORS;
use model::{Error, Result};
use scenario::names::{same_name, unknown};
use scenario::{Scenario, format_version};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::costs::EventCosts;
use super::host::{Host, Profile};
use super::pilot::Pilot;
use super::survey::Survey;
use crate::method::ScenarioOrName;

const DEFAULT_PROCESSORS: [usize; 6] = [2, 4, 8, 16, 32, 64];
const DEFAULT_PILOT_SECONDS: f64 = 10.0;

#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Advice {
    /// The version of this format.
    #[serde(default = "format_version")]
    version: u32,
    /// The model. Its protocol keeps its parameters; the others run with their defaults.
    #[schemars(with = "ScenarioOrName")]
    pub scenario: Scenario,
    /// The numbers of processors to try. By default 2 to 64, but no more than there are LPs.
    #[serde(default)]
    #[schemars(inner(range(min = 2, max = MAX_VIRTUAL_PROCESSORS)))]
    pub(super) processors: Vec<usize>,
    /// The kinds of protocol to try; all by default.
    #[serde(default)]
    pub(super) protocols: Vec<String>,
    /// A named machine or a calibrated platform. By default the scenario's, or else a multicore.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    machine: Option<Profile>,
    /// Whether to time the model's events here, in place of the machine's cost for an event. By
    /// default that is done if `machine` is a platform, or if a Rust model does not say what they cost.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    time_events: Option<bool>,
    /// The cores of the machine that the verdict leads with. By default, those of this one.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[schemars(range(min = 1, max = MAX_VIRTUAL_PROCESSORS))]
    cores: Option<usize>,
    /// For about how long the sequential run is followed. The default is 10 s.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[schemars(range(min = 0.001, max = 1e6), extend("x-unit" = "s"))]
    pilot_seconds: Option<f64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[schemars(skip)]
    survey: Option<Box<Survey>>,
}

impl Advice {
    /// Fills in the defaults, and follows the sequential run.
    pub(crate) fn prepare(&mut self) -> Result<()> {
        let kinds: Vec<&str> = scenario::protocols().iter().map(Protocol::kind).collect();
        for written in &mut self.protocols {
            let known = kinds.iter().find(|kind| same_name(kind, written));
            *written =
                (*known.ok_or_else(|| unknown(written, &kinds).within("protocols"))?).to_owned();
        }
        // These two are nothing without a width or a rule that suits the model.
        let own = self.scenario.fields.protocol.kind();
        let is_usual = |kind: &str| kind == own || !matches!(kind, "window" | "script");
        let chosen = kinds.into_iter().map(str::to_owned).filter(|kind| {
            if self.protocols.is_empty() { is_usual(kind) } else { self.protocols.contains(kind) }
        });
        self.protocols = chosen.collect();

        let (resolved, built) = self.scenario.resolved_and_built()?;
        self.scenario = resolved;
        // Its trials are of the start of the run, and have no use for statistics.
        self.scenario.fields.warm_up = None;
        if self.scenario.fields.fork.is_some() {
            return Err(Error::at("scenario.fork", "advice is about a whole run; leave this out"));
        }
        let mut machine = match (&self.machine, &self.scenario.fields.platform) {
            (Some(profile), _) => profile.machine()?,
            (None, Platform::Virtual(own)) => own.clone(),
            (None, _) => Virtual::default(),
        };
        let is_calibrated = matches!(self.machine, Some(Profile::Platform(_)));
        let host = Host::new(&machine, is_calibrated, self.cores, built.is_replay);
        let costs =
            EventCosts::find(&self.scenario, built, &mut machine, is_calibrated, self.time_events)?;
        let event_seconds = machine.event_seconds().map_err(|error| error.within("platform"))?;
        let fields = &mut self.scenario.fields;
        fields.platform = Platform::Virtual(machine);
        // A list of processors fits only one number of them.
        if matches!(fields.partition, Partition::Explicit(_)) {
            fields.partition = Partition::Auto;
        }
        let budget = self.pilot_seconds.unwrap_or(DEFAULT_PILOT_SECONDS);
        let (pilot, recording) = Pilot::run(&self.scenario, &costs, event_seconds, budget)?;
        if self.processors.is_empty() {
            let counts = DEFAULT_PROCESSORS.into_iter().chain(host.cores);
            self.processors.extend(counts.map(|count| count.min(pilot.lps).max(2)));
        }
        self.processors.sort_unstable();
        self.processors.dedup();
        let survey = Survey::new(&self.scenario, (host, costs, pilot), recording, &self.processors);
        self.survey = Some(Box::new(survey?));
        Ok(())
    }

    pub(super) fn survey(&self) -> Result<&Survey> {
        self.survey.as_deref().ok_or_else(|| Error::input("this plan was not made by `Plan::new`"))
    }
}
