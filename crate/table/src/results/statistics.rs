//! A model's named statistics.

use std::collections::BTreeMap;

use model::{Lp, Statistic};

use crate::cell::Cell;
use crate::column::{Column, Format};
use crate::table::Table;
use crate::text::{count, counted};

type Statistics = BTreeMap<String, Statistic>;

/// Those that each LP has too.
const FIGURES: [&str; 5] = ["count", "mean", "deviation", "min", "max"];
/// The percentiles that fit on a screen beside those.
const PERCENTILES: [&str; 2] = ["p50", "p95"];
pub(super) const UNSETTLED: &str = "not settled";

/// A column that marks the rows which had not settled, if any had not.
pub fn remarks(unsettled: impl Iterator<Item = bool>) -> Option<Column> {
    let cells: Vec<_> = unsettled.map(|it| it.then_some(UNSETTLED)).collect();
    cells
        .iter()
        .any(Option::is_some)
        .then(|| Column::new("remark", cells).formatted(Format::Remark))
}

/// A row for each statistic. `lps` is the number of LPs, or 0 if the result lists none.
pub fn overview(statistics: &Statistics, lps: usize) -> Table {
    let has_levels = statistics.values().any(|it| matches!(it, Statistic::Level(_)));
    let levels = " A level, which has no count, is weighted by the time for which it held.";
    let mut table = Table::new("statistics", "Statistics")
        .explained(&format!("Over all LPs that have it.{}", if has_levels { levels } else { "" }))
        .with(Column::new("statistic", statistics.keys().cloned()));
    for key in FIGURES.into_iter().chain(PERCENTILES) {
        table.columns.push(Column::new(key, statistics.values().map(|it| it.figure(key))));
    }
    let over: Vec<_> = statistics.values().map(|statistic| share_of_lps(statistic, lps)).collect();
    table.columns.extend(over.iter().any(Option::is_some).then(|| Column::new("over", over)));
    table.columns.extend(remarks(statistics.values().map(|it| it.course().unsettled)));
    table
}

/// What a resource keeps under its name. It has no `wait` until a request is granted.
const OF_A_RESOURCE: [&str; 5] = ["utilisation", "queue", "busy", "capacity", "wait"];

/// A row for each resource, and the statistics that are of none.
pub fn resources_and_others(statistics: &Statistics) -> (Table, Statistics) {
    let part = |name: &str, suffix: &str| statistics.get(&format!("{name}_{suffix}"));
    let is_resource = |name: &&str| {
        OF_A_RESOURCE[..4].iter().all(|it| matches!(part(name, it), Some(Statistic::Level(_))))
    };
    let names = statistics.keys().filter_map(|name| name.strip_suffix("_utilisation"));
    let names: Vec<_> = names.filter(is_resource).collect();
    let column = |key, suffix, figure| {
        Column::new(key, names.iter().map(|name| part(name, suffix)?.figure(figure)))
    };
    let is_unsettled = |name: &&str| {
        ["queue", "wait"].iter().filter_map(|it| part(name, it)).any(|it| it.course().unsettled)
    };
    let mut table = Table::new("resources", "Resources")
        .explained("Over all LPs that have it. Waits are those of the requests that were granted.")
        .with(Column::new("resource", names.iter().copied()))
        .with(column("utilisation", "utilisation", "mean").formatted(Format::Share))
        .with(column("mean_capacity", "capacity", "mean"))
        .with(column("granted", "wait", "count"))
        .with(column("mean_wait", "wait", "mean"))
        .with(column("p95_wait", "wait", "p95"))
        .with(column("max_wait", "wait", "max"))
        .with(column("mean_queue", "queue", "mean"))
        .with(column("max_queue", "queue", "max"))
        .ranked_by("utilisation");
    table.columns.extend(remarks(names.iter().map(is_unsettled)));
    let mut others = statistics.clone();
    for name in names {
        OF_A_RESOURCE.iter().for_each(|suffix| _ = others.remove(&format!("{name}_{suffix}")));
    }
    (table, others)
}

/// A level's mean is that of the LPs that set it, which need not be all.
fn share_of_lps(statistic: &Statistic, lps: usize) -> Option<String> {
    let Statistic::Level(level) = statistic else { return None };
    let (some, all) = (level.lps.len() as u64, lps as u64);
    match all {
        0 => Some(counted(some, "LP")),
        _ => (some < all).then(|| format!("{} of {}", count(some), counted(all, "LP"))),
    }
}

/// A row for each statistic, with all its percentiles.
pub fn percentiles(statistics: &Statistics) -> Table {
    let column = |key: &&str| Column::new(key, statistics.values().map(|it| it.figure(key)));
    let mut table = Table::new("percentiles", "Percentiles")
        .with(Column::new("statistic", statistics.keys().cloned()));
    table.columns.extend(Statistic::FIGURES[FIGURES.len()..].iter().map(column));
    table
}

/// A row for each window of each statistic.
pub fn series(statistics: &Statistics) -> Table {
    let mut rows = Vec::new();
    for (name, statistic) in statistics {
        let course = statistic.course();
        let windows = (0..).zip(&course.series);
        rows.extend(
            windows.map(|(at, &mean)| (name.as_str(), f64::from(at) * course.window, mean)),
        );
    }
    Table::new("series", "Series")
        .with(Column::new("statistic", rows.iter().map(|row| row.0)))
        .with(Column::new("time", rows.iter().map(|row| row.1)))
        .with(Column::new("mean", rows.iter().map(|row| row.2)))
}

/// A row for each bin of each histogram.
pub fn bins(statistics: &Statistics) -> Table {
    let mut rows = Vec::new();
    for (name, statistic) in statistics {
        let Statistic::Observed(observed) = statistic else { continue };
        let histogram = &observed.histogram;
        let edge = |bin: usize| histogram.start + bin as f64 * histogram.width;
        let bins = histogram.counts.iter().enumerate();
        rows.extend(bins.map(|(bin, &values)| (name.as_str(), edge(bin), edge(bin + 1), values)));
    }
    Table::new("bins", "Histograms")
        .with(Column::new("statistic", rows.iter().map(|row| row.0)))
        .with(Column::new("from", rows.iter().map(|row| row.1)))
        .with(Column::new("below", rows.iter().map(|row| row.2)))
        .with(Column::new("values", rows.iter().map(|row| row.3)))
}

/// A row for each statistic of each LP, which is shown by its name if it has one.
pub fn by_lp(statistics: &Statistics, names: &[String]) -> Table {
    let mut rows: Vec<(&str, Lp, [f64; FIGURES.len()])> = Vec::new();
    for (name, statistic) in statistics {
        match statistic {
            Statistic::Observed(observed) => rows.extend(observed.lps.iter().map(|it| {
                (name.as_str(), it.lp, [it.count as f64, it.mean, it.deviation, it.min, it.max])
            })),
            Statistic::Level(level) => {
                rows.extend((level.lps.iter()).map(|it| {
                    (name.as_str(), it.lp, [f64::NAN, it.mean, f64::NAN, it.min, it.max])
                }))
            }
            _ => {}
        }
    }
    let named = |lp: Lp| names.get(lp as usize).map_or(lp.into(), |name| Cell::worded(lp, name));
    let mut table = Table::new("statistics-by-lp", "Statistics by LP")
        .with(Column::new("statistic", rows.iter().map(|row| row.0)))
        .with(Column::new("lp", rows.iter().map(|row| named(row.1))).labelled("LP"));
    for (figure, key) in FIGURES.into_iter().enumerate() {
        table.columns.push(Column::new(key, rows.iter().map(|row| row.2[figure])));
    }
    table
}
