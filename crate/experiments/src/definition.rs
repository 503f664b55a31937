//! An experiment as users write it.

use std::path::Path;

use engine::internal::Machine;
use model::{Error, Result};
use scenario::names::same_name;
use scenario::{CachedSchema, Scenario, check};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::advice::Advice;
use super::calibration::{Calibration, Validation};
use super::choice::Choice;
use super::estimation::Estimation;
use super::study::Study;
use super::sweep::Sweep;

static SCHEMA: CachedSchema = CachedSchema::new(|| schemars::schema_for!(Question));

/// A sweep, an estimate, a choice, a factorial study, a request for advice or a calibration. A [`Plan`](super::Plan) runs it.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(transparent)]
#[schemars(inline)]
pub struct Experiment(pub(super) Question);

/// Many runs with one question.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(tag = "kind", rename_all = "kebab-case")]
#[schemars(rename = "Experiment")]
pub(super) enum Question {
    /// How the results change with some fields of a scenario.
    Sweep(Sweep),
    /// The model's figures, to a given precision.
    Estimate(Estimation),
    /// The best of some settings, among those that meet constraints.
    Choice(Choice),
    /// Which of several two-level factors matter, by a full factorial design.
    Study(Study),
    /// Whether a model will parallelise, under which protocol and on how many processors.
    Advice(Advice),
    /// The costs of this machine, as a virtual platform.
    Calibration(Calibration),
    /// How well a calibrated platform predicts real runs on two threads.
    Validation(Validation),
}

impl Experiment {
    /// Checks an experiment. Errors name the field.
    pub fn from_value(value: Value) -> Result<Self> {
        Self::from_document(value, None)
    }

    /// Changes how often each run is repeated. Advice and choices find that themselves.
    pub fn set_replications(&mut self, replications: u32) {
        match &mut self.0 {
            Question::Sweep(sweep) => sweep.replications = replications,
            Question::Study(study) => study.replications = replications,
            Question::Calibration(calibration) => calibration.replications = replications,
            Question::Validation(validation) => validation.replications = replications,
            Question::Estimate(estimation) => estimation.replications = Some(replications),
            Question::Advice(_) | Question::Choice(_) => {}
        }
    }

    /// The scenario that the experiment starts from. A calibration has none.
    pub fn scenario_mut(&mut self) -> Option<&mut Scenario> {
        match &mut self.0 {
            Question::Sweep(sweep) => Some(&mut sweep.scenario),
            Question::Estimate(estimation) => Some(&mut estimation.scenario),
            Question::Choice(choice) => Some(&mut choice.scenario),
            Question::Study(study) => Some(&mut study.scenario),
            Question::Advice(advice) => Some(&mut advice.scenario),
            Question::Calibration(_) | Question::Validation(_) => None,
        }
    }

    /// Makes its `fork_at` the fork of its scenario.
    pub(super) fn settle_fork(&mut self) {
        let time = match &mut self.0 {
            Question::Sweep(sweep) => sweep.fork_at.take(),
            Question::Estimate(estimation) => estimation.fork_at.take(),
            Question::Choice(choice) => choice.fork_at.take(),
            _ => None,
        };
        self.scenario_mut()
            .into_iter()
            .zip(time)
            .for_each(|(scenario, time)| scenario.fork_at(time));
    }

    pub(super) fn from_document(mut value: Value, folder: Option<&Path>) -> Result<Self> {
        check::refuse_later_version(&value)?;
        let Some(fields) = value.as_object_mut().filter(|fields| !fields.contains_key("model"))
        else {
            let example = r#"{"kind": "study", "scenario": "phold", "factors": […]}"#;
            return Err(Error::input(format!(
                "an experiment is a JSON object around a scenario, such as {example}"
            )));
        };
        let telling = [
            ("factors", "study"),
            ("designs", "study"),
            ("minimise", "choice"),
            ("maximise", "choice"),
            ("precision", "estimate"),
            ("vary", "sweep"),
        ];
        if let Some((_, kind)) = telling.into_iter().find(|(field, _)| fields.contains_key(*field))
        {
            fields.entry("kind").or_insert(kind.into());
        }
        // Left to the general check, a misspelt machine would be taken for a kind of platform.
        if let Some(name) = fields.get("machine").filter(|machine| machine.is_string()) {
            let machines = schemars::schema_for!(Machine).to_value();
            check::deserialize::<Machine>(&machines, name.clone())
                .map_err(|error| error.within("machine"))?;
        }
        let mut scenario = None;
        if let Some((_, written)) = fields.iter_mut().find(|(name, _)| same_name(name, "scenario"))
        {
            let opened =
                open_scenario(written.take(), folder).map_err(|error| error.within("scenario"))?;
            *written = json!(scenario.insert(opened));
        }
        let mut experiment = Self(check::deserialize(&SCHEMA.get(), value)?);
        // The scenario as opened still knows its folder.
        if let Some((place, opened)) = experiment.scenario_mut().zip(scenario) {
            *place = opened;
        }
        Ok(experiment)
    }
}

fn open_scenario(written: Value, folder: Option<&Path>) -> Result<Scenario> {
    match (written, folder) {
        (Value::String(name), Some(folder))
            if name.contains('.') || folder.join(&name).is_file() =>
        {
            Scenario::from_file(folder.join(name))
        }
        (Value::String(name), _) => Scenario::open(&name),
        (object, folder) => Scenario::from_document(object, folder),
    }
}
