//! Joins gates by the names of their signals, and checks that the circuit settles.

use std::borrow::Cow;
use std::ops::Range;

use model::Result;
use model::limits::MAX_NODES;

use super::function::{Function, Gate, GateKind, Netlist};
use crate::builder::Ids;
use crate::notes::Notes;
use crate::problem::too_many;
use crate::{at_line, quoted};

pub(super) type Signal<'a> = Cow<'a, str>;

pub(super) struct Definition<'a> {
    pub line: usize,
    pub kind: GateKind,
    pub inputs: Vec<Signal<'a>>,
    /// See [`Gate::detail`].
    pub detail: u32,
}

#[derive(Default)]
pub(super) struct Wiring<'a> {
    file: &'a str,
    signals: Ids<Signal<'a>>,
    definitions: Vec<Definition<'a>>,
    functions: Vec<Function>,
    /// Each with its line.
    pub outputs: Vec<(usize, Signal<'a>)>,
    pub notes: Notes,
}

impl<'a> Wiring<'a> {
    pub(super) fn new(file: &'a str) -> Self {
        Self { file, ..Self::default() }
    }

    pub(super) fn define(&mut self, signal: Signal<'a>, definition: Definition<'a>) -> Result<()> {
        let refuse = |problem| Err(at_line(self.file, definition.line, problem));
        if self.definitions.len() == MAX_NODES {
            return refuse(too_many("gates"));
        } else if let (first, false) = self.signals.insert_full(signal) {
            let (signal, line) = (quoted(&self.signals[first]), self.definitions[first].line);
            return refuse(format!("the signal {signal} is already defined on line {line}"));
        }
        self.definitions.push(definition);
        Ok(())
    }

    pub(super) fn gate(
        &mut self,
        line: usize,
        signal: Signal<'a>,
        kind: GateKind,
        inputs: Vec<Signal<'a>>,
    ) -> Result<()> {
        self.define(signal, Definition { line, kind, inputs, detail: 0 })
    }

    pub(super) fn table(
        &mut self,
        line: usize,
        signal: Signal<'a>,
        function: Function,
        inputs: Vec<Signal<'a>>,
    ) -> Result<()> {
        let detail = self.functions.len() as u32;
        self.functions.push(function);
        self.define(signal, Definition { line, kind: GateKind::Table, inputs, detail })
    }

    pub(super) fn index_of(&self, signal: &str) -> Option<u32> {
        self.signals.get_index_of(signal).map(|gate| gate as u32)
    }

    /// Gives each signal that is used but never defined the constant that `value` has for it, if
    /// any. Returns the gates that this adds.
    pub(super) fn tie(&mut self, value: impl Fn(&str) -> Option<bool>) -> Result<Range<u32>> {
        let first = self.definitions.len() as u32;
        let inputs = self
            .definitions
            .iter()
            .flat_map(|gate| gate.inputs.iter().map(|signal| (gate.line, signal)));
        let used = inputs.chain(self.outputs.iter().map(|(line, signal)| (*line, signal)));
        let constants = used.filter_map(|(line, signal)| {
            let high = value(signal).filter(|_| !self.signals.contains(signal))?;
            Some((line, signal.clone(), high))
        });
        for (line, signal, high) in constants.collect::<Vec<_>>() {
            if !self.signals.contains(&signal) {
                let kind = if high { GateKind::And } else { GateKind::Or };
                self.gate(line, signal, kind, Vec::new())?;
            }
        }
        Ok(first..self.definitions.len() as u32)
    }

    fn find(&self, line: usize, signal: &str) -> Result<u32> {
        self.index_of(signal).ok_or_else(|| {
            let hint = match self.signals.iter().find(|other| other.eq_ignore_ascii_case(signal)) {
                Some(other) => format!("did you mean {}?", quoted(other)),
                None => "is the file truncated?".to_owned(),
            };
            at_line(
                self.file,
                line,
                format!("the signal {} is used but never defined; {hint}", quoted(signal)),
            )
        })
    }

    pub(super) fn finish(self) -> Result<Netlist> {
        let outputs = self
            .outputs
            .iter()
            .map(|(line, signal)| self.find(*line, signal))
            .collect::<Result<_>>()?;
        let mut gates = Vec::with_capacity(self.definitions.len());
        for (signal, Definition { line, kind, inputs, detail }) in
            self.signals.iter().zip(&self.definitions)
        {
            let inputs =
                inputs.iter().map(|signal| self.find(*line, signal)).collect::<Result<_>>()?;
            gates.push(Gate { name: signal.to_string(), kind: *kind, inputs, detail: *detail });
        }
        let depth = depth(&gates).map_err(|gate| {
            let problem = format!(
                "the signal {} depends on itself through gates alone, so it may never settle; put a flip-flop in the loop",
                quoted(&gates[gate].name)
            );
            at_line(self.file, self.definitions[gate].line, problem)
        })?;
        let inputs = (0..)
            .zip(&gates)
            .filter(|(_, gate)| gate.kind == GateKind::Input)
            .map(|(input, _)| input)
            .collect();
        Ok(Netlist {
            gates,
            inputs,
            outputs,
            functions: self.functions,
            depth,
            notes: self.notes.finish(),
            obstacle: None,
        })
    }
}

/// The longest path through combinational gates, or else a gate that lies on a loop of them.
fn depth(gates: &[Gate]) -> Result<u32, usize> {
    const UNSEEN: u32 = u32::MAX;
    const OPEN: u32 = u32::MAX - 1;
    let starts_a_path = |gate: &Gate| matches!(gate.kind, GateKind::Input | GateKind::FlipFlop);
    let mut levels: Vec<u32> =
        gates.iter().map(|gate| if starts_a_path(gate) { 0 } else { UNSEEN }).collect();
    let mut path = Vec::new();
    for root in 0..gates.len() {
        if levels[root] == UNSEEN {
            path.push((root, gates[root].inputs.iter()));
        }
        while let Some((gate, inputs)) = path.last_mut() {
            levels[*gate] = OPEN;
            match inputs.next().map(|&input| input as usize) {
                Some(input) if levels[input] == OPEN => return Err(input),
                Some(input) if levels[input] == UNSEEN => {
                    path.push((input, gates[input].inputs.iter()))
                }
                Some(_) => {}
                None => {
                    levels[*gate] = 1 + gates[*gate]
                        .inputs
                        .iter()
                        .map(|&input| levels[input as usize])
                        .max()
                        .unwrap_or(0);
                    path.pop();
                }
            }
        }
    }
    Ok(levels.into_iter().max().unwrap_or(0))
}
