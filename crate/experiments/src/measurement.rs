//! What an experiment keeps of one run.

use std::collections::BTreeMap;
use std::fmt::Display;

use model::{Clock, Counters, Ended, NoteKind, Report, Result, Sample};
use scenario::names::unknown;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::statistics::{Estimate, Student};

/// The figures of one run, small enough to keep many thousands of.
#[derive(Clone, Debug, Default, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
#[non_exhaustive]
pub struct Measurement {
    /// The key of the planned run.
    pub key: String,
    /// The seed that it had.
    pub seed: u64,
    /// The clock of its seconds, unless it failed.
    pub clock: Option<Clock>,
    /// The digest of its history, if it ran to its end.
    pub digest: Option<String>,
    /// Its figures by name.
    pub responses: BTreeMap<String, f64>,
    /// Where each processor's time went, for up to 64 of them, if the experiment shows that.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub(crate) processors: Vec<TimeUse>,
    /// The events that stood and the seconds, when a third had committed. Counting only those
    /// would credit the rest of the run with all that was still to commit.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) warm_up: Option<[f64; 2]>,
    /// Why it was refused or failed.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub error: Option<String>,
    /// Whether the error is a refusal of the setting, and not the failure of a run.
    pub refused: bool,
    /// The statistics that had not settled.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub unsettled: Vec<String>,
    /// Its warnings.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub notes: Vec<String>,
}

/// Where one processor's seconds went.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
pub(crate) struct TimeUse {
    /// Executing events, whether committed or undone, and saving states.
    pub event: f64,
    /// Rolling back.
    pub rollback: f64,
    /// Sending, receiving and reducing.
    pub communication: f64,
    /// Held back by the protocol.
    pub wait: f64,
    /// With no event to execute.
    pub idle: f64,
}

impl TimeUse {
    const MAX_PROCESSORS: usize = 64;

    pub(super) fn scaled(self, factor: f64) -> Self {
        let Self { event, rollback, communication, wait, idle } = self;
        let [event, rollback, communication, wait, idle] =
            [event, rollback, communication, wait, idle].map(|seconds| seconds * factor);
        Self { event, rollback, communication, wait, idle }
    }

    pub(super) fn plus(self, other: Self) -> Self {
        Self {
            event: self.event + other.event,
            rollback: self.rollback + other.rollback,
            communication: self.communication + other.communication,
            wait: self.wait + other.wait,
            idle: self.idle + other.idle,
        }
    }

    fn of(counters: &Counters) -> Self {
        Self {
            event: counters.event_seconds,
            rollback: counters.rollback_seconds,
            communication: counters.communication_seconds,
            wait: counters.wait_seconds,
            idle: counters.idle_seconds,
        }
    }
}

type Response = (&'static str, fn(&Report) -> f64);

/// A response that comes out as NaN or infinite does not apply to the run, and is left out.
const RESPONSES: [Response; 22] = [
    ("completion_seconds", |run| run.completion_seconds),
    ("event_rate", |run| run.totals.committed_events as f64 / run.completion_seconds),
    ("communication_overhead", |run| match run.clock {
        Clock::Virtual => {
            run.totals.communication_seconds
                / (run.completion_seconds * run.processors.len() as f64)
        }
        _ => f64::NAN,
    }),
    ("efficiency", |run| run.totals.committed_events as f64 / run.totals.executed_events as f64),
    ("imbalance", |run| {
        let busiest =
            run.processors.iter().map(|processor| processor.committed_events).max().unwrap_or(0);
        busiest as f64 * run.processors.len() as f64 / run.totals.committed_events as f64
    }),
    ("committed_events", |run| run.totals.committed_events as f64),
    ("executed_events", |run| run.totals.executed_events as f64),
    ("rolled_back_events", |run| run.totals.rolled_back_events as f64),
    ("safe_events", |run| run.totals.safe_events as f64),
    ("rollbacks", |run| run.totals.rollbacks as f64),
    ("mean_rollback_depth", |run| run.totals.mean_rollback_depth),
    ("messages", |run| run.totals.messages as f64),
    ("antimessages", |run| run.totals.antimessages as f64),
    ("null_messages", |run| run.totals.null_messages as f64),
    ("event_seconds", |run| run.totals.event_seconds),
    ("rollback_seconds", |run| run.totals.rollback_seconds),
    ("communication_seconds", |run| run.totals.communication_seconds),
    ("wait_seconds", |run| run.totals.wait_seconds),
    ("idle_seconds", |run| run.totals.idle_seconds),
    ("max_saved_states", |run| run.totals.max_saved_states as f64),
    ("mean_saved_states", |run| run.totals.mean_saved_states),
    ("peak_bytes", |run| run.totals.peak_bytes as f64),
];

pub(super) fn standard_responses() -> impl Iterator<Item = &'static str> {
    RESPONSES.iter().map(|(name, _)| *name)
}

