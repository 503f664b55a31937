//! The scenario that a command is given, with its changes.

use std::path::{self, Path, PathBuf};

use experiments::Experiment;
use scenario::Scenario;
use serde_json::Value;

use crate::checkpoint::{self, Stored, is_checkpoint};
use crate::failure::Failure;

#[derive(clap::Args)]
pub struct Target {
    /// A scenario, result, graph, circuit, net, script, trace or checkpoint, or the name of a preset
    #[arg(value_name = "FILE|PRESET")]
    pub name: String,
    /// Change a field. The value is JSON, or else text, and may be a whole object
    #[arg(long, value_name = "PATH=VALUE")]
    pub set: Vec<String>,
}

impl Target {
    pub fn load(&self) -> Result<Scenario, Failure> {
        match self.load_or_resume()? {
            (scenario, None) => Ok(scenario),
            _ => Err(Failure::Input(format!(
                "{}: only `elastic run` resumes this checkpoint; for forks, write one with --checkpoint-at",
                self.name
            ))),
        }
    }

    /// Also gives the checkpoint, if the target is one that can only be resumed.
    pub fn load_or_resume(&self) -> Result<(Scenario, Option<Stored>), Failure> {
        if is_checkpoint(Path::new(&self.name)) {
            return checkpoint::open(&self.name, &|scenario| self.apply(scenario));
        }
        let mut scenario = Scenario::open(&self.name)?;
        self.apply(&mut scenario)?;
        Ok((scenario, None))
    }

    pub fn load_experiment(&self) -> Result<Experiment, Failure> {
        let mut experiment = Experiment::open(&self.name)?;
        experiment.scenario_mut().map(|scenario| self.apply(scenario)).transpose()?;
        Ok(experiment)
    }

    /// The files that a command with this target and its `scenario` reads.
    pub fn files(&self, scenario: &Scenario) -> Vec<PathBuf> {
        [vec![PathBuf::from(&self.name)], scenario.files()].concat()
    }

    /// Makes the changes that `--set` asks for.
    pub fn apply(&self, scenario: &mut Scenario) -> Result<(), Failure> {
        let mut dropped = None;
        for assignment in &self.set {
            let Some((path, text)) = assignment.split_once('=') else {
                let example = "PATH=VALUE, such as model.lps=64";
                return Err(Failure::Input(format!("--set takes {example}, not {assignment:?}")));
            };
            let mut value = value(scenario, path, text)?;
            prefer_working_directory(path.rsplit('.').next().unwrap_or(path), &mut value);
            let files = scenario.files();
            scenario.set(path, value)?;
            if path.trim() == "model.kind" {
                dropped = files.into_iter().find(|file| !scenario.files().contains(file));
            }
        }
        // A built-in model would run in place of the very file that was asked for.
        let is_target = |file: &PathBuf| path::absolute(&self.name).is_ok_and(|it| it == *file);
        let is_lost = |file: &PathBuf| is_target(file) && !scenario.files().contains(file);
        if dropped.as_ref().is_some_and(is_lost) {
            let (name, kind) = (&self.name, scenario.fields.model.kind());
            let field =
                if kind == "trace" { "model.file" } else { "model.file or model.topology.file" };
            return Err(Failure::Input(format!(
                "model.kind: {name} is read as another kind of model, and `{kind}` would run \
                 without it; to insist, name it in {field} as well"
            )));
        }
        Ok(())
    }
}

fn value(scenario: &Scenario, path: &str, text: &str) -> Result<Value, Failure> {
    if !text.trim_start().starts_with(['{', '[']) || path.ends_with(".text") {
        return Ok(scenario.typed(path, text));
    }
    scenario::document::parse(&format!("--set {path}"), text).map_err(|error| {
        let hint = "a shell keeps double quotes only within single ones";
        Failure::Input(if text.contains('"') {
            error.to_string()
        } else {
            format!("{error} ({hint})")
        })
    })
}

/// A path typed in a shell means a file here, if there is one, and otherwise one by the scenario.
fn prefer_working_directory(field: &str, value: &mut Value) {
    match value {
        Value::String(file) if field == "file" && Path::new(file).exists() => {
            if let Ok(absolute) = path::absolute(&file) {
                *file = absolute.display().to_string();
            }
        }
        Value::Object(fields) => {
            fields.iter_mut().for_each(|(name, value)| prefer_working_directory(name, value));
        }
        _ => {}
    }
}
