//! The results of the built-in models.

use serde_json::Value;

use super::json::{fields, items, list, numbering};
use super::statistics::{UNSETTLED, remarks};
use crate::column::{Column, Format};
use crate::table::Table;

pub(super) fn stations(model: &Value) -> Table {
    let all = 0..items(&model["stations"]).len();
    // Among stations that never rest, the bottleneck is the one with the most jobs.
    let load = |row: usize| (model["utilisation"][row].as_f64(), model["mean_jobs"][row].as_f64());
    let busiest = all.clone().reduce(|most, row| if load(row) > load(most) { row } else { most });
    let bottleneck = busiest.filter(|&row| load(row).0 > Some(0.0));
    let remarks = all.map(|row| match (Some(row) == bottleneck, model["unsettled"][row] == true) {
        (true, true) => Some(format!("bottleneck, {UNSETTLED}")),
        (true, false) => Some("bottleneck".into()),
        (false, is_unsettled) => is_unsettled.then(|| UNSETTLED.into()),
    });
    let mut table = Table::new("stations", "Stations")
        .explained(
            "Utilisation is the share of the time that a station is busy. Mean jobs wait or are in \
             service. Throughput is per unit of logical time. Departures include the warm-up.",
        )
        .ranked_by("utilisation")
        .with(list("station", &model["stations"]))
        .with(list("utilisation", &model["utilisation"]).formatted(Format::Share));
    for figure in ["mean_jobs", "throughput", "departures"] {
        table.columns.push(list(figure, &model[figure]));
    }
    table.with(Column::new("remark", remarks).formatted(Format::Remark))
}

pub(super) fn vectors(model: &Value) -> Table {
    let mut table = Table::new("vectors", "Vectors")
        .explained(
            "The outputs once each vector of inputs has settled, before the clock's next edge.",
        )
        .with(numbering("vector", 1, items(&model["outputs"]).len()));
    for (side, group, names, vectors) in
        [("in", "In", "input_names", "inputs"), ("out", "Out", "output_names", "outputs")]
    {
        for (pin, name) in items(&model[names]).iter().enumerate() {
            let digit = |vector: &Value| vector.as_str()?.as_bytes().get(pin).copied();
            let digits = items(&model[vectors]).iter().map_while(digit).map(char::from).collect();
            let name = name.as_str().unwrap_or_default();
            let mut column = Column::of_digits(&format!("{side} {name}"), digits).labelled(name);
            column.group = Some(group);
            table.columns.push(column);
        }
    }
    table
}

pub(super) fn net(model: &Value) -> [Table; 2] {
    let transitions = Table::new("transitions", "Transitions")
        .explained("A rate is firings per unit of logical time. Firings include the warm-up.");
    let places = Table::new("places", "Places").explained("The mean is over logical time.");
    let ids = fields(&model["mean_tokens"]);
    let unsettled = remarks(ids.iter().map(|field| model["unsettled"][field.0] == true));
    let mut tables = [
        nodes(transitions, model, "transition", [("rate", "firing_rates"), ("firings", "firings")]),
        nodes(places, model, "place", [("mean_tokens", "mean_tokens"), ("at_the_end", "marking")]),
    ];
    tables[1].columns.extend(unsettled);
    tables
}

/// Each of `figures` is the key of a column, and the model's map by id that fills it.
fn nodes(table: Table, model: &Value, noun: &str, figures: [(&'static str, &str); 2]) -> Table {
    let by_id = fields(&model[figures[0].1]);
    let ids = || by_id.iter().map(|field| field.0);
    let name = |id: &str| model["names"][id].as_str();
    let mut table = table
        .ranked_by(figures[0].0)
        .with(Column::new(noun, ids().map(|id| name(id).or(Some(id)))));
    for (key, field) in figures {
        table.columns.push(Column::new(key, ids().map(|id| &model[field][id])));
    }
    // Names need not differ, as ids do.
    if ids().any(|id| name(id).is_some()) {
        table.columns.push(Column::new("id", ids()));
    }
    table
}

/// Lists that have an item for each LP.
pub(super) fn by_lp(model: &Value) -> Table {
    let lists = fields(model);
    let lps = lists.first().map_or(0, |first| items(first.1).len());
    let mut table = Table::new("lps", "By LP").with(numbering("lp", 0, lps).labelled("LP"));
    for (name, values) in lists {
        table.columns.push(list(name, values));
    }
    table
}
