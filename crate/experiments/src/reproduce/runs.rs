//! Runs of presets, spread over the cores.

use std::collections::BTreeMap;

use engine::Options;
use model::{Activity, Report, Result, Trace};
use scenario::Scenario;
use serde_json::Value;

use crate::cores::on_all_cores;

pub(super) struct Runner<'a> {
    pub progress: &'a dyn Fn(usize, usize),
}

/// The same scenario with other seeds.
pub(super) struct Replicas(Vec<Report>);

impl Replicas {
    pub fn mean(&self, measure: impl Fn(&Report) -> f64) -> f64 {
        self.0.iter().map(measure).sum::<f64>() / self.0.len() as f64
    }

    pub fn seconds(&self) -> f64 {
        self.mean(|report| report.completion_seconds)
    }
}

impl Runner<'_> {
    /// Runs each scenario with the seeds from 1 to `seeds`.
    pub fn replicate(&self, scenarios: &[Scenario], seeds: usize) -> Result<Vec<Replicas>> {
        let run = |job: usize, _: &mut dyn FnMut() -> bool| {
            let mut scenario = scenarios[job / seeds].clone();
            scenario.fields.seed = (1 + job % seeds) as u64;
            Some(scenario.run().map(|mut report| {
                report.series = Vec::new();
                report
            }))
        };
        let (jobs, mut reports) = (scenarios.len() * seeds, BTreeMap::new());
        on_all_cores(jobs, run, |finished| {
            reports.extend(finished);
            (self.progress)(reports.len(), jobs);
            true
        });
        let mut reports = reports.into_values();
        scenarios
            .iter()
            .map(|_| reports.by_ref().take(seeds).collect::<Result<_>>().map(Replicas))
            .collect()
    }
}

/// A preset with the changes in `changes`, an object whose keys are paths.
pub(super) fn variant(preset: &str, changes: Value) -> Result<Scenario> {
    let mut scenario = Scenario::preset(preset)?;
    for (path, value) in changes.as_object().into_iter().flatten() {
        scenario.set(path, value.clone())?;
    }
    Ok(scenario)
}

pub(super) fn traced(scenario: &Scenario) -> Result<(Report, Trace)> {
    let mut options = Options::default();
    options.trace = Some(usize::MAX);
    let mut report = scenario.run_with(&options)?;
    let trace = report.trace.take().unwrap_or_default();
    Ok((report, trace))
}

/// One execution in a trace.
pub(super) struct Execution {
    pub time: f64,
    pub ends: f64,
    pub committed: bool,
}

/// The executions of the events called `kind`, processor by processor.
pub(super) fn executions<'a>(
    trace: &'a Trace,
    kind: &'a str,
) -> impl Iterator<Item = Execution> + 'a {
    trace.tracks.iter().flatten().filter_map(move |span| match &span.activity {
        Activity::Execution { id, name, time, .. } if *name == kind => {
            Some(Execution { time: *time, ends: span.end, committed: !trace.undone.contains(id) })
        }
        _ => None,
    })
}
