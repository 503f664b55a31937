//! The arrival history of one channel, and the forecasts made from it (Ferscha, 1995, §4.1).

use std::collections::VecDeque;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::arima::Arima;

const WINDOW: usize = 256;
/// The median's ratio and the ARIMA model are refitted at doubling intervals, up to this one.
const LONGEST_REFIT: u64 = 4096;

/// How the next increment between timestamps is forecast.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Forecast {
    /// The mean of all increments.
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

pub(super) struct Channel {
    method: Forecast,
    last: Option<f64>,
    increments: u64,
    mean: f64,
    spread: f64,
    /// For each smoothing factor, its forecast and its squared errors.
    smoothed: [(f64, f64); 9],
    recent: VecDeque<f64>,
    median_ratio: f64,
    arima: Option<Arima>,
    /// Δ̂
    expected_increment: f64,
    pub errors: Errors,
}

impl Channel {
    pub fn new(method: Forecast) -> Self {
        Self {
            method,
            last: None,
            increments: 0,
            mean: 0.0,
            spread: 0.0,
            smoothed: [(0.0, 0.0); 9],
            recent: VecDeque::new(),
            median_ratio: 1.0,
            arima: None,
            expected_increment: 0.0,
            errors: Errors::default(),
        }
    }

    /// The timestamp expected next.
    pub fn forecast(&self) -> Option<f64> {
        Some(self.last? + self.expected_increment)
    }

    /// The mean size of an increment. A straggler's is negative.
    pub fn spread(&self) -> f64 {
        self.spread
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
        // The paper's example takes the first increment from time 0.
        let increment = time - self.last.replace(time).unwrap_or(0.0);
        self.increments += 1;
        self.mean += (increment - self.mean) / self.increments as f64;
        self.spread += (increment.abs() - self.spread) / self.increments as f64;
        self.expected_increment = match self.method {
            Forecast::Mean => self.mean,
            Forecast::Smoothing => self.smooth(increment),
            Forecast::Median => self.approximate_median(increment),
            Forecast::Arima => {
                self.extrapolate(increment).filter(|x| x.is_finite()).unwrap_or(self.mean)
            }
        };
    }

    fn smooth(&mut self, increment: f64) -> f64 {
        for (tenths, (forecast, squares)) in (1..).zip(&mut self.smoothed) {
            let error = increment - *forecast;
            if self.increments == 1 {
                *forecast = increment;
            } else {
                *squares += error * error;
                *forecast += f64::from(tenths) / 10.0 * error;
            }
        }
        self.smoothed.iter().min_by(|a, b| a.1.total_cmp(&b.1)).map_or(increment, |best| best.0)
    }

    /// Adds to the window, and gives whether it is time to fit again.
    fn remember(&mut self, increment: f64) -> bool {
        if self.recent.len() == WINDOW {
            self.recent.pop_front();
        }
        self.recent.push_back(increment);
        self.increments.is_power_of_two() || self.increments.is_multiple_of(LONGEST_REFIT)
    }

    fn approximate_median(&mut self, increment: f64) -> f64 {
        if self.remember(increment) {
            let mut sorted = Vec::from(self.recent.clone());
            sorted.sort_unstable_by(f64::total_cmp);
            let median = (sorted[(sorted.len() - 1) / 2] + sorted[sorted.len() / 2]) / 2.0;
            let mean = sorted.iter().sum::<f64>() / sorted.len() as f64;
            // Where increments nearly cancel, the ratio is noise.
            let is_sound = mean.abs() > 0.1 * self.spread;
            self.median_ratio = if is_sound { median / mean } else { 1.0 };
        }
        self.median_ratio * self.mean
    }

    fn extrapolate(&mut self, increment: f64) -> Option<f64> {
        if self.remember(increment) {
            self.arima = Arima::fit(self.recent.make_contiguous());
        } else {
            self.arima.as_mut()?.observe(increment);
        }
        self.arima.as_ref().map(Arima::forecast)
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
}
