//! What a study found, and its tables.

use std::collections::BTreeMap;
use std::fmt;

use schemars::JsonSchema;
use serde::Serialize;
use serde_json::Value;
use table::text::{number, percent, significant};
use table::{Cell, Column, Table};

use crate::anova::{Anova, Effect};
use crate::measurement;
use crate::statistics::Estimate;

/// What a study found.
#[derive(Clone, Debug, Serialize, JsonSchema)]
pub(crate) struct StudySummary {
    /// The paths in `vary`.
    pub parameters: Vec<String>,
    /// One analysis for each design and each combination of their values.
    pub groups: Vec<StudyGroup>,
}

/// One factorial design at one setting.
#[derive(Clone, Debug, Serialize, JsonSchema)]
pub(crate) struct StudyGroup {
    /// The design's name; empty if the study names none.
    pub design: String,
    /// The value of each parameter.
    pub values: Vec<Value>,
    /// The same as text.
    pub setting: String,
    /// The analysis of each response for which every cell has a value.
    pub anova: BTreeMap<String, Anova>,
    /// The cells, with the first factor changing fastest.
    pub cells: Vec<StudyCell>,
}

/// One combination of levels.
#[derive(Clone, Debug, Serialize, JsonSchema)]
pub(crate) struct StudyCell {
    /// −1 or 1 for each factor.
    pub levels: Vec<i8>,
    /// Its runs that have finished without an error.
    pub runs: usize,
    /// The mean of each response.
    pub responses: BTreeMap<String, Estimate>,
}

/// With parameters, one table for each design and response, with a column for each setting.
impl fmt::Display for StudySummary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut sections = Vec::new();
        for groups in self.groups.chunk_by(|a, b| a.design == b.design) {
            let title = if groups[0].design.is_empty() {
                String::new()
            } else {
                format!("{}, ", groups[0].design)
            };
            let analyses: BTreeMap<_, _> = groups.iter().flat_map(|group| &group.anova).collect();
            let mut analyses: Vec<&Anova> = analyses.into_values().collect();
            analyses.sort_by_key(|anova| {
                measurement::standard_responses().position(|name| name == anova.response)
            });
            sections.extend(analyses.into_iter().map(|anova| match self.parameters.is_empty() {
                true => format!("{title}{anova}"),
                false => format!("{title}{}", self.side_by_side(groups, anova)),
            }));
        }
        f.write_str(&sections.join("\n"))
    }
}

impl StudySummary {
    /// The effects of each analysis, with the key `DESIGN/SETTING/RESPONSE`.
    pub(crate) fn tables(&self) -> Vec<Table> {
        let mut tables = Vec::new();
        for StudyGroup { design, setting, anova, .. } in &self.groups {
            tables.extend(anova.iter().map(|(response, anova)| Table {
                key: format!("{design}/{setting}/{response}"),
                ..anova.table()
            }));
        }
        tables
    }

    fn side_by_side(&self, groups: &[StudyGroup], example: &Anova) -> String {
        let terms = || example.effects.iter().map(|effect| effect.term.as_str());
        let (heading, rows) = (self.parameters.join(", "), ["(mean)"].into_iter().chain(terms()));
        let mut table = Table::new("effects", "Effects")
            .with(Column::new("term", rows.chain(["(error)"])).labelled(&heading));
        for StudyGroup { setting, anova, .. } in groups {
            let Some(anova) = anova.get(&example.response) else { continue };
            let effects = terms().map(|term| {
                let Effect { effect, significant, variation, .. } = *anova.effect(term)?;
                let star = if significant { '*' } else { ' ' };
                Some(Cell::worded(
                    effect,
                    format!("{}{star}{:>7}", number(effect), percent(variation)),
                ))
            });
            let mean =
                Cell::worded(anova.intercept, format!("{}{:8}", number(anova.intercept), ""));
            let error = Cell::worded(anova.error_variation, percent(anova.error_variation));
            let cells = [Some(mean)].into_iter().chain(effects).chain([Some(error)]);
            table.columns.push(Column::new(setting, cells).labelled(setting));
        }
        let confidence = significant(100.0 * example.confidence, 6);
        format!(
            "{}: effects and their share of the variation; * is significant at {confidence} %\n\n{table}",
            example.response
        )
    }
}
