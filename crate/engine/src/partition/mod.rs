//! Which processor runs which LP.

mod auto;
mod bisect;
mod measured;
mod weighted;

use std::borrow::Cow;

use model::{Error, Result};
use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde::{Deserialize, Deserializer, Serialize, de};
use serde_json::Value;

use self::auto::blocks;
pub(crate) use self::auto::{Effort, seconds_to_divide};
pub use self::measured::divide_by_load;
pub(crate) use self::measured::{Load, renumbered_like};

/// How LPs are dealt to processors.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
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

impl Partition {
    /// The processor of each LP. An arc is its two ends and its lookahead. Errors name the field
    /// `partition`.
    pub(crate) fn assign(
        &self,
        lps: usize,
        arcs: &[(u32, u32, f64)],
        processors: usize,
        effort: Effort,
    ) -> Result<Vec<u16>> {
        match self {
            Self::Explicit(list) => {
                checked(list, lps, processors).map_err(|problem| Error::at("partition", problem))
            }
            Self::RoundRobin => Ok((0..lps).map(|lp| (lp % processors) as u16).collect()),
            Self::Auto if !arcs.is_empty() && (2..lps).contains(&processors) => {
                Ok(auto::partition(lps, arcs, processors, effort))
            }
            Self::Auto | Self::Blocks => Ok(blocks(lps, processors)),
        }
    }
}

fn checked(list: &[u16], lps: usize, processors: usize) -> Result<Vec<u16>, String> {
    if list.len() != lps {
        return Err(format!(
            "lists {} LPs, but the model has {lps}; give one processor for each LP",
            list.len()
        ));
    }
    // One processor has no choice, so the sequential run of a scenario needs no other partition.
    if processors == 1 {
        return Ok(vec![0; lps]);
    }
    match list.iter().position(|&processor| usize::from(processor) >= processors) {
        Some(lp) => Err(format!(
            "puts LP {lp} on processor {}, but the processors are numbered 0 to {}",
            list[lp],
            processors - 1
        )),
        None => Ok(list.to_vec()),
    }
}

// By hand, because a derived untagged enum cannot say what it expected.
impl<'de> Deserialize<'de> for Partition {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let value = Value::deserialize(deserializer)?;
        match value.as_str() {
            Some("auto") => Ok(Self::Auto),
            Some("blocks") => Ok(Self::Blocks),
            Some("round-robin") => Ok(Self::RoundRobin),
            _ => serde_json::from_value(value).map(Self::Explicit).map_err(|_| {
                de::Error::custom(
                    r#"expected "auto", "blocks", "round-robin" or a list of each LP's processor"#,
                )
            }),
        }
    }
}

impl JsonSchema for Partition {
    fn schema_name() -> Cow<'static, str> {
        "Partition".into()
    }

    fn json_schema(_: &mut SchemaGenerator) -> Schema {
        json_schema!({
            "description": "How LPs are dealt to processors.",
            "anyOf": [
                { "type": "string", "const": "auto", "description": "Parts of equal work with little traffic between them, measured as the run goes." },
                { "type": "string", "const": "blocks", "description": "Runs of consecutive LPs." },
                { "type": "string", "const": "round-robin", "description": "LP i goes to processor i modulo their number." },
                { "type": "array", "items": { "type": "integer", "minimum": 0 }, "description": "The processor of each LP." },
            ],
        })
    }
}

#[cfg(test)]
mod tests;
