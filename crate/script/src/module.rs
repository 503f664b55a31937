//! A script that has been compiled and whose top level has run.

use std::collections::BTreeMap;

use formats::table::TableSource;
use serde_json::{Map, Value as Json};

use crate::compile::compile;
use crate::fault::{Fault, Outcome, ScriptError, suggestion};
use crate::fold::{fold_constants, number_hints, take_short_cuts};
use crate::heap::{Copier, Frozen, Heap, Purpose};
use crate::machine::{Loading, Machine, Phase, Workspace};
use crate::op::Op;
use crate::parameters::{Parameter, Table};
use crate::program::Program;
use crate::value::{MAX_WORDS, Value, tag};

/// A loaded script, whose data no longer changes.
pub struct Module {
    pub(crate) program: Program,
    pub(crate) frozen: Frozen,
    parameters: Vec<Parameter>,
    pub(crate) tables: Vec<Table>,
    /// On the files of those.
    pub(crate) table_notes: Vec<String>,
    /// What the top level logged.
    pub(crate) log: Vec<String>,
}

impl Module {
    /// Compiles `source` and runs its top level, with the `given` values for the parameters that
    /// [accept](Parameter::accept) them.
    pub fn load(source: &str, given: &Map<String, Json>) -> Result<Self, ScriptError> {
        Self::load_with(source, given, &BTreeMap::new()).map_err(|failure| failure.0)
    }

    /// The same with the given `tables`. If one of those is at fault, it also says how.
    pub(crate) fn load_with(
        source: &str,
        given: &Map<String, Json>,
        tables: &BTreeMap<String, TableSource>,
    ) -> Result<Self, (ScriptError, Option<Box<model::Error>>)> {
        let mut loading =
            Loading { given: given.clone(), given_tables: tables.clone(), ..Loading::default() };
        Self::try_load(source, &mut loading)
            .map_err(|fault| (fault.locate(source), loading.refusal.map(Box::new)))
    }

    fn try_load(source: &str, loading: &mut Loading) -> Outcome<Self> {
        let (mut program, mut frozen) = compile(source)?;
        loading.globals = program.globals.clone();
        let words = Workspace::with(|workspace| {
            let (heap, phase) =
                (Heap::new(Vec::new(), &frozen, MAX_WORDS), Phase::Loading(loading));
            let mut machine = Machine::new(&program, workspace, heap, phase);
            match machine.call_outermost(Value::frozen(tag::FUNCTION, program.main), []) {
                Ok(_) => Ok(machine.heap.words),
                Err(fault) => Err(machine.uncaught(fault)),
            }
        })?;
        let Loading { mut globals, parameters, tables, notes: table_notes, log, .. } =
            std::mem::take(loading);
        let purpose = Purpose::Freeze(&mut frozen.strings);
        Copier::new(&words, &mut frozen.words, purpose).copy(&mut globals)?;
        program.globals = globals;
        let mut module = Self { program, frozen, parameters, tables, table_notes, log };
        module.fold_globals()?;
        Ok(module)
    }

    /// Turns reads of module-level variables, and of their fields, into constants.
    fn fold_globals(&mut self) -> Outcome<()> {
        let heap = Heap::new(Vec::new(), &self.frozen, 0);
        let parameters = self.program.export("parameters").map(|export| export.slot);
        let mut hints = (0..=u16::MAX).cycle();
        for function in &mut self.program.functions {
            for (op, &span) in function.code.iter_mut().zip(&function.spans) {
                match *op {
                    Op::Global { to, slot } => {
                        *op = Op::Constant { to, value: self.program.globals[slot as usize] };
                    }
                    Op::GlobalField { to, slot, key, .. } => {
                        let object = self.program.globals[slot as usize];
                        let field = (object.tag() == tag::OBJECT).then(|| heap.get(object, key));
                        if let Some(value) = field.flatten() {
                            *op = Op::Constant { to, value };
                        } else if Some(slot) == parameters {
                            let name = heap.text(key);
                            let hint =
                                suggestion(&name, self.parameters.iter().map(|it| &*it.name));
                            let message = format_args!("there is no parameter `{name}`{hint}");
                            return Err(Fault::new(message).at(span));
                        }
                    }
                    _ => {}
                }
            }
            fold_constants(function);
            take_short_cuts(&mut function.code);
            number_hints(&mut function.code, &mut hints);
        }
        Ok(())
    }

    /// The parameters, in the script's order.
    pub fn parameters(&self) -> &[Parameter] {
        &self.parameters
    }

    pub(crate) fn export(&self, name: &str) -> Option<Value> {
        let value =
            self.program.export(name).map(|export| self.program.globals[export.slot as usize]);
        value.filter(|value| !value.is_nullish())
    }

    /// A fault that has no place of its own gets that of the export `name`.
    pub(crate) fn locate(&self, fault: Fault, name: &str) -> ScriptError {
        match self.program.export(name) {
            Some(export) => fault.at(export.span).locate(&self.program.source),
            None => fault.locate(&self.program.source),
        }
    }

    /// Its source and its data, but for the numbers, truths and choices of string in that.
    pub(crate) fn layout(&self) -> Vec<u64> {
        // A header passes for a number too, but for none that is normal.
        let is_free = |value: Value| {
            value.is_boolean()
                || value.is_string()
                || value.is_number() && !value.float().is_subnormal()
        };
        let mut layout: Vec<u64> = self
            .frozen
            .words
            .iter()
            .map(|&word| if is_free(Value(word)) { 0 } else { word })
            .collect();
        let mut strings: Vec<_> =
            self.frozen.strings.iter().map(|(units, at)| (at.offset(), units)).collect();
        strings.sort_unstable();
        layout
            .extend(strings.iter().flat_map(|string| string.1.iter()).map(|&unit| u64::from(unit)));
        layout.into_iter().chain(self.program.source.bytes().map(u64::from)).collect()
    }

    /// For reading the module's own data.
    pub(crate) fn heap(&self) -> Heap<'_> {
        Heap::new(Vec::new(), &self.frozen, MAX_WORDS)
    }

    #[inline(always)]
    pub(crate) fn machine<'a, 'c>(
        &'a self,
        workspace: &'a mut Workspace,
        heap: Heap<'a>,
        phase: Phase<'a, 'c>,
    ) -> Machine<'a, 'c> {
        Machine::new(&self.program, workspace, heap, phase)
    }
}
