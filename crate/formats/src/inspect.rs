//! What a file holds, in figures.

use std::fmt;

use model::Result;
use schemars::JsonSchema;
use serde::Serialize;

use super::circuit::{self, GateKind};
use super::{Format, clean, detect, pnml, read_graph};
use crate::Graph;
use crate::choices::{Choices, Purpose};

/// What a graph, circuit or net file holds.
#[derive(Clone, Debug, Default, PartialEq, Serialize, JsonSchema)]
#[non_exhaustive]
pub struct Inspection {
    /// `graphml`, `gml`, `dot`, `node-link`, `edge-list`, `adjacency-list`, `matrix`,
    /// `matrix-market`, `metis`, `sumo`, `tntp`, `bench`, `blif` or `pnml`; or for a trace `trace-table`,
    /// `omnet-eventlog`, `ross-evtrace` or `des-metrics`.
    pub format: String,
    /// Nodes; or inputs, gates and flip-flops; or places and transitions.
    pub nodes: usize,
    /// Distinct ordered pairs of nodes with a link, self-loops included.
    pub arcs: usize,
    /// Arcs from a node to itself.
    pub self_loops: usize,
    /// Nodes that no arc leaves.
    pub sinks: usize,
    /// Parts with no arc between them in either direction.
    pub components: usize,
    /// A circuit's primary inputs.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub inputs: Option<usize>,
    /// A circuit's primary outputs.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub outputs: Option<usize>,
    /// A circuit's combinational gates.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub gates: Option<usize>,
    /// A circuit's flip-flops.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub flip_flops: Option<usize>,
    /// The gates on a circuit's longest combinational path.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub depth: Option<usize>,
    /// A net's places.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub places: Option<usize>,
    /// A net's transitions.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub transitions: Option<usize>,
    /// The tokens of a net's initial marking.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub tokens: Option<u64>,
    /// A trace's events. Its nodes are its entities.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub events: Option<usize>,
    /// What the file holds that is ignored or assumed, as a run of it would say.
    pub notes: Vec<String>,
    /// What a run of it would ask. The figures are those of each question's first answer.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub questions: Vec<String>,
}

/// The file is read once more for each.
const MOST_QUESTIONS: usize = 16;

/// Reads a graph, circuit or net in any supported format. `name` is for messages.
///
/// ```
/// # use elastic_time_formats as elastic_time;
/// let found = elastic_time::inspect("triangle.gv", "graph { a -- b -- c -- a }")?;
/// assert_eq!((found.format.as_str(), found.nodes, found.arcs), ("dot", 3, 6));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn inspect(name: &str, text: &str) -> Result<Inspection> {
    let text = &clean(name, text)?;
    let format = detect(name, text)?;
    Ok(match format {
        Format::Bench | Format::Blif => {
            let circuit = circuit::read(name, text, Default::default())?;
            let obstacle = circuit.obstacle.as_ref().map(|error| error.message().to_owned());
            let flip_flops =
                circuit.gates.iter().filter(|gate| gate.kind == GateKind::FlipFlop).count();
            Inspection {
                inputs: Some(circuit.inputs.len()),
                outputs: Some(circuit.outputs.len()),
                gates: Some(circuit.gates.len() - circuit.inputs.len() - flip_flops),
                flip_flops: Some(flip_flops),
                notes: circuit.notes.iter().cloned().chain(obstacle).collect(),
                depth: Some(circuit.depth as usize),
                ..Inspection::of(format.id(), &circuit.graph())
            }
        }
        Format::Pnml => {
            let net = pnml::read(name, text)?;
            Inspection {
                notes: net.notes.iter().cloned().chain(net.unread_notes()).collect(),
                places: Some(net.places.len()),
                transitions: Some(net.transitions.len()),
                tokens: Some(net.places.iter().map(|place| place.tokens).sum()),
                ..Inspection::of(format.id(), &net.graph())
            }
        }
        _ => {
            let (mut choices, mut questions) = (Choices::default(), Vec::new());
            // A bare graph runs as a queueing network.
            let (graph, format) = loop {
                match read_graph(name, text, &choices, Purpose::Queueing) {
                    Err(error)
                        if questions.len() < MOST_QUESTIONS
                            && choices.take_first_answer(&error) =>
                    {
                        questions.push(error.within("model.topology").to_string());
                    }
                    outcome => break outcome?,
                }
            };
            let notes = graph.notes.iter().cloned().chain(graph.routing_notes()).collect();
            Inspection { notes, questions, ..Inspection::of(format, &graph) }
        }
    })
}

impl Inspection {
    #[doc(hidden)]
    pub fn of(format: &str, graph: &Graph) -> Self {
        Self {
            format: format.to_owned(),
            nodes: graph.names.len(),
            arcs: graph.pairs().count(),
            self_loops: graph.pairs().filter(|(from, to)| from == to).count(),
            sinks: graph.names.len() - graph.arcs.chunk_by(|a, b| a.from == b.from).count(),
            components: graph.components(),
            ..Self::default()
        }
    }
}

/// One figure in each line, without the notes and questions.
impl fmt::Display for Inspection {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let fields = serde_json::to_value(self).map_err(|_| fmt::Error)?;
        for (name, value) in
            fields.as_object().into_iter().flatten().filter(|(_, value)| !value.is_array())
        {
            let value = value.as_str().map_or_else(|| value.to_string(), str::to_owned);
            writeln!(f, "{:<13}{value}", name.replace('_', "-"))?;
        }
        Ok(())
    }
}
