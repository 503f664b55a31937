//! Reading, assigning and deleting variables and properties.

use oxc_ast::ast::{
    AssignmentExpression, Expression, IdentifierReference, MemberExpression,
    SimpleAssignmentTarget, StaticMemberExpression, UpdateExpression, UpdateOperator,
};
use oxc_span::{GetSpan, Span};

use super::Compiler;
use super::scope::Place;
use crate::fault::{Fault, Outcome, fail, suggestion};
use crate::known::Known;
use crate::machine::builtins::lp;
use crate::op::{Op, Register};
use crate::value::Value;

/// Something that can be read and written, whose parts have been evaluated.
#[derive(Clone, Copy)]
pub enum Reference {
    Variable(Place),
    Field { object: Register, known: Known, key: Value },
    Index { object: Register, key: Register },
}

impl<'a> Compiler<'a, '_> {
    /// Whether it names a built-in that is only a set of members.
    pub(super) fn is_namespace(&self, id: &IdentifierReference) -> bool {
        matches!(id.name.as_str(), "Math" | "Object" | "console" | "JSON")
            && !self.is_declared(&id.name)
    }

    /// Makes an object of a namespace, as `const { min, max } = Math` needs.
    pub(super) fn namespace(&mut self, id: &IdentifierReference, to: Register) -> Outcome<()> {
        let mut names: Vec<_> = self.program.members(&id.name).map(str::to_owned).collect();
        names.sort();
        let from = self.register()?;
        self.record(to, from, &[], id.span);
        for name in names {
            let member = self.program.member(&id.name, &name).unwrap_or(Value::UNDEFINED);
            let key = self.frozen.intern_str(&name);
            self.constant(from, member, id.span);
            self.emit(Op::SetField { object: to, from, hint: 0, key }, id.span);
        }
        Ok(())
    }

    /// The value of a built-in such as `Math.PI`. It also checks the names that follow `lp.`.
    pub(super) fn built_in(&self, it: &StaticMemberExpression<'a>) -> Outcome<Option<Value>> {
        let Expression::Identifier(owner) = &it.object else { return Ok(None) };
        let (owner, name) = (owner.name.as_str(), it.property.name.as_str());
        let missing = || {
            let hint = suggestion(name, self.program.members(owner));
            Fault::new(format_args!("`{owner}` has no `{name}`{hint}")).at(it.property.span)
        };
        if self.variable(owner).is_some_and(|(_, variable)| variable.is_lp)
            && !Known::OF_LP.contains(&name)
            && self.program.member("lp", name).is_none()
        {
            return Err(lp::no_member(name, self.program).at(it.property.span));
        }
        let has_members =
            matches!(owner, "Math" | "Object" | "Array" | "Number" | "String" | "console" | "JSON");
        if !has_members || self.is_declared(owner) {
            return Ok(None);
        }
        self.program.member(owner, name).map(Some).ok_or_else(missing)
    }

    pub(super) fn member(&mut self, member: &MemberExpression<'a>, to: Register) -> Outcome<()> {
        let span = member.span();
        if let MemberExpression::StaticMemberExpression(it) = member {
            if let Some(value) = self.built_in(it)? {
                self.constant(to, value, span);
                return Ok(());
            }
            if let Expression::Identifier(id) = &it.object
                && let (Place::Global(slot), _) = self.resolve(&**id)?
                && !it.optional
            {
                let name = it.property.name.as_str();
                let (known, key) = (Known::named(name), self.frozen.intern_str(name));
                self.emit(Op::GlobalField { to, known, slot, key }, span);
                return Ok(());
            }
        }
        self.member_of(member, to, span.end).map(drop)
    }

    /// Puts the member in `to`, and gives a register with its object. That lasts until `until`.
    pub(super) fn member_of(
        &mut self,
        member: &MemberExpression<'a>,
        to: Register,
        until: u32,
    ) -> Outcome<Register> {
        let span = member.span();
        let key = match member {
            MemberExpression::StaticMemberExpression(it) if it.object.is_super() => {
                let name = self.frozen.intern_str(&it.property.name);
                self.new_constant(name, span)?
            }
            MemberExpression::ComputedMemberExpression(it) if it.object.is_super() => {
                self.operand(&it.expression, 0)?
            }
            _ => {
                let (object, reference) = self.property(member, until)?;
                self.load(reference, to, span);
                return Ok(object);
            }
        };
        self.super_member(key, to, span)
    }

    /// Ends the chain being compiled if `test` is null or undefined.
    pub(super) fn skip_if_nullish(&mut self, test: Register, span: Span) {
        let branch = self.emit(Op::BranchNullish { test, when: true, target: 0 }, span);
        self.current.short_circuits.push(branch);
    }

    /// With the register of its object.
    fn property(
        &mut self,
        member: &MemberExpression<'a>,
        until: u32,
    ) -> Outcome<(Register, Reference)> {
        let object = self.operand(member.object(), until)?;
        if member.optional() {
            self.skip_if_nullish(object, member.span());
        }
        let reference = match member {
            MemberExpression::StaticMemberExpression(it) => self.field(object, &it.property.name),
            MemberExpression::ComputedMemberExpression(it) => {
                Reference::Index { object, key: self.operand(&it.expression, until)? }
            }
            MemberExpression::PrivateFieldExpression(it) => {
                Reference::Field { object, known: Known::No, key: self.private_key(&it.field)? }
            }
        };
        Ok((object, reference))
    }

    pub(super) fn field(&mut self, object: Register, name: &str) -> Reference {
        Reference::Field { object, known: Known::named(name), key: self.frozen.intern_str(name) }
    }

    pub(super) fn target(
        &mut self,
        it: &SimpleAssignmentTarget<'a>,
        until: u32,
    ) -> Outcome<Reference> {
        match (it, it.as_member_expression()) {
            (SimpleAssignmentTarget::AssignmentTargetIdentifier(id), _) => {
                self.assignable(&**id).map(Reference::Variable)
            }
            (_, Some(member)) => match member.object() {
                Expression::Identifier(id) if self.is_namespace(id) => {
                    fail!("a built-in cannot be changed")
                }
                _ => self.property(member, until).map(|(_, reference)| reference),
            },
            _ => fail!("this cannot be assigned to"),
        }
    }

    pub(super) fn load(&mut self, reference: Reference, to: Register, span: Span) {
        let op = match reference {
            Reference::Variable(place) => return self.read(place, to, span),
            Reference::Field { object, known, key } => {
                Op::Field { to, object, known, hint: 0, key }
            }
            Reference::Index { object, key } => Op::Index { to, object, key },
        };
        self.emit(op, span);
    }

    pub(super) fn store(
        &mut self,
        reference: Reference,
        from: Register,
        span: Span,
    ) -> Outcome<()> {
        let op = match reference {
            Reference::Variable(place) => return self.write(place, from, false, span),
            Reference::Field { object, key, .. } => Op::SetField { object, from, hint: 0, key },
            Reference::Index { object, key } => Op::SetIndex { object, key, from },
        };
        self.emit(op, span);
        Ok(())
    }

    pub(super) fn assignment(
        &mut self,
        it: &AssignmentExpression<'a>,
        to: Option<Register>,
    ) -> Outcome<()> {
        let span = it.span;
        let Some(target) = it.left.as_simple_assignment_target() else {
            let from = to.map_or_else(|| self.register(), Ok)?;
            self.value(&it.right, from)?;
            return self.assign_to(&it.left, from);
        };
        let reference = self.target(target, span.end)?;
        let is_state = matches!(target, SimpleAssignmentTarget::AssignmentTargetIdentifier(id)
            if self.variable(&id.name).is_some_and(|(_, variable)| variable.is_state));
        // A variable's own register takes the result if nothing is read after it is written.
        let writes_last = it.operator.to_binary_operator().is_some()
            || matches!(it.right, Expression::BinaryExpression(_) | Expression::CallExpression(_))
                && it.operator.is_assign();
        let from = match reference {
            Reference::Variable(Place::Register(own))
                if writes_last
                    && !is_state
                    && !self.assigns_between(target.span().end, span.end) =>
            {
                own
            }
            _ => self.register()?,
        };
        let mut decided = None;
        if let Some(operator) = it.operator.to_binary_operator() {
            self.load(reference, from, target.span());
            let b = self.operand(&it.right, 0)?;
            self.binary(operator, from, from, b, span);
        } else {
            if let Some(operator) = it.operator.to_logical_operator() {
                self.load(reference, from, target.span());
                decided = Some(self.short_circuit(operator, from, span));
            }
            self.value(&it.right, from)?;
        }
        if is_state {
            let old = self.register()?;
            self.load(reference, old, span);
            self.intrinsic("%new state", None, &[old, from], span)?;
        }
        self.store(reference, from, span)?;
        self.land(decided);
        self.copy(to.unwrap_or(from), from, span);
        Ok(())
    }

    pub(super) fn update(
        &mut self,
        it: &UpdateExpression<'a>,
        to: Option<Register>,
    ) -> Outcome<()> {
        let reference = self.target(&it.argument, it.span.end)?;
        let from = match reference {
            Reference::Variable(Place::Register(own)) => own,
            _ => self.register()?,
        };
        self.load(reference, from, it.span);
        self.copy(to.filter(|_| !it.prefix).unwrap_or(from), from, it.span);
        let by = if it.operator == UpdateOperator::Increment { 1.0 } else { -1.0 };
        self.emit(Op::Step { to: from, from, by }, it.span);
        self.copy(to.filter(|_| it.prefix).unwrap_or(from), from, it.span);
        self.store(reference, from, it.span)
    }

    pub(super) fn delete(&mut self, argument: &Expression<'a>, to: Register) -> Outcome<()> {
        let span = argument.span();
        let Some(member) = argument.as_member_expression() else {
            fail!("`delete` takes a property, as in `delete object.name`");
        };
        let (object, key) = match self.property(member, span.end)?.1 {
            Reference::Field { key, .. } if key.is_hidden() => {
                fail!("a private field cannot be deleted")
            }
            Reference::Index { object, key } => (object, key),
            Reference::Field { object, key, .. } => (object, self.new_constant(key, span)?),
            Reference::Variable(_) => unreachable!("a property is no variable"),
        };
        self.intrinsic("%delete", Some(to), &[object, key], span)
    }
}
