//! The partition, as a scenario gives it.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// How LPs are dealt to processors.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[serde(expecting = r#"expected "auto", "blocks", "round-robin" or a list of each LP's processor"#)]
#[non_exhaustive]
pub enum Partition {
    /// Parts of equal work with little traffic between them, measured as the run goes.
    #[default]
    Auto,
    /// Runs of consecutive LPs.
    Blocks,
    /// LP i goes to processor i modulo their number.
    RoundRobin,
    /// The processor of each LP.
    #[serde(untagged)]
    Explicit(Vec<u16>),
}
