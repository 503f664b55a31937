//! Experiments. The page gives each of its engines the plan, then deals the runs out among them.

use std::cell::RefCell;

use experiments::{Experiment, Measurement, Plan};
use formats::table::TableSource;
use model::Error;
use serde_json::json;
use wasm_bindgen::prelude::*;

use super::{Answer, from_json, to_json};

thread_local! {
    static PLAN: RefCell<Option<Plan>> = const { RefCell::new(None) };
}

fn with_plan(answer: impl FnOnce(&Plan) -> Answer) -> Answer {
    PLAN.with_borrow(|plan| answer(plan.as_ref().ok_or_else(|| Error::run("there is no plan"))?))
}

/// The runs that an experiment needs.
#[wasm_bindgen]
pub fn plan(experiment: &str) -> Answer {
    to_json(&Plan::new(Experiment::from_value(from_json(experiment)?)?)?)
}

/// Keeps the plan for the calls below.
#[wasm_bindgen(js_name = adoptPlan)]
pub fn adopt_plan(plan: &str) -> Answer {
    PLAN.set(Some(from_json(plan)?));
    to_json(&())
}

/// The runs that are needed after these measurements.
#[wasm_bindgen]
pub fn due(measurements: &str) -> Answer {
    let measurements: Vec<Measurement> = from_json(measurements)?;
    with_plan(|plan| to_json(&plan.due(&measurements)))
}

/// Executes one of those. The page stops it by ending the worker.
#[wasm_bindgen]
pub fn measure(run: &str) -> Answer {
    with_plan(|plan| to_json(&plan.execute(&from_json(run)?, &mut || true)))
}

/// The conclusions from these measurements, their tables, and the measurements as CSV.
#[wasm_bindgen]
pub fn summarise(measurements: &str) -> Answer {
    let measurements: Vec<Measurement> = from_json(measurements)?;
    with_plan(|plan| {
        let (summary, csv) = (plan.summarise(&measurements)?, plan.to_csv(&measurements));
        let (tables, charts) = (summary.tables(), summary.charts());
        to_json(&json!({ "summary": summary, "tables": tables, "charts": charts, "csv": csv }))
    })
}

/// Judges a paper's claims on one topic. `progress` is told the runs done, and those known of.
#[wasm_bindgen]
pub fn reproduce(topic: &str, progress: &js_sys::Function) -> Answer {
    let topic = papers::Topic::named(topic)?;
    let tell = |done: usize, known: usize| {
        _ = progress.call2(&JsValue::NULL, &done.into(), &known.into());
    };
    to_json(&topic.to_json(&topic.reproduce(&tell)?))
}

/// The named experiments.
#[wasm_bindgen(js_name = experimentPresets)]
pub fn experiment_presets() -> Answer {
    to_json(&experiments::presets())
}

/// The figures of a scenario's model that an experiment can ask for.
#[wasm_bindgen]
pub fn responses(scenario: &str) -> Answer {
    to_json(&experiments::model_responses(&super::scenario_in(scenario)?)?)
}

/// The names of a table's columns.
#[wasm_bindgen]
pub fn columns(name: &str, text: &str) -> Answer {
    to_json(&experiments::columns(name, text)?)
}

/// The analysis of variance of a table, and its effects as one.
#[wasm_bindgen]
pub fn anova(name: &str, text: &str, response: &str, factors: &str, confidence: f64) -> Answer {
    let factors: Vec<String> = from_json(factors)?;
    let anova = experiments::anova(name, text, response, &factors, confidence)?;
    to_json(&json!({ "anova": anova, "table": anova.table() }))
}

/// The distributions for a column of a table, with a table and charts of them.
#[wasm_bindgen]
pub fn fit(source: &str, column: Option<String>) -> Answer {
    let fits = experiments::fit(&from_json(source)?, column.as_deref())?;
    to_json(&json!({ "fits": fits, "table": fits.table(), "charts": fits.charts() }))
}

/// The headings of each sheet of a table.
#[wasm_bindgen]
pub fn headings(source: &str) -> Answer {
    to_json(&from_json::<TableSource>(source)?.headings()?)
}

/// Null if the table has these columns, and else why not.
#[wasm_bindgen(js_name = lackOfColumns)]
pub fn lack_of_columns(source: &str, title: &str, columns: &str) -> Answer {
    let (source, columns): (TableSource, Vec<String>) = (from_json(source)?, from_json(columns)?);
    let found = source.read_as(title, &Vec::from_iter(columns.iter().map(String::as_str)));
    to_json(&found.err().filter(|error| !error.is_question()).map(|error| error.to_string()))
}
