//! A topology listed node by node and arc by arc, as the editor writes it.

use model::{Error, Result};
use schemars::JsonSchema;
use serde::{Deserialize, Deserializer, Serialize, de};
use serde_json::Value;

use super::shapes::count;
use crate::attribute;
use crate::choices::Purpose;
use crate::number::Notation;
use crate::{Arc, Graph};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[schemars(inline)]
pub struct Arcs {
    /// The nodes, which are numbered from 0. If there are none, the arcs decide their number.
    #[serde(default, deserialize_with = "list_or_count")]
    #[schemars(extend("x-or-count" = true))]
    nodes: Vec<TopologyNode>,
    /// The one-way links between them.
    #[serde(default)]
    arcs: Vec<TopologyArc>,
}

/// One node of a topology.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
struct TopologyNode {
    /// What to call it; its number by default.
    #[serde(skip_serializing_if = "Option::is_none")]
    name: Option<String>,
    /// Where to draw it: x and y in any unit, with y growing downwards.
    #[serde(skip_serializing_if = "Option::is_none")]
    position: Option<[f64; 2]>,
    /// Its mean service time in a queueing network, in place of the model's.
    #[serde(skip_serializing_if = "Option::is_none")]
    service_mean: Option<Time>,
    /// How many jobs it serves at once in a queueing network; 1 by default.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(range(min = 1))]
    servers: Option<u32>,
}

/// Logical time. With a unit, as in "50 ms", logical time is in seconds.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(untagged)]
#[schemars(inline)]
enum Time {
    Bare(f64),
    WithUnit(String),
}

impl Time {
    fn has_unit(&self) -> bool {
        matches!(self, Self::WithUnit(text) if attribute::has_unit(text))
    }

    /// `item` is the path of the node or arc that has it in its `field`.
    fn read(time: Option<&Self>, item: impl Fn() -> String, field: &str) -> Result<Option<f64>> {
        let written = match time {
            None => return Ok(None),
            Some(Self::Bare(number)) => &format!("{number:e}"),
            Some(Self::WithUnit(text)) => text,
        };
        let refuse = |problem| Error::at(field, problem).within(&item());
        if attribute::is_missing(written) {
            return Ok(None);
        }
        match attribute::time(field, written, 1.0, Notation::Point).map_err(refuse)? {
            0.0 if field == "service_mean" => Err(refuse("must be above 0".to_owned())),
            time => Ok(Some(time)),
        }
    }
}

/// One arc of a topology. `[from, to]` is short for it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct TopologyArc {
    /// The number of the node that sends.
    from: u32,
    /// The number of the node that receives.
    to: u32,
    /// The share of the sender's traffic. Arcs without one share what the others leave.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[schemars(range(min = 0))]
    probability: Option<f64>,
    /// The time that a job of a queueing network takes on it, which is also lookahead.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    latency: Option<Time>,
}

fn list_or_count<'de, D: Deserializer<'de>>(
    deserializer: D,
) -> Result<Vec<TopologyNode>, D::Error> {
    let value = Value::deserialize(deserializer)?;
    match value.as_u64() {
        Some(nodes) => {
            Ok(vec![TopologyNode::default(); count("nodes", nodes).map_err(de::Error::custom)?])
        }
        None => serde_json::from_value(value).map_err(de::Error::custom),
    }
}

impl Arcs {
    pub(super) fn build(&self, purpose: Purpose) -> Result<Graph> {
        let highest = self.arcs.iter().map(|arc| u64::from(arc.from.max(arc.to)) + 1).max();
        let size = match self.nodes.len() {
            0 => count(
                "arcs",
                highest.ok_or_else(|| Error::at("nodes", "is empty; add at least one node"))?,
            )?,
            listed => count("nodes", listed as u64)?,
        };
        for (index, arc) in self.arcs.iter().enumerate() {
            let refuse = |field: &str, problem: String| {
                Err(Error::at(&format!("arcs.{index}.{field}"), problem))
            };
            for (field, node) in [("from", arc.from), ("to", arc.to)] {
                if node as usize >= size {
                    return refuse(
                        field,
                        format!("there is no node {node}; they are numbered 0 to {}", size - 1),
                    );
                }
            }
            if arc.probability.is_some_and(|probability| probability < 0.0) {
                return refuse("probability", "must be 0 or more".to_owned());
            }
        }
        let name = |node: usize| {
            self.nodes
                .get(node)
                .and_then(|node| node.name.clone())
                .unwrap_or_else(|| node.to_string())
        };
        let arcs = self.arcs.iter().enumerate().map(|(index, arc)| {
            let latency = Time::read(arc.latency.as_ref(), || format!("arcs.{index}"), "latency")?;
            Ok(Arc { from: arc.from, to: arc.to, probability: arc.probability, latency })
        });
        let mut graph = Graph::for_purpose(
            (0..size).map(name).collect(),
            arcs.collect::<Result<_>>()?,
            purpose,
        );
        let means = self.nodes.iter().enumerate().map(|(index, node)| {
            Time::read(node.service_mean.as_ref(), || format!("nodes.{index}"), "service_mean")
        });
        let servers = self.nodes.iter().map(|node| node.servers).collect();
        graph.set_stations(means.collect::<Result<_>>()?, servers);
        graph.settle_probabilities().map_err(|problem| Error::at("arcs", problem))?;
        let latencies = self.arcs.iter().map(|arc| &arc.latency);
        let mut times = self.nodes.iter().map(|node| &node.service_mean).chain(latencies).flatten();
        graph.is_in_seconds = times.any(Time::has_unit);
        graph.place(self.nodes.iter().map(|node| node.position).collect());
        Ok(graph)
    }
}
