//! The top level of the script, with its exports, and that of the prelude.

use oxc_ast::ast::{
    self, BindingPattern, Comment, Declaration as Declared, ExportNamedDeclaration, Expression,
    ObjectPropertyKind, Statement,
};
use oxc_span::Span;

use super::scope::{Declaration, Role};
use super::{Compiler, refusal};
use crate::fault::{Fault, Outcome, fail};
use crate::op::Op;
use crate::program::{Export, Function};
use crate::value::{Value, tag};

/// Checkpoints hold functions by their indices, so the script's own begin here whatever the prelude
/// has, and that only grows at its end.
const PRELUDE_FUNCTIONS: usize = 64;

/// What a statement declares, whether it exports it or not.
pub fn declaration_of<'s, 'a>(statement: &'s Statement<'a>) -> Option<&'s Declared<'a>> {
    match statement {
        Statement::ExportNamedDeclaration(export) => export.declaration.as_ref(),
        _ => statement.as_declaration(),
    }
}

impl<'a> Compiler<'a, '_> {
    /// Adds the prelude's functions to the built-ins, with a dot for the `$` in each name.
    pub(super) fn prelude(&mut self, prelude: &ast::Program<'a>) -> Outcome<()> {
        let functions: Vec<_> = (prelude.body.iter())
            .filter_map(|statement| match declaration_of(statement)? {
                Declared::FunctionDeclaration(function) => Some((function.id.as_ref()?, function)),
                _ => None,
            })
            .collect();
        for (index, (id, _)) in functions.iter().enumerate() {
            let name = id.name.replace('$', ".");
            self.program.built_ins.insert(name, Value::frozen(tag::FUNCTION, index));
        }
        self.program.functions.resize_with(PRELUDE_FUNCTIONS, Function::default);
        for (index, (_, function)) in functions.iter().enumerate() {
            self.program.functions[index] = self.function(function, Role::Plain, None)?;
        }
        debug_assert!(self.frozen.is_new(), "the prelude has a string that is not a shared name");
        Ok(())
    }

    pub(super) fn module(&mut self, module: &ast::Program<'a>) -> Outcome<()> {
        self.hoist_vars(&module.body)?;
        self.declare_all(&module.body, Declaration { is_global: true, ..Declaration::default() })?;
        for statement in &module.body {
            if let Statement::ExportNamedDeclaration(export) = statement {
                self.exports(export).map_err(|fault| fault.at(export.span))?;
            }
        }
        self.hoist(&module.body)?;
        for statement in &module.body {
            match (statement, declaration_of(statement)) {
                (_, Some(Declared::VariableDeclaration(variables))) => {
                    self.nested(variables.span, |compiler| compiler.variables(variables))?;
                    self.read_help(variables, module);
                }
                (_, Some(Declared::ClassDeclaration(class))) => self.class_declaration(class)?,
                (Statement::ExportNamedDeclaration(_) | Statement::FunctionDeclaration(_), _) => {}
                _ => self.statement(statement)?,
            }
        }
        self.return_nothing(Span::default())?;
        let mut is_read = vec![false; self.globals.len()];
        for op in
            self.program.functions.iter().chain([&self.current.function]).flat_map(|it| &it.code)
        {
            if let Op::Global { slot, .. } | Op::GlobalField { slot, .. } = *op {
                is_read[slot as usize] = true;
            }
        }
        let mut unexported: Vec<_> = (self.globals.iter())
            .filter(|(_, global)| self.program.exports.iter().all(|it| it.slot != global.slot))
            .map(|(name, it)| Export {
                name: (*name).to_owned(),
                slot: it.slot,
                span: it.span,
                is_read: is_read[it.slot as usize],
            })
            .collect();
        unexported.sort_by_key(|declared| declared.slot);
        self.program.unexported = unexported;
        self.program.globals = vec![Value::HOLE; self.globals.len()];
        self.program.main = self.program.functions.len();
        self.program.functions.push(std::mem::take(&mut self.current.function));
        Ok(())
    }

    fn exports(&mut self, export: &ExportNamedDeclaration<'a>) -> Outcome<()> {
        if export.source.is_some() {
            return Err(refusal::import());
        }
        let ids = match &export.declaration {
            Some(Declared::VariableDeclaration(variables)) => (variables.declarations.iter())
                .flat_map(|declarator| declarator.id.get_binding_identifiers())
                .collect(),
            Some(Declared::FunctionDeclaration(function)) => function.id.iter().collect(),
            Some(Declared::ClassDeclaration(class)) => class.id.iter().collect(),
            _ => Vec::new(),
        };
        let declared = ids.iter().map(|id| (id.name.as_str(), id.name.as_str(), id.span));
        let listed = (export.specifiers.iter())
            .map(|each| (each.local.name().as_str(), each.exported.name().as_str(), each.span));
        for (local, name, span) in declared.chain(listed) {
            let Some(global) = self.globals.get(local) else {
                return Err(Fault::new(format_args!("`{local}` is not defined")).at(span));
            };
            if self.program.export(name).is_some() || self.program.exports.len() > 1000 {
                fail!("`{name}` is exported twice, or is one export too many");
            }
            self.program.exports.push(Export {
                name: name.to_owned(),
                slot: global.slot,
                span,
                is_read: true,
            });
        }
        Ok(())
    }

    /// Notes the comment after each parameter on its line, or else the one before it.
    fn read_help(&mut self, variables: &ast::VariableDeclaration<'a>, module: &ast::Program<'a>) {
        let literal = variables.declarations.iter().find_map(|each| match (&each.id, &each.init) {
            (BindingPattern::BindingIdentifier(id), Some(Expression::ObjectExpression(object)))
                if id.name == "parameters" =>
            {
                Some(object)
            }
            _ => None,
        });
        let Some(literal) = literal else { return };
        let source = module.source_text;
        let between = |from: u32, to: u32| {
            let first = module.comments.partition_point(|comment| comment.span.start < from);
            module.comments[first..].iter().take_while(move |comment| comment.span.end <= to)
        };
        let trails = |end: u32, comment: &Comment| {
            !source[end as usize..comment.span.start as usize].contains('\n')
        };
        let spans: Vec<_> = literal.properties.iter().map(oxc_span::GetSpan::span).collect();
        for (index, property) in literal.properties.iter().enumerate() {
            let ObjectPropertyKind::ObjectProperty(property) = property else { continue };
            let Span { start, end, .. } = property.span;
            let previous = index.checked_sub(1).map(|index| spans[index].end);
            let next = spans.get(index + 1).map_or(literal.span.end, |span| span.start);
            let before = between(previous.unwrap_or(literal.span.start), start)
                .filter(|comment| previous.is_none_or(|end| !trails(end, comment)));
            let after = between(end, next).filter(|comment| trails(end, comment));
            let words: Vec<_> = (before.chain(after))
                .flat_map(|comment| comment.content_span().source_text(source).split_whitespace())
                .filter(|word| *word != "*")
                .collect();
            if let Some(name) = property.key.static_name() {
                self.program.help.push((name.into_owned(), words.join(" ")));
            }
        }
    }
}
