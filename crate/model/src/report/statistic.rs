//! A model's named statistics and its log.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::Lp;

/// What committed events measured under one name.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(tag = "kind", rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Statistic {
    /// Samples, from `observe`.
    Observed(Observed),
    /// A quantity over time, from `level`.
    Level(Level),
}

impl Statistic {
    /// The names of the figures of samples. A level has no count and no deviation.
    pub const FIGURES: [&str; 12] = [
        "count",
        "mean",
        "deviation",
        "min",
        "max",
        "p5",
        "p25",
        "p50",
        "p75",
        "p90",
        "p95",
        "p99",
    ];

    /// Its figures over all LPs, by name.
    pub fn figures(&self) -> Vec<(&'static str, f64)> {
        let moments = match *self {
            Self::Observed(Observed { count, mean, deviation, min, max, .. }) => {
                [count as f64, mean, deviation, min, max].map(Some)
            }
            Self::Level(Level { mean, min, max, .. }) => {
                [None, Some(mean), None, Some(min), Some(max)]
            }
        };
        let Course { p5, p25, p50, p75, p90, p95, p99, .. } = *self.course();
        let values = moments.into_iter().chain([p5, p25, p50, p75, p90, p95, p99]);
        Self::FIGURES.into_iter().zip(values).filter_map(|(name, it)| Some((name, it?))).collect()
    }

    /// One of those, such as `p95`.
    pub fn figure(&self, name: &str) -> Option<f64> {
        self.figures().into_iter().find(|figure| figure.0 == name).map(|figure| figure.1)
    }

    /// Its percentiles and its series.
    pub fn course(&self) -> &Course {
        match self {
            Self::Observed(Observed { course, .. }) | Self::Level(Level { course, .. }) => course,
        }
    }
}

/// How a statistic is spread, and how it went. Each percentile is within 1 % of the least value
/// that so many of the samples, or so much of the time, did not exceed.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
#[non_exhaustive]
pub struct Course {
    /// The 5th percentile.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub p5: Option<f64>,
    /// The lower quartile.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub p25: Option<f64>,
    /// The median.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub p50: Option<f64>,
    /// The upper quartile.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub p75: Option<f64>,
    /// The 90th percentile.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub p90: Option<f64>,
    /// The 95th percentile.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub p95: Option<f64>,
    /// The 99th percentile.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub p99: Option<f64>,
    /// Its mean in each of up to 100 windows from time 0, or null in one with no samples.
    pub series: Vec<Option<f64>>,
    /// The logical time that each window covers.
    pub window: f64,
    /// Whether it still rose or fell in the later half of the run.
    pub unsettled: bool,
}

/// The samples of all LPs together.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Observed {
    /// How many there are.
    pub count: u64,
    /// Their mean.
    pub mean: f64,
    /// Their sample standard deviation, or 0 for a single one.
    pub deviation: f64,
    /// The least.
    pub min: f64,
    /// The greatest.
    pub max: f64,
    /// Their distribution.
    pub histogram: Histogram,
    /// Their percentiles, and their series.
    #[serde(flatten)]
    pub course: Course,
    /// The figures of each LP that has any.
    pub lps: Vec<LpObserved>,
}

/// The samples of one LP.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct LpObserved {
    /// The LP.
    pub lp: Lp,
    /// How many there are.
    pub count: u64,
    /// Their mean.
    pub mean: f64,
    /// Their sample standard deviation, or 0 for a single one.
    pub deviation: f64,
    /// The least.
    pub min: f64,
    /// The greatest.
    pub max: f64,
}

/// Up to 64 bins of equal width, each with its lower edge and without its upper one.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Histogram {
    /// The lower edge of the first bin.
    pub start: f64,
    /// A power of two, and at least 1 if all samples are whole numbers.
    pub width: f64,
    /// The samples in each bin.
    pub counts: Vec<u64>,
}

/// A level over all LPs that set it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Level {
    /// The mean of the LPs' own means.
    pub mean: f64,
    /// The least value at any LP.
    pub min: f64,
    /// The greatest value at any LP.
    pub max: f64,
    /// Its percentiles, weighted by time, and its series.
    #[serde(flatten)]
    pub course: Course,
    /// The figures of each LP that set it.
    pub lps: Vec<LpLevel>,
}

/// The level of one LP.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct LpLevel {
    /// The LP.
    pub lp: Lp,
    /// The mean over logical time, from the end of the warm-up to that of the run.
    pub mean: f64,
    /// The least value.
    pub min: f64,
    /// The greatest value.
    pub max: f64,
}

/// What a committed event logged.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct LogLine {
    /// The time of the event.
    pub time: f64,
    /// Its LP.
    pub lp: Lp,
    /// The text.
    pub text: String,
}
