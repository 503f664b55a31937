//! Expressions: for their value, for their effect, or to branch on.

use oxc_ast::ast::{
    BinaryOperator, ChainElement, Expression, LogicalOperator, UnaryExpression, UnaryOperator,
};
use oxc_span::{GetSpan, Span};

use super::scope::{Name, Place};
use super::{Compiler, Jumps, refusal};
use crate::fault::Outcome;
use crate::op::{Op, Register};
use crate::value::Value;

impl<'a> Compiler<'a, '_> {
    /// Puts the value in `to`, which may be overwritten before the expression has read all else.
    pub(super) fn value(&mut self, expression: &Expression<'a>, to: Register) -> Outcome<()> {
        self.nested(expression.span(), |compiler| compiler.any_value(expression, to))
    }

    /// The same for the value of a variable or a property, whose name a function or a class takes.
    pub(super) fn named_value(
        &mut self,
        value: &Expression<'a>,
        name: &str,
        to: Register,
    ) -> Outcome<()> {
        self.nested(value.span(), |compiler| match value {
            Expression::FunctionExpression(it) => compiler.function_expression(it, name, to),
            Expression::ClassExpression(it) => compiler.class(it, name, to),
            _ => compiler.any_value(value, to),
        })
    }

    /// Gives a register with the value, which stays as it is while the source up to `until` runs.
    pub(super) fn operand(&mut self, expression: &Expression<'a>, until: u32) -> Outcome<Register> {
        let name = match expression {
            Expression::Identifier(id) => Some(Name::from(&**id)),
            Expression::ThisExpression(it) => Some(Name { text: "this", span: it.span }),
            _ => None,
        };
        if let Some(id) = name
            && self.variable(id.text).is_some()
            && let (Place::Register(register), is_constant) = self.resolve(id)?
            && (is_constant || !self.assigns_between(id.span.end, until))
        {
            return Ok(register);
        }
        let to = self.register().map_err(|fault| fault.at(expression.span()))?;
        self.value(expression, to)?;
        Ok(to)
    }

    pub(super) fn assigns_between(&self, from: u32, until: u32) -> bool {
        from < until && self.facts.assignments.range(from..until).next().is_some()
    }

    pub(super) fn effect(&mut self, expression: &Expression<'a>) -> Outcome<()> {
        self.nested(expression.span(), |compiler| match expression {
            Expression::AssignmentExpression(it) => compiler.assignment(it, None),
            Expression::UpdateExpression(it) => compiler.update(it, None),
            Expression::CallExpression(it) => {
                compiler.operand(expression, 0).map(|from| compiler.discard(it, from))
            }
            _ => compiler.operand(expression, 0).map(drop),
        })
    }

    fn any_value(&mut self, expression: &Expression<'a>, to: Register) -> Outcome<()> {
        let span = expression.span();
        if let Some(value) = self.literal(expression)? {
            self.constant(to, value, span);
            return Ok(());
        }
        match expression {
            Expression::Identifier(id) if self.is_namespace(id) => self.namespace(id, to)?,
            Expression::Identifier(id) => {
                let (place, _) = self.resolve(&**id)?;
                self.read(place, to, span);
            }
            Expression::ThisExpression(_) => {
                let (place, _) = self.resolve(Name { text: "this", span })?;
                self.read(place, to, span);
            }
            Expression::ClassExpression(it) => self.class(it, "", to)?,
            Expression::YieldExpression(it) => self.yield_expression(it, to)?,
            Expression::PrivateInExpression(it) => {
                let (key, b) = (self.private_key(&it.left)?, self.operand(&it.right, 0)?);
                let a = self.new_constant(key, span)?;
                self.binary(BinaryOperator::In, to, a, b, span);
            }
            Expression::TemplateLiteral(it) => self.template(it, to)?,
            Expression::ArrayExpression(it) => self.array(it, to)?,
            Expression::ObjectExpression(it) => self.object(it, to)?,
            Expression::FunctionExpression(it) => self.function_expression(it, "", to)?,
            Expression::ArrowFunctionExpression(it) => self.arrow(it, None, to)?,
            Expression::AssignmentExpression(it) => self.assignment(it, Some(to))?,
            Expression::UpdateExpression(it) => self.update(it, Some(to))?,
            Expression::UnaryExpression(it) => self.unary(it, to)?,
            Expression::CallExpression(it) => self.call(it, to)?,
            Expression::NewExpression(it) => self.construct(it, to)?,
            Expression::BinaryExpression(it) if it.operator == BinaryOperator::Instanceof => {
                let value = self.operand(&it.left, span.end)?;
                if let (Some(_), Some(id)) = (
                    self.built_in_for("%instanceof", &it.right),
                    it.right.get_identifier_reference(),
                ) {
                    return self.intrinsic(
                        &format!("%instanceof.{}", id.name),
                        Some(to),
                        &[value],
                        span,
                    );
                }
                let class = self.operand(&it.right, 0)?;
                self.intrinsic("%instanceof", Some(to), &[value, class], span)?;
            }
            Expression::BinaryExpression(it) => {
                let a = self.operand(&it.left, span.end)?;
                let b = self.operand(&it.right, 0)?;
                self.binary(it.operator, to, a, b, span);
            }
            Expression::LogicalExpression(it) => {
                self.value(&it.left, to)?;
                let decided = self.short_circuit(it.operator, to, span);
                self.value(&it.right, to)?;
                self.land([decided]);
            }
            Expression::ConditionalExpression(it) => {
                let otherwise = self.branch(&it.test, false)?;
                self.value(&it.consequent, to)?;
                let end = self.jump(span);
                self.land(otherwise);
                self.value(&it.alternate, to)?;
                self.land([end]);
            }
            Expression::SequenceExpression(it) => {
                it.expressions.iter().try_for_each(|each| self.value(each, to))?;
            }
            Expression::ChainExpression(it) => self.chain(&it.expression, to, span)?,
            _ => match expression.as_member_expression() {
                Some(member) => self.member(member, to)?,
                None => return Err(refusal::expression(expression)),
            },
        }
        Ok(())
    }

    fn chain(&mut self, chain: &ChainElement<'a>, to: Register, span: Span) -> Outcome<()> {
        let outer = std::mem::take(&mut self.current.short_circuits);
        match (chain, chain.as_member_expression()) {
            (ChainElement::CallExpression(call), _) => self.call(call, to)?,
            (_, Some(member)) => self.member(member, to)?,
            _ => return Err(refusal::unsupported("TypeScript", "leave the `!` out")),
        }
        let end = self.jump(span);
        let short_circuits = std::mem::replace(&mut self.current.short_circuits, outer);
        self.land(short_circuits);
        self.constant(to, Value::UNDEFINED, span);
        self.land([end]);
        Ok(())
    }

    /// The branch that is taken if the left side, in `test`, is the result.
    pub(super) fn short_circuit(
        &mut self,
        of: LogicalOperator,
        test: Register,
        span: Span,
    ) -> usize {
        let op = match of {
            LogicalOperator::Coalesce => Op::BranchNullish { test, when: false, target: 0 },
            _ => Op::Branch { test, when: of == LogicalOperator::Or, target: 0 },
        };
        self.emit(op, span)
    }

    pub(super) fn binary(
        &mut self,
        operator: BinaryOperator,
        to: Register,
        a: Register,
        b: Register,
        span: Span,
    ) {
        let op = match operator {
            BinaryOperator::Addition => Op::Add { to, a, b },
            BinaryOperator::Subtraction => Op::Subtract { to, a, b },
            BinaryOperator::Multiplication => Op::Multiply { to, a, b },
            BinaryOperator::Division => Op::Divide { to, a, b },
            _ => Op::Binary { operator, to, a, b },
        };
        self.emit(op, span);
    }

    fn unary(&mut self, it: &UnaryExpression<'a>, to: Register) -> Outcome<()> {
        if it.operator == UnaryOperator::Delete {
            return self.delete(&it.argument, to);
        }
        let from = self.operand(&it.argument, 0)?;
        self.emit(Op::Unary { operator: it.operator, to, from }, it.span);
        Ok(())
    }

    /// Gives the branches that are taken if the expression's truth is `when`.
    pub(super) fn branch(&mut self, test: &Expression<'a>, when: bool) -> Outcome<Jumps> {
        self.nested(test.span(), |compiler| compiler.any_branch(test, when))
    }

    fn any_branch(&mut self, test: &Expression<'a>, when: bool) -> Outcome<Jumps> {
        use BinaryOperator::*;
        let (span, target) = (test.span(), 0);
        let op = match test {
            Expression::UnaryExpression(it) if it.operator == UnaryOperator::LogicalNot => {
                return self.branch(&it.argument, !when);
            }
            Expression::LogicalExpression(it) if it.operator != LogicalOperator::Coalesce => {
                let decisive = it.operator == LogicalOperator::Or;
                let left = self.branch(&it.left, decisive)?;
                let mut jumps = self.branch(&it.right, when)?;
                if decisive == when {
                    jumps.extend(left);
                } else {
                    self.land(left);
                }
                return Ok(jumps);
            }
            Expression::BinaryExpression(it)
                if matches!(it.operator, StrictEquality | StrictInequality) =>
            {
                let a = self.operand(&it.left, span.end)?;
                let when = when == (it.operator == StrictEquality);
                return Ok(vec![self.branch_same(a, &it.right, when)?]);
            }
            Expression::BinaryExpression(it) if it.operator.is_compare() => {
                let (a, b) = (self.operand(&it.left, span.end)?, self.operand(&it.right, 0)?);
                match it.operator {
                    LessThan => Op::BranchLess { a, b, when, target },
                    GreaterThan => Op::BranchLess { a: b, b: a, when, target },
                    LessEqualThan => Op::BranchAtMost { a, b, when, target },
                    _ => Op::BranchAtMost { a: b, b: a, when, target },
                }
            }
            _ => Op::Branch { test: self.operand(test, 0)?, when, target },
        };
        Ok(vec![self.emit(op, span)])
    }

    pub(super) fn branch_same(
        &mut self,
        a: Register,
        other: &Expression<'a>,
        when: bool,
    ) -> Outcome<usize> {
        self.nested(other.span(), |compiler| {
            let op = match compiler.literal(other)? {
                Some(value) if value.float() != 0.0 => {
                    Op::BranchIs { test: a, when, target: 0, value }
                }
                _ => Op::BranchSame { a, b: compiler.operand(other, 0)?, when, target: 0 },
            };
            Ok(compiler.emit(op, other.span()))
        })
    }
}
