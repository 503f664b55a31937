//! The tables of a model's named statistics.

use std::collections::BTreeMap;

use model::{Histogram, Statistic};
use serde_json::{Value, json};

use super::Form;
use super::table::Table;

const FIGURES: [&str; 5] = ["count", "mean", "deviation", "min", "max"];

type Statistics = BTreeMap<String, Statistic>;

/// `lps` is the number of LPs, or 0 if they are too many for the result to list.
pub fn tables(statistics: &Statistics, lps: usize, form: Form) -> Vec<Table<'_>> {
    let all: Vec<_> = statistics.iter().collect();
    let names = all.clone();
    let mut overview = Table::new(all.len()).column("statistic", move |row| names[row].0.as_str());
    for wanted in FIGURES {
        let figure = |statistic: &Statistic| {
            Some(statistic.figures().iter().find(|found| found.0 == wanted)?.1)
        };
        let figures: Vec<_> = statistics.values().map(figure).collect();
        overview = overview.column(wanted, move |row| figures[row]);
    }
    let over: Vec<_> = statistics.values().map(|statistic| share_of_lps(statistic, lps)).collect();
    if over.iter().any(Option::is_some) {
        overview = overview.column("over", move |row| over[row].clone());
    }
    match form {
        Form::Text => {
            vec![overview.column("histogram", move |row| histogram(all[row].1).map(bars))]
        }
        Form::Csv => vec![overview, bins(statistics), by_lp(statistics)],
    }
}

/// A level's mean is that of the LPs that set it, which need not be all.
fn share_of_lps(statistic: &Statistic, lps: usize) -> Option<String> {
    let Statistic::Level(level) = statistic else { return None };
    match level.lps.len() {
        1 if lps == 0 => Some("1 LP".to_owned()),
        some if lps == 0 => Some(format!("{some} LPs")),
        some => (some < lps).then(|| format!("{some} of {lps} LPs")),
    }
}

fn histogram(statistic: &Statistic) -> Option<&Histogram> {
    match statistic {
        Statistic::Observed(observed) => Some(&observed.histogram),
        _ => None,
    }
}

fn bars(Histogram { counts, .. }: &Histogram) -> String {
    const HEIGHTS: [char; 9] = [' ', '▁', '▂', '▃', '▄', '▅', '▆', '▇', '█'];
    const MOST_BARS: usize = 24;
    let merged = counts.chunks(counts.len().div_ceil(MOST_BARS).max(1));
    let sums: Vec<u64> = merged.map(|bins| bins.iter().sum()).collect();
    let most = sums.iter().copied().max().unwrap_or(0).max(1);
    sums.iter().map(|sum| HEIGHTS[(8 * sum).div_ceil(most) as usize]).collect()
}

fn bins(statistics: &Statistics) -> Table<'_> {
    let mut rows = Vec::new();
    for (name, statistic) in statistics {
        let Some(Histogram { start, width, counts, .. }) = histogram(statistic) else { continue };
        let edge = |bin: usize| json!(start + bin as f64 * width);
        rows.extend(
            counts
                .iter()
                .enumerate()
                .map(|(bin, count)| [json!(name), edge(bin), edge(bin + 1), json!(count)]),
        );
    }
    Table::of(["statistic", "from", "below", "values"], rows)
}

fn by_lp(statistics: &Statistics) -> Table<'_> {
    const COLUMNS: [&str; 7] = ["statistic", "lp", "count", "mean", "deviation", "min", "max"];
    let mut rows = Vec::new();
    for (name, statistic) in statistics {
        let Value::Array(lps) = json!(statistic)["lps"].take() else { continue };
        for mut lp in lps {
            lp["statistic"] = json!(name);
            rows.push(COLUMNS.map(|column| lp[column].take()));
        }
    }
    Table::of(COLUMNS, rows)
}
