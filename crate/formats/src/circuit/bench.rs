//! ISCAS `.bench` netlists: `INPUT(a)`, `OUTPUT(z)` and `z = NAND(a, b)`, in any order, with the
//! constants and look-up tables that ABC adds.

use model::{Error, Result};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::function::{Function, GateKind, Netlist};
use super::wiring::{Definition, Wiring};
use crate::problem::Problem;
use crate::{at_line, in_file, quoted};

/// Which input `MUX(s, a, b)` passes on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum MuxOrder {
    /// a where s is 0, as in the logic-locking benchmarks.
    Locking,
    /// a where s is 1, as ABC reads it.
    Abc,
}

pub(super) fn read(name: &str, text: &str, mux: Option<MuxOrder>) -> Result<Netlist> {
    let mut wiring = Wiring::new(name);
    let (mut has_begun, mut first_mux) = (false, None);
    for (line, content) in (1..).zip(text.lines()) {
        let statement = match statement(content) {
            Ok(None) => continue,
            Ok(Some(statement)) => statement,
            // A title.
            Err(_) if !has_begun && line <= 3 && !content.contains(['(', '=']) => continue,
            Err(problem) => return Err(at_line(name, line, problem)),
        };
        has_begun = true;
        let Statement { signal, inputs, .. } = &statement;
        let (signal, inputs) =
            ((*signal).into(), inputs.iter().map(|&input| input.into()).collect());
        match statement.does {
            Does::Output => wiring.outputs.push((line, signal)),
            Does::Gate(kind, detail) => {
                wiring.define(signal, Definition { line, kind, inputs, detail })?
            }
            Does::Table(function) => wiring.table(line, signal, function, inputs)?,
            Does::Mux => {
                first_mux.get_or_insert(line);
                let digits =
                    if mux == Some(MuxOrder::Abc) { vec![0x8, 0xd] } else { vec![0x4, 0xe] };
                wiring.table(line, signal, Function::Truth(digits), inputs)?;
            }
        }
    }
    wiring.tie(constant)?;
    let mut netlist = wiring.finish()?;
    if netlist.outputs.is_empty() {
        return Err(in_file(name, "the circuit has no OUTPUT line; is the file truncated?"));
    }
    netlist.obstacle = first_mux.filter(|_| mux.is_none()).map(|line| {
        let doubt = format!(
            "{name}, line {line}: tools differ on the order of a MUX's inputs. What does \
             MUX(s, a, b) give where s is 0?"
        );
        let answers = [("a, as in logic locking", "locking"), ("b, as in ABC", "abc")];
        Error::question("mux_order", doubt, answers)
    });
    Ok(netlist)
}

struct Statement<'a> {
    signal: &'a str,
    does: Does,
    inputs: Vec<&'a str>,
}

enum Does {
    Output,
    Gate(GateKind, u32),
    Table(Function),
    Mux,
}

fn constant(word: &str) -> Option<bool> {
    ["gnd", "vdd"].iter().position(|name| word.eq_ignore_ascii_case(name)).map(|index| index == 1)
}

fn statement(line: &str) -> Result<Option<Statement<'_>>, Problem> {
    let line =
        line.split('#').next().unwrap_or_default().trim().trim_end_matches([';', ',']).trim_end();
    if line.is_empty() || line.starts_with("//") {
        return Ok(None);
    }
    let unexpected =
        || format!("expected INPUT(a), OUTPUT(z) or z = GATE(a, b), but found {}", quoted(line));
    let (target, call) = line
        .split_once('=')
        .map_or((None, line), |(target, call)| (Some(target.trim()), call.trim()));
    let bare = constant(call).map(|_| (call, ")"));
    let (function, rest) = call.split_once('(').or(bare).ok_or_else(unexpected)?;
    let arguments =
        rest.strip_suffix(')').ok_or_else(|| format!("{} does not end with `)`", quoted(line)))?;
    let mut inputs: Vec<&str> =
        arguments.split(',').map(str::trim).filter(|signal| !signal.is_empty()).collect();
    if !inputs.iter().copied().chain(target).all(is_name) {
        return Err(unexpected());
    }
    let function = function.trim().to_ascii_uppercase();
    let (signal, does) = match (target, function.as_str(), &inputs[..]) {
        (Some(signal), ..) => (signal, gate(&function, &mut inputs)?),
        (None, "INPUT", &[signal]) => (signal, Does::Gate(GateKind::Input, 0)),
        (None, "OUTPUT", &[signal]) => (signal, Does::Output),
        _ => return Err(unexpected()),
    };
    Ok(Some(Statement { signal, does, inputs: if target.is_some() { inputs } else { Vec::new() } }))
}

