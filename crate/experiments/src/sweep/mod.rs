//! A scenario over a grid of settings, with replications on common seeds.

mod findings;

use std::collections::BTreeSet;

use model::{Clock, Result};
use scenario::{Scenario, format_version};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use self::findings::SweepPoint;
pub(super) use self::findings::SweepSummary;
use super::axis::{self, Axis};
use super::case::{Case, Role};
use super::measurement::{self, Measurement};
use super::method::{
    Analysis, MAX_RUNS, Method, Replications, ScenarioOrName, default_replications,
};
use super::statistics::{Student, default_confidence};
use super::{point, responses};

const SPEEDUPS: [&str; 2] = ["speedup", "speedup_bound"];
/// The responses that need the sequential runs.
const DERIVED: [&str; 3] = [SPEEDUPS[0], SPEEDUPS[1], "sequential_seconds"];
const SHOWN_BY_DEFAULT: [&str; 4] =
    ["completion_seconds", "event_rate", "rolled_back_events", "peak_bytes"];
const MOST_SHOWN: usize = 6;

#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct Sweep {
    /// The version of this format.
    #[serde(default = "format_version")]
    version: u32,
    /// What all runs start from.
    #[schemars(with = "ScenarioOrName")]
    pub scenario: Scenario,
    /// The fields to vary. Every combination of their values is run. With none, the scenario is
    /// only replicated.
    #[serde(default)]
    vary: Vec<Axis>,
    /// The figures to keep in the summary. By default all, but no timings of a model with statistics
    /// unless the protocol or the platform is varied.
    #[serde(default)]
    responses: Vec<String>,
    /// Runs at each point. Points that start from one seed share the seeds of all their runs.
    #[serde(default = "default_replications")]
    #[schemars(range(min = 1, max = MAX_RUNS))]
    pub replications: u32,
    /// The level of confidence of the intervals.
    #[serde(default = "default_confidence")]
    confidence: f64,
    /// Also run sequentially, for the speed-up and its critical-path bound.
    #[serde(default)]
    speedup: bool,
    /// Runs the scenario as it is up to this logical time, once. Every run goes on from there, with
    /// its own values and seed.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[schemars(range(min = 0))]
    pub fork_at: Option<f64>,
}

impl Sweep {
    fn roles(&self) -> &'static [Role] {
        let wanted =
            self.speedup || self.responses.iter().any(|name| DERIVED.contains(&name.as_str()));
        if wanted { &[Role::Plain, Role::Sequential, Role::CriticalPath] } else { &[Role::Plain] }
    }

    /// Whether it is about a model's own figures, and would else wait for each run to be timed.
    fn goes_side_by_side(&self) -> bool {
        self.roles().len() == 1
            && self.scenario.fields.platform.clock() == Clock::Real
            && point::role_for(&self.vary, &self.responses) == Role::Replication
            && (!self.responses.is_empty() || responses::has_statistics(&self.scenario))
    }

    fn point(&self, case: &Case, runs: &[&Measurement], student: &mut Student) -> SweepPoint {
        let all: BTreeSet<&String> = runs.iter().flat_map(|run| run.responses.keys()).collect();
        let kept = all.into_iter().filter(|name| {
            self.responses.is_empty()
                || self.responses.contains(name)
                || SPEEDUPS.contains(&name.as_str())
        });
        let responses = measurement::estimates(runs, kept, student);
        SweepPoint {
            values: case.labels.clone(),
            runs: runs.iter().filter(|run| run.error.is_none()).count(),
            clock: runs.iter().find_map(|run| run.clock),
            error: measurement::first_error(runs).map(str::to_owned),
            processors: runs.first().map(|run| run.processors.clone()).unwrap_or_default(),
            unsettled: point::unsettled(runs, responses.keys()),
            responses,
        }
    }
}

impl Method for Sweep {
    fn base(&self) -> &Scenario {
        &self.scenario
    }

    fn replications(&self) -> u32 {
        self.replications
    }

    fn cases(&self) -> Result<Vec<Case>> {
        Student::new(self.confidence)?;
        measurement::check_responses(&self.responses, &DERIVED)?;
        if self.goes_side_by_side() {
            return point::cases(&self.scenario, &self.vary, Role::Replication);
        }
        let mut cases = Vec::new();
        for case in point::cases(&self.scenario, &self.vary, Role::Plain)? {
            cases.push(case.clone().with_processors());
            cases.extend(
                self.roles()[1..].iter().map(|&role| case.clone().unlisted().in_role(role)),
            );
        }
        Ok(cases)
    }

    fn responses(&self) -> &[String] {
        &self.responses
    }

    fn derive_responses(&self, _: &[Case], runs: &mut [Replications]) {
        for roles in runs.chunks_mut(self.roles().len()) {
            let [plain, sequential, critical] = roles else { continue };
            for ((run, sequential), critical) in plain.iter_mut().zip(sequential).zip(critical) {
                let Some(run) = run.as_mut().filter(|run| run.error.is_none()) else { continue };
                let baseline = sequential.as_ref().and_then(|it| it.response("completion_seconds"));
                let speedup = baseline.zip(run.response("completion_seconds")).map(|(a, b)| a / b);
                let bound = critical.as_ref().and_then(|it| it.response("speedup_bound"));
                for (name, value) in DERIVED.into_iter().zip([speedup, bound, baseline]) {
                    let value = value.filter(|value| value.is_finite());
                    run.to_mut().responses.extend(value.map(|value| (name.to_owned(), value)));
                }
            }
        }
    }

    fn label_names(&self) -> Vec<String> {
        axis::paths(&self.vary)
    }
}

impl Analysis for Sweep {
    type Findings = SweepSummary;

    fn summarise(
        &self,
        cases: &[Case],
        measured: &[Vec<&Measurement>],
        notes: &mut Vec<String>,
    ) -> Result<SweepSummary> {
        let (mut student, roles) = (Student::new(self.confidence)?, self.roles().len());
        let points = cases.iter().zip(measured).step_by(roles);
        let points: Vec<_> =
            points.map(|(case, measured)| self.point(case, measured, &mut student)).collect();
        let is_present =
            |name: &&str| points.iter().any(|point| point.responses.contains_key(*name));
        let asked = self.responses.iter().map(String::as_str);
        if points.iter().all(|point| point.runs > 0 || point.error.is_some()) {
            let absent = asked.clone().filter(|name| !is_present(name));
            notes
                .extend(absent.map(|name| format!("{name} is not a figure that these runs have.")));
        }
        let own = responses::usual(points.iter().flat_map(|point| point.responses.keys()));
        let has_statistics = own.iter().any(|name| name.starts_with("statistics."));
        let own: Vec<_> = own.iter().map(String::as_str).take(MOST_SHOWN).collect();
        // With no ways of running to compare, it is about the model's own figures.
        let is_of_the_model = self.vary.is_empty() && !own.is_empty()
            || has_statistics && point::role_for(&self.vary, []) == Role::Replication;
        let usual = if is_of_the_model { &own[..] } else { &SHOWN_BY_DEFAULT };
        let usual = SPEEDUPS.iter().chain(usual).copied().filter(|_| self.responses.is_empty());
        let shown = asked.chain(usual).filter(is_present).map(str::to_owned).collect();
        Ok(SweepSummary {
            parameters: self.label_names(),
            confidence: self.confidence,
            points,
            shown,
        })
    }
}
