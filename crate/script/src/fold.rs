//! Works out once what depends only on constants, which parameters are after loading.

use oxc_span::Span;

use crate::op::{Op, Register};
use crate::program::Function;

/// The code so far. Nothing jumps into its end, from `block` on, except to the first of those.
struct Folded {
    code: Vec<(Op, Span)>,
    block: usize,
}

impl Folded {
    /// The numbers that the last two instructions give `a` and `b` for the expression at `whole`
    /// alone. Those of a variable are loaded outside it, and must stay.
    fn operands(&self, a: Register, b: Register, whole: Span) -> Option<(f64, f64)> {
        let last: &[_; 2] = self.code[self.block..].last_chunk()?;
        let number = |register| {
            last.iter().find_map(|&(op, span)| match op {
                Op::Constant { to, value } if to == register && whole.contains_inclusive(span) => {
                    value.number()
                }
                _ => None,
            })
        };
        number(a).zip(number(b)).filter(|_| a != b)
    }

    /// How many of the last instructions `op` makes needless, and what takes its own place.
    fn fold(&self, op: Op, span: Span) -> Option<(usize, Option<Op>)> {
        let arithmetic = |to, a, b, operate: fn(f64, f64) -> f64| {
            let result = self.operands(a, b, span).map(|(a, b)| operate(a, b))?;
            (!result.is_nan()).then(|| (2, Some(Op::Constant { to, value: result.into() })))
        };
        let jump = |is_taken: bool, target| is_taken.then_some(Op::Jump { target });
        match op {
            Op::Add { to, a, b } => arithmetic(to, a, b, |a, b| a + b),
            Op::Subtract { to, a, b } => arithmetic(to, a, b, |a, b| a - b),
            Op::Multiply { to, a, b } => arithmetic(to, a, b, |a, b| a * b),
            Op::Divide { to, a, b } => arithmetic(to, a, b, |a, b| a / b),
            Op::BranchLess { a, b, when, target } => {
                self.operands(a, b, span).map(|(a, b)| (2, jump((a < b) == when, target)))
            }
            Op::BranchAtMost { a, b, when, target } => {
                self.operands(a, b, span).map(|(a, b)| (2, jump((a <= b) == when, target)))
            }
            // The branch of `a || b` has a wider span than `a`, whose value it still needs.
            Op::Branch { test, when, target } => match self.code[self.block..].last()? {
                &(Op::Constant { to, value }, own) if to == test && own == span => {
                    Some((1, jump(value.is_truthy() == when, target)))
                }
                _ => None,
            },
            _ => None,
        }
    }
}

/// All that names an instruction by its place.
fn targets(function: &mut Function) -> impl Iterator<Item = &mut u32> {
    let handlers = function.handlers.iter_mut();
    (function.code.iter_mut().filter_map(Op::target_mut))
        .chain(handlers.flat_map(|it| [&mut it.start, &mut it.end, &mut it.target]))
        .chain(function.resume_points.iter_mut().map(|point| &mut point.next))
}

pub fn fold_constants(function: &mut Function) {
    let mut is_target = vec![false; function.code.len()];
    for target in targets(function) {
        is_target[*target as usize] = true;
    }
    let (mut folded, mut places) = (Folded { code: Vec::new(), block: 0 }, Vec::new());
    for ((&op, &span), is_target) in function.code.iter().zip(&function.spans).zip(is_target) {
        if is_target {
            folded.block = folded.code.len();
        }
        places.push(folded.code.len() as u32);
        let (needless, op) = folded.fold(op, span).unwrap_or((0, Some(op)));
        folded.code.truncate(folded.code.len() - needless);
        folded.code.extend(op.map(|op| (op, span)));
    }
    (function.code, function.spans) = folded.code.into_iter().unzip();
    for target in targets(function) {
        *target = places[*target as usize];
    }
}

/// Has some instructions do the work of the one that would follow. That one stays, for jumps to it.
pub fn take_short_cuts(code: &mut [Op]) {
    for at in (0..code.len()).rev() {
        code[at] = match code[at..] {
            [Op::Constant { to, value }, Op::Return { from }, ..] if to == from => {
                Op::ReturnConstant { value }
            }
            [Op::Jump { target }, ..] => match code.get(target as usize) {
                Some(&op @ (Op::Jump { .. } | Op::Return { .. } | Op::ReturnConstant { .. })) => op,
                _ => continue,
            },
            _ => continue,
        };
    }
}

/// Gives each instruction that has an inline cache the next of the `numbers`.
pub fn number_hints(code: &mut [Op], numbers: &mut impl Iterator<Item = u16>) {
    for op in code {
        if let Op::Field { hint, .. } | Op::SetField { hint, .. } = op {
            *hint = numbers.next().unwrap_or_default();
        }
    }
}
