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
    /// Gamma, with the mean shape × scale before it is shifted and cut off at zero.
    Gamma {
        /// A whole number k gives the sum of k exponentials.
        #[serde(default = "one")]
        #[schemars(extend("exclusiveMinimum" = 0))]
        shape: f64,
        /// The mean of one such exponential.
        #[serde(default = "one")]
        #[schemars(range(min = 0))]
        scale: f64,
        /// Added to each value.
        #[serde(default)]
        shift: f64,
    },
    /// Lognormal, shifted and cut off at zero.
    Lognormal {
        /// The median before the shift.
        #[serde(default = "one")]
        #[schemars(range(min = 0))]
        median: f64,
        /// The standard deviation of the logarithm.
        #[serde(default = "one")]
        #[schemars(range(min = 0))]
        sigma: f64,
        /// Added to each value.
        #[serde(default)]
        shift: f64,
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
            Self::Gamma { shape, scale, shift } => (shift + scale * gamma(shape, random)).max(0.0),
            Self::Lognormal { median, sigma, shift } => {
                (shift + median * libm::exp(random.normal(0.0, sigma))).max(0.0)
            }
        }
    }

    pub(super) fn minimum(self) -> f64 {
        match self {
            Self::Constant { value } => value,
            Self::Exponential { minimum, .. } => minimum,
            Self::Uniform { low, .. } => low,
            Self::Normal { mean, deviation } => (mean - 6.0 * deviation).max(0.0),
            Self::Gamma { shift, .. } | Self::Lognormal { shift, .. } => shift.max(0.0),
        }
    }

    pub(super) fn mean(self) -> f64 {
        match self {
            Self::Constant { value } => value,
            Self::Exponential { mean, .. } | Self::Normal { mean, .. } => mean,
            Self::Uniform { low, high } => (low + high) / 2.0,
            Self::Gamma { shape, scale, shift } => (shift + shape * scale).max(0.0),
            Self::Lognormal { median, sigma, shift } => {
                (shift + median * libm::exp(sigma * sigma / 2.0)).max(0.0)
            }
        }
    }
}

/// The method of Marsaglia and Tsang (2000).
fn gamma(shape: f64, random: &mut Random) -> f64 {
    if shape < 1.0 {
        return gamma(shape + 1.0, random) * libm::pow(random.uniform(), 1.0 / shape);
    }
    let base = shape - 1.0 / 3.0;
    loop {
        let normal = random.normal(0.0, 1.0);
        let root = 1.0 + normal / libm::sqrt(9.0 * base);
        let cube = root * root * root;
        let bound = normal * normal / 2.0 + base * (1.0 - cube + libm::log(cube));
        if cube > 0.0 && libm::log(random.uniform()) < bound {
            return base * cube;
        }
    }
}
