//! Loops and `switch`.

use oxc_ast::ast::{
    Expression, ForStatement, ForStatementInit, ForStatementLeft, Statement, SwitchStatement,
};
use oxc_span::{GetSpan, Span};

use super::exit::ExitKind;
use super::scope::{Declaration, Place};
use super::{Compiler, Jumps};
use crate::fault::{Outcome, fail};
use crate::op::Op;

impl<'a> Compiler<'a, '_> {
    /// A loop. The code before and after its body gives the branches that end it.
    pub(super) fn repeat(
        &mut self,
        span: Span,
        before: impl FnOnce(&mut Self) -> Outcome<Jumps>,
        body: &Statement<'a>,
        after: impl FnOnce(&mut Self) -> Outcome<Jumps>,
    ) -> Outcome<()> {
        let (target, mut ends) = (self.here(), Jumps::new());
        let exit = self.leavable(ExitKind::Loop, |inner| {
            ends = before(inner)?;
            inner.statement(body)?;
            let continues = inner.current.exits.last_mut().map(|exit| exit.continues.split_off(0));
            inner.land(continues.unwrap_or_default());
            ends.extend(after(inner)?);
            Ok(())
        })?;
        self.emit(Op::Loop { target }, span);
        self.land(ends.into_iter().chain(exit.breaks));
        Ok(())
    }

    pub(super) fn counted_loop(&mut self, it: &ForStatement<'a>) -> Outcome<()> {
        match &it.init {
            Some(ForStatementInit::VariableDeclaration(variables)) => {
                self.declare_variables(variables, Declaration::default())?;
                self.variables(variables)?;
            }
            Some(other) => self.effect(other.to_expression())?,
            None => {}
        }
        let renew_cells = |inner: &mut Self| {
            for index in inner.current.block..inner.current.variables.len() {
                if let Place::Cell(cell) = inner.current.variables[index].place {
                    inner.emit(Op::RenewCell { cell }, it.span);
                }
            }
        };
        renew_cells(self);
        let test = |inner: &mut Self| match &it.test {
            Some(test) => inner.branch(test, false),
            None => Ok(Jumps::new()),
        };
        self.repeat(it.span, test, &it.body, |inner| {
            renew_cells(inner);
            it.update.iter().try_for_each(|update| inner.effect(update))?;
            Ok(Jumps::new())
        })
    }

    /// `for … of`, or `for … in` if it goes `over_keys`.
    pub(super) fn each(
        &mut self,
        left: &ForStatementLeft<'a>,
        right: &Expression<'a>,
        over_keys: bool,
        body: &Statement<'a>,
    ) -> Outcome<()> {
        let span = right.span();
        let object = self.register()?;
        self.value(right, object)?;
        let source = self.iteration(object, span)?;
        if over_keys {
            self.intrinsic("%keys", Some(source), &[object], span)?;
        }
        let to = self.register()?;
        let take = |inner: &mut Self| {
            let top = inner.here();
            let end = inner.emit(Op::Next { to, source, target: 0 }, span);
            if over_keys {
                // A key that the loop has deleted is passed over.
                let (test, operator) = (inner.register()?, oxc_ast::ast::BinaryOperator::In);
                inner.emit(Op::Binary { operator, to: test, a: to, b: object }, span);
                let present = inner.emit(Op::Branch { test, when: true, target: 0 }, span);
                inner.emit(Op::Loop { target: top }, span);
                inner.land([present]);
            }
            match left {
                ForStatementLeft::VariableDeclaration(variables) => {
                    inner.declare_variables(variables, Declaration::default())?;
                    variables.declarations.iter().try_for_each(|each| inner.bind(&each.id, to))?;
                }
                other => inner.assign_to(other.to_assignment_target(), to)?,
            }
            Ok(vec![end])
        };
        let repeat = |this: &mut Self| {
            this.scoped(|inner| inner.repeat(span, take, body, |_| Ok(Jumps::new())))
        };
        if over_keys || !self.facts.has_generators {
            return repeat(self);
        }
        self.with_finally(span, repeat, |this, route| this.close(source, Some(route), span))
    }

    pub(super) fn switch(&mut self, it: &SwitchStatement<'a>) -> Outcome<()> {
        if it.cases.iter().filter(|case| case.test.is_none()).count() > 1 {
            fail!("a `switch` can have only one `default`");
        }
        let subject = self.register()?;
        self.value(&it.discriminant, subject)?;
        let cases = |inner: &mut Self| {
            let how = Declaration { may_be_skipped: true, ..Declaration::default() };
            it.cases.iter().try_for_each(|case| inner.declare_all(&case.consequent, how))?;
            it.cases.iter().try_for_each(|case| inner.hoist(&case.consequent))?;
            let mut entries = Vec::new();
            for case in &it.cases {
                let test = case.test.as_ref().map(|test| inner.branch_same(subject, test, true));
                entries.push(test.transpose()?);
            }
            let mut default = Some(inner.jump(it.span));
            for (case, entry) in it.cases.iter().zip(entries) {
                inner.land(entry.or_else(|| default.take()));
                inner.run_through(&case.consequent)?;
            }
            inner.land(default);
            Ok(())
        };
        let exit = self.leavable(ExitKind::Switch, |inner| inner.scoped(cases))?;
        self.land(exit.breaks);
        Ok(())
    }
}
