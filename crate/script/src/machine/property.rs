//! Properties, by name and by computed key.

use super::{Machine, Phase};
use crate::fault::{Outcome, fail, throw};
use crate::heap::Hint;
use crate::known::Known;
use crate::machine::builtins::lp;
use crate::program::{RECEIVERS, receiver_of};
use crate::value::{Value, tag};

impl Machine<'_, '_> {
    /// A plain object with a few fields.
    pub fn object<const N: usize>(&mut self, fields: [(&str, Value); N]) -> Outcome {
        let mut pairs = fields.map(|(_, value)| [Value::HOLE, value]);
        for (pair, (name, _)) in pairs.iter_mut().zip(fields) {
            pair[0] = self.heap.string_from(name)?;
        }
        self.heap.record(tag::OBJECT, N, |at| pairs[at % N])
    }

    /// The fields that events read most: an object's own, an array's length and those of `lp`.
    #[inline(always)]
    pub(super) fn field(
        &mut self,
        object: Value,
        known: Known,
        key: Value,
        hint: &Hint,
    ) -> Outcome {
        if let Some(own) = self.heap.get_hinted(object, key, hint) {
            return Ok(own);
        }
        Ok(match (object, known, &self.phase) {
            (Value::LP, _, Phase::Event { context, network }) => match known {
                Known::Id => f64::from(context.lp()).into(),
                Known::Lps => f64::from(network.lps).into(),
                Known::Now => context.now().into(),
                Known::Source => f64::from(context.source()).into(),
                Known::Neighbours => network.neighbours(context.lp()),
                Known::State if self.state != Value::HOLE => self.state,
                _ => return self.unhinted_field(object, known, key, hint),
            },
            // One that is empty may have gone.
            (_, Known::Length, _) if object.tag() == tag::ARRAY && self.heap.length(object) > 0 => {
                self.heap.length(object).into()
            }
            _ => return self.unhinted_field(object, known, key, hint),
        })
    }

    #[inline(never)]
    fn unhinted_field(&mut self, object: Value, known: Known, key: Value, hint: &Hint) -> Outcome {
        if object.tag() == tag::OBJECT {
            if let Some(own) = self.heap.get_and_hint(object, key, hint) {
                return Ok(own);
            } else if self.heap.is_plain(object) && !key.is_hidden() {
                return Ok(Value::UNDEFINED);
            }
        }
        self.other_field(object, known, key)
    }

    #[inline(never)]
    fn other_field(&mut self, object: Value, known: Known, key: Value) -> Outcome {
        self.heap.check_here(object)?;
        let found = match (object.tag(), known) {
            (tag::OBJECT, _) => self.inherited(object, key)?,
            (tag::CLASS, _) => self.static_member(object, key, object)?,
            (tag::MAP | tag::SET, Known::Size) => Some(self.heap.size(object).into()),
            (kind, Known::Length) if kind == tag::ARRAY || object.is_string() => {
                Some(self.heap.length(object).into())
            }
            _ if object.is_wait() || object.is_facility() => self.process_field(object, known)?,
            _ => None,
        };
        match found {
            Some(value) => Ok(value),
            None if key.is_hidden() => {
                throw!(TypeError, "{} has no such private member", object.noun())
            }
            None if object.tag() == tag::OBJECT => Ok(Value::UNDEFINED),
            None => self.absent_field(object, key),
        }
    }

    fn absent_field(&mut self, object: Value, key: Value) -> Outcome {
        self.heap.burn(100)?;
        let name = self.heap.text(key);
        if object.is_nullish() {
            throw!(TypeError, "`{name}` cannot be read from {}", object.noun());
        }
        if object.is_class()
            && name == "name"
            && let Some(own) = self.heap.class_name(object)
        {
            return self.heap.string_from(&own);
        }
        let is_built_in = matches!(&*name, "name" | "length" | "prototype" | "constructor");
        if object.is_function() || object.is_class() && is_built_in {
            fail!("`{name}` cannot be read from {}", object.noun());
        }
        let owner = receiver_of(object).map_or("", |kind| RECEIVERS[kind]);
        match self.program.member(owner, &name) {
            Some(method) if object == Value::LP => Ok(method),
            Some(_) => fail!("`{name}` of {} can only be called: write `{name}(…)`", object.noun()),
            None if object == Value::LP => {
                self.context()?;
                if name == "state" {
                    fail!("`lp.state` is what `start` returns, so it is not there until then");
                }
                Err(lp::no_member(&name, self.program))
            }
            None if object.is_wait() || object.is_facility() => Err(Self::no_field(object, &name)),
            None => Ok(Value::UNDEFINED),
        }
    }

