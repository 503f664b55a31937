//! What a run says about its model, as tables.

mod built_in;
mod json;
pub mod statistics;

use serde_json::Value;

use crate::table::Table;

/// The tables in a result's `model`, which a model of this `kind` gave.
pub fn of_model(kind: &str, model: &Value) -> Vec<Table> {
    // Results that were stored before a model had its own figures are shown as any others are.
    let has = |field: &str| !model[field].is_null();
    let mut tables = Vec::new();
    match kind {
        "queueing" if has("stations") => tables.push(built_in::stations(model)),
        "circuit" if has("output_names") => tables.push(built_in::vectors(model)),
        "petri" if has("mean_tokens") => tables.extend(built_in::net(model)),
        "synthetic" | "colonies" => tables.push(built_in::by_lp(model)),
        _ => json::add_tables(model, &mut tables),
    }
    tables.retain(|table| table.rows() > 0);
    tables
}
