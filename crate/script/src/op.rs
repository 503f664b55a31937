//! The instructions of the register machine.

use oxc_ast::ast::{BinaryOperator, UnaryOperator};

use crate::known::Known;
use crate::value::Value;

/// One of a function's 256 registers.
pub type Register = u8;
/// In place of a count of arguments: they are the items of an array.
pub const SPREAD: u8 = u8::MAX;
/// In place of the index of a native.
pub const NO_NATIVE: u16 = u16::MAX;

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
        is_fixed: bool,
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

    /// `hint` is the number of its inline cache.
    Field {
        to: Register,
        object: Register,
        known: Known,
        hint: u16,
        key: Value,
    },
    SetField {
        object: Register,
        from: Register,
        hint: u16,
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
    /// An object of the values from `first` on, whose keys are the program's `shape`.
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

    /// The function is in `base`, and the arguments follow it.
    Call {
        to: Register,
        base: Register,
        count: u8,
        this: Option<Register>,
    },
    /// The same for a class. `super(…)` has an `instance` already.
    Construct {
        to: Register,
        base: Register,
        count: u8,
        instance: Option<Register>,
    },
    /// Takes the `this` of the call, before any other is made.
    This {
        to: Register,
    },
    /// Refuses a result that is of no use unless it is kept, such as a timeout.
    Discard {
        from: Register,
    },
    /// Fetches an object's own method, or a hole, ahead of arguments that might replace it.
    OwnMethod {
        to: Register,
        receiver: Register,
        method: u32,
    },
    /// The receiver is put in `base` only if the method needs it there. An own method that
    /// `is_fetched` is in the register before that. `of_lp` is the native that it means for `lp`.
    CallMethod {
        to: Register,
        receiver: Register,
        base: Register,
        count: u8,
        is_fetched: bool,
        of_lp: u16,
        method: u32,
        /// Where its name is in the source.
        position: u32,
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

    Throw {
        from: Register,
    },
    /// Ends a `finally`: goes on with the exception that its handler put in `from`, if any.
    Rethrow {
        from: Register,
    },
    /// Returns a generator that is to go on from here.
    Generate,
    /// `point` is the index of its resume point.
    Yield {
        to: Register,
        from: Register,
        point: u32,
    },
    /// `yield*` of a generator.
    Delegate {
        to: Register,
        from: Register,
        point: u32,
    },
}

const _: () = assert!(size_of::<Op>() == 16);

impl Op {
    pub fn may_change_an_object(&self) -> bool {
        use Op::*;
        matches!(self, SetField { .. } | SetIndex { .. } | Yield { .. } | Delegate { .. })
            || matches!(self, Call { .. } | CallMethod { .. } | Construct { .. } | Native { .. })
    }

    /// The register that it sets.
    pub fn result(self) -> Option<Register> {
        use Op::*;
        match self {
            Constant { to, .. } | Move { to, .. } | Global { to, .. } | GlobalField { to, .. } => {
                Some(to)
            }
            NewCell { to, .. } | Cell { to, .. } | Captured { to, .. } | Closure { to, .. } => {
                Some(to)
            }
            Add { to, .. } | Subtract { to, .. } | Multiply { to, .. } | Divide { to, .. } => {
                Some(to)
            }
            Step { to, .. } | Binary { to, .. } | Unary { to, .. } | Next { to, .. } => Some(to),
            Field { to, .. } | Index { to, .. } | Object { to, .. } | Array { to, .. } => Some(to),
            Call { to, .. } | Construct { to, .. } | CallMethod { to, .. } | This { to } => {
                Some(to)
            }
            OwnMethod { to, .. } | Native { to, .. } | Yield { to, .. } | Delegate { to, .. } => {
                Some(to)
            }
            _ => None,
        }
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
