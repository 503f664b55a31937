//! What a circuit is made of, and what each gate computes.

use model::Error;

use crate::graph::{Arc, Graph};

/// A synchronous circuit. A signal has the index of the gate that drives it.
#[derive(Clone, Debug)]
pub struct Netlist {
    /// Primary inputs, gates and flip-flops, in the order of the file.
    pub gates: Vec<Gate>,
    pub inputs: Vec<u32>,
    pub outputs: Vec<u32>,
    /// What the gates of the kind [`GateKind::Table`] compute.
    pub functions: Vec<Function>,
    /// The most gates that a change passes on its way from an input or a flip-flop.
    pub depth: u32,
    pub notes: Vec<String>,
    /// The refusal or question that stops a run. The circuit can still be described and drawn.
    pub obstacle: Option<Error>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Gate {
    pub name: String,
    pub kind: GateKind,
    /// A signal may feed a gate more than once.
    pub inputs: Vec<u32>,
    /// For a table, the index of its function. For a flip-flop, its value at the start.
    pub detail: u32,
}

/// Without inputs, `And` is the constant 1 and `Or` the constant 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum GateKind {
    Input,
    And,
    Nand,
    Or,
    Nor,
    Xor,
    Xnor,
    Not,
    Buffer,
    FlipFlop,
    /// Any [`Function`], in which the order of the inputs matters.
    Table,
}

/// A function of up to 32 inputs, of which the first is the lowest bit.
#[derive(Clone, Debug, PartialEq)]
pub enum Function {
    /// The output for each number that the inputs spell, in hexadecimal digits from the lowest.
    Truth(Vec<u8>),
    /// The output is `value` where a cube matches. Each has the inputs that count, and their values.
    Cover { cubes: Vec<(u32, u32)>, value: bool },
}

impl Function {
    pub(super) const MAX_INPUTS: usize = 32;

    pub fn of(&self, inputs: u32) -> bool {
        match self {
            Self::Truth(digits) => {
                digits.get(inputs as usize / 4).is_some_and(|digit| digit >> (inputs % 4) & 1 == 1)
            }
            Self::Cover { cubes, value } => {
                cubes.iter().any(|&(care, values)| inputs & care == values) == *value
            }
        }
    }
}

impl Netlist {
    /// Whether each gate is one of `signals`, or can change one.
    pub(super) fn feeding(&self, signals: impl Iterator<Item = u32>) -> Vec<bool> {
        let (mut feeds, mut reached) = (vec![false; self.gates.len()], Vec::from_iter(signals));
        while let Some(gate) = reached.pop() {
            if !std::mem::replace(&mut feeds[gate as usize], true) {
                reached.extend(&self.gates[gate as usize].inputs);
            }
        }
        feeds
    }

    pub fn graph(&self) -> Graph {
        let wires = (0..)
            .zip(&self.gates)
            .flat_map(|(to, gate)| gate.inputs.iter().map(move |&from| Arc::plain(from, to)));
        Graph::new(self.gates.iter().map(|gate| gate.name.clone()).collect(), wires.collect(), None)
    }
}
