//! Classes, `super` and private names.

use oxc_ast::ast::{
    CallExpression, Class, ClassElement, MethodDefinition, MethodDefinitionKind, PrivateIdentifier,
    PropertyDefinition, PropertyKey,
};
use oxc_span::{GetSpan, Span};

use super::scope::{Declaration, Name, Role};
use super::{Compiler, refusal};
use crate::fault::{Fault, Outcome, fail};
use crate::op::{Op, Register, SPREAD};
use crate::program::Function;
use crate::value::Value;

/// The variable by which methods reach their own class.
const OWN_CLASS: &str = "%class";

fn fields<'c, 'a>(class: &'c Class<'a>) -> impl Iterator<Item = &'c PropertyDefinition<'a>> {
    class.body.body.iter().filter_map(|element| match element {
        ClassElement::PropertyDefinition(field) if !field.r#static => Some(&**field),
        _ => None,
    })
}

fn methods<'c, 'a>(class: &'c Class<'a>) -> impl Iterator<Item = &'c MethodDefinition<'a>> {
    class.body.body.iter().filter_map(|element| match element {
        ClassElement::MethodDefinition(method) => Some(&**method),
        _ => None,
    })
}

fn is_constructor(method: &&MethodDefinition) -> bool {
    method.kind == MethodDefinitionKind::Constructor
}

