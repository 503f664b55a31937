//! The analysis of a two-level factorial design: effects, their intervals, and the variation that
//! each explains (§4 of Ferscha's diagnosis paper).

mod levels;
mod table;

use std::fmt;

use schemars::JsonSchema;
use serde::Serialize;

pub use self::table::{anova, columns};
use super::statistics::{Student, mean, p_value, squares_around};
use super::text::{TextTable, number, percent};

/// A design has two to the power of this many cells.
pub(super) const MAX_FACTORS: usize = 12;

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

/// A factor's name and its two levels.
#[derive(Clone, Debug, Serialize, JsonSchema)]
#[non_exhaustive]
pub struct Levels {
    /// The factor.
    pub name: String,
    /// The level coded −1.
    pub low: String,
    /// The level coded +1.
    pub high: String,
}

/// A main effect or an interaction.
#[derive(Clone, Debug, Serialize, JsonSchema)]
#[non_exhaustive]
pub struct Effect {
    /// The names of its factors, joined by colons.
    pub term: String,
    /// The coefficient of the ±1 coding: half the change from the low level to the high one.
    pub effect: f64,
    /// The lower end of its confidence interval, if there are replications.
    pub low: Option<f64>,
    /// The upper end.
    pub high: Option<f64>,
    /// The fraction of the total variation that it explains.
    pub variation: f64,
    /// Whether the interval leaves out zero.
    pub significant: bool,
    /// The chance of so large an effect if there were none.
    pub p_value: Option<f64>,
}

impl Anova {
    /// Fits the full model. Bit i of a cell's index is set where factor i is high. The error
    /// says which cells are missing.
    pub(super) fn fit(
        response: &str,
        factors: Vec<Levels>,
        cells: &[Vec<f64>],
        confidence: f64,
    ) -> Result<Self, String> {
        let means: Option<Vec<f64>> = cells.iter().map(|cell| mean(cell)).collect();
        let means = means.ok_or_else(|| missing_cells(&factors, cells))?;
        let all = cells.concat();
        let total = squares_around(mean(&all).unwrap_or_default(), &all);
        if !total.is_finite() {
            return Err(format!(
                "the values of {response} are too large to square; give them a larger unit"
            ));
        }
        let share = |squares: f64| if total > 0.0 { squares / total } else { 0.0 };
        let error: f64 =
            cells.iter().zip(&means).map(|(cell, &mean)| squares_around(mean, cell)).sum();
        let freedom = all.len() - cells.len();
        // An effect's variance over that of one observation: 1/n if all cells have the same size.
        let leverage = cells.iter().map(|cell| 1.0 / cell.len() as f64).sum::<f64>()
            / cells.len().pow(2) as f64;
        let deviation = (freedom > 0).then(|| (error / freedom as f64 * leverage).sqrt());
        let mut student = Student::new(confidence).map_err(|error| error.to_string())?;
        let margin = deviation.map(|deviation| deviation * student.critical(freedom));
        let coefficients = contrasts(means);
        let effects = terms(factors.len()).into_iter().map(|members| {
            let effect = coefficients[members.iter().map(|factor| 1 << factor).sum::<usize>()];
            let names: Vec<&str> =
                members.iter().map(|&factor| factors[factor].name.as_str()).collect();
            Effect {
                term: names.join(":"),
                effect,
                low: margin.map(|margin| effect - margin),
                high: margin.map(|margin| effect + margin),
                variation: share(effect * effect / leverage),
                significant: margin.is_some_and(|margin| effect.abs() > margin),
                p_value: deviation.map(|deviation| {
                    if effect == 0.0 { 1.0 } else { p_value(effect / deviation, freedom) }
                }),
            }
        });
        Ok(Self {
            response: response.to_owned(),
            confidence,
            observations: all.len(),
            intercept: coefficients[0],
            error_variation: share(error),
            effects: effects.collect(),
            notes: caveats(cells, total),
            factors,
        })
    }

