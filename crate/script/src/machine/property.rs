//! Properties, by name and by computed key.

use super::{Machine, Phase};
use crate::fault::{Outcome, fail};
use crate::machine::builtins::lp;
use crate::program::{Known, RECEIVERS, receiver_of};
use crate::value::{Value, tag};

impl Machine<'_, '_> {
    #[inline(always)]
    pub fn field(&mut self, object: Value, known: Known, key: Value) -> Outcome {
        Ok(match (object.tag(), known, &self.phase) {
            (tag::OBJECT, ..) => self.heap.get(object, key).unwrap_or(Value::UNDEFINED),
            (tag::ARRAY, Known::Length, _) => self.heap.length(object).into(),
            (tag::LP, _, Phase::Event { context, network }) => match known {
                Known::Id => f64::from(context.lp()).into(),
                Known::Lps => f64::from(network.lps).into(),
                Known::Now => context.now().into(),
                Known::Source => f64::from(context.source()).into(),
                Known::Neighbours => network.neighbours(context.lp()),
                _ => return self.other_field(object, known, key),
            },
            _ => return self.other_field(object, known, key),
        })
    }

    #[inline(never)]
    fn other_field(&mut self, object: Value, known: Known, key: Value) -> Outcome {
        match (object.tag(), known) {
            (tag::MAP | tag::SET, Known::Size) => return Ok(self.heap.size(object).into()),
            (_, Known::Length) if object.is_string() => return Ok(self.heap.length(object).into()),
            _ => {}
        }
        self.heap.burn(100)?;
        let name = self.heap.text(key);
        if object.is_nullish() || object.is_function() {
            fail!("`{name}` cannot be read from {}", object.noun());
        }
        let owner = receiver_of(object).map_or("", |kind| RECEIVERS[kind]);
        match self.program.member(owner, &name) {
            Some(method) if object == Value::LP => Ok(method),
            Some(_) => fail!("`{name}` of {} can only be called: write `{name}(…)`", object.noun()),
            None if object == Value::LP => Err(lp::no_member(&name, self.program)),
            None => Ok(Value::UNDEFINED),
        }
    }

    #[inline]
    pub(super) fn set_field(&mut self, object: Value, key: Value, value: Value) -> Outcome<()> {
        if object.tag() == tag::OBJECT {
            return self.heap.set(object, key, value);
        }
        self.set_other(object, key, value)
    }

    #[inline(never)]
    fn set_other(&mut self, object: Value, key: Value, value: Value) -> Outcome<()> {
        let name = self.heap.to_text(key)?;
        match (object.tag(), value.index()) {
            (tag::ARRAY, Some(length)) if name == "length" => self.heap.resize(object, length),
            (tag::ARRAY, _) if name == "length" => fail!("a length must be a whole number from 0"),
            (tag::ARRAY, _) => fail!("an array's index is a whole number from 0, and not `{name}`"),
            (tag::MAP, _) => fail!("a Map takes its entries through `map.set(key, value)`"),
            _ => fail!("`{name}` cannot be set on {}", object.noun()),
        }
    }

    /// The form in which objects keep a key: a number if it could index an array, else a string.
    #[inline]
    pub fn key(&mut self, key: Value) -> Outcome {
        if let Some(index) = key.index() {
            return Ok(index.into());
        }
        if !key.is_string() {
            if !key.is_primitive() {
                fail!("{} cannot be the key of an object; use a Map", key.noun());
            }
            return self.heap.concatenate([key]);
        }
        let starts_with_digit = self.heap.unit(key, 0).is_some_and(|unit| (48..58).contains(&unit));
        if starts_with_digit && self.heap.length(key) <= 10 {
            let text = self.heap.text(key);
            match text.parse::<u32>() {
                Ok(index) if index != u32::MAX && (text == "0" || !text.starts_with('0')) => {
                    return Ok(f64::from(index).into());
                }
                _ => {}
            }
        }
        Ok(key)
    }

    #[inline]
    pub fn index(&mut self, object: Value, key: Value) -> Outcome {
        match key.index() {
            Some(index) if object.tag() == tag::ARRAY => {
                Ok(self.heap.item(object, index).or_undefined())
            }
            _ => self.other_index(object, key),
        }
    }

    #[inline(never)]
    fn other_index(&mut self, object: Value, key: Value) -> Outcome {
        self.heap.spend(4);
        let key = self.key(key)?;
        match (object.tag(), key.index()) {
            (tag::OBJECT, _) => self.field(object, Known::No, key),
            (tag::MAP, _) => fail!("a Map gives its entries through `map.get(key)`"),
            (tag::ARRAY, Some(_)) => self.index(object, key),
            (_, Some(index)) if object.is_string() => match self.heap.unit(object, index) {
                Some(unit) => self.heap.string(&[unit]),
                None => Ok(Value::UNDEFINED),
            },
            _ => {
                let name = self.heap.concatenate([key])?;
                self.field(object, Known::named(&self.heap.text(name)), name)
            }
        }
    }

    #[inline]
    pub fn set_index(&mut self, object: Value, key: Value, value: Value) -> Outcome<()> {
        let key = self.key(key)?;
        match key.index() {
            Some(index) if object.tag() == tag::ARRAY => self.heap.set_item(object, index, value),
            _ => self.set_field(object, key, value),
        }
    }

    /// `key in object`.
    pub fn has(&mut self, object: Value, key: Value) -> Outcome<bool> {
        let key = self.key(key)?;
        match (object.tag(), key.index()) {
            (tag::OBJECT, _) => Ok(self.heap.get(object, key).is_some()),
            (tag::ARRAY, Some(index)) => Ok(self.heap.item(object, index) != Value::HOLE),
            (tag::ARRAY, None) => {
                let name = self.heap.text(key);
                Ok(name == "length" || self.program.member("array", &name).is_some())
            }
            (tag::MAP | tag::SET, _) => fail!("ask {} with `has(key)`", object.noun()),
            _ => fail!("only an object or an array has keys, and this is {}", object.noun()),
        }
    }

    /// The keys and values of an object, or the like of an array or a string.
    pub fn own_fields(&mut self, of: Value) -> Outcome<Vec<(Value, Value)>> {
        match of.tag() {
            tag::OBJECT => Ok(self.heap.fields(of)),
            tag::ARRAY => {
                self.heap.burn(4 * self.heap.length(of))?;
                let items = self.heap.items(of).iter().enumerate();
                let items = items.map(|(index, &item)| (index.into(), Value(item)));
                Ok(items.filter(|(_, item)| *item != Value::HOLE).collect())
            }
            tag::MAP | tag::SET => fail!("{} has no fields; go over it with `for … of`", of.noun()),
            _ if of.is_string() => (0..self.heap.length(of))
                .map(|index| Ok((index.into(), self.index(of, index.into())?)))
                .collect(),
            _ => Ok(Vec::new()),
        }
    }
}
