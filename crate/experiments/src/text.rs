//! Figures and tables for people.

use std::fmt;

pub(super) use model::rounded;
use serde_json::Value;
pub(super) use table::text::{number, percent, seconds as duration, significant as short, wrapped};

/// A ratio, to no more digits than a prediction deserves.
pub(super) fn factor(ratio: f64) -> String {
    match ratio {
        _ if ratio > 0.0 && ratio < 0.01 => format!("{ratio:.0e}"),
        _ => format!("{ratio:.*}", usize::from(ratio < 99.95) + usize::from(ratio < 9.995)),
    }
}

/// A setting as it would be typed: text without quotes, and anything else as JSON.
pub(super) fn plain(value: &Value) -> String {
    value.as_str().map_or_else(|| value.to_string(), str::to_owned)
}

/// Columns of labels on the left, and of figures on the right.
pub(super) struct TextTable {
    labels: usize,
    rows: Vec<Vec<String>>,
}

impl TextTable {
    pub(super) fn new<S: Into<String>>(labels: usize, header: impl IntoIterator<Item = S>) -> Self {
        let mut table = Self { labels, rows: Vec::new() };
        table.push(header);
        table
    }

    pub(super) fn push<S: Into<String>>(&mut self, row: impl IntoIterator<Item = S>) {
        self.rows.push(row.into_iter().map(Into::into).collect());
    }
}

impl fmt::Display for TextTable {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let widest = |column: usize| {
            self.rows.iter().filter_map(|row| Some(row.get(column)?.chars().count())).max()
        };
        let widths: Vec<usize> = (0..).map_while(widest).map(|width| width.min(80)).collect();
        for row in &self.rows {
            let cells = row.iter().zip(&widths).enumerate().map(|(column, (cell, &width))| {
                match column < self.labels {
                    true => format!("{cell:<width$}"),
                    false => format!("{cell:>width$}"),
                }
            });
            writeln!(f, "{}", cells.collect::<Vec<_>>().join("  ").trim_end())?;
        }
        Ok(())
    }
}
