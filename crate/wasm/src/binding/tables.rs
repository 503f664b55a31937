//! The tables that the page draws, and the CSV that it saves.

use serde_json::Value;
use table::{Cell, csv, results};
use wasm_bindgen::prelude::*;

use super::{Answer, from_json, to_json};

/// The tables in a result's `model`.
#[wasm_bindgen(js_name = modelTables)]
pub fn model_tables(kind: &str, model: &str) -> Answer {
    to_json(&results::of_model(kind, &from_json(model)?))
}

/// The resources in a result's `statistics`, an overview of the others, their histograms,
/// their figures by LP and their percentiles.
#[cfg(not(feature = "compact"))]
#[wasm_bindgen(js_name = statisticTables)]
pub fn statistic_tables(statistics: &str, lps: usize, names: &str) -> Answer {
    use results::statistics::{bins, by_lp, overview, percentiles, resources_and_others};
    let (all, names): (_, Vec<String>) = (from_json(statistics)?, from_json(names)?);
    let (resources, others) = resources_and_others(&all);
    to_json(&serde_json::json!({
        "resources": resources,
        "overview": overview(&others, lps),
        "bins": bins(&all),
        "byLp": by_lp(&all, &names),
        "percentiles": percentiles(&all),
    }))
}

/// A list of rows as CSV.
#[wasm_bindgen]
pub fn csv(rows: &str) -> Answer {
    fn items(list: &Value) -> impl Iterator<Item = &Value> {
        list.as_array().into_iter().flatten()
    }
    let rows = from_json(rows)?;
    to_json(&Value::String(items(&rows).map(|row| csv::line(items(row).map(Cell::from))).collect()))
}
