//! `var`, whose variables belong to the whole function.

use oxc_ast::ast::{
    Declaration as Declared, ForStatementInit, ForStatementLeft, Statement, VariableDeclaration,
};
use oxc_span::GetSpan;

use super::Compiler;
use super::scope::{Declaration, Place};
use super::top_level::declaration_of;
use crate::fault::Outcome;
use crate::value::Value;

/// The statements directly within one.
fn parts<'s, 'a>(statement: &'s Statement<'a>) -> Vec<&'s Statement<'a>> {
    match statement {
        Statement::BlockStatement(it) => it.body.iter().collect(),
        Statement::IfStatement(it) => [&it.consequent].into_iter().chain(&it.alternate).collect(),
        Statement::WhileStatement(it) => vec![&it.body],
        Statement::DoWhileStatement(it) => vec![&it.body],
        Statement::ForStatement(it) => vec![&it.body],
        Statement::ForInStatement(it) => vec![&it.body],
        Statement::ForOfStatement(it) => vec![&it.body],
        Statement::LabeledStatement(it) => vec![&it.body],
        Statement::SwitchStatement(it) => it.cases.iter().flat_map(|it| &it.consequent).collect(),
        Statement::TryStatement(it) => {
            let rest = it.handler.iter().map(|handler| &handler.body).chain(&it.finalizer);
            [&it.block].into_iter().chain(rest).flat_map(|block| &block.body).collect()
        }
        _ => Vec::new(),
    }
}

fn variables_of<'s, 'a>(statement: &'s Statement<'a>) -> Option<&'s VariableDeclaration<'a>> {
    let left = match (statement, declaration_of(statement)) {
        (_, Some(Declared::VariableDeclaration(variables))) => return Some(variables),
        (Statement::ForStatement(it), _) => match &it.init {
            Some(ForStatementInit::VariableDeclaration(variables)) => return Some(variables),
            _ => return None,
        },
        (Statement::ForInStatement(it), _) => &it.left,
        (Statement::ForOfStatement(it), _) => &it.left,
        _ => return None,
    };
    if let ForStatementLeft::VariableDeclaration(variables) = left { Some(variables) } else { None }
}

impl<'a> Compiler<'a, '_> {
    /// Declares each `var` of a function's or the module's body, and makes it undefined.
    pub(super) fn hoist_vars(&mut self, body: &[Statement<'a>]) -> Outcome<()> {
        let is_global = self.outer.is_empty();
        let mut left: Vec<_> = body.iter().rev().collect();
        while let Some(statement) = left.pop() {
            left.extend(parts(statement).into_iter().rev());
            let vars = variables_of(statement).filter(|variables| variables.kind.is_var());
            let ids = vars.iter().flat_map(|it| &it.declarations);
            for id in ids.flat_map(|each| each.id.get_binding_identifiers()) {
                let is_known = match is_global {
                    true => self.globals.contains_key(id.name.as_str()),
                    false => self.current.variables.iter().any(|own| own.name == id.name.as_str()),
                };
                if is_known {
                    continue;
                }
                self.declare(
                    id,
                    Declaration { is_global, is_var: true, ..Declaration::default() },
                )?;
                self.nested(statement.span(), |this| {
                    let from = this.new_constant(Value::UNDEFINED, id.span)?;
                    match this.globals.get(id.name.as_str()).filter(|_| is_global) {
                        Some(global) => this.write(Place::Global(global.slot), from, true, id.span),
                        None => this.initialise(id, from),
                    }
                })?;
            }
        }
        Ok(())
    }
}
