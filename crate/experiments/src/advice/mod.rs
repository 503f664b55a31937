//! Will this model parallelise? Every protocol is tried on the virtual platform, on the start of
//! the run, and set against the sequential time and the critical path.

mod findings;
mod pilot;
mod reasons;
mod remarks;
mod survey;
mod timing;
mod verdict;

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
use self::findings::Candidate;
use self::pilot::{Pilot, Sample};
use self::reasons::Evidence;
use self::remarks::{Ladder, TRACE_LIMITS, remarks};
use self::survey::Survey;
pub(super) use self::timing::time_events;
use self::verdict::{Field, Host};
use super::case::{Case, Role};
use super::measurement::{Measurement, TimeUse};
use super::method::{Analysis, Method, ScenarioOrName};
use super::text::{number, percent};

const DEFAULT_PROCESSORS: [usize; 6] = [2, 4, 8, 16, 32, 64];
/// A trial is cut short when its simulation has taken so many steps, and so many more in step with
/// its progress. One that thrashes ends early so, and the same trials do on every machine.
const FIRST_STEPS: f64 = 100_000.0;
const MORE_STEPS: f64 = 600_000.0;
/// With more processors, batches are short and a long sample would take too many steps.
const MOST_FOR_LONG_SAMPLES: usize = 4;
/// In seconds.
const SHORT_RUN: f64 = 0.01;
/// The mean costs of an event that are tried, to find the least that pays.
const EVENT_COSTS: [f64; 8] = [3e-8, 1e-7, 3e-7, 1e-6, 3e-6, 3e-5, 3e-4, 1e-2];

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

    /// The count on which the cost of an event is varied: all that the user has, or else the fewest.
    fn ladder_processors(&self, host: &Host) -> usize {
        let fitting =
            self.processors.iter().rfind(|&&count| host.cores.is_some_and(|cores| count <= cores));
        fitting.or(self.processors.first()).copied().unwrap_or(2)
    }

    /// A trial with events of `mean_seconds`.
    fn case(
        &self,
        protocol: &str,
        processors: usize,
        mean_seconds: f64,
        more: &[(&str, Value)],
    ) -> Result<Case> {
        let (pilot, host) = self.prepared()?;
        let is_long = host.machine == Machine::Multicore
            && (processors <= MOST_FOR_LONG_SAMPLES || host.cores == Some(processors));
        let Sample { end_time, events } =
            if is_long { pilot.long_sample(mean_seconds) } else { pilot.short_sample() };
        let other = (protocol != self.scenario.fields.protocol.kind())
            .then(|| ("protocol", json!({ "kind": protocol })));
        let own = [("platform.processors", processors.into()), ("end_time", json!(end_time))];
        let changes = other.into_iter().chain(more.iter().cloned()).chain(own);
        Ok(Case::new(changes)
            .limited_to(FIRST_STEPS, MORE_STEPS / events.max(1.0))
            .with_processors())
    }
}

impl Method for Advice {
    fn base(&self) -> &Scenario {
        &self.scenario
    }

    fn replications(&self) -> u32 {
        1
    }

    /// The sequential run, every setting, and the reference protocol: with instant messages, and
    /// with events of other costs.
    fn cases(&self) -> Result<Vec<Case>> {
        let (pilot, host) = self.prepared()?;
        let (mean, reference) = (pilot.mean_seconds(), self.reference_protocol());
        let mut cases = vec![
            Case::default().in_role(Role::CriticalPath).labelled(["sequential".into(), 1.into()]),
        ];
        for (protocol, processors) in self.settings() {
            cases.push(
                self.case(protocol, processors, mean, &[])?
                    .labelled([protocol.into(), processors.into()]),
            );
        }
        let instant =
            ["platform.network.latency", "platform.network.jitter", "platform.network.bandwidth"]
                .map(|path| (path, 0.into()));
        for &processors in &self.processors {
            cases.push(self.case(reference, processors, mean, &instant)?);
        }
        let processors = self.ladder_processors(host);
        if let Platform::Virtual(machine) = &self.scenario.fields.platform
            && mean > 0.0
        {
            for cost in EVENT_COSTS {
                let scaled =
                    Virtual { processors, ..machine.clone() }.beside_dearer_events(cost / mean)?;
                let change = ("platform", json!(Platform::Virtual(scaled)));
                cases.push(self.case(reference, processors, cost, &[change])?);
            }
        }
        Ok(cases)
    }

    fn label_names(&self) -> Vec<String> {
        vec!["protocol".to_owned(), "processors".to_owned()]
    }
}

