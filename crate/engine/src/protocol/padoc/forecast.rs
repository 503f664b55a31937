//! The arrival history of one channel, and the forecasts made from it (Ferscha, 1995, §4.1).

use std::collections::VecDeque;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::arima::Arima;

const REMEMBERED_ARRIVALS: usize = 256;
/// After so many increments an ARIMA model has all but forgotten what came before them.
const ARIMA_REMEMBERED_VALUES: usize = 16;
/// The median's ratio and the ARIMA model are refitted at doubling intervals, up to this one.
const LONGEST_REFIT: u64 = 4096;

/// How the next increment between timestamps is forecast.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Forecast {
    /// The mean of all increments.
    #[default]
    Mean,
    /// Exponential smoothing, with the factor from 0.1 to 0.9 that has erred least.
    Smoothing,
    /// The mean, scaled by the recent ratio of median to mean.
    Median,
    /// An ARIMA model, fitted to the recent increments as the run goes.
    #[schemars(title = "ARIMA")]
    Arima,
}

/// Forecast minus actual timestamp, summed.
#[derive(Default)]
pub(super) struct Errors {
    pub count: u64,
    pub signed: f64,
    pub absolute: f64,
}

/// What the incremental methods know after some arrivals.
#[derive(Clone, Copy, Default)]
struct Statistics {
    /// The paper's example takes the first increment from time 0.
    last: f64,
    increments: u64,
    mean: f64,
    spread: f64,
    /// For each smoothing factor, its forecast and its squared errors.
    smoothed: [(f64, f64); 9],
}

impl Statistics {
    fn add(&mut self, time: f64, smooths: bool) {
        let increment = time - std::mem::replace(&mut self.last, time);
        self.increments += 1;
        self.mean += (increment - self.mean) / self.increments as f64;
        self.spread += (increment.abs() - self.spread) / self.increments as f64;
        for (tenths, (forecast, squares)) in (1..).zip(&mut self.smoothed).take_while(|_| smooths) {
            let error = increment - *forecast;
            if self.increments == 1 {
                *forecast = increment;
            } else {
                *squares += error * error;
                *forecast += f64::from(tenths) / 10.0 * error;
            }
        }
    }
}

#[derive(Default)]
pub(super) struct Channel {
    method: Forecast,
    now: Statistics,
    /// The timestamp of each recent message that stands, and the statistics before it.
    recent: VecDeque<(f64, Statistics)>,
    /// Cancelled ones included.
    arrivals: u64,
    median_ratio: f64,
    arima: Option<Arima>,
    /// Δ̂
    expected_increment: f64,
    pub errors: Errors,
}

impl Channel {
    pub fn new(method: Forecast) -> Self {
        Self { method, median_ratio: 1.0, ..Self::default() }
    }

    /// The timestamp expected next.
    pub fn forecast(&self) -> Option<f64> {
        (self.now.increments > 0).then_some(self.now.last + self.expected_increment)
    }

    /// The mean size of an increment. A straggler's is negative.
    pub fn spread(&self) -> f64 {
        self.now.spread
    }

    /// False if the residuals of the ARIMA model fail the portmanteau test.
    pub fn fits(&self) -> bool {
        self.arima.as_ref().is_none_or(|model| model.fits)
    }

    pub fn observe(&mut self, time: f64) {
        if let Some(forecast) = self.forecast() {
            self.errors.count += 1;
            self.errors.signed += forecast - time;
            self.errors.absolute += (forecast - time).abs();
        }
        if self.recent.len() == REMEMBERED_ARRIVALS {
            self.recent.pop_front();
        }
        let increment = time - self.now.last;
        self.recent.push_back((time, self.now));
        self.now.add(time, self.method == Forecast::Smoothing);
        self.arrivals += 1;
        if self.arrivals.is_power_of_two() || self.arrivals.is_multiple_of(LONGEST_REFIT) {
            self.refit();
        } else if let Some(model) = &mut self.arima {
            model.observe(increment);
        }
        self.expect();
    }

    /// Forgets a message that an antimessage has cancelled, if it is a recent one.
    pub fn retract(&mut self, time: f64) {
        let Some(place) = self.recent.iter().rposition(|arrival| arrival.0 == time) else { return };
        self.now = self.recent[place].1;
        self.recent.remove(place);
        for (time, before) in self.recent.range_mut(place..) {
            *before = self.now;
            self.now.add(*time, self.method == Forecast::Smoothing);
        }
        if let Some(model) = &mut self.arima {
            let latest =
                self.recent.range(self.recent.len().saturating_sub(ARIMA_REMEMBERED_VALUES)..);
            latest.for_each(|(time, before)| _ = model.observe(time - before.last));
        }
        self.expect();
    }

