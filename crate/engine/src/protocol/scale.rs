//! The scaling factor s, as a scenario gives it.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// The scaling factor s of a linear control.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case", expecting = "scale must be a number or \"auto\"")]
#[non_exhaustive]
pub enum Scale {
    /// Tuned during the run.
    #[default]
    Auto,
    /// Seconds of wait per unit of error potential.
    #[serde(untagged)]
    Fixed(#[schemars(range(min = 0))] f64),
}
