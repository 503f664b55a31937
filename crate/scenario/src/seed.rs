//! A scenario's seed, which may ask to be drawn afresh.

use schemars::JsonSchema;
use serde::{Deserialize, Deserializer, de};

/// A number, or "fresh".
#[derive(Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(super) enum Seed {
    /// A new seed each time. The result shows which.
    Fresh,
    /// The same history each time.
    #[serde(untagged)]
    Fixed(u64),
}

pub(super) fn draw_if_fresh<'de, D: Deserializer<'de>>(deserializer: D) -> Result<u64, D::Error> {
    match Seed::deserialize(deserializer)? {
        Seed::Fixed(seed) => Ok(seed),
        // JavaScript keeps 53 bits of a number.
        Seed::Fresh => getrandom::u64().map(|bits| bits >> 11).map_err(de::Error::custom),
    }
}
