//! The loop over instructions.

use std::cell::Cell;
use std::hint::black_box;

use super::call::{Callee, Site};
use super::operators::numeric;
use super::variables::declared;
use super::{Frame, Machine, Position, Step, Window};
use crate::fault::{Exception, Fault, Outcome};
use crate::heap::Hint;
use crate::machine::builtins::NATIVES;
use crate::op::{Op, Register, SPREAD};
use crate::value::{Value, tag};

impl Machine<'_, '_> {
    /// Runs a function from the instruction `next` on, until it returns or yields.
    #[inline(always)]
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
    ///
    /// All that is long or rare is a call, so that the loop's own variables stay in registers.
    #[inline(never)]
    fn run_until_a_fault(&mut self, at: &mut Position, floor: usize) -> Outcome {
        let (program, stack) = (self.program, self.stack);
        let mut code = &program.functions[at.function].code[..];
        let (mut ops, mut window) = (code[at.next..].iter(), stack.window(at.base)?);
        let mut op: &Op;

        // Hidden from the optimiser, which would otherwise keep count of it at every instruction.
        macro_rules! next {
            () => {
                (black_box(&raw const *op).addr() - code.as_ptr().addr()) / size_of::<Op>() + 1
            };
        }
        macro_rules! jump {
            ($target:expr) => {
                ops = code[$target as usize..].iter()
            };
        }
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
                        at.next = next!();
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
                    jump!($target);
                }
            };
        }
        macro_rules! proceed {
            ($callee:expr, $to:ident) => {
                match attempt!($callee) {
                    Callee::Done(result) => set!($to, result),
                    Callee::Script { function, base } => {
                        let [caller, resume, first] =
                            [at.function, next!(), at.base].map(|it| it as u32);
                        let frame = Frame { function: caller, resume, base: first, to: $to };
                        attempt!(stack.push(at.depth, frame));
                        window = attempt!(stack.window(base));
                        *at = Position { function, base, next: 0, depth: at.depth + 1 };
                        (self.extent.base, self.extent.depth) = (base as u32, at.depth as u32);
                        code = &program.functions[function].code;
                        jump!(0);
                    }
                }
            };
        }
        macro_rules! leave {
            ($result:expr) => {{
                let result = $result;
                if at.depth == floor {
                    return Ok(result);
                }
                let frame = stack.frames[at.depth - 1].get();
                (at.function, at.base) = (frame.function as usize, frame.base as usize);
                at.depth -= 1;
                (self.extent.base, self.extent.depth) = (frame.base, at.depth as u32);
                code = &program.functions[at.function].code;
                jump!(frame.resume);
                window = stack.window(at.base)?;
                set!(frame.to, result);
            }};
        }

        loop {
            op = ops.next().expect("a function ends with a return");
            let site = |first: Register, count| Site { base: at.base + usize::from(first), count };
            match *op {
                Op::Constant { to, value } => set!(to, value),
                Op::Move { to, from } => set!(to, get!(from)),
                Op::Global { to, slot } => set!(to, attempt!(self.global(slot))),
                Op::GlobalField { to, known, slot, key } => {
                    let object = attempt!(self.global(slot));
                    set!(to, attempt!(self.field(object, known, key, &Hint::default())));
                }
                Op::SetGlobal { from, declares, slot } => {
                    attempt!(self.set_global(slot, get!(from), declares));
                }
                Op::NewCell { to, is_fixed } => {
                    let kind = if is_fixed { tag::FIXED_CELL } else { tag::CELL };
                    set!(to, attempt!(self.new_cell(kind, Value::HOLE.0)));
                }
                Op::RenewCell { cell } => {
                    let content = self.heap.word(get!(cell), 0);
                    set!(cell, attempt!(self.new_cell(get!(cell).tag(), content)));
                }
                Op::Cell { to, cell } => {
                    set!(to, attempt!(declared(Value(self.heap.word(get!(cell), 0)))));
                }
                Op::SetCell { cell, from, declares } => {
                    attempt!(self.set_cell(get!(cell), get!(from), declares));
                }
                Op::Captured { to, index } => set!(to, self.captured(at.base, index)),
                Op::Closure { to, function: made } => {
                    set!(to, attempt!(self.closure(made, at.base)))
                }

                Op::Add { to, a, b } => arithmetic!(to = a + b, Addition),
                Op::Subtract { to, a, b } => arithmetic!(to = a - b, Subtraction),
                Op::Multiply { to, a, b } => arithmetic!(to = a * b, Multiplication),
                Op::Divide { to, a, b } => arithmetic!(to = a / b, Division),
                Op::Step { to, from, by } => {
                    set!(to, (attempt!(numeric(get!(from))) + by).into());
                }
                Op::Binary { operator, to, a, b } => {
                    set!(to, attempt!(self.binary(operator, get!(a), get!(b))));
                }
                Op::Unary { operator, to, from } => {
                    set!(to, attempt!(self.unary(operator, get!(from))));
                }

                Op::Jump { target } => jump!(target),
                Op::Loop { target } => {
                    attempt!(self.heap.burn(next!() - target as usize + 2));
                    jump!(target);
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
                        None => jump!(target),
                    }
                    set!(source + 1, position.into());
                }

                Op::Field { to, object, known, hint, key } => {
                    set!(to, attempt!(self.field(get!(object), known, key, stack.hint(hint))));
                }
                Op::SetField { object, from, hint, key } => {
                    if !self.heap.set_hinted(get!(object), key, get!(from), stack.hint(hint)) {
                        attempt!(self.set_field(get!(object), key, get!(from), stack.hint(hint)));
                    }
                }
                Op::Index { to, object, key } => {
                    set!(to, attempt!(self.index(get!(object), get!(key))));
                }
                Op::SetIndex { object, key, from } => {
                    attempt!(self.set_index(get!(object), get!(key), get!(from)));
                }
                Op::Object { to, first, count, shape } => {
                    set!(to, attempt!(self.new_object(shape, window, first, count)));
                }
                Op::Array { to, first, count } => {
                    set!(to, attempt!(self.new_array(&window[first.into()..][..count.into()])));
                }

                Op::Call { to, base, count, this } => {
                    let this = this.map_or(Value::UNDEFINED, |it| get!(it));
                    proceed!(self.call_value(site(base, count), this), to);
                }
                Op::Construct { to, base, count, instance } => {
                    proceed!(self.construct(site(base, count), instance.map(|it| get!(it))), to);
                }
                Op::This { to } => set!(to, self.this),
                Op::Discard { from } => attempt!(self.discard(get!(from))),
                Op::OwnMethod { to, receiver, method } => {
                    let method = &program.methods[method as usize];
                    set!(to, attempt!(self.own_method(get!(receiver), method)));
                }
                Op::CallMethod {
                    to,
                    receiver,
                    base,
                    count,
                    is_fetched,
                    of_lp,
                    method,
                    position,
                } => {
                    let receiver = get!(receiver);
                    let with_receiver = &window[base.into()..][..=count.into()];
                    if receiver == Value::LP
                        && let Some(&body) = NATIVES.get(usize::from(of_lp))
                    {
                        set!(to, attempt!(self.call_native(body, &with_receiver[1..])));
                        continue;
                    }
                    let method = &program.methods[method as usize];
                    self.position = position;
                    set!(base, receiver);
                    if let Some(native) = method.native_for(receiver).filter(|_| count != SPREAD) {
                        attempt!(self.heap.check_here(receiver));
                        set!(to, attempt!(self.call_native(NATIVES[native], with_receiver)));
                        continue;
                    }
                    let own = is_fetched.then(|| get!(base - 1));
                    proceed!(self.call_method(method, own, site(base, count)), to);
                }
                Op::Native { to, first, count, index } => {
                    let arguments = &window[first.into()..][..count.into()];
                    set!(to, attempt!(self.call_native(NATIVES[index as usize], arguments)));
                }
                Op::Return { from } => leave!(get!(from)),
                Op::ReturnConstant { value } => leave!(value),

                Op::Throw { from } => attempt!(Err(Fault::of(Exception::Thrown(get!(from))))),
                Op::Rethrow { from } => attempt!(Self::rethrow(get!(from), get!(from + 1))),
                Op::Generate => leave!(attempt!(self.generate(at.function, at.base))),
                Op::Yield { to, from, point } => {
                    if let Some(value) = attempt!(self.deliver_at_once(get!(from))) {
                        set!(to, value);
                        continue;
                    }
                    self.position = self.suspend_running(at, point, window);
                    return Ok(get!(from));
                }
                Op::Delegate { to, from, point } => {
                    match attempt!(self.resume_inner(get!(from), Ok(Value::UNDEFINED))) {
                        Step::Returned(result) => set!(to, result),
                        Step::Yielded(value) => {
                            self.suspend_running(at, point, window);
                            return Ok(value);
                        }
                    }
                }
            }
        }
    }

    #[inline(never)]
    fn new_cell(&mut self, kind: u32, content: u64) -> Outcome {
        self.heap.allocate(kind, [content])
    }

    #[inline(never)]
    fn new_object(&mut self, shape: u32, window: &Window, first: Register, count: u8) -> Outcome {
        let keys = &self.program.shapes[shape as usize];
        // The wrapping keeps one load from taking two registers, which would wait for their stores.
        let field = |at: usize| [keys[at], window[usize::from(first.wrapping_add(at as u8))].get()];
        self.heap.record(tag::OBJECT, count.into(), field)
    }

    #[inline(never)]
    fn new_array(&mut self, items: &[Cell<Value>]) -> Outcome {
        self.heap.array_of(items.iter().map(Cell::get))
    }

    /// Gives the position of its `yield`. The running generator lies below its closure, and that
    /// below its registers.
    #[inline(never)]
    fn suspend_running(&mut self, at: &Position, index: u32, window: &Window) -> u32 {
        let point = &self.program.functions[at.function].resume_points[index as usize];
        self.heap.suspend(self.stack.values[at.base - 2].get(), index, point, window);
        point.position
    }
}
