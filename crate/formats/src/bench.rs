//! ISCAS `.bench` netlists: `INPUT(a)`, `OUTPUT(z)` and `z = NAND(a, b)`, in any order.

use model::Result;
use model::limits::MAX_LPS;

use super::builder::{Ids, Problem, too_many};
use super::{Format, at_line, detect, in_file, quoted};
use crate::{Arc, Graph};

/// A synchronous circuit. A signal has the index of the gate that drives it.
#[derive(Clone, Debug, PartialEq)]
pub struct Netlist {
    /// Primary inputs, gates and flip-flops, in the order of the file.
    pub gates: Vec<Gate>,
    pub inputs: Vec<u32>,
    pub outputs: Vec<u32>,
    /// The most gates that a change passes on its way from an input or a flip-flop.
    pub depth: u32,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Gate {
    pub name: String,
    pub kind: GateKind,
    /// A signal may feed a gate more than once.
    pub inputs: Vec<u32>,
}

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
}

impl Netlist {
    pub fn graph(&self) -> Graph {
        let wires = (0..)
            .zip(&self.gates)
            .flat_map(|(to, gate)| gate.inputs.iter().map(move |&from| Arc::plain(from, to)));
        Graph::new(self.gates.iter().map(|gate| gate.name.clone()).collect(), wires.collect(), None)
    }
}

pub fn read(name: &str, text: &str) -> Result<Netlist> {
    match detect(name, text)? {
        Format::Bench | Format::EdgeList => {}
        other => return Err(other.instead_of("a .bench circuit", name)),
    }
    let mut definitions = Vec::new();
    let mut outputs = Vec::new();
    let mut ids = Ids::default();
    for (line, content) in (1..).zip(text.lines()) {
        match statement(content).map_err(|problem| at_line(name, line, problem))? {
            Statement::Blank => {}
            Statement::Output(signal) => outputs.push((line, signal)),
            Statement::Gate(definition) => {
                if definitions.len() == MAX_LPS {
                    return Err(at_line(name, line, too_many("gates")));
                }
                if let (first, false) = ids.insert_full(definition.signal) {
                    let (first, _) = definitions[first];
                    let problem = format!(
                        "the signal {} is already defined on line {first}",
                        quoted(definition.signal)
                    );
                    return Err(at_line(name, line, problem));
                }
                definitions.push((line, definition));
            }
        }
    }
    let find = |line: usize, signal: &str| {
        ids.get_index_of(signal).map(|gate| gate as u32).ok_or_else(|| {
            let hint = match definitions
                .iter()
                .find(|(_, other)| other.signal.eq_ignore_ascii_case(signal))
            {
                Some((_, other)) => format!("did you mean {}?", quoted(other.signal)),
                None => "is the file truncated?".to_owned(),
            };
            at_line(
                name,
                line,
                format!("the signal {} is used but never defined; {hint}", quoted(signal)),
            )
        })
    };
    let outputs =
        outputs.iter().map(|&(line, signal)| find(line, signal)).collect::<Result<Vec<_>>>()?;
    let mut gates = Vec::with_capacity(definitions.len());
    for (line, definition) in &definitions {
        let inputs = signals(definition.arguments)
            .map(|signal| find(*line, signal))
            .collect::<Result<_>>()?;
        gates.push(Gate { name: definition.signal.to_owned(), kind: definition.kind, inputs });
    }
    if outputs.is_empty() {
        return Err(in_file(name, "the circuit has no OUTPUT line; is the file truncated?"));
    }
    let depth = depth(&gates).map_err(|gate| {
        let problem = format!(
            "the signal {} depends on itself through gates alone, so it may never settle; put a DFF in the loop",
            quoted(&gates[gate].name)
        );
        at_line(name, definitions[gate].0, problem)
    })?;
    let inputs = (0..)
        .zip(&gates)
        .filter(|(_, gate)| gate.kind == GateKind::Input)
        .map(|(input, _)| input)
        .collect();
    Ok(Netlist { gates, inputs, outputs, depth })
}

enum Statement<'a> {
    Blank,
    Output(&'a str),
    Gate(Definition<'a>),
}

#[derive(Clone, Copy)]
struct Definition<'a> {
    signal: &'a str,
    kind: GateKind,
    arguments: &'a str,
}

fn statement(line: &str) -> Result<Statement<'_>, Problem> {
    let line =
        line.split('#').next().unwrap_or_default().trim().trim_end_matches([';', ',']).trim_end();
    if line.is_empty() || line.starts_with("//") {
        return Ok(Statement::Blank);
    }
    let unexpected =
        || format!("expected INPUT(a), OUTPUT(z) or z = GATE(a, b), but found {}", quoted(line));
    let (target, call) =
        line.split_once('=').map_or((None, line), |(target, call)| (Some(target.trim()), call));
    let (function, rest) = call.split_once('(').ok_or_else(unexpected)?;
    let arguments =
        rest.strip_suffix(')').ok_or_else(|| format!("{} does not end with `)`", quoted(line)))?;
    if !signals(arguments).chain(target).all(is_name) {
        return Err(unexpected());
    }
    let function = function.trim().to_ascii_uppercase();
    let count = signals(arguments).count();
    let Some(signal) = target else {
        return match (function.as_str(), signals(arguments).next().filter(|_| count == 1)) {
            ("INPUT", Some(signal)) => {
                Ok(Statement::Gate(Definition { signal, kind: GateKind::Input, arguments: "" }))
            }
            ("OUTPUT", Some(signal)) => Ok(Statement::Output(signal)),
            _ => Err(unexpected()),
        };
    };
    let kind = gate_kind(&function)?;
    let single = matches!(kind, GateKind::Not | GateKind::Buffer | GateKind::FlipFlop);
    if count == 0 || single && count > 1 {
        return Err(format!(
            "{function} takes {} input, but has {count}",
            if single { "one" } else { "at least one" }
        ));
    }
    Ok(Statement::Gate(Definition { signal, kind, arguments }))
}

fn gate_kind(function: &str) -> Result<GateKind, Problem> {
    Ok(match function {
        "AND" => GateKind::And,
        "NAND" => GateKind::Nand,
        "OR" => GateKind::Or,
        "NOR" => GateKind::Nor,
        "XOR" => GateKind::Xor,
        "XNOR" | "NXOR" => GateKind::Xnor,
        "NOT" | "INV" => GateKind::Not,
        "BUF" | "BUFF" => GateKind::Buffer,
        "DFF" => GateKind::FlipFlop,
        _ => {
            let known = "AND, NAND, OR, NOR, XOR, XNOR, NOT, BUFF and DFF";
            return Err(format!("{} is not a known gate; those are {known}", quoted(function)));
        }
    })
}

fn signals(arguments: &str) -> impl Iterator<Item = &str> {
    arguments.split_terminator(',').map(str::trim).filter(|signal| !signal.is_empty())
}

fn is_name(signal: &str) -> bool {
    !signal.is_empty()
        && !signal.contains(|c: char| c.is_whitespace() || matches!(c, '(' | ')' | '=' | ','))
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
