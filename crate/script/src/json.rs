//! Values as JSON, for parameters and results.

use serde_json::Value as Json;

use crate::fault::{Outcome, fail};
use crate::heap::Heap;
use crate::limits::MAX_DATA_DEPTH;
use crate::value::{Value, tag};

/// Beyond this, a double may stand for more than one whole number.
pub const MAX_SAFE_INTEGER: f64 = 9_007_199_254_740_991.0;

impl Heap<'_> {
    /// As `JSON.stringify` has it, but a map gives an object, a set a list, and infinity its name.
    pub fn to_json(&self, value: Value, depth: usize) -> Outcome<Json> {
        if depth > MAX_DATA_DEPTH {
            fail!("the results hold themselves, or are nested more than {MAX_DATA_DEPTH} deep");
        }
        if self.burn(32).is_err() {
            fail!("the results are too large");
        }
        self.check_here(value)?;
        let inner = |value| self.to_json(value, depth + 1);
        let object = |pairs: Vec<(Value, Value)>| {
            let given = pairs.into_iter().filter(|(_, value)| *value != Value::UNDEFINED);
            given
                .map(|(key, value)| Ok((self.to_text(key)?, inner(value)?)))
                .collect::<Outcome<_>>()
        };
        Ok(match (value.tag(), value.number()) {
            (_, Some(whole)) if whole.fract() == 0.0 && whole.abs() <= MAX_SAFE_INTEGER => {
                (whole as i64).into()
            }
            (_, Some(number)) if number.is_infinite() => self.to_text(value)?.into(),
            (_, Some(number)) => number.into(),
            _ if value.is_string() => self.text(value).into(),
            _ if value.is_boolean() => value.is_truthy().into(),
            _ if value.is_opaque() => {
                fail!("the results hold {}, which is no data", value.noun())
            }
            (tag::ARRAY, _) => {
                self.items(value).iter().map(|&item| inner(Value(item))).collect::<Outcome<_>>()?
            }
            (tag::SET, _) => {
                self.pairs(value).map(|(key, _)| inner(key)).collect::<Outcome<_>>()?
            }
            (tag::OBJECT, _) => Json::Object(object(self.fields(value))?),
            (tag::MAP, _) => Json::Object(object(self.pairs(value).collect())?),
            _ => Json::Null,
        })
    }
}
