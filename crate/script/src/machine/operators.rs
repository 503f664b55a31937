//! Operators. They mean what they do in JavaScript, but do not turn other things into numbers.

use std::cmp::Ordering;

use oxc_ast::ast::{BinaryOperator, UnaryOperator};

use super::Machine;
use crate::fault::{Fault, Outcome, fail};
use crate::heap::Frozen;
use crate::number;
use crate::value::Value;

impl Value {
    #[inline]
    pub fn is_truthy(self) -> bool {
        match self.number() {
            Some(number) => number.abs() > 0.0,
            None => !(self == Self::FALSE || self.is_nullish() || self == Frozen::EMPTY),
        }
    }
}

#[inline(always)]
pub fn numeric(value: Value) -> Outcome<f64> {
    value.number().ok_or_else(|| no_number(value))
}

#[cold]
#[inline(never)]
fn no_number(value: Value) -> Fault {
    Fault::new(format_args!("arithmetic needs a number, and has {}{}", value.noun(), advice(value)))
}

fn advice(value: Value) -> &'static str {
    match value {
        Value::UNDEFINED => "; is a name misspelt, or a field not yet set?",
        _ if value.is_primitive() => "; convert it with `Number(…)`",
        _ if value.is_wait() => "; is a `yield` missing before it?",
        _ => "",
    }
}

impl Machine<'_, '_> {
    /// `===`.
    #[inline]
    pub fn same(&self, a: Value, b: Value) -> bool {
        if a.is_number() { a.float() == b.float() } else { a == b || self.heap.same_text(a, b) }
    }

    #[inline]
    pub fn compare(&self, a: Value, b: Value) -> Outcome<Option<Ordering>> {
        match a.float().partial_cmp(&b.float()) {
            None => self.compare_others(a, b),
            order => Ok(order),
        }
    }

    #[inline(never)]
    fn compare_others(&self, a: Value, b: Value) -> Outcome<Option<Ordering>> {
        if a.is_string() && b.is_string() {
            self.heap.burn(8)?;
            return Ok(Some(self.heap.units(a).cmp(self.heap.units(b))));
        }
        if !(a.is_number() && b.is_number()) {
            let hint = if b == Value::UNDEFINED || a == Value::UNDEFINED {
                advice(Value::UNDEFINED)
            } else {
                ""
            };
            fail!("{} and {} cannot be put in order{hint}", a.noun(), b.noun());
        }
        Ok(None)
    }

    /// `==`.
    fn loosely_same(&self, a: Value, b: Value) -> Outcome<bool> {
        if a.is_nullish() || b.is_nullish() {
            return Ok(a.is_nullish() && b.is_nullish());
        }
        if a.is_primitive() != b.is_primitive() {
            fail!("`==` would turn {} and {} into text; use `===`", a.noun(), b.noun());
        }
        if !a.is_primitive() || (a.is_string() && b.is_string()) {
            return Ok(self.same(a, b));
        }
        Ok(self.to_number(a)? == self.to_number(b)?)
    }

    /// `Number(value)`.
    pub fn to_number(&self, value: Value) -> Outcome<f64> {
        Ok(match value {
            _ if value.is_string() => number::parse(&self.heap.text(value)),
            Value::TRUE => 1.0,
            Value::FALSE | Value::NULL => 0.0,
            Value::UNDEFINED => f64::NAN,
            _ => numeric(value)?,
        })
    }

    #[inline(never)]
    pub(super) fn binary(&mut self, operator: BinaryOperator, a: Value, b: Value) -> Outcome {
        use BinaryOperator::*;
        let ordered =
            |holds: fn(Ordering) -> bool| Ok(self.compare(a, b)?.is_some_and(holds).into());
        match operator {
            StrictEquality => return Ok(self.same(a, b).into()),
            StrictInequality => return Ok((!self.same(a, b)).into()),
            Equality | Inequality => {
                return Ok((self.loosely_same(a, b)? == (operator == Equality)).into());
            }
            LessThan => return ordered(Ordering::is_lt),
            LessEqualThan => return ordered(Ordering::is_le),
            GreaterThan => return ordered(Ordering::is_gt),
            GreaterEqualThan => return ordered(Ordering::is_ge),
            In => return self.has(b, a).map(Value::from),
            Addition if a.is_string() || b.is_string() => return self.join(a, b),
            _ => {}
        }
        let (a, b) = (numeric(a)?, numeric(b)?);
        let (x, y) = (|| number::to_int32(a), || number::to_int32(b));
        Ok(Value::from(match operator {
            Addition => a + b,
            Subtraction => a - b,
            Multiplication => a * b,
            Division => a / b,
            Remainder => {
                self.heap.spend((number::magnitude(a) + number::magnitude(b)) / 16);
                number::remainder(a, b)
            }
            Exponential => {
                self.heap.spend(16);
                number::power(a, b)
            }
            BitwiseAnd => (x() & y()).into(),
            BitwiseOR => (x() | y()).into(),
            BitwiseXOR => (x() ^ y()).into(),
            ShiftLeft => x().wrapping_shl(y() as u32).into(),
            ShiftRight => x().wrapping_shr(y() as u32).into(),
            ShiftRightZeroFill => (x() as u32).wrapping_shr(y() as u32).into(),
            _ => unreachable!("the others have returned, or were refused by the compiler"),
        }))
    }

    fn join(&mut self, a: Value, b: Value) -> Outcome {
        if let Some(odd) = [a, b].into_iter().find(|it| it.is_nullish() || !it.is_primitive()) {
            fail!("`+` cannot join {} to a string; if that is meant, use a template", odd.noun());
        }
        self.heap.concatenate([a, b])
    }

    #[inline(never)]
    pub(super) fn unary(&mut self, operator: UnaryOperator, value: Value) -> Outcome {
        Ok(match operator {
            UnaryOperator::LogicalNot => (!value.is_truthy()).into(),
            UnaryOperator::UnaryPlus => numeric(value)?.into(),
            UnaryOperator::UnaryNegation => (-numeric(value)?).into(),
            UnaryOperator::BitwiseNot => f64::from(!number::to_int32(numeric(value)?)).into(),
            UnaryOperator::Typeof => self.heap.string_from(match value {
                Value::UNDEFINED => "undefined",
                _ if value.is_number() => "number",
                _ if value.is_string() => "string",
                _ if value.is_boolean() => "boolean",
                _ if value.is_function() || value.is_class() => "function",
                _ => "object",
            })?,
            UnaryOperator::Void | UnaryOperator::Delete => Value::UNDEFINED,
        })
    }
}
