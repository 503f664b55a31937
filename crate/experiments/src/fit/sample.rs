//! Measured values in narrow classes, and how well a distribution explains their counts.
//!
//! The likelihood of classes, unlike that of a density, can be set beside that of a count's
//! distribution, and it suits times that were rounded, even to 0.

use libm::log;
use statrs::function::gamma::checked_gamma_ur;

use super::families::Moments;
use crate::statistics::{mean, squares_around};

/// Beyond so many distinct values, only the tails have a class for each.
const CLASSES: usize = 400;
const TAIL: usize = 30;

pub struct Sample {
    pub sorted: Vec<f64>,
    /// The edges between classes, each with the number of values below it.
    edges: Vec<(f64, usize)>,
}

impl Sample {
    /// Absent unless two of the values differ.
    pub fn new(mut sorted: Vec<f64>) -> Option<Self> {
        sorted.sort_by(f64::total_cmp);
        let (count, steps) =
            (sorted.len(), (1..sorted.len()).filter(|&at| sorted[at] > sorted[at - 1]));
        let steps: Vec<_> = steps.collect();
        let (&first, &last) = steps.first().zip(steps.last())?;
        let gap = |at: usize| sorted[at] - sorted[at - 1];
        let half = steps.iter().map(|&at| gap(at)).fold(f64::INFINITY, f64::min) / 2.0;
        let is_kept = |(index, _): &(usize, &usize)| {
            index % steps.len().div_ceil(CLASSES) == 0
                || *index < TAIL
                || index + TAIL >= steps.len()
        };
        let inner = steps
            .iter()
            .enumerate()
            .filter(is_kept)
            .map(|(_, &at)| (sorted[at] - gap(at) / 2.0, at));
        // A value that recurs has been rounded, and a lone one stands for half the way to the next.
        let reach = |at: usize, recurs: bool| if recurs { half } else { gap(at) / 2.0 };
        let lowest = (sorted[0] - reach(first, first > 1), 0);
        let highest = (sorted[count - 1] + reach(last, last < count - 1), count);
        let edges = [lowest].into_iter().chain(inner).chain([highest]).collect();
        Some(Self { sorted, edges })
    }

    pub fn moments(&self) -> Moments {
        let (values, count) = (&self.sorted, self.sorted.len());
        let least = values.iter().copied().find(|&value| value > 0.0).unwrap_or(1.0);
        let logs: Vec<_> = values.iter().map(|value| log(value.max(least / 4.0))).collect();
        let spread = |values: &[f64]| {
            let mean = mean(values).unwrap_or_default();
            (mean, (squares_around(mean, values) / (count - 1) as f64).sqrt())
        };
        let ((mean, deviation), (log_mean, log_deviation)) = (spread(values), spread(&logs));
        let are_whole = values.iter().all(|value| value.fract() == 0.0);
        Moments {
            mean,
            deviation,
            log_mean,
            log_deviation,
            min: values[0],
            max: values[count - 1],
            are_whole,
        }
    }

    pub fn log_likelihood(&self, cdf: impl Fn(f64) -> f64) -> f64 {
        let shares: Vec<_> = self.edges.iter().map(|&(edge, below)| (cdf(edge), below)).collect();
        let of_class =
            |it: &[(f64, usize)]| (it[1].1 - it[0].1) as f64 * log((it[1].0 - it[0].0).max(1e-300));
        shares.windows(2).map(of_class).sum()
    }

    /// The largest gap between the two distribution functions.
    pub fn distance(&self, cdf: impl Fn(f64) -> f64) -> f64 {
        let count = self.sorted.len() as f64;
        self.edges
            .iter()
            .map(|&(edge, below)| (cdf(edge) - below as f64 / count).abs())
            .fold(0.0, f64::max)
    }

    /// Of Pearson's test, on about 2n^0.4 classes of at least five expected values. Absent if those
    /// are too few for a distribution with so many fitted `arguments`.
    pub fn p_value(&self, cdf: impl Fn(f64) -> f64, arguments: usize) -> Option<f64> {
        let count = self.sorted.len() as f64;
        let least = (libm::pow(count, 0.6) / 2.0).max(5.0);
        let mut bounds = vec![(0.0, 0.0)];
        for &(edge, below) in &self.edges {
            let expected = count * cdf(edge);
            if expected - bounds[bounds.len() - 1].0 >= least && count - expected >= 5.0 {
                bounds.push((expected, below as f64));
            }
        }
        bounds.push((count, count));
        let term = |it: &[(f64, f64)]| {
            (it[1].1 - it[0].1 - (it[1].0 - it[0].0)).powi(2) / (it[1].0 - it[0].0)
        };
        let (statistic, freedom): (f64, _) =
            (bounds.windows(2).map(term).sum(), bounds.len().checked_sub(2 + arguments)?);
        checked_gamma_ur(freedom as f64 / 2.0, statistic.max(1e-300) / 2.0).ok()
    }
}
