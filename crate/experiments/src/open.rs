//! Finding an experiment by the name of a file or a preset.

use std::path::{self, Path};

use formats::quoted;
use model::{Error, Result};
use scenario::document;
use scenario::names::{looks_like_a_path, same_name, suggest};

use super::definition::Experiment;
use super::presets::presets;

impl Experiment {
    /// The experiment in the file of this name if there is one, and otherwise the preset. Paths in
    /// a file are relative to its folder.
    pub fn open(file_or_preset: &str) -> Result<Self> {
        let path = Path::new(file_or_preset);
        if !path.is_file() && !looks_like_a_path(file_or_preset) {
            return Self::preset(file_or_preset);
        }
        let text = formats::read_file(path)?;
        match formats::detect(file_or_preset, &text)? {
            formats::Format::Scenario => {}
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
}
