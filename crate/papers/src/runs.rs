//! Runs of presets, spread over the cores.

use std::any::Any;
use std::cell::{Cell, RefCell};
use std::rc::Rc;

use engine::Options;
use model::{Activity, Report, Result, Span, Trace};
use scenario::Scenario;
use serde_json::Value;

/// Makes a topic's runs. It keeps them, so that the topic can be judged again with a seed left out.
pub(super) struct Runner<'a> {
    progress: &'a dyn Fn(usize, usize),
    /// What each call of [`Self::each`] gave, in the order of the calls.
    batches: RefCell<Vec<Rc<dyn Any>>>,
    calls: Cell<usize>,
    runs: Cell<usize>,
    most_seeds: Cell<usize>,
    left_out: Option<usize>,
}

/// What one case gave with each seed.
pub(super) struct Replicas<T = Report>(Vec<Rc<T>>);

impl<T> Replicas<T> {
    pub fn values(&self, measure: impl Fn(&T) -> f64) -> Vec<f64> {
        self.0.iter().map(|run| measure(run)).collect()
    }

    pub fn mean(&self, measure: impl Fn(&T) -> f64) -> f64 {
        self.values(measure).iter().sum::<f64>() / self.0.len() as f64
    }
}

impl Replicas {
    pub fn seconds(&self) -> f64 {
        self.mean(|report| report.completion_seconds)
    }
}

impl<'a> Runner<'a> {
    pub fn new(progress: &'a dyn Fn(usize, usize)) -> Self {
        let (batches, calls, runs, most_seeds) = Default::default();
        Self { progress, batches, calls, runs, most_seeds, left_out: None }
    }

    pub fn most_seeds(&self) -> usize {
        self.most_seeds.get()
    }

    /// The same calls will now give the same runs, but for this one of each case's several.
    pub fn again_without(&mut self, replica: usize) {
        (self.calls, self.left_out) = (Cell::new(0), Some(replica));
    }

    /// Does `run` for each case, with the seeds from 1 to `seeds`.
    pub fn each<T: Send + 'static>(
        &self,
        cases: usize,
        seeds: usize,
        run: impl Fn(usize, u64) -> Result<T> + Sync,
    ) -> Result<Vec<Replicas<T>>> {
        let call = self.calls.replace(self.calls.get() + 1);
        if call == self.batches.borrow().len() {
            let jobs = cases * seeds;
            let before = self.runs.replace(self.runs.get() + jobs);
            let progress = |done| (self.progress)(before + done, before + jobs);
            let results = do_jobs(jobs, |job| run(job / seeds, (1 + job % seeds) as u64), progress);
            let results = results.into_iter().map(|it| it.map(Rc::new));
            self.batches.borrow_mut().push(Rc::new(results.collect::<Result<Vec<_>>>()?));
            self.most_seeds.set(self.most_seeds().max(seeds));
        }
        let batches = self.batches.borrow();
        let batch: &Vec<Rc<T>> = batches[call].downcast_ref().expect("a topic repeats its calls");
        let counts = |replica: &usize| seeds == 1 || Some(*replica) != self.left_out;
        let replicas = |runs: &[Rc<T>]| {
            Replicas((0..seeds).filter(counts).map(|at| runs[at].clone()).collect())
        };
        Ok(batch.chunks(seeds).map(replicas).collect())
    }

    /// Runs each scenario with so many seeds, from its own on.
    pub fn replicate(&self, scenarios: &[Scenario], seeds: usize) -> Result<Vec<Replicas>> {
        self.each(scenarios.len(), seeds, |case, seed| {
            let scenario = &scenarios[case];
            let mut report = seeded(scenario, scenario.fields.seed + seed - 1).run()?;
            (report.series, report.scenario) = (Vec::new(), Value::Null);
            Ok(report)
        })
    }
}

#[cfg(not(target_arch = "wasm32"))]
fn do_jobs<T: Send>(
    jobs: usize,
    job: impl Fn(usize) -> T + Sync,
    progress: impl Fn(usize),
) -> Vec<T> {
    let mut results = std::collections::BTreeMap::new();
    let collect = |finished| {
        results.extend(finished);
        progress(results.len());
        true
    };
    experiments::cores::on_all_cores(jobs, |index, _| Some(job(index)), collect);
    results.into_values().collect()
}

#[cfg(target_arch = "wasm32")]
fn do_jobs<T>(jobs: usize, job: impl Fn(usize) -> T, progress: impl Fn(usize)) -> Vec<T> {
    (0..jobs).inspect(|&done| progress(done)).map(job).collect()
}

pub(super) fn seeded(scenario: &Scenario, seed: u64) -> Scenario {
    let mut scenario = scenario.clone();
    scenario.fields.seed = seed;
    scenario
}

/// A preset with the changes in `changes`, an object whose keys are paths.
pub(super) fn variant(preset: &str, changes: Value) -> Result<Scenario> {
    changed(&Scenario::preset(preset)?, changes)
}

pub(super) fn changed(scenario: &Scenario, changes: Value) -> Result<Scenario> {
    let mut scenario = scenario.clone();
    for (path, value) in changes.as_object().into_iter().flatten() {
        scenario.set(path, value.clone())?;
    }
    Ok(scenario)
}

pub(super) fn traced(scenario: &Scenario) -> Result<(Report, Trace)> {
    let options = Options { trace: Some(usize::MAX), ..Options::default() };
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

/// The executions of the events called `kind` on one processor.
pub(super) fn executions<'a>(
    track: &'a [Span],
    trace: &'a Trace,
    kind: &'a str,
) -> impl Iterator<Item = Execution> + 'a {
    track.iter().filter_map(move |span| match &span.activity {
        Activity::Execution { id, name, time, .. } if *name == kind => {
            Some(Execution { time: *time, ends: span.end, committed: !trace.undone.contains(id) })
        }
        _ => None,
    })
}
