//! Variables: where each lives, and the code that reads and writes it.

use oxc_ast::ast::{BindingIdentifier, IdentifierReference};
use oxc_span::Span;

use super::exit::Exit;
use super::{Compiler, Jumps, refusal};
use crate::fault::{Fault, Outcome, fail, suggestion};
use crate::known::Known;
use crate::op::{Op, Register};
use crate::program::{Capture, Function, RECEIVERS};
use crate::value::Value;

/// What `this`, `super` and `return` mean in a function.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Role {
    #[default]
    Plain,
    Arrow,
    Method,
    Constructor {
        is_derived: bool,
        has_fields: bool,
    },
}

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
    pub role: Role,
    /// Whether `super.name` means anything here.
    pub is_in_class: bool,
    pub is_generator: bool,
    /// Until `super(…)`: the register of the new instance, and where `this` is declared.
    pub unconstructed: Option<(Register, Span)>,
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
    /// Whether it is a parameter or a `var`, which a `var` may declare again.
    pub is_var: bool,
}

/// A variable's name, where it is declared or used. One that begins with `%` is the compiler's own.
#[derive(Clone, Copy)]
pub struct Name<'a> {
    pub text: &'a str,
    pub span: Span,
}

impl<'a> From<&BindingIdentifier<'a>> for Name<'a> {
    fn from(id: &BindingIdentifier<'a>) -> Self {
        Self { text: id.name.as_str(), span: id.span }
    }
}

impl<'a> From<&IdentifierReference<'a>> for Name<'a> {
    fn from(id: &IdentifierReference<'a>) -> Self {
        Self { text: id.name.as_str(), span: id.span }
    }
}

impl Name<'_> {
    pub fn declared_twice(self) -> Fault {
        Fault::new(format_args!("`{}` is declared twice", self.text)).at(self.span)
    }
}

#[derive(Clone, Copy)]
pub struct Global {
    pub slot: u32,
    pub is_constant: bool,
    pub is_var: bool,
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
    pub is_var: bool,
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

    pub(super) fn declare(&mut self, id: impl Into<Name<'a>>, how: Declaration) -> Outcome<()> {
        let id @ Name { text: name, span } = id.into();
        let Declaration { is_constant, is_var, .. } = how;
        let twice = || id.declared_twice();
        if RESERVED.contains(&name) {
            return Err(Fault::new(format_args!("`{name}` is a reserved word")).at(span));
        }
        if how.is_global {
            let global = Global { slot: self.globals.len() as u32, is_constant, is_var, span };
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
            let is_fixed = !self.facts.reassigned.contains(&span.start);
            self.emit(Op::NewCell { to: register, is_fixed }, span);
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
            is_var,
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
    pub(super) fn resolve(&mut self, id: impl Into<Name<'a>>) -> Outcome<(Place, bool)> {
        let id @ Name { text: name, .. } = id.into();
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
        self.facts.used.insert(variable.position);
        if level == self.outer.len() {
            if !variable.is_ready {
                let first = if name == "this" { "`super(…)`" } else { "its declaration" };
                return Err(Fault::new(format_args!("`{name}` is used before {first}")).at(id.span));
            }
            return Ok((variable.place, variable.is_constant));
        }
        self.facts.captured.insert(variable.position);
        let (mut capture, mut index) = (Capture::Register(register), 0);
        for builder in self.outer[level + 1..].iter_mut().chain([&mut self.current]) {
            let captures = &mut builder.function.captures;
            index = captures.iter().position(|(other, _)| *other == capture).unwrap_or_else(|| {
                captures.push((capture, name.to_owned()));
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
            hint = "; `start(lp)` and `handle(state, event, lp)` are given it, and pass it on"
                .to_owned();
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
    pub(super) fn assignable(&mut self, id: impl Into<Name<'a>>) -> Outcome<Place> {
        let id = id.into();
        let (place, is_constant) = self.resolve(id)?;
        if is_constant {
            fail!("`{}` is a constant; to change it, declare it with `let`", id.text);
        }
        self.facts.assignments.insert(id.span.start);
        self.facts.reassigned.extend(self.variable(id.text).map(|(_, variable)| variable.position));
        Ok(place)
    }

    /// The register of a variable that this declaration makes, if it has one to itself.
    pub(super) fn own_register(&self, id: &BindingIdentifier<'a>) -> Option<Register> {
        match self.current.variables.iter().rfind(|own| own.position == id.span.start)? {
            Variable { place: Place::Register(register), is_ready: false, .. } => Some(*register),
            _ => None,
        }
    }

    /// Gives a variable its first value, or a `var` another.
    pub(super) fn initialise(&mut self, id: impl Into<Name<'a>>, from: Register) -> Outcome<()> {
        let id = id.into();
        let own = self.current.variables.iter_mut().rfind(|own| own.name == id.text);
        let global = self.globals.get(id.text).filter(|_| self.outer.is_empty());
        let place = match (own, global) {
            (Some(own), _) if own.position == id.span.start && !own.is_ready => {
                own.is_ready = true;
                own.place
            }
            (Some(own), _) if own.is_var => self.assignable(id)?,
            (None, Some(global)) if global.is_var || global.span == id.span => {
                Place::Global(global.slot)
            }
            (None, None) => fail!("a declaration needs a block about it"),
            _ => return Err(id.declared_twice()),
        };
        for native in ["%parameters", "%tables"] {
            if let (Place::Global(slot), Some(export)) = (place, self.program.export(&native[1..]))
                && export.slot == slot
            {
                self.intrinsic(native, None, &[from], id.span)?;
            }
        }
        self.write(place, from, true, id.span)
    }

    /// Puts a variable's value in the next free register.
    pub(super) fn load_variable(&mut self, text: &'a str, span: Span) -> Outcome<Register> {
        let ((place, _), to) = (self.resolve(Name { text, span })?, self.register()?);
        self.read(place, to, span);
        Ok(to)
    }
}
