//! What an analysis of variance finds.

use std::fmt;

use schemars::JsonSchema;
use serde::Serialize;
use table::text::{number, significant, wrapped};
use table::{Cell, Column, Format, Table};

/// Which factors decide one response.
#[derive(Clone, Debug, Serialize, JsonSchema)]
#[non_exhaustive]
pub struct Anova {
    /// What was measured.
    pub response: String,
    /// The level of confidence of the intervals.
    pub confidence: f64,
    /// The number of observations.
    pub observations: usize,
    /// The factors, and which of their levels is coded −1 and which +1.
    pub factors: Vec<Levels>,
    /// The mean of the cells' means.
    pub intercept: f64,
    /// The fraction of the variation that lies between replications.
    pub error_variation: f64,
    /// The main effects, and then the interactions by their order.
    pub effects: Vec<Effect>,
    /// Warnings in plain words.
    pub notes: Vec<String>,
}

/// A factor's name and its levels.
#[derive(Clone, Debug, Serialize, JsonSchema)]
#[non_exhaustive]
pub struct Levels {
    /// The factor.
    pub name: String,
    /// The level coded −1, or the first of more than two.
    pub low: String,
    /// The level coded +1, or the last.
    pub high: String,
    /// All levels, in order.
    pub levels: Vec<String>,
    /// The mean of the cells' means at each level.
    pub means: Vec<f64>,
}

/// A main effect or an interaction.
#[derive(Clone, Debug, Serialize, JsonSchema)]
#[non_exhaustive]
pub struct Effect {
    /// The names of its factors, joined by colons.
    pub term: String,
    /// The coefficient of the ±1 coding: half the change from the low level to the high one.
    /// With more levels, half the range of the term's deviations from the mean.
    pub effect: f64,
    /// The lower end of its confidence interval, if there are replications and two levels.
    pub low: Option<f64>,
    /// The upper end.
    pub high: Option<f64>,
    /// The fraction of the total variation that it explains.
    pub variation: f64,
    /// Whether the interval leaves out zero or, with more levels, the F test says so.
    pub significant: bool,
    /// The chance of so large an effect if there were none.
    pub p_value: Option<f64>,
    /// Its mean square over that of the error, if there is any error.
    pub f_value: Option<f64>,
    /// Its degrees of freedom.
    pub freedom: usize,
}

impl Levels {
    /// `levels` are at least two, from the lowest.
    #[doc(hidden)]
    pub fn new(name: String, levels: Vec<String>) -> Self {
        let (low, high) = (levels[0].clone(), levels[levels.len() - 1].clone());
        Self { name, low, high, levels, means: Vec::new() }
    }
}

impl Anova {
    /// The effect of a term such as `A` or `A:B`.
    pub fn effect(&self, term: &str) -> Option<&Effect> {
        self.effects.iter().find(|effect| effect.term == term)
    }

    /// A row for each term, and one for the error.
    pub fn table(&self) -> Table {
        let column = |key: &str, cell: fn(&Effect) -> Cell, of_error: Cell| {
            Column::new(key, self.effects.iter().map(cell).chain([of_error]))
        };
        let of_terms = |key, cell| column(key, cell, Cell::Empty);
        let verdict =
            |it: &Effect| it.p_value.map(|_| if it.significant { "yes" } else { "no" }).into();
        let has_many_levels = self.effects.iter().any(|effect| effect.freedom > 1);
        let help = format!(
            "An effect is half the change from a factor's first level to its second{}. Low and High \
             are the ends of its {} % confidence interval.",
            if has_many_levels {
                " or, with more levels, half the range of their means"
            } else {
                ""
            },
            significant(100.0 * self.confidence, 6),
        );
        let variation = column("variation", |it| it.variation.into(), self.error_variation.into());
        Table::new("effects", "Effects")
            .explained(&help)
            .ranked_by("variation")
            .with(column("term", |it| it.term.as_str().into(), "(error)".into()))
            .with(of_terms("effect", |it| it.effect.into()))
            .with(of_terms("low", |it| it.low.into()))
            .with(of_terms("high", |it| it.high.into()))
            .with(variation.formatted(Format::Share))
            .with(of_terms("f_value", |it| it.f_value.into()).labelled("F"))
            .with(of_terms("p_value", |it| it.p_value.into()).labelled("p"))
            .with(of_terms("significant", verdict))
    }
}

/// A table of all effects.
impl fmt::Display for Anova {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(
            f,
            "{}: mean {} over {} observations",
            self.response,
            number(self.intercept),
            self.observations
        )?;
        for factor in self
            .factors
            .iter()
            .filter(|factor| factor.low != "-1" || factor.high != "1" || factor.levels.len() > 2)
        {
            let means = factor
                .levels
                .iter()
                .zip(&factor.means)
                .map(|(level, &mean)| format!("{} at {level}", number(mean)));
            match factor.levels.len() {
                2 => writeln!(f, "{}: -1 is {}, +1 is {}", factor.name, factor.low, factor.high)?,
                _ => writeln!(f, "{}: mean {}", factor.name, means.collect::<Vec<_>>().join(", "))?,
            }
        }
        let table = self.table();
        writeln!(f, "\n{table}\n{}", wrapped(table.help.as_deref().unwrap_or_default(), ""))
    }
}
