//! Arrays.

use super::Native;
use crate::fault::{Outcome, fail, throw};
use crate::machine::{Arguments, Machine, Yield};
use crate::value::{Value, tag};

pub const ALL: &[Native] = &[
    ("prelude.nothingToReduce", |_, _| {
        throw!(TypeError, "an empty array can only be reduced from a first value")
    }),
    ("prelude.noOrder", |_, _| fail!("a comparison for `sort` gives a number, such as `a - b`")),
    ("prelude.noItem", |_, arguments| {
        throw!(RangeError, "the array has no item {}", arguments.get(0).shown())
    }),
    ("Array", construct),
    ("%new.Array", construct),
    ("Array.of", |machine, arguments| machine.heap.array_of(arguments.from(0))),
    ("Array.isArray", |_, arguments| Ok((arguments.get(0).tag() == tag::ARRAY).into())),
    ("%extend", |machine, arguments| machine.extend(arguments.get(0), arguments.get(1), 0)),
    ("%remaining", |machine, arguments| {
        let rest = machine.heap.array(0)?;
        machine.extend(rest, arguments.get(0), arguments.get(1).float() as usize)
    }),
    ("array.push", |machine, arguments| {
        let array = arguments.get(0);
        arguments.from(1).try_for_each(|item| machine.heap.push(array, item))?;
        Ok(machine.heap.length(array).into())
    }),
    ("array.pop", |machine, arguments| {
        let array = arguments.get(0);
        let last = machine.heap.length(array).saturating_sub(1);
        let item = machine.heap.item(array, last);
        machine.heap.resize(array, last).map(|()| item.or_undefined())
    }),
    ("array.shift", |machine, arguments| machine.heap.shift(arguments.get(0))),
    ("array.unshift", |machine, arguments| {
        replace(machine, arguments.get(0), 0, 0, arguments.from(1))?;
        Ok(machine.heap.length(arguments.get(0)).into())
    }),
    ("array.splice", splice),
    ("array.slice", |machine, arguments| {
        let (start, end) = range(machine, arguments, 1)?;
        slice(machine, arguments.get(0), start, end)
    }),
    ("array.concat", concat),
    ("array.fill", |machine, arguments| {
        let (start, end) = range(machine, arguments, 2)?;
        machine.heap.spend(end - start);
        let (array, value) = (arguments.get(0), arguments.get(1));
        (start..end)
            .try_for_each(|index| machine.heap.set_item(array, index, value))
            .map(|()| array)
    }),
    ("array.reverse", |machine, arguments| {
        let array = arguments.get(0);
        machine.heap.spend(machine.heap.length(array));
        machine.heap.items_mut(array)?.reverse();
        Ok(array)
    }),
    ("array.at", at),
    ("string.at", at),
    ("array.indexOf", |machine, arguments| {
        Ok(index_or_none(search(machine, arguments, |item, sought| machine.same(item, sought))?))
    }),
    ("array.includes", |machine, arguments| {
        let is_nan = |value: Value| value.number().is_some_and(f64::is_nan);
        let found = search(machine, arguments, |item, sought| {
            machine.same(item.or_undefined(), sought) || (is_nan(item) && is_nan(sought))
        });
        Ok(found?.is_some().into())
    }),
    ("array.lastIndexOf", |machine, arguments| {
        let items = machine.heap.items(arguments.get(0));
        let (length, last) = (items.len() as f64, arguments.whole(2, f64::INFINITY)?);
        let end = (if last < 0.0 { last + length } else { last } + 1.0).min(length) as usize;
        machine.heap.spend(end);
        let is_sought = |&item: &u64| machine.same(Value(item), arguments.get(1));
        Ok(index_or_none(items[..end].iter().rposition(is_sought)))
    }),
    ("array.join", join),
    ("array.toString", |machine, arguments| machine.concatenate(arguments.first(1))),
    ("array.keys", |machine, arguments| machine.iterator(arguments.get(0), Yield::Keys)),
    ("array.values", |machine, arguments| machine.iterator(arguments.get(0), Yield::Values)),
    ("array.entries", |machine, arguments| machine.iterator(arguments.get(0), Yield::Entries)),
];

