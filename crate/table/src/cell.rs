//! One value of a table.

use schemars::JsonSchema;
use serde::Serialize;
use serde_json::Value;

/// A larger whole number would lose digits as a double.
const MAX_EXACT: u64 = 1 << 53;

/// One value of a table.
#[derive(Clone, Debug, Default, PartialEq, Serialize, JsonSchema)]
#[serde(untagged)]
pub enum Cell {
    /// There is none.
    #[default]
    Empty,
    /// A finite number.
    Number(f64),
    /// Text, or a number that JSON cannot hold, such as `Infinity`.
    Text(String),
    /// A value with a wording of its own, such as a mean with its margin.
    Worded {
        /// What is sorted and saved.
        value: Box<Cell>,
        /// What is shown.
        text: String,
    },
}

impl Cell {
    /// Shows `text`, and sorts and saves `value`.
    pub fn worded(value: impl Into<Self>, text: impl Into<String>) -> Self {
        Self::Worded { value: Box::new(value.into()), text: text.into() }
    }

    pub(crate) fn number(&self) -> Option<f64> {
        match self {
            Self::Number(number) => Some(*number),
            Self::Text(text) if text == "Infinity" => Some(f64::INFINITY),
            Self::Text(text) if text == "-Infinity" => Some(f64::NEG_INFINITY),
            Self::Worded { value, .. } => value.number(),
            _ => None,
        }
    }

    pub(crate) fn text(&self) -> Option<&str> {
        match self {
            Self::Text(text) | Self::Worded { text, .. } => Some(text),
            _ => None,
        }
    }
}

impl From<f64> for Cell {
    fn from(number: f64) -> Self {
        match number {
            f64::INFINITY => "Infinity".into(),
            f64::NEG_INFINITY => "-Infinity".into(),
            _ if number.is_nan() => Self::Empty,
            _ => Self::Number(number),
        }
    }
}

impl From<u64> for Cell {
    fn from(number: u64) -> Self {
        if number > MAX_EXACT { number.to_string().into() } else { Self::Number(number as f64) }
    }
}

impl From<usize> for Cell {
    fn from(number: usize) -> Self {
        (number as u64).into()
    }
}

impl From<u32> for Cell {
    fn from(number: u32) -> Self {
        Self::Number(number.into())
    }
}

impl From<String> for Cell {
    fn from(text: String) -> Self {
        Self::Text(text)
    }
}

impl From<&str> for Cell {
    fn from(text: &str) -> Self {
        Self::Text(text.to_owned())
    }
}

impl<T: Into<Cell>> From<Option<T>> for Cell {
    fn from(value: Option<T>) -> Self {
        value.map_or(Self::Empty, Into::into)
    }
}

/// Booleans, lists and objects become their JSON.
impl From<&Value> for Cell {
    fn from(value: &Value) -> Self {
        let whole = value.as_u64().or(value.as_i64().map(i64::unsigned_abs));
        match value {
            Value::Null => Self::Empty,
            Value::String(text) => text.as_str().into(),
            Value::Number(number) if whole <= Some(MAX_EXACT) => number.as_f64().into(),
            _ => value.to_string().into(),
        }
    }
}
