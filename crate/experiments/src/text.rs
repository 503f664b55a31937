//! Figures and tables for people.

use std::fmt;

use serde_json::Value;

/// Smaller numbers are easier to read with an exponent.
const SMALLEST_PLAIN: f64 = 1e-5;

/// Four significant digits, or all the digits of a larger whole number.
pub(super) fn number(value: f64) -> String {
    let size = value.abs();
    if value.fract() == 0.0 && size < 1e12 {
        format!("{}", value + 0.0)
    } else if !(SMALLEST_PLAIN..1e12).contains(&size) {
        format!("{value:.3e}")
    } else {
        format!("{value:.*}", (3.0 - size.log10().floor()).max(0.0) as usize)
    }
}

/// The number that one gets by typing only so many significant digits of `value`.
pub(super) fn rounded(value: f64, digits: usize) -> f64 {
    format!("{value:.*e}", digits - 1).parse().unwrap_or(value)
}

/// At most so many significant digits, with no zeros added.
pub(super) fn short(value: f64, digits: usize) -> String {
    match rounded(value, digits) {
        value if value == 0.0 || (SMALLEST_PLAIN..1e12).contains(&value.abs()) => value.to_string(),
        value => format!("{value:e}"),
    }
}

/// A ratio, to no more digits than a prediction deserves.
pub(super) fn factor(ratio: f64) -> String {
    match ratio {
        _ if ratio > 0.0 && ratio < 0.01 => format!("{ratio:.0e}"),
        _ => format!("{ratio:.*}", usize::from(ratio < 99.95) + usize::from(ratio < 9.995)),
    }
}

pub(super) fn percent(fraction: f64) -> String {
    format!("{:.1} %", 100.0 * fraction)
}

/// The unit in which to write a time, and its size in seconds.
pub(super) fn unit_for(seconds: f64) -> (f64, &'static str) {
    let units = [(1.0, "s"), (1e-3, "ms"), (1e-6, "µs")];
    units.into_iter().find(|(size, _)| seconds >= *size || seconds == 0.0).unwrap_or((1e-9, "ns"))
}

pub(super) fn duration(seconds: f64) -> String {
    let (size, unit) = unit_for(seconds);
    let figure = factor(seconds / size);
    let whole = figure.strip_suffix(".00").or(figure.strip_suffix(".0"));
    format!("{} {unit}", whole.unwrap_or(&figure))
}

/// Breaks sentences into lines for a terminal. All but the first start with `indent`.
pub(super) fn wrapped(text: &str, indent: &str) -> String {
    const WIDTH: usize = 88;
    let mut lines: Vec<String> = Vec::new();
    for word in text.split(' ') {
        match lines
            .last_mut()
            .filter(|line| line.len() + word.len() < WIDTH || word.starts_with('%'))
        {
            Some(line) => line.extend([" ", word]),
            None => lines.push(word.to_owned()),
        }
    }
    lines.join(&format!("\n{indent}"))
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
