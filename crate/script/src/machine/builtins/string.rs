//! Strings.

use super::Native;
use super::array::{index_or_none, range};
use crate::fault::{Outcome, fail, throw};
use crate::heap::{Frozen, Heap};
use crate::machine::{Arguments, Machine};
use crate::number::{is_space, to_int32};
use crate::value::Value;

pub const ALL: &[Native] = &[
    ("String", |machine, arguments| machine.concatenate(arguments.first(1))),
    ("String.fromCharCode", |machine, arguments| {
        let unit = |index| Ok(to_int32(arguments.number(index, "a character's code")?) as u16);
        machine.heap.string(&(0..arguments.len()).map(unit).collect::<Outcome<Vec<_>>>()?)
    }),
    ("string.toString", |_, arguments| Ok(arguments.get(0))),
    ("string.concat", |machine, arguments| machine.concatenate(arguments)),
    ("string.charAt", |machine, arguments| match unit_at(machine, arguments)? {
        Some(unit) => machine.heap.string(&[unit]),
        None => Ok(Frozen::EMPTY),
    }),
    ("string.charCodeAt", |machine, arguments| {
        Ok(unit_at(machine, arguments)?.map_or(f64::NAN, f64::from).into())
    }),
    ("string.slice", |machine, arguments| {
        let (start, end) = range(machine, arguments, 1)?;
        machine.heap.string(&own(machine, arguments)[start..end])
    }),
    ("string.substring", |machine, arguments| {
        let text = own(machine, arguments);
        let (a, b) = (clamped(arguments, 1, &text, 0)?, clamped(arguments, 2, &text, text.len())?);
        machine.heap.string(&text[a.min(b)..a.max(b)])
    }),
    ("string.indexOf", |machine, arguments| index_of(machine, arguments).map(index_or_none)),
    ("string.lastIndexOf", |machine, arguments| {
        last_index_of(machine, arguments).map(index_or_none)
    }),
    ("string.includes", |machine, arguments| Ok(index_of(machine, arguments)?.is_some().into())),
    ("string.startsWith", |machine, arguments| {
        let (text, part) = (own(machine, arguments), machine.heap.to_units(arguments.get(1))?);
        Ok(text[clamped(arguments, 2, &text, 0)?..].starts_with(&part).into())
    }),
    ("string.endsWith", |machine, arguments| {
        let (text, part) = (own(machine, arguments), machine.heap.to_units(arguments.get(1))?);
        Ok(text[..clamped(arguments, 2, &text, text.len())?].ends_with(&part).into())
    }),
    ("string.split", split),
    ("string.replace", |machine, arguments| replace(machine, arguments, 1)),
    ("string.replaceAll", |machine, arguments| replace(machine, arguments, usize::MAX)),
    ("string.repeat", |machine, arguments| {
        let (text, times) = (own(machine, arguments), arguments.whole(1, 0.0)?);
        if times < 0.0 || times.is_infinite() {
            throw!(RangeError, "a string can only be repeated a finite number of times, from 0");
        }
        Heap::check_string_length(text.len().saturating_mul(times as usize))?;
        machine.heap.string(&text.repeat(times as usize))
    }),
    ("string.padStart", |machine, arguments| pad(machine, arguments, true)),
    ("string.padEnd", |machine, arguments| pad(machine, arguments, false)),
    ("string.trim", |machine, arguments| trim(machine, arguments, true, true)),
    ("string.trimStart", |machine, arguments| trim(machine, arguments, true, false)),
    ("string.trimEnd", |machine, arguments| trim(machine, arguments, false, true)),
    ("string.toUpperCase", |machine, arguments| recase(machine, arguments, str::to_uppercase)),
    ("string.toLowerCase", |machine, arguments| recase(machine, arguments, str::to_lowercase)),
];

fn own(machine: &Machine, arguments: Arguments) -> Vec<u16> {
    machine.heap.spend(16);
    machine.heap.units(arguments.get(0)).collect()
}

fn clamped(arguments: Arguments, index: usize, text: &[u16], default: usize) -> Outcome<usize> {
    Ok((arguments.whole(index, default as f64)? as usize).min(text.len()))
}

fn unit_at(machine: &Machine, arguments: Arguments) -> Outcome<Option<u16>> {
    let index = Value::from(arguments.whole(1, 0.0)?).index();
    Ok(index.and_then(|index| machine.heap.unit(arguments.get(0), index)))
}

