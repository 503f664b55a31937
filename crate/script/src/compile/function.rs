//! Functions and their parameters.

use oxc_ast::ast::{
    self, ArrowFunctionExpression, BindingIdentifier, BindingPattern, Expression, FormalParameters,
    Statement,
};
use oxc_span::Span;

use super::exit::Route;
use super::scope::{Builder, Declaration, Name, Role};
use super::{Compiler, liveness, refusal};
use crate::fault::{Outcome, fail};
use crate::op::{Op, Register};
use crate::program::Function;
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

    /// Any function but an arrow.
    pub(super) fn function(
        &mut self,
        it: &ast::Function<'a>,
        role: Role,
        lp: Option<usize>,
    ) -> Outcome<Function> {
        if it.r#async {
            return Err(refusal::waiting("`async`").at(it.span));
        }
        let Some(body) = &it.body else { fail!("the function has no body") };
        let compiled = self.build(role, it.span, |this| {
            this.parameters(&it.params, lp)?;
            this.hoist_vars(&body.statements)?;
            if it.generator {
                this.begin_generator(it.params.span);
            }
            this.statements(&body.statements)?;
            this.return_nothing(it.span)
        })?;
        let name = it.id.as_ref().map_or(String::new(), |id| id.name.to_string());
        Ok(Function { name, ..compiled })
    }

    pub(super) fn function_expression(
        &mut self,
        function: &ast::Function<'a>,
        name: &str,
        to: Register,
    ) -> Outcome<()> {
        self.scoped(|compiler| {
            if let Some(id) = &function.id {
                compiler
                    .declare(id, Declaration { is_constant: true, ..Declaration::default() })?;
            }
            let mut compiled = compiler.function(function, Role::Plain, None)?;
            if function.id.is_none() {
                compiled.name = name.to_owned();
            }
            compiler.close_over(compiled, to);
            function.id.as_ref().map_or(Ok(()), |id| compiler.initialise(id, to))
        })
    }

    pub(super) fn arrow(
        &mut self,
        it: &ArrowFunctionExpression<'a>,
        lp: Option<usize>,
        to: Register,
    ) -> Outcome<()> {
        if it.r#async {
            return Err(refusal::waiting("`async`").at(it.span));
        }
        let compiled = self.build(Role::Arrow, it.span, |this| {
            this.parameters(&it.params, lp)?;
            match &it.body.statements[..] {
                [Statement::ExpressionStatement(only)] if it.expression => {
                    this.return_value(&only.expression, only.span)
                }
                statements => {
                    this.hoist_vars(statements)?;
                    this.statements(statements)?;
                    this.return_nothing(it.span)
                }
            }
        })?;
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

    /// Compiles `body` as a function of its own.
    pub(super) fn build(
        &mut self,
        role: Role,
        span: Span,
        body: impl FnOnce(&mut Self) -> Outcome<()>,
    ) -> Outcome<Function> {
        let is_in_class =
            if role == Role::Arrow { self.current.is_in_class } else { role != Role::Plain };
        let function = Function { span, is_built_in: self.is_prelude, ..Function::default() };
        let inner = Builder { function, role, is_in_class, ..Builder::default() };
        self.outer.push(std::mem::replace(&mut self.current, inner));
        body(self)?;
        let outer = self.outer.pop().unwrap_or_default();
        let Builder { mut function, is_generator, .. } =
            std::mem::replace(&mut self.current, outer);
        if is_generator && self.facts.are_known {
            liveness::keep_live(&mut function, &self.program.functions)?;
        }
        Ok(function)
    }

    /// Declares `this` if the function uses it. Nothing else may be declared at `position`.
    pub(super) fn declare_this(&mut self, position: u32) -> Outcome<()> {
        let (role, span) = (self.current.role, Span::empty(position));
        let is_unused = self.facts.are_known && !self.facts.used.contains(&position);
        if role == Role::Arrow || is_unused {
            return Ok(());
        }
        let (to, how) =
            (self.register()?, Declaration { is_constant: true, ..Declaration::default() });
        self.emit(Op::This { to }, span);
        self.declare(Name { text: "this", span }, Declaration { argument: Some(to), ..how })?;
        if let Role::Constructor { is_derived: true, .. } = role {
            self.current.unconstructed = Some((to, span));
            return Ok(());
        }
        self.initialise(Name { text: "this", span }, to)?;
        self.nested(span, |this| this.add_fields(span))
    }

    fn parameters(&mut self, parameters: &FormalParameters<'a>, lp: Option<usize>) -> Outcome<()> {
        let listed =
            parameters.items.iter().map(|item| (&item.pattern, item.initializer.as_deref()));
        let rest = parameters.rest.iter().map(|rest| (&rest.rest.argument, None));
        let all: Vec<_> = listed.chain(rest).collect();
        self.current.function.parameters = parameters.items.len();
        self.current.function.has_rest = parameters.rest.is_some();
        for _ in &all {
            self.register()?;
        }
        self.declare_this(parameters.span.start)?;
        for (index, &(pattern, _)) in all.iter().enumerate() {
            let is_plain = matches!(pattern, BindingPattern::BindingIdentifier(_));
            let argument = is_plain.then_some(index as Register);
            for id in pattern.get_binding_identifiers() {
                self.declare(id, Declaration { argument, is_var: true, ..Declaration::default() })?;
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
        if matches!(self.current.role, Role::Constructor { .. }) {
            return Err(refusal::unsupported("a constructor's result", "write a static method"));
        }
        let from = self.operand(value, 0)?;
        self.take(Route::Return, from, span);
        Ok(())
    }

    pub(super) fn return_nothing(&mut self, span: Span) -> Outcome<()> {
        let from = match self.current.role {
            Role::Constructor { .. } if self.current.unconstructed.is_some() => {
                fail!("the constructor of a class that extends another must call `super(…)`")
            }
            Role::Constructor { .. } => self.load_variable("this", span)?,
            _ => self.new_constant(Value::UNDEFINED, span)?,
        };
        self.take(Route::Return, from, span);
        Ok(())
    }
}