impl Advice {
    /// Takes the runs in the order of the cases, after the sequential one.
    fn evidence<'a>(
        &'a self,
        runs: &mut dyn Iterator<Item = Option<&'a Measurement>>,
        notes: &mut Vec<String>,
    ) -> Result<(Evidence<'a>, Ladder)> {
        let ((pilot, host), reference) = (self.prepared()?, self.reference_protocol());
        let (mut tried, mut refused) = (Vec::new(), Vec::new());
        for ((protocol, processors), run) in self.settings().zip(&mut *runs) {
            let Some(run) = run else { continue };
            match &run.error {
                Some(_) if refused.contains(&protocol) => {}
                Some(error) => {
                    refused.push(protocol);
                    notes.push(format!(
                        "{protocol} did not run on {processors} processors: {error}"
                    ));
                }
                None => tried.extend(pilot.predict(protocol, processors, run).map(|it| (it, run))),
            }
        }
        tried.sort_by(|a, b| a.0.seconds.total_cmp(&b.0.seconds));
        let instant = self.processors.iter().zip(&mut *runs);
        let instant =
            instant.filter_map(|(&count, run)| pilot.predict(reference, count, run?)).collect();
        let processors = self.ladder_processors(host);
        let rung = |(cost, run): (f64, Option<&Measurement>)| {
            let Candidate { speedup, cut_short, .. } =
                pilot.predict(reference, processors, run?)?;
            Some((cost, if cut_short { speedup.min(1.0) } else { speedup }))
        };
        let rungs = EVENT_COSTS.into_iter().zip(runs).filter_map(rung).collect();
        Ok((
            Evidence { pilot, tried, instant },
            Ladder { processors, protocol: reference.to_owned(), rungs },
        ))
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
        let (pilot, host) = self.prepared()?;
        // Of many, a plan passes only the first few on.
        notes.retain(|note| !pilot.notes.contains(note));
        notes.splice(..0, pilot.notes.iter().cloned());
        let (evidence, ladder) =
            self.evidence(&mut measured.iter().skip(1).map(|runs| runs.first().copied()), notes)?;
        let field = Field { host, pilot, candidates: evidence.candidates().collect() };
        let (choice, seconds) = (field.choice(), pilot.sequential_seconds);
        let mut ranking: Vec<Candidate> = evidence.candidates().cloned().collect();
        let sequential = Candidate {
            protocol: "sequential".to_owned(),
            processors: 1,
            seconds,
            speedup: 1.0,
            time_use: vec![TimeUse { event: seconds, ..TimeUse::default() }],
            ..Candidate::default()
        };
        ranking.insert(ranking.partition_point(|candidate| candidate.speedup > 1.0), sequential);
        let events = pilot.short_sample().events;
        let mut summary = AdviceSummary {
            verdict: field.verdict(),
            reasons: evidence.reasons(choice),
            machine: host.name(),
            advised: choice.cloned(),
            sequential_seconds: seconds,
            bound: pilot.critical_path.speedup_bound,
            critical_path: pilot.critical_path.clone(),
            ranking,
            sampled: if pilot.events > 0.0 { (events / pilot.events).min(1.0) } else { 1.0 },
            platform: json!(self.scenario.fields.platform),
            ..AdviceSummary::default()
        };
        // The survey runs the model once more, so it waits until the choice is final.
        if let Some(choice) = choice.filter(|_| measured.iter().all(|runs| !runs.is_empty())) {
            let survey = Survey::of(&self.scenario, pilot)?;
            let (partition, cut) = survey.divided(choice.processors);
            (summary.partition, summary.cut) = (partition, Some(cut));
            summary.critical_entities = survey.critical_entities();
            summary.break_even_seconds = ladder.break_even();
            let is_known = !pilot.lacks_costs || host.has_timed_events;
            summary.remarks =
                remarks(&summary, choice, &ladder, is_known.then(|| pilot.mean_seconds()));
        }
        if summary.sampled < 1.0 {
            let (events, share) = (number(events), percent(summary.sampled));
            notes.push(format!("The predictions rest on at least the first {events} events, which are {share} of the run."));
        }
        notes.extend(pilot.caveat());
        if host.cores.is_some() && seconds < SHORT_RUN && pilot.events > 0.0 {
            let note = "So short a run would not repay starting threads. The figures tell how a longer one would go.";
            notes.push(note.to_owned());
        }
        notes.extend(host.runs_a_trace.then(|| TRACE_LIMITS.to_owned()));
        Ok(Box::new(summary))
    }
}
