//! What all graph readers share: nodes by their id, attributes by their name, and the limits.

use indexmap::IndexSet;
use model::Result;
use model::limits::{MAX_ARCS, MAX_LPS};

use super::{in_file, quoted};
use crate::{Arc, Graph};

/// What is wrong. The reader adds where.
pub(super) type Problem = String;
/// Numbers ids as they come. It keeps their hashes, so that growing does not read them all again.
pub(super) type Ids<T> = IndexSet<T, foldhash::fast::RandomState>;

#[derive(Default)]
pub(super) struct Builder {
    ids: Ids<Box<str>>,
    nodes: Vec<Node>,
    arcs: Vec<Arc>,
}

#[derive(Default)]
struct Node {
    label: Option<Box<str>>,
    x: Option<f64>,
    y: Option<f64>,
}

impl Builder {
    pub(super) fn nodes(&self) -> usize {
        self.nodes.len()
    }

    fn find(&self, id: &str) -> Option<u32> {
        self.ids.get_index_of(id).map(|node| node as u32)
    }

    /// The node with this id, which is added if it is new.
    pub(super) fn node(&mut self, id: &str) -> Result<u32, Problem> {
        self.find(id).map_or_else(|| self.declare(id), Ok)
    }

    /// For formats in which each node is declared once.
    pub(super) fn declare(&mut self, id: &str) -> Result<u32, Problem> {
        let node = self.nodes.len() as u32;
        if self.nodes.len() == MAX_LPS {
            return Err(too_many("nodes"));
        } else if !self.ids.insert(id.into()) {
            return Err(format!("two nodes have the id {}", quoted(id)));
        }
        self.nodes.push(Node::default());
        Ok(node)
    }

    pub(super) fn declared(&self, id: &str) -> Result<u32, Problem> {
        self.find(id)
            .ok_or_else(|| format!("this edge leads to {}, but no node has that id", quoted(id)))
    }

    /// Takes a node's name or position from an attribute. They only serve the drawing, so one
    /// that makes no sense is passed over.
    pub(super) fn describe(&mut self, node: u32, attribute: &str, value: &str) {
        let node = &mut self.nodes[node as usize];
        let is = |name: &str| attribute.eq_ignore_ascii_case(name);
        let number = || value.trim().parse::<f64>().ok();
        if (is("label") || is("name") && node.label.is_none()) && !value.trim().is_empty() {
            node.label = Some(value.trim().into());
        } else if is("x") || is("longitude") || is("lon") {
            node.x = number();
        } else if is("y") {
            node.y = number();
        } else if is("latitude") || is("lat") {
            node.y = number().map(|north| -north);
        }
    }

    pub(super) fn place(&mut self, node: u32, [x, y]: [f64; 2]) {
        let node = &mut self.nodes[node as usize];
        (node.x, node.y) = (Some(x), Some(y));
    }

    pub(super) fn link(
        &mut self,
        from: u32,
        to: u32,
        directed: bool,
        probability: Option<f64>,
    ) -> Result<(), Problem> {
        let back = !directed && from != to;
        self.room_for(1 + u64::from(back))?;
        self.arcs.push(Arc { from, to, probability });
        if back {
            self.arcs.push(Arc { from: to, to: from, probability });
        }
        Ok(())
    }

    pub(super) fn room_for(&self, arcs: u64) -> Result<(), Problem> {
        if self.arcs.len() as u64 + arcs > MAX_ARCS as u64 {
            return Err(format!("the graph is over the limit of {MAX_ARCS} arcs"));
        }
        Ok(())
    }

    /// Where stating an edge again only changes its attributes.
    pub(super) fn keep_last_of_parallel_arcs(&mut self) {
        self.arcs.sort_by_key(|arc| (arc.from, arc.to));
        self.arcs.dedup_by(|later, kept| {
            let parallel = (later.from, later.to) == (kept.from, kept.to);
            kept.probability = later.probability.filter(|_| parallel).or(kept.probability);
            parallel
        });
    }

    pub(super) fn finish(self, name: &str) -> Result<Graph> {
        if self.nodes.is_empty() {
            return Err(in_file(name, "the graph has no nodes"));
        }
        let positions = self.nodes.iter().map(|node| Some([node.x?, node.y?])).collect();
        let names = self.nodes.into_iter().zip(self.ids).map(|(node, id)| node.label.unwrap_or(id));
        let mut graph = Graph::new(names.map(String::from).collect(), self.arcs, None);
        graph.settle_probabilities().map_err(|problem| in_file(name, problem))?;
        graph.place(positions);
        Ok(graph)
    }
}

pub(super) fn too_many(parts: &str) -> Problem {
    format!("there are more {parts} than the limit of {MAX_LPS} LPs")
}

pub(super) fn is_probability(attribute: &str) -> bool {
    attribute.eq_ignore_ascii_case("probability") || attribute.eq_ignore_ascii_case("prob")
}

/// An empty value is no probability.
pub(super) fn probability(value: &str) -> Result<Option<f64>, Problem> {
    match value.trim().parse::<f64>() {
        Ok(number) if number >= 0.0 && number.is_finite() => Ok(Some(number)),
        _ if value.trim().is_empty() => Ok(None),
        _ => Err(format!("the probability {} should be a number, 0 or more", quoted(value))),
    }
}
