//! Functions and their parameters.

use oxc_ast::ast::{
    self, ArrowFunctionExpression, BindingIdentifier, BindingPattern, Expression, FormalParameters,
    FunctionBody, Statement,
};
use oxc_span::Span;

use super::scope::Declaration;
use super::{Compiler, refusal};
use crate::fault::{Outcome, fail};
use crate::program::{Function, Op, Register};
use crate::value::{Value, tag};

const LP_OF_HANDLE: usize = 2;

impl<'a> Compiler<'a, '_> {
    /// Which argument is `lp`, if this is the declaration of the module's `start` or `handle`.
    pub(super) fn lp_argument(&self, id: &BindingIdentifier) -> Option<usize> {
        let position = [("start", 0), ("handle", LP_OF_HANDLE)].into_iter().find(|(name, _)| {
            self.outer.is_empty() && self.program.export(name).is_some_and(|e| e.span == id.span)
        });
        position.map(|(_, position)| position)
    }

    pub(super) fn plain_function(
        &mut self,
        function: &ast::Function<'a>,
        lp: Option<usize>,
    ) -> Outcome<Function> {
        if function.r#async || function.generator {
            let what = if function.generator { "generators" } else { "`async`" };
            return Err(refusal::waiting(what).at(function.span));
        }
        let Some(body) = &function.body else { fail!("the function has no body") };
        self.function(&function.params, body, false, lp, function.span)
    }

    pub(super) fn function_expression(
        &mut self,
        function: &ast::Function<'a>,
        to: Register,
    ) -> Outcome<()> {
        self.scoped(|compiler| {
            if let Some(id) = &function.id {
                compiler
                    .declare(id, Declaration { is_constant: true, ..Declaration::default() })?;
            }
            let compiled = compiler.plain_function(function, None)?;
            compiler.close_over(compiled, to);
            function.id.as_ref().map_or(Ok(()), |id| compiler.initialise(id, to))
        })
    }

    pub(super) fn arrow(
        &mut self,
        arrow: &ArrowFunctionExpression<'a>,
        lp: Option<usize>,
        to: Register,
    ) -> Outcome<()> {
        if arrow.r#async {
            return Err(refusal::waiting("`async`").at(arrow.span));
        }
        let compiled =
            self.function(&arrow.params, &arrow.body, arrow.expression, lp, arrow.span)?;
        self.close_over(compiled, to);
        Ok(())
    }

    /// Emits the making of a closure.
    pub(super) fn close_over(&mut self, compiled: Function, to: Register) {
        let (function, span) = (self.program.functions.len(), compiled.span);
        // Code at the top level runs once, so its functions need no identity of their own.
        if self.outer.is_empty() && self.current.exits.is_empty() && compiled.captures.is_empty() {
            self.constant(to, Value::frozen(tag::FUNCTION, function), span);
        } else {
            self.emit(Op::Closure { to, function: function as u32 }, span);
        }
        self.program.functions.push(compiled);
    }

    fn function(
        &mut self,
        parameters: &FormalParameters<'a>,
        body: &FunctionBody<'a>,
        is_expression: bool,
        lp: Option<usize>,
        span: Span,
    ) -> Outcome<Function> {
        self.outer.push(std::mem::take(&mut self.current));
        self.parameters(parameters, lp)?;
        match &body.statements[..] {
            [Statement::ExpressionStatement(only)] if is_expression => {
                self.return_value(&only.expression, only.span)?;
            }
            statements => {
                self.statements(statements)?;
                self.return_nothing(span)?;
            }
        }
        let outer = self.outer.pop().unwrap_or_default();
        Ok(Function {
            span,
            parameters: parameters.items.len(),
            has_rest: parameters.rest.is_some(),
            is_built_in: self.is_prelude,
            ..std::mem::replace(&mut self.current, outer).function
        })
    }

    fn parameters(&mut self, parameters: &FormalParameters<'a>, lp: Option<usize>) -> Outcome<()> {
        let listed =
            parameters.items.iter().map(|item| (&item.pattern, item.initializer.as_deref()));
        let rest = parameters.rest.iter().map(|rest| (&rest.rest.argument, None));
        let all: Vec<_> = listed.chain(rest).collect();
        for _ in &all {
            self.register()?;
        }
        for (index, &(pattern, _)) in all.iter().enumerate() {
            let is_plain = matches!(pattern, BindingPattern::BindingIdentifier(_));
            let argument = is_plain.then_some(index as Register);
            for id in pattern.get_binding_identifiers() {
                self.declare(id, Declaration { argument, ..Declaration::default() })?;
            }
            if let Some(variable) = self.current.variables.last_mut().filter(|_| is_plain) {
                variable.is_lp = lp == Some(index);
                variable.is_state = lp == Some(LP_OF_HANDLE) && index == 0;
            }
        }
        for (index, (pattern, default)) in all.into_iter().enumerate() {
            self.default_value(index as Register, default)?;
            self.bind(pattern, index as Register)?;
        }
        Ok(())
    }

    pub(super) fn return_value(&mut self, value: &Expression<'a>, span: Span) -> Outcome<()> {
        let from = self.operand(value, 0)?;
        self.emit(Op::Return { from }, span);
        Ok(())
    }

    pub(super) fn return_nothing(&mut self, span: Span) -> Outcome<()> {
        let from = self.register()?;
        self.constant(from, Value::UNDEFINED, span);
        self.emit(Op::Return { from }, span);
        Ok(())
    }
}
