//! A model's own results as tables: the first rows for people, or all of them as CSV.

mod models;
mod statistics;
mod table;

use formats::quoted;
use model::Report;

use self::table::Table;
use crate::output;
use crate::text::number;

const SHOWN_LINES: usize = 8;

#[derive(Clone, Copy, PartialEq)]
enum Form {
    Text,
    Csv,
}

/// `sort` is the name of a column.
fn tables<'a>(report: &'a Report, form: Form, sort: Option<&str>) -> Vec<Table<'a>> {
    let kind = report.scenario["model"]["kind"].as_str().unwrap_or_default();
    let mut tables = models::tables(kind, &report.model, form);
    tables.extend(statistics::tables(&report.statistics, report.lps.len(), form));
    tables.retain(|table| table.rows > 0);
    if let Some(name) = sort
        && !tables.iter_mut().fold(false, |found, table| table.sort_by(name) | found)
    {
        output::warn(format_args!("warning: no table has a column {} to sort by", quoted(name)));
    }
    tables
}

pub fn text(report: &Report, sort: Option<&str>) -> String {
    let mut text: String = tables(report, Form::Text, sort).iter().map(Table::text).collect();
    text.extend((!report.log.is_empty()).then_some('\n'));
    for line in report.log.iter().take(SHOWN_LINES) {
        text += &format!("  At {}, LP {}: {}\n", number(line.time), line.lp, line.text);
    }
    text.extend((report.log.len() > SHOWN_LINES).then_some("  … --json has more of the log\n"));
    text
}

pub fn csv(report: &Report, sort: Option<&str>) -> String {
    let tables = tables(report, Form::Csv, sort);
    if tables.is_empty() {
        output::warn("note: this model has no results of its own; --json has the run's figures");
    }
    tables.iter().map(Table::csv).collect::<Vec<_>>().join("\n")
}
