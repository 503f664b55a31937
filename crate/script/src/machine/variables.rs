//! Variables that are not in registers: the module's, and those that closures capture.

use super::{Machine, Phase};
use crate::fault::{ErrorClass, Fault, Outcome};
use crate::heap::gone;
use crate::program::Capture;
use crate::value::{Value, tag};

impl Machine<'_, '_> {
    #[inline(never)]
    pub(super) fn global(&self, slot: u32) -> Outcome {
        declared(match &self.phase {
            Phase::Loading(loading) => loading.globals[slot as usize],
            _ => self.program.globals[slot as usize],
        })
    }

    #[inline(never)]
    pub(super) fn set_global(&mut self, slot: u32, value: Value, declares: bool) -> Outcome<()> {
        let Phase::Loading(loading) = &mut self.phase else { return Err(shared_variable()) };
        let old = std::mem::replace(&mut loading.globals[slot as usize], value);
        if declares { Ok(()) } else { declared(old).map(drop) }
    }

    #[inline(never)]
    pub(super) fn set_cell(&mut self, cell: Value, value: Value, declares: bool) -> Outcome<()> {
        let at = self.heap.writable(cell).map_err(|_| shared_variable())?;
        if !declares {
            declared(Value(self.heap.words[at]))?;
        }
        self.heap.keep(at, value);
        self.heap.words[at] = value.0;
        Ok(())
    }

    /// The running closure lies just below its registers.
    #[inline]
    pub(super) fn captured(&self, base: usize, index: u32) -> Value {
        Value(self.heap.word(self.stack.values[base - 1].get(), 1 + index as usize))
    }

    #[inline(never)]
    pub(super) fn closure(&mut self, function: u32, base: usize) -> Outcome {
        let captures = &self.program.functions[function as usize].captures;
        let at = self.heap.room(1 + captures.len())?;
        self.heap.words.push(u64::from(function) | (captures.len() as u64) << 32);
        for &(capture, _) in captures {
            let cell = match capture {
                Capture::Register(register) => {
                    self.stack.values[base + usize::from(register)].get()
                }
                Capture::Captured(index) => self.captured(base, index),
            };
            self.heap.words.push(cell.0);
        }
        Ok(Value::local(tag::CLOSURE, at))
    }
}

#[inline(always)]
pub(super) fn declared(content: Value) -> Outcome {
    if content.is_hidden() { Err(absent_variable(content)) } else { Ok(content) }
}

#[cold]
fn absent_variable(content: Value) -> Fault {
    match content.destination() {
        Some(lp) => gone("a variable", lp),
        None => Fault::new(format_args!("the variable is used before its declaration has run"))
            .catchable(ErrorClass::ReferenceError),
    }
}

fn shared_variable() -> Fault {
    Fault::new(format_args!(
        "all LPs share this variable, so it is fixed once the script has loaded; keep the value in \
         `lp.state`, which is what `start` returns"
    ))
}
