//! Compiled code, for a register machine.

use oxc_ast::ast::{BinaryOperator, UnaryOperator};
use oxc_span::Span;

use crate::value::{Value, tag};

/// One of a function's 256 registers.
pub type Register = u8;
/// In place of a count of arguments: they are the items of an array.
pub const SPREAD: u8 = u8::MAX;

/// An instruction. A branch is taken if its test comes out as `when`.
#[derive(Clone, Copy, Debug)]
pub enum Op {
    Constant {
        to: Register,
        value: Value,
    },
    Move {
        to: Register,
        from: Register,
    },
    /// Both reads of a module-level variable become constants once the module has loaded.
    Global {
        to: Register,
        slot: u32,
    },
    GlobalField {
        to: Register,
        known: Known,
        slot: u32,
        key: Value,
    },
    SetGlobal {
        from: Register,
        declares: bool,
        slot: u32,
    },
    NewCell {
        to: Register,
    },
    /// Gives a loop's variable a new cell for the next round.
    RenewCell {
        cell: Register,
    },
    Cell {
        to: Register,
        cell: Register,
    },
    SetCell {
        cell: Register,
        from: Register,
        declares: bool,
    },
    /// Fetches one of the running closure's cells.
    Captured {
        to: Register,
        index: u32,
    },
    Closure {
        to: Register,
        function: u32,
    },

    Add {
        to: Register,
        a: Register,
        b: Register,
    },
    Subtract {
        to: Register,
        a: Register,
        b: Register,
    },
    Multiply {
        to: Register,
        a: Register,
        b: Register,
    },
    Divide {
        to: Register,
        a: Register,
        b: Register,
    },
    /// `++` and `--`.
    Step {
        to: Register,
        from: Register,
        by: f64,
    },
    Binary {
        operator: BinaryOperator,
        to: Register,
        a: Register,
        b: Register,
    },
    Unary {
        operator: UnaryOperator,
        to: Register,
        from: Register,
    },

    Jump {
        target: u32,
    },
    /// The only jump backwards. It burns fuel for the instructions that it passes.
    Loop {
        target: u32,
    },
    Branch {
        test: Register,
        when: bool,
        target: u32,
    },
    BranchNullish {
        test: Register,
        when: bool,
        target: u32,
    },
    BranchLess {
        a: Register,
        b: Register,
        when: bool,
        target: u32,
    },
    BranchAtMost {
        a: Register,
        b: Register,
        when: bool,
        target: u32,
    },
    BranchSame {
        a: Register,
        b: Register,
        when: bool,
        target: u32,
    },
    /// Compares with a constant that equals only its own bits.
    BranchIs {
        test: Register,
        when: bool,
        target: u32,
        value: Value,
    },
    /// Takes an item of `source`, whose next register holds the position, or jumps at its end.
    Next {
        to: Register,
        source: Register,
        target: u32,
    },

    Field {
        to: Register,
        object: Register,
        known: Known,
        key: Value,
    },
    SetField {
        object: Register,
        from: Register,
        key: Value,
    },
    Index {
        to: Register,
        object: Register,
        key: Register,
    },
    SetIndex {
        object: Register,
        key: Register,
        from: Register,
    },
    /// An object of the values from `first` on, whose keys begin at `shape` in the program's.
    Object {
        to: Register,
        first: Register,
        count: u8,
        shape: u32,
    },
    Array {
        to: Register,
        first: Register,
        count: u8,
    },

    /// The function or receiver is in `base`, and the arguments follow it.
    Call {
        to: Register,
        base: Register,
        count: u8,
    },
    /// Fetches an object's own method, or a hole, ahead of arguments that might replace it.
    OwnMethod {
        to: Register,
        receiver: Register,
        method: u32,
    },
    /// The receiver is put in `base` only if the method needs it there. An own method that
    /// `is_fetched` is in the register before that.
    CallMethod {
        to: Register,
        receiver: Register,
        base: Register,
        count: u8,
        is_fetched: bool,
        draw: Option<Draw>,
        method: u32,
    },
    /// A constant, and a short cut past the next instruction, which is a draw by it.
    ConstantDraw {
        argument: Register,
        to: Register,
        receiver: Register,
        draw: Draw,
        value: Value,
    },
    /// The arguments begin at `first`.
    Native {
        to: Register,
        first: Register,
        count: u8,
        index: u32,
    },
    Return {
        from: Register,
    },
    ReturnConstant {
        value: Value,
    },
}