/// A protocol's and a model's own figures are only known once they have run.
pub(super) fn check_responses(names: &[String], further: &[&'static str]) -> Result<()> {
    let known: Vec<&str> = standard_responses().chain(further.iter().copied()).collect();
    let is_known = |name: &str| {
        known.contains(&name)
            || ["protocol.", "model.", "statistics."].iter().any(|start| name.starts_with(start))
    };
    match names.iter().find(|name| !is_known(name)) {
        Some(name) => Err(unknown(name, &known).within("responses")),
        None => Ok(()),
    }
}

impl Measurement {
    pub(super) fn of(report: Report, with_processors: bool) -> Self {
        let standard = RESPONSES.iter().map(|(name, figure)| ((*name).to_owned(), figure(&report)));
        let protocol =
            report.totals.protocol.iter().map(|(name, &value)| (format!("protocol.{name}"), value));
        let results = report.model.as_object().into_iter().flatten();
        let model =
            results.filter_map(|(name, value)| Some((format!("model.{name}"), value.as_f64()?)));
        let statistics = report.statistics.iter().flat_map(|(name, statistic)| {
            let figures = statistic.figures().into_iter();
            figures.map(move |(figure, value)| (format!("statistics.{name}.{figure}"), value))
        });
        let bound = report
            .critical_path
            .iter()
            .map(|path| ("speedup_bound".to_owned(), path.speedup_bound));
        let unsettled = report.statistics.iter().filter(|(_, it)| it.course().unsettled);
        let shown = if with_processors { TimeUse::MAX_PROCESSORS } else { 0 };
        let is_warm =
            |sample: &&Sample| 3 * sample.committed_events >= report.totals.committed_events;
        let warm = report.series.iter().find(is_warm).filter(|_| with_processors);
        Self {
            warm_up: warm.map(|sample| {
                [(sample.executed_events - sample.rolled_back_events) as f64, sample.seconds]
            }),
            responses: standard
                .chain(protocol)
                .chain(model)
                .chain(statistics)
                .chain(bound)
                .filter(|(_, value)| value.is_finite())
                .collect(),
            processors: report.processors.iter().take(shown).map(TimeUse::of).collect(),
            clock: Some(report.clock),
            digest: (report.ended != Ended::Cancelled).then_some(report.digest),
            unsettled: unsettled.map(|(name, _)| name.clone()).collect(),
            // Each run that finds its own number of processors has another story.
            notes: report
                .notes
                .into_iter()
                .filter(|note| {
                    let kind = report.note_kinds.get(note);
                    !matches!(kind, Some(NoteKind::ProcessorCount | NoteKind::Resumed))
                })
                .collect(),
            ..Self::default()
        }
    }

    /// Without the timings, and with the numbers within the model's lists and objects too.
    pub(super) fn of_model(report: Report) -> Self {
        let mut nested = BTreeMap::new();
        add_numbers("model".to_owned(), &report.model, &mut nested);
        let mut measurement = Self::of(report, false);
        measurement.responses.retain(|name, _| is_of_the_model(name));
        measurement.responses.extend(nested);
        Self { clock: None, ..measurement }
    }

    pub(crate) fn response(&self, name: &str) -> Option<f64> {
        self.responses.get(name).copied()
    }
}

/// Whether the response is the same on every platform.
pub(super) fn is_of_the_model(response: &str) -> bool {
    response.starts_with("model.")
        || response.starts_with("statistics.")
        || response == "committed_events"
}

fn add_numbers(path: String, value: &Value, found: &mut BTreeMap<String, f64>) {
    const MOST_NESTED: usize = 100;
    let mut add = |step: &dyn Display, inner| add_numbers(format!("{path}.{step}"), inner, found);
    match value {
        Value::Array(items) if items.len() <= MOST_NESTED => {
            (0..).zip(items).for_each(|(at, it)| add(&at, it))
        }
        Value::Object(fields) if fields.len() <= MOST_NESTED => {
            fields.iter().for_each(|(key, it)| add(key, it))
        }
        _ => found.extend(value.as_f64().map(|number| (path, number))),
    }
}

/// The values of one response over replications.
pub(super) fn values(replications: &[&Measurement], response: &str) -> Vec<f64> {
    replications.iter().filter_map(|measurement| measurement.response(response)).collect()
}

/// The estimate of each of these responses that the runs have.
pub(super) fn estimates<'a>(
    replications: &[&Measurement],
    responses: impl IntoIterator<Item = &'a String>,
    student: &mut Student,
) -> BTreeMap<String, Estimate> {
    let estimate =
        |name: &String| Some((name.clone(), Estimate::of(&values(replications, name), student)?));
    responses.into_iter().filter_map(estimate).collect()
}

pub(super) fn first_error<'m>(
    measurements: impl IntoIterator<Item = &'m &'m Measurement>,
) -> Option<&'m str> {
    measurements.into_iter().find_map(|measurement| measurement.error.as_deref())
}
