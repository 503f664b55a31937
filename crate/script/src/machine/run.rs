//! The loop over instructions.

use super::call::{Callee, Site};
use super::variables::declared;
use super::{Frame, Machine, Position, Step};
use crate::fault::{Exception, Fault, Outcome};
use crate::machine::builtins::lp;
use crate::op::{Op, SPREAD};
use crate::value::{Value, tag};

impl Machine<'_, '_> {
    /// Runs a function from the instruction `next` on, until it returns or yields.
    #[inline]
    pub(super) fn run(&mut self, function: usize, base: usize, next: usize) -> Outcome {
        let floor = self.extent.depth as usize;
        let mut at = Position { function, next, base, depth: floor };
        loop {
            match self.run_until_a_fault(&mut at, floor) {
                Err(fault) => at = self.unwind(fault, at, floor)?,
                result => return result,
            }
        }
    }

    /// Leaves the position of a fault in `at`. The calls below `floor` are not its own.
    #[inline(never)]
    fn run_until_a_fault(&mut self, at: &mut Position, floor: usize) -> Outcome {
        let (program, stack) = (self.program, self.stack);
        let Position { mut function, mut next, mut base, mut depth } = *at;
        let mut code = &program.functions[function].code[..];
        let mut window = stack.window(base)?;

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
                    Err(fault) => {
                        *at = Position { function, next, base, depth };
                        return Err(fault);
                    }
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
                        (self.extent.base, self.extent.depth) = (base as u32, depth as u32);
                    }
                }
            };
        }

        macro_rules! leave {
            ($result:expr) => {{
                let result = $result;
                if depth == floor {
                    return Ok(result);
                }
                let frame = stack.frames[depth - 1].get();
                (function, base) = (frame.function as usize, frame.base as usize);
                (next, depth) = (frame.resume as usize, depth - 1);
                (self.extent.base, self.extent.depth) = (frame.base, depth as u32);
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
                Op::NewCell { to, is_fixed } => {
                    let kind = if is_fixed { tag::FIXED_CELL } else { tag::CELL };
                    set!(to, attempt!(self.heap.allocate(kind, [Value::HOLE.0])));
                }
                Op::RenewCell { cell } => {
                    let content = self.heap.word(get!(cell), 0);
                    set!(cell, attempt!(self.heap.allocate(get!(cell).tag(), [content])));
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

                Op::Call { to, base: first, count, this } => {
                    let site = Site { base: base + usize::from(first), count };
                    proceed!(
                        self.call_value(site, this.map_or(Value::UNDEFINED, |it| get!(it))),
                        to
                    );
                }
                Op::Construct { to, base: first, count, instance } => {
                    let site = Site { base: base + usize::from(first), count };
                    proceed!(self.construct(site, instance.map(|it| get!(it))), to);
                }
                Op::This { to } => set!(to, self.this),
                Op::Discard { from } => attempt!(self.discard(get!(from))),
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
                    let method = &program.methods[method as usize];
                    set!(to, attempt!(self.own_method(get!(receiver), method)));
                }
                Op::CallMethod { to, receiver, base: first, count, is_fetched, draw, method } => {
                    let is_lp = get!(receiver) == Value::LP;
                    if let Some(draw) = draw
                        && is_lp
                        && let Some(drawn) = lp::draw(self, draw, get!(first.wrapping_add(1)))
                    {
                        set!(to, drawn);
                        continue;
                    }
                    let method = &program.methods[method as usize];
                    let site = Site { base: base + usize::from(first), count };
                    // Most calls of most events are these, so they have a short way.
                    if is_lp
                        && method.built_in[0].tag() == tag::NATIVE
                        && count != SPREAD
                        && usize::from(count) <= method.most_arguments
                    {
                        let native = method.built_in[0].offset();
                        set!(to, attempt!(self.native(native, site.base + 1, count.into())));
                        continue;
                    }
                    let own = match is_fetched {
                        true => get!(first - 1),
                        false => attempt!(self.own_method(get!(receiver), method)),
                    };
                    set!(first, get!(receiver));
                    self.site = (function as u32, next as u32);
                    proceed!(self.call_method(method, own, site), to);
                }
                Op::Native { to, first, count, index } => {
                    let first = base + usize::from(first);
                    set!(to, attempt!(self.native(index as usize, first, count.into())));
                }
                Op::Return { from } => leave!(get!(from)),
                Op::ReturnConstant { value } => leave!(value),

                Op::Throw { from } => attempt!(Err(Fault::of(Exception::Thrown(get!(from))))),
                Op::Rethrow { from } => attempt!(Self::rethrow(get!(from), get!(from + 1))),
                Op::Generate => leave!(attempt!(self.generate(function, base))),
                Op::Yield { to, from, point } => {
                    if let Some(value) = attempt!(self.deliver_at_once(get!(from))) {
                        set!(to, value);
                        continue;
                    }
                    self.site = (function as u32, next as u32);
                    self.suspend(stack.values[base - 2].get(), point as usize, window);
                    return Ok(get!(from));
                }
                Op::Delegate { to, from, point } => {
                    match attempt!(self.resume(get!(from), Ok(Value::UNDEFINED))) {
                        Step::Returned(result) => set!(to, result),
                        Step::Yielded(value) => {
                            self.suspend(stack.values[base - 2].get(), point as usize, window);
                            return Ok(value);
                        }
                    }
                }
            }
        }
    }
}
