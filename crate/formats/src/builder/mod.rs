//! What all graph readers share: nodes by their id, attributes by their name, and the limits.

mod attributes;
mod links;
mod meaning;
mod routing;
mod stations;

use std::collections::HashMap;

use indexmap::IndexSet;
use model::Result;
use model::limits::{MAX_ARCS, MAX_NODES};

use self::attributes::Attributes;
pub(crate) use self::attributes::Figures;
use self::links::Stated;
pub(crate) use self::links::{Direction, Link};
use self::meaning::Owner;
pub(crate) use self::routing::ROUNDED_SUM_ERROR;
use super::choices::{Choices, Purpose};
use super::notes::Notes;
use super::number::Notation;
use super::problem::{Problem, too_many};
use super::{in_file, quoted};
use crate::Graph;

/// Numbers ids as they come. It keeps their hashes, so that growing does not read them all again.
pub(super) type Ids<T> = IndexSet<T, foldhash::fast::RandomState>;

pub(super) struct Builder<'a> {
    /// The file's name, for messages.
    pub name: &'a str,
    pub choices: &'a Choices,
    purpose: Purpose,
    ids: Ids<Box<str>>,
    nodes: Vec<Node>,
    links: Vec<Stated>,
    /// What the links so far may come to.
    arcs: u64,
    of_nodes: Attributes<'a>,
    of_links: Attributes<'a>,
    /// Each link by its ends, where stating one again only changes its attributes.
    strict: Option<HashMap<[u32; 2], u32>>,
    /// Whether the format's custom is that a link without a direction runs both ways.
    pub is_usually_undirected: bool,
    pub notes: Notes,
}

#[derive(Default)]
struct Node {
    label: Option<Box<str>>,
    x: Option<f64>,
    y: Option<f64>,
    is_group: bool,
}

impl<'a> Builder<'a> {
    pub(super) fn new(name: &'a str, choices: &'a Choices, purpose: Purpose) -> Self {
        Self {
            name,
            choices,
            purpose,
            ids: Ids::default(),
            nodes: Vec::new(),
            links: Vec::new(),
            arcs: 0,
            of_nodes: Attributes::new(Owner::Node, choices, purpose),
            of_links: Attributes::new(Owner::Link, choices, purpose),
            strict: None,
            is_usually_undirected: false,
            notes: Notes::default(),
        }
    }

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
        if self.nodes.len() == MAX_NODES {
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

    /// Takes any attribute of a node.
    pub(super) fn describe(
        &mut self,
        node: u32,
        attribute: &str,
        value: &str,
    ) -> Result<(), Problem> {
        let mut figures = Figures::default();
        self.describe_station(&mut figures, attribute, value)?;
        self.draw(node, attribute, value);
        self.equip(node, &figures)
    }

    /// Takes an attribute for nodes that are yet to be named.
    pub(super) fn describe_station(
        &mut self,
        figures: &mut Figures,
        attribute: &str,
        value: &str,
    ) -> Result<(), Problem> {
        let attribute = self.of_nodes.find(attribute)?;
        self.of_nodes.read(figures, attribute, value, Notation::Point)
    }

    pub(super) fn equip(&mut self, node: u32, figures: &Figures) -> Result<(), Problem> {
        self.of_nodes.give(node, figures)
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

    pub(super) fn room_for(&self, arcs: u64) -> Result<(), Problem> {
        if self.arcs + arcs > MAX_ARCS as u64 {
            return Err(format!("the graph is over the limit of {MAX_ARCS} arcs"));
        }
        Ok(())
    }

    /// Says that a node is a box drawn round others. It is left out unless a link ends at it.
    pub(super) fn mark_group(&mut self, node: u32) {
        self.nodes[node as usize].is_group = true;
    }

    /// Gives the nodes that stay.
    fn drop_groups(&mut self) -> Vec<bool> {
        for end in self.links.iter().flat_map(|link| link.ends).map(|end| end as usize) {
            if std::mem::take(&mut self.nodes[end].is_group) {
                let name = self.nodes[end].label.as_ref().unwrap_or(&self.ids[end]);
                self.notes.name(
                    "A group at which a link ends is a node of its own, apart from its members",
                    name,
                );
            }
        }
        let stays: Vec<bool> = self.nodes.iter().map(|node| !node.is_group).collect();
        if stays.contains(&false) {
            let mut kept = 0;
            let count = |&stays: &bool| {
                kept += u32::from(stays);
                kept.wrapping_sub(1)
            };
            let numbers: Vec<u32> = stays.iter().map(count).collect();
            self.links
                .iter_mut()
                .for_each(|link| link.ends = link.ends.map(|end| numbers[end as usize]));
            let mut each = stays.iter();
            self.ids.retain(|_| each.next() == Some(&true));
            self.nodes.retain(|node| !node.is_group);
        }
        stays
    }

    pub(super) fn ids(&self) -> impl Iterator<Item = &str> {
        self.ids.iter().map(AsRef::as_ref)
    }

    pub(super) fn finish(mut self) -> Result<Graph> {
        let is_known = |name: &&String| self.of_nodes.has(name) || self.of_links.has(name);
        if let Some(unknown) = self.choices.attributes.keys().find(|name| !is_known(name)) {
            let known = crate::listed(self.of_links.names().chain(self.of_nodes.names()));
            let known = if known.is_empty() { "none" } else { &known };
            let problem =
                format!("`attributes` names {}, but the file has {known}", quoted(unknown));
            return Err(in_file(self.name, problem));
        }
        let (mut means, mut servers) = self.stations()?;
        let stays = self.drop_groups();
        if self.nodes.is_empty() {
            return Err(in_file(self.name, "the graph has no nodes"));
        }
        for figures in [&mut means, &mut servers] {
            let mut each = stays.iter();
            figures.retain(|_| each.next() == Some(&true));
        }
        let is_guess = self.settle_directions()?;
        let arcs = self.arcs()?;
        let positions = self.nodes.iter().map(|node| Some([node.x?, node.y?])).collect();
        let nodes = std::mem::take(&mut self.nodes).into_iter().zip(std::mem::take(&mut self.ids));
        let names = nodes.map(|(node, id)| node.label.unwrap_or(id).into()).collect();
        let mut graph = Graph::for_purpose(names, arcs, self.purpose);
        graph.set_stations(
            means,
            servers.iter().map(|count| count.map(|count| count as u32)).collect(),
        );
        self.route(&mut graph, is_guess)?;
        graph.place(positions);
        let mut attributes = self.of_nodes.all.values().chain(self.of_links.all.values());
        graph.is_in_seconds = attributes.any(|it| it.is_used && it.is_a_time_with_a_unit());
        self.of_nodes.note_unused(&mut self.notes);
        self.of_links.note_unused(&mut self.notes);
        graph.notes.extend(self.notes.finish());
        Ok(graph)
    }
}
