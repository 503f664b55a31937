//! Every run of an experiment as a row.

use std::collections::BTreeSet;

use serde_json::{Value, json};
use table::{Cell, Column, Table};

use super::measurement::{Measurement, standard_responses};

pub(super) struct Row<'a> {
    pub labels: &'a [Value],
    /// Counted from 0.
    pub replication: u32,
    pub run: &'a Measurement,
}

pub(super) fn runs_table(label_names: &[String], rows: &[Row]) -> Table {
    let column = |key: &str, cell: &dyn Fn(&Row) -> Cell| Column::new(key, rows.iter().map(cell));
    let mut table = Table::new("runs", "Runs");
    for (index, name) in label_names.iter().enumerate() {
        table.columns.push(column(name, &|row| row.labels.get(index).into()));
    }
    // A varied seed is the first of its replications, and not always the one that a run had.
    let seed = if label_names.iter().any(|name| name == "seed") { "run_seed" } else { "seed" };
    table.columns.extend([
        column("replication", &|row| (row.replication + 1).into()),
        column(seed, &|row| row.run.seed.into()),
        column("clock", &|row| (&json!(row.run.clock)).into()),
    ]);
    let mut further: BTreeSet<&str> =
        rows.iter().flat_map(|row| row.run.responses.keys()).map(String::as_str).collect();
    further.retain(|name| !label_names.iter().any(|label| label == name));
    let standard: Vec<&str> = standard_responses().filter(|name| further.remove(name)).collect();
    for name in standard.into_iter().chain(further) {
        table.columns.push(column(name, &|row| row.run.response(name).into()));
    }
    table
        .with(column("digest", &|row| row.run.digest.as_deref().into()))
        .with(column("error", &|row| row.run.error.as_deref().into()))
}
