//! Generators. A suspended one is data in the LP's arena: its function, its resume point, and the
//! registers that are live there. So rollback, checkpoints and MPI need nothing of their own for it.

use super::{Machine, Native, Position, Window};
use crate::fault::{Exception, Fault, Outcome, fail, throw};
use crate::heap::{Heap, gone};
use crate::program::{Function, ResumePoint};
use crate::value::{Value, tag};

// The slots.
/// The index of its resume point, or else one of the values below.
const STATE: usize = 0;
const CALLEE: usize = 1;
const REGISTERS: usize = 2;

const RUNNING: Value = Value::TRUE;
const FINISHED: Value = Value::NULL;
/// In the label, with the function's index: it is the code of a process.
const OWNED: u32 = 1 << 31;
/// It was left unstarted by the event that made it, and counts as a mistake until it starts.
const IDLE: u32 = 1 << 30;

pub enum Step {
    Yielded(Value),
    Returned(Value),
}

pub const NATIVES: &[Native] = &[
    ("generator.next", |machine, it| machine.step_by_hand(it.get(0), Ok(it.get(1)))),
    ("generator.throw", |machine, it| {
        machine.step_by_hand(it.get(0), Err(Fault::of(Exception::Thrown(it.get(1)))))
    }),
    ("generator.return", |machine, it| {
        machine.step_by_hand(it.get(0), Err(Fault::of(Exception::Return(it.get(1)))))
    }),
    ("%is generator", |_, arguments| match arguments.get(0) {
        wait if wait.is_wait() => {
            fail!("to wait for {}, write `yield`, without the `*`", wait.noun())
        }
        Value::UNDEFINED => throw!(
            TypeError,
            "`yield*` needs a generator, and has undefined; is the function declared with `function*`?"
        ),
        other => Ok((other.tag() == tag::GENERATOR).into()),
    }),
    ("%throw into a list", |_, _| {
        throw!(
            TypeError,
            "nothing can be thrown into a `yield*` of a list; yield its items in a loop"
        )
    }),
    // Takes what a loop went over, and the place of the error that ended it, if one did.
    ("%close", |machine, arguments| {
        if arguments.get(0).tag() == tag::GENERATOR {
            let closing = Err(Fault::of(Exception::Return(Value::UNDEFINED)));
            match machine.step(arguments.get(0), closing) {
                Err(fault) if arguments.get(1).tag() == tag::PLACE => _ = machine.catch(fault)?,
                outcome => _ = outcome?,
            }
        }
        Ok(Value::UNDEFINED)
    }),
];

impl Heap<'_> {
    /// The index of a generator's function.
    pub fn function_of(&self, generator: Value) -> usize {
        (self.label(generator) & !(OWNED | IDLE)) as usize
    }

    /// Whether nothing has started it, or is going to.
    pub fn is_unstarted(&self, generator: Value) -> bool {
        self.slot(generator, STATE) == Value::ZERO && !self.has_flag(generator, OWNED)
    }

    pub fn give_to_a_process(&mut self, generator: Value) -> Outcome<()> {
        self.writable(generator)?;
        if !self.is_unstarted(generator) {
            fail!("the generator has been started already; call its function again for a new one");
        }
        self.raise(generator, OWNED);
        Ok(())
    }

    pub fn mark_generator_as_gone(&mut self, generator: Value, lp: u32) {
        self.end_generator(generator, Value::gone_to(lp));
    }

    fn end_generator(&mut self, generator: Value, state: Value) {
        self.slots_mut(generator).fill(Value::UNDEFINED.0);
        self.set_slot(generator, STATE, state);
    }

    /// At the resume point with this `index`.
    #[inline(always)]
    pub(super) fn suspend(
        &mut self,
        generator: Value,
        index: u32,
        point: &ResumePoint,
        window: &Window,
    ) {
        let (first, registers) = self.slots_mut(generator).split_at_mut(REGISTERS);
        first[STATE] = f64::from(index).to_bits();
        for (slot, (register, _)) in registers.iter_mut().zip(&point.live) {
            *slot = window[usize::from(*register)].get().0;
        }
    }
}

