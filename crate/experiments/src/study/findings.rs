//! What a study found, and its tables.

use std::collections::BTreeMap;
use std::fmt;

use schemars::JsonSchema;
use serde::Serialize;
use serde_json::Value;

use crate::anova::Anova;
use crate::measurement;
use crate::statistics::Estimate;
use crate::text::{TextTable, number, percent, plain};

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
    fn side_by_side(&self, groups: &[StudyGroup], example: &Anova) -> String {
        let setting =
            |group: &StudyGroup| group.values.iter().map(plain).collect::<Vec<_>>().join(", ");
        let mut table = TextTable::new(
            1,
            [self.parameters.join(", ")].into_iter().chain(groups.iter().map(setting)),
        );
        let mut row = |name: &str, figure: &dyn Fn(&Anova) -> String| {
            let figures = groups
                .iter()
                .map(|group| group.anova.get(&example.response).map_or("-".to_owned(), figure));
            table.push([name.to_owned()].into_iter().chain(figures));
        };
        row("(mean)", &|anova| format!("{} {:>7}", number(anova.intercept), ""));
        for (index, term) in example.effects.iter().enumerate() {
            row(&term.term, &|anova| {
                let effect = &anova.effects[index];
                format!(
                    "{}{}{:>7}",
                    number(effect.effect),
                    if effect.significant { '*' } else { ' ' },
                    percent(effect.variation)
                )
            });
        }
        row("(error)", &|anova| percent(anova.error_variation));
        let confidence = number(100.0 * example.confidence);
        format!(
            "{}: effects and their share of the variation; * is significant at {confidence} %\n\n{table}",
            example.response
        )
    }
}
