//! `JSON.stringify`.

use std::fmt::Write;

use super::{Arguments, Machine};
use crate::fault::{Outcome, fail, throw};
use crate::heap::{Frozen, Heap};
use crate::limits::MAX_DATA_DEPTH;
use crate::value::{Value, tag};

struct Writer {
    text: String,
    replacer: Value,
    indent: String,
    /// The objects and arrays that are being written.
    open: Vec<Value>,
}

pub fn stringify(machine: &mut Machine, arguments: Arguments) -> Outcome {
    let (value, replacer, space) = (arguments.get(0), arguments.get(1), arguments.get(2));
    if replacer.tag() == tag::ARRAY {
        fail!("`JSON.stringify` takes no list of keys here; give it an object with just those");
    }
    let indent = match space.number() {
        Some(count) => " ".repeat((count as usize).min(10)),
        None if space.is_string() => machine.heap.chars(space).take(10).collect(),
        None => String::new(),
    };
    let mut writer = Writer { text: String::new(), replacer, indent, open: Vec::new() };
    let holder = machine.object([("", value)])?;
    match writer.prepared(machine, holder, Frozen::EMPTY)? {
        Some(value) => writer.write(machine, value)?,
        None => return Ok(Value::UNDEFINED),
    }
    machine.heap.string_from(&writer.text)
}

impl Writer {
    /// What is to be written for a property, unless JSON has no such thing.
    fn prepared(&self, machine: &mut Machine, holder: Value, key: Value) -> Outcome<Option<Value>> {
        let mut value = machine.index(holder, key)?;
        if let Some(method) =
            machine.heap.method_named(value, "toJSON").filter(|it| it.is_function())
        {
            let name = machine.heap.concatenate([key])?;
            value = machine.call(method, value, [name])?;
        }
        if self.replacer.is_function() {
            let name = machine.heap.concatenate([key])?;
            value = machine.call(self.replacer, holder, [name, value])?;
        }
        Ok(Some(value).filter(|it| *it != Value::UNDEFINED && !it.is_function() && !it.is_class()))
    }

    fn write(&mut self, machine: &mut Machine, value: Value) -> Outcome<()> {
        machine.heap.burn(16)?;
        // No unit takes more than three bytes.
        Heap::check_string_length(self.text.len() / 3)?;
        match value.tag() {
            _ if value.is_string() => self.quote(machine.heap.units(value)),
            _ if value.number().is_some_and(|it| !it.is_finite()) => self.text.push_str("null"),
            _ if value.is_primitive() => self.text.push_str(&machine.heap.to_text(value)?),
            tag::ARRAY | tag::OBJECT => self.write_parts(machine, value)?,
            tag::MAP | tag::SET | tag::ITERATOR | tag::GENERATOR => self.text.push_str("{}"),
            _ => fail!("{} has no JSON", value.noun()),
        }
        Ok(())
    }

    fn write_parts(&mut self, machine: &mut Machine, whole: Value) -> Outcome<()> {
        if self.open.contains(&whole) {
            throw!(TypeError, "what holds itself has no JSON");
        } else if self.open.len() == MAX_DATA_DEPTH {
            fail!("the data is nested more than {MAX_DATA_DEPTH} deep");
        }
        machine.heap.check_here(whole)?;
        let is_array = whole.tag() == tag::ARRAY;
        let keys: Vec<Value> = match is_array {
            true => (0..machine.heap.length(whole)).map(Value::from).collect(),
            false => machine.heap.fields(whole).into_iter().map(|(key, _)| key).collect(),
        };
        self.open.push(whole);
        self.text.push(if is_array { '[' } else { '{' });
        let mut is_empty = true;
        for key in keys {
            let part = self.prepared(machine, whole, key)?;
            let Some(part) = part.or(is_array.then_some(Value::NULL)) else { continue };
            self.text.push_str(if std::mem::take(&mut is_empty) { "" } else { "," });
            self.new_line();
            if !is_array {
                self.quote(machine.heap.to_units(key)?.into_iter());
                self.text.push_str(if self.indent.is_empty() { ":" } else { ": " });
            }
            self.write(machine, part)?;
        }
        self.open.pop();
        if !is_empty {
            self.new_line();
        }
        self.text.push(if is_array { ']' } else { '}' });
        Ok(())
    }

    fn new_line(&mut self) {
        if !self.indent.is_empty() {
            self.text.extend(["\n", &self.indent.repeat(self.open.len())]);
        }
    }

    fn quote(&mut self, units: impl Iterator<Item = u16>) {
        self.text.push('"');
        for decoded in char::decode_utf16(units) {
            let _ = match decoded {
                Ok(special @ ('"' | '\\' | ..' ')) => {
                    let quoted = serde_json::json!(special).to_string();
                    write!(self.text, "{}", &quoted[1..quoted.len() - 1])
                }
                Ok(plain) => write!(self.text, "{plain}"),
                Err(half) => write!(self.text, "\\u{:04x}", half.unpaired_surrogate()),
            };
        }
        self.text.push('"');
    }
}
