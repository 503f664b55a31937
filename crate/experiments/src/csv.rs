//! Tidy CSV that a spreadsheet opens without running anything in it.

use std::collections::BTreeSet;

use serde_json::{Value, json};

use super::measurement::{Measurement, standard_responses};
use super::text::plain;

/// Each row has its labels, its replication counted from 0, and its measurement.
pub(super) fn write(label_names: &[String], rows: &[(&[Value], u32, &Measurement)]) -> String {
    let mut further: BTreeSet<&str> =
        rows.iter().flat_map(|row| row.2.responses.keys()).map(String::as_str).collect();
    let mut responses: Vec<&str> =
        standard_responses().filter(|name| further.remove(name)).collect();
    responses.extend(further);
    // A varied seed is the first of its replications, and not always the one that a run had.
    let seed = if label_names.iter().any(|name| name == "seed") { "run_seed" } else { "seed" };
    let names = label_names.iter().map(String::as_str).chain(["replication", seed, "clock"]);
    let mut csv =
        line(names.chain(responses.iter().copied()).chain(["digest", "error"]).map(Value::from));
    for (labels, replication, measurement) in rows {
        let run = [json!(replication + 1), json!(measurement.seed), json!(measurement.clock)];
        let figures = responses.iter().map(|&name| json!(measurement.responses.get(name)));
        let outcome = [json!(measurement.digest), json!(measurement.error)];
        csv += &line(labels.iter().cloned().chain(run).chain(figures).chain(outcome));
    }
    csv
}

/// Any rows, for the command.
pub fn csv_rows(rows: impl Iterator<Item = Vec<Value>>) -> String {
    rows.map(|row| line(row.into_iter())).collect()
}

fn line(values: impl Iterator<Item = Value>) -> String {
    values.map(|value| cell(&value)).collect::<Vec<_>>().join(",") + "\n"
}

fn cell(value: &Value) -> String {
    let text = match value {
        Value::Null => return String::new(),
        Value::Number(number) => return number.to_string().trim_end_matches(".0").to_owned(),
        other => plain(other),
    };
    // Where semicolons or tabs separate cells, a formula could also start after one of them.
    let mut safe = String::new();
    for piece in text.split_inclusive([';', '\t', '\n', '\r']) {
        let is_formula = piece
            .trim_start_matches(|c: char| c.is_whitespace() || c == '"')
            .starts_with(['=', '+', '-', '@']);
        safe.extend(is_formula.then_some('\''));
        safe.push_str(piece);
    }
    match safe.contains([',', ';', '"', '\t', '\n', '\r']) || safe.starts_with(['#', '%']) {
        true => format!("\"{}\"", safe.replace('"', "\"\"")),
        false => safe,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_stays_text_and_numbers_stay_numbers() {
        let values = [
            json!("=1+1"),
            json!(" @x"),
            json!("a;-b"),
            json!(-2.0),
            json!(1e-7),
            json!({"a": 1}),
            json!(null),
        ];
        assert_eq!(line(values.into_iter()), "'=1+1,' @x,\"a;'-b\",-2,1e-7,\"{\"\"a\"\":1}\",\n");
    }
}
