//! What all graph readers share: nodes by their id, attributes by their name, and the limits.

use indexmap::{IndexMap, IndexSet};
use model::Result;
use model::limits::{MAX_ARCS, MAX_LPS};

use super::attribute::{self, Meaning};
use super::notes::Notes;
use super::number::Notation;
use super::{in_file, quoted};
use crate::{Arc, Graph};

/// What is wrong. The reader adds where.
pub(super) type Problem = String;
/// Numbers ids as they come. It keeps their hashes, so that growing does not read them all again.
pub(super) type Ids<T> = IndexSet<T, foldhash::fast::RandomState>;

/// What rounded probabilities may lack of 1.
pub(super) const ROUNDED_SUM_ERROR: f64 = 0.021;

#[derive(Default)]
pub(super) struct Builder {
    ids: Ids<Box<str>>,
    nodes: Vec<Node>,
    arcs: Vec<Arc>,
    /// The attributes met so far, since a file has few and repeats them often.
    meanings: IndexMap<Box<str>, Meaning, foldhash::fast::RandomState>,
    pub notes: Notes,
    /// Whether some link runs one way only because the file does not say.
    pub direction_is_guessed: bool,
}

/// What a file says about a link.
#[derive(Clone, Copy, Default)]
pub(super) struct Link {
    pub probability: Option<f64>,
    pub latency: Option<f64>,
}

#[derive(Default)]
struct Node {
    label: Option<Box<str>>,
    x: Option<f64>,
    y: Option<f64>,
    service_mean: Option<f64>,
    is_group: bool,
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

    fn meaning(&mut self, attribute: &str) -> Meaning {
        match self.meanings.get(attribute) {
            Some(&meaning) => meaning,
            None => *self.meanings.entry(attribute.into()).or_insert(Meaning::of(attribute)),
        }
    }

    /// Takes any attribute of a node.
    pub(super) fn describe(
        &mut self,
        node: u32,
        attribute: &str,
        value: &str,
    ) -> Result<(), Problem> {
        let mut mean = self.nodes[node as usize].service_mean;
        self.describe_service(&mut mean, attribute, value)?;
        self.serve(node, mean);
        self.draw(node, attribute, value);
        Ok(())
    }

    pub(super) fn describe_service(
        &mut self,
        mean: &mut Option<f64>,
        attribute: &str,
        value: &str,
    ) -> Result<(), Problem> {
        match self.meaning(attribute) {
            Meaning::ServiceMean(scale) => {
                *mean = attribute::time("service_mean", value, scale, Notation::POINT)?
            }
            Meaning::Other => {}
            _ if attribute::matters(attribute, value) => {
                self.notes
                    .name("Of a node's figures only `service_mean` is read. Ignored", attribute);
            }
            _ => {}
        }
        if *mean == Some(0.0) { Err("a service_mean must be above 0".to_owned()) } else { Ok(()) }
    }

    pub(super) fn serve(&mut self, node: u32, mean: Option<f64>) {
        self.nodes[node as usize].service_mean = mean;
    }

    /// Takes any attribute of a link.
    pub(super) fn describe_link(
        &mut self,
        link: &mut Link,
        attribute: &str,
        value: &str,
    ) -> Result<(), Problem> {
        let meaning = self.meaning(attribute);
        self.set(link, attribute, meaning, value, Notation::POINT)
    }

    pub(super) fn set(
        &mut self,
        link: &mut Link,
        attribute: &str,
        meaning: Meaning,
        value: &str,
        notation: Notation,
    ) -> Result<(), Problem> {
        match meaning {
            Meaning::Probability(scale) => {
                link.probability = attribute::probability(value, scale, notation)?
            }
            Meaning::Latency(scale) => {
                link.latency = attribute::time("latency", value, scale, notation)?
            }
            Meaning::Unread | Meaning::ServiceMean(_) if attribute::matters(attribute, value) => {
                self.notes.name(
                    "Of a link's figures only `probability` and `latency` are read. Ignored",
                    attribute,
                );
            }
            _ => {}
        }
        Ok(())
    }

