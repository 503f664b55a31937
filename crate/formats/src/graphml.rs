//! GraphML. Nested graphs are flattened, and ports are passed over.

use std::collections::HashMap;

use model::Result;
use roxmltree::Node;

use super::builder::{Builder, is_probability, probability};
use super::quoted;
use super::xml::{self, Xml, attribute, child, children};
use crate::Graph;

pub(super) fn read(name: &str, text: &str) -> Result<Graph> {
    let xml = Xml::parse(name, text)?;
    let mut graphs = children(xml.root(), "graph");
    let graph = graphs
        .next()
        .ok_or_else(|| xml.error(xml.root(), "there is no <graph> in this GraphML file"))?;
    if let Some(second) = graphs.next() {
        return Err(xml.error(second, "a second graph starts here; keep one graph in each file"));
    }
    let mut reader = Reader {
        xml: &xml,
        keys: HashMap::new(),
        default_probability: None,
        builder: Builder::default(),
        edges: vec![],
    };
    for key in children(xml.root(), "key") {
        reader.key(key)?;
    }
    reader.graph(graph, true)?;
    // An edge may come before its nodes.
    for (edge, directed) in std::mem::take(&mut reader.edges) {
        reader.edge(edge, directed)?;
    }
    reader.builder.finish(name)
}

struct Reader<'d, 'a> {
    xml: &'d Xml<'a>,
    /// The attribute that each key stands for.
    keys: HashMap<&'d str, &'d str>,
    default_probability: Option<f64>,
    builder: Builder,
    /// Each edge, and whether its graph is directed.
    edges: Vec<(Node<'d, 'a>, bool)>,
}

impl<'d, 'a> Reader<'d, 'a> {
    fn key(&mut self, key: Node<'d, 'a>) -> Result<()> {
        let id = self.xml.required(key, "id")?;
        let name = attribute(key, "attr.name").unwrap_or(id);
        self.keys.insert(id, name);
        let for_edges = attribute(key, "for").is_none_or(|domain| matches!(domain, "edge" | "all"));
        if let Some(default) = child(key, "default").filter(|_| for_edges && is_probability(name)) {
            self.default_probability = self.probability(default)?;
        }
        Ok(())
    }

    fn graph(&mut self, graph: Node<'d, 'a>, inherited: bool) -> Result<()> {
        let directed =
            self.choice(graph, "edgedefault", &["directed"], &["undirected"])?.unwrap_or(inherited);
        for element in graph.children() {
            if xml::is(element, "node") {
                self.node(element)?;
            } else if xml::is(element, "edge") {
                self.edges.push((element, directed));
            } else if xml::is(element, "hyperedge") {
                return Err(self
                    .xml
                    .error(element, "hyperedges are not supported; replace each by plain edges"));
            } else if xml::is(element, "locator") {
                return Err(self
                    .xml
                    .error(element, "this graph is kept in another file; open that one"));
            }
            for nested in children(element, "graph") {
                self.graph(nested, directed)?;
            }
        }
        Ok(())
    }

    fn node(&mut self, element: Node<'d, 'a>) -> Result<()> {
        let id = self.xml.required(element, "id")?;
        let node = self.builder.declare(id).map_err(|problem| self.xml.error(element, problem))?;
        for data in children(element, "data") {
            self.builder.describe(node, self.attribute_of(data), &xml::text(data));
            // yEd keeps a node's label and position in elements of its own.
            for drawn in data.descendants() {
                if xml::is(drawn, "NodeLabel") {
                    self.builder.describe(node, "name", &xml::text(drawn));
                } else if xml::is(drawn, "Geometry") {
                    for axis in ["x", "y"] {
                        self.builder.describe(
                            node,
                            axis,
                            attribute(drawn, axis).unwrap_or_default(),
                        );
                    }
                }
            }
        }
        Ok(())
    }

    fn edge(&mut self, edge: Node<'d, 'a>, by_default: bool) -> Result<()> {
        let here = |problem| self.xml.error(edge, problem);
        let from = self.builder.declared(self.xml.required(edge, "source")?).map_err(here)?;
        let to = self.builder.declared(self.xml.required(edge, "target")?).map_err(here)?;
        let directed =
            self.choice(edge, "directed", &["true", "1"], &["false", "0"])?.unwrap_or(by_default);
        let probability =
            match children(edge, "data").find(|data| is_probability(self.attribute_of(*data))) {
                Some(data) => self.probability(data)?,
                None => self.default_probability,
            };
        self.builder.link(from, to, directed, probability).map_err(here)
    }

    fn attribute_of(&self, data: Node<'d, 'a>) -> &'d str {
        let key = attribute(data, "key").unwrap_or_default();
        self.keys.get(key).copied().unwrap_or(key)
    }

    fn probability(&self, element: Node) -> Result<Option<f64>> {
        probability(&xml::text(element)).map_err(|problem| self.xml.error(element, problem))
    }

    fn choice(&self, element: Node, name: &str, yes: &[&str], no: &[&str]) -> Result<Option<bool>> {
        let Some(value) = attribute(element, name) else { return Ok(None) };
        let among = |words: &[&str]| words.iter().any(|word| word.eq_ignore_ascii_case(value));
        if among(yes) || among(no) {
            return Ok(Some(among(yes)));
        }
        Err(self.xml.error(
            element,
            format!("`{name}` is {}; it should be {} or {}", quoted(value), yes[0], no[0]),
        ))
    }
}
