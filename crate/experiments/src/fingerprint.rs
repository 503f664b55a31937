//! The key by which a stored measurement is known to serve a planned run.

use std::collections::HashMap;
use std::fs;

use model::Digest;
use scenario::Scenario;
use serde_json::{Value, json};

/// Resume files have keys that were made without these fields, so their defaults stay out of every
/// key. A field that is added to a scenario belongs here, with its default as JSON.
const UNHASHED_DEFAULTS: [(&str, &str, &str); 7] = [
    ("model", "delay", "\"both\""),
    ("protocol", "roll_back_as_one", "false"),
    ("protocol", "by_clock", "false"),
    ("protocol", "forecast_cost", "0.0"),
    ("protocol", "ordered_output", "false"),
    ("protocol", "ring", "false"),
    ("protocol", "up_to_next_event", "false"),
];

/// Hashes of scenarios that also cover the files that they name, so that an edit is noticed.
#[derive(Default)]
pub(super) struct Fingerprints {
    files: HashMap<String, u64>,
}

impl Fingerprints {
    /// `manner` is whatever else decides the measurement.
    pub(super) fn of(&mut self, scenario: &Scenario, manner: Value) -> String {
        let mut scenario = json!(scenario);
        for (part, name, default) in UNHASHED_DEFAULTS {
            if let Some(fields) = scenario[part].as_object_mut()
                && fields.get(name) == default.parse::<Value>().ok().as_ref()
            {
                fields.shift_remove(name);
            }
        }
        let document = json!([scenario, manner, env!("CARGO_PKG_VERSION")]);
        let digest = Digest::default().value(&document);
        format!("{:016x}", self.with_files(digest, &document).hash)
    }

    fn with_files(&mut self, mut digest: Digest, value: &Value) -> Digest {
        if let Some(path) = value["file"].as_str().filter(|_| value["text"].is_null()) {
            // A trace or a workbook may be binary, or too large to read for this.
            let stamp = || fs::metadata(path).ok().map(|it| (it.len(), it.modified().ok()));
            let content = || match formats::read_file(path) {
                Ok(text) => Digest::default().value(&Some(text)).hash,
                Err(_) => Digest::default().value(&stamp()).hash,
            };
            digest = digest.word(*self.files.entry(path.to_owned()).or_insert_with(content));
        }
        let items = value.as_array().into_iter().flatten();
        let fields = value.as_object().into_iter().flat_map(|fields| fields.values());
        items.chain(fields).fold(digest, |digest, part| self.with_files(digest, part))
    }
}
