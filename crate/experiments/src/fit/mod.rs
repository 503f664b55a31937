//! Distributions for measured values, by maximum likelihood, ranked by Schwarz's criterion.

mod families;
mod sample;

use std::fmt;

use formats::table::TableSource;
use formats::{listed, quoted};
use model::{Error, Result, rounded};
use schemars::JsonSchema;
use serde::Serialize;
use table::{Column, Format, Table, text};

use self::families::{FAMILIES, Family, Moments};
use self::sample::Sample;
use super::chart::{Chart, Line};

const LEAST_VALUES: usize = 5;
const MOST_BINS: f64 = 30.0;

/// The distributions that could have given a column of values.
#[derive(Clone, Debug, Serialize, JsonSchema)]
#[non_exhaustive]
pub struct Fits {
    /// The column's name.
    pub column: String,
    /// How many values it has.
    pub count: usize,
    /// Their mean.
    pub mean: f64,
    /// Their sample standard deviation.
    pub deviation: f64,
    /// The edges of the bins of their histogram, which may leave out a long tail.
    pub edges: Vec<f64>,
    /// The values in each bin.
    pub counts: Vec<usize>,
    /// The best first.
    pub fits: Vec<Fit>,
    /// Warnings in plain words.
    pub notes: Vec<String>,
}

/// One distribution, fitted.
#[derive(Clone, Debug, Serialize, JsonSchema)]
#[non_exhaustive]
pub struct Fit {
    /// The name of its draw.
    pub name: &'static str,
    /// The draw's arguments.
    pub arguments: Vec<f64>,
    /// The draw as a script has it.
    pub line: String,
    /// Schwarz's criterion, less that of the best. Up to about 6 is as good.
    pub excess: f64,
    /// The largest gap between its distribution function and that of the values.
    pub distance: f64,
    /// The chance of so poor a fit if it were the true one, by Pearson's test.
    pub p_value: Option<f64>,
    /// The values that it expects in each bin.
    pub expected: Vec<f64>,
}

/// Fits each distribution that suits the numbers in a column. A table with only one column of
/// numbers needs no name for it.
pub fn fit(source: &TableSource, column: Option<&str>) -> Result<Fits> {
    let table = source.read(column.as_slice())?;
    let column = match column {
        Some(name) => name.to_owned(),
        None => {
            let mut names = table.names();
            names.retain(|name| {
                table.numbers_or_gaps(name, true).map_or_else(|it| it.is_question(), |_| true)
            });
            match &names[..] {
                [only] if only.parse::<f64>().is_ok() => {
                    return Err(Error::input(
                        "the table needs a header, with the name of its column",
                    ));
                }
                [only] => only.clone(),
                [] => {
                    return Err(Error::at(
                        "column",
                        format!(
                            "none has only numbers; name one of {}",
                            listed(table.names().iter().map(String::as_str))
                        ),
                    ));
                }
                _ => {
                    return Err(Error::at(
                        "column",
                        format!(
                            "is needed, and may be {}",
                            listed(names.iter().map(String::as_str))
                        ),
                    ));
                }
            }
        }
    };
    let (cells, mut notes) = (table.numbers_or_gaps(&column, true)?, table.notes());
    let values: Vec<f64> = cells.iter().flatten().copied().collect();
    if values.len() < cells.len() {
        notes.push(format!(
            "{} of {} rows have no value, and were left out.",
            cells.len() - values.len(),
            cells.len()
        ));
    }
    let refuse = |problem: &str| Error::input(format!("the column {} {problem}", quoted(&column)));
    if values.len() < LEAST_VALUES {
        return Err(refuse(&format!(
            "has {} values, and a fit needs at least {LEAST_VALUES}",
            values.len()
        )));
    } else if values.iter().any(|value| value.abs() > 1e100) {
        return Err(refuse("has a value beyond 1e100"));
    }
    let sample = Sample::new(values)
        .ok_or_else(|| refuse("has one value throughout, so use that in place of a draw"))?;
    let (moments, sorted) = (sample.moments(), &sample.sorted);
    let edges = edges(sorted, &moments);
    let below: Vec<_> =
        edges.iter().map(|&edge| sorted.partition_point(|&value| value < edge)).collect();
    let suited = FAMILIES.iter().filter(|family| (family.suits)(&moments));
    let mut fits: Vec<_> =
        suited.filter_map(|family| fitted(family, &sample, &moments, &edges)).collect();
    fits.sort_by(|a, b| a.excess.total_cmp(&b.excess));
    let least = fits.first().map_or(0.0, |best| best.excess);
    fits.iter_mut().for_each(|fit| fit.excess -= least);
    if fits.first().is_none_or(|best| best.p_value.is_some_and(|p| p < 0.01)) {
        notes.push("Even the best fit is rejected by its test. Draw the values themselves: put them in a table, and use `lp.empirical(values)`.".to_owned());
    }
    let counts = below.windows(2).map(|pair| pair[1] - pair[0]).collect();
    Ok(Fits {
        column,
        count: sorted.len(),
        mean: moments.mean,
        deviation: moments.deviation,
        edges,
        counts,
        fits,
        notes,
    })
}

