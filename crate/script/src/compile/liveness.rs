//! Which registers and captured variables a generator may still read after each `yield`.

use crate::fault::{Outcome, fail};
use crate::op::{Op, Register, SPREAD};
use crate::program::{Capture, Function};

/// The members below this are registers, and the rest captured cells.
const CELLS: usize = 256;

#[derive(Clone, Copy, Default, PartialEq)]
struct Set([u64; 8]);

impl Set {
    /// A cell beyond the room counts as live.
    fn has(&self, member: usize) -> bool {
        self.0.get(member / 64).is_none_or(|word| word >> (member % 64) & 1 == 1)
    }

    fn put(&mut self, member: usize, is_in: bool) {
        if let Some(word) = self.0.get_mut(member / 64) {
            *word = *word & !(1 << (member % 64)) | u64::from(is_in) << (member % 64);
        }
    }

    fn add(&mut self, other: Self) {
        self.0.iter_mut().zip(other.0).for_each(|(own, other)| *own |= other);
    }

    fn without(mut self, register: Option<Register>) -> Self {
        register.into_iter().for_each(|register| self.put(register.into(), false));
        self
    }
}

/// What an instruction reads, and the register that it writes if it goes on to the next.
fn effect(op: Op, functions: &[Function]) -> (Set, Option<Register>) {
    use Op::*;
    let mut reads = Set::default();
    let mut read =
        |registers: &[Register]| registers.iter().for_each(|&it| reads.put(it.into(), true));
    let run = |first: Register, count: u8| (first..first + count).collect::<Vec<_>>();
    let arguments = |base: Register, count| run(base + 1, if count == SPREAD { 1 } else { count });
    match op {
        Move { from, .. } | SetGlobal { from, .. } | Step { from, .. } | Unary { from, .. } => {
            read(&[from])
        }
        Return { from } | Throw { from } | Discard { from } => read(&[from]),
        Yield { from, .. } | Delegate { from, .. } => read(&[from]),
        RenewCell { cell } | Cell { cell, .. } => read(&[cell]),
        SetCell { cell, from, .. } => read(&[cell, from]),
        Add { a, b, .. } | Subtract { a, b, .. } | Multiply { a, b, .. } => read(&[a, b]),
        Divide { a, b, .. } | Binary { a, b, .. } | BranchLess { a, b, .. } => read(&[a, b]),
        BranchAtMost { a, b, .. } | BranchSame { a, b, .. } => read(&[a, b]),
        Branch { test, .. } | BranchNullish { test, .. } | BranchIs { test, .. } => read(&[test]),
        Next { source: first, .. } | Rethrow { from: first } => read(&[first, first + 1]),
        Field { object, .. } | OwnMethod { receiver: object, .. } => read(&[object]),
        SetField { object, from: other, .. } | Index { object, key: other, .. } => {
            read(&[object, other])
        }
        SetIndex { object, key, from } => read(&[object, key, from]),
        Object { first, count, .. } | Array { first, count, .. } | Native { first, count, .. } => {
            read(&run(first, count));
        }
        Call { base, count, this, .. } | Construct { base, count, instance: this, .. } => {
            read(&[base, this.unwrap_or(base)]);
            read(&arguments(base, count));
        }
        CallMethod { receiver, base, count, is_fetched, .. } => {
            read(&[receiver, if is_fetched { base - 1 } else { receiver }]);
            read(&arguments(base, count));
        }
        Captured { index, .. } => reads.put(CELLS + index as usize, true),
        Closure { function, .. } => {
            for (capture, _) in &functions[function as usize].captures {
                match *capture {
                    Capture::Register(register) => reads.put(register.into(), true),
                    Capture::Captured(index) => reads.put(CELLS + index as usize, true),
                }
            }
        }
        Constant { .. } | Global { .. } | GlobalField { .. } | NewCell { .. } | This { .. } => {}
        Jump { .. } | Loop { .. } | Generate => {}
        ReturnConstant { .. } => unreachable!("short cuts are taken later"),
    }
    (reads, op.result())
}

/// Leaves in each resume point what is live there. `functions` has those that this one makes.
pub fn keep_live(function: &mut Function, functions: &[Function]) -> Outcome<()> {
    let Function { code, handlers, resume_points, .. } = function;
    let effects: Vec<_> = code.iter().map(|&op| effect(op, functions)).collect();
    let mut innermost = vec![None; code.len()];
    for handler in handlers.iter().rev() {
        innermost[handler.start as usize..handler.end as usize].fill(Some(handler));
    }
    // What is live just after an instruction, or in its handler.
    let after = |live: &[Set], at: usize| {
        let mut op = code[at];
        let stops =
            matches!(op, Op::Jump { .. } | Op::Loop { .. } | Op::Return { .. } | Op::Throw { .. });
        let mut set = if stops { Set::default() } else { live[at + 1].without(effects[at].1) };
        op.target_mut().into_iter().for_each(|target| set.add(live[*target as usize]));
        if let Some(handler) = innermost[at] {
            let (own, register) = (live[handler.target as usize], handler.register);
            set.add(own.without(Some(register)).without(Some(register + 1)));
        }
        set
    };
    let (mut live, mut has_changed) = (vec![Set::default(); code.len() + 1], true);
    while std::mem::take(&mut has_changed) {
        for at in (0..code.len()).rev() {
            let mut set = after(&live, at);
            set.add(effects[at].0);
            has_changed |= std::mem::replace(&mut live[at], set) != set;
        }
    }
    // Such a register would put what an earlier event left on the stack into the state.
    if (function.parameters + usize::from(function.has_rest)..CELLS).any(|it| live[0].has(it)) {
        fail!("the compiler broke down: this generator may read a register before it is set");
    }
    for point in resume_points {
        let at = point.next as usize - 1;
        let mut set = after(&live, at);
        if let Op::Delegate { from, .. } = code[at] {
            set.put(from.into(), true);
            point.delegate = Some((0..from.into()).filter(|&it| set.has(it)).count());
        }
        point.result = code[at].result();
        let variables = std::mem::take(&mut point.live);
        let named = |register| variables.iter().find(|it| it.0 == register).cloned();
        let registers = (0..=Register::MAX).filter(|&register| set.has(register.into()));
        point.live = registers.map(|it| named(it).unwrap_or((it, String::new()))).collect();
        point.dead_captures =
            (0..function.captures.len()).filter(|it| !set.has(CELLS + it)).collect();
    }
    Ok(())
}
