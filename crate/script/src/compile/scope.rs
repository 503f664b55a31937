//! Variables: where each lives, and the code that reads and writes it.

use oxc_ast::ast::{BindingIdentifier, IdentifierReference};
use oxc_span::Span;

use super::exit::Exit;
use super::{Compiler, Jumps, refusal};
use crate::fault::{Fault, Outcome, fail, suggestion};
use crate::program::{Capture, Function, Known, Op, RECEIVERS, Register};
use crate::value::Value;

/// In a module. The parser leaves these to a later check.
const RESERVED: [&str; 12] = [
    "arguments",
    "await",
    "eval",
    "implements",
    "interface",
    "let",
    "package",
    "private",
    "protected",
    "public",
    "static",
    "yield",
];

/// A function while it is compiled.
#[derive(Default)]
pub struct Builder<'a> {
    pub function: Function,
    pub variables: Vec<Variable<'a>>,
    /// Where the innermost block's variables begin.
    pub block: usize,
    /// The first free register.
    pub top: Register,
    pub exits: Vec<Exit<'a>>,
    /// The branches of the `?.` in the chain being compiled.
    pub short_circuits: Jumps,
}

#[derive(Clone, Copy)]
pub struct Variable<'a> {
    pub name: &'a str,
    pub place: Place,
    position: u32,
    is_constant: bool,
    /// Whether its declaration has been compiled.
    is_ready: bool,
    /// Whether it is known to be the `lp` that `start` or `handle` is given.
    pub is_lp: bool,
    /// Whether it is the state that `handle` is given.
    pub is_state: bool,
}

#[derive(Clone, Copy)]
pub struct Global {
    pub slot: u32,
    pub is_constant: bool,
    pub span: Span,
}

#[derive(Clone, Copy)]
pub enum Place {
    Register(Register),
    /// The register holds its cell.
    Cell(Register),
    Captured(u32),
    Global(u32),
    BuiltIn(Value),
}

/// How a variable is declared.
#[derive(Clone, Copy, Default)]
pub struct Declaration {
    pub is_constant: bool,
    pub is_global: bool,
    /// Whether code may jump over the declaration, so that each use must check for it.
    pub may_be_skipped: bool,
    /// The register that has its value already.
    pub argument: Option<Register>,
}