/// Round ones. Whole numbers lie in the middle of their bins.
fn edges(sorted: &[f64], moments: &Moments) -> Vec<f64> {
    let bulk = sorted[sorted.len() * 99 / 100] - moments.min;
    let range =
        (moments.max - moments.min).min(if bulk > 0.0 { 1.5 * bulk } else { f64::INFINITY });
    let least = range / (sorted.len() as f64).sqrt().clamp(5.0, MOST_BINS);
    let power = libm::pow(10.0, libm::floor(libm::log10(least)));
    let width = [1.0, 2.0, 5.0, 10.0]
        .map(|it| it * power)
        .into_iter()
        .find(|&it| it >= least)
        .unwrap_or(least);
    let (width, shift) = if moments.are_whole { (width.max(1.0), 0.5) } else { (width, 0.0) };
    let first = libm::floor(moments.min / width);
    let bins = libm::floor((moments.min + range) / width) - first + 1.0;
    (0..=bins as u32).map(|bin| rounded((first + f64::from(bin)) * width - shift, 12)).collect()
}

fn fitted(family: &Family, sample: &Sample, moments: &Moments, edges: &[f64]) -> Option<Fit> {
    let likelihood = |steps: [f64; 3]| {
        let arguments = (family.arguments)(moments, steps);
        let is_sound = arguments.iter().all(|it| it.is_finite());
        if is_sound {
            sample.log_likelihood(|x| (family.cdf)(&arguments, x))
        } else {
            f64::NEG_INFINITY
        }
    };
    let (steps, likelihood) = climb(likelihood);
    // Four digits of the spread, however far from 0 the values lie.
    let digits = 4 + libm::log10(moments.mean.abs() / moments.deviation).clamp(0.0, 10.0) as usize;
    let mut arguments: Vec<_> =
        (family.arguments)(moments, steps).iter().map(|&it| rounded(it, digits)).collect();
    if moments.min >= 0.0 && matches!(family.name, "between" | "triangular") {
        arguments[0] = arguments[0].max(0.0);
    }
    let (cdf, count) = (|x| (family.cdf)(&arguments, x), sample.sorted.len() as f64);
    let listed: Vec<_> = arguments.iter().map(f64::to_string).collect();
    let mut line = format!("lp.{}({})", family.name, listed.join(", "));
    if moments.min >= 0.0 && cdf(-f64::MIN_POSITIVE) > 1e-12 {
        line = format!("Math.max(0, {line})");
    }
    likelihood.is_finite().then(|| Fit {
        name: family.name,
        line,
        excess: arguments.len() as f64 * libm::log(count) - 2.0 * likelihood,
        distance: sample.distance(cdf),
        p_value: sample.p_value(cdf, arguments.len()),
        expected: edges.windows(2).map(|bin| count * (cdf(bin[1]) - cdf(bin[0]))).collect(),
        arguments: arguments.clone(),
    })
}

