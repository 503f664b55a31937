//! A synchronous gate-level circuit: its parameters.

mod gates;
mod vectors;

use formats::circuit::{self, Answers, MuxOrder, Netlist};
use formats::{Source, quoted};
use model::{Error, Result};
use registry::{Built, ModelKind};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use self::gates::Gates;
use self::vectors::Stimulus;
use super::round_down;

const MAX_OUTPUT_BITS: u64 = 1 << 26;

/// A gate-level logic circuit, one LP per gate.
#[derive(Clone, Debug, Default, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, default)]
pub(crate) struct Circuit {
    /// A netlist in `.bench` or BLIF. Without one, the circuit is a 32-bit accumulator.
    #[serde(flatten)]
    source: Source,
    /// The inputs to apply, each a string of 0 and 1 in the order of the file's inputs.
    #[serde(skip_serializing_if = "Option::is_none")]
    vectors: Option<Vec<String>>,
    /// The number of random inputs to apply instead. The default suits the circuit's size.
    #[serde(skip_serializing_if = "Option::is_none")]
    random_vectors: Option<u32>,
    /// Which input a `MUX` of a `.bench` file passes on.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(extend("x-advanced" = true))]
    mux_order: Option<MuxOrder>,
    /// The value, 0 or 1, of the signals of a BLIF file that nothing drives.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(range(max = 1), extend("x-advanced" = true))]
    undriven: Option<u8>,
}

impl ModelKind for Circuit {
    const NAME: &'static str = "circuit";

    fn build(&mut self) -> Result<Built> {
        let undriven = self.undriven.map(|value| value == 1);
        let read = |name: &str, text: &str| {
            let mut netlist =
                circuit::read(name, text, Answers { mux_order: self.mux_order, undriven })?;
            netlist.obstacle.take().map_or(Ok(netlist), Err)
        };
        let mut netlist = match self.source == Source::default() {
            true => read("accumulator.bench", &accumulator(32))?,
            false => self.source.parse(read)?,
        };
        let (field, stimulus) = match (&self.vectors, self.random_vectors) {
            (Some(_), Some(_)) => {
                return Err(Error::at("random_vectors", "give either this or vectors, not both"));
            }
            (Some(vectors), None) => ("vectors", given(vectors, netlist.inputs.len())?),
            (None, _) => {
                let count = self.random_vectors.get_or_insert_with(|| default_vectors(&netlist));
                ("random_vectors", Stimulus::Random(*count))
            }
        };
        let bits = u64::from(stimulus.len()) * netlist.outputs.len() as u64;
        if bits > MAX_OUTPUT_BITS {
            let message = format!("the outputs would be {bits} bits, over the limit of 67,108,864");
            return Err(Error::at(field, message));
        }
        let notes = std::mem::take(&mut netlist.notes);
        Ok(Built::portable(Gates::new(netlist, stimulus))
            .costing(crate::EVENT_SECONDS)
            .noting(notes))
    }
}

fn given(vectors: &[String], inputs: usize) -> Result<Stimulus> {
    let parse = |(index, vector): (usize, &String)| {
        let digits = vector.trim();
        let fault = if !digits.bytes().all(|digit| matches!(digit, b'0' | b'1')) {
            "may hold only 0 and 1".to_owned()
        } else if digits.len() != inputs {
            format!("has {} digits, but the circuit has {inputs} inputs", digits.len())
        } else {
            return Ok(digits.bytes().map(|digit| digit == b'1').collect());
        };
        Err(Error::at(&format!("vectors.{index}"), format!("{} {fault}", quoted(vector))))
    };
    vectors.iter().enumerate().map(parse).collect::<Result<_>>().map(Stimulus::Given)
}

/// Enough for a few million events. Deep circuits glitch, so their gates switch more often.
fn default_vectors(netlist: &Netlist) -> u32 {
    let events_per_vector = netlist.gates.len() as f64 * (1.0 + f64::from(netlist.depth) / 8.0);
    round_down((5e6 / events_per_vector).clamp(2.0, 1000.0)) as u32
}

/// A ripple-carry adder that adds each input to a register, and shows the sum.
fn accumulator(bits: usize) -> String {
    let stage = |bit| {
        let next = bit + 1;
        format!(
            "INPUT(in{bit})\nOUTPUT(sum{bit})\nheld{bit} = DFF(sum{bit})\n\
             half{bit} = XOR(in{bit}, held{bit})\nsum{bit} = XOR(half{bit}, carry{bit})\n\
             both{bit} = AND(in{bit}, held{bit})\npass{bit} = AND(half{bit}, carry{bit})\n\
             carry{next} = OR(both{bit}, pass{bit})\n"
        )
    };
    (0..bits).map(stage).collect::<String>() + "carry0 = XOR(in0, in0)\n"
}
