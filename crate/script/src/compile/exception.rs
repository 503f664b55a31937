//! `try`, `catch` and `finally`.

use oxc_ast::ast::{BlockStatement, CatchClause, TryStatement};
use oxc_span::Span;

use super::Compiler;
use super::exit::ExitKind;
use super::scope::Declaration;
use crate::fault::Outcome;
use crate::op::{Op, Register};
use crate::program::Handler;
use crate::value::Value;

impl<'a> Compiler<'a, '_> {
    pub(super) fn try_statement(&mut self, it: &TryStatement<'a>) -> Outcome<()> {
        let body = |this: &mut Self| match &it.handler {
            Some(clause) => this.with_catch(&it.block, clause),
            None => this.block(&it.block),
        };
        match &it.finalizer {
            Some(block) => self.with_finally(block.span, body, |this, _| this.block(block)),
            None => body(self),
        }
    }

    pub(super) fn block(&mut self, block: &BlockStatement<'a>) -> Outcome<()> {
        self.scoped(|inner| inner.statements(&block.body))
    }

    fn with_catch(&mut self, block: &BlockStatement<'a>, clause: &CatchClause<'a>) -> Outcome<()> {
        let start = self.here();
        self.block(block)?;
        let (end, skip) = (self.here(), self.jump(block.span));
        self.scoped(|this| {
            let (register, _place) = (this.register()?, this.register()?);
            let handler = Handler { start, end, target: this.here(), register, is_finally: false };
            this.current.function.handlers.push(handler);
            if let Some(parameter) = &clause.param {
                for id in parameter.pattern.get_binding_identifiers() {
                    this.declare(id, Declaration::default())?;
                }
                this.bind(&parameter.pattern, register)?;
            }
            this.statements(&clause.body.body)
        })?;
        self.land([skip]);
        Ok(())
    }

    /// Runs `finalizer` however `body` ends. It is given the register that tells how.
    pub(super) fn with_finally(
        &mut self,
        span: Span,
        body: impl FnOnce(&mut Self) -> Outcome<()>,
        finalizer: impl FnOnce(&mut Self, Register) -> Outcome<()>,
    ) -> Outcome<()> {
        let register = self.new_constant(Value::UNDEFINED, span)?;
        let (route, start) = (self.new_constant(Value::ZERO, span)?, self.here());
        let exit = self.leavable(ExitKind::Finally(register), body)?;
        let end = self.here();
        self.current.function.handlers.push(Handler {
            start,
            end,
            target: end,
            register,
            is_finally: true,
        });
        self.land(exit.breaks);
        finalizer(self, route)?;
        self.emit(Op::Rethrow { from: register }, span);
        for (number, taken) in (1usize..).zip(exit.routes) {
            let other = Op::BranchIs { test: route, when: false, target: 0, value: number.into() };
            let other = self.emit(other, span);
            self.take(taken, register, span);
            self.land([other]);
        }
        Ok(())
    }
}
