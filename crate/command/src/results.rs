//! A model's own results: the first rows for people, or all of them as CSV.

use formats::quoted;
use model::{Histogram, Report, Statistic};
use table::results::{of_model, statistics};
use table::text::{bars, count, number, words};
use table::{Column, Table};

use crate::output;

const SHOWN_TABLES: usize = 24;
const SHOWN_ROWS: usize = 16;
const SHOWN_LINES: usize = 8;
const MOST_BARS: usize = 24;
/// More pins than this do not fit side by side on a terminal.
const PINS_IN_A_LINE: usize = 12;

/// `sort` is the name of a column.
pub fn text(report: &Report, sort: Option<&str>) -> String {
    let mut tables: Vec<Table> = model_tables(report).into_iter().flat_map(narrowed).collect();
    let (resources, others) = statistics::resources_and_others(&report.statistics);
    let overview = statistics::overview(&others, report.lps.len());
    tables.extend([
        resources,
        overview.with(Column::new("histogram", others.values().map(histogram))),
    ]);
    let tables = with_sort_keys(tables, sort);
    let mut text = String::new();
    for (table, key) in tables.iter().take(SHOWN_TABLES) {
        text += &first_rows(table, key.as_deref());
    }
    text.extend((tables.len() > SHOWN_TABLES).then_some("\n… --csv has more tables\n"));
    text.extend((!report.log.is_empty()).then_some("\nLog\n"));
    for line in report.log.iter().take(SHOWN_LINES) {
        text += &format!("  At {}, LP {}: {}\n", number(line.time), line.lp, line.text);
    }
    text.extend((report.log.len() > SHOWN_LINES).then_some("  … --json has more of the log\n"));
    text
}

pub fn csv(report: &Report, sort: Option<&str>) -> String {
    let (mut tables, all) = (model_tables(report), &report.statistics);
    tables.push(statistics::overview(all, report.lps.len()));
    tables.extend([statistics::bins(all), statistics::by_lp(all, &[])]);
    tables.extend([statistics::percentiles(all), statistics::series(all)]);
    let tables = with_sort_keys(tables, sort);
    if tables.is_empty() {
        output::warn("note: this model has no results of its own; --json has the run's figures");
    }
    let texts = tables.iter().map(|(table, key)| table.rows_to_csv(&table.order(key.as_deref())));
    texts.collect::<Vec<_>>().join("\n")
}

fn model_tables(report: &Report) -> Vec<Table> {
    of_model(report.scenario["model"]["kind"].as_str().unwrap_or_default(), &report.model)
}

/// The tables that have rows, each with the key of its column of this name, if it has one.
fn with_sort_keys(tables: Vec<Table>, name: Option<&str>) -> Vec<(Table, Option<String>)> {
    let is_named = |it: &str| name.is_some_and(|name| words(it).eq_ignore_ascii_case(&words(name)));
    let with_key = |table: Table| {
        let column = table.columns.iter().find(|it| is_named(&it.key) || is_named(&it.label));
        let key = column.map(|column| column.key.clone());
        (table, key)
    };
    let tables: Vec<_> = tables.into_iter().filter(|it| it.rows() > 0).map(with_key).collect();
    if let Some(name) = name.filter(|_| tables.iter().all(|(_, key)| key.is_none())) {
        output::warn(format_args!("warning: no table has a column {} to sort by", quoted(name)));
    }
    tables
}

/// The title and the first rows, after an empty line.
fn first_rows(table: &Table, sort: Option<&str>) -> String {
    let is_long = table.rows() > SHOWN_ROWS;
    let by = sort.or(table.ranked_by.filter(|_| is_long));
    let mut order = table.order(by);
    order.truncate(SHOWN_ROWS);
    let mut rows = table.select(&order).to_string();
    if is_long {
        let by = by.map(|key| format!(", by {}", key.replace('_', " "))).unwrap_or_default();
        let all = count(table.rows() as u64);
        rows += &format!("… the first {SHOWN_ROWS} of {all}{by}; --csv has all");
    }
    let title = table.title.replace(char::is_control, " ");
    rows.lines().fold(format!("\n{title}\n"), |text, line| text + "  " + line + "\n")
}

/// Turns a table of many pins on its side: a row for each pin, and a column for each of the first
/// vectors.
fn narrowed(table: Table) -> Vec<Table> {
    let pins: Vec<&Column> = table.columns.iter().filter(|it| it.group.is_some()).collect();
    if pins.len() <= PINS_IN_A_LINE {
        return vec![table];
    }
    let shown = table.rows().min(SHOWN_ROWS);
    let turned = |pins: &[&Column]| {
        let side = pins[0].group.unwrap_or_default();
        let (all, noun) = (count(table.rows() as u64), format!("{side}put"));
        let mut turned = Table::new(side, &format!("{noun}s of {shown} of {all} vectors"))
            .with(Column::new(&noun, pins.iter().map(|pin| pin.label.as_str())));
        for vector in 0..shown {
            let digits = pins.iter().map(|pin| pin.cell(vector).into_owned());
            turned.columns.push(Column::new(&(vector + 1).to_string(), digits));
        }
        turned
    };
    pins.chunk_by(|a, b| a.group == b.group).map(turned).collect()
}

fn histogram(statistic: &Statistic) -> Option<String> {
    let Statistic::Observed(observed) = statistic else { return None };
    let Histogram { counts, .. } = &observed.histogram;
    let merged = counts.chunks(counts.len().div_ceil(MOST_BARS).max(1));
    let sums: Vec<f64> = merged.map(|bins| bins.iter().sum::<u64>() as f64).collect();
    Some(bars(sums.iter().copied(), sums.iter().copied().fold(1.0, f64::max)))
}
