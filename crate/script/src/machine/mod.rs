//! The machine that runs compiled code.

pub mod builtins;
mod call;
mod iterate;
mod operators;
mod parameters;
mod property;
mod run;
mod text;
mod variables;

use std::cell::{Cell, OnceCell};

use model::Context;
use serde_json::Map;

pub use self::iterate::Yield;
use crate::fault::{Outcome, fail};
use crate::heap::Heap;
use crate::limits::{MAX_CALL_DEPTH, MAX_TO_STRING_DEPTH, STACK_WORDS};
use crate::message::Message;
use crate::network::Network;
use crate::program::Program;
use crate::value::Value;

const WINDOW: usize = 256;

/// A function's registers. There are as many as an operand can name, so no access is checked.
type Window = [Cell<Value>; WINDOW];

/// A call that waits for its callee.
#[derive(Clone, Copy, Default)]
struct Frame {
    function: u32,
    resume: u32,
    base: u32,
    to: u8,
}

/// One for each thread, so that an event allocates nothing.
pub struct Stack {
    values: Box<[Cell<Value>]>,
    frames: Box<[Cell<Frame>]>,
    /// For the calls that natives make, and how many stacks this one is within.
    inner: OnceCell<Box<Stack>>,
    depth: usize,
}

impl Stack {
    fn new(depth: usize) -> Self {
        Self {
            values: vec![Cell::new(Value::ZERO); STACK_WORDS].into(),
            frames: vec![Cell::default(); MAX_CALL_DEPTH].into(),
            inner: OnceCell::new(),
            depth,
        }
    }

    #[inline]
    pub fn with<T>(action: impl FnOnce(&Self) -> T) -> T {
        thread_local!(static STACK: Stack = Stack::new(0));
        STACK.with(action)
    }

    fn inner(&self) -> Outcome<&Self> {
        if self.depth == MAX_TO_STRING_DEPTH {
            fail!(
                "`toString` is nested more than {MAX_TO_STRING_DEPTH} deep; does it show itself?"
            );
        }
        Ok(self.inner.get_or_init(|| Box::new(Self::new(self.depth + 1))))
    }
}

/// What the script is being run for.
pub enum Phase<'a, 'c> {
    Loading(&'a mut Loading),
    Event { context: &'a mut Context<'c, Message>, network: &'a Network },
    Results,
}

#[derive(Default)]
pub struct Loading {
    /// The values that the scenario gives parameters.
    pub given: Map<String, serde_json::Value>,
    /// The parameters as the script declares them.
    pub parameters: Vec<crate::Parameter>,
    pub log: Vec<String>,
    pub globals: Vec<Value>,
}

pub struct Machine<'a, 'c> {
    pub program: &'a Program,
    pub stack: &'a Stack,
    pub heap: Heap<'a>,
    /// Empty while the module loads.
    pub globals: &'a [Value],
    pub phase: Phase<'a, 'c>,
    /// For quoting in errors.
    pub source: &'a str,
    /// The seconds of work that it has declared.
    pub worked: f64,
}

impl<'c> Machine<'_, 'c> {
    #[inline]
    pub fn context(&mut self) -> Outcome<&mut Context<'c, Message>> {
        match &mut self.phase {
            Phase::Event { context, .. } => Ok(context),
            _ => fail!(
                "only `start` and `handle` can draw random numbers, since each LP has its own"
            ),
        }
    }
}

/// The arguments of a native.
#[derive(Clone, Copy)]
pub struct Arguments<'a>(&'a [Cell<Value>]);

impl Arguments<'_> {
    #[inline]
    pub fn get(self, index: usize) -> Value {
        self.0.get(index).map_or(Value::UNDEFINED, Cell::get)
    }

    pub fn first(self, count: usize) -> Self {
        Self(&self.0[..count.min(self.0.len())])
    }

    pub fn len(self) -> usize {
        self.0.len()
    }

    /// Those from `first` on.
    pub fn from(self, first: usize) -> impl ExactSizeIterator<Item = Value> {
        self.0.iter().skip(first).map(Cell::get)
    }

    #[inline]
    pub fn number(self, index: usize, what: &str) -> Outcome<f64> {
        match self.get(index).number() {
            Some(number) => Ok(number),
            None => fail!("{what} must be a number, and is {}", self.get(index).noun()),
        }
    }

    /// Cut to a whole number, with `default` for one that is left out.
    pub fn whole(self, index: usize, default: f64) -> Outcome<f64> {
        if self.get(index) == Value::UNDEFINED {
            return Ok(default);
        }
        let number = self.number(index, "a position or count")?;
        Ok(if number.is_nan() { 0.0 } else { libm::trunc(number) })
    }

    /// A position within `length`, which counts from the end if it is negative.
    pub fn position(self, index: usize, length: usize, default: usize) -> Outcome<usize> {
        let given = self.whole(index, default as f64)?;
        let from_start = if given < 0.0 { given + length as f64 } else { given };
        Ok((from_start as usize).min(length))
    }
}
