//! What a sweep found, and its table.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;

use model::Clock;
use schemars::JsonSchema;
use serde::Serialize;
use serde_json::Value;
use table::results::statistics::remarks;
use table::{Cell, Column, Table, text};

use crate::measurement::TimeUse;
use crate::point::{Grid, cell};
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
    /// The responses whose statistic had not settled in most runs.
    pub unsettled: Vec<String>,
    /// Where each processor's time went in the first run, for up to 64 of them.
    pub processors: Vec<TimeUse>,
}

impl SweepSummary {
    pub(crate) fn grid(&self) -> Grid<'_> {
        let points =
            self.points.iter().map(|it| (&it.values[..], it.runs, &it.responses)).collect();
        Grid { parameters: &self.parameters, points, shown: self.shown.iter().collect() }
    }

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
        let is_unsettled =
            |it: &SweepPoint| table.columns.iter().any(|column| it.unsettled.contains(&column.key));
        let remarks = remarks(self.points.iter().map(is_unsettled));
        table.columns.extend(remarks);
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
