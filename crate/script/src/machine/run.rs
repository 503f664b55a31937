//! The loop over instructions.

use oxc_span::Span;

use super::call::{Callee, Site};
use super::variables::declared;
use super::{Arguments, Frame, Machine};
use crate::fault::{Fault, Outcome};
use crate::machine::builtins::lp;
use crate::program::{Op, SPREAD};
use crate::value::{Value, tag};

/// Where the machine is: in which function, after which instruction, and under how many calls.
#[derive(Clone, Copy)]
struct Position {
    function: usize,
    next: usize,
    depth: usize,
}

impl Machine<'_, '_> {
    /// Calls a function of the script.
    #[inline]
    pub fn call<const N: usize>(&mut self, callee: Value, arguments: [Value; N]) -> Outcome {
        self.stack.values[0].set(callee);
        for (register, argument) in self.stack.values[1..=N].iter().zip(arguments) {
            register.set(argument);
        }
        match self.enter(callee, 1, N)? {
            Callee::Done(result) => Ok(result),
            Callee::Script { function, base } => self.run(function, base),
        }
    }

    #[inline(never)]
    fn run(&mut self, mut function: usize, mut base: usize) -> Outcome {
        let (program, stack) = (self.program, self.stack);
        let mut code = &program.functions[function].code[..];
        let mut window = stack.window(base)?;
        let (mut next, mut depth) = (0, 0);

        macro_rules! get {
            ($register:expr) => {
                window[usize::from($register)].get()
            };
        }
        macro_rules! set {
            ($register:expr, $value:expr) => {{
                let value = $value;
                window[usize::from($register)].set(value)
            }};
        }
        macro_rules! attempt {
            ($outcome:expr) => {
                match $outcome {
                    Ok(value) => value,
                    Err(fault) => return Err(self.place(fault, Position { function, next, depth })),
                }
            };
        }
        // Whatever is not a number is a NaN, so one test of the result covers both operands.
        macro_rules! arithmetic {
            ($to:ident = $a:ident $sign:tt $b:ident, $operator:ident) => {{
                let (a, b) = (get!($a), get!($b));
                let result = a.float() $sign b.float();
                if result.is_nan() {
                    set!($to, attempt!(self.binary(oxc_ast::ast::BinaryOperator::$operator, a, b)));
                } else {
                    set!($to, result.into());
                }
            }};
        }
        macro_rules! branch {
            ($test:expr, $when:ident, $target:ident) => {
                if $test == $when {
                    next = $target as usize;
                }
            };
        }
        macro_rules! proceed {
            ($callee:expr, $to:ident) => {
                match attempt!($callee) {
                    Callee::Done(result) => set!($to, result),
                    Callee::Script { function: callee, base: first } => {
                        let (resume, caller) = (next as u32, function as u32);
                        let frame = Frame { function: caller, resume, base: base as u32, to: $to };
                        attempt!(stack.push(depth, frame));
                        window = attempt!(stack.window(first));
                        (function, base, next, depth) = (callee, first, 0, depth + 1);
                        code = &program.functions[function].code;
                    }
                }
            };
        }

        macro_rules! leave {
            ($result:expr) => {{
                let result = $result;
                let Some(outer) = depth.checked_sub(1) else { return Ok(result) };
                let frame = stack.frames[outer].get();
                (function, base) = (frame.function as usize, frame.base as usize);
                (next, depth) = (frame.resume as usize, outer);
                code = &program.functions[function].code;
                window = stack.window(base)?;
                set!(frame.to, result);
            }};
        }

        loop {
            let op = &code[next];
            next += 1;
            match *op {
                Op::Constant { to, value } => set!(to, value),
                Op::Move { to, from } => set!(to, get!(from)),
                Op::Global { to, slot } => set!(to, attempt!(self.global(slot))),
                Op::GlobalField { to, known, slot, key } => {
                    let object = attempt!(self.global(slot));
                    set!(to, attempt!(self.field(object, known, key)));
                }
                Op::SetGlobal { from, declares, slot } => {
                    attempt!(self.set_global(slot, get!(from), declares));
                }
                Op::NewCell { to } => {
                    set!(to, attempt!(self.heap.allocate(tag::CELL, [Value::HOLE.0])));
                }
                Op::RenewCell { cell } => {
                    let content = self.heap.word(get!(cell), 0);
                    set!(cell, attempt!(self.heap.allocate(tag::CELL, [content])));
                }
                Op::Cell { to, cell } => {
                    set!(to, attempt!(declared(Value(self.heap.word(get!(cell), 0)))));
                }
                Op::SetCell { cell, from, declares } => {
                    attempt!(self.set_cell(get!(cell), get!(from), declares));
                }
                Op::Captured { to, index } => set!(to, self.captured(base, index)),
                Op::Closure { to, function: made } => set!(to, attempt!(self.closure(made, base))),

                Op::Add { to, a, b } => arithmetic!(to = a + b, Addition),
                Op::Subtract { to, a, b } => arithmetic!(to = a - b, Subtraction),
                Op::Multiply { to, a, b } => arithmetic!(to = a * b, Multiplication),
                Op::Divide { to, a, b } => arithmetic!(to = a / b, Division),
                Op::Step { to, from, by } => {
                    set!(to, (attempt!(super::operators::numeric(get!(from))) + by).into());
                }
                Op::Binary { operator, to, a, b } => {
                    set!(to, attempt!(self.binary(operator, get!(a), get!(b))));
                }
                Op::Unary { operator, to, from } => {
                    set!(to, attempt!(self.unary(operator, get!(from))));
                }

                Op::Jump { target } => next = target as usize,
                Op::Loop { target } => {
                    attempt!(self.heap.burn(next - target as usize + 2));
                    next = target as usize;
                }
                Op::Branch { test, when, target } => branch!(get!(test).is_truthy(), when, target),
                Op::BranchNullish { test, when, target } => {
                    branch!(get!(test).is_nullish(), when, target);
                }
                Op::BranchLess { a, b, when, target } => {
                    let order = attempt!(self.compare(get!(a), get!(b)));
                    branch!(order.is_some_and(|order| order.is_lt()), when, target);
                }
                Op::BranchAtMost { a, b, when, target } => {
                    let order = attempt!(self.compare(get!(a), get!(b)));
                    branch!(order.is_some_and(|order| order.is_le()), when, target);
                }
                Op::BranchSame { a, b, when, target } => {
                    branch!(self.same(get!(a), get!(b)), when, target);
                }
                Op::BranchIs { test, when, target, value } => {
                    branch!((get!(test) == value), when, target);
                }
                Op::Next { to, source, target } => {
                    let mut position = get!(source + 1).float() as u32 as usize;
                    match attempt!(self.next(get!(source), &mut position)) {
                        Some(item) => set!(to, item),
                        None => next = target as usize,
                    }
                    set!(source + 1, position.into());
                }

                Op::Field { to, object, known, key } => {
                    set!(to, attempt!(self.field(get!(object), known, key)));
                }
                Op::SetField { object, from, key } => {
                    attempt!(self.set_field(get!(object), key, get!(from)));
                }
                Op::Index { to, object, key } => {
                    set!(to, attempt!(self.index(get!(object), get!(key))));
                }
                Op::SetIndex { object, key, from } => {
                    attempt!(self.set_index(get!(object), get!(key), get!(from)));
                }
                Op::Object { to, first, count, shape } => {
                    let keys = &program.shapes[shape as usize..][..count.into()];
                    let fields = keys.iter().zip(&window[first.into()..]);
                    let fields = fields.map(|(&key, value)| (key, value.get()));
                    set!(to, attempt!(self.heap.record(tag::OBJECT, fields)));
                }
                Op::Array { to, first, count } => {
                    let items = window[first.into()..][..count.into()].iter();
                    set!(to, attempt!(self.heap.array_of(items.map(|item| item.get()))));
                }

                Op::Call { to, base: at, count } => {
                    proceed!(self.call_value(Site { base: base + usize::from(at), count }), to);
                }
                Op::ConstantDraw { argument, to, receiver, draw, value } => {
                    set!(argument, value);
                    if get!(receiver) == Value::LP
                        && let Some(drawn) = lp::draw(self, draw, value)
                    {
                        set!(to, drawn);
                        next += 1;
                    }
                }
                Op::OwnMethod { to, receiver, method } => {
                    set!(to, self.own_method(get!(receiver), &program.methods[method as usize]));
                }
                Op::CallMethod { to, receiver, base: at, count, is_fetched, draw, method } => {
                    if let Some(draw) = draw
                        && get!(receiver) == Value::LP
                        && let Some(drawn) = lp::draw(self, draw, get!(at.wrapping_add(1)))
                    {
                        set!(to, drawn);
                        continue;
                    }
                    let method = &program.methods[method as usize];
                    if let Some(&(_, body)) = method.of_lp.and_then(|place| lp::ALL.get(place))
                        && get!(receiver) == Value::LP
                        && count != SPREAD
                        && usize::from(count) <= method.most_arguments
                    {
                        attempt!(self.heap.burn(8));
                        let arguments = Arguments(&window[usize::from(at) + 1..][..count.into()]);
                        set!(to, attempt!(body(self, arguments)));
                    } else {
                        let own = match is_fetched {
                            true => get!(at - 1),
                            false => self.own_method(get!(receiver), method),
                        };
                        set!(at, get!(receiver));
                        let site = Site { base: base + usize::from(at), count };
                        proceed!(self.call_method(method, own, site), to);
                    }
                }
                Op::Native { to, first, count, index } => {
                    let first = base + usize::from(first);
                    set!(to, attempt!(self.native(index as usize, first, count.into())));
                }
                Op::Return { from } => leave!(get!(from)),
                Op::ReturnConstant { value } => leave!(value),
            }
        }
    }

    /// Gives the fault the place of the innermost code that the author wrote, and quotes that.
    #[cold]
    #[inline(never)]
    fn place(&self, fault: Fault, at: Position) -> Fault {
        let callers = self.stack.frames[..at.depth].iter().rev().map(|frame| frame.get());
        let callers = callers.map(|frame| (frame.function as usize, frame.resume as usize));
        let span: Option<Span> = std::iter::once((at.function, at.next))
            .chain(callers)
            .map(|(function, next)| (&self.program.functions[function], next))
            .find(|(function, _)| !function.is_built_in)
            .map(|(function, next)| function.spans[next - 1]);
        match span {
            Some(span) => fault.quoting(span.source_text(self.source)).at(span),
            None => fault,
        }
    }
}
