//! The best of some settings, among those that meet constraints.

mod constraint;
mod findings;
mod selection;

use model::{Error, Result};
use scenario::{Scenario, format_version};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use self::constraint::Constraint;
pub(super) use self::findings::ChoiceSummary;
use self::selection::{FIRST_REPLICATIONS, Goal};
use super::axis::{self, Axis};
use super::case::Case;
use super::measurement::{self, Measurement};
use super::method::{Analysis, Method, Replications, ScenarioOrName};
use super::share::Share;
use super::statistics::{Student, default_confidence};
use super::{point, responses};

/// Of the best mean, and of a limit.
const USUAL_SHARE: f64 = 0.02;

#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct Choice {
    /// The version of this format.
    #[serde(default = "format_version")]
    version: u32,
    /// What all runs start from.
    #[schemars(with = "ScenarioOrName")]
    pub scenario: Scenario,
    /// The fields to vary. Every combination of their values is a setting.
    vary: Vec<Axis>,
    /// The response whose mean should be least, or the path of a varied field.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    minimise: Option<String>,
    /// The same for one that should be greatest.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    maximise: Option<String>,
    /// A difference from the best that does not matter: an amount, or a percentage. The default is 2 %.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    within: Option<Share>,
    /// Limits on the means of responses, such as `statistics.wait.p95<=60`.
    #[serde(default)]
    subject_to: Vec<String>,
    /// The share of a limit within which a mean may be taken for either side of it. The default is 2 %.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    tolerance: Option<Share>,
    /// The least chance that the choice is right.
    #[serde(default = "default_confidence")]
    confidence: f64,
    /// Runs the scenario as it is up to this logical time, once. Every run goes on from there, with
    /// its own values and seed.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[schemars(range(min = 0))]
    pub fork_at: Option<f64>,
}

impl Choice {
    fn goal(&self) -> Result<Goal> {
        let (objective, sign) = match (&self.minimise, &self.maximise) {
            (Some(name), None) => (name.trim().to_owned(), 1.0),
            (None, Some(name)) => (name.trim().to_owned(), -1.0),
            _ => return Err(Error::at("minimise", "give either this or `maximise`")),
        };
        Student::new(self.confidence)?;
        let exact = self.label_names();
        let usual = if exact.contains(&objective) { 0.0 } else { USUAL_SHARE };
        Ok(Goal {
            within: self.within.as_ref().map_or(Ok((usual, true)), |it| it.read("within"))?,
            constraints: self
                .subject_to
                .iter()
                .map(|it| Constraint::parse(it))
                .collect::<Result<_>>()?,
            tolerance: self
                .tolerance
                .as_ref()
                .map_or(Ok(USUAL_SHARE), |it| it.fraction("tolerance"))?,
            confidence: self.confidence,
            objective,
            sign,
            exact,
        })
    }
}

impl Method for Choice {
    fn base(&self) -> &Scenario {
        &self.scenario
    }

    fn replications(&self) -> u32 {
        FIRST_REPLICATIONS
    }

    fn next_stage(&self, runs: &[Vec<&Measurement>]) -> Option<Vec<u32>> {
        Some(self.goal().ok()?.select(runs).ok()?.wanted)
    }

    fn cases(&self) -> Result<Vec<Case>> {
        let goal = self.goal()?;
        if self.vary.is_empty() {
            return Err(Error::at("vary", "needs a field whose values to choose among"));
        }
        let measured: Vec<_> =
            goal.responses().filter(|it| !goal.exact.contains(it)).cloned().collect();
        measurement::check_responses(&measured, &[])?;
        point::cases(&self.scenario, &self.vary, point::role_for(&self.vary, &measured))
    }

    fn derive_responses(&self, cases: &[Case], runs: &mut [Replications]) {
        let Ok(goal) = self.goal() else { return };
        for (index, path) in
            goal.exact.iter().enumerate().filter(|it| goal.responses().any(|name| name == it.1))
        {
            for (case, runs) in cases.iter().zip(&mut *runs) {
                for run in runs.iter_mut().flatten().filter(|run| run.error.is_none()) {
                    run.to_mut()
                        .responses
                        .extend(case.labels[index].as_f64().map(|it| (path.clone(), it)));
                }
            }
        }
    }

    fn label_names(&self) -> Vec<String> {
        axis::paths(&self.vary)
    }
}

impl Analysis for Choice {
    type Findings = ChoiceSummary;

    fn summarise(
        &self,
        cases: &[Case],
        measured: &[Vec<&Measurement>],
        notes: &mut Vec<String>,
    ) -> Result<ChoiceSummary> {
        let goal = self.goal()?;
        let has_begun = measured.iter().all(|runs| runs.len() >= FIRST_REPLICATIONS as usize);
        if has_begun {
            let field = if goal.sign > 0.0 { "minimise" } else { "maximise" };
            responses::check_present([&goal.objective], measured, field)?;
            responses::check_present(goal.responses(), measured, "subject_to")?;
        }
        for (case, runs) in cases.iter().zip(measured) {
            let setting = point::setting(&goal.exact, &case.labels);
            notes.extend(
                measurement::first_error(runs)
                    .map(|error| format!("A run at {setting} failed: {error}")),
            );
        }
        let is_sound =
            has_begun && measured.iter().flatten().all(|run| run.error.is_none() || run.refused);
        ChoiceSummary::of(&goal, &self.subject_to, cases, measured, is_sound)
    }
}