/// A compass search for the greatest height, from the origin.
fn climb(height: impl Fn([f64; 3]) -> f64) -> ([f64; 3], f64) {
    let (mut at, mut best, mut stride) = ([0.0; 3], height([0.0; 3]), 0.25);
    for _ in 0..200 {
        let before = best;
        for (axis, sign) in (0..3).flat_map(|axis| [(axis, 1.0), (axis, -1.0)]) {
            let mut next = at;
            next[axis] += sign * stride;
            if let Some(higher) = Some(height(next)).filter(|&it| it > best) {
                (at, best) = (next, higher);
            }
        }
        stride /= if best > before { 1.0 } else { 2.0 };
        if stride < 2e-5 {
            break;
        }
    }
    (at, best)
}

impl Fits {
    /// A row for each fit.
    #[doc(hidden)]
    pub fn table(&self) -> Table {
        let verdict = |fit: &Fit| match fit.p_value {
            Some(p) if p < 0.01 => Some("rejected"),
            _ if fit.excess == 0.0 => Some("best"),
            _ => (fit.excess < 6.0).then_some("about as good"),
        };
        let (mean, deviation) = (text::number(self.mean), text::number(self.deviation));
        Table::new("fits", "Fits")
            .explained(&format!(
                "For {}, with mean {mean} and deviation {deviation}. The distance is the largest gap \
                 between the distribution functions. A p below 0.01 rejects a fit.",
                text::counted(self.count as u64, "value")
            ))
            .with(Column::new("line", self.fits.iter().map(|fit| fit.line.as_str())).labelled("Line to paste"))
            .with(Column::new("distance", self.fits.iter().map(|fit| fit.distance)).formatted(Format::Share))
            .with(Column::new("p", self.fits.iter().map(|fit| fit.p_value)).labelled("p"))
            .with(Column::new("remark", self.fits.iter().map(verdict)).formatted(Format::Remark))
    }

    /// Each fit over the histogram.
    #[doc(hidden)]
    pub fn charts(&self) -> Vec<Chart> {
        let heights = self.counts.iter().flat_map(|&count| [count as f64; 2]);
        let outline = Line {
            label: "Measured".into(),
            x: self.edges.iter().flat_map(|&edge| [edge; 2]).collect(),
            y: [0.0].into_iter().chain(heights).chain([0.0]).collect(),
            ..Line::default()
        };
        let chart = |fit: &Fit| {
            let x = self.edges.windows(2).map(|bin| (bin[0] + bin[1]) / 2.0).collect();
            let curve =
                Line { label: "Expected".into(), x, y: fit.expected.clone(), ..Line::default() };
            let (title, lines) = (fit.line.clone(), vec![outline.clone(), curve]);
            Chart { title, x: self.column.clone(), y: "Values".into(), lines, ..Chart::default() }
        };
        self.fits.iter().map(chart).collect()
    }
}

impl fmt::Display for Fits {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let most = self.counts.iter().copied().max().unwrap_or(1) as f64;
        let shape = |fit: &Fit| text::bars(fit.expected.iter().map(|it| it.round()), most);
        let table = self.table().with(Column::new("shape", self.fits.iter().map(shape)));
        let [from, to] = [self.edges[0], self.edges[self.edges.len() - 1]];
        let measured = text::bars(self.counts.iter().map(|&count| count as f64), most);
        writeln!(f, "{}, from {from} to {to}: {measured}\n\n{table}", quoted(&self.column))?;
        writeln!(f, "{}", text::wrapped(table.help.as_deref().unwrap_or_default(), ""))
    }
}