impl<'a> Compiler<'a, '_> {
    /// Compiles `body` with variables of its own.
    pub(super) fn scoped(&mut self, body: impl FnOnce(&mut Self) -> Outcome<()>) -> Outcome<()> {
        let (count, top) = (self.current.variables.len(), self.current.top);
        let block = std::mem::replace(&mut self.current.block, count);
        body(self)?;
        self.current.variables.truncate(count);
        (self.current.block, self.current.top) = (block, top);
        Ok(())
    }

    pub(super) fn declare(&mut self, id: &BindingIdentifier<'a>, how: Declaration) -> Outcome<()> {
        let (name, span, is_constant) = (id.name.as_str(), id.span, how.is_constant);
        let twice = || Fault::new(format_args!("`{name}` is declared twice")).at(span);
        if RESERVED.contains(&name) {
            return Err(Fault::new(format_args!("`{name}` is a reserved word")).at(span));
        }
        if how.is_global {
            let global = Global { slot: self.globals.len() as u32, is_constant, span };
            return self.globals.insert(name, global).map_or(Ok(()), |_| Err(twice()));
        }
        if self.current.variables[self.current.block..].iter().any(|other| other.name == name) {
            return Err(twice());
        }
        let in_cell = how.may_be_skipped || self.facts.captured.contains(&span.start);
        let register = match how.argument {
            Some(register) if !in_cell => register,
            _ => self.register().map_err(|fault| fault.at(span))?,
        };
        if in_cell {
            self.emit(Op::NewCell { to: register }, span);
        }
        let place = if in_cell { Place::Cell(register) } else { Place::Register(register) };
        let (position, is_ready, is_lp, is_state) = (span.start, false, false, false);
        self.current.variables.push(Variable {
            name,
            place,
            position,
            is_constant,
            is_ready,
            is_lp,
            is_state,
        });
        Ok(())
    }

    /// The variable of this name in this function or one about it.
    pub(super) fn variable(&self, name: &str) -> Option<(usize, Variable<'a>)> {
        let builders = self.outer.iter().chain([&self.current]).enumerate();
        let found = builders.filter_map(|(level, builder)| {
            Some((level, *builder.variables.iter().rfind(|variable| variable.name == name)?))
        });
        found.last()
    }

    pub(super) fn is_declared(&self, name: &str) -> bool {
        self.variable(name).is_some() || self.globals.contains_key(name)
    }

    /// Gives the place, and whether it is constant.
    pub(super) fn resolve(&mut self, id: &IdentifierReference<'a>) -> Outcome<(Place, bool)> {
        let name = id.name.as_str();
        let Some((level, variable)) = self.variable(name) else {
            if let Some(global) = self.globals.get(name) {
                return Ok((Place::Global(global.slot), global.is_constant));
            }
            let spelt = if self.is_prelude { &name.replace('$', ".") } else { name };
            return match self.program.built_ins.get(spelt) {
                Some(&value) => Ok((Place::BuiltIn(value), true)),
                None => Err(self.unknown(name).at(id.span)),
            };
        };
        let (Place::Register(register) | Place::Cell(register)) = variable.place else {
            unreachable!("a function's own variables are in its registers");
        };
        if level == self.outer.len() {
            if !variable.is_ready {
                return Err(
                    Fault::new(format_args!("`{name}` is used before its declaration")).at(id.span)
                );
            }
            return Ok((variable.place, variable.is_constant));
        }
        self.facts.captured.insert(variable.position);
        let (mut capture, mut index) = (Capture::Register(register), 0);
        for builder in self.outer[level + 1..].iter_mut().chain([&mut self.current]) {
            let captures = &mut builder.function.captures;
            index = captures.iter().position(|&other| other == capture).unwrap_or_else(|| {
                captures.push(capture);
                captures.len() - 1
            }) as u32;
            capture = Capture::Captured(index);
        }
        Ok((Place::Captured(index), variable.is_constant))
    }

    fn unknown(&self, name: &str) -> Fault {
        if let Some(refusal) = refusal::global(name) {
            return refusal;
        }
        let builders = self.outer.iter().chain([&self.current]);
        let locals = builders.flat_map(|builder| &builder.variables).map(|variable| variable.name);
        let built_ins = self.program.built_ins.keys().filter_map(|name| name.split('.').next());
        let built_ins = built_ins.filter(|name| {
            !RECEIVERS.contains(name) && !name.starts_with('%') && *name != "prelude"
        });
        let mut hint = suggestion(name, locals);
        if hint.is_empty() {
            hint = suggestion(name, self.globals.keys().copied().chain(built_ins));
        }
        if name == "lp" {
            hint = "; it is an argument of `start(lp)` and `handle(state, event, lp)`".to_owned();
        } else if name == "Map" || name == "Set" {
            return Fault::new(format_args!("`{name}` can only be used in `new {name}(…)`"));
        } else if hint.is_empty() && Known::OF_LP.contains(&name) {
            hint = format!("; did you mean `lp.{name}`?");
        } else if let Some(owner) =
            ["lp", "Math"].into_iter().find(|owner| self.program.member(owner, name).is_some())
        {
            hint = format!("; did you mean `{owner}.{name}`?");
        }
        Fault::new(format_args!("`{name}` is not defined{hint}"))
    }

    pub(super) fn read(&mut self, place: Place, to: Register, span: Span) {
        match place {
            Place::Register(from) => self.copy(to, from, span),
            Place::Cell(cell) => _ = self.emit(Op::Cell { to, cell }, span),
            Place::Captured(index) => {
                self.emit(Op::Captured { to, index }, span);
                self.emit(Op::Cell { to, cell: to }, span);
            }
            Place::Global(slot) => _ = self.emit(Op::Global { to, slot }, span),
            Place::BuiltIn(value) => self.constant(to, value, span),
        }
    }

    pub(super) fn write(
        &mut self,
        place: Place,
        from: Register,
        declares: bool,
        span: Span,
    ) -> Outcome<()> {
        match place {
            Place::Register(to) => self.copy(to, from, span),
            Place::Cell(cell) => _ = self.emit(Op::SetCell { cell, from, declares }, span),
            Place::Captured(index) => {
                let cell = self.register()?;
                self.emit(Op::Captured { to: cell, index }, span);
                self.emit(Op::SetCell { cell, from, declares }, span);
            }
            Place::Global(slot) => _ = self.emit(Op::SetGlobal { from, declares, slot }, span),
            Place::BuiltIn(_) => fail!("a built-in cannot be changed"),
        }
        Ok(())
    }

    /// The place of a variable that is assigned to.
    pub(super) fn assignable(&mut self, id: &IdentifierReference<'a>) -> Outcome<Place> {
        let (place, is_constant) = self.resolve(id)?;
        if is_constant {
            fail!("`{}` is a constant; to change it, declare it with `let`", id.name);
        }
        self.facts.assignments.insert(id.span.start);
        Ok(place)
    }

    /// The place of a variable that has been declared in this block or at the top level.
    pub(super) fn declared(&self, id: &BindingIdentifier<'a>) -> Outcome<Place> {
        let own = self.current.variables.iter().rfind(|own| own.position == id.span.start);
        match (own, self.globals.get(id.name.as_str())) {
            (Some(variable), _) => Ok(variable.place),
            (None, Some(global)) if self.outer.is_empty() => Ok(Place::Global(global.slot)),
            _ => fail!("a declaration needs a block about it"),
        }
    }

    /// Gives a variable its first value.
    pub(super) fn initialise(&mut self, id: &BindingIdentifier<'a>, from: Register) -> Outcome<()> {
        let place = self.declared(id)?;
        let mut own = self.current.variables.iter_mut();
        if let Some(variable) = own.rfind(|own| own.position == id.span.start) {
            variable.is_ready = true;
        }
        if let (Place::Global(slot), Some(export)) = (place, self.program.export("parameters"))
            && export.slot == slot
        {
            self.intrinsic("%parameters", None, &[from], id.span)?;
        }
        self.write(place, from, true, id.span)
    }
}
