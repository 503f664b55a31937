//! `Math` and `Number`, through libm, which gives the same bits on every target.

use std::f64::consts;

use super::Native;
use crate::fault::{Outcome, fail, throw};
use crate::json::MAX_SAFE_INTEGER;
use crate::machine::{Arguments, Machine};
use crate::number::{self, to_int32};
use crate::value::Value;

const WHAT: &str = "the argument";

pub const CONSTANTS: &[(&str, f64)] = &[
    ("NaN", f64::NAN),
    ("Infinity", f64::INFINITY),
    ("Math.PI", consts::PI),
    ("Math.E", consts::E),
    ("Math.LN2", consts::LN_2),
    ("Math.LN10", consts::LN_10),
    ("Math.LOG2E", consts::LOG2_E),
    ("Math.LOG10E", consts::LOG10_E),
    ("Math.SQRT2", consts::SQRT_2),
    ("Math.SQRT1_2", consts::FRAC_1_SQRT_2),
    ("Number.NaN", f64::NAN),
    ("Number.EPSILON", f64::EPSILON),
    ("Number.MAX_VALUE", f64::MAX),
    ("Number.MIN_VALUE", 5e-324),
    ("Number.MAX_SAFE_INTEGER", MAX_SAFE_INTEGER),
    ("Number.MIN_SAFE_INTEGER", -MAX_SAFE_INTEGER),
    ("Number.POSITIVE_INFINITY", f64::INFINITY),
    ("Number.NEGATIVE_INFINITY", f64::NEG_INFINITY),
];

macro_rules! functions {
    ($($name:literal ($($index:literal),+) => $function:expr,)*) => {
        &[
            $((concat!("Math.", $name), |_, arguments| {
                Ok(Value::from(($function)($(arguments.number($index, WHAT)?),+)))
            }),)*
            ("Math.max", |_, arguments| fold(arguments, f64::NEG_INFINITY, greater)),
            ("Math.min", |_, arguments| fold(arguments, f64::INFINITY, |a, b| -greater(-a, -b))),
            ("Math.hypot", |_, arguments| fold(arguments, 0.0, libm::hypot)),
        ]
    };
}

pub const ALL: &[Native] = functions! {
    "abs"(0) => f64::abs,
    "floor"(0) => libm::floor,
    "ceil"(0) => libm::ceil,
    "trunc"(0) => libm::trunc,
    "round"(0) => number::round,
    "fround"(0) => |x: f64| f64::from(x as f32),
    "sign"(0) => |x: f64| if x == 0.0 { x } else { x.signum() },
    "sqrt"(0) => libm::sqrt,
    "cbrt"(0) => libm::cbrt,
    "pow"(0, 1) => number::power,
    "exp"(0) => libm::exp,
    "expm1"(0) => libm::expm1,
    "log"(0) => libm::log,
    "log1p"(0) => libm::log1p,
    "log2"(0) => libm::log2,
    "log10"(0) => libm::log10,
    "sin"(0) => libm::sin,
    "cos"(0) => libm::cos,
    "tan"(0) => libm::tan,
    "asin"(0) => libm::asin,
    "acos"(0) => libm::acos,
    "atan"(0) => libm::atan,
    "atan2"(0, 1) => libm::atan2,
    "sinh"(0) => libm::sinh,
    "cosh"(0) => libm::cosh,
    "tanh"(0) => libm::tanh,
    "asinh"(0) => libm::asinh,
    "acosh"(0) => libm::acosh,
    "atanh"(0) => libm::atanh,
    "imul"(0, 1) => |a, b| f64::from(to_int32(a).wrapping_mul(to_int32(b))),
    "clz32"(0) => |x| f64::from(to_int32(x).leading_zeros()),
};

pub const OF_NUMBERS: &[Native] = &[
    ("Number", |machine, arguments| match arguments.len() {
        0 => Ok(Value::ZERO),
        _ => machine.to_number(arguments.get(0)).map(Value::from),
    }),
    ("Number.isNaN", |_, arguments| test(arguments, f64::is_nan)),
    ("Number.isFinite", |_, arguments| test(arguments, f64::is_finite)),
    ("Number.isInteger", |_, arguments| test(arguments, |x| x.fract() == 0.0)),
    ("Number.isSafeInteger", |_, arguments| {
        test(arguments, |x| x.fract() == 0.0 && x.abs() <= MAX_SAFE_INTEGER)
    }),
    ("isNaN", |machine, arguments| Ok(machine.to_number(arguments.get(0))?.is_nan().into())),
    ("isFinite", |machine, arguments| Ok(machine.to_number(arguments.get(0))?.is_finite().into())),
    ("parseFloat", parse_float),
    ("Number.parseFloat", parse_float),
    ("parseInt", parse_int),
    ("Number.parseInt", parse_int),
    ("number.toFixed", |machine, arguments| {
        let decimals = digits(machine, arguments, 0)?.unwrap_or(0);
        machine.heap.string_from(&number::to_fixed(arguments.get(0).float(), decimals))
    }),
    ("number.toPrecision", |machine, arguments| match digits(machine, arguments, 1)? {
        Some(count) => {
            machine.heap.string_from(&number::to_precision(arguments.get(0).float(), count))
        }
        None => machine.heap.concatenate([arguments.get(0)]),
    }),
    ("number.toExponential", |machine, arguments| {
        let decimals = digits(machine, arguments, 0)?;
        machine.heap.string_from(&number::to_exponential(arguments.get(0).float(), decimals))
    }),
    ("number.toString", |machine, arguments| {
        let (number, radix) = (arguments.get(0).float(), arguments.whole(1, 10.0)? as u32);
        match radix {
            10 => machine.heap.concatenate([arguments.get(0)]),
            2..=36 if number.fract() == 0.0 && number.abs() <= MAX_SAFE_INTEGER => {
                machine.heap.string_from(&number::to_radix(number, radix))
            }
            _ => fail!("`toString` writes whole numbers in a base from 2 to 36"),
        }
    }),
];

/// NaN wins, and 0 is greater than −0.
fn greater(a: f64, b: f64) -> f64 {
    if a.is_nan() || a > b || (a == b && b.is_sign_negative()) { a } else { b }
}

#[inline]
fn fold(arguments: Arguments, first: f64, step: impl Fn(f64, f64) -> f64) -> Outcome {
    let step = |so_far, index| Ok(step(so_far, arguments.number(index, "each argument")?));
    (0..arguments.len()).try_fold(first, step).map(Value::from)
}

fn test(arguments: Arguments, holds: fn(f64) -> bool) -> Outcome {
    Ok(arguments.get(0).number().is_some_and(holds).into())
}

fn parse_float(machine: &mut Machine, arguments: Arguments) -> Outcome {
    Ok(number::parse_float(&machine.heap.to_text(arguments.get(0))?).into())
}

fn parse_int(machine: &mut Machine, arguments: Arguments) -> Outcome {
    let radix = to_int32(arguments.whole(1, 0.0)?);
    Ok(number::parse_int(&machine.heap.to_text(arguments.get(0))?, radix).into())
}

fn digits(machine: &Machine, arguments: Arguments, least: i32) -> Outcome<Option<i32>> {
    machine.heap.spend(1000 + 32 * number::magnitude(arguments.get(0).float()));
    match arguments.whole(1, f64::NAN)? {
        count if count.is_nan() => Ok(None),
        count if (least.into()..=100.0).contains(&count) => Ok(Some(count as i32)),
        _ => throw!(RangeError, "the number of digits must be from {least} to 100"),
    }
}
