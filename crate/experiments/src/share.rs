//! An amount that may be written as a percentage.

use formats::quantity;
use model::{Error, Result};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// A number, or text such as "2%".
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(untagged)]
#[schemars(inline)]
pub(super) enum Share {
    Number(f64),
    Text(String),
}

impl Share {
    /// Its value from 0, and whether it is a percentage.
    pub fn read(&self, field: &str) -> Result<(f64, bool)> {
        let (value, is_percentage) = match self {
            Self::Number(number) => (*number, false),
            Self::Text(text) => (
                quantity::read(text, None, false).map_err(|it| Error::at(field, it))?,
                text.contains('%'),
            ),
        };
        if value >= 0.0 {
            Ok((value, is_percentage))
        } else {
            Err(Error::at(field, "must be 0 or more"))
        }
    }

    /// For one that is a share however it is written.
    pub fn fraction(&self, field: &str) -> Result<f64> {
        match self.read(field)?.0 {
            value if value > 0.0 && value < 1.0 => Ok(value),
            _ => {
                Err(Error::at(field, "must be a share above 0 and below 100 %, such as 2% or 0.02"))
            }
        }
    }
}
