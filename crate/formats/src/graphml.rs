//! GraphML. Nested graphs are flattened, and ports are passed over.

use std::collections::HashMap;

use model::Result;
use roxmltree::Node;

use super::builder::{Builder, Direction, Figures, Link};
use super::quoted;
use super::xml::{self, Xml, attribute, child, children};

pub(super) fn read(text: &str, builder: &mut Builder) -> Result<()> {
    let xml = Xml::parse(builder.name, text)?;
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
        default_station: Figures::default(),
        default_link: Link::default(),
        builder,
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
    Ok(())
}

struct Reader<'d, 'a, 'b> {
    xml: &'d Xml<'a>,
    /// The attribute that each key stands for.
    keys: HashMap<&'d str, &'d str>,
    default_station: Figures,
    default_link: Link,
    builder: &'d mut Builder<'b>,
    /// Each edge, and whether its graph is directed.
    edges: Vec<(Node<'d, 'a>, bool)>,
}

impl<'d, 'a> Reader<'d, 'a, '_> {
    fn key(&mut self, key: Node<'d, 'a>) -> Result<()> {
        let id = self.xml.required(key, "id")?;
        let name = attribute(key, "attr.name").unwrap_or(id);
        self.keys.insert(id, name);
        let Some(default) = child(key, "default") else { return Ok(()) };
        let is_for =
            |kind| attribute(key, "for").is_none_or(|domain| domain == kind || domain == "all");
        if is_for("edge") {
            self.builder
                .describe_link(&mut self.default_link, name, &xml::text(default))
                .map_err(|problem| self.xml.error(default, problem))?;
        }
        if is_for("node") {
            self.builder
                .describe_station(&mut self.default_station, name, &xml::text(default))
                .map_err(|problem| self.xml.error(default, problem))?;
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
        let here = |problem| self.xml.error(element, problem);
        let mut station = self.default_station.clone();
        if child(element, "graph").is_some_and(|members| child(members, "node").is_some()) {
            self.builder.mark_group(node);
        }
        for data in children(element, "data") {
            let (name, value) = (self.attribute_of(data), xml::text(data));
            self.builder.describe_station(&mut station, name, &value).map_err(here)?;
            self.builder.draw(node, name, &value);
            // yEd keeps a node's label and position in elements of its own.
            for drawn in data.descendants() {
                if xml::is(drawn, "NodeLabel") {
                    self.builder.draw(node, "name", &xml::text(drawn));
                } else if xml::is(drawn, "Geometry") {
                    for axis in ["x", "y"] {
                        self.builder.draw(node, axis, attribute(drawn, axis).unwrap_or_default());
                    }
                }
            }
        }
        self.builder.equip(node, &station).map_err(here)
    }

    fn edge(&mut self, edge: Node<'d, 'a>, by_default: bool) -> Result<()> {
        let here = |problem| self.xml.error(edge, problem);
        let from = self.builder.declared(self.xml.required(edge, "source")?).map_err(here)?;
        let to = self.builder.declared(self.xml.required(edge, "target")?).map_err(here)?;
        let directed =
            self.choice(edge, "directed", &["true", "1"], &["false", "0"])?.unwrap_or(by_default);
        let mut link = self.default_link.clone();
        let mut direction = Direction::of(directed);
        for data in children(edge, "data") {
            self.builder
                .describe_link(&mut link, self.attribute_of(data), &xml::text(data))
                .map_err(here)?;
            // yEd calls every graph directed, and keeps a link's arrows and label in elements of its own.
            for drawn in data.descendants() {
                if xml::is(drawn, "EdgeLabel") {
                    self.builder
                        .describe_link(&mut link, "label", &xml::text(drawn))
                        .map_err(here)?;
                } else if xml::is(drawn, "Arrows") && directed {
                    direction = match ["source", "target"]
                        .map(|end| attribute(drawn, end).is_some_and(|head| head != "none"))
                    {
                        [false, true] => Direction::Forward,
                        [true, false] => Direction::Back,
                        _ => Direction::Mutual,
                    };
                }
            }
        }
        self.builder.link(from, to, direction, &link).map_err(here)
    }

    fn attribute_of(&self, data: Node<'d, 'a>) -> &'d str {
        let key = attribute(data, "key").unwrap_or_default();
        self.keys.get(key).copied().unwrap_or(key)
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
