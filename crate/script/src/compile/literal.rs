//! Literals: constants, templates, arrays and objects.

use oxc_ast::ast::{
    ArrayExpression, ArrayExpressionElement, Expression, NumericLiteral, ObjectExpression,
    ObjectPropertyKind, PropertyKey, PropertyKind, TemplateLiteral, UnaryOperator,
};
use oxc_span::{GetSpan, Span};

use super::{Compiler, refusal};
use crate::fault::{Outcome, fail};
use crate::heap::Heap;
use crate::op::{Op, Register};
use crate::value::Value;

/// An item of an array or of a list of arguments.
#[derive(Clone, Copy)]
pub enum Item<'e, 'a> {
    One(&'e Expression<'a>),
    Spread(&'e Expression<'a>),
    Hole,
}

/// The most items of an array that are gathered in registers.
const GATHERED: usize = 16;

fn number(literal: &NumericLiteral) -> Outcome<f64> {
    if literal.raw.is_some_and(|raw| matches!(raw.as_bytes(), [b'0', b'0'..=b'9', ..])) {
        fail!("a number cannot have a zero in front");
    }
    Ok(literal.value)
}

fn has_octal_escape(raw: &str) -> bool {
    let mut escapes = raw.split("\\\\").flat_map(|part| part.split('\\').skip(1));
    escapes.any(|rest| matches!(rest.as_bytes(), [b'1'..=b'9', ..] | [b'0', b'0'..=b'9', ..]))
}

