//! What a sweep found, and its table.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;

use model::Clock;
use schemars::JsonSchema;
use serde::Serialize;
use serde_json::Value;
use table::{Cell, Column, Table, text};

use crate::measurement::TimeUse;
use crate::statistics::Estimate;
use crate::text::plain;

/// What a sweep found.
#[derive(Clone, Debug, Serialize, JsonSchema)]
pub(crate) struct SweepSummary {
    /// The paths that were varied.
    pub parameters: Vec<String>,
    /// The level of confidence of the intervals.
    pub confidence: f64,
    /// Every combination of values, with the last parameter changing fastest.
    pub points: Vec<SweepPoint>,
    /// The responses in the text table.
    #[serde(skip)]
    pub(super) shown: Vec<String>,
}

/// One setting of a sweep.
#[derive(Clone, Debug, Serialize, JsonSchema)]
pub(crate) struct SweepPoint {
    /// The value of each parameter.
    pub values: Vec<Value>,
    /// Its runs that have finished without an error.
    pub runs: usize,
    /// The clock of their seconds.
    pub clock: Option<Clock>,
    /// Why a run was refused or failed.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub error: Option<String>,
    /// The mean of each response.
    pub responses: BTreeMap<String, Estimate>,
    /// Where each processor's time went in the first run, for up to 64 of them.
    pub processors: Vec<TimeUse>,
}

impl SweepSummary {
    /// A row for each point, and a column for each response.
    pub(crate) fn table(&self) -> Table {
        let all = self.points.iter().flat_map(|point| point.responses.keys());
        self.table_of(all.collect::<BTreeSet<_>>())
    }

    fn table_of<'a>(&self, responses: impl IntoIterator<Item = &'a String>) -> Table {
        let column = |key: &str, cell: &dyn Fn(&SweepPoint) -> Cell| {
            Column::new(key, self.points.iter().map(cell)).labelled(key)
        };
        let confidence = text::significant(100.0 * self.confidence, 6);
        let mut table = Table::new("sweep", "Sweep")
            .explained(&format!("Means, with their {confidence} % confidence intervals."));
        for (index, path) in self.parameters.iter().enumerate() {
            table.columns.push(column(path, &|point| plain(&point.values[index]).into()));
        }
        let clock = |clock| if clock == Clock::Real { "real" } else { "simulated" };
        table.columns.push(column("clock", &|point| point.clock.map(clock).into()));
        table.columns.push(column("runs", &|point| point.runs.into()));
        table.columns.extend(responses.into_iter().map(|name| {
            column(name, &|point| {
                point.responses.get(name).map(|it| cell(name, it, point.runs)).into()
            })
        }));
        table
    }
}

impl fmt::Display for SweepSummary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let table = self.table_of(&self.shown);
        writeln!(f, "{table}\n{}", table.help.as_deref().unwrap_or_default())?;
        for (point, error) in
            self.points.iter().filter_map(|point| Some((point, point.error.as_ref()?)))
        {
            match &point.values.iter().map(plain).collect::<Vec<_>>()[..] {
                [] => writeln!(f, "Failed: {error}")?,
                values => writeln!(f, "Failed at {}: {error}", values.join(", "))?,
            }
        }
        Ok(())
    }
}

fn cell(response: &str, &Estimate { mean, high, runs, .. }: &Estimate, all_runs: usize) -> Cell {
    let (unit, size) = match response.rsplit('_').next() {
        // A model's own figures may be in any unit, whatever their names.
        _ if response.starts_with("model.") || response.starts_with("statistics.") => ("", 1.0),
        Some("seconds") => text::unit_for(mean, &text::SECONDS),
        Some("bytes") => text::unit_for(mean, &text::BYTES),
        _ => ("", 1.0),
    };
    let figure = text::estimate(mean / size, (high.unwrap_or(mean) - mean) / size);
    let share =
        if runs < all_runs { format!(" ({runs} of {all_runs} runs)") } else { String::new() };
    Cell::worded(mean, format!("{figure} {unit}").trim_end().to_owned() + &share)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_simulators_own_times_have_a_unit() {
        let estimate =
            Estimate { mean: 2.111e-4, low: Some(1.987e-4), high: Some(2.235e-4), runs: 5 };
        let worded = |text| Cell::worded(estimate.mean, text);
        assert_eq!(cell("completion_seconds", &estimate, 5), worded("211 ± 12 µs"));
        assert_eq!(
            cell("model.wait_seconds", &estimate, 6),
            worded("0.000211 ± 1.2e-5 (5 of 6 runs)")
        );
    }
}
