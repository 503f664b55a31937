//! Checks that all flip-flops tick together, which is the only way in which they are simulated.

use std::collections::HashMap;

use super::function::{GateKind, Netlist};
use crate::quoted;

const CONVERT: &str = "Only flip-flops on one edge of one clock are simulated. In Yosys, run \
                       `clk2fflogic; techmap` before `write_blif`: clocks then become plain inputs, \
                       which the vectors raise and lower";

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Trigger {
    Rising,
    Falling,
    Level,
}

/// A latch that names its clock.
pub(super) struct Clocked<'a> {
    pub latch: &'a str,
    pub trigger: Trigger,
    pub clock: &'a str,
    /// The gate that drives the clock. A file need not list its clock among the inputs.
    pub driver: Option<u32>,
}

/// Why the circuit cannot be simulated, if it cannot.
pub(super) fn problem(netlist: &Netlist, latches: &[Clocked]) -> Option<String> {
    let refuse = |problem: String| Some(format!("{problem}. {CONVERT}"));
    let (mut first, mut sources) = (None, HashMap::new());
    for &Clocked { latch, trigger, clock, driver } in latches {
        let found =
            driver.map(|gate| *sources.entry(gate).or_insert_with(|| source(netlist, gate)));
        let gate = found.map(|(gate, _)| &netlist.gates[gate as usize]);
        let clock = gate.map_or(clock, |gate| &gate.name);
        let is_rising = (trigger == Trigger::Rising) != found.is_some_and(|(_, inverts)| inverts);
        let (other, other_clock, other_is_rising) = *first.get_or_insert((latch, clock, is_rising));
        let is_same_clock = clock == other_clock;
        let [latch, clock, other, other_clock] = [latch, clock, other, other_clock].map(quoted);
        if trigger == Trigger::Level {
            return refuse(format!("{latch} is a level-sensitive latch, opened by {clock}"));
        } else if gate.is_some_and(|gate| gate.kind != GateKind::Input) {
            return refuse(format!("{latch} has the derived or gated clock {clock}"));
        } else if !is_same_clock {
            return refuse(format!(
                "{other} and {latch} have two clocks, {other_clock} and {clock}"
            ));
        } else if is_rising != other_is_rising {
            return refuse(format!("{other} and {latch} tick on opposite edges of {clock}"));
        }
    }
    let flip_flops = netlist.gates.iter().filter(|gate| gate.kind == GateKind::FlipFlop);
    let (&(clock, _), data) = (sources.values().next()?, flip_flops.map(|gate| gate.inputs[0]));
    if !netlist.feeding(data)[clock as usize] {
        return None;
    }
    let clock = quoted(&netlist.gates[clock as usize].name);
    refuse(format!("the clock {clock} is also data to a flip-flop, as in a level-sensitive latch"))
}

/// What drives a signal through buffers and inverters alone, and whether they invert it.
fn source(netlist: &Netlist, mut signal: u32) -> (u32, bool) {
    let mut is_inverted = false;
    loop {
        let gate = &netlist.gates[signal as usize];
        let outputs = |table: u32| [0, 1].map(|input| netlist.functions[table as usize].of(input));
        is_inverted ^= match (gate.kind, gate.inputs.len()) {
            (GateKind::Buffer, 1) => false,
            (GateKind::Table, 1) if outputs(gate.detail) == [false, true] => false,
            (GateKind::Table, 1) if outputs(gate.detail) == [true, false] => true,
            _ => return (signal, is_inverted),
        };
        signal = gate.inputs[0];
    }
}
