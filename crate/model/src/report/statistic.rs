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
    /// Its figures over all LPs, by name.
    pub fn figures(&self) -> Vec<(&'static str, f64)> {
        match *self {
            Self::Observed(Observed { count, mean, deviation, min, max, .. }) => vec![
                ("count", count as f64),
                ("mean", mean),
                ("deviation", deviation),
                ("min", min),
                ("max", max),
            ],
            Self::Level(Level { mean, min, max, .. }) => {
                vec![("mean", mean), ("min", min), ("max", max)]
            }
        }
    }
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
    /// The figures of each LP that set it.
    pub lps: Vec<LpLevel>,
}

/// The level of one LP.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct LpLevel {
    /// The LP.
    pub lp: Lp,
    /// The mean over logical time, from 0 to the end of the run.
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
