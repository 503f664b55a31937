//! Destructuring, in declarations and in assignments.

use oxc_ast::ast::{
    AssignmentTarget, AssignmentTargetMaybeDefault, AssignmentTargetProperty, BindingPattern,
    Expression, PropertyKey,
};
use oxc_span::{GetSpan, Span};

use super::Compiler;
use super::access::Reference;
use crate::fault::Outcome;
use crate::op::{Op, Register};
use crate::value::Value;

impl<'a> Compiler<'a, '_> {
    /// Initialises the pattern's variables from the temporary register `from`.
    pub(super) fn bind(&mut self, pattern: &BindingPattern<'a>, from: Register) -> Outcome<()> {
        let span = pattern.span();
        self.nested(span, |this| match pattern {
            BindingPattern::BindingIdentifier(id) => this.initialise(&**id, from),
            BindingPattern::AssignmentPattern(it) => {
                this.default_value(from, Some(&it.right))?;
                this.bind(&it.left, from)
            }
            BindingPattern::ArrayPattern(it) => {
                let (source, part) = (this.iteration(from, span)?, this.register()?);
                for element in &it.elements {
                    this.take_item(source, part, span);
                    element.iter().try_for_each(|element| this.bind(element, part))?;
                }
                it.rest.iter().try_for_each(|rest| {
                    this.intrinsic("%remaining", Some(part), &[source, source + 1], span)?;
                    this.bind(&rest.argument, part)
                })?;
                this.close(source, None, span)
            }
            BindingPattern::ObjectPattern(it) => {
                let (part, mut taken) = (this.register()?, it.rest.as_ref().map(|_| vec![from]));
                for property in &it.properties {
                    this.take_property(from, &property.key, part, &mut taken)?;
                    this.bind(&property.value, part)?;
                }
                it.rest.iter().zip(taken).try_for_each(|(rest, taken)| {
                    this.intrinsic("%without", Some(part), &taken, span)?;
                    this.bind(&rest.argument, part)
                })
            }
        })
    }

    /// Assigns to the target from the temporary register `from`, which keeps its value.
    pub(super) fn assign_to(
        &mut self,
        target: &AssignmentTarget<'a>,
        from: Register,
    ) -> Outcome<()> {
        let span = target.span();
        self.nested(span, |this| match target {
            AssignmentTarget::ArrayAssignmentTarget(it) => {
                let (source, part) = (this.iteration(from, span)?, this.register()?);
                for element in &it.elements {
                    this.take_item(source, part, span);
                    element.iter().try_for_each(|element| this.assign_or_default(element, part))?;
                }
                it.rest.iter().try_for_each(|rest| {
                    this.intrinsic("%remaining", Some(part), &[source, source + 1], span)?;
                    this.assign_to(&rest.target, part)
                })?;
                this.close(source, None, span)
            }
            AssignmentTarget::ObjectAssignmentTarget(it) => {
                let (part, mut taken) = (this.register()?, it.rest.as_ref().map(|_| vec![from]));
                for property in &it.properties {
                    this.assign_property(property, from, part, &mut taken)?;
                }
                it.rest.iter().zip(taken).try_for_each(|(rest, taken)| {
                    this.intrinsic("%without", Some(part), &taken, span)?;
                    this.assign_to(&rest.target, part)
                })
            }
            simple => {
                let reference = this.target(simple.to_simple_assignment_target(), span.end)?;
                this.store(reference, from, span)
            }
        })
    }

    fn assign_property(
        &mut self,
        property: &AssignmentTargetProperty<'a>,
        object: Register,
        part: Register,
        taken: &mut Option<Vec<Register>>,
    ) -> Outcome<()> {
        match property {
            AssignmentTargetProperty::AssignmentTargetPropertyProperty(it) => {
                self.take_property(object, &it.name, part, taken)?;
                self.assign_or_default(&it.binding, part)
            }
            AssignmentTargetProperty::AssignmentTargetPropertyIdentifier(it) => {
                let field = self.field(object, &it.binding.name);
                if let (Some(taken), Reference::Field { key, .. }) = (taken, field) {
                    taken.push(self.new_constant(key, it.span)?);
                }
                self.load(field, part, it.span);
                self.default_value(part, it.init.as_ref())?;
                let place = self.assignable(&it.binding)?;
                self.write(place, part, false, it.span)
            }
        }
    }

    fn assign_or_default(
        &mut self,
        target: &AssignmentTargetMaybeDefault<'a>,
        from: Register,
    ) -> Outcome<()> {
        let AssignmentTargetMaybeDefault::AssignmentTargetWithDefault(it) = target else {
            return self.assign_to(target.to_assignment_target(), from);
        };
        self.default_value(from, Some(&it.init))?;
        self.assign_to(&it.binding, from)
    }

    pub(super) fn default_value(
        &mut self,
        test: Register,
        default: Option<&Expression<'a>>,
    ) -> Outcome<()> {
        let Some(default) = default else { return Ok(()) };
        let op = Op::BranchIs { test, when: false, target: 0, value: Value::UNDEFINED };
        let given = self.emit(op, default.span());
        self.value(default, test)?;
        self.land([given]);
        Ok(())
    }

    /// Sets up the two registers that [`Op::Next`] works on, and gives the first.
    pub(super) fn iteration(&mut self, over: Register, span: Span) -> Outcome<Register> {
        let (source, position) = (self.register()?, self.register()?);
        match self.current.is_generator {
            true => self.intrinsic("%iterator", Some(source), &[over], span)?,
            false => self.copy(source, over, span),
        }
        self.constant(position, Value::ZERO, span);
        Ok(source)
    }

    fn take_item(&mut self, source: Register, to: Register, span: Span) {
        self.constant(to, Value::UNDEFINED, span);
        let ended = self.emit(Op::Next { to, source, target: 0 }, span);
        self.land([ended]);
    }

    /// `taken` gathers the registers of the keys, if the pattern has a rest.
    fn take_property(
        &mut self,
        object: Register,
        key: &PropertyKey<'a>,
        to: Register,
        taken: &mut Option<Vec<Register>>,
    ) -> Outcome<()> {
        let reference = match Self::plain_key(key) {
            Some(name) if taken.is_none() => self.field(object, name),
            _ => {
                let key = self.key(key)?;
                taken.iter_mut().for_each(|taken| taken.push(key));
                Reference::Index { object, key }
            }
        };
        self.load(reference, to, key.span());
        Ok(())
    }
}
