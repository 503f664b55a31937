//! A circuit as it runs: one LP per input, gate and flip-flop, and one unit of time per wire.
//!
//! Vector k is applied at k periods, and a period is long enough for any change to settle. There is
//! no LP for the stimulus or the clock. Inputs schedule their own changes, outputs their own
//! samples, and a flip-flop its own clock edge when its input has changed.

use formats::circuit::{Function, GateKind, Netlist};
use model::{Context, Links, Lp, Model, Record};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::vectors::{self, Stimulus};
use crate::rows::Rows;

pub(crate) struct Gates {
    /// Each gate's kind, and its number of inputs or the index of its table.
    functions: Vec<(GateKind, u32)>,
    tables: Vec<Function>,
    fan_out: Rows<Lp>,
    /// The wires into tables, each with its pin, if there are tables.
    pins: Option<Rows<(Lp, u8)>>,
    /// The flip-flops that start at 1, in order.
    preset: Vec<Lp>,
    names: Vec<String>,
    /// In the order of the LPs, which is also that of a vector's digits.
    inputs: Vec<Lp>,
    outputs: Vec<Lp>,
    is_output: Vec<bool>,
    stimulus: Stimulus,
    period: f64,
}

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Event {
    Rise,
    Fall,
    /// Follows all changes of the inputs at one time, so that no pulse of zero width goes out.
    Evaluate,
    Clock,
    Apply,
    Sample,
    /// A change at this input of a table.
    Toggle(u8),
}

#[derive(Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Gate {
    /// How many inputs are high or, for a table, which.
    high_inputs: u32,
    samples: u32,
    value: bool,
    sampled_value: bool,
    /// Whether an evaluation or a clock edge is scheduled.
    due: bool,
}

impl Gate {
    /// There are fewer than 2²⁹ samples, which leaves room for the flags.
    fn pack(self) -> u64 {
        let flags =
            u32::from(self.value) | u32::from(self.sampled_value) << 1 | u32::from(self.due) << 2;
        u64::from(self.high_inputs) << 32 | u64::from(self.samples << 3 | flags)
    }

    fn unpack(word: u64) -> Self {
        let [value, sampled_value, due] = [1, 2, 4].map(|flag| word & flag != 0);
        Self {
            high_inputs: (word >> 32) as u32,
            samples: word as u32 >> 3,
            value,
            sampled_value,
            due,
        }
    }
}

impl Gates {
    pub(super) fn new(netlist: Netlist, stimulus: Stimulus) -> Self {
        let Netlist { gates, inputs, outputs, functions: tables, depth, .. } = netlist;
        let of_kind = |is_table| {
            (0..).zip(&gates).filter(move |(_, gate)| (gate.kind == GateKind::Table) == is_table)
        };
        let pins = of_kind(true).flat_map(|(to, gate)| {
            gate.inputs.iter().zip(0..).map(move |(&from, pin)| (from, (to, pin)))
        });
        let preset =
            of_kind(false).filter(|(_, gate)| gate.kind == GateKind::FlipFlop && gate.detail == 1);
        let wires =
            of_kind(false).flat_map(|(to, gate)| gate.inputs.iter().map(move |&from| (from, to)));
        let mut is_output = vec![false; gates.len()];
        outputs.iter().for_each(|&output| is_output[output as usize] = true);
        Self {
            functions: gates
                .iter()
                .map(|gate| {
                    (
                        gate.kind,
                        if gate.kind == GateKind::Table {
                            gate.detail
                        } else {
                            gate.inputs.len() as u32
                        },
                    )
                })
                .collect(),
            pins: (!tables.is_empty()).then(|| Rows::new(gates.len(), pins)),
            preset: preset.map(|(lp, _)| lp).collect(),
            tables,
            fan_out: Rows::new(gates.len(), wires),
            names: gates.into_iter().map(|gate| gate.name).collect(),
            inputs,
            outputs,
            is_output,
            stimulus,
            period: f64::from(depth + 2),
        }
    }

    /// The value that the gate's inputs call for.
    #[inline]
    fn wanted(&self, gate: &Gate, lp: Lp) -> bool {
        let ((kind, fan_in), high) = (self.functions[lp as usize], gate.high_inputs);
        match kind {
            GateKind::And => high == fan_in,
            GateKind::Nand => high != fan_in,
            GateKind::Or | GateKind::Buffer | GateKind::FlipFlop => high != 0,
            GateKind::Nor | GateKind::Not => high == 0,
            GateKind::Xor => high % 2 == 1,
            GateKind::Xnor => high % 2 == 0,
            GateKind::Input => gate.value,
            GateKind::Table => self.tables[fan_in as usize].of(high),
        }
    }

    #[inline]
    fn flip(&self, gate: &mut Gate, context: &mut Context<Event>) {
        gate.value = !gate.value;
        let edge = if gate.value { Event::Rise } else { Event::Fall };
        for &to in self.fan_out.row(context.lp()) {
            context.send(to, 1.0, edge);
        }
        if let Some(pins) = &self.pins {
            pins.row(context.lp())
                .iter()
                .for_each(|&(to, pin)| context.send(to, 1.0, Event::Toggle(pin)));
        }
    }

