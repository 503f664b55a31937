//! Statements.

use oxc_ast::ast::{
    BindingPattern, Declaration as Declared, Expression, Statement, VariableDeclaration,
    VariableDeclarationKind,
};
use oxc_span::GetSpan;

use super::exit::ExitKind;
use super::scope::{Declaration, Role};
use super::top_level::declaration_of;
use super::{Compiler, Jumps, refusal};
use crate::fault::Outcome;
use crate::op::Op;
use crate::value::Value;

impl<'a> Compiler<'a, '_> {
    /// The statements of a block whose scope is open.
    pub(super) fn statements(&mut self, statements: &[Statement<'a>]) -> Outcome<()> {
        self.declare_all(statements, Declaration::default())?;
        self.hoist(statements)?;
        self.run_through(statements)
    }

    pub(super) fn run_through(&mut self, statements: &[Statement<'a>]) -> Outcome<()> {
        // In an inner block, `this` could not be known to have its value afterwards.
        let is_outermost = self.current.block == 0;
        statements.iter().try_for_each(|statement| match statement {
            Statement::FunctionDeclaration(_) => Ok(()),
            Statement::ExpressionStatement(it) if is_outermost => match &it.expression {
                Expression::CallExpression(call) if call.callee.is_super() => self.super_call(call),
                _ => self.statement(statement),
            },
            _ => self.statement(statement),
        })
    }

    pub(super) fn declare_all(&mut self, all: &[Statement<'a>], how: Declaration) -> Outcome<()> {
        all.iter().filter_map(declaration_of).try_for_each(|declared| match declared {
            Declared::VariableDeclaration(variables) => self.declare_variables(variables, how),
            Declared::FunctionDeclaration(function) => {
                function.id.iter().try_for_each(|id| self.declare(id, how))
            }
            Declared::ClassDeclaration(class) => {
                let constant = Declaration { is_constant: true, ..how };
                class.id.iter().try_for_each(|id| self.declare(id, constant))
            }
            _ => Err(refusal::unsupported("TypeScript", "leave the types out").at(declared.span())),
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
            VariableDeclarationKind::Var => return Ok(()),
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
                    let compiled =
                        compiler.function(function, Role::Plain, compiler.lp_argument(id))?;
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
                    BindingPattern::BindingIdentifier(id) => Some(&**id),
                    _ => None,
                };
                let own = id.and_then(|id| compiler.own_register(id));
                let to = own.map_or_else(|| compiler.register(), Ok)?;
                match &declarator.init {
                    Some(Expression::ArrowFunctionExpression(arrow)) => {
                        compiler.arrow(arrow, id.and_then(|id| compiler.lp_argument(id)), to)?;
                    }
                    Some(value) => compiler.named_value(value, id.map_or("", |id| &id.name), to)?,
                    None if variables.kind.is_var() => return Ok(()),
                    None => compiler.constant(to, Value::UNDEFINED, declarator.span),
                }
                if let (Some(Expression::CallExpression(call)), Some(_)) = (&declarator.init, own)
                    && !compiler.facts.used.contains(&declarator.id.span().start)
                {
                    compiler.discard(call, to);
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
            Statement::BlockStatement(it) => self.block(it)?,
            Statement::TryStatement(it) => self.try_statement(it)?,
            Statement::ClassDeclaration(it) => self.class_declaration(it)?,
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
                let from = self.operand(&it.argument, 0)?;
                self.emit(Op::Throw { from }, span);
            }
            _ => return Err(refusal::statement(statement)),
        }
        Ok(())
    }
}
