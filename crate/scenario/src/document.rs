//! JSON as people save it: with comments and trailing commas.

use std::collections::HashSet;
use std::fmt;

use formats::{clean, quoted};
use model::limits::MAX_NESTING;
use model::{Error, Result};
use serde::de::{self, Deserialize, Deserializer, MapAccess, SeqAccess, Visitor};
use serde_json::Value;

/// Reads the document `text`, which messages call `name`.
pub fn parse(name: &str, text: &str) -> Result<Value> {
    let mut text = clean(name, text)?;
    // This blanks what it strips, so lines and columns stay. Whatever it stumbles over, the
    // parser meets next and describes better.
    let _ = json_strip_comments::strip(&mut text);
    let explain = |error: serde_json::Error| {
        let (line, column, message) = (error.line(), error.column(), error.to_string());
        let problem = match message.rsplit_once(" at line ").map_or(&*message, |parts| parts.0) {
            _ if error.is_eof() => "the JSON ends too early; is the file truncated?".to_owned(),
            "recursion limit exceeded" => format!("the nesting reaches the limit of {MAX_NESTING}"),
            "key must be a string" => "a field's name must be in straight double quotes".to_owned(),
            "invalid escape" => "a backslash must be doubled; in a path, / works too".to_owned(),
            "expected value" => {
                let on_line = text.lines().nth(line.saturating_sub(1));
                let rest = on_line.and_then(|on_line| on_line.get(column.saturating_sub(1)..));
                format!(
                    "expected a JSON value, but found {}",
                    quoted(rest.unwrap_or_default().trim())
                )
            }
            other => other.to_owned(),
        };
        Error::input(format!("{name}, line {line}, column {column}: {problem}"))
    };
    serde_json::from_str::<DistinctKeys>(&text).map_err(explain)?;
    serde_json::from_str(&text).map_err(explain)
}

/// Any JSON in which no object repeats a key. `Value` would silently keep the last.
struct DistinctKeys;

impl<'de> Deserialize<'de> for DistinctKeys {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(Self)
    }
}

macro_rules! accept {
    ($($method:ident($($type:ty)?)),*) => {$(
        fn $method<E>(self $(, _: $type)?) -> Result<Self, E> {
            Ok(self)
        }
    )*};
}

impl<'de> Visitor<'de> for DistinctKeys {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("JSON")
    }

    accept!(
        visit_unit(),
        visit_bool(bool),
        visit_i64(i64),
        visit_u64(u64),
        visit_f64(f64),
        visit_str(&str)
    );

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<Self, A::Error> {
        while items.next_element::<Self>()?.is_some() {}
        Ok(self)
    }

    fn visit_map<A: MapAccess<'de>>(self, mut fields: A) -> Result<Self, A::Error> {
        let mut seen = HashSet::new();
        while let Some(key) = fields.next_key::<String>()? {
            if let Some(key) = seen.replace(key) {
                return Err(de::Error::custom(format!(
                    "the field {} is given twice",
                    quoted(&key)
                )));
            }
            fields.next_value::<Self>()?;
        }
        Ok(self)
    }
}