impl<'a> Machine<'a, '_> {
    /// Makes a generator of the running function.
    #[inline(never)]
    pub(super) fn generate(&mut self, function: usize, base: usize) -> Outcome {
        let points = &self.program.functions[function].resume_points;
        let count = REGISTERS + points.iter().map(|point| point.live.len()).max().unwrap_or(0);
        let first = [RUNNING, self.stack.values[base - 1].get()];
        let generator = self.heap.with_slots(tag::GENERATOR, function as u32, &first, count)?;
        self.heap.suspend(generator, 0, &points[0], self.stack.window(base)?);
        if self.program.functions[function].yields_waits {
            self.expect_start(generator)?;
        }
        Ok(generator)
    }

    #[cold]
    pub fn count_as_idle(&mut self, generator: Value, is_idle: bool) -> Outcome<()> {
        self.heap.lower(generator, IDLE);
        self.heap.raise(generator, if is_idle { IDLE } else { 0 });
        let function = &self.program.functions[self.heap.function_of(generator)];
        self.count_idle_generator(
            super::place(function.span.start),
            if is_idle { 1.0 } else { -1.0 },
        )
    }

    /// Runs it to its next `yield`. What is `sent` is the value of the last one, or is raised there.
    #[inline(always)]
    pub fn resume(&mut self, generator: Value, sent: Outcome) -> Outcome<Step> {
        self.heap.writable(generator)?;
        let state = self.heap.slot(generator, STATE);
        let outcome = match (state.index(), state.destination()) {
            (Some(point), _) => {
                self.heap.set_slot(generator, STATE, RUNNING);
                let outcome = self.above_the_registers(
                    #[inline(always)]
                    |it, base| it.go_on(generator, point, sent, base),
                );
                if self.heap.slot(generator, STATE) != RUNNING {
                    return outcome.map(Step::Yielded);
                }
                self.heap.end_generator(generator, FINISHED);
                outcome
            }
            (_, Some(lp)) => return Err(gone(generator.noun(), lp)),
            _ if state == RUNNING => throw!(TypeError, "the generator is running already"),
            _ => sent.map(|_| Value::UNDEFINED),
        };
        outcome.map(Step::Returned).or_else(|fault| match fault.exception() {
            Exception::Return(value) => Ok(Step::Returned(value)),
            _ => Err(fault),
        })
    }

    /// The same out of line. Only a process resumes often enough for its own copy.
    #[inline(never)]
    pub(super) fn resume_inner(&mut self, generator: Value, sent: Outcome) -> Outcome<Step> {
        self.resume(generator, sent)
    }

    #[inline(always)]
    fn go_on(&mut self, generator: Value, index: usize, mut sent: Outcome, base: usize) -> Outcome {
        let function = self.heap.function_of(generator);
        let is_idle = self.heap.has_flag(generator, IDLE);
        let point = &self.program.functions[function].resume_points[index];
        self.heap.spend(12 + point.live.len());
        if let Some(nth) = point.delegate {
            let closes =
                sent.as_ref().is_err_and(|it| matches!(it.exception(), Exception::Return(_)));
            sent = match self.resume_inner(self.heap.slot(generator, REGISTERS + nth), sent) {
                Ok(Step::Yielded(value)) => {
                    self.heap.set_slot(generator, STATE, index);
                    return Ok(value);
                }
                Ok(Step::Returned(value)) if closes => Err(Fault::of(Exception::Return(value))),
                Ok(Step::Returned(value)) => Ok(value),
                Err(fault) => Err(fault),
            };
        }
        let window = self.stack.window(base)?;
        let (first, registers) = self.heap.slots_mut(generator).split_at_mut(REGISTERS);
        self.stack.values[base - 2].set(generator);
        self.stack.values[base - 1].set(Value(first[CALLEE]));
        // Taken, so that what is dead at the next `yield` stays out of the state and its digest.
        for (slot, (register, _)) in registers.iter_mut().zip(&point.live) {
            window[usize::from(*register)].set(Value(std::mem::replace(slot, Value::UNDEFINED.0)));
        }
        if is_idle {
            self.count_as_idle(generator, false)?;
        }
        let (mut next, depth) = (point.next as usize, self.extent.depth as usize);
        match (sent, point.result) {
            (Ok(value), Some(to)) => window[usize::from(to)].set(value),
            (Ok(_), None) => {}
            (Err(fault), _) => {
                next = self.unwind(fault, Position { function, next, base, depth }, depth)?.next;
            }
        }
        self.run(function, base, next)
    }

    /// For the script's own calls and loops.
    pub(super) fn step(&mut self, generator: Value, sent: Outcome) -> Outcome<Step> {
        self.heap.writable(generator)?;
        if self.heap.has_flag(generator, OWNED) {
            fail!("the generator belongs to a process, which alone can run it");
        }
        let outer = std::mem::take(&mut self.yields_to_agenda);
        let step = self.resume_inner(generator, sent);
        self.yields_to_agenda = outer;
        step
    }

    fn step_by_hand(&mut self, generator: Value, sent: Outcome) -> Outcome {
        let (value, is_done) = match self.step(generator, sent)? {
            Step::Yielded(value) => (value, false),
            Step::Returned(value) => (value, true),
        };
        self.object([("value", value), ("done", is_done.into())])
    }

    /// A suspended generator and those that it has delegated to, each with where it waits.
    fn delegates(&self, outermost: Value) -> Vec<(Value, &'a Function, &'a ResumePoint)> {
        let (mut all, mut next) = (Vec::new(), Some(outermost));
        while let Some(generator) = next
            && let Some(index) = self.heap.slot(generator, STATE).index()
        {
            let function = &self.program.functions[self.heap.function_of(generator)];
            let point = &function.resume_points[index];
            next = point.delegate.map(|nth| self.heap.slot(generator, REGISTERS + nth));
            all.push((generator, function, point));
        }
        all
    }

    /// Gives each a closure of its own, with only the variables that it will still use.
    pub fn drop_dead_captures(&mut self, outermost: Value) -> Outcome<()> {
        for (generator, _, point) in self.delegates(outermost) {
            if !point.dead_captures.is_empty() {
                let closure = self.heap.slot(generator, CALLEE);
                let mut cells: Vec<_> =
                    self.heap.slots(closure).iter().map(|&it| Value(it)).collect();
                point.dead_captures.iter().for_each(|&dead| cells[dead] = Value::UNDEFINED);
                let label = self.heap.word(closure, 0) as u32;
                let closure = self.heap.with_slots(tag::CLOSURE, label, &cells, cells.len())?;
                self.heap.set_slot(generator, CALLEE, closure);
            }
        }
        Ok(())
    }

    /// The named variables that it and its delegates will still use, the innermost first.
    pub fn variables_of(&self, outermost: Value) -> Vec<(&'a str, Value)> {
        let mut all = Vec::new();
        for (generator, function, point) in self.delegates(outermost).into_iter().rev() {
            let own = point
                .live
                .iter()
                .map(|(_, name)| name)
                .zip(&self.heap.slots(generator)[REGISTERS..]);
            let closure = self.heap.slot(generator, CALLEE);
            let cells = if closure.tag() == tag::CLOSURE { self.heap.slots(closure) } else { &[] };
            let captured = function.captures.iter().map(|(_, name)| name).zip(cells);
            all.extend(own.chain(captured).map(|(name, &word)| (name.as_str(), Value(word))));
        }
        all.retain(|(name, _)| !name.is_empty() && !name.starts_with('%'));
        all
    }
}