pub fn index_or_none(index: Option<usize>) -> Value {
    index.map_or((-1.0).into(), Value::from)
}

fn construct(machine: &mut Machine, arguments: Arguments) -> Outcome {
    if arguments.len() != 1 || !arguments.get(0).is_number() {
        return machine.heap.array_of(arguments.from(0));
    }
    let Some(length) = arguments.get(0).index() else {
        throw!(RangeError, "an array's length must be a whole number from 0, and below 2 ** 32");
    };
    let array = machine.heap.array(length)?;
    machine.heap.resize(array, length).map(|()| array)
}

/// The start and end that the arguments from `first` on give within an array or a string.
pub fn range(machine: &Machine, arguments: Arguments, first: usize) -> Outcome<(usize, usize)> {
    let length = machine.heap.length(arguments.get(0));
    let start = arguments.position(first, length, 0)?;
    Ok((start, arguments.position(first + 1, length, length)?.max(start)))
}

fn at(machine: &mut Machine, arguments: Arguments) -> Outcome {
    let (of, index) = (arguments.get(0), arguments.whole(1, 0.0)?);
    let index = if index < 0.0 { index + machine.heap.length(of) as f64 } else { index };
    if index < 0.0 { Ok(Value::UNDEFINED) } else { machine.index(of, index.into()) }
}

fn slice(machine: &mut Machine, array: Value, start: usize, end: usize) -> Outcome {
    let part = machine.heap.array(end - start)?;
    append(machine, part, array, start, end).map(|()| part)
}

/// Unlike spreading, this keeps holes.
fn append(machine: &mut Machine, to: Value, from: Value, start: usize, end: usize) -> Outcome<()> {
    machine.heap.spend(end - start);
    machine.heap.check_here(from)?;
    (start..end).try_for_each(|index| machine.heap.push(to, machine.heap.item(from, index)))
}

fn concat(machine: &mut Machine, arguments: Arguments) -> Outcome {
    let whole = machine.heap.array(0)?;
    for part in arguments.from(0) {
        match part.tag() {
            tag::ARRAY => append(machine, whole, part, 0, machine.heap.length(part))?,
            _ => machine.heap.push(whole, part)?,
        }
    }
    Ok(whole)
}

fn splice(machine: &mut Machine, arguments: Arguments) -> Outcome {
    let (array, length) = (arguments.get(0), machine.heap.length(arguments.get(0)));
    let start = arguments.position(1, length, 0)?;
    let count = if arguments.len() == 2 { length } else { arguments.whole(2, 0.0)? as usize };
    let end = start + count.min(length - start);
    let removed = slice(machine, array, start, end)?;
    replace(machine, array, start, end, arguments.from(3)).map(|()| removed)
}

fn replace(
    machine: &mut Machine,
    array: Value,
    start: usize,
    end: usize,
    new: impl ExactSizeIterator<Item = Value>,
) -> Outcome<()> {
    let (heap, added) = (&mut machine.heap, new.len());
    let length = heap.length(array);
    let new_length = length - (end - start) + added;
    heap.spend((length - end) / 4);
    heap.resize(array, length.max(new_length))?;
    heap.items_mut(array)?.copy_within(end..length, start + added);
    heap.resize(array, new_length)?;
    (start..).zip(new).try_for_each(|(index, item)| heap.set_item(array, index, item))
}

fn search(
    machine: &Machine,
    arguments: Arguments,
    matches: impl Fn(Value, Value) -> bool,
) -> Outcome<Option<usize>> {
    let items = machine.heap.items(arguments.get(0));
    let start = arguments.position(2, items.len(), 0)?;
    for (index, &item) in items.iter().enumerate().skip(start) {
        machine.heap.burn(1)?;
        if matches(Value(item), arguments.get(1)) {
            return Ok(Some(index));
        }
    }
    Ok(None)
}

fn join(machine: &mut Machine, arguments: Arguments) -> Outcome {
    let separator = match arguments.get(1) {
        Value::UNDEFINED => vec![b','.into()],
        given => machine.heap.to_units(given)?,
    };
    let (texts, mut units) = (machine.with_own_texts(arguments.get(0), 0)?, Vec::new());
    machine.heap.join(texts, &separator, &mut units, 0)?;
    machine.heap.string(&units)
}
