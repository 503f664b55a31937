//! What an experiment found.

use std::fmt;

use schemars::JsonSchema;
use serde::Serialize;
use table::Table;

use super::advice::AdviceSummary;
use super::calibration::{CalibrationSummary, ValidationSummary};
use super::chart::Chart;
use super::choice::ChoiceSummary;
use super::estimation::EstimationSummary;
use super::point::Grid;
use super::study::StudySummary;
use super::sweep::SweepSummary;

/// The conclusions from the runs that are finished. `Display` gives them as text.
#[derive(Clone, Debug, Serialize, JsonSchema)]
#[non_exhaustive]
pub struct Summary {
    /// The version of this format.
    pub version: u32,
    /// Runs that are finished.
    pub finished: usize,
    /// Runs in all, as far as that is known yet.
    pub planned: usize,
    /// Finished runs that ended in an error.
    pub failed: usize,
    /// What was found.
    #[serde(flatten)]
    pub(crate) findings: Findings,
    /// Warnings in plain words.
    pub notes: Vec<String>,
}

/// The part of a [`Summary`] that depends on the kind of experiment.
#[derive(Clone, Debug, Serialize, JsonSchema)]
#[serde(tag = "kind", rename_all = "kebab-case")]
pub(crate) enum Findings {
    /// Of a sweep.
    Sweep(SweepSummary),
    /// Of an estimate.
    Estimate(EstimationSummary),
    /// Of a choice.
    Choice(ChoiceSummary),
    /// Of a factorial study.
    Study(StudySummary),
    /// Of a request for advice.
    Advice(Box<AdviceSummary>),
    /// Of a calibration.
    Calibration(CalibrationSummary),
    /// Of the check of a calibration.
    Validation(ValidationSummary),
}

impl Summary {
    fn grid(&self) -> Option<Grid<'_>> {
        match &self.findings {
            Findings::Sweep(sweep) => Some(sweep.grid()),
            Findings::Estimate(estimation) => Some(estimation.grid()),
            Findings::Choice(choice) => Some(choice.grid()),
            _ => None,
        }
    }

    /// A row for each setting, with the mean and interval of each response. Only a sweep, an
    /// estimate and a choice have that.
    pub fn to_csv(&self) -> Option<String> {
        self.grid().map(|grid| grid.intervals().to_csv())
    }

    /// A chart of each of the main responses against the first varied field.
    #[doc(hidden)]
    pub fn charts(&self) -> Vec<Chart> {
        self.grid().map(|grid| grid.charts()).unwrap_or_default()
    }

    /// The findings as tables, for the lab.
    #[doc(hidden)]
    pub fn tables(&self) -> Vec<Table> {
        match &self.findings {
            Findings::Sweep(sweep) => vec![sweep.table()],
            Findings::Estimate(estimation) => estimation.tables(),
            Findings::Choice(choice) => vec![choice.table()],
            Findings::Study(study) => study.tables(),
            Findings::Advice(advice) => advice.tables(),
            Findings::Calibration(calibration) => Vec::from_iter(calibration.table()),
            Findings::Validation(validation) => vec![validation.table()],
        }
    }
}

/// The findings without the notes, which belong on another channel.
impl fmt::Display for Summary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.findings {
            Findings::Sweep(sweep) => sweep.fmt(f),
            Findings::Estimate(estimation) => estimation.fmt(f),
            Findings::Choice(choice) => choice.fmt(f),
            Findings::Study(study) => study.fmt(f),
            Findings::Advice(advice) => advice.fmt(f),
            Findings::Calibration(calibration) => calibration.fmt(f),
            Findings::Validation(validation) => validation.fmt(f),
        }
    }
}
