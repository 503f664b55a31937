//! What a choice found, as a sentence and a table.

use std::collections::BTreeMap;
use std::fmt;

use model::Result;
use schemars::JsonSchema;
use serde::Serialize;
use serde_json::{Map, Value};
use table::{Column, Format, Table, text};

use super::selection::{Goal, Selection, Standing};
use crate::case::Case;
use crate::measurement::{Measurement, estimates};
use crate::point::{self, Grid};
use crate::statistics::{Estimate, Student};

/// What a choice found.
#[derive(Clone, Debug, Serialize, JsonSchema)]
pub(crate) struct ChoiceSummary {
    /// The value of each varied path. Null if no setting meets the constraints, or the runs so far do not tell.
    pub best: Option<Map<String, Value>>,
    /// The same as a sentence, with what can be claimed for it.
    pub conclusion: String,
    /// The runs that it took.
    pub runs: usize,
    /// The least chance that it is right, and the level of the intervals.
    pub confidence: f64,
    /// The paths that were varied.
    pub parameters: Vec<String>,
    /// Every combination of their values.
    pub points: Vec<ChoicePoint>,
    /// The objective, and then the responses of the constraints.
    #[serde(skip)]
    shown: Vec<String>,
}

/// One setting of a choice.
#[derive(Clone, Debug, Serialize, JsonSchema)]
#[schemars(inline)]
pub(crate) struct ChoicePoint {
    /// The value of each parameter.
    pub values: Vec<Value>,
    /// Its runs that have finished without an error.
    pub runs: usize,
    /// The mean of the objective, and of each constraint's response.
    pub responses: BTreeMap<String, Estimate>,
    /// The objective less that of the leading setting, paired by seed.
    pub difference: Option<Estimate>,
    /// What is known of it.
    pub standing: Standing,
    /// The responses whose statistic had not settled in most runs.
    pub unsettled: Vec<String>,
}

impl ChoiceSummary {
    /// Unless the runs are `sound`, nothing follows from them.
    pub(super) fn of(
        goal: &Goal,
        limits: &[String],
        cases: &[Case],
        measured: &[Vec<&Measurement>],
        is_sound: bool,
    ) -> Result<Self> {
        let Selection { leader, mut standings, within, .. } = goal.select(measured)?;
        if !is_sound {
            standings.fill(Standing::Open);
        }
        let (student, mut shown) = (&mut Student::new(goal.confidence)?, Vec::new());
        goal.responses()
            .for_each(|name| shown.extend((!shown.contains(name)).then(|| name.clone())));
        let mut points = Vec::new();
        for (at, (case, runs)) in cases.iter().zip(measured).enumerate() {
            let other = leader.filter(|&it| it != at && !goal.exact.contains(&goal.objective));
            let differences =
                other.map(|it| point::differences(runs, &measured[it], &goal.objective));
            points.push(ChoicePoint {
                values: case.labels.clone(),
                runs: runs.iter().filter(|run| run.error.is_none()).count(),
                responses: estimates(runs, &shown, student),
                difference: differences.and_then(|it| Estimate::of(&it, student)),
                standing: standings[at],
                unsettled: point::unsettled(runs, shown.iter()),
            });
        }
        let runs = measured.iter().map(Vec::len).sum();
        let best = points.iter().find(|point| point.standing == Standing::Best);
        let (objective, limits) = (point::short(&goal.objective), limits.join(" and "));
        let sure = format!(
            "That holds with {} % confidence, after {}.",
            text::significant(100.0 * goal.confidence, 6),
            text::counted(runs as u64, "run")
        );
        let conclusion = match (best, leader.filter(|_| is_sound)) {
            (Some(best), _) => {
                let most = if goal.sign > 0.0 { "least" } else { "greatest" };
                let near =
                    (within > 0.0).then(|| format!(", or within {} of it", text::number(within)));
                let among = (!limits.is_empty()).then(|| {
                    let tolerance = text::significant(100.0 * goal.tolerance, 3);
                    format!(
                        ", of the settings whose means meet {limits} (to {tolerance} % of a limit)"
                    )
                });
                let setting = point::setting(&goal.exact, &best.values);
                format!(
                    "Choose {setting}. It has the {most} {objective}{}{}. {sure}",
                    near.unwrap_or_default(),
                    among.unwrap_or_default()
                )
            }
            (_, Some(leader)) => format!(
                "The runs so far do not tell. {} leads; a wider `within` or `tolerance`, or longer runs, would settle it sooner.",
                point::setting(&goal.exact, &points[leader].values)
            ),
            _ if standings.contains(&Standing::Open) => "The runs so far do not tell.".to_owned(),
            _ if standings.contains(&Standing::Infeasible) => {
                format!("No setting meets {limits}. {sure}")
            }
            _ => "No setting gives the figures to choose by.".to_owned(),
        };
        let best =
            best.map(|best| goal.exact.iter().cloned().zip(best.values.iter().cloned()).collect());
        Ok(Self {
            best,
            conclusion,
            runs,
            confidence: goal.confidence,
            parameters: goal.exact.clone(),
            points,
            shown,
        })
    }

    pub(crate) fn grid(&self) -> Grid<'_> {
        let points =
            self.points.iter().map(|it| (&it.values[..], it.runs, &it.responses)).collect();
        Grid { parameters: &self.parameters, points, shown: self.shown.iter().collect() }
    }

    pub(crate) fn table(&self) -> Table {
        let (each, confidence) =
            (|| self.points.iter(), text::significant(100.0 * self.confidence, 6));
        let mut table = Table::new("choice", "Settings").explained(&format!(
            "Means, with their {confidence} % confidence intervals. A setting is run only until its standing is clear."
        ));
        for (index, path) in self.parameters.iter().enumerate() {
            table.columns.push(
                Column::new(path, each().map(|it| &it.values[index])).labelled(point::short(path)),
            );
        }
        table.columns.push(Column::new("runs", each().map(|it| it.runs)));
        for name in self.shown.iter().filter(|name| !self.parameters.contains(name)) {
            let cells = each().map(|it| Some(point::cell(name, it.responses.get(name)?, it.runs)));
            table.columns.push(Column::new(name, cells).labelled(point::short(name)));
        }
        let differences =
            each().map(|it| it.difference.map(|it| point::cell(&self.shown[0], &it, 0)));
        let remark = |point: &ChoicePoint| {
            let standing = match point.standing {
                Standing::Best => Some("best"),
                Standing::Infeasible => Some("breaks a limit"),
                Standing::Unmeasured => Some("no figures"),
                Standing::Open => Some("open"),
                Standing::NoBetter => None,
            };
            let parts =
                standing.into_iter().chain((!point.unsettled.is_empty()).then_some("not settled"));
            Some(parts.collect::<Vec<_>>().join(", ")).filter(|text| !text.is_empty())
        };
        table
            .with(Column::new("difference", differences).labelled("Less the best"))
            .with(Column::new("remark", each().map(remark)).formatted(Format::Remark))
    }
}

impl fmt::Display for ChoiceSummary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (table, conclusion) = (self.table(), text::wrapped(&self.conclusion, ""));
        writeln!(
            f,
            "{conclusion}\n\n{table}\n{}",
            text::wrapped(table.help.as_deref().unwrap_or_default(), "")
        )
    }
}
