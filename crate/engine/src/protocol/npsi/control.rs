//! M2: how long an error potential holds a processor back.

use std::sync::Arc;

use model::{Error, Result};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::custom::Custom;
use crate::protocol::scale::Scale;

/// An error potential, with what a control may measure it against.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Tension {
    /// The error potential, at least 0.
    pub potential: f64,
    /// The largest one that this processor has had.
    pub largest: f64,
    /// The self-tuned scaling factor s, in seconds per unit of error potential.
    pub scale: f64,
    /// The mean wall-clock time of an event, or of a batch where events run in batches.
    pub event_seconds: f64,
}

/// The mapping M2 of an NPSI protocol: from an error potential to a wait.
pub trait Control: Send + Sync + 'static {
    /// Seconds to wait since the last event, or the last message let go. It is asked again whenever
    /// the potential may have changed. Even an infinite wait ends when the step has become safe.
    fn delay(&self, tension: &Tension) -> f64;
}

/// The built-in controls.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(tag = "kind", rename_all = "kebab-case", deny_unknown_fields)]
#[non_exhaustive]
pub enum Restraint {
    /// Never wait.
    #[non_exhaustive]
    Free {},
    /// Stop while the error potential exceeds a limit.
    #[non_exhaustive]
    Threshold {
        /// The largest error potential at which to go on.
        #[serde(default = "one")]
        #[schemars(range(min = 0))]
        limit: f64,
    },
    /// Wait in proportion to the error potential.
    #[non_exhaustive]
    Linear {
        /// Seconds of wait per unit of error potential, or "auto" to tune it during the run.
        #[serde(default)]
        #[schemars(extend("x-unit" = "s"))]
        scale: Scale,
    },
    /// Wait in proportion to the error potential's share of the largest so far.
    #[non_exhaustive]
    Normalised {
        /// The wait at the largest error potential. The default is the mean time of an event.
        #[serde(default)]
        #[schemars(range(min = 0), extend("x-unit" = "s"))]
        longest: Option<f64>,
    },
    /// Wait until the step is certain. Applied to risk, this makes the protocol risk-free.
    #[non_exhaustive]
    Certain {},
    /// One given through the Rust API.
    #[serde(skip_deserializing)]
    #[schemars(skip)]
    Custom(Custom<dyn Control>),
}

fn one() -> f64 {
    1.0
}

impl Restraint {
    /// A researcher's own control.
    pub fn custom(control: impl Control) -> Self {
        Self::Custom(Custom(Arc::new(control)))
    }

    pub(crate) fn validate(&self) -> Result<()> {
        let (field, value) = match *self {
            Self::Threshold { limit } => ("limit", limit),
            Self::Linear { scale: Scale::Fixed(scale) } => ("scale", scale),
            Self::Normalised { longest: Some(longest) } => ("longest", longest),
            _ => return Ok(()),
        };
        match value >= 0.0 && value.is_finite() {
            true => Ok(()),
            false => Err(Error::at(field, format!("must be 0 or more, not {value}"))),
        }
    }

    /// δ
    pub(super) fn delay(&self, tension: &Tension) -> f64 {
        match self {
            Self::Custom(custom) => custom.0.delay(tension).max(0.0),
            Self::Certain {} => f64::INFINITY,
            Self::Threshold { limit } if tension.potential > *limit => f64::INFINITY,
            Self::Linear { .. } => tension.scale * tension.potential,
            Self::Normalised { longest } if tension.potential > 0.0 => {
                longest.unwrap_or(tension.event_seconds) * (tension.potential / tension.largest)
            }
            _ => 0.0,
        }
    }

    /// The largest error potential whose delay is within `seconds`, where that can be told.
    /// It says how far one batch of events may go.
    pub(super) fn tolerance(&self, seconds: f64, scale: f64) -> Option<f64> {
        match self {
            Self::Threshold { limit } => Some(*limit),
            Self::Linear { .. } if scale > 0.0 => Some(seconds / scale),
            Self::Linear { .. } | Self::Free {} => Some(f64::INFINITY),
            _ => None,
        }
    }
}