impl<'a> Compiler<'a, '_> {
    pub(super) fn class_declaration(&mut self, it: &Class<'a>) -> Outcome<()> {
        self.nested(it.span, |this| this.register().and_then(|to| this.class(it, "", to)))
    }

    /// `name` is for one that has none of its own.
    pub(super) fn class(&mut self, it: &Class<'a>, name: &str, to: Register) -> Outcome<()> {
        let (span, outer_names) = (Span::empty(it.span.start), self.private_names.len());
        let name = it.id.as_ref().map_or(name, |id| id.name.as_str());
        if !it.decorators.is_empty() || it.body.body.iter().any(ClassElement::has_decorator) {
            return Err(refusal::unsupported("decorators", "call the function yourself"));
        }
        self.scoped(|this| {
            let constant = Declaration { is_constant: true, ..Declaration::default() };
            this.declare(Name { text: OWN_CLASS, span }, constant)?;
            if let Some(id) = it.id.as_ref().filter(|_| it.is_expression()) {
                this.declare(id, constant)?;
            }
            let text =
                if name.is_empty() { Value::UNDEFINED } else { this.frozen.intern_str(name) };
            let (text, parent) =
                (this.new_constant(text, span)?, this.new_constant(Value::HOLE, span)?);
            it.super_class.iter().try_for_each(|extended| this.value(extended, parent))?;
            this.declare_private_names(it)?;
            let (constructor, adds_fields) = (this.register()?, this.register()?);
            let compiled = this.constructor(it)?;
            this.close_over(compiled, constructor);
            let compiled = this.initialiser(it.body.span.start, it.span, |this| {
                fields(it).try_for_each(|field| this.field_definition(field))
            })?;
            this.close_over(compiled, adds_fields);
            this.intrinsic("%class", Some(to), &[text, parent, constructor, adds_fields], it.span)?;
            this.initialise(Name { text: OWN_CLASS, span }, to)?;
            for method in methods(it).filter(|method| !is_constructor(method)) {
                this.nested(method.span, |this| this.method_definition(method, name, to))?;
            }
            it.id.iter().try_for_each(|id| this.initialise(id, to))?;
            this.statics(it, to)
        })?;
        self.private_names.truncate(outer_names);
        Ok(())
    }

    fn declare_private_names(&mut self, class: &Class<'a>) -> Outcome<()> {
        let mut declared = Vec::new();
        for element in &class.body.body {
            let Some(PropertyKey::PrivateIdentifier(id)) = element.property_key() else { continue };
            let (text, kind) =
                (id.name.as_str(), element.method_definition_kind().filter(|it| it.is_accessor()));
            let earlier: Vec<_> = declared.iter().filter(|(other, _)| *other == text).collect();
            match earlier[..] {
                [] => {
                    self.private_names.push((text, Value::private_key(self.private_count)));
                    self.private_count += 1;
                }
                [&(_, Some(half))] if kind.is_some_and(|kind| kind != half) => {}
                _ => return Err(Name { text, span: id.span }.declared_twice()),
            }
            declared.push((text, kind));
        }
        Ok(())
    }

    pub(super) fn private_key(&self, id: &PrivateIdentifier) -> Outcome {
        let found = self.private_names.iter().rfind(|(name, _)| *name == id.name.as_str());
        found.map(|&(_, key)| key).ok_or_else(|| {
            Fault::new(format_args!("`#{}` is not declared in the class", id.name)).at(id.span)
        })
    }

    fn constructor(&mut self, class: &Class<'a>) -> Outcome<Function> {
        let is_derived = class.super_class.is_some();
        let role = Role::Constructor { is_derived, has_fields: fields(class).next().is_some() };
        let mut written = methods(class).filter(is_constructor);
        match (written.next(), written.next()) {
            (_, Some(second)) => {
                Err(Name { text: "constructor", span: second.span }.declared_twice())
            }
            (Some(only), _) => {
                self.nested(only.span, |this| this.function(&only.value, role, None))
            }
            _ => self.build(role, class.span, |this| {
                let (all, span) = (this.register()?, class.span);
                this.current.function.has_rest = is_derived;
                this.declare_this(span.start + 1)?;
                if is_derived {
                    this.construct_parent(span, |this| {
                        let to = this.register()?;
                        this.copy(to, all, span);
                        Ok(SPREAD)
                    })?;
                }
                this.return_nothing(span)
            }),
        }
    }

    /// A method of the compiler's own, whose `this` is declared at `position`.
    fn initialiser(
        &mut self,
        position: u32,
        span: Span,
        body: impl FnOnce(&mut Self) -> Outcome<()>,
    ) -> Outcome<Function> {
        self.build(Role::Method, span, |this| {
            this.declare_this(position)?;
            body(this)?;
            this.return_nothing(span)
        })
    }

    fn field_definition(&mut self, field: &PropertyDefinition<'a>) -> Outcome<()> {
        self.nested(field.span, |this| {
            if field.computed {
                return Err(refusal::unsupported(
                    "a computed name for a field",
                    "set it in the constructor",
                ));
            }
            let (owner, key) = (this.load_variable("this", field.span)?, this.key(&field.key)?);
            let value = this.new_constant(Value::UNDEFINED, field.span)?;
            field.value.iter().try_for_each(|given| this.value(given, value))?;
            this.intrinsic("%field", None, &[owner, key, value], field.span)
        })
    }

    fn method_definition(
        &mut self,
        it: &MethodDefinition<'a>,
        class_name: &str,
        class: Register,
    ) -> Outcome<()> {
        let (is_static, key) =
            (self.new_constant(it.r#static.into(), it.span)?, self.key(&it.key)?);
        let (to, own) = (self.register()?, it.key.name().unwrap_or_default());
        let name = format!("{class_name}.{own}").trim_matches('.').to_owned();
        let compiled = self.function(&it.value, Role::Method, None)?;
        self.close_over(Function { name, ..compiled }, to);
        let native = match it.kind {
            MethodDefinitionKind::Get => "%getter",
            MethodDefinitionKind::Set => "%setter",
            _ => "%method",
        };
        self.intrinsic(native, None, &[class, is_static, key, to], it.span)
    }

    /// Runs the static fields and blocks, each as a method of the class.
    fn statics(&mut self, it: &Class<'a>, class: Register) -> Outcome<()> {
        let base = self.register()?;
        for element in &it.body.body {
            let span = element.span();
            let compiled = match element {
                ClassElement::PropertyDefinition(field) if field.r#static => {
                    self.initialiser(span.start, span, |this| this.field_definition(field))?
                }
                ClassElement::StaticBlock(block) => self.initialiser(span.start, span, |this| {
                    this.hoist_vars(&block.body)?;
                    this.statements(&block.body)
                })?,
                ClassElement::PropertyDefinition(_) | ClassElement::MethodDefinition(_) => continue,
                _ => {
                    return Err(
                        refusal::unsupported("`accessor`", "write `get` and `set`").at(span)
                    );
                }
            };
            self.close_over(compiled, base);
            self.emit(Op::Call { to: base, base, count: 0, this: Some(class) }, span);
        }
        Ok(())
    }

    /// Gives the new instance its fields, if this is the constructor of a class that has any.
    pub(super) fn add_fields(&mut self, span: Span) -> Outcome<()> {
        if let Role::Constructor { has_fields: true, .. } = self.current.role {
            let (this, base) =
                (self.load_variable("this", span)?, self.load_variable(OWN_CLASS, span)?);
            self.intrinsic("%fields", Some(base), &[base], span)?;
            self.emit(Op::Call { to: base, base, count: 0, this: Some(this) }, span);
        }
        Ok(())
    }

    /// `super(…)`, as a statement of the constructor's own block.
    pub(super) fn super_call(&mut self, call: &CallExpression<'a>) -> Outcome<()> {
        self.nested(call.span, |this| {
            this.construct_parent(call.span, |this| this.arguments(&call.arguments, call.span))
        })
    }

    fn construct_parent(
        &mut self,
        span: Span,
        arguments: impl FnOnce(&mut Self) -> Outcome<u8>,
    ) -> Outcome<()> {
        let Some((instance, declared)) = self.current.unconstructed.take() else {
            return Err(refusal::misplaced_super());
        };
        let base = self.load_variable(OWN_CLASS, span)?;
        self.intrinsic("%parent", Some(base), &[base], span)?;
        let count = arguments(self)?;
        self.emit(Op::Construct { to: base, base, count, instance: Some(instance) }, span);
        self.initialise(Name { text: "this", span: declared }, instance)?;
        self.add_fields(span)
    }

    /// Puts `super[key]` in `to`, and gives a register with `this`.
    pub(super) fn super_member(
        &mut self,
        key: Register,
        to: Register,
        span: Span,
    ) -> Outcome<Register> {
        if !self.current.is_in_class {
            fail!("`super` is for the methods of a class");
        }
        let (this, class) =
            (self.load_variable("this", span)?, self.load_variable(OWN_CLASS, span)?);
        self.intrinsic("%super", Some(to), &[class, this, key], span).map(|()| this)
    }
}
