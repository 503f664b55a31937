//! `yield`, `yield*`, and what a script with generators has to check.

use oxc_ast::ast::{CallExpression, Expression, YieldExpression};
use oxc_span::Span;

use super::Compiler;
use super::scope::Place;
use crate::fault::{Outcome, fail};
use crate::op::{Op, Register};
use crate::program::{Handler, ResumePoint};
use crate::value::Value;

/// The methods that only make waits.
const WAITS: [&str; 5] = ["timeout", "anyOf", "allOf", "move", "request"];

fn method_of<'a>(call: &CallExpression<'a>) -> &'a str {
    match &call.callee {
        Expression::StaticMemberExpression(member) => member.property.name.as_str(),
        _ => "",
    }
}

impl<'a> Compiler<'a, '_> {
    /// Ends the call, once the parameters have their values.
    pub(super) fn begin_generator(&mut self, span: Span) {
        (self.current.is_generator, self.facts.has_generators) = (true, true);
        self.suspend(|_| Op::Generate, span);
    }

    /// Emits the instruction for the next resume point.
    fn suspend(&mut self, op: impl FnOnce(u32) -> Op, span: Span) {
        self.emit(op(self.current.function.resume_points.len() as u32), span);
        // All the variables for now. Those that are live are known when the function is whole.
        let live = self.current.variables.iter().filter_map(|variable| match variable.place {
            Place::Register(register) | Place::Cell(register) => {
                Some((register, variable.name.to_owned()))
            }
            _ => None,
        });
        let (next, position, live) = (self.here(), span.start, live.collect());
        let point = ResumePoint { next, position, live, ..ResumePoint::default() };
        self.current.function.resume_points.push(point);
    }

    pub(super) fn yield_expression(
        &mut self,
        it: &YieldExpression<'a>,
        to: Register,
    ) -> Outcome<()> {
        if !self.current.is_generator {
            fail!("`yield` is for the body of a generator, which is declared with `function*`");
        }
        let (span, from) = match &it.argument {
            Some(argument) => (it.span, self.operand(argument, 0)?),
            None => (it.span, self.new_constant(Value::UNDEFINED, it.span)?),
        };
        if let Some(Expression::CallExpression(call)) = &it.argument {
            self.current.function.yields_waits |= WAITS.contains(&method_of(call));
        }
        if !it.delegate {
            self.suspend(|point| Op::Yield { to, from, point }, span);
            return Ok(());
        }
        let test = self.register()?;
        self.intrinsic("%is generator", Some(test), &[from], span)?;
        let is_list = self.emit(Op::Branch { test, when: false, target: 0 }, span);
        self.suspend(|point| Op::Delegate { to, from, point }, span);
        let end = self.jump(span);
        self.land([is_list]);
        let source = self.iteration(from, span)?;
        let target = self.here();
        let ended = self.emit(Op::Next { to: test, source, target: 0 }, span);
        let start = self.here();
        self.suspend(|point| Op::Yield { to: test, from: test, point }, span);
        self.emit(Op::Loop { target }, span);
        let handler = Handler {
            start,
            end: start + 1,
            target: self.here(),
            register: source,
            is_finally: false,
        };
        self.current.function.handlers.push(handler);
        self.intrinsic("%throw into a list", None, &[], span)?;
        self.land([ended]);
        self.constant(to, Value::UNDEFINED, span);
        self.land([end]);
        Ok(())
    }

    /// The result of a call is not used, and may be a wait or a generator that was meant to be.
    pub(super) fn discard(&mut self, call: &CallExpression<'a>, from: Register) {
        let is_checked = match method_of(call) {
            // These give back what something else has made.
            "pop" | "shift" => false,
            method => self.facts.has_generators || self.is_prelude || WAITS.contains(&method),
        };
        if is_checked {
            self.emit(Op::Discard { from }, call.span);
        }
    }

    /// Closes `source` if it is a generator. `route` holds the place of an error, if there is one.
    pub(super) fn close(
        &mut self,
        source: Register,
        route: Option<Register>,
        span: Span,
    ) -> Outcome<()> {
        if !self.facts.has_generators {
            return Ok(());
        }
        self.intrinsic("%close", None, &[source, route.unwrap_or(source)], span)
    }
}