const _: () = assert!(size_of::<Op>() == 16);

/// The methods of `lp` that do so little that calling them would take longer.
#[derive(Clone, Copy, Debug)]
pub enum Draw {
    Uniform,
    Below,
    Chance,
    Exponential,
}

impl Draw {
    pub fn called(method: &str, arguments: u8) -> Option<Self> {
        Some(match (method, arguments) {
            ("uniform", 0) => Self::Uniform,
            ("below", 1) => Self::Below,
            ("chance", 1) => Self::Chance,
            ("exponential", 1) => Self::Exponential,
            _ => return None,
        })
    }
}

impl Op {
    pub fn may_change_an_object(&self) -> bool {
        use Op::*;
        matches!(
            self,
            SetField { .. } | SetIndex { .. } | Call { .. } | CallMethod { .. } | Native { .. }
        )
    }

    pub fn target_mut(&mut self) -> Option<&mut u32> {
        match self {
            Self::Jump { target }
            | Self::Loop { target }
            | Self::Branch { target, .. }
            | Self::BranchNullish { target, .. }
            | Self::BranchLess { target, .. }
            | Self::BranchAtMost { target, .. }
            | Self::BranchSame { target, .. }
            | Self::BranchIs { target, .. }
            | Self::Next { target, .. } => Some(target),
            _ => None,
        }
    }
}

/// The properties that things other than objects have.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Known {
    No,
    Length,
    Size,
    Id,
    Lps,
    Now,
    Source,
    Neighbours,
}

impl Known {
    pub const OF_LP: [&str; 5] = ["id", "lps", "now", "source", "neighbours"];

    pub fn named(name: &str) -> Self {
        match name {
            "length" => Self::Length,
            "size" => Self::Size,
            "id" => Self::Id,
            "lps" => Self::Lps,
            "now" => Self::Now,
            "source" => Self::Source,
            "neighbours" => Self::Neighbours,
            _ => Self::No,
        }
    }
}

#[derive(Debug, Default)]
pub struct Function {
    pub code: Vec<Op>,
    /// Where each instruction comes from.
    pub spans: Vec<Span>,
    pub span: Span,
    pub parameters: usize,
    pub has_rest: bool,
    pub captures: Vec<Capture>,
    /// Whether it is from the prelude, whose lines mean nothing to the author.
    pub is_built_in: bool,
}

/// Where a new closure finds a cell.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Capture {
    Register(Register),
    Captured(u32),
}

/// The kinds of value that have methods, as the names of built-ins begin.
pub const RECEIVERS: [&str; 8] =
    ["lp", "array", "map", "set", "string", "number", "iterator", "object"];

/// An index into [`RECEIVERS`].
#[inline]
pub fn receiver_of(value: Value) -> Option<usize> {
    Some(match value.tag() {
        tag::LP => 0,
        tag::ARRAY => 1,
        tag::MAP => 2,
        tag::SET => 3,
        tag::ITERATOR => 6,
        tag::OBJECT => 7,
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
    /// Its place among the methods of `lp`. Most calls of most events are these, so they have a
    /// short way.
    pub of_lp: Option<usize>,
    pub most_arguments: usize,
}

#[derive(Debug, Default)]
pub struct Program {
    pub functions: Vec<Function>,
    pub shapes: Vec<Value>,
    pub methods: Vec<Method>,
    /// Natives and the prelude's functions, by names such as `Math.floor` and `array.map`.
    pub built_ins: foldhash::HashMap<String, Value>,
    /// The function that is the module's top level.
    pub main: usize,
    pub globals: usize,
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

    /// The names of the built-ins of `owner`, such as `Math` or `array`.
    pub fn members<'a>(&'a self, owner: &'a str) -> impl Iterator<Item = &'a str> {
        self.built_ins.keys().filter_map(move |name| name.strip_prefix(owner)?.strip_prefix('.'))
    }

    pub fn member(&self, owner: &str, name: &str) -> Option<Value> {
        self.built_ins.get(&format!("{owner}.{name}")).copied()
    }
}
