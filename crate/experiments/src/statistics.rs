//! Means, confidence intervals and Student's t.

use model::{Error, Result};
use schemars::JsonSchema;
use serde::Serialize;
use statrs::function::beta::beta_reg;
use table::{Cell, text};

pub(super) fn default_confidence() -> f64 {
    0.95
}

/// A mean over replications, with its confidence interval if there are two or more.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, JsonSchema)]
pub struct Estimate {
    /// The mean.
    pub mean: f64,
    /// The lower end of the interval.
    pub low: Option<f64>,
    /// Its upper end.
    pub high: Option<f64>,
    /// The runs that it comes from. One without samples of a statistic has no mean of them.
    pub runs: usize,
}

impl Estimate {
    /// `None` if there are no values.
    pub fn of(values: &[f64], student: &mut Student) -> Option<Self> {
        let (count, mean) = (values.len(), mean(values)?);
        let margin = (count > 1).then(|| {
            let variance = squares_around(mean, values) / (count - 1) as f64;
            student.critical(count - 1) * (variance / count as f64).sqrt()
        });
        Some(Self {
            mean,
            runs: count,
            low: margin.map(|margin| mean - margin),
            high: margin.map(|margin| mean + margin),
        })
    }

    /// An end of the interval, with the digits that tell it from the other.
    pub(super) fn bound(&self, end: Option<f64>) -> Option<Cell> {
        let margin = self.high? - self.mean;
        let digits = libm::log10(self.mean.abs() / margin) + 2.0;
        let digits = if digits < 10.0 { (digits as usize).max(3) } else { 3 };
        end.map(|end| Cell::worded(end, text::significant(end, digits)))
    }
}

/// Summed as distances from the first value, so that equal values give exactly that value.
pub fn mean(values: &[f64]) -> Option<f64> {
    let first = values.first()?;
    Some(first + values.iter().map(|value| value - first).sum::<f64>() / values.len() as f64)
}

pub(super) fn median(mut values: Vec<f64>) -> Option<f64> {
    values.sort_by(f64::total_cmp);
    let upper = values.get(values.len() / 2)?;
    Some((values[(values.len() - 1) / 2] + upper) / 2.0)
}

pub fn squares_around(centre: f64, values: &[f64]) -> f64 {
    values.iter().map(|value| (value - centre) * (value - centre)).sum()
}

/// Student's t at one level of confidence. It remembers its last answer, which is asked for often.
pub struct Student {
    confidence: f64,
    last: Option<(usize, f64)>,
}

impl Student {
    pub fn new(confidence: f64) -> Result<Self> {
        if !(confidence > 0.0 && confidence < 1.0) {
            return Err(Error::at(
                "confidence",
                format!("must lie between 0 and 1, such as 0.95, but is {confidence}"),
            ));
        }
        Ok(Self { confidence, last: None })
    }

    /// The half-width of the interval, in standard errors.
    pub(super) fn critical(&mut self, freedom: usize) -> f64 {
        if let Some((_, known)) = self.last.filter(|last| last.0 == freedom) {
            return known;
        }
        // Bisection on the inverse tangent reaches any t, however heavy the tails.
        let (mut low, mut high) = (0.0, std::f64::consts::FRAC_PI_2);
        for _ in 0..52 {
            let middle = (low + high) / 2.0;
            *if p_value(libm::tan(middle), freedom) > 1.0 - self.confidence {
                &mut low
            } else {
                &mut high
            } = middle;
        }
        // The last digits would differ with the platform's own logarithm.
        self.last.insert((freedom, model::rounded(libm::tan(low), 10))).1
    }
}

/// The chance of a t at least this far from 0, on either side.
fn p_value(t: f64, freedom: usize) -> f64 {
    f_p_value(t * t, 1, freedom)
}

/// The chance of so large a ratio of mean squares, with these degrees of freedom above and below.
pub(super) fn f_p_value(f: f64, above: usize, below: usize) -> f64 {
    let (above, below) = (above as f64, below as f64);
    beta_reg(below / 2.0, above / 2.0, below / (below + above * f))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn critical_values_match_the_printed_tables() {
        for (confidence, freedom, t) in
            [(0.95, 1, 12.7062), (0.95, 4, 2.7764), (0.99, 29, 2.7564), (0.9, 1_000_000, 1.6449)]
        {
            let found = Student::new(confidence).unwrap().critical(freedom);
            assert!((found - t).abs() < 1e-4, "{found} for {freedom}");
        }
    }

    #[test]
    fn an_interval_needs_two_values() {
        let student = &mut Student::new(0.95).unwrap();
        assert_eq!(Estimate::of(&[], student), None);
        assert_eq!(Estimate::of(&[3.0], student).unwrap().low, None);
        assert_eq!(Estimate::of(&[0.1; 3], student).unwrap().low, Some(0.1));
        let found = Estimate::of(&[1.0, 2.0, 3.0, 4.0, 5.0], student).unwrap();
        assert!((found.high.unwrap() - 4.9632).abs() < 1e-4 && found.mean == 3.0);
    }
}
