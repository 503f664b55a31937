//! An experiment as users write it.

use std::path::{self, Path};
use std::sync::LazyLock;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::advice::Advice;
use super::calibration::{Calibration, Validation};
use super::presets::presets;
use super::study::Study;
use super::sweep::Sweep;
use crate::error::{Error, Result};
use crate::import::{self, quoted};
use crate::platform::machine::Machine;

use crate::scenario::names::{looks_like_a_path, same_name, suggest};
use crate::scenario::{Scenario, check, document};

static SCHEMA: LazyLock<Value> = LazyLock::new(|| schemars::schema_for!(Question).to_value());

/// A sweep, a factorial study, a request for advice or a calibration. A [`Plan`](super::Plan) runs it.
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
    /// Which of several two-level factors matter, by a full factorial design.
    Study(Study),
    /// Whether a model will parallelise, under which protocol and on how many processors.
    Advice(Advice),
    /// The costs of this machine, as a virtual platform.
    Calibration(Calibration),
    /// How well a calibrated platform predicts real runs on two threads.
    Validation(Validation),
}

/// A scenario, or the name of a preset or a file.
#[derive(JsonSchema)]
#[schemars(untagged, inline)]
#[expect(dead_code, reason = "it only describes the JSON")]
pub(super) enum ScenarioOrName {
    Name(String),
    Scenario(Box<Scenario>),
}

pub(super) fn default_replications() -> u32 {
    5
}

impl Experiment {
    /// Checks an experiment. Errors name the field.
    pub fn from_value(value: Value) -> Result<Self> {
        Self::from_document(value, None)
    }

    /// The experiment in the file of this name if there is one, and otherwise the preset. Paths in
    /// a file are relative to its folder.
    pub fn open(file_or_preset: &str) -> Result<Self> {
        let path = Path::new(file_or_preset);
        if !path.is_file() && !looks_like_a_path(file_or_preset) {
            return Self::preset(file_or_preset);
        }
        let text = import::read_file(path)?;
        match import::detect(file_or_preset, &text)? {
            import::Format::Scenario => {}
            other => return Err(other.instead_of("an experiment in JSON", file_or_preset)),
        }
        let absolute = path::absolute(path).unwrap_or_else(|_| path.to_owned());
        Self::from_document(document::parse(file_or_preset, &text)?, absolute.parent())
    }

    /// The preset of this name: `diagnosis` or `time-warp-options`.
    pub fn preset(name: &str) -> Result<Self> {
        let all = presets();
        let names: Vec<&str> = all.iter().map(|preset| preset.name).collect();
        let unknown = || {
            Error::input(format!(
                "there is no experiment called {}; {}",
                quoted(name),
                suggest(name, &names)
            ))
        };
        Self::from_value(
            all.iter()
                .find(|preset| same_name(preset.name, name))
                .ok_or_else(unknown)?
                .experiment
                .clone(),
        )
    }

    /// Changes how often each run is repeated. Advice has no replications.
    pub fn set_replications(&mut self, replications: u32) {
        match &mut self.0 {
            Question::Sweep(sweep) => sweep.replications = replications,
            Question::Study(study) => study.replications = replications,
            Question::Calibration(calibration) => calibration.replications = replications,
            Question::Validation(validation) => validation.replications = replications,
            Question::Advice(_) => {}
        }
    }

    /// The scenario that the experiment starts from. A calibration has none.
    pub fn scenario_mut(&mut self) -> Option<&mut Scenario> {
        match &mut self.0 {
            Question::Sweep(sweep) => Some(&mut sweep.scenario),
            Question::Study(study) => Some(&mut study.scenario),
            Question::Advice(advice) => Some(&mut advice.scenario),
            Question::Calibration(_) | Question::Validation(_) => None,
        }
    }

    fn from_document(mut value: Value, folder: Option<&Path>) -> Result<Self> {
        check::refuse_later_version(&value)?;
        let Some(fields) = value.as_object_mut().filter(|fields| !fields.contains_key("model"))
        else {
            let example = r#"{"kind": "study", "scenario": "phold", "factors": […]}"#;
            return Err(Error::input(format!(
                "an experiment is a JSON object around a scenario, such as {example}"
            )));
        };
        let telling = [("factors", "study"), ("designs", "study"), ("vary", "sweep")];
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
        let mut experiment = Self(check::deserialize(&SCHEMA, value)?);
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
        (object, Some(folder)) => Ok(Scenario::from_value(object)?.in_folder(folder)),
        (object, None) => Scenario::from_value(object),
    }
}