    fn refit(&mut self) {
        let increments = self.recent.iter().map(|(time, before)| time - before.last);
        match self.method {
            Forecast::Mean | Forecast::Smoothing => {}
            Forecast::Arima => self.arima = Arima::fit(&Vec::from_iter(increments)),
            Forecast::Median => {
                let mut sorted = Vec::from_iter(increments);
                sorted.sort_unstable_by(f64::total_cmp);
                let median = (sorted[(sorted.len() - 1) / 2] + sorted[sorted.len() / 2]) / 2.0;
                let mean = sorted.iter().sum::<f64>() / sorted.len() as f64;
                // Where increments nearly cancel, the ratio is noise.
                let is_sound = mean.abs() > 0.1 * self.now.spread;
                self.median_ratio = if is_sound { median / mean } else { 1.0 };
            }
        }
    }

    fn expect(&mut self) {
        let Statistics { mean, smoothed, .. } = &self.now;
        let expected = match self.method {
            Forecast::Mean => None,
            Forecast::Smoothing => {
                smoothed.iter().min_by(|a, b| a.1.total_cmp(&b.1)).map(|best| best.0)
            }
            Forecast::Median => Some(self.median_ratio * mean),
            Forecast::Arima => self.arima.as_ref().map(Arima::forecast),
        };
        self.expected_increment = expected.filter(|it| it.is_finite()).unwrap_or(*mean);
    }
}

#[cfg(test)]
mod tests {
    use model::Random;

    use super::*;

    fn fed(method: Forecast, increments: impl IntoIterator<Item = f64>) -> Channel {
        let (mut channel, mut time) = (Channel::new(method), 0.0);
        for increment in increments {
            time += increment;
            channel.observe(time);
        }
        channel
    }

    fn mean_error(channel: &Channel) -> f64 {
        channel.errors.absolute / channel.errors.count as f64
    }

    #[test]
    fn the_mean_gives_the_forecast_of_the_papers_example() {
        let forecast = fed(Forecast::Mean, [0.17, 0.20]).forecast().unwrap();
        assert!((forecast - 0.555).abs() < 1e-12);
    }

    #[test]
    fn a_cancelled_message_leaves_no_mark_on_the_forecast() {
        let increments = || (0..300).map(|step| if step % 4 == 0 { 9.0 } else { 1.0 });
        for method in [Forecast::Mean, Forecast::Smoothing, Forecast::Median, Forecast::Arima] {
            let (mut plain, mut misled) = (fed(method, increments()), fed(method, increments()));
            [950.0, 909.0, 970.0].into_iter().for_each(|time| misled.observe(time));
            [950.0, 970.0].into_iter().for_each(|time| misled.retract(time));
            plain.observe(909.0);
            let miss = misled.forecast().unwrap() - plain.forecast().unwrap();
            assert!(miss.abs() < 1e-3, "{method:?} is off by {miss}");
        }
    }

    #[test]
    fn the_median_of_exponential_increments_is_ln_2_of_their_mean() {
        let mut random = Random::new(3, 0);
        let channel = fed(Forecast::Median, (0..4096).map(|_| random.exponential(1.0)));
        assert!((channel.expected_increment - 0.693).abs() < 0.1);
    }

    #[test]
    fn smoothing_follows_a_change_that_the_mean_lags() {
        let increments = || (0..400).map(|step| if step < 200 { 1.0 } else { 5.0 });
        let (smoothing, mean) =
            (fed(Forecast::Smoothing, increments()), fed(Forecast::Mean, increments()));
        assert!(mean_error(&smoothing) < 0.05 * mean_error(&mean));
    }

    #[test]
    fn arima_learns_a_pattern_that_defeats_the_mean() {
        let increments = || (0..2000).map(|step| if step % 4 == 0 { 9.0 } else { 0.0 });
        let (arima, mean) = (fed(Forecast::Arima, increments()), fed(Forecast::Mean, increments()));
        assert!(mean_error(&arima) < 0.05 * mean_error(&mean));
    }

    #[test]
    fn arima_reaches_the_noise_of_a_moving_average() {
        let (mut random, mut shock) = (Random::new(4, 0), 0.0);
        let increments = (0..4000).map(|_| {
            let last = std::mem::replace(&mut shock, random.normal(0.0, 1.0));
            10.0 + shock + 0.8 * last
        });
        // The mean absolute value of a unit normal shock is 0.80; the mean's error would be 1.02.
        assert!(mean_error(&fed(Forecast::Arima, increments)) < 0.87);
    }

    #[test]
    fn arima_learns_a_moving_average_of_the_papers_order_4() {
        let mut random = Random::new(5, 0);
        let shocks = Vec::from_iter((0..8000).map(|_| random.normal(0.0, 1.0)));
        let increments = shocks.windows(5).map(|last| 10.0 + last[4] + 0.7 * last[0]);
        // The shocks alone give 0.80, and the mean 0.97.
        let error = mean_error(&fed(Forecast::Arima, increments));
        assert!(error < 0.84, "{error}");
    }
}
