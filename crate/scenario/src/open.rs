//! The ways to obtain a scenario: from JSON, a file or a preset.

use std::path::{self, Path};

use formats::{Format, quoted};
use model::{Error, Result};
use serde::{Deserialize, Deserializer, de};
use serde_json::{Value, json};

use super::names::{looks_like_a_path, suggest};
use super::shape::Shape;
use super::{SCHEMA, Scenario, check, document, paths, presets};

impl Scenario {
    /// Reads a scenario, or the scenario of a stored result. Comments and trailing commas are fine.
    pub fn from_json(text: &str) -> Result<Self> {
        Self::from_value(document::parse("the scenario", text)?)
    }

    /// Checks a scenario, or the scenario of a stored result. A fresh seed is drawn here.
    pub fn from_value(value: Value) -> Result<Self> {
        Self::from_document(value, None)
    }

    /// Takes its paths, now and after later changes, as relative to `folder`.
    #[doc(hidden)]
    pub fn from_document(mut value: Value, folder: Option<&Path>) -> Result<Self> {
        if value.get("digest").is_some() && value["scenario"].is_object() {
            value = value["scenario"].take();
        }
        if !value.is_object() {
            let example = r#"{"model": {"kind": "phold"}}"#;
            return Err(Error::input(format!("a scenario is a JSON object, such as {example}")));
        }
        check::refuse_later_version(&value)?;
        let schema = SCHEMA.get();
        let mut value = check::tidied(&schema, value)?;
        if let Some(folder) = folder {
            paths::resolve(&Shape::of(&schema), &mut value, folder);
        }
        Ok(Self {
            fields: check::read(value)?,
            folder: folder.map(Path::to_owned),
            origins: Default::default(),
        })
    }

    /// Reads the content of a file called `name`: a scenario, or a bare graph, circuit, net, script
    /// or trace, which gets a default scenario around it.
    pub fn from_text(name: &str, text: &str) -> Result<Self> {
        let text = formats::clean(name, text)?;
        Self::from_content(name, &text, json!({ "file": name, "text": text }), None)
    }

    /// Reads a file as [`from_text`](Self::from_text) does. Paths in it are relative to its folder.
    pub fn from_file(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let absolute = path::absolute(path).unwrap_or_else(|_| path.to_owned());
        #[cfg(feature = "trace")]
        if trace::is_trace_file(path) {
            let model = json!({ "kind": "trace", "file": absolute.display().to_string() });
            return Self::from_document(json!({ "model": model }), absolute.parent());
        }
        let text = formats::read_file(path)?;
        let mut source = json!({ "file": absolute.display().to_string() });
        // A pipe cannot be read again when the model is built.
        if !path.is_file() {
            source["text"] = text.as_str().into();
        }
        Self::from_content(&path.display().to_string(), &text, source, absolute.parent())
    }

    /// The preset of this name. See [`presets`](super::presets).
    pub fn preset(name: &str) -> Result<Self> {
        let advice = || suggest(name, &presets::names());
        let unknown = || Error::input(format!("there is no preset {}; {}", quoted(name), advice()));
        Self::from_value(presets::find(name)?.ok_or_else(unknown)?)
    }

    /// The file of this name if there is one, and otherwise the preset.
    pub fn open(file_or_preset: &str) -> Result<Self> {
        let path = Path::new(file_or_preset);
        if path.exists() && !path.is_dir() {
            return Self::from_file(path);
        }
        match presets::find(file_or_preset)? {
            Some(preset) => Self::from_value(preset),
            None if path.is_dir() || looks_like_a_path(file_or_preset) => Self::from_file(path),
            None => Err(Error::input(format!(
                "{} is neither a file nor a preset; {}",
                quoted(file_or_preset),
                suggest(file_or_preset, &presets::names())
            ))),
        }
    }

    fn from_content(
        name: &str,
        text: &str,
        mut source: Value,
        folder: Option<&Path>,
    ) -> Result<Self> {
        #[cfg(feature = "trace")]
        if trace::is_trace(name, text.as_bytes()) {
            source["kind"] = "trace".into();
            return Self::from_document(json!({ "model": source }), folder);
        }
        let format = formats::detect(name, text)?;
        source["kind"] = match format {
            Format::Scenario => return Self::from_document(document::parse(name, text)?, folder),
            Format::Bench | Format::Blif => "circuit",
            Format::Pnml => "petri",
            Format::Script => "script",
            _ => "file",
        }
        .into();
        let is_graph = source["kind"] == "file";
        let model =
            if is_graph { json!({ "kind": "queueing", "topology": source }) } else { source };
        Self::from_document(json!({ "model": model }), folder)
    }
}

impl<'de> Deserialize<'de> for Scenario {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Self::from_value(Value::deserialize(deserializer)?).map_err(de::Error::custom)
    }
}