    #[inline(never)]
    pub(super) fn set_field(
        &mut self,
        object: Value,
        key: Value,
        value: Value,
        hint: &Hint,
    ) -> Outcome<()> {
        if object.tag() != tag::OBJECT || self.heap.get_and_hint(object, key, hint).is_none() {
            return self.set_other(object, key, value);
        }
        let fuel = self.heap.fuel.get();
        self.heap.replace(object, key, value).map(|_| self.heap.fuel.set(fuel))
    }

    #[inline(never)]
    fn set_other(&mut self, object: Value, key: Value, value: Value) -> Outcome<()> {
        if matches!(object.tag(), tag::OBJECT | tag::CLASS) {
            return self.set_inherited(object, key, value);
        } else if key.is_hidden() {
            throw!(TypeError, "{} has no such private field", object.noun());
        }
        let name = self.heap.to_text(key)?;
        match (object.tag(), value.index()) {
            (tag::ARRAY, Some(length)) if name == "length" => self.heap.resize(object, length),
            (tag::ARRAY, _) if name == "length" => fail!("a length must be a whole number from 0"),
            (tag::ARRAY, _) => fail!("an array's index is a whole number from 0, and not `{name}`"),
            (tag::MAP, _) => fail!("a Map takes its entries through `map.set(key, value)`"),
            (tag::RESOURCE, _) if name == "capacity" => self.set_capacity(object, value),
            (tag::STORE, _) if name == "items" => self.set_items(object, value),
            (tag::LP, _) if name == "state" => {
                fail!(
                    "`lp.state` is what `start` returns; set its fields, as in `lp.state.count = 0`"
                )
            }
            _ if object.is_primitive() => {
                throw!(TypeError, "`{name}` cannot be set on {}", object.noun())
            }
            _ => fail!("`{name}` cannot be set on {}", object.noun()),
        }
    }

    /// The form in which objects keep a key: a number if it could index an array, else a string.
    #[inline]
    pub fn key(&mut self, key: Value) -> Outcome {
        if let Some(index) = key.index() {
            return Ok(index.into());
        }
        if key.is_hidden() {
            return Ok(key);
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

    #[inline(always)]
    pub fn index(&mut self, object: Value, key: Value) -> Outcome {
        if object.tag() == tag::ARRAY
            && let Some(index) = key.index()
            && let item = self.heap.item(object, index)
            && item != Value::HOLE
        {
            return Ok(item);
        }
        self.other_index(object, key)
    }

    #[inline(never)]
    fn other_index(&mut self, object: Value, key: Value) -> Outcome {
        self.heap.spend(4);
        let key = self.key(key)?;
        match (object.tag(), key.index()) {
            (tag::OBJECT, _) => match self.heap.get(object, key) {
                Some(own) => Ok(own),
                None => self.other_field(object, Known::No, key),
            },
            (tag::MAP, _) => fail!("a Map gives its entries through `map.get(key)`"),
            (tag::ARRAY, Some(index)) => {
                self.heap.check_here(object).map(|()| self.heap.item(object, index).or_undefined())
            }
            (_, Some(index)) if object.is_string() => match self.heap.unit(object, index) {
                Some(unit) => self.heap.string(&[unit]),
                None => Ok(Value::UNDEFINED),
            },
            _ => {
                let name = self.heap.concatenate([key])?;
                self.field(object, Known::named(&self.heap.text(name)), name, &Hint::default())
            }
        }
    }

    #[inline(never)]
    pub fn set_index(&mut self, object: Value, key: Value, value: Value) -> Outcome<()> {
        let key = self.key(key)?;
        match (object.tag(), key.index()) {
            (tag::ARRAY, Some(index)) => self.heap.set_item(object, index, value),
            (tag::OBJECT, _) if self.heap.replace(object, key, value)? => Ok(()),
            _ => self.set_other(object, key, value),
        }
    }

    /// `key in object`.
    pub fn has(&mut self, object: Value, key: Value) -> Outcome<bool> {
        let key = self.key(key)?;
        self.heap.check_here(object)?;
        match (object.tag(), key.index()) {
            (tag::OBJECT, _) => Ok(self.heap.get(object, key).is_some()
                || self.heap.member_of(object, key).is_some()
                || self.heap.is_error(object) && self.error_field(object, key)?.is_some()),
            (tag::CLASS, _) => Ok(self.heap.find_static(object, key).is_some()),
            _ if key.is_hidden() && !object.is_primitive() => Ok(false),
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
        self.heap.check_here(of)?;
        match of.tag() {
            tag::OBJECT => Ok(self.heap.fields(of)),
            _ if of.is_class() || of.is_wait() || of.is_facility() => {
                fail!("the fields of {} cannot be listed; name those that are needed", of.noun())
            }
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
