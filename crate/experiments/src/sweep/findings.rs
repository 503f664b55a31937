//! What a sweep found, and its table.

use std::collections::BTreeMap;
use std::fmt;

use model::Clock;
use schemars::JsonSchema;
use serde::Serialize;
use serde_json::Value;

use crate::measurement::TimeUse;
use crate::statistics::Estimate;
use crate::text::{TextTable, number, plain, short, unit_for};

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

impl fmt::Display for SweepSummary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let header = self.parameters.iter().map(String::as_str).chain(["clock", "runs"]);
        let mut table = TextTable::new(
            self.parameters.len() + 1,
            header.chain(self.shown.iter().map(String::as_str)),
        );
        for point in &self.points {
            let clock = point
                .clock
                .map_or("-", |clock| if clock == Clock::Real { "real" } else { "simulated" });
            let figures = self.shown.iter().map(|name| {
                point
                    .responses
                    .get(name)
                    .map_or("-".to_owned(), |estimate| cell(name, estimate, point.runs))
            });
            table.push(
                point
                    .values
                    .iter()
                    .map(plain)
                    .chain([clock.to_owned(), point.runs.to_string()])
                    .chain(figures),
            );
        }
        writeln!(
            f,
            "{table}\nMeans, with their {} % confidence intervals.",
            number(100.0 * self.confidence)
        )?;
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

fn cell(response: &str, &Estimate { mean, high, runs, .. }: &Estimate, all_runs: usize) -> String {
    // A model's own figures may be in any unit, whatever their names.
    let is_time = response.ends_with("_seconds") && !response.contains('.');
    let (size, unit) = if is_time { unit_for(mean) } else { (1.0, "") };
    // Two significant digits are all that an interval's width can claim.
    let margin = high.filter(|&high| high > mean).map(|high| short((high - mean) / size, 2));
    let margin = margin.map_or(String::new(), |margin| format!(" ± {margin}"));
    let share =
        if runs < all_runs { format!(" ({runs} of {all_runs} runs)") } else { String::new() };
    format!("{}{margin} {unit}", number(mean / size)).trim_end().to_owned() + &share
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn times_have_a_unit_and_small_figures_no_exponent() {
        let estimate =
            Estimate { mean: 2.111e-4, low: Some(1.987e-4), high: Some(2.235e-4), runs: 5 };
        assert_eq!(cell("completion_seconds", &estimate, 5), "211.1 ± 12 µs");
        assert_eq!(cell("model.wait_seconds", &estimate, 5), "0.0002111 ± 0.000012");
    }
}
