//! The shell that the browser's worker calls. Values cross as JSON, and so do errors.

#[cfg(feature = "experiments")]
mod experiment;
mod files;
#[cfg(not(feature = "compact"))]
mod graphs;
mod load;
#[cfg(feature = "script")]
mod picture;
mod run;
mod tables;
#[cfg(feature = "trace")]
mod traces;

use model::{Error, ErrorKind, Report};
use scenario::Scenario;
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::Value;
use wasm_bindgen::prelude::*;

type Answer<T = String> = Result<T, Thrown>;

/// An error on its way to JavaScript.
pub struct Thrown(JsValue);

impl From<Thrown> for JsValue {
    fn from(thrown: Thrown) -> Self {
        thrown.0
    }
}

#[derive(Serialize)]
struct Failure<'a> {
    kind: &'a str,
    message: String,
    field: Option<&'a str>,
    answers: &'a [model::Answer],
    partial: Option<&'a Report>,
}

impl From<Error> for Thrown {
    fn from(error: Error) -> Self {
        let kind = if error.kind() == ErrorKind::Input { "input" } else { "run" };
        let (field, answers, partial) = (error.field(), error.answers(), error.partial());
        // A page has no `--set`, so it gets the answers apart from the message.
        let message = [field, Some(error.message())].into_iter().flatten().collect::<Vec<_>>();
        let failure = Failure { kind, message: message.join(": "), field, answers, partial };
        Self(serde_json::to_string(&failure).ok().into())
    }
}

fn to_json(value: &impl Serialize) -> Answer {
    serde_json::to_string(value).map_err(|error| Error::run(error.to_string()).into())
}

fn from_json<T: DeserializeOwned>(json: &str) -> Answer<T> {
    serde_json::from_str(json).map_err(|error| Error::input(error.to_string()).into())
}

/// `json` is a scenario or a preset's name.
fn scenario_in(json: &str) -> Answer<Scenario> {
    Ok(match from_json(json)? {
        Value::String(name) => Scenario::preset(&name)?,
        value => Scenario::from_value(value)?,
    })
}

/// Of this crate, which the page must have too.
#[wasm_bindgen]
pub fn version() -> String {
    env!("CARGO_PKG_VERSION").to_owned()
}

/// Says how many workers the thread pool will have; with none, `threads` falls back to `virtual`.
#[wasm_bindgen(js_name = setWorkerCount)]
pub fn set_worker_count(workers: usize) {
    engine::internal::set_workers(workers);
}

/// Makes the default memory budget follow what the browser has granted.
#[wasm_bindgen(js_name = setGrantedMemory)]
pub fn set_granted_memory(bytes: u32) {
    engine::internal::set_granted_memory(bytes);
}

/// Makes a panic on any thread throw its message there. It would otherwise be a nameless trap.
#[wasm_bindgen(js_name = throwOnPanic)]
pub fn throw_on_panic() {
    std::panic::set_hook(Box::new(|panic| {
        let error = js_sys::Error::new(&panic.to_string());
        // Only the message reaches the page; the console keeps the stack for a bug report.
        web_sys::console::error_1(&error);
        wasm_bindgen::throw_val(error.into())
    }));
}

/// The JSON Schema of scenarios and results.
#[wasm_bindgen]
pub fn schema() -> Answer {
    #[cfg(feature = "experiments")]
    return to_json(&experiments::schema());
    // A widget's forms need no more.
    #[cfg(not(feature = "experiments"))]
    to_json(&scenario::schema_with(|_| ()))
}

/// A script's parameters or its first mistake, with the `given` values in place.
#[cfg(feature = "script")]
#[wasm_bindgen]
pub fn outline(source: &str, given: &str, tables: &str, is_rule: bool) -> Answer {
    let given = from_json(given)?;
    to_json(&match is_rule {
        true => script::Outline::of_rule(source, &given),
        false => {
            script::Outline::with_tables(source, &given, &from_json(tables).unwrap_or_default())
        }
    })
}

/// The named scenarios.
#[wasm_bindgen]
pub fn presets() -> Answer {
    to_json(&scenario::presets())
}

/// The scenario, checked and with its defaults filled in.
#[wasm_bindgen]
pub fn resolve(scenario: &str) -> Answer {
    to_json(&scenario_in(scenario)?)
}

/// The scenario with the defaults too that depend on the model's size and on the machine.
#[wasm_bindgen]
pub fn defaults(scenario: &str) -> Answer {
    let mut scenario = scenario_in(scenario)?;
    let (built, model) = scenario.build()?;
    let fitted = scenario.fields.settings(&built).fitted()?;
    let fields = &mut scenario.fields;
    (fields.model, fields.platform) = (model, fitted.platform);
    (fields.end_time, fields.memory_budget) = (fitted.end_time, fitted.memory_budget);
    fields.warm_up = Some(fitted.warm_up.unwrap_or_default());
    to_json(&scenario)
}

/// The number that a text such as `10 us` stands for in a field, or else null.
#[wasm_bindgen(js_name = numberAt)]
pub fn number_at(path: &str, text: &str) -> Answer {
    to_json(&scenario::number_at(path, text))
}

/// The scenario's LPs, their links and their processors.
#[wasm_bindgen]
pub fn layout(scenario: &str) -> Answer {
    to_json(&scenario_in(scenario)?.layout()?)
}
