//! Compiled code, for a register machine.

use oxc_span::Span;

use crate::heap::Heap;
use crate::op::{Op, Register};
use crate::value::{Value, tag};

#[derive(Debug, Default)]
pub struct Function {
    /// For messages and traces. It may be empty.
    pub name: String,
    pub code: Vec<Op>,
    /// Where each instruction comes from.
    pub spans: Vec<Span>,
    pub span: Span,
    pub parameters: usize,
    pub has_rest: bool,
    /// Each with the name of its variable.
    pub captures: Vec<(Capture, String)>,
    /// An inner one comes before those about it.
    pub handlers: Vec<Handler>,
    /// Of a generator: its start, and then each `yield` in the order of the source.
    pub resume_points: Vec<ResumePoint>,
    /// Whether it is plainly meant to be a process, or part of one.
    pub yields_waits: bool,
    /// Whether it is from the prelude, whose lines mean nothing to the author.
    pub is_built_in: bool,
}

/// Where an exception goes that is raised from the instruction `start` up to `end`.
#[derive(Clone, Copy, Debug)]
pub struct Handler {
    pub start: u32,
    pub end: u32,
    pub target: u32,
    /// It takes the value, and the next one where that was thrown, or null if a generator is closed.
    pub register: Register,
    pub is_finally: bool,
}

/// Where a suspended generator goes on, and what it keeps until then.
#[derive(Debug, Default)]
pub struct ResumePoint {
    /// The instruction after the `yield`.
    pub next: u32,
    /// Where the `yield` is in the source.
    pub position: u32,
    /// The register for the value of the `yield`.
    pub result: Option<Register>,
    /// Of a `yield*`: which of the live registers has the generator.
    pub delegate: Option<usize>,
    /// The registers that it may still read, each with the name of its variable, if it has one.
    pub live: Vec<(Register, String)>,
    /// The captured cells that it will not read again.
    pub dead_captures: Vec<usize>,
}

/// Where a new closure finds a cell.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Capture {
    Register(Register),
    Captured(u32),
}

/// The kinds of value that have methods, as the names of built-ins begin.
pub const RECEIVERS: [&str; 17] = [
    "lp",
    "array",
    "map",
    "set",
    "string",
    "number",
    "iterator",
    "object",
    "generator",
    "resource",
    "store",
    "container",
    "signal",
    "process",
    "request",
    "transfer",
    "stream",
];

/// An index into [`RECEIVERS`].
#[inline(always)]
pub fn receiver_of(value: Value) -> Option<usize> {
    Some(match value.tag() {
        tag::LP => 0,
        tag::ARRAY => 1,
        tag::MAP => 2,
        tag::SET => 3,
        tag::ITERATOR => 6,
        tag::OBJECT => 7,
        tag::GENERATOR => 8,
        tag::RESOURCE => 9,
        tag::STORE => 10,
        tag::CONTAINER => 11,
        tag::SIGNAL => 12,
        tag::PROCESS => 13,
        tag::REQUEST => 14,
        tag::PUT | tag::GET => 15,
        tag::STREAM => 16,
        _ if value.is_string() => 4,
        _ if value.is_number() => 5,
        _ => return None,
    })
}

/// A name that is called as a method, and the built-in that it means for each kind of receiver.
#[derive(Debug)]
pub struct Method {
    pub key: Value,
    pub built_in: [Value; RECEIVERS.len()],
    /// Of the method of `lp`, or of a stream.
    pub most_arguments: usize,
}

impl Method {
    /// The index of the native that takes `receiver` as its first argument, if there is one that
    /// nothing can replace.
    #[inline(always)]
    pub fn native_for(&self, receiver: Value) -> Option<usize> {
        let is_special = matches!(receiver.tag(), tag::OBJECT | tag::LP | tag::STREAM);
        let built_in = self.built_in[receiver_of(receiver).filter(|_| !is_special)?];
        (built_in.tag() == tag::NATIVE).then(|| built_in.offset())
    }
}

#[derive(Debug, Default)]
pub struct Program {
    pub source: String,
    pub functions: Vec<Function>,
    /// The keys of each object that is written out, and zeros after those.
    pub shapes: Vec<[Value; Heap::MAX_RECORD]>,
    pub methods: Vec<Method>,
    /// Natives and the prelude's functions, by names such as `Math.floor` and `array.map`.
    pub built_ins: foldhash::HashMap<String, Value>,
    /// The function that is the module's top level.
    pub main: usize,
    /// The variables of the top level. They are holes until that has run.
    pub globals: Vec<Value>,
    pub exports: Vec<Export>,
    /// The other names of the top level.
    pub unexported: Vec<Export>,
    /// The comment on each parameter, by its name.
    pub help: Vec<(String, String)>,
}

#[derive(Clone, Debug)]
pub struct Export {
    pub name: String,
    pub slot: u32,
    pub span: Span,
    /// Whether the script or the simulator uses it.
    pub is_read: bool,
}

impl Program {
    pub fn export(&self, name: &str) -> Option<&Export> {
        self.exports.iter().find(|export| export.name == name)
    }

    /// Of a function, as messages have it.
    pub fn name_of(&self, function: usize) -> &str {
        Some(&*self.functions[function].name).filter(|name| !name.is_empty()).unwrap_or("function*")
    }

    /// The names of the built-ins of `owner`, such as `Math` or `array`.
    pub fn members<'a>(&'a self, owner: &'a str) -> impl Iterator<Item = &'a str> {
        self.built_ins.keys().filter_map(move |name| name.strip_prefix(owner)?.strip_prefix('.'))
    }

    pub fn member(&self, owner: &str, name: &str) -> Option<Value> {
        self.built_ins.get(&format!("{owner}.{name}")).copied()
    }
}
