//! Built-in functions. Those that call back for each item are in `prelude.js`, which is faster.
//!
//! A name such as `array.push` is a method, whose receiver is its first argument. One that begins
//! with `%` stands for syntax.

mod array;
mod collection;
mod draws;
pub mod lp;
mod math;
mod object;
mod string;

use foldhash::HashMap;

use super::{Body, Native, class, generator, process, stream, tables};
use crate::fault::{ERROR_CLASSES, fail};
use crate::value::{Value, tag};

/// A checkpoint may hold a native by its index. So each list has its own range of those, and both
/// the lists and this one only grow at their ends.
const LISTS: [&[Native]; 12] = [
    lp::ALL,
    array::ALL,
    collection::ALL,
    object::ALL,
    math::ALL,
    math::OF_NUMBERS,
    string::ALL,
    class::NATIVES,
    generator::NATIVES,
    process::NATIVES,
    draws::ALL,
    &[("lp.stream", stream::stream), ("%tables", tables::set_tables)],
];
const RANGE: usize = 64;

pub static NATIVES: [Body; RANGE * LISTS.len()] = {
    let (mut all, mut index) = ([(|_, _| fail!("there is no such function")) as Body; _], 0);
    while index < RANGE * LISTS.len() {
        let list = LISTS[index / RANGE];
        assert!(list.len() <= RANGE);
        if index % RANGE < list.len() {
            all[index] = list[index % RANGE].1;
        }
        index += 1;
    }
    all
};

pub fn by_name() -> HashMap<String, Value> {
    let natives = (0..).step_by(RANGE).zip(LISTS).flat_map(|(first, list)| (first..).zip(list));
    let natives = natives.map(|(index, (name, _))| (*name, Value::frozen(tag::NATIVE, index)));
    let errors = ERROR_CLASSES.into_iter().enumerate();
    let errors = errors.map(|(index, name)| (name, Value::frozen(tag::ERROR_CLASS, index)));
    let constants = math::CONSTANTS.iter().map(|&(name, number)| (name, number.into()));
    let all = natives.chain(errors).chain(constants).chain([("undefined", Value::UNDEFINED)]);
    let mut all: HashMap<_, _> = all.map(|(name, value)| (name.to_owned(), value)).collect();
    for name in draws::of_streams() {
        all.insert(name.replacen("lp", "stream", 1), all[name]);
    }
    all
}
