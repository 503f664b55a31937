//! A model's figures with their intervals, from as many replications as a precision takes.

use std::collections::BTreeMap;
use std::fmt;

use model::{Error, Result};
use scenario::{Scenario, format_version};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::Value;
use table::results::statistics::remarks;
use table::{Column, Table, text};

use super::axis::{self, Axis};
use super::case::Case;
use super::measurement::{self, Measurement};
use super::method::{
    Analysis, MAX_REPLICATIONS, MAX_RUNS, Method, ScenarioOrName, TO_TRUST_A_CONSTANT,
};
use super::point::{self, Grid};
use super::responses;
use super::share::Share;
use super::statistics::{Estimate, Student, default_confidence};

/// With fewer, a run of like results would too often end it early, with too narrow an interval.
const FIRST_REPLICATIONS: u32 = 20;

#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct Estimation {
    /// The version of this format.
    #[serde(default = "format_version")]
    version: u32,
    /// What all runs start from.
    #[schemars(with = "ScenarioOrName")]
    pub scenario: Scenario,
    /// The figures to estimate. By default the model's results and the means of its statistics.
    #[serde(default)]
    responses: Vec<String>,
    /// Runs until no interval reaches further from its mean than this share of it, such as "2%".
    #[serde(default, skip_serializing_if = "Option::is_none")]
    precision: Option<Share>,
    /// The runs of each setting, or with a precision the most. The default is 20, or up to 10,000.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[schemars(range(min = 2, max = MAX_RUNS))]
    pub replications: Option<u32>,
    /// Fields to vary. Each setting is also compared with the first, on the same seeds.
    #[serde(default)]
    vary: Vec<Axis>,
    /// The level of confidence of the intervals.
    #[serde(default = "default_confidence")]
    confidence: f64,
    /// Runs the scenario as it is up to this logical time, once. Every run goes on from there, with
    /// its own values and seed.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[schemars(range(min = 0))]
    pub fork_at: Option<f64>,
}

/// What an estimate found.
#[derive(Clone, Debug, Serialize, JsonSchema)]
pub(crate) struct EstimationSummary {
    /// The finished runs of the first setting.
    pub replications: usize,
    /// Its estimate of each response.
    pub responses: BTreeMap<String, Estimate>,
    /// The level of confidence of the intervals.
    pub confidence: f64,
    /// The paths that were varied.
    pub parameters: Vec<String>,
    /// Every combination of their values.
    pub points: Vec<EstimationPoint>,
    #[serde(skip)]
    shown: Vec<String>,
}

/// One setting of an estimate.
#[derive(Clone, Debug, Serialize, JsonSchema)]
#[schemars(inline)]
pub(crate) struct EstimationPoint {
    /// The value of each parameter.
    pub values: Vec<Value>,
    /// Its runs that have finished without an error.
    pub runs: usize,
    /// The mean of each response.
    pub responses: BTreeMap<String, Estimate>,
    /// Each less that of the first setting, paired by seed.
    pub differences: BTreeMap<String, Estimate>,
    /// The responses whose statistic had not settled in most runs.
    pub unsettled: Vec<String>,
}

impl Estimation {
    fn names(&self, runs: &[Vec<&Measurement>]) -> Vec<String> {
        let usual = || responses::usual(runs.iter().flatten().flat_map(|run| run.responses.keys()));
        let names = if self.responses.is_empty() { usual() } else { self.responses.clone() };
        if names.is_empty() { vec!["committed_events".to_owned()] } else { names }
    }

    /// By what factor the runs must grow for each response that is not yet precise.
    fn shortfalls(&self, runs: &[Vec<&Measurement>]) -> Result<Vec<(String, f64)>> {
        let Some(precision) =
            self.precision.as_ref().map(|it| it.fraction("precision")).transpose()?
        else {
            return Ok(Vec::new());
        };
        let (names, mut student) = (self.names(runs), Student::new(self.confidence)?);
        let estimates =
            runs.iter().flat_map(|runs| measurement::estimates(runs, &names, &mut student));
        let factors = estimates.map(|(name, Estimate { mean, high, runs, .. })| match high {
            Some(high) if high > mean => (name, ((high - mean) / (precision * mean)).powi(2)),
            _ => (name, TO_TRUST_A_CONSTANT as f64 / runs as f64),
        });
        Ok(factors.filter(|(_, factor)| *factor > 1.0).collect())
    }
}

impl Method for Estimation {
    fn base(&self) -> &Scenario {
        &self.scenario
    }

    fn replications(&self) -> u32 {
        match (self.replications, &self.precision) {
            (Some(count), None) => count,
            (most, _) => FIRST_REPLICATIONS.min(most.unwrap_or(u32::MAX)),
        }
    }

    fn next_stage(&self, runs: &[Vec<&Measurement>]) -> Option<Vec<u32>> {
        let factor = self.shortfalls(runs).ok()?.into_iter().map(|it| it.1).reduce(f64::max)?;
        let count = (runs.first()?.len() as f64 * factor.clamp(1.1, 4.0)).ceil() as u32;
        Some(vec![count.min(self.replications.unwrap_or(MAX_REPLICATIONS)); runs.len()])
    }

