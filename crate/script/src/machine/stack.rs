//! The registers and frames of the calls that are under way.

use std::cell::Cell;

use crate::fault::{Fault, Outcome};
use crate::heap::Hint;
use crate::limits::{MAX_CALL_DEPTH, STACK_WORDS};
use crate::value::Value;

pub const WINDOW: usize = 256;
/// Instructions share so many inline caches.
const HINTS: usize = 2048;

/// A function's registers, and as many again for a count of them, so that no access is checked.
pub type Window = [Cell<Value>; 2 * WINDOW];

/// A call that waits for its callee.
#[derive(Clone, Copy, Default)]
pub struct Frame {
    pub function: u32,
    pub resume: u32,
    pub base: u32,
    pub to: u8,
}

pub struct Stack {
    hints: [Hint; HINTS],
    pub values: Box<[Cell<Value>; STACK_WORDS + WINDOW]>,
    pub frames: Box<[Cell<Frame>; MAX_CALL_DEPTH]>,
}

/// By way of a `Vec`, since it would not fit on the thread's own stack.
fn filled<T: Copy, const N: usize>(item: T) -> Box<[Cell<T>; N]> {
    vec![Cell::new(item); N].try_into().ok().expect("it has that length")
}

impl Stack {
    pub fn new() -> Self {
        let hints = [const { Cell::new(0) }; HINTS];
        Self { hints, values: filled(Value::ZERO), frames: filled(Frame::default()) }
    }

    #[inline]
    pub fn window(&self, base: usize) -> Outcome<&Window> {
        self.values.get(base..).and_then(<[_]>::first_chunk).ok_or_else(too_deep)
    }

    #[inline]
    pub fn push(&self, depth: usize, frame: Frame) -> Outcome<()> {
        self.frames.get(depth).ok_or_else(too_deep)?.set(frame);
        Ok(())
    }

    #[inline(always)]
    pub fn hint(&self, number: u16) -> &Hint {
        &self.hints[usize::from(number) % HINTS]
    }
}

#[cold]
fn too_deep() -> Fault {
    Fault::new(format_args!(
        "calls are nested too deeply (the limit is {MAX_CALL_DEPTH}); is a recursion endless?"
    ))
}