    #[inline]
    fn react(&self, gate: &mut Gate, context: &mut Context<Event>) {
        let here = context.lp();
        if gate.due || self.wanted(gate, here) == gate.value {
            return;
        }
        match self.functions[here as usize] {
            (GateKind::FlipFlop, _) => {
                let next = self.vector_at(context.now()) + 1;
                gate.due = true;
                if next < self.stimulus.len() {
                    context.send_at(here, f64::from(next) * self.period, Event::Clock);
                }
            }
            (kind, 1) if kind != GateKind::Table => self.flip(gate, context),
            _ => {
                gate.due = true;
                context.schedule(0.0, Event::Evaluate);
            }
        }
    }

    fn vector_at(&self, time: f64) -> u32 {
        (time / self.period) as u32
    }

    /// Schedules an input's next change, at the vector `first` or later.
    fn plan_input(&self, value: bool, first: u32, context: &mut Context<Event>) {
        let here = context.lp();
        let mut vectors = first..self.stimulus.len();
        let change = match &self.stimulus {
            Stimulus::Random(_) => vectors.find(|_| context.random().chance(0.5)),
            Stimulus::Given(given) => {
                let digit = self.inputs.partition_point(|&input| input < here);
                vectors.find(|&vector| given[vector as usize][digit] != value)
            }
        };
        if let Some(vector) = change {
            context.send_at(here, f64::from(vector) * self.period, Event::Apply);
        }
    }

    fn plan_sample(&self, gate: &Gate, context: &mut Context<Event>) {
        if gate.samples < self.stimulus.len() {
            let time = f64::from(gate.samples + 1) * self.period - 1.0;
            context.send_at(context.lp(), time, Event::Sample);
        }
    }
}

impl Model for Gates {
    type State = Gate;
    type Event = Event;

    const ORDERS_TIES_BY_SOURCE: bool = true;

    fn lps(&self) -> usize {
        self.functions.len()
    }

    fn start(&self, context: &mut Context<Event>) -> Gate {
        let (mut gate, here) = (Gate::default(), context.lp() as usize);
        if self.preset.binary_search(&context.lp()).is_ok() {
            self.flip(&mut gate, context);
        }
        match self.functions[here].0 {
            GateKind::Input => {
                self.stimulus.foretell(self.inputs.len(), context);
                self.plan_input(false, 0, context);
            }
            _ => self.react(&mut gate, context),
        }
        if self.is_output[here] {
            self.plan_sample(&gate, context);
        }
        gate
    }

    #[inline]
    fn handle(&self, gate: &mut Gate, event: &Event, context: &mut Context<Event>) {
        context.changed(0, gate.pack());
        match event {
            Event::Rise | Event::Fall => {
                // A speculative fall may overtake its rise.
                let step = if matches!(event, Event::Rise) { 1 } else { -1 };
                gate.high_inputs = gate.high_inputs.wrapping_add_signed(step);
                self.react(gate, context);
            }
            Event::Toggle(pin) => {
                gate.high_inputs ^= 1 << pin;
                self.react(gate, context);
            }
            Event::Evaluate | Event::Clock => {
                gate.due = false;
                if self.wanted(gate, context.lp()) != gate.value {
                    self.flip(gate, context);
                }
            }
            Event::Apply => {
                self.flip(gate, context);
                self.plan_input(gate.value, self.vector_at(context.now()) + 1, context);
            }
            Event::Sample => {
                // Only changes are recorded, each as the number of its vector.
                if std::mem::replace(&mut gate.sampled_value, gate.value) != gate.value {
                    context.record(gate.samples.into());
                }
                gate.samples += 1;
                self.plan_sample(gate, context);
            }
        }
    }

    fn links(&self) -> Links {
        let pins = self.pins.iter().flat_map(Rows::iter).map(|(from, (to, _))| (from, to));
        Links::arcs(self.fan_out.iter().chain(pins).map(|(from, &to)| (from, to, 1.0)))
    }

    fn results(&self, gates: &[Gate], records: &[Record]) -> Value {
        let complete =
            self.outputs.iter().map(|&output| gates[output as usize].samples).min().unwrap_or(0)
                as usize;
        let (foretold, samples) =
            records.split_at(records.partition_point(|record| record.time == 0.0));
        let names = |pins: &[Lp]| pins.iter().map(|&pin| self.name(pin)).collect::<Value>();
        json!({
            "outputs": vectors::sampled(&self.outputs, gates.len(), samples, complete),
            "inputs": self.stimulus.vectors(self.inputs.len(), foretold, complete),
            "input_names": names(&self.inputs),
            "output_names": names(&self.outputs),
        })
    }

    fn name(&self, lp: Lp) -> String {
        self.names[lp as usize].clone()
    }

    fn saves_incrementally(&self) -> bool {
        true
    }

    fn undo(&self, gate: &mut Gate, _: u32, old: u64) {
        *gate = Gate::unpack(old);
    }
}
