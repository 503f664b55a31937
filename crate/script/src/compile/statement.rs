//! Statements.

use oxc_ast::ast::{
    BindingPattern, Declaration as Declared, Expression, Statement, VariableDeclaration,
    VariableDeclarationKind,
};
use oxc_span::GetSpan;

use super::exit::ExitKind;
use super::scope::{Declaration, Place};
use super::top_level::declaration_of;
use super::{Compiler, Jumps, refusal};
use crate::fault::Outcome;
use crate::value::Value;

impl<'a> Compiler<'a, '_> {
    /// The statements of a block whose scope is open.
    pub(super) fn statements(&mut self, statements: &[Statement<'a>]) -> Outcome<()> {
        self.declare_all(statements, Declaration::default())?;
        self.hoist(statements)?;
        self.run_through(statements)
    }

    pub(super) fn run_through(&mut self, statements: &[Statement<'a>]) -> Outcome<()> {
        (statements.iter())
            .filter(|statement| !matches!(statement, Statement::FunctionDeclaration(_)))
            .try_for_each(|statement| self.statement(statement))
    }

    pub(super) fn declare_all(&mut self, all: &[Statement<'a>], how: Declaration) -> Outcome<()> {
        all.iter().filter_map(declaration_of).try_for_each(|declared| match declared {
            Declared::VariableDeclaration(variables) => self.declare_variables(variables, how),
            Declared::FunctionDeclaration(function) => {
                function.id.iter().try_for_each(|id| self.declare(id, how))
            }
            _ => Err(refusal::class().at(declared.span())),
        })
    }

    pub(super) fn declare_variables(
        &mut self,
        all: &VariableDeclaration<'a>,
        how: Declaration,
    ) -> Outcome<()> {
        let is_constant = match all.kind {
            VariableDeclarationKind::Const => true,
            VariableDeclarationKind::Let => false,
            other => {
                let what = format!("`{}`", other.as_str());
                return Err(refusal::unsupported(&what, "use `let` or `const`").at(all.span));
            }
        };
        let mut ids = all.declarations.iter().flat_map(|each| each.id.get_binding_identifiers());
        ids.try_for_each(|id| self.declare(id, Declaration { is_constant, ..how }))
    }

    /// Makes the declared functions, which may be called from above their declarations.
    pub(super) fn hoist(&mut self, statements: &[Statement<'a>]) -> Outcome<()> {
        for declared in statements.iter().filter_map(declaration_of) {
            if let Declared::FunctionDeclaration(function) = declared
                && let Some(id) = &function.id
            {
                self.nested(function.span, |compiler| {
                    let to = compiler.register()?;
                    let compiled = compiler.plain_function(function, compiler.lp_argument(id))?;
                    compiler.close_over(compiled, to);
                    compiler.initialise(id, to)
                })?;
            }
        }
        Ok(())
    }

    pub(super) fn variables(&mut self, variables: &VariableDeclaration<'a>) -> Outcome<()> {
        variables.declarations.iter().try_for_each(|declarator| {
            self.nested(declarator.span, |compiler| {
                let id = match &declarator.id {
                    BindingPattern::BindingIdentifier(id) => Some(id),
                    _ => None,
                };
                let to = match id.map(|id| compiler.declared(id)).transpose()? {
                    Some(Place::Register(own)) => own,
                    _ => compiler.register()?,
                };
                match &declarator.init {
                    Some(Expression::ArrowFunctionExpression(arrow)) => {
                        compiler.arrow(arrow, id.and_then(|id| compiler.lp_argument(id)), to)?;
                    }
                    Some(value) => compiler.value(value, to)?,
                    None => compiler.constant(to, Value::UNDEFINED, declarator.span),
                }
                compiler.bind(&declarator.id, to)
            })
        })
    }

    pub(super) fn statement(&mut self, statement: &Statement<'a>) -> Outcome<()> {
        self.nested(statement.span(), |compiler| compiler.any_statement(statement))
    }

    fn any_statement(&mut self, statement: &Statement<'a>) -> Outcome<()> {
        let span = statement.span();
        match statement {
            Statement::EmptyStatement(_) => {}
            Statement::ExpressionStatement(it) => self.effect(&it.expression)?,
            Statement::VariableDeclaration(it) => self.variables(it)?,
            Statement::BlockStatement(it) => self.scoped(|inner| inner.statements(&it.body))?,
            Statement::IfStatement(it) => {
                let mut skips = self.branch(&it.test, false)?;
                self.statement(&it.consequent)?;
                if let Some(alternate) = &it.alternate {
                    let otherwise = std::mem::replace(&mut skips, vec![self.jump(span)]);
                    self.land(otherwise);
                    self.statement(alternate)?;
                }
                self.land(skips);
            }
            Statement::WhileStatement(it) => {
                let test = |inner: &mut Self| inner.branch(&it.test, false);
                self.repeat(span, test, &it.body, |_| Ok(Jumps::new()))?;
            }
            Statement::DoWhileStatement(it) => {
                let test = |inner: &mut Self| inner.branch(&it.test, false);
                self.repeat(span, |_| Ok(Jumps::new()), &it.body, test)?;
            }
            Statement::ForStatement(it) => self.scoped(|inner| inner.counted_loop(it))?,
            Statement::ForOfStatement(it) if it.r#await => return Err(refusal::waiting("`await`")),
            Statement::ForOfStatement(it) => self.each(&it.left, &it.right, false, &it.body)?,
            Statement::ForInStatement(it) => self.each(&it.left, &it.right, true, &it.body)?,
            Statement::SwitchStatement(it) => self.switch(it)?,
            Statement::LabeledStatement(it) => {
                let mut body = &it.body;
                while let Statement::LabeledStatement(inner) = body {
                    body = &inner.body;
                }
                let (name, is_on_loop) = (it.label.name.as_str(), body.is_iteration_statement());
                let kind = ExitKind::Label { name, is_on_loop };
                let exit = self.leavable(kind, |inner| inner.statement(&it.body))?;
                self.land(exit.breaks);
            }
            Statement::BreakStatement(it) => self.leave(it.label.as_ref(), false, span)?,
            Statement::ContinueStatement(it) => self.leave(it.label.as_ref(), true, span)?,
            Statement::ReturnStatement(it) => match &it.argument {
                Some(value) => self.return_value(value, span)?,
                None => self.return_nothing(span)?,
            },
            Statement::ThrowStatement(it) => {
                let thrown = self.operand(self.error_message(&it.argument), 0)?;
                self.intrinsic("%throw", None, &[thrown], span)?;
            }
            _ => return Err(refusal::statement(statement)),
        }
        Ok(())
    }

    /// The message in `new Error(message)`, or else all that is thrown.
    fn error_message<'e>(&self, thrown: &'e Expression<'a>) -> &'e Expression<'a> {
        let (callee, arguments) = match thrown {
            Expression::NewExpression(it) => (&it.callee, &it.arguments),
            Expression::CallExpression(it) => (&it.callee, &it.arguments),
            _ => return thrown,
        };
        match (callee, arguments.first().and_then(|first| first.as_expression())) {
            (Expression::Identifier(id), Some(message))
                if id.name.ends_with("Error") && !self.is_declared(&id.name) =>
            {
                message
            }
            _ => thrown,
        }
    }
}
