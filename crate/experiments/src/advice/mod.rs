//! Will this model parallelise? Every protocol is tried on the virtual platform, on the start of
//! the run, and set against the sequential time and the critical path.

mod findings;
mod pilot;
mod reasons;

use engine::internal::{Machine, Virtual};
use engine::{Partition, Platform, Protocol};
use model::limits::MAX_VIRTUAL_PROCESSORS;
use model::{Error, Result};
use scenario::names::{same_name, unknown};
use scenario::{Scenario, format_version};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

pub(super) use self::findings::AdviceSummary;
use self::pilot::Pilot;
pub(super) use self::pilot::event_cost;
use self::reasons::Evidence;
use super::case::{Case, Role};
use super::measurement::Measurement;
use super::method::{Analysis, Method, ScenarioOrName};
use super::text::{number, percent};

const DEFAULT_PROCESSORS: [usize; 6] = [2, 4, 8, 16, 32, 64];
/// A run that thrashes is cut short after so many real seconds, so that advice comes promptly.
const RUN_LIMIT: f64 = 0.6;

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
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[schemars(skip)]
    pilot: Option<Box<Pilot>>,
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
        if self.time_events.unwrap_or(matches!(self.machine, Some(Profile::Platform(_)))) {
            machine.costs.event = event_cost(&self.scenario)?.or(machine.costs.event);
        }
        let fields = &mut self.scenario.fields;
        fields.platform = Platform::Virtual(machine);
        // A list of processors fits only one number of them.
        if matches!(fields.partition, Partition::Explicit(_)) {
            fields.partition = Partition::Auto;
        }
        let pilot = Pilot::run(&self.scenario)?;
        self.scenario.fields.end_time = pilot.sample_end;
        if self.processors.is_empty() {
            self.processors
                .extend(DEFAULT_PROCESSORS.map(|processors| processors.min(pilot.lps).max(2)));
        }
        self.processors.sort_unstable();
        self.processors.dedup();
        self.pilot = Some(Box::new(pilot));
        Ok(())
    }

    /// The protocol whose runs are repeated with instant messages, to see what latency costs.
    fn reference_protocol(&self) -> &str {
        let usual = Protocol::default().kind();
        self.protocols
            .iter()
            .find(|kind| *kind == usual)
            .or(self.protocols.first())
            .map_or(usual, String::as_str)
    }

    fn settings(&self) -> impl Iterator<Item = (&str, usize)> {
        self.processors.iter().flat_map(|&processors| {
            self.protocols.iter().map(move |kind| (kind.as_str(), processors))
        })
    }

    fn case(&self, protocol: &str, processors: usize, more: &[(&str, Value)]) -> Case {
        let other = (protocol != self.scenario.fields.protocol.kind())
            .then(|| ("protocol", json!({ "kind": protocol })));
        let changes = other
            .into_iter()
            .chain([("platform.processors", processors.into())])
            .chain(more.iter().cloned());
        Case::new(changes).limited_to(RUN_LIMIT)
    }
}

impl Method for Advice {
    fn base(&self) -> &Scenario {
        &self.scenario
    }

    fn replications(&self) -> u32 {
        1
    }

    /// The sequential run, then every setting, then the reference protocol with instant messages.
    fn cases(&self) -> Result<Vec<Case>> {
        let sequential =
            Case::default().in_role(Role::CriticalPath).labelled(["sequential".into(), 1.into()]);
        let tried = self.settings().map(|(protocol, processors)| {
            self.case(protocol, processors, &[])
                .labelled([protocol.into(), processors.into()])
                .with_processors()
        });
        let instant =
            ["platform.network.latency", "platform.network.jitter", "platform.network.bandwidth"]
                .map(|path| (path, 0.into()));
        let imagined = self
            .processors
            .iter()
            .map(|&processors| self.case(self.reference_protocol(), processors, &instant));
        Ok([sequential].into_iter().chain(tried).chain(imagined).collect())
    }

    fn label_names(&self) -> Vec<String> {
        vec!["protocol".to_owned(), "processors".to_owned()]
    }
}

impl Analysis for Advice {
    type Findings = Box<AdviceSummary>;

    fn summarise(
        &self,
        _: &[Case],
        measured: &[Vec<&Measurement>],
        notes: &mut Vec<String>,
    ) -> Result<Box<AdviceSummary>> {
        let pilot = self
            .pilot
            .as_deref()
            .ok_or_else(|| Error::input("this plan was not made by `Plan::new`"))?;
        let mut runs = measured.iter().map(|runs| runs.first().copied());
        let sample = runs.next().flatten();
        let (mut tried, mut refused) = (Vec::new(), Vec::new());
        for ((protocol, processors), run) in
            self.settings().zip(runs.by_ref()).filter_map(|(setting, run)| Some((setting, run?)))
        {
            match (&run.error, sample) {
                (Some(_), _) if refused.contains(&protocol) => {}
                (Some(error), _) => {
                    refused.push(protocol);
                    notes.push(format!(
                        "{protocol} did not run on {processors} processors: {error}"
                    ));
                }
                (None, Some(sample)) => tried
                    .extend(pilot.predict(protocol, processors, run, sample).map(|it| (it, run))),
                (None, None) => {}
            }
        }
        tried.sort_by(|a, b| a.0.seconds.total_cmp(&b.0.seconds));
        let instant = self.processors.iter().zip(runs);
        let instant = instant.filter_map(|(&processors, run)| {
            pilot.predict(self.reference_protocol(), processors, run?, sample?)
        });
        let evidence = Evidence { pilot, tried, instant: instant.collect() };
        let mut summary = evidence.conclude();
        summary.platform = json!(self.scenario.fields.platform);
        if let Some(sample) = sample {
            let events = sample.response("committed_events").unwrap_or(0.0);
            summary.sampled =
                if pilot.events > 0.0 { (events / pilot.events).min(1.0) } else { 1.0 };
            if summary.sampled < 1.0 {
                let share = percent(summary.sampled);
                notes.push(format!(
                    "The predictions rest on the first {} events, which are {share} of the run.",
                    number(events)
                ));
            }
        }
        notes.extend(pilot.caveat());
        Ok(Box::new(summary))
    }
}
