//! The runs that an experiment needs, in a form that can be shared out, stopped and resumed.

use std::borrow::Cow;
use std::collections::{BTreeSet, HashMap, HashSet};

use engine::internal::ranks_of;
use model::{Error, FORMAT_VERSION, Result};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::case::Case;
use super::definition::{Experiment, Question};
use super::fingerprint::Fingerprints;
use super::measurement::Measurement;
use super::method::{Analysis, MAX_RUNS, Method, Replications, too_many_runs};
use super::responses::Expected;
use super::runs_table::{Row, runs_table};
use super::summary::{Findings, Summary};

/// An experiment, broken into runs that do not depend on each other.
///
/// ```
/// # mod elastic_time { pub mod experiment { pub use elastic_time_experiments::*; } }
/// use elastic_time::experiment::{Experiment, Plan};
///
/// let plan = Plan::new(Experiment::from_value(serde_json::json!({
///     "kind": "sweep",
///     "scenario": { "model": { "kind": "phold", "lps": 16 }, "end_time": 5, "platform": "virtual" },
///     "vary": [{ "path": "platform.processors", "values": [2, 4] }],
/// }))?)?;
/// let measurements = plan.run(Vec::new(), &mut |_| true);
/// let summary = plan.summarise(&measurements)?;
/// println!("{summary}");
/// assert_eq!(serde_json::json!(summary)["points"][1]["runs"], 5);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct Plan {
    /// The version of this format.
    version: u32,
    /// The experiment, with its defaults filled in.
    experiment: Experiment,
    /// The distinct settings that it measures.
    cases: Vec<Case>,
    /// The runs, with the first replication of every case first.
    pub(super) runs: Vec<PlannedRun>,
    /// The step from one replication's seed to the next.
    #[serde(default = "one")]
    seed_step: u64,
    /// What is known of the responses.
    #[serde(default)]
    pub(super) expected: Expected,
}

fn one() -> u64 {
    1
}

/// One run of a [`Plan`].
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct PlannedRun {
    /// Names the run's scenario, files and seed. A measurement with this key serves any plan.
    pub key: String,
    /// Whether it is timed on the real clock, and so must have the machine to itself.
    pub timed: bool,
    case: usize,
    replication: u32,
}

impl Plan {
    /// Checks every setting against the scenario's fields. For advice it follows the sequential run.
    pub fn new(mut experiment: Experiment) -> Result<Self> {
        // A missing or damaged file should stop the experiment, not each of its runs.
        let question = match experiment.scenario_mut().map(|scenario| scenario.resolved()) {
            Some(Err(error)) if !error.is_question() => return Err(error),
            outcome => outcome.and_then(Result::err),
        };
        if let Question::Advice(advice) = &mut experiment.0 {
            advice.prepare()?;
        }
        let mut plan = Self {
            version: FORMAT_VERSION,
            experiment,
            cases: Vec::new(),
            runs: Vec::new(),
            seed_step: 1,
            expected: Expected::default(),
        };
        let (mut cases, replications) = (plan.method().cases()?, plan.method().replications());
        let is_varied = |field: &str| cases.iter().flat_map(Case::paths).any(|path| path == field);
        if let Some(question) = question.filter(|it| !it.field().is_some_and(is_varied)) {
            return Err(question);
        } else if replications == 0 {
            return Err(Error::at("replications", "must be at least 1"));
        } else if cases.len().saturating_mul(replications as usize) > MAX_RUNS {
            return Err(too_many_runs());
        }
        plan.identify(&mut cases)?;
        let method = plan.method();
        let expected = Expected::of(method.base(), &cases, method.responses());
        let each = if method.has_common_seeds() { 1 } else { cases.len() as u64 };
        let seeds = cases.iter().map(|case| case.seed).collect();
        plan.seed_step = seed_step(&seeds, each * u64::from(replications));
        (plan.cases, plan.expected) = (cases, expected);
        let mut keys = HashSet::new();
        for replication in 0..replications {
            for case in
                (0..plan.cases.len()).filter(|&case| replication == 0 || !plan.cases[case].once)
            {
                let key = plan.key(case, replication);
                if keys.insert(key.clone()) {
                    plan.runs.push(PlannedRun {
                        key,
                        timed: plan.cases[case].timed,
                        case,
                        replication,
                    });
                }
            }
        }
        Ok(plan)
    }

    /// A sweep goes on without the settings that are refused, unless all are.
    fn identify(&self, cases: &mut [Case]) -> Result<()> {
        let (base, mut fingerprints) = (self.method().base(), Fingerprints::default());
        let (mut refusal, mut has_setting) = (None, false);
        for case in cases {
            match case.identify(base, &mut fingerprints) {
                Ok(()) => has_setting = true,
                Err(error) => _ = refusal.get_or_insert(error),
            }
        }
        let goes_on = has_setting && matches!(self.experiment.0, Question::Sweep(_));
        refusal.filter(|_| !goes_on).map_or(Ok(()), Err)
    }

    /// The runs, with the first replication of every setting first.
    pub fn runs(&self) -> &[PlannedRun] {
        &self.runs
    }

