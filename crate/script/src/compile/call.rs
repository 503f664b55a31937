//! Calls of functions, methods and constructors.

use oxc_ast::ast::{Argument, CallExpression, Expression, NewExpression, StaticMemberExpression};
use oxc_span::{GetSpan, Span};

use super::Compiler;
use super::literal::Item;
use crate::fault::Outcome;
use crate::machine::builtins::lp;
use crate::op::{NO_NATIVE, Op, Register, SPREAD};
use crate::program::{Method, RECEIVERS};
use crate::value::{Value, tag};

/// More arguments than these are passed in an array.
const MAX_LISTED: usize = 32;

impl<'a> Compiler<'a, '_> {
    pub(super) fn call(&mut self, call: &CallExpression<'a>, to: Register) -> Outcome<()> {
        let (span, member) = (call.span, call.callee.as_member_expression());
        // A method's receiver is kept below the call's own registers.
        let (top, this) = (self.current.top, member.map(|_| self.register()).transpose()?);
        if let Expression::StaticMemberExpression(member) = &call.callee {
            if let Some(callee) = self.built_in(member)? {
                return self.call_built_in(callee, top, &call.arguments, to, span);
            }
            if !call.optional && !member.object.is_super() {
                self.current.top = top;
                return self.call_method(call, member, to);
            }
        }
        let base = self.register()?;
        match member.zip(this) {
            Some((member, this)) => self.nested(member.span(), |compiler| {
                let object = compiler.member_of(member, base, span.end)?;
                compiler.copy(this, object, span);
                Ok(())
            })?,
            None => self.value(&call.callee, base)?,
        }
        if call.optional {
            self.skip_if_nullish(base, span);
        }
        let count = self.arguments(&call.arguments, span)?;
        self.emit(Op::Call { to, base, count, this }, span);
        Ok(())
    }

    fn call_method(
        &mut self,
        call: &CallExpression<'a>,
        member: &StaticMemberExpression<'a>,
        to: Register,
    ) -> Outcome<()> {
        let (span, name, position) =
            (call.span, member.property.name.as_str(), member.property.span.start);
        let is_fetched = self.facts.replaceable.contains(&position);
        let own = is_fetched.then(|| self.register()).transpose()?;
        let base = self.register()?;
        // A variable stays in its own register, and anything else goes to `base`.
        self.current.top = base;
        let receiver = self.operand(&member.object, span.end)?;
        self.current.top = base + 1;
        if member.optional {
            self.skip_if_nullish(receiver, span);
        }
        let fetch = own.map(|to| (self.emit(Op::OwnMethod { to, receiver, method: 0 }, span), to));
        let first = self.here() as usize;
        let count = self.arguments(&call.arguments, span)?;
        let is_lp = matches!(&member.object, Expression::Identifier(id)
            if self.variable(&id.name).is_some_and(|(_, variable)| variable.is_lp));
        if !is_lp && self.current.function.code[first..].iter().any(Op::may_change_an_object) {
            self.facts.replaceable.insert(position);
        }
        // Only now, since checkpoints rely on the order in which strings are met.
        let method = self.method(name);
        let fits = count != SPREAD && usize::from(count) <= lp::most_arguments(name);
        let of_lp = self.program.member("lp", name).filter(|it| fits && it.tag() == tag::NATIVE);
        let of_lp = of_lp.map_or(NO_NATIVE, |native| native.offset() as u16);
        if let Some((at, to)) = fetch {
            self.current.function.code[at] = Op::OwnMethod { to, receiver, method };
        }
        // A chain of calls may run over many lines, and an error belongs to this one.
        let span = Span::new(position, span.end);
        let call =
            Op::CallMethod { to, receiver, base, count, is_fetched, of_lp, method, position };
        self.emit(call, span);
        Ok(())
    }

    pub(super) fn construct(&mut self, new: &NewExpression<'a>, to: Register) -> Outcome<()> {
        let base = self.register()?;
        if let Some(callee) = self.built_in_for("%new", &new.callee) {
            return self.call_built_in(callee, base, &new.arguments, to, new.span);
        }
        self.value(&new.callee, base)?;
        let count = self.arguments(&new.arguments, new.span)?;
        self.emit(Op::Construct { to, base, count, instance: None }, new.span);
        Ok(())
    }

    /// The native for `new` or `instanceof` with a name such as `Map`, which is no value.
    pub(super) fn built_in_for(&self, operator: &str, class: &Expression<'a>) -> Option<Value> {
        let Expression::Identifier(id) = class else { return None };
        self.program.member(operator, &id.name).filter(|_| !self.is_declared(&id.name))
    }

    fn call_built_in(
        &mut self,
        callee: Value,
        base: Register,
        arguments: &[Argument<'a>],
        to: Register,
        span: Span,
    ) -> Outcome<()> {
        let count = self.arguments(arguments, span)?;
        if callee.tag() == tag::NATIVE && count != SPREAD {
            self.emit(
                Op::Native { to, first: base + 1, count, index: callee.offset() as u32 },
                span,
            );
        } else {
            self.constant(base, callee, span);
            self.emit(Op::Call { to, base, count, this: None }, span);
        }
        Ok(())
    }

    /// Puts them in the next free registers, and gives their count.
    pub(super) fn arguments(&mut self, arguments: &[Argument<'a>], span: Span) -> Outcome<u8> {
        let items: Vec<_> = (arguments.iter())
            .map(|argument| match argument {
                Argument::SpreadElement(spread) => Item::Spread(&spread.argument),
                other => Item::One(other.to_expression()),
            })
            .collect();
        if items.len() > MAX_LISTED || arguments.iter().any(Argument::is_spread) {
            let to = self.register()?;
            self.list(&items, to, span)?;
            return Ok(SPREAD);
        }
        items.iter().try_for_each(|&item| self.item(item, span).map(drop))?;
        Ok(items.len() as u8)
    }

    fn method(&mut self, name: &'a str) -> u32 {
        *self.methods.entry(name).or_insert_with(|| {
            let built_in =
                RECEIVERS.map(|owner| self.program.member(owner, name).unwrap_or(Value::UNDEFINED));
            let (key, most_arguments) = (self.frozen.intern_str(name), lp::most_arguments(name));
            self.program.methods.push(Method { key, built_in, most_arguments });
            self.program.methods.len() as u32 - 1
        })
    }
}
