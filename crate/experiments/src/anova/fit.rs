//! Fits the full model to the cells of a design.

use super::findings::{Anova, Effect, Levels};
use super::many_levels;
use crate::statistics::{Student, f_p_value, mean, squares_around};

/// A design has two to the power of this many cells.
pub(crate) const MAX_FACTORS: usize = 12;

impl Anova {
    /// Fits the full model. The first factor changes fastest in the order of the cells. The error
    /// says which cells are missing.
    #[doc(hidden)]
    pub fn fit(
        response: &str,
        mut factors: Vec<Levels>,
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
        let sizes: Vec<usize> = factors.iter().map(|factor| factor.levels.len()).collect();
        // Without replications, the interaction of all factors stands in for the error, unless it
        // has only one degree of freedom.
        let highest: usize = sizes.iter().map(|size| size - 1).product();
        let is_pooled = freedom == 0 && sizes.len() > 1 && highest > 1;
        let (residual, freedom) = match is_pooled {
            true => (
                many_levels::term(&sizes, &Vec::from_iter(0..sizes.len()), &means, cells).1,
                highest,
            ),
            false => (error, freedom),
        };
        let variance = (freedom > 0).then(|| residual / freedom as f64);
        let mut student = Student::new(confidence).map_err(|error| error.to_string())?;
        let margin =
            variance.map(|variance| (variance * leverage).sqrt() * student.critical(freedom));
        let coefficients = sizes.iter().all(|&size| size == 2).then(|| contrasts(means.clone()));
        let intercept =
            coefficients.as_ref().map_or_else(|| mean(&means).unwrap_or_default(), |all| all[0]);
        let effects = terms(factors.len()).into_iter().map(|members| {
            let (effect, squares) = match &coefficients {
                Some(all) => {
                    let effect = all[members.iter().map(|factor| 1 << factor).sum::<usize>()];
                    (effect, effect * effect / leverage)
                }
                None => many_levels::term(&sizes, &members, &means, cells),
            };
            let own: usize = members.iter().map(|&factor| sizes[factor] - 1).product();
            let f_value = variance
                .filter(|_| !is_pooled || members.len() < sizes.len())
                .map(|variance| if squares == 0.0 { 0.0 } else { squares / own as f64 / variance });
            let p_value = f_value.map(|f_value| f_p_value(f_value, own, freedom));
            let margin = margin.filter(|_| own == 1);
            let names: Vec<&str> =
                members.iter().map(|&factor| factors[factor].name.as_str()).collect();
            Effect {
                term: names.join(":"),
                effect,
                low: margin.map(|margin| effect - margin),
                high: margin.map(|margin| effect + margin),
                variation: share(squares),
                significant: margin
                    .map_or(p_value.is_some_and(|p| p < 1.0 - confidence), |margin| {
                        effect.abs() > margin
                    }),
                p_value,
                f_value: f_value.filter(|f_value| f_value.is_finite()),
                freedom: own,
            }
        });
        let effects = effects.collect();
        for (index, factor) in factors.iter_mut().enumerate() {
            let at = |level| {
                means
                    .iter()
                    .enumerate()
                    .filter(|(cell, _)| many_levels::level_in(*cell, &sizes, index) == level)
                    .map(|(_, mean)| mean)
                    .sum::<f64>()
            };
            factor.means = (0..sizes[index])
                .map(|level| at(level) / (means.len() / sizes[index]) as f64)
                .collect();
        }
        Ok(Self {
            response: response.to_owned(),
            confidence,
            observations: all.len(),
            intercept,
            error_variation: share(error),
            effects,
            notes: caveats(cells, total, is_pooled),
            factors,
        })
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
    let sizes: Vec<usize> = factors.iter().map(|factor| factor.levels.len()).collect();
    let describe = |cell: usize| {
        let level = |(index, factor): (usize, &Levels)| {
            format!("{}={}", factor.name, factor.levels[many_levels::level_in(cell, &sizes, index)])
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

fn caveats(cells: &[Vec<f64>], total: f64, is_pooled: bool) -> Vec<String> {
    let sizes = || cells.iter().map(Vec::len);
    let (fewest, most) = (sizes().min().unwrap_or(0), sizes().max().unwrap_or(0));
    let unequal = format!(
        "Cells have from {fewest} to {most} observations. Each cell counts equally, and the variations need not add up to 1."
    );
    let notes = [
        (
            is_pooled,
            "With one observation in each cell, the other terms are tested against the interaction of all factors.",
        ),
        (
            most == 1 && !is_pooled,
            "With one observation in each cell there is no estimate of error, so significance cannot be judged.",
        ),
        (fewest < most, &unequal),
        (total == 0.0, "The response is the same in every observation."),
    ];
    notes.into_iter().filter(|(applies, _)| *applies).map(|(_, note)| note.to_owned()).collect()
}
