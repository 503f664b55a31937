//! Values as text, where that calls an object's own `toString`.

use super::{Arguments, Machine};
use crate::fault::{Outcome, fail};
use crate::limits::MAX_DATA_DEPTH;
use crate::value::{Value, tag};

impl Machine<'_, '_> {
    /// `String(value)` of each, joined.
    pub fn concatenate(&mut self, values: Arguments) -> Outcome {
        if !values.from(0).any(Value::is_data) {
            return self.heap.concatenate(values.from(0));
        }
        let texts = values.from(0).map(|value| self.own_text(value, 0));
        let texts = texts.collect::<Outcome<Vec<_>>>()?;
        self.heap.concatenate(texts)
    }

    /// The array, or a copy in which objects have been turned into their own text.
    pub fn with_own_texts(&mut self, array: Value, depth: usize) -> Outcome {
        if depth > MAX_DATA_DEPTH {
            fail!("the array holds itself, or is nested too deeply to be turned into text");
        }
        let length = self.heap.length(array);
        if !self.heap.items(array).iter().any(|&item| Value(item).is_data()) {
            return Ok(array);
        }
        let texts = self.heap.array(length)?;
        for index in 0..length {
            let text = self.own_text(self.heap.item(array, index), depth + 1)?;
            self.heap.push(texts, text)?;
        }
        Ok(texts)
    }

    /// The text of an object or an array. Anything else stays as it is.
    pub fn own_text(&mut self, value: Value, depth: usize) -> Outcome {
        let shown = match self.heap.method_named(value, "toString") {
            Some(method) => self.call(method, value, [])?,
            None if self.heap.is_error(value) => self.error_text(value)?,
            None if value.tag() == tag::ARRAY => {
                let texts = self.with_own_texts(value, depth)?;
                return self.heap.concatenate([texts]);
            }
            None => return Ok(value),
        };
        if !shown.is_primitive() {
            fail!("`toString` must give a string, and gives {}", shown.noun());
        }
        self.heap.concatenate([shown])
    }
}
