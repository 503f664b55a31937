//! The settings of a grid: their cases, their estimates, and those as a table and as charts.

use std::collections::{BTreeMap, BTreeSet};

use model::Result;
use scenario::Scenario;
use serde_json::Value;
use table::{Cell, Column, Table, text};

use super::axis::{self, Axis};
use super::case::{Case, Role};
use super::chart::{Chart, Line};
use super::measurement::{Measurement, is_of_the_model};
use super::statistics::Estimate;
use super::text::plain;

pub(super) type Estimates = BTreeMap<String, Estimate>;

const MOST_CHARTS: usize = 12;

/// A case for each combination of values.
pub(super) fn cases(scenario: &Scenario, axes: &[Axis], role: Role) -> Result<Vec<Case>> {
    let case = |point: Vec<Value>| {
        let changes = axis::wholes_first(axis::paths(axes).into_iter().zip(point.iter().cloned()));
        Case::new(changes).labelled(point).in_role(role)
    };
    Ok(axis::grid(scenario, axes)?.into_iter().map(case).collect())
}

/// Runs go side by side unless they are asked about how they run, or that is varied.
pub(super) fn role_for<'a>(axes: &[Axis], responses: impl IntoIterator<Item = &'a String>) -> Role {
    let is_of_the_run = |it: &Axis| {
        ["protocol", "platform", "partition"].iter().any(|part| it.path.starts_with(part))
    };
    let is_varied = |name: &String| axes.iter().any(|axis| axis.path == *name);
    match !axes.iter().any(is_of_the_run)
        && responses.into_iter().all(|it| is_of_the_model(it) || is_varied(it))
    {
        true => Role::Replication,
        false => Role::Plain,
    }
}

/// A response less that of another setting, for each seed on which both have it.
pub(super) fn differences(
    own: &[&Measurement],
    other: &[&Measurement],
    response: &str,
) -> Vec<f64> {
    let first = |runs: &[&Measurement]| runs.first().map_or(0, |run| run.seed);
    let by_seed: BTreeMap<_, _> =
        other.iter().map(|run| (run.seed.wrapping_sub(first(other)), run)).collect();
    let difference = |run: &&Measurement| {
        Some(
            run.response(response)?
                - by_seed.get(&run.seed.wrapping_sub(first(own)))?.response(response)?,
        )
    };
    own.iter().filter_map(difference).collect()
}

/// The responses whose statistic had not settled in most runs.
pub(super) fn unsettled<'a>(
    runs: &[&Measurement],
    responses: impl Iterator<Item = &'a String>,
) -> Vec<String> {
    let is_unsettled = |response: &&String| {
        let statistic = response.strip_prefix("statistics.").and_then(|it| it.rsplit_once('.'));
        let has = |run: &&&Measurement| {
            statistic.is_some_and(|it| run.unsettled.iter().any(|name| name == it.0))
        };
        2 * runs.iter().filter(has).count() > runs.len()
    };
    responses.filter(is_unsettled).cloned().collect()
}

/// A mean with its margin, in a unit that suits it.
pub(super) fn cell(
    response: &str,
    &Estimate { mean, high, runs, .. }: &Estimate,
    all_runs: usize,
) -> Cell {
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

/// "doctors = 3, rooms = 2".
pub(super) fn setting(parameters: &[String], values: &[Value]) -> String {
    let each = parameters
        .iter()
        .zip(values)
        .map(|(path, value)| format!("{} = {}", short(path), plain(value)));
    each.collect::<Vec<_>>().join(", ")
}

pub(super) fn short(path: &str) -> &str {
    path.strip_prefix("model.parameters.").or(path.strip_prefix("statistics.")).unwrap_or(path)
}

/// What an experiment found at each setting.
pub(crate) struct Grid<'a> {
    pub parameters: &'a [String],
    /// The values of those, the runs, and the estimates.
    pub points: Vec<(&'a [Value], usize, &'a Estimates)>,
    /// The responses that matter most.
    pub shown: Vec<&'a String>,
}

impl Grid<'_> {
    pub fn intervals(&self) -> Table {
        let mut table = Table::new("summary", "Summary");
        for (index, path) in self.parameters.iter().enumerate() {
            table.columns.push(Column::new(path, self.points.iter().map(|point| &point.0[index])));
        }
        table.columns.push(Column::new("runs", self.points.iter().map(|point| point.1)));
        let all: BTreeSet<_> = self.points.iter().flat_map(|point| point.2.keys()).collect();
        let others = all.into_iter().filter(|name| !self.shown.contains(name));
        for name in
            self.shown.iter().copied().chain(others).filter(|it| !self.parameters.contains(it))
        {
            let each = || self.points.iter().map(|point| point.2.get(name));
            table.columns.extend([
                Column::new(name, each().map(|it| it.map(|it| it.mean))),
                Column::new(&format!("{name}_low"), each().map(|it| it?.low)),
                Column::new(&format!("{name}_high"), each().map(|it| it?.high)),
            ]);
        }
        table
    }

    pub fn charts(&self) -> Vec<Chart> {
        let Some((x, others)) = self.parameters.split_first() else { return Vec::new() };
        let mut categories = Vec::new();
        if !self.points.iter().all(|point| point.0[0].is_number()) {
            for name in self.points.iter().map(|point| plain(&point.0[0])) {
                categories.extend((!categories.contains(&name)).then_some(name));
            }
        }
        let place = |value: &Value| match categories.iter().position(|name| *name == plain(value)) {
            Some(place) => place as f64,
            None => value.as_f64().unwrap_or_default(),
        };
        let mut points = self.points.clone();
        points.sort_by(|a, b| place(&a.0[0]).total_cmp(&place(&b.0[0])));
        let chart = |response: &&String| {
            let mut lines = Vec::<Line>::new();
            for (values, _, estimates) in &points {
                let Some(&Estimate { mean, low, high, .. }) = estimates.get(*response) else {
                    continue;
                };
                let label = setting(others, &values[1..]);
                let at = lines.iter().position(|line| line.label == label).unwrap_or(lines.len());
                lines.resize_with(lines.len().max(at + 1), || Line {
                    label: label.clone(),
                    ..Line::default()
                });
                lines[at].x.push(place(&values[0]));
                lines[at].y.push(mean);
                lines[at].intervals.push([low.unwrap_or(mean), high.unwrap_or(mean)]);
            }
            let (x, y) = (short(x).to_owned(), short(response).to_owned());
            Chart { title: format!("{y} against {x}"), x, y, categories: categories.clone(), lines }
        };
        let responses = self.shown.iter().filter(|name| !self.parameters.contains(name));
        responses.map(chart).filter(|chart| !chart.lines.is_empty()).take(MOST_CHARTS).collect()
    }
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
