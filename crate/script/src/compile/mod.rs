//! From source to a [`Program`].
//!
//! The syntax tree is compiled twice. The first pass only learns facts, such as which variables
//! closures capture, so that the second can keep all other variables in registers.

mod access;
mod call;
mod class;
mod control;
mod exception;
mod exit;
mod expression;
mod function;
mod generator;
mod literal;
mod liveness;
mod nesting;
mod pattern;
mod refusal;
mod scope;
mod statement;
mod top_level;
mod var;

use std::collections::BTreeSet;

use foldhash::HashMap;
use oxc_allocator::Allocator;
use oxc_ast::ast;
use oxc_parser::{ParseOptions, Parser};
use oxc_span::{SourceType, Span};

use self::scope::{Builder, Global};
use crate::fault::{Fault, Outcome, fail};
use crate::heap::Frozen;
use crate::limits::MAX_SOURCE_BYTES;
use crate::machine::builtins;
use crate::op::{Op, Register};
use crate::program::Program;
use crate::value::Value;

const PRELUDE: &str = include_str!("../machine/builtins/prelude.js");
const MAX_DEPTH: usize = 300;

/// What the first pass learns of a source, by position.
#[derive(Default)]
struct Facts {
    /// Whether that pass is over.
    are_known: bool,
    has_generators: bool,
    captured: BTreeSet<u32>,
    /// The variables that are assigned to, and those that are used at all.
    reassigned: BTreeSet<u32>,
    used: BTreeSet<u32>,
    assignments: BTreeSet<u32>,
    /// The names of called methods whose arguments might replace them.
    replaceable: BTreeSet<u32>,
}

struct Compiler<'a, 'b> {
    program: &'b mut Program,
    frozen: &'b mut Frozen,
    facts: &'b mut Facts,
    is_prelude: bool,
    globals: HashMap<&'a str, Global>,
    methods: HashMap<&'a str, u32>,
    /// The function being compiled, and those about it.
    current: Builder<'a>,
    outer: Vec<Builder<'a>>,
    depth: usize,
    /// Those of the classes about the code, with their keys, and how many the script has had.
    private_names: Vec<(&'a str, Value)>,
    private_count: usize,
}

/// Branches whose target is not known yet.
type Jumps = Vec<usize>;

pub fn compile(source: &str) -> Outcome<(Program, Frozen)> {
    if source.len() > MAX_SOURCE_BYTES {
        fail!("the script is longer than {} MB", MAX_SOURCE_BYTES >> 20);
    }
    nesting::check(source)?;
    let allocator = Allocator::default();
    let (prelude, script) = (parse(&allocator, PRELUDE)?, parse(&allocator, source)?);
    let mut facts = [Facts::default(), Facts::default()];
    let mut pass = || {
        let (source, built_ins) = (source.to_owned(), builtins::by_name());
        let mut program = Program { source, built_ins, ..Program::default() };
        let mut frozen = Frozen::new();
        Compiler::new(&mut program, &mut frozen, &mut facts[0], true).prelude(&prelude)?;
        Compiler::new(&mut program, &mut frozen, &mut facts[1], false).module(&script)?;
        facts.iter_mut().for_each(|facts| facts.are_known = true);
        Ok((program, frozen))
    };
    pass()?;
    pass()
}

fn parse<'a>(allocator: &'a Allocator, source: &'a str) -> Outcome<ast::Program<'a>> {
    let options = ParseOptions { preserve_parens: false, ..ParseOptions::default() };
    let parsed = Parser::new(allocator, source, SourceType::mjs()).with_options(options).parse();
    let Some(error) = parsed.errors.first() else { return Ok(parsed.program) };
    let labels = error.labels.as_deref().unwrap_or_default();
    let label = labels.iter().find(|label| label.primary()).or(labels.first());
    let at = label.map_or(source.len(), |label| label.offset()) as u32;
    let mut message = error.message.replace("`EOF`", "the end of the script");
    if message.starts_with("Expected a semicolon") {
        message = "the statement cannot go on like this; is an operator, comma or bracket missing?"
            .to_owned();
    }
    if let Some(first) = message.get_mut(..1) {
        first.make_ascii_lowercase();
    }
    Err(Fault::new(format_args!("{message}")).at(Span::new(at, at)))
}

impl<'a, 'b> Compiler<'a, 'b> {
    fn new(
        program: &'b mut Program,
        frozen: &'b mut Frozen,
        facts: &'b mut Facts,
        is_prelude: bool,
    ) -> Self {
        Self {
            program,
            frozen,
            facts,
            is_prelude,
            globals: HashMap::default(),
            methods: HashMap::default(),
            current: Builder::default(),
            outer: Vec::new(),
            depth: 0,
            private_names: Vec::new(),
            private_count: 0,
        }
    }

    /// Compiles a part of the tree: places its errors, and frees its temporary registers.
    #[inline]
    fn nested<T>(&mut self, span: Span, part: impl FnOnce(&mut Self) -> Outcome<T>) -> Outcome<T> {
        if self.depth == MAX_DEPTH {
            return Err(nesting::too_deep(span));
        }
        let top = self.current.top;
        self.depth += 1;
        let result = part(self).map_err(|fault| fault.at(span))?;
        self.depth -= 1;
        self.current.top = top;
        Ok(result)
    }

    fn register(&mut self) -> Outcome<Register> {
        let register = self.current.top;
        if register == Register::MAX {
            fail!("this function has too many variables, or too long an expression; split it");
        }
        self.current.top += 1;
        Ok(register)
    }

    /// Gives the instruction's place.
    fn emit(&mut self, op: Op, span: Span) -> usize {
        self.current.function.spans.push(span);
        self.current.function.code.push(op);
        self.current.function.code.len() - 1
    }

    fn constant(&mut self, to: Register, value: Value, span: Span) {
        self.emit(Op::Constant { to, value }, span);
    }

    /// Puts it in the next free register.
    fn new_constant(&mut self, value: Value, span: Span) -> Outcome<Register> {
        let to = self.register()?;
        self.constant(to, value, span);
        Ok(to)
    }

    fn copy(&mut self, to: Register, from: Register, span: Span) {
        if to != from {
            self.emit(Op::Move { to, from }, span);
        }
    }

    fn here(&self) -> u32 {
        self.current.function.code.len() as u32
    }

    fn jump(&mut self, span: Span) -> usize {
        self.emit(Op::Jump { target: 0 }, span)
    }

    /// Makes the jumps lead to the next instruction.
    fn land(&mut self, jumps: impl IntoIterator<Item = usize>) {
        let here = self.here();
        for jump in jumps {
            if let Some(target) = self.current.function.code[jump].target_mut() {
                *target = here;
            }
        }
    }

    /// Calls one of the natives that stand for syntax, with copies of `arguments`.
    fn intrinsic(
        &mut self,
        name: &str,
        to: Option<Register>,
        arguments: &[Register],
        span: Span,
    ) -> Outcome<()> {
        let first = self.current.top;
        for &argument in arguments {
            let register = self.register()?;
            self.copy(register, argument, span);
        }
        let index = self.program.built_ins[name].offset() as u32;
        let count = arguments.len() as u8;
        self.emit(Op::Native { to: to.unwrap_or(first), first, count, index }, span);
        self.current.top = first;
        Ok(())
    }
}
