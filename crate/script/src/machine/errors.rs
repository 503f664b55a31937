//! `Error`, `Interrupt` and the like. An error keeps its message and cause under hidden keys.

use super::{Arguments, Machine};
use crate::fault::{ERROR_CLASSES, ErrorClass, Outcome};
use crate::heap::{Frozen, Heap};
use crate::value::{Value, tag};

impl From<ErrorClass> for Value {
    fn from(class: ErrorClass) -> Self {
        Self::frozen(tag::ERROR_CLASS, class as usize)
    }
}

impl Heap<'_> {
    pub fn is_error(&self, value: Value) -> bool {
        self.class_of(value).is_some() && self.get(value, Value::MESSAGE_KEY).is_some()
    }

    /// The hidden key that `key` stands for in an error.
    pub(super) fn error_key(&self, key: Value) -> Option<Value> {
        let hidden = [("message", Value::MESSAGE_KEY), ("cause", Value::CAUSE_KEY)];
        hidden.into_iter().find(|(name, _)| self.is_text(key, name)).map(|(_, hidden)| hidden)
    }
}

impl Machine<'_, '_> {
    pub fn error(&mut self, class: ErrorClass, message: &str) -> Outcome {
        let (error, message) = (self.heap.instance(class.into())?, self.heap.string_from(message)?);
        self.heap.set(error, Value::MESSAGE_KEY, message).map(|()| error)
    }

    /// The constructors: `Error(message, { cause })` and `Interrupt(cause)`.
    pub(super) fn fill_error(&mut self, error: Value, class: Value, given: Arguments) -> Outcome {
        let is_interrupt = class == ErrorClass::Interrupt.into();
        let message = match is_interrupt || given.get(0) == Value::UNDEFINED {
            true => Frozen::EMPTY,
            false => self.concatenate(given.first(1))?,
        };
        self.heap.set(error, Value::MESSAGE_KEY, message)?;
        let cause = match is_interrupt {
            true => Some(given.get(0)),
            false => self.heap.method_named(given.get(1), "cause"),
        };
        cause.map_or(Ok(()), |cause| self.heap.set(error, Value::CAUSE_KEY, cause)).map(|()| error)
    }

    /// What an error has that it does not list.
    pub(super) fn error_field(&mut self, error: Value, key: Value) -> Outcome<Option<Value>> {
        if !self.heap.is_text(key, "name") {
            return Ok(self.heap.error_key(key).and_then(|key| self.heap.get(error, key)));
        }
        let class = self.heap.class_of(error).unwrap_or(Value::UNDEFINED);
        let built_in = self.heap.lineage(class).find(|class| class.tag() == tag::ERROR_CLASS);
        built_in.map(|class| self.heap.string_from(ERROR_CLASSES[class.offset()])).transpose()
    }

    /// Its `name` and `message`.
    pub(super) fn error_text(&mut self, error: Value) -> Outcome {
        let mut parts = Vec::new();
        for name in ["name", "message"] {
            let key = self.heap.string_from(name)?;
            let part = self.index(error, key)?;
            parts.extend(Some(self.heap.to_text(part)?).filter(|text| !text.is_empty()));
        }
        self.heap.string_from(&parts.join(": "))
    }
}