fn gate(function: &str, inputs: &mut Vec<&str>) -> Result<Does, Problem> {
    const ANY: (&str, usize, usize) = ("at least one input", 1, usize::MAX);
    const ONE: (&str, usize, usize) = ("one input", 1, 1);
    const NONE: (&str, usize, usize) = ("no input", 0, 0);
    let plain = |kind| Does::Gate(kind, 0);
    let (does, (wanted, least, most)) = match function {
        "AND" => (plain(GateKind::And), ANY),
        "NAND" => (plain(GateKind::Nand), ANY),
        "OR" => (plain(GateKind::Or), ANY),
        "NOR" => (plain(GateKind::Nor), ANY),
        "XOR" => (plain(GateKind::Xor), ANY),
        "XNOR" | "NXOR" => (plain(GateKind::Xnor), ANY),
        "NOT" | "INV" => (plain(GateKind::Not), ONE),
        "BUF" | "BUFF" => (plain(GateKind::Buffer), ONE),
        "DFF" | "DFF0" => (plain(GateKind::FlipFlop), ONE),
        "DFF1" => (Does::Gate(GateKind::FlipFlop, 1), ONE),
        "VDD" => (plain(GateKind::And), NONE),
        "GND" => (plain(GateKind::Or), NONE),
        "MUX" => (Does::Mux, ("three inputs", 3, 3)),
        // ABC writes its plain flip-flops so.
        "DFFRSE" if inputs.iter().skip(1).all(|input| constant(input) == Some(false)) => {
            inputs.truncate(1);
            (plain(GateKind::FlipFlop), ONE)
        }
        "DFFRSE" => {
            return Err(
                "a DFFRSE is read only with gnd for its clock, reset, set and enable".into()
            );
        }
        _ if function.starts_with("LUT") => {
            (look_up_table(&function[3..], inputs.len())?, ("up to 16 inputs", 0, 16))
        }
        _ => {
            let known = "AND, NAND, OR, NOR, XOR, XNOR, NOT, BUFF, MUX, LUT, DFF, vdd and gnd";
            return Err(format!("{} is not a known gate; those are {known}", quoted(function)));
        }
    };
    match inputs.len() {
        count if (least..=most).contains(&count) => Ok(does),
        count => Err(format!(
            "{} takes {wanted}, but has {count}",
            &function[..function.find(' ').unwrap_or(function.len())]
        )),
    }
}

fn look_up_table(written: &str, inputs: usize) -> Result<Does, Problem> {
    let hexadecimal = written.trim().strip_prefix("0X").filter(|digits| !digits.is_empty());
    let digits = hexadecimal.and_then(|digits| {
        digits
            .trim_start_matches('0')
            .chars()
            .rev()
            .map(|digit| Some(digit.to_digit(16)? as u8))
            .collect::<Option<Vec<_>>>()
    });
    match digits {
        Some(digits) if digits.len() <= (1usize << inputs.min(16)).div_ceil(4) => {
            Ok(Does::Table(Function::Truth(digits)))
        }
        Some(_) => Err(format!("this LUT's table is too long for {inputs} inputs")),
        None => Err("a LUT needs its table in hexadecimal, as in z = LUT 0x8 (a, b)".into()),
    }
}

fn is_name(signal: &str) -> bool {
    !signal.is_empty()
        && !signal.contains(|c: char| c.is_whitespace() || matches!(c, '(' | ')' | '=' | ','))
}
