//! `Object`, and the natives that stand for syntax.

use super::Native;
use crate::fault::{Outcome, fail, throw};
use crate::heap::Purpose;
use crate::machine::{Arguments, Machine};
use crate::value::{Value, tag};

pub const ALL: &[Native] = &[
    ("Object.keys", |machine, arguments| list(machine, present(arguments)?, key_as_text)),
    ("%keys", |machine, arguments| list(machine, arguments.get(0), key_as_text)),
    ("Object.values", |machine, arguments| {
        list(machine, present(arguments)?, |_, (_, value)| Ok(value))
    }),
    ("Object.entries", |machine, arguments| {
        list(machine, present(arguments)?, |machine, field| {
            let key = key_as_text(machine, field)?;
            machine.heap.array_of([key, field.1].into_iter())
        })
    }),
    ("Object.fromEntries", |machine, arguments| {
        let (object, mut position) = (machine.heap.table(tag::OBJECT)?, 0);
        while let Some(item) = machine.next(arguments.get(0), &mut position)? {
            machine.heap.burn(8)?;
            let (key, value) = machine.entry(item)?;
            machine.set_index(object, key, value)?;
        }
        Ok(object)
    }),
    ("Object.assign", |machine, arguments| {
        let object = present(arguments)?;
        arguments.from(1).try_for_each(|from| assign(machine, object, from)).map(|()| object)
    }),
    ("%without", |machine, arguments| {
        let rest = machine.heap.table(tag::OBJECT)?;
        assign(machine, rest, present(arguments)?)?;
        arguments.from(1).try_for_each(|key| delete(machine, rest, key).map(drop)).map(|()| rest)
    }),
    ("Object.is", |machine, arguments| {
        let (a, b) = (arguments.get(0), arguments.get(1));
        Ok(Value::from(match (a.number(), b.number()) {
            (Some(x), Some(y)) => x.to_bits() == y.to_bits() || (x.is_nan() && y.is_nan()),
            _ => machine.same(a, b),
        }))
    }),
    ("Object.hasOwn", has_own),
    ("object.hasOwnProperty", has_own),
    ("Object.freeze", |machine, arguments| {
        if !matches!(machine.phase, crate::machine::Phase::Loading(_)) {
            fail!("`Object.freeze` is only for the top level, whose data is frozen anyway");
        }
        machine.heap.seal(arguments.get(0));
        Ok(arguments.get(0))
    }),
    ("structuredClone", |machine, arguments| {
        let copy =
            machine.heap.pack_for(Purpose::Clone(&machine.heap.frozen.words), arguments.get(0))?;
        machine.heap.unpack(&copy)
    }),
    ("Boolean", |_, arguments| Ok(arguments.get(0).is_truthy().into())),
    ("%delete", |machine, arguments| delete(machine, arguments.get(0), arguments.get(1))),
    ("%concatenate", |machine, arguments| machine.concatenate(arguments)),
    ("%new state", |machine, arguments| {
        machine.heap.refuse_new_state(arguments.get(0), arguments.get(1)).map(|()| Value::UNDEFINED)
    }),
    ("JSON.stringify", crate::machine::stringify::stringify),
    ("object.toString", |machine, arguments| machine.concatenate(arguments.first(1))),
    ("%parameters", |machine, arguments| {
        machine.set_parameters(arguments.get(0)).map(|()| Value::UNDEFINED)
    }),
];

impl Machine<'_, '_> {
    /// The parts of a `[key, value]`.
    pub(super) fn entry(&mut self, item: Value) -> Outcome<(Value, Value)> {
        if item.tag() != tag::ARRAY {
            fail!("an entry must be `[key, value]`, and is {}", item.noun());
        }
        Ok((self.index(item, Value::ZERO)?, self.index(item, 1.0.into())?))
    }
}

fn present(arguments: Arguments) -> Outcome {
    match arguments.get(0) {
        absent if absent.is_nullish() => {
            throw!(TypeError, "an object is needed, and this is {}", absent.noun())
        }
        object => Ok(object),
    }
}

fn key_as_text(machine: &mut Machine, (key, _): (Value, Value)) -> Outcome {
    if key.is_string() { Ok(key) } else { machine.heap.concatenate([key]) }
}

fn list(
    machine: &mut Machine,
    of: Value,
    item: fn(&mut Machine, (Value, Value)) -> Outcome,
) -> Outcome {
    let fields = machine.own_fields(of)?;
    let array = machine.heap.array(fields.len())?;
    for field in fields {
        let item = item(machine, field)?;
        machine.heap.push(array, item)?;
    }
    Ok(array)
}

fn assign(machine: &mut Machine, to: Value, from: Value) -> Outcome<()> {
    machine.heap.burn(8)?;
    if [to, from].iter().all(|it| it.tag() == tag::OBJECT)
        && to.points_to_local()
        && machine.heap.fill_like(to, from)?
    {
        return Ok(());
    }
    let fields = machine.own_fields(from)?;
    fields.into_iter().try_for_each(|(key, value)| machine.set_index(to, key, value))
}

fn has_own(machine: &mut Machine, arguments: Arguments) -> Outcome {
    let (object, key) = (arguments.get(0), machine.key(arguments.get(1))?);
    if machine.heap.class_of(object).is_none() {
        return machine.has(object, key).map(Value::from);
    }
    let keys = [key].into_iter().chain(machine.heap.error_key(key));
    Ok(keys.into_iter().any(|key| machine.heap.get(object, key).is_some()).into())
}

fn delete(machine: &mut Machine, object: Value, key: Value) -> Outcome {
    let key = machine.key(key)?;
    machine.heap.check_here(object)?;
    match (object.tag(), key.index()) {
        (tag::OBJECT, _) => _ = machine.heap.delete(object, key)?,
        (tag::ARRAY, Some(index)) if index >= machine.heap.length(object) => {}
        (tag::ARRAY, Some(index)) => machine.heap.set_item(object, index, Value::HOLE)?,
        (tag::MAP | tag::SET, _) => fail!("take from {} with `.delete(key)`", object.noun()),
        _ => fail!("this cannot be deleted from {}", object.noun()),
    }
    Ok(Value::TRUE)
}
