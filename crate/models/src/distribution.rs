//! Distributions of delays and costs.

use model::{Error, Random, Result};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// How a quantity that is never negative is drawn.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(tag = "kind", rename_all = "kebab-case", deny_unknown_fields)]
pub(crate) enum Distribution {
    /// Always the same.
    Constant {
        /// The value.
        #[serde(default = "one")]
        #[schemars(range(min = 0))]
        value: f64,
    },
    /// Exponential, above a minimum.
    Exponential {
        /// The mean, with the minimum included.
        #[serde(default = "one")]
        #[schemars(range(min = 0))]
        mean: f64,
        /// The least value.
        #[serde(default)]
        #[schemars(range(min = 0))]
        minimum: f64,
    },
    /// Uniform between two bounds.
    Uniform {
        /// The least value.
        #[serde(default)]
        #[schemars(range(min = 0))]
        low: f64,
        /// The greatest value.
        #[serde(default = "one")]
        #[schemars(range(min = 0))]
        high: f64,
    },
    /// Normal, cut off at zero and at six deviations below the mean.
    Normal {
        /// The mean.
        #[serde(default = "one")]
        #[schemars(range(min = 0))]
        mean: f64,
        /// The standard deviation.
        #[serde(default)]
        #[schemars(range(min = 0))]
        deviation: f64,
    },
}

fn one() -> f64 {
    1.0
}

impl Distribution {
    pub(super) const fn exponential(mean: f64) -> Self {
        Self::Exponential { mean, minimum: 0.0 }
    }

    pub(super) fn check(self) -> Result<()> {
        match self {
            Self::Exponential { mean, minimum } if minimum > mean => {
                Err(Error::at("minimum", format!("must not exceed the mean, which is {mean}")))
            }
            Self::Uniform { low, high } if low > high => {
                Err(Error::at("low", format!("must not exceed high, which is {high}")))
            }
            _ => Ok(()),
        }
    }

    #[inline]
    pub(super) fn draw(self, random: &mut Random) -> f64 {
        match self {
            Self::Constant { value } => value,
            Self::Exponential { mean, minimum } => minimum + random.exponential(mean - minimum),
            Self::Uniform { low, high } => low + (high - low) * random.uniform(),
            Self::Normal { mean, deviation } => random.normal(mean, deviation).max(self.minimum()),
        }
    }

    pub(super) fn minimum(self) -> f64 {
        match self {
            Self::Constant { value } => value,
            Self::Exponential { minimum, .. } => minimum,
            Self::Uniform { low, .. } => low,
            Self::Normal { mean, deviation } => (mean - 6.0 * deviation).max(0.0),
        }
    }

    pub(super) fn mean(self) -> f64 {
        match self {
            Self::Constant { value } => value,
            Self::Exponential { mean, .. } | Self::Normal { mean, .. } => mean,
            Self::Uniform { low, high } => (low + high) / 2.0,
        }
    }
}