impl<'a> Compiler<'a, '_> {
    /// The value of a constant that is written out. It is never NaN.
    pub(super) fn literal(&mut self, expression: &Expression<'a>) -> Outcome<Option<Value>> {
        Ok(Some(match expression {
            Expression::NumericLiteral(it) => number(it)?.into(),
            Expression::BooleanLiteral(it) => it.value.into(),
            Expression::NullLiteral(_) => Value::NULL,
            Expression::StringLiteral(it) if it.raw.is_some_and(|raw| has_octal_escape(&raw)) => {
                fail!("a module cannot have octal escapes; write `\\x` or `\\u`")
            }
            Expression::StringLiteral(it) => self.text(&it.value, it.lone_surrogates)?,
            Expression::UnaryExpression(it) => match (it.operator, &it.argument) {
                (UnaryOperator::UnaryNegation, Expression::NumericLiteral(it)) => {
                    (-number(it)?).into()
                }
                _ => return Ok(None),
            },
            _ => return Ok(None),
        }))
    }

    fn text(&mut self, text: &str, has_lone_surrogates: bool) -> Outcome {
        if has_lone_surrogates {
            fail!("the string has half of a surrogate pair");
        }
        Ok(self.frozen.intern_str(text))
    }

    pub(super) fn template(&mut self, it: &TemplateLiteral<'a>, to: Register) -> Outcome<()> {
        let first = self.current.top;
        let index = self.program.built_ins["%concatenate"].offset() as u32;
        for (at, quasi) in it.quasis.iter().enumerate() {
            let cooked = quasi.value.cooked.as_ref().map_or("", |text| text.as_str());
            let (text, register) = (self.text(cooked, quasi.lone_surrogates)?, self.register()?);
            self.constant(register, text, quasi.span);
            let mut converts_now = false;
            if let Some(expression) = it.expressions.get(at) {
                let register = self.register()?;
                self.value(expression, register)?;
                // A later part that runs code could change an array that this one shows.
                let is_passive = |part: &Expression| part.is_identifier_reference();
                converts_now = !it.expressions[at + 1..].iter().take(GATHERED).all(is_passive);
            }
            let count = self.current.top - first;
            if quasi.tail || converts_now || usize::from(count) >= GATHERED {
                let to = if quasi.tail { to } else { first };
                self.emit(Op::Native { to, first, count, index }, it.span);
                self.current.top = first + 1;
            }
        }
        Ok(())
    }

    pub(super) fn array(&mut self, it: &ArrayExpression<'a>, to: Register) -> Outcome<()> {
        let items = it.elements.iter().map(|element| match element {
            ArrayExpressionElement::SpreadElement(spread) => Item::Spread(&spread.argument),
            ArrayExpressionElement::Elision(_) => Item::Hole,
            other => Item::One(other.to_expression()),
        });
        self.list(&items.collect::<Vec<_>>(), to, it.span)
    }

    pub(super) fn list(&mut self, items: &[Item<'_, 'a>], to: Register, span: Span) -> Outcome<()> {
        let first = self.current.top;
        let plain = items.iter().take(GATHERED).take_while(|item| !matches!(item, Item::Spread(_)));
        let count = plain.count();
        for &item in &items[..count] {
            self.item(item, span)?;
        }
        self.emit(Op::Array { to, first, count: count as u8 }, span);
        for &item in &items[count..] {
            self.current.top = first;
            let from = self.item(item, span)?;
            let how = if matches!(item, Item::Spread(_)) { "%extend" } else { "array.push" };
            self.intrinsic(how, None, &[to, from], span)?;
        }
        self.current.top = first;
        Ok(())
    }

    /// Puts the item in the next free register.
    pub(super) fn item(&mut self, item: Item<'_, 'a>, span: Span) -> Outcome<Register> {
        let to = self.register()?;
        match item {
            Item::One(value) | Item::Spread(value) => self.value(value, to)?,
            Item::Hole => self.constant(to, Value::HOLE, span),
        }
        Ok(to)
    }

    /// The key, if it is a name that is written out and is not a number.
    pub(super) fn plain_key<'k>(key: &'k PropertyKey<'a>) -> Option<&'k str> {
        match key {
            PropertyKey::StaticIdentifier(id) => Some(id.name.as_str()),
            PropertyKey::StringLiteral(it) if !it.lone_surrogates => Some(it.value.as_str())
                .filter(|name| !name.starts_with(|c: char| c.is_ascii_digit())),
            _ => None,
        }
    }

    /// Puts any key in the next free register.
    pub(super) fn key(&mut self, key: &PropertyKey<'a>) -> Outcome<Register> {
        let constant = match (key, Self::plain_key(key)) {
            (PropertyKey::PrivateIdentifier(id), _) => self.private_key(id)?,
            (_, Some(name)) => self.frozen.intern_str(name),
            _ => return self.item(Item::One(key.to_expression()), key.span()),
        };
        self.new_constant(constant, key.span())
    }

    /// Emits the making of a small object, whose values are in the registers from `first` on.
    pub(super) fn record(&mut self, to: Register, first: Register, keys: &[Value], span: Span) {
        let (count, shape) = (keys.len() as u8, self.program.shapes.len() as u32);
        self.program.shapes.push(std::array::from_fn(|at| *keys.get(at).unwrap_or(&Value::ZERO)));
        self.emit(Op::Object { to, first, count, shape }, span);
    }

    pub(super) fn object(&mut self, it: &ObjectExpression<'a>, to: Register) -> Outcome<()> {
        let (first, mut keys) = (self.current.top, Vec::new());
        for property in &it.properties {
            let ObjectPropertyKind::ObjectProperty(property) = property else { continue };
            if property.kind != PropertyKind::Init {
                let refusal =
                    refusal::unsupported("`get` and `set` outside a class", "write a method");
                return Err(refusal.at(property.span));
            }
            if Self::plain_key(&property.key) == Some("__proto__") {
                let refusal = refusal::unsupported("prototypes", "copy fields with `{ ...other }`");
                return Err(refusal.at(property.span));
            }
        }
        for property in it.properties.iter().take(Heap::MAX_RECORD) {
            let ObjectPropertyKind::ObjectProperty(property) = property else { break };
            let key = Self::plain_key(&property.key).map(|name| self.frozen.intern_str(name));
            let Some(key) = key.filter(|key| !keys.contains(key)) else { break };
            keys.push(key);
            let register = self.register()?;
            self.named_value(
                &property.value,
                Self::plain_key(&property.key).unwrap_or(""),
                register,
            )?;
        }
        self.record(to, first, &keys, it.span);
        for property in &it.properties[keys.len()..] {
            self.current.top = first;
            match property {
                ObjectPropertyKind::ObjectProperty(property) => {
                    let set = match Self::plain_key(&property.key) {
                        Some(name) => {
                            let key = self.frozen.intern_str(name);
                            Op::SetField {
                                hint: 0,
                                object: to,
                                key,
                                from: self.operand(&property.value, 0)?,
                            }
                        }
                        None => {
                            let key = self.key(&property.key)?;
                            Op::SetIndex {
                                object: to,
                                key,
                                from: self.operand(&property.value, 0)?,
                            }
                        }
                    };
                    self.emit(set, property.span);
                }
                ObjectPropertyKind::SpreadProperty(spread) => {
                    let from = self.operand(&spread.argument, 0)?;
                    self.intrinsic("Object.assign", None, &[to, from], spread.span)?;
                }
            }
        }
        Ok(())
    }
}
