//! Built-in functions. Those that call back are in `prelude.js`, so the machine re-enters
//! only for an object's own `toString`.
//!
//! A name such as `array.push` is a method, whose receiver is its first argument. One that begins
//! with `%` stands for syntax.

mod array;
mod collection;
pub mod lp;
mod math;
mod object;
mod string;

use std::sync::LazyLock;

use foldhash::HashMap;

use crate::fault::Outcome;
use crate::machine::{Arguments, Machine};
use crate::value::{Value, tag};

pub type Body = fn(&mut Machine, Arguments) -> Outcome;
pub type Native = (&'static str, Body);

pub static NATIVES: LazyLock<Vec<Native>> = LazyLock::new(|| {
    [lp::ALL, array::ALL, collection::ALL, object::ALL, math::ALL, math::OF_NUMBERS, string::ALL]
        .concat()
});

pub fn by_name() -> HashMap<String, Value> {
    let natives = NATIVES.iter().enumerate();
    let natives = natives.map(|(index, (name, _))| (*name, Value::frozen(tag::NATIVE, index)));
    let constants = math::CONSTANTS.iter().map(|&(name, number)| (name, number.into()));
    let all = natives.chain(constants).chain([("undefined", Value::UNDEFINED)]);
    all.map(|(name, value)| (name.to_owned(), value)).collect()
}
