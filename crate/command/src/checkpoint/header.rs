//! Which run a checkpoint belongs to.

use std::collections::BTreeMap;
use std::io::{self, Read};

use model::WarmUp;
use scenario::Scenario;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

#[derive(Serialize, Deserialize)]
pub struct Header {
    /// With the model's defaults filled in, and the platform as it was asked for.
    pub scenario: Value,
    /// The length and CRC-32 of each file that the model names, by its field.
    files: BTreeMap<String, (u64, u32)>,
    lps: usize,
    data_words: Option<u64>,
    /// Whether the scenario's `end_time` is one that was filled in, and that nobody gave. Release
    /// 0.1 did not say.
    is_end_time_chosen: Option<bool>,
    /// The logical time that it was written at, for forks.
    #[serde(default)]
    pub at: Option<f64>,
}

/// Each field that has no fields of its own, by its path.
fn leaves<'a>(path: String, value: &'a Value, found: &mut BTreeMap<String, &'a Value>) {
    match value {
        Value::Object(fields) => {
            // Beside a text, a file is only its name.
            let is_name = |name: &str| name == "file" && value["text"].is_string();
            for (name, field) in fields.iter().filter(|field| !is_name(field.0)) {
                leaves(format!("{path}.{name}"), field, found);
            }
        }
        Value::Array(items) if items.iter().any(Value::is_object) => {
            (items.iter().enumerate())
                .for_each(|(at, item)| leaves(format!("{path}[{at}]"), item, found));
        }
        _ => _ = found.insert(path, value),
    }
}

/// The fields that decide the history.
fn deciding(scenario: &Value) -> BTreeMap<String, &Value> {
    let mut found = BTreeMap::new();
    for name in ["seed", "end_time", "model"] {
        leaves(name.into(), &scenario[name], &mut found);
    }
    found
}

/// The length and checksum of the file that a field names, if it names one.
fn stamp(path: &str, value: &Value) -> Option<(u64, u32)> {
    let name = value.as_str().filter(|_| path.ends_with(".file"))?;
    // A pipe has been used up, and opening it again could wait for ever.
    std::fs::metadata(name).ok().filter(|found| found.is_file())?;
    let (mut file, mut buffer) = (std::fs::File::open(name).ok()?, vec![0; 1 << 16]);
    let (mut length, mut checksum) = (0, crc32fast::Hasher::new());
    loop {
        match file.read(&mut buffer) {
            Ok(0) => return Some((length, checksum.finalize())),
            Ok(count) => {
                length += count as u64;
                checksum.update(&buffer[..count]);
            }
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            Err(_) => return None,
        }
    }
}

impl Header {
    /// Its `stored` scenario as the user gave it.
    pub fn as_asked(&self, stored: &Scenario) -> Scenario {
        let mut scenario = stored.clone();
        let is_usual = |time: f64| stored.build().is_ok_and(|built| built.0.end_time == Some(time));
        let is_chosen = |time: &mut f64| self.is_end_time_chosen.unwrap_or_else(|| is_usual(*time));
        scenario.fields.end_time.take_if(is_chosen);
        // Release 0.1 had no warm-up.
        if stored.fields.warm_up.is_none()
            && scenario.resolved().is_ok_and(|it| it.fields.warm_up.is_some())
        {
            scenario.fields.warm_up = Some(WarmUp::default());
        }
        scenario
    }

    pub fn of(scenario: &Scenario) -> model::Result<Self> {
        let (filled, built) = scenario.resolved_and_built()?;
        let is_end_time_chosen = Some(scenario.fields.settings(&built).is_end_time_chosen);
        let scenario = json!(filled);
        let stamped =
            |(path, value): (String, &Value)| stamp(&path, value).map(|stamp| (path, stamp));
        let files = deciding(&scenario).into_iter().filter_map(stamped).collect();
        let (lps, data_words) = (built.model.lps(), built.data_words);
        Ok(Self { scenario, files, lps, data_words, is_end_time_chosen, at: None })
    }

    /// Lets `stored` name its files as `now` does, where they have only moved.
    pub fn follow_moves(&self, stored: &mut Scenario, now: &Scenario) -> model::Result<()> {
        let now = json!(now);
        let mut moved = deciding(&now);
        moved.retain(|path, name| {
            self.files.get(path).is_some_and(|&own| stamp(path, name) == Some(own))
        });
        moved.into_iter().try_for_each(|(path, name)| stored.set(&path, name.clone()))
    }

    /// Why the run that `now` describes is not this one, if it is not. `stored` is this one's
    /// scenario as this release reads it, with any fields that have been added since.
    pub fn mismatch(&self, stored: &Scenario, now: &Self) -> Option<String> {
        let stored = json!(stored);
        let (before, after) = (deciding(&stored), deciding(&now.scenario));
        let differs = |path: &&String| {
            before.get(*path) != after.get(*path) && !self.files.contains_key(*path)
        };
        let kind = "model.kind".to_owned();
        if let Some(path) =
            [&kind].into_iter().chain(before.keys()).chain(after.keys()).find(differs)
        {
            let [before, after] = [&before, &after].map(|fields| {
                let text = fields.get(path).map_or("null".into(), ToString::to_string);
                if text.len() > 60 { "something longer".into() } else { text }
            });
            return Some(format!(
                "it is for another run, whose {path} was {before}, not {after}; the model, seed and \
                 end_time cannot change, but for a fork from one that --checkpoint-at wrote"
            ));
        }
        if let Some(path) =
            self.files.keys().find(|&path| self.files.get(path) != now.files.get(path))
        {
            let name = after.get(path).and_then(|name| name.as_str()).unwrap_or(path);
            return Some(format!(
                "it is for another model: {name} is not the file that it was written with; give \
                 that one with --set {path}=FILE"
            ));
        }
        (self.lps != now.lps || self.data_words.is_some() && self.data_words != now.data_words)
            .then(|| {
                "it is for another model: this program builds a different one from its scenario"
                    .into()
            })
    }
}
