//! Place/transition nets in PNML (ISO/IEC 15909-2), with pages and reference nodes.

mod labels;

use std::collections::HashMap;

use model::Result;
use model::limits::MAX_LPS;
use roxmltree::Node;

use super::builder::too_many;
use super::xml::{self, Xml, children};
use super::{Format, detect, quoted};
use crate::{Arc, Graph};

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Net {
    pub places: Vec<Place>,
    pub transitions: Vec<Transition>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Place {
    pub id: String,
    pub tokens: u64,
    pub position: Option<[f64; 2]>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Transition {
    pub id: String,
    /// Distinct places in order, each with the weight of its arc.
    pub inputs: Vec<(u32, u64)>,
    pub outputs: Vec<(u32, u64)>,
    pub timing: Timing,
    pub position: Option<[f64; 2]>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Timing {
    pub delay: Delay,
    pub server: Server,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Delay {
    Exponential { rate: f64 },
    Deterministic { time: f64 },
}

/// How many firings of one transition may be under way at once.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Server {
    Single,
    Infinite,
}

impl Default for Timing {
    fn default() -> Self {
        Self { delay: Delay::Exponential { rate: 1.0 }, server: Server::Single }
    }
}

impl Net {
    /// The places, and then the transitions.
    pub fn graph(&self) -> Graph {
        let places = self.places.iter().map(|place| (place.id.clone(), place.position));
        let transitions =
            self.transitions.iter().map(|transition| (transition.id.clone(), transition.position));
        let (names, positions) = places.chain(transitions).unzip();
        let mut arcs = Vec::new();
        for (node, transition) in (self.places.len() as u32..).zip(&self.transitions) {
            arcs.extend(transition.inputs.iter().map(|&(place, _)| Arc::plain(place, node)));
            arcs.extend(transition.outputs.iter().map(|&(place, _)| Arc::plain(node, place)));
        }
        let mut graph = Graph::new(names, arcs, None);
        graph.place(positions);
        graph
    }
}

pub fn read(name: &str, text: &str) -> Result<Net> {
    match detect(name, text)? {
        Format::Pnml => {}
        other => return Err(other.instead_of("a PNML Petri net", name)),
    }
    let xml = Xml::parse(name, text)?;
    let mut nets = children(xml.root(), "net");
    let element =
        nets.next().ok_or_else(|| xml.error(xml.root(), "there is no <net> in this PNML file"))?;
    if let Some(second) = nets.next() {
        return Err(xml.error(second, "a second net starts here; keep one net in each file"));
    }
    labels::refuse_colours(&xml, element)?;
    let mut reader = Reader {
        xml: &xml,
        net: Net::default(),
        nodes: HashMap::new(),
        references: vec![],
        arcs: vec![],
    };
    reader.page(element)?;
    for reference in std::mem::take(&mut reader.references) {
        reader.follow(reference)?;
    }
    for arc in std::mem::take(&mut reader.arcs) {
        reader.arc(arc)?;
    }
    let mut net = reader.net;
    if net.places.is_empty() && net.transitions.is_empty() {
        return Err(xml.error(element, "this net has no places and no transitions"));
    }
    for transition in &mut net.transitions {
        merge_parallel(&mut transition.inputs);
        merge_parallel(&mut transition.outputs);
    }
    Ok(net)
}

fn merge_parallel(arcs: &mut Vec<(u32, u64)>) {
    arcs.sort_unstable();
    arcs.dedup_by(|later, kept| {
        let parallel = later.0 == kept.0;
        kept.1 += if parallel { later.1 } else { 0 };
        parallel
    });
}

/// What an id stands for.
#[derive(Clone, Copy)]
enum Meaning<'d> {
    Place(u32),
    Transition(u32),
    Reference(&'d str),
}

struct Reader<'d, 'a> {
    xml: &'d Xml<'a>,
    net: Net,
    nodes: HashMap<&'d str, Meaning<'d>>,
    references: Vec<Node<'d, 'a>>,
    arcs: Vec<Node<'d, 'a>>,
}

impl<'d, 'a> Reader<'d, 'a> {
    fn page(&mut self, page: Node<'d, 'a>) -> Result<()> {
        for element in page.children() {
            let is = |name| xml::is(element, name);
            if is("page") {
                self.page(element)?;
            } else if is("arc") {
                self.arcs.push(element);
            } else if is("place") {
                let id = self.declare(element, Meaning::Place(self.net.places.len() as u32))?;
                let tokens = labels::tokens(self.xml, element)?;
                self.net.places.push(Place { id, tokens, position: labels::position(element) });
            } else if is("transition") {
                let id =
                    self.declare(element, Meaning::Transition(self.net.transitions.len() as u32))?;
                let (timing, position) =
                    (labels::timing(self.xml, element)?, labels::position(element));
                self.net.transitions.push(Transition {
                    id,
                    timing,
                    position,
                    ..Transition::default()
                });
            } else if is("referencePlace") || is("referenceTransition") {
                self.declare(element, Meaning::Reference(self.xml.required(element, "ref")?))?;
                self.references.push(element);
            } else if is("inhibitorArc") || is("inputArc") || is("outputArc") || is("transportArc")
            {
                let kind = element.tag_name().name();
                return Err(self
                    .xml
                    .error(element, format!("<{kind}> is not part of a place/transition net")));
            }
        }
        Ok(())
    }

    fn declare(&mut self, element: Node<'d, 'a>, meaning: Meaning<'d>) -> Result<String> {
        let id = self.xml.required(element, "id")?;
        if self.nodes.len() == MAX_LPS {
            return Err(self.xml.error(element, too_many("places and transitions")));
        }
        match self.nodes.insert(id, meaning) {
            Some(_) => {
                Err(self.xml.error(element, format!("two nodes have the id {}", quoted(id))))
            }
            None => Ok(id.to_owned()),
        }
    }

    fn meaning(&self, user: Node, id: &str) -> Result<Meaning<'d>> {
        let unknown =
            || self.xml.error(user, format!("no place or transition has the id {}", quoted(id)));
        self.nodes.get(id).copied().ok_or_else(unknown)
    }

    /// Makes a reference node, and all those on its way, mean the node that they lead to.
    fn follow(&mut self, reference: Node<'d, 'a>) -> Result<()> {
        let mut way = vec![self.xml.required(reference, "id")?];
        let meaning = loop {
            match self.meaning(reference, way[way.len() - 1])? {
                _ if way.len() > self.nodes.len() => {
                    return Err(self
                        .xml
                        .error(reference, "this reference leads round in a circle"));
                }
                Meaning::Reference(next) => way.push(next),
                node => break node,
            }
        };
        if xml::is(reference, "referencePlace") != matches!(meaning, Meaning::Place(_)) {
            return Err(self
                .xml
                .error(reference, "this reference mixes up a place and a transition"));
        }
        self.nodes.extend(way.into_iter().map(|id| (id, meaning)));
        Ok(())
    }

    fn arc(&mut self, arc: Node<'d, 'a>) -> Result<()> {
        let end = |name| self.meaning(arc, self.xml.required(arc, name)?);
        let weight = labels::weight(self.xml, arc)?;
        match (end("source")?, end("target")?) {
            (Meaning::Place(place), Meaning::Transition(transition)) => {
                self.net.transitions[transition as usize].inputs.push((place, weight));
            }
            (Meaning::Transition(transition), Meaning::Place(place)) => {
                self.net.transitions[transition as usize].outputs.push((place, weight));
            }
            _ => return Err(self.xml.error(arc, "an arc must join a place and a transition")),
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests;
