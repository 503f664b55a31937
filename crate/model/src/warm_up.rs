//! The start of a run, which its statistics leave out, and whether they ever settle.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// The equal parts of a run, by whose means its warm-up is found.
pub const BATCHES: usize = 20;

/// The logical time before which statistics count nothing.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[schemars(inline)]
#[non_exhaustive]
pub enum WarmUp {
    /// Found from the run itself, within its first half.
    Auto,
    /// This time.
    #[serde(untagged)]
    Until(#[schemars(range(min = 0))] f64),
}

impl Default for WarmUp {
    fn default() -> Self {
        Self::Until(0.0)
    }
}

/// The times after 0 at which a warm-up may end: the first multiples of `step`.
#[derive(Clone, Copy, Debug, Default)]
pub struct Cuts {
    step: f64,
    count: u8,
}

impl Cuts {
    pub fn new(warm_up: WarmUp, end_time: f64) -> Self {
        let (step, count) = match warm_up {
            WarmUp::Auto => (end_time / BATCHES as f64, BATCHES as u8 - 1),
            WarmUp::Until(time) => (time, 1),
        };
        Self { step, count: if step > 0.0 && step.is_finite() { count } else { 0 } }
    }

    pub fn times(self) -> impl Iterator<Item = f64> {
        (1..=self.count).map(move |multiple| f64::from(multiple) * self.step)
    }
}

/// The part of a finished run that its means are over.
#[derive(Clone, Debug)]
pub struct Period {
    /// A model that finds its own warm-up puts that here.
    pub warm_up: WarmUp,
    /// The times before `end` at which every LP's totals are known.
    pub cuts: Vec<f64>,
    pub end: f64,
}

fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

/// The squared standard error of the mean of batches, which MSER (White, 1997) minimises.
pub fn marginal_error(means: &[f64]) -> f64 {
    let (centre, count) = (mean(means), means.len() as f64);
    // Rounding alone must not seem a reason to cut.
    let floor = 1e-18 * centre * centre;
    (means.iter().map(|it| (it - centre) * (it - centre)).sum::<f64>() / count + floor) / count
}

/// The first of the `errors` that is about as small as any, since a later one discards more.
pub fn first_of_the_least(errors: &[f64]) -> usize {
    let least = errors.iter().copied().fold(f64::INFINITY, f64::min);
    errors.iter().position(|&error| error <= 1.25 * least).unwrap_or(0)
}

/// The slope of the line through evenly spaced values, and how many standard errors that is.
fn trend(values: &[f64]) -> (f64, f64) {
    let (centre, count) = (mean(values), values.len() as f64);
    let points =
        || (0..).zip(values).map(|(x, y)| (f64::from(x) - (count - 1.0) / 2.0, y - centre));
    let spread = count * (count * count - 1.0) / 12.0;
    let slope = points().map(|(x, y)| x * y).sum::<f64>() / spread;
    let residual: f64 = points().map(|(x, y)| (y - slope * x) * (y - slope * x)).sum();
    (slope, slope.abs() / libm::sqrt(residual / (count - 2.0) / spread))
}

/// Whether the means of a run's batches still rise or fall in its later half. Of independent ones
/// it says so about once in 2,000 times.
pub fn is_drifting(means: &[f64]) -> bool {
    let later = &means[means.len() / 2..];
    if later.len() < 5 {
        return false;
    }
    let ((overall, overall_errors), (slope, errors)) = (trend(means), trend(later));
    let matters = slope.abs() * later.len() as f64 > 0.02 * mean(later).abs() + 1e-12;
    matters && (errors > 6.0 || overall_errors > 5.0 && slope / overall > 0.25)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Random;

    #[test]
    fn growth_is_a_drift_and_neither_noise_nor_a_start_up_is() {
        let random = &mut Random::new(1, 0);
        let mut drifts = |course: fn(f64) -> f64| {
            let mut once = |_: &u32| {
                let means: Vec<_> =
                    (0..20).map(|at| random.normal(course(at.into()), 1.0)).collect();
                is_drifting(&means)
            };
            (0..2000).filter(&mut once).count()
        };
        assert!(drifts(|_| 10.0) <= 4);
        assert!(drifts(|at| 30.0 * (1.0 - libm::exp(-at / 2.0))) <= 20);
        assert!(drifts(|at| at) >= 1990);
        assert!(!is_drifting(&[3.0; 20]) && !is_drifting(&[0.0; 20]));
    }
}
