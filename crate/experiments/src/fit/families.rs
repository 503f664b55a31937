//! The distributions that scripts can draw from, each with a first guess from the values.

use libm::{erfc, exp, expm1, floor, log, log1p, pow, sqrt};
use statrs::function::beta::checked_beta_reg;
use statrs::function::gamma::{checked_gamma_lr, checked_gamma_ur};

/// What the first guesses are made from.
pub struct Moments {
    pub mean: f64,
    pub deviation: f64,
    /// Of the logarithms.
    pub log_mean: f64,
    pub log_deviation: f64,
    pub min: f64,
    pub max: f64,
    pub are_whole: bool,
}

pub struct Family {
    pub name: &'static str,
    pub suits: fn(&Moments) -> bool,
    /// The draw's arguments, so many steps from the guess. Each step has about the same effect.
    pub arguments: fn(&Moments, [f64; 3]) -> Vec<f64>,
    /// The chance of at most this value.
    pub cdf: fn(&[f64], f64) -> f64,
}

fn normal(z: f64) -> f64 {
    erfc(-z / std::f64::consts::SQRT_2) / 2.0
}

fn is_positive(it: &Moments) -> bool {
    it.min >= 0.0
}

fn is_count(it: &Moments) -> bool {
    it.are_whole && it.min >= 0.0 && it.max < 1e6
}

pub const FAMILIES: [Family; 12] = [
    Family {
        name: "exponential",
        suits: is_positive,
        arguments: |it, [a, ..]| vec![it.mean * exp(a)],
        cdf: |it, x| -expm1(-x.max(0.0) / it[0]),
    },
    Family {
        name: "normal",
        suits: |_| true,
        arguments: |it, [a, b, _]| vec![it.mean + it.deviation * a, it.deviation * exp(b)],
        cdf: |it, x| normal((x - it[0]) / it[1]),
    },
    Family {
        name: "lognormal",
        suits: is_positive,
        arguments: |it, [a, b, _]| {
            let variance = pow(it.log_deviation * exp(b), 2.0);
            let mean = exp(it.log_mean + it.log_deviation * a + variance / 2.0);
            vec![mean, mean * sqrt(expm1(variance))]
        },
        cdf: |it, x| {
            let variance = log1p(pow(it[1] / it[0], 2.0));
            normal((log(x.max(0.0) / it[0]) + variance / 2.0) / sqrt(variance))
        },
    },
    Family {
        name: "gamma",
        suits: |it| is_positive(it) && it.mean < 300.0 * it.deviation,
        arguments: |it, [a, b, _]| {
            let shape = pow(it.mean / it.deviation, 2.0) * exp(b);
            vec![shape, it.mean * exp(a * (it.deviation / it.mean).min(1.0)) / shape]
        },
        cdf: |it, x| checked_gamma_lr(it[0], x / it[1]).unwrap_or(0.0),
    },
    Family {
        name: "weibull",
        suits: is_positive,
        arguments: |it, [a, b, _]| {
            vec![1.28 / it.log_deviation * exp(b), exp(it.log_mean + it.log_deviation * (0.45 + a))]
        },
        cdf: |it, x| -expm1(-pow(x.max(0.0) / it[1], it[0])),
    },
    Family {
        name: "between",
        suits: |_| true,
        arguments: |it, [a, b, _]| {
            vec![it.min - it.deviation * a.abs(), it.max + it.deviation * b.abs()]
        },
        cdf: |it, x| ((x - it[0]) / (it[1] - it[0])).clamp(0.0, 1.0),
    },
    Family {
        name: "triangular",
        suits: |_| true,
        arguments: |it, [a, b, c]| {
            let (low, high) = (it.min - it.deviation * a.abs(), it.max + it.deviation * b.abs());
            let mode = (3.0 * it.mean - low - high).clamp(low, high) + it.deviation * c;
            vec![low, mode.clamp(low, high), high]
        },
        cdf: |it, x| match x.clamp(it[0], it[2]) {
            x if x < it[1] => pow(x - it[0], 2.0) / ((it[2] - it[0]) * (it[1] - it[0])),
            x if x < it[2] => 1.0 - pow(it[2] - x, 2.0) / ((it[2] - it[0]) * (it[2] - it[1])),
            _ => 1.0,
        },
    },
    Family {
        name: "pareto",
        suits: |it| it.min > 0.0,
        arguments: |it, [a, b, _]| {
            vec![exp(a) / (it.log_mean - log(it.min)), it.min * exp(-b.abs() * it.log_deviation)]
        },
        cdf: |it, x| 1.0 - pow(it[1] / x.max(it[1]), it[0]),
    },
    Family {
        name: "beta",
        suits: |it| it.min >= 0.0 && it.max <= 1.0 && !it.are_whole,
        arguments: |it, [a, b, _]| {
            let sum =
                (it.mean * (1.0 - it.mean) / pow(it.deviation, 2.0) - 1.0).clamp(0.1, 1e5) * exp(b);
            vec![sum * it.mean * exp(a / 2.0), sum * (1.0 - it.mean) * exp(-a / 2.0)]
        },
        cdf: |it, x| checked_beta_reg(it[0], it[1], x.clamp(0.0, 1.0)).unwrap_or(0.0),
    },
    Family {
        name: "poisson",
        suits: is_count,
        arguments: |it, _| vec![it.mean],
        cdf: |it, x| checked_gamma_ur(floor(x) + 1.0, it[0]).unwrap_or(0.0),
    },
    Family {
        name: "geometric",
        suits: |it| is_count(it) && it.min >= 1.0,
        arguments: |it, _| vec![1.0 / it.mean],
        cdf: |it, x| -expm1(floor(x).max(0.0) * log1p(-it[0])),
    },
    Family {
        name: "binomial",
        suits: |it| is_count(it) && it.max < 1e4 && pow(it.deviation, 2.0) < it.mean,
        arguments: |it, [a, ..]| {
            let guess = it.mean / (1.0 - pow(it.deviation, 2.0) / it.mean);
            let trials = libm::round(guess * exp(a)).clamp(it.max, 1e5);
            vec![trials, it.mean / trials]
        },
        cdf: |it, x| match floor(x) {
            successes if successes >= it[0] => 1.0,
            successes => {
                checked_beta_reg(it[0] - successes, successes + 1.0, 1.0 - it[1]).unwrap_or(0.0)
            }
        },
    },
];