    /// Takes a node's name or position from an attribute. They only serve the drawing, so one
    /// that makes no sense is passed over.
    pub(super) fn draw(&mut self, node: u32, attribute: &str, value: &str) {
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
        Link { probability, latency }: Link,
    ) -> Result<(), Problem> {
        let back = !directed && from != to;
        self.room_for(1 + u64::from(back))?;
        self.arcs.push(Arc { from, to, probability, latency });
        if back {
            self.arcs.push(Arc { from: to, to: from, probability, latency });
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
            kept.latency = later.latency.filter(|_| parallel).or(kept.latency);
            parallel
        });
    }

    /// Says that a node is a box drawn round others. It is left out unless a link ends at it.
    pub(super) fn mark_group(&mut self, node: u32) {
        self.nodes[node as usize].is_group = true;
    }

    fn drop_groups(&mut self) {
        if !self.nodes.iter().any(|node| node.is_group) {
            return;
        }
        for end in self.arcs.iter().flat_map(|arc| [arc.from, arc.to]).map(|end| end as usize) {
            if std::mem::take(&mut self.nodes[end].is_group) {
                let name = self.nodes[end].label.as_ref().unwrap_or(&self.ids[end]);
                self.notes.name(
                    "A group at which a link ends is a node of its own, apart from its members",
                    name,
                );
            }
        }
        let mut kept = 0;
        let count = |node: &Node| {
            kept += u32::from(!node.is_group);
            kept.wrapping_sub(1)
        };
        let numbers: Vec<u32> = self.nodes.iter().map(count).collect();
        for arc in &mut self.arcs {
            (arc.from, arc.to) = (numbers[arc.from as usize], numbers[arc.to as usize]);
        }
        let mut nodes = self.nodes.iter();
        self.ids.retain(|_| nodes.next().is_some_and(|node| !node.is_group));
        self.nodes.retain(|node| !node.is_group);
    }

    pub(super) fn components(&self) -> usize {
        Graph::new(vec![String::new(); self.nodes()], self.arcs.clone(), None).components()
    }

    /// For formats in which a slip of the pen makes a new node.
    pub(super) fn note_doubtful_ids(&mut self) {
        let mut folded = Ids::default();
        for id in self.ids.iter().filter(|id| !id.starts_with(|c: char| c.is_ascii_digit())) {
            if !folded.insert(id.to_lowercase()) {
                self.notes.name("Names that differ only in letter case are different nodes", id);
            } else if attribute::is_missing(id) || id.starts_with('#') && id.ends_with(['!', '?']) {
                self.notes.name("What may mark a missing value was read as a node", id);
            }
        }
    }

    /// `undirected` makes every link run both ways.
    pub(super) fn finish(mut self, name: &str, undirected: bool) -> Result<Graph> {
        self.drop_groups();
        if self.nodes.is_empty() {
            return Err(in_file(name, "the graph has no nodes"));
        }
        let positions = self.nodes.iter().map(|node| Some([node.x?, node.y?])).collect();
        let service_means = self.nodes.iter().map(|node| node.service_mean).collect();
        let names = self.nodes.into_iter().zip(self.ids).map(|(node, id)| node.label.unwrap_or(id));
        let listed = self.arcs.len();
        let mut graph = Graph::new(names.map(String::from).collect(), self.arcs, None);
        // In a bare list, a repeated row may be meant to count twice.
        let is_plain = graph.arcs.iter().all(|arc| arc.probability.is_none());
        if self.direction_is_guessed && is_plain && graph.arcs.len() < listed {
            self.notes.add("Some links repeat others. Each counts once; give them a `probability` to weigh them.");
        }
        note_odd_sums(&graph, &mut self.notes);
        graph.set_service_means(service_means);
        if undirected {
            graph.add_reverse_arcs();
        }
        graph.settle_probabilities().map_err(|problem| in_file(name, problem))?;
        graph.place(positions);
        // Where every way leads back, the links were hardly meant to run both ways.
        if self.direction_is_guessed && !undirected && !graph.traps().is_empty() {
            self.notes.add(
                "The file does not say that its links run both ways, so each is one-way. If they do, set \
                 model.topology.undirected to true.",
            );
        }
        graph.notes.extend(self.notes.finish());
        Ok(graph)
    }
}

/// Fractions that do not add up are a slip, or the routes of a network that jobs can leave.
fn note_odd_sums(graph: &Graph, notes: &mut Notes) {
    for arcs in graph.arcs.chunk_by(|a, b| a.from == b.from) {
        let sum: Option<f64> =
            arcs.iter().map(|arc| arc.probability.filter(|&share| share < 1.0)).sum();
        if sum.is_some_and(|sum| (sum - 1.0).abs() > ROUNDED_SUM_ERROR) {
            let note =
                "The probabilities out of these nodes do not sum to 1, and are taken as weights";
            notes.name(note, &graph.names[arcs[0].from as usize]);
        }
    }
}

pub(super) fn too_many(parts: &str) -> Problem {
    format!("there are more {parts} than the limit of {MAX_LPS} LPs")
}