    fn cases(&self) -> Result<Vec<Case>> {
        self.shortfalls(&[])?;
        Student::new(self.confidence)?;
        if self.replications == Some(1) {
            return Err(Error::at("replications", "must be at least 2, for an interval"));
        }
        measurement::check_responses(&self.responses, &[])?;
        point::cases(&self.scenario, &self.vary, point::role_for(&self.vary, &self.responses))
    }

    fn responses(&self) -> &[String] {
        &self.responses
    }

    fn label_names(&self) -> Vec<String> {
        axis::paths(&self.vary)
    }
}

impl Analysis for Estimation {
    type Findings = EstimationSummary;

    fn summarise(
        &self,
        cases: &[Case],
        measured: &[Vec<&Measurement>],
        notes: &mut Vec<String>,
    ) -> Result<EstimationSummary> {
        if measured.iter().all(|runs| runs.len() >= self.replications() as usize) {
            responses::check_present(&self.responses, measured, "responses")?;
        }
        let (shown, student) = (self.names(measured), &mut Student::new(self.confidence)?);
        let mut points = Vec::new();
        for (case, runs) in cases.iter().zip(measured) {
            let mut difference = |name: &String| {
                Some((
                    name.clone(),
                    Estimate::of(&point::differences(runs, &measured[0], name), student)?,
                ))
            };
            points.push(EstimationPoint {
                differences: shown
                    .iter()
                    .filter(|_| !points.is_empty())
                    .filter_map(&mut difference)
                    .collect(),
                values: case.labels.clone(),
                runs: runs.iter().filter(|run| run.error.is_none()).count(),
                responses: measurement::estimates(runs, &shown, student),
                unsettled: point::unsettled(runs, shown.iter()),
            });
            let place =
                Some(point::setting(&self.label_names(), &case.labels)).filter(|it| !it.is_empty());
            let place = place.map(|setting| format!(" at {setting}")).unwrap_or_default();
            notes.extend(
                measurement::first_error(runs).map(|error| format!("A run{place} failed: {error}")),
            );
        }
        let most =
            (self.replications.unwrap_or(MAX_REPLICATIONS) as usize).min(MAX_RUNS / cases.len());
        if let Some((name, _)) =
            self.shortfalls(measured)?.first().filter(|_| points[0].runs >= most)
        {
            notes.push(format!(
                "{name} is not that precise after {} replications. A longer run narrows an interval, but no share of a mean of 0 can be reached.",
                text::count(most as u64)
            ));
        }
        let (replications, responses) = (points[0].runs, points[0].responses.clone());
        let (confidence, parameters) = (self.confidence, self.label_names());
        Ok(EstimationSummary { replications, responses, confidence, parameters, points, shown })
    }
}

impl EstimationSummary {
    pub(crate) fn grid(&self) -> Grid<'_> {
        let points =
            self.points.iter().map(|it| (&it.values[..], it.runs, &it.responses)).collect();
        Grid { parameters: &self.parameters, points, shown: self.shown.iter().collect() }
    }

    /// The estimates, and the differences if there are any.
    pub(crate) fn tables(&self) -> Vec<Table> {
        let confidence = text::significant(100.0 * self.confidence, 6);
        let runs = text::counted(self.replications as u64, "replication");
        let estimates = Table::new("estimates", "Estimates").explained(&format!(
            "Means of {runs}, with their {confidence} % confidence intervals."
        ));
        let first = point::setting(&self.parameters, &self.points[0].values);
        let differences = Table::new("differences", "Differences")
            .explained(&format!("Each less that at {first}, on the same seeds. An interval without 0 shows a real difference."));
        let tables = [
            self.filled(estimates, |it| &it.responses),
            self.filled(differences, |it| &it.differences),
        ];
        tables.into_iter().filter(|table| table.rows() > 0).collect()
    }

    fn filled(&self, mut table: Table, part: fn(&EstimationPoint) -> &point::Estimates) -> Table {
        let of =
            |name| self.points.iter().filter_map(move |it| Some((name, it, part(it).get(name)?)));
        let rows: Vec<(&String, &EstimationPoint, &Estimate)> =
            self.shown.iter().flat_map(of).collect();
        table.columns.push(Column::new("response", rows.iter().map(|row| row.0.as_str())));
        for (index, path) in self.parameters.iter().enumerate() {
            let values = rows.iter().map(|row| &row.1.values[index]);
            table.columns.push(Column::new(path, values).labelled(point::short(path)));
        }
        table.columns.extend([
            Column::new("mean", rows.iter().map(|(name, at, it)| point::cell(name, it, at.runs))),
            Column::new("low", rows.iter().map(|row| row.2.bound(row.2.low))),
            Column::new("high", rows.iter().map(|row| row.2.bound(row.2.high))),
        ]);
        table.columns.extend(remarks(rows.iter().map(|row| row.1.unsettled.contains(row.0))));
        table
    }
}

impl fmt::Display for EstimationSummary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let explained =
            |table: &Table| format!("{table}\n{}\n", table.help.as_deref().unwrap_or_default());
        f.write_str(&self.tables().iter().map(explained).collect::<Vec<_>>().join("\n"))
    }
}
