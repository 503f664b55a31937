//! Values as text: as JavaScript converts them, and as a log shows them.

use std::fmt::Write;

use crate::fault::{Outcome, fail};
use crate::heap::{Frozen, Heap};
use crate::limits::{MAX_DATA_DEPTH, MAX_GROWING_UNITS};
use crate::number;
use crate::value::{Value, tag};

/// The length after which a log leaves the rest of a value out.
const SHOWN_BYTES: usize = 1000;

impl Heap<'_> {
    /// `String(value)` of each, joined.
    pub fn concatenate(&mut self, values: impl IntoIterator<Item = Value>) -> Outcome {
        let mut values = values.into_iter().filter(|value| *value != Frozen::EMPTY).peekable();
        let first = values.next();
        if let Some(only) = first.filter(|first| first.is_string() && values.peek().is_none()) {
            return Ok(only);
        }
        let (mut units, mut longest_kept) = (Vec::new(), 0);
        for value in first.into_iter().chain(values) {
            self.write(value, &mut units, 0)?;
            if value.is_string() && self.is_from_the_state(value) {
                longest_kept = longest_kept.max(self.length(value));
            }
        }
        if longest_kept > MAX_GROWING_UNITS && units.len() > longest_kept {
            fail!(
                "a string in the state has grown beyond {MAX_GROWING_UNITS} characters, and each \
                 addition copies it; push the parts to an array, and join them in `results`"
            );
        }
        self.string(&units)
    }

    /// The object's method of this name, its own or its class's.
    pub fn method_named(&self, value: Value, name: &str) -> Option<Value> {
        let object = Some(value).filter(|value| value.tag() == tag::OBJECT)?;
        let members = self.class_of(object).and_then(|class| self.members_of(class));
        let mut fields = [object].into_iter().chain(members).flat_map(|table| self.pairs(table));
        fields.find(|&(key, _)| self.is_text(key, name)).map(|(_, method)| method)
    }

    pub fn to_units(&self, value: Value) -> Outcome<Vec<u16>> {
        let mut units = Vec::new();
        self.write(value, &mut units, 0).map(|()| units)
    }

    pub fn to_text(&self, value: Value) -> Outcome<String> {
        Ok(String::from_utf16_lossy(&self.to_units(value)?))
    }

    fn write(&self, value: Value, to: &mut Vec<u16>, depth: usize) -> Outcome<()> {
        self.burn(16)?;
        self.check_here(value)?;
        let text = match value {
            _ if value.is_string() => {
                self.append_units(value, to);
                return Self::check_string_length(to.len());
            }
            _ if value.tag() == tag::ARRAY => {
                return self.join(value, &[b','.into()], to, depth + 1);
            }
            _ if value.is_number() => &number::to_string(value.float()),
            Value::TRUE => "true",
            Value::FALSE => "false",
            _ if value.is_nullish() => value.noun(),
            _ => match value.tag() {
                _ if self.method_named(value, "toString").is_some() || self.is_error(value) => {
                    fail!("an object's own `toString` is not called here; write `String(object)`")
                }
                tag::OBJECT => "[object Object]",
                tag::MAP => "[object Map]",
                tag::SET => "[object Set]",
                _ => fail!("{} cannot be turned into text", value.noun()),
            },
        };
        to.extend(text.encode_utf16());
        Ok(())
    }

    pub fn join(&self, array: Value, by: &[u16], to: &mut Vec<u16>, depth: usize) -> Outcome<()> {
        if depth > MAX_DATA_DEPTH {
            fail!("the array holds itself, or is nested too deeply to be turned into text");
        }
        for (index, &item) in self.items(array).iter().enumerate() {
            self.spend(1);
            to.extend(if index > 0 { by } else { &[] });
            if !Value(item).or_undefined().is_nullish() {
                self.write(Value(item), to, depth)?;
            }
            Self::check_string_length(to.len())?;
        }
        Ok(())
    }

    /// The values with spaces between them, and with the insides of objects shown.
    pub fn show(&self, values: impl Iterator<Item = Value>) -> String {
        let mut text = String::new();
        for (index, value) in values.enumerate().take(SHOWN_BYTES) {
            text.push_str(if index > 0 { " " } else { "" });
            self.show_one(value, &mut text, 0);
        }
        self.spend(4 * text.len());
        text
    }

    /// Its class, with its message or else its cause.
    fn show_error(&self, error: Value, to: &mut String, depth: usize) {
        let name = self.class_of(error).and_then(|class| self.class_name(class));
        to.push_str(name.as_deref().unwrap_or("Error"));
        let parts = [Value::MESSAGE_KEY, Value::CAUSE_KEY].map(|key| self.get(error, key));
        let is_said = |part: &Value| *part != Frozen::EMPTY && *part != Value::UNDEFINED;
        if let Some(part) = parts.into_iter().flatten().find(is_said).filter(|_| depth < 5) {
            to.push_str(": ");
            self.show_one(part, to, if part.is_string() { 0 } else { depth + 1 });
        }
    }

    fn show_one(&self, value: Value, to: &mut String, depth: usize) {
        let (open, close) = match value.tag() {
            _ if value.is_string() => {
                let text: String = self.chars(value).take(SHOWN_BYTES).collect();
                let _ = if depth == 0 { write!(to, "{text}") } else { write!(to, "{text:?}") };
                return;
            }
            _ if value.is_primitive() => {
                return to.push_str(&self.to_text(value.or_undefined()).unwrap_or_default());
            }
            _ if self.destination(value).is_some() => {
                let _ = write!(to, "(moved to LP {})", self.destination(value).unwrap_or(0));
                return;
            }
            _ if self.is_error(value) => return self.show_error(value, to, depth),
            tag::ARRAY => ("[", "]"),
            tag::OBJECT => ("{", "}"),
            tag::MAP => ("Map {", "}"),
            tag::SET => ("Set {", "}"),
            _ => return to.extend(["(", value.noun(), ")"]),
        };
        let parts: Vec<_> = match value.tag() {
            tag::ARRAY => {
                let items = self.items(value).iter().take(SHOWN_BYTES);
                items.map(|&item| (Value::HOLE, Value(item))).collect()
            }
            tag::OBJECT => self.fields(value),
            _ => self.pairs(value).take(SHOWN_BYTES).collect(),
        };
        if let Some(name) = self.class_of(value).and_then(|class| self.class_name(class)) {
            to.extend([&name, " "]);
        }
        to.push_str(open);
        for (index, (key, part)) in parts.into_iter().enumerate() {
            to.push_str(if index > 0 { ", " } else { "" });
            if depth >= 5 || to.len() > SHOWN_BYTES {
                to.push('…');
                break;
            }
            if matches!(value.tag(), tag::OBJECT | tag::MAP) {
                let is_name = value.tag() == tag::OBJECT;
                self.show_one(key, to, if is_name { 0 } else { depth + 1 });
                to.push_str(if is_name { ": " } else { " => " });
            }
            self.show_one(part, to, depth + 1);
        }
        to.push_str(close);
    }
}
