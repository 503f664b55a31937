//! The tables in a result's `model`.

use serde_json::{Value, json};

use super::Form;
use super::table::{SHOWN_ROWS, Table, shown};
use crate::text::count;

/// More pins than this do not fit side by side on a terminal.
const PINS_IN_A_LINE: usize = 12;
const LISTED_ITEMS: usize = 40;

pub fn tables<'a>(kind: &str, model: &'a Value, form: Form) -> Vec<Table<'a>> {
    let pins = items(&model["input_names"]).len() + items(&model["output_names"]).len();
    match kind {
        "queueing" => vec![stations(model)],
        "circuit" if form == Form::Text && pins > PINS_IN_A_LINE => {
            vec![row_per_pin(model, "input"), row_per_pin(model, "output")]
        }
        "circuit" => vec![row_per_vector(model)],
        "petri" => vec![
            net_nodes(model, "transition", [("rate", "firing_rates"), ("firings", "firings")]),
            net_nodes(model, "place", [("mean_tokens", "mean_tokens"), ("at_the_end", "marking")]),
        ],
        _ => {
            let mut rows = Vec::new();
            leaves("", model, form, &mut rows);
            vec![Table::of(["result", "value"], rows)]
        }
    }
}

fn items(list: &Value) -> &[Value] {
    list.as_array().map_or(&[], Vec::as_slice)
}

fn stations(model: &Value) -> Table<'_> {
    let size = items(&model["stations"]).len();
    // Among stations that never rest, the bottleneck is the one with the most jobs.
    let load =
        |station: usize| ["utilisation", "mean_jobs"].map(|figure| model[figure][station].as_f64());
    let busiest =
        (0..size).reduce(|most, station| if load(station) > load(most) { station } else { most });
    let bottleneck = busiest.filter(|&station| load(station)[0] > Some(0.0));
    let named = Table::new(size).column("station", |row| model["stations"][row].clone());
    ["utilisation", "mean_jobs", "throughput", "departures"]
        .into_iter()
        .fold(named, |table, figure| table.column(figure, move |row| model[figure][row].clone()))
        .column("remark", move |row| (Some(row) == bottleneck).then_some("bottleneck"))
        .ranked_by("utilisation")
}

fn digit(vector: &Value, pin: usize) -> Option<u8> {
    Some(vector.as_str()?.as_bytes().get(pin)? - b'0')
}

fn row_per_vector(model: &Value) -> Table<'_> {
    let mut table = Table::new(items(&model["outputs"]).len()).column("vector", |row| row + 1);
    for side in ["in", "out"] {
        let vectors = &model[format!("{side}puts")];
        for (pin, name) in items(&model[format!("{side}put_names")]).iter().enumerate() {
            let name = format!("{side} {}", name.as_str().unwrap_or_default());
            table = table.column(&name, move |row| digit(&vectors[row], pin));
        }
    }
    table
}

/// A column for each of the first vectors.
fn row_per_pin<'a>(model: &'a Value, side: &str) -> Table<'a> {
    let (names, vectors) =
        (items(&model[format!("{side}_names")]), items(&model[format!("{side}s")]));
    let mut table = Table::new(names.len()).column(side, |pin| names[pin].clone());
    for (number, vector) in (1..=SHOWN_ROWS).zip(vectors) {
        let name = if number == 1 { "vector 1".to_owned() } else { number.to_string() };
        table = table.column(&name, |pin| digit(vector, pin));
    }
    let more = vectors.len().saturating_sub(SHOWN_ROWS);
    table.column(&format!("and {} more", count(more as u64)), move |_| (more > 0).then_some("…"))
}

/// Each of `figures` is the name of a column, and the model's map by id that fills it.
fn net_nodes<'a>(model: &'a Value, noun: &str, figures: [(&str, &'a str); 2]) -> Table<'a> {
    let ids = || {
        model[figures[0].1].as_object().into_iter().flatten().map(|(id, _)| id).collect::<Vec<_>>()
    };
    let by_id = |table: Table<'a>, name, cell: Box<dyn Fn(&str) -> Value + 'a>| {
        let ids = ids();
        table.column(name, move |row| cell(ids[row]))
    };
    let name = |id: &str| model["names"].get(id).cloned().unwrap_or_else(|| id.into());
    let mut table = by_id(Table::new(ids().len()), noun, Box::new(name));
    for (name, field) in figures {
        table = by_id(table, name, Box::new(move |id| model[field][id].clone()));
    }
    // Names need not differ, as ids do.
    if ids().into_iter().any(|id| model["names"].get(id).is_some()) {
        table = by_id(table, "id", Box::new(|id| id.into()));
    }
    table.ranked_by(figures[0].0)
}

/// Each value by its path. As text, a list of plain values is one row.
fn leaves(path: &str, value: &Value, form: Form, rows: &mut Vec<[Value; 2]>) {
    let mut within = |part: &str, value| {
        let dot = if path.is_empty() { "" } else { "." };
        leaves(&format!("{path}{dot}{part}"), value, form, rows);
    };
    match value {
        Value::Object(fields) => fields.iter().for_each(|(name, value)| within(name, value)),
        Value::Array(items) if form == Form::Csv || items.iter().any(Value::is_object) => {
            items.iter().enumerate().for_each(|(index, item)| within(&index.to_string(), item));
        }
        Value::Array(items) => {
            let first: Vec<_> = items.iter().take(LISTED_ITEMS).map(shown).collect();
            rows.push([
                json!(format!("{path} ({})", count(items.len() as u64))),
                json!(first.join(" | ")),
            ]);
        }
        Value::Null if path.is_empty() => {}
        _ => rows.push([json!(path), value.clone()]),
    }
}
