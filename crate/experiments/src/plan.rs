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
use super::method::{Analysis, MAX_REPLICATIONS, MAX_RUNS, Method, Replications, too_many_runs};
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
    /// The runs that are known of beforehand, with the first replication of every case first.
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
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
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
        experiment.settle_fork();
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
        let grows = matches!(plan.experiment.0, Question::Estimate(_) | Question::Choice(_));
        let most = if grows { replications.max(MAX_REPLICATIONS) } else { replications };
        plan.seed_step = seed_step(&seeds, each * u64::from(most));
        (plan.cases, plan.expected) = (cases, expected);
        plan.runs = plan.runs_for(&vec![replications; plan.cases.len()]);
        Ok(plan)
    }

    /// For so many replications of each case.
    fn runs_for(&self, counts: &[u32]) -> Vec<PlannedRun> {
        let (mut runs, mut keys) = (Vec::new(), HashSet::new());
        for replication in 0..counts.iter().copied().max().unwrap_or(0) {
            for (case, &Case { once, timed, .. }) in self.cases.iter().enumerate() {
                if replication < if once { 1 } else { counts[case] } {
                    let key = self.key(case, replication);
                    runs.extend(keys.insert(key.clone()).then_some(PlannedRun {
                        key,
                        timed,
                        case,
                        replication,
                    }));
                }
            }
        }
        runs
    }

    /// The runs that are needed next, given the finished ones. An estimate or a choice goes in
    /// stages, and is over when there are none.
    pub fn due(&self, measurements: &[Measurement]) -> Vec<PlannedRun> {
        let finished: HashSet<&str> = measurements.iter().map(|run| run.key.as_str()).collect();
        let mut runs = self.runs_for(&self.stages(&self.expected.with_zeros(measurements)).0);
        runs.retain(|run| !finished.contains(run.key.as_str()));
        runs
    }

    /// The replications of each case in the stage that has been reached, and their runs. Stages
    /// follow from the results alone, so cores and interruptions make no difference.
    fn stages<'m>(&self, measurements: &'m [Measurement]) -> (Vec<u32>, Vec<Replications<'m>>) {
        let by_key: HashMap<&str, &Measurement> =
            measurements.iter().map(|found| (found.key.as_str(), found)).collect();
        let (method, cases) = (self.method(), self.cases.len());
        let (mut counts, mut observed) =
            (vec![method.replications(); cases], vec![Vec::new(); cases]);
        loop {
            let run = |case, replication| {
                by_key.get(self.key(case, replication).as_str()).copied().map(Cow::Borrowed)
            };
            let added = |case: usize| {
                (observed[case].len() as u32..counts[case]).map(|it| run(case, it)).collect()
            };
            let mut added: Vec<Replications> = (0..cases).map(added).collect();
            method.derive_responses(&self.cases, &mut added);
            let is_sound = |run: &Option<Cow<Measurement>>| {
                run.as_ref().is_some_and(|it| it.error.is_none() || it.refused)
            };
            let goes_on = added.iter().flatten().all(is_sound);
            observed.iter_mut().zip(added).for_each(|(runs, added)| runs.extend(added));
            let next = goes_on.then(|| method.next_stage(&finished(&observed))).flatten();
            // Near the limit on runs, each gets its share of those that are left.
            let spent: usize = observed.iter().map(Vec::len).sum();
            let (next, room) =
                (next.unwrap_or_default(), (MAX_RUNS.saturating_sub(spent) / cases) as u32);
            counts
                .iter_mut()
                .zip(next)
                .for_each(|(count, next)| *count = next.clamp(*count, *count + room));
            if counts.iter().map(|&count| count as usize).sum::<usize>() == spent {
                return (counts, observed);
            }
        }
    }

    /// A grid goes on without the settings that are refused, unless all are.
    fn identify(&self, cases: &mut [Case]) -> Result<()> {
        let (base, mut fingerprints) = (self.method().base(), Fingerprints::default());
        let (mut refusal, mut has_setting) = (None, false);
        for case in cases {
            match case.identify(base, &mut fingerprints) {
                Ok(()) => has_setting = true,
                Err(error) => _ = refusal.get_or_insert(error),
            }
        }
        let goes_on =
            has_setting && matches!(self.experiment.0, Question::Sweep(_) | Question::Choice(_));
        refusal.filter(|_| !goes_on).map_or(Ok(()), Err)
    }

    /// The runs, with the first replication of every setting first. An estimate or a choice has
    /// more, which [`due`](Self::due) gives.
    pub fn runs(&self) -> &[PlannedRun] {
        &self.runs
    }

    /// Whether the run may go to a rank of its own. One on the platform `mpi` needs them
    /// all, and only sweeps and studies can do with the timings of other machines.
    pub(super) fn suits_any_rank(&self, run: &PlannedRun) -> bool {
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
        self.execute(self.runs.get(index)?, keep_going)
    }

    /// The same for any run of this plan.
    pub fn execute(
        &self,
        run: &PlannedRun,
        keep_going: &mut dyn FnMut() -> bool,
    ) -> Option<Measurement> {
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
        let (counts, observed) = self.stages(measurements);
        let measured = finished(&observed);
        let distinct: HashMap<_, _> =
            measured.iter().flatten().map(|found| (&found.key, found.error.is_some())).collect();
        let (finished, planned) = (distinct.len(), self.runs_for(&counts).len());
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
            Question::Estimate(it) => {
                Findings::Estimate(it.summarise(cases, measured, &mut notes)?)
            }
            Question::Choice(it) => Findings::Choice(it.summarise(cases, measured, &mut notes)?),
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
        let (observed, mut rows) = (self.stages(measurements).1, Vec::new());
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
            Question::Estimate(estimation) => estimation,
            Question::Choice(choice) => choice,
            Question::Study(study) => study,
            Question::Advice(advice) => advice,
            Question::Calibration(calibration) => calibration,
            Question::Validation(validation) => validation,
        }
    }
}

fn finished<'a>(observed: &'a [Replications]) -> Vec<Vec<&'a Measurement>> {
    observed.iter().map(|runs| runs.iter().flatten().map(Cow::as_ref).collect()).collect()
}

/// The least step by which each of the first `seeds` can grow into `count` seeds that no other has.
fn seed_step(seeds: &BTreeSet<u64>, count: u64) -> u64 {
    let meets_another = |seed: u64, step: u64| {
        (1..count).any(|steps| seeds.contains(&seed.wrapping_add(steps * step)))
    };
    (1..).find(|&step| !seeds.iter().any(|&seed| meets_another(seed, step))).unwrap_or(1)
}