    /// The effect of a term such as `A` or `A:B`.
    pub fn effect(&self, term: &str) -> Option<&Effect> {
        self.effects.iter().find(|effect| effect.term == term)
    }
}

/// Yates's algorithm: the coefficient of each set of factors, indexed as the cells are.
fn contrasts(mut values: Vec<f64>) -> Vec<f64> {
    let cells = values.len();
    for bit in (0..cells.ilog2()).map(|factor| 1 << factor) {
        for cell in (0..cells).filter(|cell| cell & bit == 0) {
            let (low, high) = (values[cell], values[cell | bit]);
            (values[cell], values[cell | bit]) = (f64::midpoint(low, high), (high - low) / 2.0);
        }
    }
    // What rounding leaves of a true zero would count as significant where there is no noise.
    let noise =
        16.0 * f64::EPSILON * values.iter().fold(0.0, |largest, value| value.abs().max(largest));
    values.into_iter().map(|value| if value.abs() <= noise { 0.0 } else { value }).collect()
}

fn terms(factors: usize) -> Vec<Vec<usize>> {
    let members = |set: usize| (0..factors).filter(|factor| set >> factor & 1 == 1).collect();
    let mut terms: Vec<Vec<usize>> = (1..1 << factors).map(members).collect();
    terms.sort_by(|a, b| (a.len(), a).cmp(&(b.len(), b)));
    terms
}

fn missing_cells(factors: &[Levels], cells: &[Vec<f64>]) -> String {
    const NAMED: usize = 16;
    let describe = |cell: usize| {
        let level = |(bit, factor): (usize, &Levels)| {
            format!(
                "{}={}",
                factor.name,
                if cell >> bit & 1 == 1 { &factor.high } else { &factor.low }
            )
        };
        format!("({})", factors.iter().enumerate().map(level).collect::<Vec<_>>().join(", "))
    };
    let missing: Vec<usize> = (0..cells.len()).filter(|&cell| cells[cell].is_empty()).collect();
    let named: Vec<String> = missing.iter().copied().take(NAMED).map(describe).collect();
    let more = if missing.len() > NAMED {
        format!(" and {} more", missing.len() - NAMED)
    } else {
        String::new()
    };
    format!(
        "the design lacks {} of its {} cells: {}{more}",
        missing.len(),
        cells.len(),
        named.join(", ")
    )
}

fn caveats(cells: &[Vec<f64>], total: f64) -> Vec<String> {
    let sizes = || cells.iter().map(Vec::len);
    let (fewest, most) = (sizes().min().unwrap_or(0), sizes().max().unwrap_or(0));
    let unequal = format!(
        "Cells have from {fewest} to {most} observations. Each cell counts equally, and the variations need not add up to 1."
    );
    let notes = [
        (
            most == 1,
            "With one observation in each cell there is no estimate of error, so significance cannot be judged.",
        ),
        (fewest < most, &unequal),
        (total == 0.0, "The response is the same in every observation."),
    ];
    notes.into_iter().filter(|(applies, _)| *applies).map(|(_, note)| note.to_owned()).collect()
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
        for factor in self.factors.iter().filter(|factor| factor.low != "-1" || factor.high != "1")
        {
            writeln!(f, "{}: -1 is {}, +1 is {}", factor.name, factor.low, factor.high)?;
        }
        let interval = format!("{} % interval", number(100.0 * self.confidence));
        let mut table =
            TextTable::new(1, ["term", "effect", &interval, "variation", "significant"]);
        for effect in &self.effects {
            let interval = effect
                .low
                .zip(effect.high)
                .map(|(low, high)| format!("{} to {}", number(low), number(high)));
            let significant =
                effect.p_value.map_or("-", |_| if effect.significant { "yes" } else { "no" });
            table.push([
                &effect.term,
                &number(effect.effect),
                interval.as_deref().unwrap_or("-"),
                &percent(effect.variation),
                significant,
            ]);
        }
        table.push(["(error)", "", "", &percent(self.error_variation)]);
        write!(f, "\n{table}")
    }
}
