//! Named scenarios.

mod elastic_time;
mod general;
mod other_papers;
mod retired;

use model::limits::MAX_VIRTUAL_PROCESSORS;
use model::{Error, Result};
use registry::Kind;
use schemars::JsonSchema;
use serde::Serialize;
use serde_json::{Value, json};

use super::kinds::registered;
use super::names::same_name;

/// A named scenario.
#[derive(Clone, Debug, Serialize, JsonSchema)]
#[non_exhaustive]
pub struct Preset {
    /// The name by which it is run.
    pub name: &'static str,
    /// What it is called in the lab.
    pub title: &'static str,
    /// The heading under which it is listed: its paper, or "General".
    pub group: &'static str,
    /// What it shows, in one line.
    pub description: &'static str,
    /// The scenario, without the fields that have their defaults.
    pub scenario: Value,
}

/// A name, a title, a description, and how to make the scenario.
type Entry = (&'static str, &'static str, &'static str, Recipe);

enum Recipe {
    Fixed(fn() -> Value),
    /// For any number of LPs, from the one given up, which is chosen as in `echo-16`.
    Scalable(fn(usize) -> Value, usize),
}

const GROUPS: [(&str, &[Entry]); 6] = [
    ("General", general::PRESETS),
    ("Srinivasan and Reynolds: Elastic Time", elastic_time::PRESETS),
    ("Ferscha: performance diagnosis", other_papers::DIAGNOSIS),
    ("Ferscha: probabilistic optimism control", other_papers::PADOC),
    ("Pasquini and Rego: a network of workstations", other_papers::WORKSTATIONS),
    ("Rajaei, Ayani and Thorelli: Local Time Warp", other_papers::CLUSTERS),
];

impl Recipe {
    fn scenario(&self) -> Value {
        match self {
            Self::Fixed(make) => make(),
            Self::Scalable(make, lps) => make(*lps),
        }
    }
}

/// All presets, group by group.
pub fn presets() -> Vec<Preset> {
    let of_group = |(group, entries): (&'static str, &'static [Entry])| {
        entries.iter().map(move |(name, title, description, recipe)| Preset {
            name,
            title,
            group,
            description,
            scenario: recipe.scenario(),
        })
    };
    let own = registered_presets();
    let is_replaced = |preset: &Preset| own.iter().any(|own| same_name(own.name, preset.name));
    let built_in = GROUPS.into_iter().flat_map(of_group).chain(scripts());
    let built_in = built_in.filter(|preset| !is_replaced(preset));
    own.iter().cloned().chain(built_in).collect()
}

fn registered_presets() -> Vec<Preset> {
    let preset = |(Kind { name, .. }, description)| Preset {
        name,
        title: name,
        group: "Your models",
        description,
        scenario: json!({ "model": { "kind": name } }),
    };
    registered().into_iter().map(preset).collect()
}

#[cfg(feature = "script")]
fn scripts() -> impl Iterator<Item = Preset> {
    let models = script::EXAMPLES.iter().map(|it| {
        let model = json!({ "kind": "script", "file": it.file, "text": it.text });
        (it, "Models in JavaScript", json!({ "model": model }))
    });
    let rules = script::RULES.iter().map(|it| {
        // ZETA scales its waits by single events, so it gets a machine that has no batches.
        let (lps, machine) = if it.name == "rule-zeta" { (32, "cm5") } else { (1024, "multicore") };
        let scenario = json!({
            "end_time": 100,
            "model": { "kind": "phold", "lps": lps, "population": 8 },
            "protocol": { "kind": "script", "file": it.file, "text": it.text },
            "platform": { "kind": "virtual", "processors": 8, "machine": machine },
        });
        (it, "Protocols in JavaScript", scenario)
    });
    models.chain(rules).map(
        |(&script::Example { name, title, description, .. }, group, scenario)| Preset {
            name,
            title,
            group,
            description,
            scenario,
        },
    )
}

#[cfg(not(feature = "script"))]
fn scripts() -> impl Iterator<Item = Preset> {
    std::iter::empty()
}

fn entries() -> impl Iterator<Item = &'static Entry> {
    GROUPS.into_iter().flat_map(|(_, entries)| entries)
}

pub(super) fn names() -> Vec<&'static str> {
    let whole = registered_presets().into_iter().chain(scripts()).map(|preset| preset.name);
    whole.chain(entries().map(|entry| entry.0)).collect()
}

pub(super) fn find(name: &str) -> Result<Option<Value>> {
    let mut whole = registered_presets().into_iter().chain(scripts());
    if let Some(preset) = whole.find(|preset| same_name(preset.name, name)) {
        return Ok(Some(preset.scenario));
    }
    let recipe = |name| {
        let listed = entries().map(|entry| (entry.0, &entry.3));
        let mut all = listed.chain(retired::PRESETS.iter().map(|entry| (entry.0, &entry.1)));
        all.find(|entry| same_name(entry.0, name)).map(|entry| entry.1)
    };
    if let Some(recipe) = recipe(name) {
        return Ok(Some(recipe.scenario()));
    }
    let (stem, size) = name.rsplit_once('-').unwrap_or_default();
    let (Some(&Recipe::Scalable(make, least)), Ok(lps)) = (recipe(stem), size.parse()) else {
        return Ok(None);
    };
    if !(least..=MAX_VIRTUAL_PROCESSORS).contains(&lps) {
        let sizes = format!("from {least} to {MAX_VIRTUAL_PROCESSORS} LPs");
        return Err(Error::input(format!("the preset {stem} scales {sizes}")));
    }
    Ok(Some(make(lps)))
}
