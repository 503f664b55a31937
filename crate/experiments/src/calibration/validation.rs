//! How well a profile predicts: real two-thread runs of scenarios that no calibration uses.

use std::fmt;

use engine::Platform;
use engine::internal::Virtual;
use model::Result;
use scenario::{Scenario, format_version};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use table::{Column, Format, Table};

use super::timed::{BLANK, ran_on_threads, trouble};
use crate::advice::{Profile, time_events};
use crate::case::Case;
use crate::measurement::{self, Measurement};
use crate::method::{Analysis, MAX_RUNS, Method, default_replications};
use crate::statistics::median;

#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Validation {
    /// The version of this format.
    #[serde(default = "format_version")]
    version: u32,
    /// The calibrated platform, or a named machine.
    machine: Profile,
    /// Real runs of each scenario, whose median counts.
    #[serde(default = "default_replications")]
    #[schemars(range(min = 1, max = MAX_RUNS))]
    pub replications: u32,
}

/// From fine events to coarse ones: a name, the model, the protocol and the end time.
fn scenarios() -> [(&'static str, Value, &'static str, u32); 10] {
    let queueing = |topology: Value, jobs: u32| json!({ "kind": "queueing", "topology": topology, "jobs": jobs });
    let phold = |lps: u32, population: u32, remote: f64, work: f64| json!({ "kind": "phold", "lps": lps, "population": population, "remote": remote, "work": work });
    [
        ("PHOLD, 4,096 LPs", phold(4096, 4, 0.1, 0.0), "elastic", 60),
        (
            "queues on a torus",
            queueing(json!({ "kind": "torus", "rows": 32, "columns": 32 }), 4096),
            "elastic",
            600,
        ),
        (
            "queues, scale-free",
            queueing(json!({ "kind": "scale-free", "size": 500 }), 1000),
            "elastic",
            2000,
        ),
        (
            "queues on a ring of 8",
            queueing(json!({ "kind": "ring", "size": 8 }), 16),
            "elastic",
            30_000,
        ),
        (
            "Ferscha's torus",
            json!({ "kind": "diagnosis", "non_uniform": true, "high_parallelism": true }),
            "elastic",
            200_000,
        ),
        ("PHOLD, 0.3 µs, conservative", phold(1024, 4, 0.25, 3e-7), "chandy-misra", 75),
        ("PHOLD, 1 µs", phold(256, 4, 0.5, 1e-6), "elastic", 150),
        ("PHOLD, 3 µs, Time Warp", phold(64, 2, 0.5, 3e-6), "time-warp", 400),
        ("PHOLD, 10 µs", phold(16, 1, 0.9, 1e-5), "elastic", 1000),
        ("PHOLD, 100 µs, conservative", phold(8, 2, 0.5, 1e-4), "chandy-misra", 100),
    ]
}

impl Method for Validation {
    fn base(&self) -> &Scenario {
        &BLANK
    }

    fn replications(&self) -> u32 {
        self.replications
    }

    /// For each scenario: the real run; the prediction as `advise` makes it, with the model's
    /// events timed sequentially; and the prediction from the profile alone.
    fn cases(&self) -> Result<Vec<Case>> {
        let (profile, mut cases) =
            (Virtual { processors: 2, ..self.machine.machine()? }, Vec::new());
        for (name, model, protocol, end_time) in scenarios() {
            let on = |how: &str, platform: Platform| {
                let changes = [
                    ("model", model.clone()),
                    ("protocol", protocol.into()),
                    ("end_time", end_time.into()),
                    ("platform", json!(platform)),
                ];
                Case::new(changes).labelled([name.into(), how.into()])
            };
            let (real, mut timed) = (on("real", Platform::threads(2)), profile.clone());
            time_events(&real.scenario(&BLANK)?.0, &mut timed)?;
            let predicted = on("predicted", Platform::Virtual(timed)).once();
            cases.extend([
                real,
                predicted,
                on("profile alone", Platform::Virtual(profile.clone())).once(),
            ]);
        }
        Ok(cases)
    }

    fn label_names(&self) -> Vec<String> {
        vec!["scenario".to_owned(), "how".to_owned()]
    }
}

impl Analysis for Validation {
    type Findings = ValidationSummary;

    fn summarise(
        &self,
        _: &[Case],
        measured: &[Vec<&Measurement>],
        notes: &mut Vec<String>,
    ) -> Result<ValidationSummary> {
        notes.extend(trouble(measured.iter().step_by(3)));
        let compare = |(scenario, runs): (&str, &[Vec<&Measurement>])| {
            let seconds =
                |which: usize| median(measurement::values(&runs[which], "completion_seconds"));
            let real_seconds = seconds(0).filter(|_| ran_on_threads(runs[0].iter()))?;
            Some(Comparison {
                scenario: scenario.to_owned(),
                real_seconds,
                predicted_seconds: seconds(1)?,
                profile_alone_seconds: seconds(2)?,
            })
        };
        let comparisons: Vec<_> = scenarios()
            .map(|(name, ..)| name)
            .into_iter()
            .zip(measured.chunks_exact(3))
            .filter_map(compare)
            .collect();
        let error = |which: usize| {
            median(comparisons.iter().map(|comparison| comparison.errors()[which].abs()).collect())
        };
        Ok(ValidationSummary {
            median_error: error(0),
            profile_alone_median_error: error(1),
            comparisons,
        })
    }
}

/// How far predictions are from real runs on two threads.
#[derive(Clone, Debug, Serialize, JsonSchema)]
pub(crate) struct ValidationSummary {
    /// The scenarios, from fine events to coarse ones.
    pub comparisons: Vec<Comparison>,
    /// The median size of the error, as a fraction of the real time.
    pub median_error: Option<f64>,
    /// The same for the predictions from the profile alone.
    pub profile_alone_median_error: Option<f64>,
}

/// One scenario, run and predicted.
#[derive(Clone, Debug, Serialize, JsonSchema)]
pub(crate) struct Comparison {
    /// What was run.
    pub scenario: String,
    /// The median real time.
    pub real_seconds: f64,
    /// The prediction, with the cost of an event taken from a sequential run of the model.
    pub predicted_seconds: f64,
    /// The prediction with the profile's own cost of an event.
    pub profile_alone_seconds: f64,
}

impl Comparison {
    fn errors(&self) -> [f64; 2] {
        [self.predicted_seconds, self.profile_alone_seconds]
            .map(|seconds| seconds / self.real_seconds - 1.0)
    }
}

impl ValidationSummary {
    pub(crate) fn table(&self) -> Table {
        let column = |key: &str, format, of: fn(&Comparison) -> f64, last: Option<f64>| {
            let cells = self.comparisons.iter().map(|it| Some(of(it))).chain([last]);
            Column::new(key, cells).formatted(format)
        };
        let names = self.comparisons.iter().map(|it| it.scenario.as_str());
        let names = Column::new("scenario", names.chain(["Median size of the error"]));
        let alone = self.profile_alone_median_error;
        Table::new("validation", "Predictions against real runs")
            .with(names.labelled("Two threads"))
            .with(column("real", Format::Seconds, |it| it.real_seconds, None))
            .with(column("predicted", Format::Seconds, |it| it.predicted_seconds, None))
            .with(column("error", Format::Share, |it| it.errors()[0], self.median_error))
            .with(column("from_the_profile_alone", Format::Share, |it| it.errors()[1], alone))
    }
}

impl fmt::Display for ValidationSummary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.table().fmt(f)
    }
}
