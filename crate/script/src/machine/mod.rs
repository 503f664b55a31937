//! The machine that runs compiled code.

pub mod builtins;
mod call;
mod class;
mod errors;
mod generator;
mod iterate;
mod operators;
mod parameters;
mod process;
mod property;
mod run;
mod stack;
mod stream;
mod stringify;
mod tables;
mod text;
mod unwind;
mod variables;
mod workspace;

use std::cell::Cell;
use std::collections::BTreeMap;

use formats::table::TableSource;
use model::{Context, Lp};
use serde_json::Map;

pub use self::generator::Step;
pub use self::iterate::Yield;
use self::process::Agenda;
use self::stack::{Frame, Stack, WINDOW, Window};
pub use self::workspace::Workspace;
use crate::fault::{Fault, Outcome, fail};
use crate::heap::Heap;
use crate::message::Message;
use crate::network::Network;
use crate::program::Program;
use crate::value::{Value, tag};

/// Where the machine is: in which function, after which instruction, with which registers, and
/// under how many calls.
#[derive(Clone, Copy)]
struct Position {
    function: usize,
    next: usize,
    base: usize,
    depth: usize,
}

/// How much of the stack is in use, so that a native can run code above that.
#[derive(Clone, Copy, Default)]
struct Extent {
    /// The first register of the running function.
    base: u32,
    depth: u32,
    /// The end of the arguments that were spread beyond its registers.
    spread: u32,
    /// The runs of the instruction loop that are under way.
    runs: u32,
}

/// What the script is being run for.
pub enum Phase<'a, 'c> {
    Loading(&'a mut Loading),
    Event { context: &'a mut Context<'c, Message>, network: &'a Network },
    Results,
    Rule,
}

#[derive(Default)]
pub struct Loading {
    /// The values that the scenario gives parameters.
    pub given: Map<String, serde_json::Value>,
    /// The parameters as the script declares them.
    pub parameters: Vec<crate::Parameter>,
    pub given_tables: BTreeMap<String, TableSource>,
    pub tables: Vec<crate::Table>,
    /// What is wrong with a table that was given.
    pub refusal: Option<model::Error>,
    pub notes: Vec<String>,
    pub log: Vec<String>,
    pub globals: Vec<Value>,
}

pub struct Machine<'a, 'c> {
    pub program: &'a Program,
    stack: &'a Stack,
    pub heap: Heap<'a>,
    agenda: &'a mut Agenda,
    pub phase: Phase<'a, 'c>,
    /// The seconds of work that it has declared.
    pub worked: f64,
    /// What `start` returned, or a hole until then.
    pub state: Value,
    /// Undefined until the LP has a process, a wait or a resource.
    pub scheduler: Value,
    /// The process that is running, if any.
    pub active: Value,
    /// Whether a `yield` would go to the scheduler, and that on to its agenda.
    pub yields_to_agenda: bool,
    /// Where in the source the last `yield` is, or the last call of a method that is not of `lp`.
    position: u32,
    /// The stream that is being drawn from, if it is not the LP's own.
    stream: Value,
    /// Of the call that is being made.
    this: Value,
    extent: Extent,
}

impl<'a, 'c> Machine<'a, 'c> {
    #[inline(always)]
    pub fn new(
        program: &'a Program,
        Workspace { stack, agenda }: &'a mut Workspace,
        heap: Heap<'a>,
        phase: Phase<'a, 'c>,
    ) -> Self {
        Self {
            program,
            stack,
            heap,
            agenda,
            phase,
            worked: 0.0,
            state: Value::HOLE,
            scheduler: Value::UNDEFINED,
            active: Value::UNDEFINED,
            yields_to_agenda: false,
            position: 0,
            stream: Value::UNDEFINED,
            this: Value::UNDEFINED,
            extent: Extent::default(),
        }
    }

    #[inline(always)]
    pub fn context(&mut self) -> Outcome<&mut Context<'c, Message>> {
        match &mut self.phase {
            Phase::Event { context, .. } => Ok(context),
            other => Err(no_lp(other)),
        }
    }

    /// Refuses what the links do not allow.
    #[inline(always)]
    pub fn check_link(&self, to: Lp, delay: f64) -> Outcome<()> {
        match &self.phase {
            Phase::Event { context, network } if context.lp() != to => {
                network.check(self.heap.frozen, context.lp(), to, delay)
            }
            _ => Ok(()),
        }
    }

    /// Makes what the kernel has just refused an error of this line.
    #[inline]
    pub fn check_context(&mut self) -> Outcome<()> {
        match self.context()?.take_failure() {
            Some(reason) => fail!("{reason}"),
            None => Ok(()),
        }
    }

    #[inline]
    pub fn place(&self) -> Value {
        place(self.position)
    }
}

#[cold]
#[inline(never)]
fn no_lp(phase: &Phase) -> Fault {
    let message = match phase {
        Phase::Rule => "a rule has no LP, and so no random numbers; keep a counter in `memory`",
        _ => {
            "only `start`, `handle` and processes can use `lp` or draw random numbers, since each \
             LP has its own"
        }
    };
    Fault::new(format_args!("{message}"))
}

#[inline]
fn place(position: u32) -> Value {
    Value::frozen(tag::PLACE, position as usize)
}

type Body = fn(&mut Machine, Arguments) -> Outcome;
type Native = (&'static str, Body);

/// The arguments of a native.
#[derive(Clone, Copy)]
pub struct Arguments<'a>(&'a [Cell<Value>]);

#[cold]
#[inline(never)]
fn too_small(given: Value, what: &str, least: f64) -> Fault {
    let bound = if least == 0.0 { " from 0" } else { "" };
    Fault::new(format_args!("{what} must be a number{bound}, and is {}", given.shown()))
}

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

    /// A number from `least` on.
    #[inline]
    pub fn at_least(self, index: usize, what: &str, least: f64) -> Outcome<f64> {
        let given = self.get(index);
        if given.float() >= least { Ok(given.float()) } else { Err(too_small(given, what, least)) }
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
