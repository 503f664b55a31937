//! `Map`, `Set` and iterators. A set is a map from each member to itself.

use super::Native;
use crate::fault::Outcome;
use crate::machine::{Arguments, Machine, Yield};
use crate::value::{Value, tag};

pub const ALL: &[Native] = &[
    ("%new.Map", |machine, arguments| construct(machine, tag::MAP, arguments.get(0))),
    ("%new.Set", |machine, arguments| construct(machine, tag::SET, arguments.get(0))),
    ("map.get", |machine, arguments| {
        Ok(machine.heap.get(arguments.get(0), key(arguments.get(1))).unwrap_or(Value::UNDEFINED))
    }),
    ("map.set", |machine, arguments| {
        let map = arguments.get(0);
        machine.heap.set(map, key(arguments.get(1)), arguments.get(2)).map(|()| map)
    }),
    ("set.add", |machine, arguments| {
        let (set, member) = (arguments.get(0), key(arguments.get(1)));
        machine.heap.set(set, member, member).map(|()| set)
    }),
    ("map.has", has),
    ("set.has", has),
    ("map.delete", delete),
    ("set.delete", delete),
    ("map.clear", clear),
    ("set.clear", clear),
    ("map.keys", keys),
    ("set.keys", keys),
    ("map.values", |machine, arguments| machine.iterator(arguments.get(0), Yield::Values)),
    ("set.values", keys),
    ("map.entries", entries),
    ("set.entries", entries),
    ("iterator.next", |machine, arguments| {
        let item = machine.next(arguments.get(0), &mut 0)?;
        let value = item.unwrap_or(Value::UNDEFINED);
        machine.object([("value", value), ("done", item.is_none().into())])
    }),
    // A collection moves the entries of a table, and the position of an iterator with them. So a
    // loop that may be suspended goes by one.
    ("%iterator", |machine, arguments| match arguments.get(0) {
        map if map.tag() == tag::MAP => machine.iterator(map, Yield::Entries),
        set if set.tag() == tag::SET => machine.iterator(set, Yield::Keys),
        other => Ok(other),
    }),
];

/// Gives the zeros, and all NaNs, the same bits.
#[inline]
fn key(value: Value) -> Value {
    match value.number() {
        Some(number) if number.is_nan() => f64::NAN.into(),
        Some(number) => (number + 0.0).into(),
        None => value,
    }
}

fn construct(machine: &mut Machine, tag: u32, source: Value) -> Outcome {
    let (table, mut position) = (machine.heap.table(tag)?, 0);
    while !source.is_nullish()
        && let Some(item) = machine.next(source, &mut position)?
    {
        machine.heap.burn(8)?;
        let (name, value) = if tag == tag::MAP { machine.entry(item)? } else { (item, key(item)) };
        machine.heap.set(table, key(name), value)?;
    }
    Ok(table)
}

fn has(machine: &mut Machine, arguments: Arguments) -> Outcome {
    Ok(machine.heap.get(arguments.get(0), key(arguments.get(1))).is_some().into())
}

fn delete(machine: &mut Machine, arguments: Arguments) -> Outcome {
    machine.heap.delete(arguments.get(0), key(arguments.get(1))).map(Value::from)
}

fn clear(machine: &mut Machine, arguments: Arguments) -> Outcome {
    machine.heap.clear(arguments.get(0)).map(|()| Value::UNDEFINED)
}

fn keys(machine: &mut Machine, arguments: Arguments) -> Outcome {
    machine.iterator(arguments.get(0), Yield::Keys)
}

fn entries(machine: &mut Machine, arguments: Arguments) -> Outcome {
    machine.iterator(arguments.get(0), Yield::Entries)
}
