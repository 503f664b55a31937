//! The running sums of one statistic at one LP, and their union over LPs.

use serde::{Deserialize, Serialize};

use crate::{Course, Histogram, Level, Lp, LpLevel, LpObserved, Observed};

#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Moments {
    count: u64,
    sum: f64,
    /// Of the distances from the mean, updated as by Welford (1962).
    squares: f64,
    min: f64,
    max: f64,
}

impl Moments {
    pub const NONE: Self =
        Self { count: 0, sum: 0.0, squares: 0.0, min: f64::INFINITY, max: f64::NEG_INFINITY };

    pub fn is_empty(&self) -> bool {
        self.count == 0
    }

    #[inline]
    pub fn add(&mut self, value: f64) {
        self.join(Self { count: 1, sum: value, squares: 0.0, min: value, max: value });
    }

    #[inline]
    pub fn join(&mut self, other: Self) {
        if self.count > 0 {
            let (own, others) = (self.count as f64, other.count as f64);
            let gap = other.sum * own - self.sum * others;
            self.squares += gap * gap / (own * others * (own + others));
        }
        self.squares += other.squares;
        (self.count, self.sum) = (self.count + other.count, self.sum + other.sum);
        (self.min, self.max) = (self.min.min(other.min), self.max.max(other.max));
    }

    pub fn at(self, lp: Lp) -> LpObserved {
        let Self { count, sum, squares, min, max } = self;
        let deviation = libm::sqrt(squares / (count.max(2) - 1) as f64);
        LpObserved { lp, count, mean: sum / count as f64, deviation, min, max }
    }
}

impl Observed {
    pub(super) fn of(all: Moments, lps: Vec<LpObserved>, histogram: Histogram) -> Self {
        let LpObserved { count, mean, deviation, min, max, .. } = all.at(0);
        Self { count, mean, deviation, min, max, histogram, course: Course::default(), lps }
    }
}

/// A quantity that is 0 until it is first set.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Held {
    pub value: f64,
    pub since: f64,
    area: f64,
    min: f64,
    max: f64,
}

impl Held {
    pub const fn new(since: f64, value: f64) -> Self {
        Self { value, since, area: 0.0, min: f64::INFINITY, max: f64::NEG_INFINITY }
    }

    #[inline]
    pub fn hold_until(&mut self, time: f64) {
        if self.min > self.max && time > self.since {
            (self.min, self.max) = (self.value, self.value);
        }
        self.area += self.value * (time - self.since);
        self.since = time;
    }

    #[inline]
    pub fn set(&mut self, value: f64) {
        (self.value, self.min, self.max) = (value, self.min.min(value), self.max.max(value));
    }

    pub fn join(&mut self, later: Self) {
        let (min, max) = (self.min.min(later.min), self.max.max(later.max));
        *self = Self { area: self.area + later.area, min, max, ..later };
    }

    /// Its figures, if it began at `from`.
    pub fn at(mut self, lp: Lp, from: f64) -> LpLevel {
        self.set(self.value);
        let mean = if self.since > from { self.area / (self.since - from) } else { self.value };
        LpLevel { lp, mean: mean.clamp(self.min, self.max), min: self.min, max: self.max }
    }
}

impl Level {
    pub(super) fn of(lps: Vec<LpLevel>) -> Self {
        Self {
            mean: lps.iter().map(|lp| lp.mean).sum::<f64>() / lps.len() as f64,
            min: lps.iter().map(|lp| lp.min).fold(f64::INFINITY, f64::min),
            max: lps.iter().map(|lp| lp.max).fold(f64::NEG_INFINITY, f64::max),
            course: Course::default(),
            lps,
        }
    }

    /// Makes each mean that of `busy` over that of `capacity`, or 0 where there was no capacity.
    pub(super) fn take_means_from(&mut self, busy: &Self, capacity: &Self) {
        let ratio = |[busy, capacity]: [f64; 2]| if capacity > 0.0 { busy / capacity } else { 0.0 };
        let mut totals = [0.0; 2];
        for own in &mut self.lps {
            let means = [busy, capacity].map(|level| {
                let found = level.lps.binary_search_by_key(&own.lp, |it| it.lp);
                found.map_or(0.0, |index| level.lps[index].mean)
            });
            own.mean = ratio(means);
            totals = [totals[0] + means[0], totals[1] + means[1]];
        }
        self.mean = ratio(totals);
        let total = |level: &Self, mean: &Option<f64>| Some((*mean)? * level.lps.len() as f64);
        let windows = busy.course.series.iter().zip(&capacity.course.series);
        self.course.series =
            windows.map(|(a, b)| Some(ratio([total(busy, a)?, total(capacity, b)?]))).collect();
    }
}