    /// Whether the run at `index` may go to a rank of its own. One on the platform `mpi` needs them
    /// all, and only sweeps and studies can do with the timings of other machines.
    pub(super) fn suits_any_rank(&self, index: usize) -> bool {
        let run = &self.runs[index];
        let is_on_one_rank = || {
            let found = self.cases[run.case].scenario(self.method().base());
            !found.is_ok_and(|(it, options)| ranks_of(&it.fields.platform, &options).is_some())
        };
        !run.timed
            || matches!(self.experiment.0, Question::Sweep(_) | Question::Study(_))
                && is_on_one_rank()
    }

    /// Executes the run at `index`, asking `keep_going` about every 20 ms. A run that fails gives a
    /// measurement with its error; one that is stopped, or is not in the plan, gives none.
    pub fn measure(
        &self,
        index: usize,
        keep_going: &mut dyn FnMut() -> bool,
    ) -> Option<Measurement> {
        let run = self.runs.get(index)?;
        let seed_offset = self.seed_offset(run.case, run.replication);
        let (case, method) = (self.cases.get(run.case)?, self.method());
        let start = |scenario: &_, options: &_| method.start(case, scenario, options);
        let mut measurement = case.measure(method.base(), seed_offset, &start, keep_going)?;
        measurement.key.clone_from(&run.key);
        Some(measurement)
    }

    /// Draws the conclusions from any of the plan's measurements, in any order. It is an error if
    /// they show that a response is misspelt.
    pub fn summarise(&self, measurements: &[Measurement]) -> Result<Summary> {
        self.expected.check(measurements)?;
        let measurements = &*self.expected.with_zeros(measurements);
        let observed = self.observations(measurements);
        let measured: Vec<Vec<&Measurement>> =
            observed.iter().map(|runs| runs.iter().flatten().map(Cow::as_ref).collect()).collect();
        let distinct: HashMap<_, _> =
            measured.iter().flatten().map(|found| (&found.key, found.error.is_some())).collect();
        let (finished, planned) = (distinct.len(), self.runs.len());
        let failed = distinct.values().filter(|&&failed| failed).count();
        let mut notes = Vec::new();
        if finished < planned {
            notes.push(format!("Only {finished} of {planned} runs are finished."));
        }
        let mut seen = HashSet::new();
        let of_runs = measured.iter().flatten().flat_map(|measurement| &measurement.notes);
        notes.extend(of_runs.filter(|note| seen.insert(*note)).take(8).cloned());
        let (cases, measured) = (&self.cases, &measured);
        let findings = match &self.experiment.0 {
            Question::Sweep(it) => Findings::Sweep(it.summarise(cases, measured, &mut notes)?),
            Question::Study(it) => Findings::Study(it.summarise(cases, measured, &mut notes)?),
            Question::Advice(it) => Findings::Advice(it.summarise(cases, measured, &mut notes)?),
            Question::Calibration(it) => {
                Findings::Calibration(it.summarise(cases, measured, &mut notes)?)
            }
            Question::Validation(it) => {
                Findings::Validation(it.summarise(cases, measured, &mut notes)?)
            }
        };
        Ok(Summary { version: FORMAT_VERSION, finished, planned, failed, findings, notes })
    }

    /// One row for each finished run, with its settings and responses. No cell is a formula.
    pub fn to_csv(&self, measurements: &[Measurement]) -> String {
        let measurements = &*self.expected.with_zeros(measurements);
        let (observed, mut rows) = (self.observations(measurements), Vec::new());
        for (case, runs) in self.cases.iter().zip(&observed).filter(|(case, _)| case.is_listed) {
            for (replication, run) in (0..).zip(runs) {
                rows.extend(run.as_deref().map(|run| Row {
                    labels: &case.labels,
                    replication,
                    run,
                }));
            }
        }
        runs_table(&self.method().label_names(), &rows).to_csv()
    }

    /// The runs of each case. Equal cases share theirs.
    fn observations<'m>(&self, measurements: &'m [Measurement]) -> Vec<Replications<'m>> {
        let by_key: HashMap<&str, &Measurement> =
            measurements.iter().map(|found| (found.key.as_str(), found)).collect();
        let of_case = |case| {
            let run = |replication| by_key.get(self.key(case, replication).as_str()).copied();
            (0..self.method().replications()).map(|it| run(it).map(Cow::Borrowed)).collect()
        };
        let mut observed: Vec<_> = (0..self.cases.len()).map(of_case).collect();
        self.method().derive_responses(&mut observed);
        observed
    }

    fn key(&self, case: usize, replication: u32) -> String {
        format!("{}+{}", self.cases[case].fingerprint, self.seed_offset(case, replication))
    }

    fn seed_offset(&self, case: usize, replication: u32) -> u64 {
        let steps = match self.method().has_common_seeds() {
            true => replication.into(),
            false => u64::from(replication) * self.cases.len() as u64 + case as u64,
        };
        steps * self.seed_step
    }

    fn method(&self) -> &dyn Method {
        match &self.experiment.0 {
            Question::Sweep(sweep) => sweep,
            Question::Study(study) => study,
            Question::Advice(advice) => advice,
            Question::Calibration(calibration) => calibration,
            Question::Validation(validation) => validation,
        }
    }
}

/// The least step by which each of the first `seeds` can grow into `count` seeds that no other has.
fn seed_step(seeds: &BTreeSet<u64>, count: u64) -> u64 {
    let meets_another = |seed: u64, step: u64| {
        (1..count).any(|steps| seeds.contains(&seed.wrapping_add(steps * step)))
    };
    (1..).find(|&step| !seeds.iter().any(|&seed| meets_another(seed, step))).unwrap_or(1)
}
