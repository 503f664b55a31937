//! The way of a fault to its `catch` or `finally`, or out of the script.

use super::{Machine, Position, place};
use crate::fault::{ErrorClass, Exception, Fault, Outcome};
use crate::value::{Value, tag};

impl Machine<'_, '_> {
    /// Gives the position of the handler that takes the fault, among the calls from `floor` on.
    #[cold]
    #[inline(never)]
    pub(super) fn unwind(&mut self, fault: Fault, at: Position, floor: usize) -> Outcome<Position> {
        let (program, stack) = (self.program, self.stack);
        let callers = (floor..at.depth).rev().map(|depth| {
            let frame = stack.frames[depth].get();
            let [function, next, base] =
                [frame.function, frame.resume, frame.base].map(|it| it as usize);
            Position { function, next, base, depth }
        });
        let mut fault = fault;
        for at in std::iter::once(at).chain(callers) {
            let (function, last) = (&program.functions[at.function], at.next.saturating_sub(1));
            // The innermost code that the author wrote is what a message shows.
            if fault.span().is_none() && !function.is_built_in {
                let span = function.spans[last];
                fault = fault.quoting(span.source_text(&program.source)).at(span);
            }
            self.heap.spend(8 + function.handlers.len());
            let handler = function.handlers.iter().find(|handler| {
                let sees = match fault.exception() {
                    Exception::Fatal => false,
                    Exception::Return(_) => handler.is_finally,
                    _ => true,
                };
                sees && (handler.start..handler.end).contains(&(last as u32))
            });
            if let Some(handler) = handler {
                let registers = &stack.values[at.base + usize::from(handler.register)..];
                let (value, place) = self.catch(fault)?;
                registers[0].set(value);
                registers[1].set(place);
                (self.extent.base, self.extent.depth) = (at.base as u32, at.depth as u32);
                return Ok(Position { next: handler.target as usize, ..at });
            }
        }
        Err(fault)
    }

    /// What was thrown and where, if the fault can be caught.
    pub fn catch(&mut self, fault: Fault) -> Outcome<(Value, Value)> {
        let value = match fault.exception() {
            Exception::Fatal => return Err(fault),
            Exception::Return(value) => return Ok((value, Value::NULL)),
            Exception::Thrown(value) => value,
            Exception::Error(class) => self.error(class, fault.message())?,
        };
        Ok((value, place(fault.span().unwrap_or_default().start)))
    }

    /// Raises again what [`catch`](Self::catch) gave. A number in place of the place means nothing.
    #[inline]
    pub fn rethrow(value: Value, place: Value) -> Outcome<()> {
        match place.tag() {
            _ if place.is_number() => Ok(()),
            tag::PLACE => Err(Fault::of(Exception::Thrown(value)).at_place(place)),
            _ => Err(Fault::of(Exception::Return(value))),
        }
    }

    /// Puts a value that nothing caught into words, while its arena is still there.
    #[cold]
    pub fn uncaught(&self, fault: Fault) -> Fault {
        let Exception::Thrown(value) = fault.exception() else { return fault };
        let shown = self.heap.show([value].into_iter());
        let message = match self.heap.class_of(value) {
            Some(class) if class == ErrorClass::Interrupt.into() => format!(
                "the process was interrupted here, and nothing catches that ({shown}); put `try` and \
                 `catch` about its waits"
            ),
            Some(class) if class == ErrorClass::Error.into() => shown.replacen("Error: ", "", 1),
            _ => shown,
        };
        fault.saying(message)
    }
}