fn find(heap: &Heap, text: &[u16], part: &[u16], from: usize) -> Outcome<Option<usize>> {
    for at in from..(text.len() + 1).saturating_sub(part.len()) {
        heap.burn(2 + part.len() / 32)?;
        if text[at..].starts_with(part) {
            return Ok(Some(at));
        }
    }
    Ok(None)
}

fn index_of(machine: &Machine, arguments: Arguments) -> Outcome<Option<usize>> {
    let (text, part) = (own(machine, arguments), machine.heap.to_units(arguments.get(1))?);
    find(&machine.heap, &text, &part, clamped(arguments, 2, &text, 0)?)
}

fn last_index_of(machine: &Machine, arguments: Arguments) -> Outcome<Option<usize>> {
    let (text, part) = (own(machine, arguments), machine.heap.to_units(arguments.get(1))?);
    let is_nan = arguments.get(2).number().is_some_and(f64::is_nan);
    let last = if is_nan { text.len() } else { clamped(arguments, 2, &text, text.len())? };
    for at in (0..=last).rev() {
        machine.heap.burn(2 + part.len() / 32)?;
        if text[at..].starts_with(&part) {
            return Ok(Some(at));
        }
    }
    Ok(None)
}

fn split(machine: &mut Machine, arguments: Arguments) -> Outcome {
    let (text, separator) = (own(machine, arguments), machine.heap.to_units(arguments.get(1))?);
    let limit = to_int32(arguments.whole(2, -1.0)?) as u32 as usize;
    let (parts, mut start) = (machine.heap.array(0)?, 0);
    while machine.heap.length(parts) < limit
        && start + usize::from(separator.is_empty()) <= text.len()
    {
        let end = match arguments.get(1) {
            Value::UNDEFINED => None,
            _ if separator.is_empty() => Some(start + 1),
            _ => find(&machine.heap, &text, &separator, start)?,
        };
        let end = end.unwrap_or(text.len());
        let part = machine.heap.string(&text[start..end])?;
        machine.heap.push(parts, part)?;
        start = end + separator.len();
    }
    Ok(parts)
}

fn replace(machine: &mut Machine, arguments: Arguments, most: usize) -> Outcome {
    let (text, old) = (own(machine, arguments), machine.heap.to_units(arguments.get(1))?);
    let new = machine.heap.to_units(arguments.get(2))?;
    if String::from_utf16_lossy(&new)
        .split('$')
        .skip(1)
        .any(|rest| rest.starts_with(['&', '`', '\'']))
        || new.windows(2).any(|pair| pair == [u16::from(b'$'); 2])
    {
        fail!("scripts cannot use `$` patterns in a replacement; use `split` and `join`");
    }
    let (mut result, mut copied, mut from) = (Vec::new(), 0, 0);
    for _ in 0..most {
        let Some(at) = find(&machine.heap, &text, &old, from)? else { break };
        result.extend(text[copied..at].iter().chain(&new));
        Heap::check_string_length(result.len())?;
        (copied, from) = (at + old.len(), at + old.len().max(1));
    }
    result.extend(&text[copied..]);
    machine.heap.string(&result)
}

fn pad(machine: &mut Machine, arguments: Arguments, at_start: bool) -> Outcome {
    let (mut text, length) = (own(machine, arguments), arguments.whole(1, 0.0)? as usize);
    let filler = match arguments.get(2) {
        Value::UNDEFINED => vec![b' '.into()],
        given => machine.heap.to_units(given)?,
    };
    Heap::check_string_length(length)?;
    let (at, missing) = (if at_start { 0 } else { text.len() }, length.saturating_sub(text.len()));
    text.splice(at..at, filler.into_iter().cycle().take(missing));
    machine.heap.string(&text)
}

fn trim(machine: &mut Machine, arguments: Arguments, start: bool, end: bool) -> Outcome {
    let text = own(machine, arguments);
    let is_blank = |unit: &&u16| char::from_u32((**unit).into()).is_some_and(is_space);
    let text = &text[text.iter().take_while(|unit| start && is_blank(unit)).count()..];
    let trailing = text.iter().rev().take_while(|unit| end && is_blank(unit)).count();
    machine.heap.string(&text[..text.len() - trailing])
}

fn recase(machine: &mut Machine, arguments: Arguments, change: fn(&str) -> String) -> Outcome {
    let Ok(text) = String::from_utf16(&own(machine, arguments)) else {
        fail!("the string has half of a surrogate pair");
    };
    machine.heap.spend(4 * text.len());
    machine.heap.string_from(&change(&text))
}
