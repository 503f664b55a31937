//! Node-link JSON, as NetworkX, D3, Graphology and Cytoscape write it.

use std::borrow::Cow;

use model::Result;
use serde_json::Value;

use super::builder::{Builder, Direction, Link};
use super::problem::Problem;
use super::{at_line, in_file};

/// The keys that tell a graph from a scenario.
const KEYS: [&str; 14] = [
    "source", "from", "target", "to", "data", "nodes", "links", "edges", "elements", "graph",
    "graphs", "model", "scenario", "kind",
];

/// Whether JSON is a graph or a list of links. It looks only at keys, so that a damaged one is known too.
pub(super) fn is_graph(text: &str) -> bool {
    let (mut depth, mut keys) = (-i64::from(text.starts_with('[')), Vec::new());
    for (piece, is_string) in pieces(text) {
        if is_string {
            let key = piece.trim_matches('"');
            // Cytoscape.js has the ends of a link within its `data`.
            let is_near =
                depth == 1 || depth == 2 && text.starts_with('[') && keys.contains(&"data");
            keys.extend((is_near && KEYS.contains(&key) && !keys.contains(&key)).then_some(key));
        } else {
            depth += piece.matches(['{', '[']).count() as i64;
            depth -= piece.matches(['}', ']']).count() as i64;
        }
    }
    let has = |wanted: &[&str]| keys.iter().any(|key| wanted.contains(key));
    if text.starts_with('[') {
        return has(&["source", "from"]) && has(&["target", "to"]);
    }
    has(&["nodes", "links", "edges", "elements", "graph", "graphs"])
        && !has(&["model", "scenario", "kind"])
}

/// The text, cut into strings with their quotes and what lies between them.
fn pieces(mut rest: &str) -> impl Iterator<Item = (&str, bool)> {
    std::iter::from_fn(move || {
        let is_string = *rest.as_bytes().first()? == b'"';
        let mut escaped = false;
        let closing = rest.bytes().skip(1).position(|byte| {
            let closes = byte == b'"' && !escaped;
            escaped = is_string && byte == b'\\' && !escaped;
            closes
        });
        let piece;
        (piece, rest) =
            rest.split_at(closing.map_or(rest.len(), |at| at + 1 + usize::from(is_string)));
        Some((piece, is_string))
    })
}

fn parse(name: &str, text: &str) -> Result<Value> {
    let mut text = text.to_owned();
    json_strip_comments::strip(&mut text).map_err(|error| in_file(name, error))?;
    // Python writes these words for numbers that JSON does not have.
    let strict =
        pieces(&text).map(|(piece, is_string)| match is_string || !piece.contains(['N', 'I']) {
            true => Cow::Borrowed(piece),
            false => piece
                .replace("NaN", "null")
                .replace("-Inf", "Inf")
                .replace("Infinity", "\"inf\"")
                .into(),
        });
    serde_json::from_str(&strict.collect::<String>()).map_err(|error| {
        let cause = error.to_string();
        let problem = match cause.split(" at line ").next() {
            Some(cause) if !error.is_eof() => format!("this is not well-formed JSON: {cause}"),
            _ => "the JSON ends too early; the file is truncated".to_owned(),
        };
        at_line(name, error.line(), problem)
    })
}

pub(super) fn read(text: &str, builder: &mut Builder) -> Result<()> {
    let name = builder.name;
    let mut document = parse(name, text)?;
    sort_elements(&mut document);
    if document["graphs"].get(1).is_some() {
        return Err(in_file(name, "`graphs` has several graphs; keep one graph in each file"));
    }
    // JSON Graph Format has everything under `graph`, where NetworkX has the graph's own attributes.
    let inner = [&document["graph"], &document["graphs"][0]]
        .into_iter()
        .find(|graph| graph["edges"].is_array());
    let document = inner.unwrap_or(&document);
    let lists = document.get("elements").unwrap_or(document);
    let listed = [document, &lists["links"], &lists["edges"]].into_iter().find_map(Value::as_array);
    let links = match (listed, &lists["adjacency"]) {
        (Some(links), _) => links.iter().map(|link| (None, link)).collect::<Vec<_>>(),
        (_, Value::Array(rows)) => (0..)
            .zip(rows)
            .flat_map(|(from, row)| {
                row.as_array().into_iter().flatten().map(move |link| (Some(from), link))
            })
            .collect(),
        _ => return Err(in_file(name, "this graph has no list called `links` or `edges`")),
    };
    let nodes: Vec<(Option<Cow<str>>, &Value)> = match &lists["nodes"] {
        Value::Array(nodes) => {
            let id = |node| {
                if Value::is_object(node) {
                    field(node, &["id", "key", "name"])
                } else {
                    Some(written(node))
                }
            };
            nodes.iter().map(|node| (id(node), node)).collect()
        }
        Value::Object(nodes) => nodes.iter().map(|(id, node)| (Some(id.into()), node)).collect(),
        Value::Null => Vec::new(),
        _ => return Err(in_file(name, "`nodes` should be a list")),
    };
    for (index, (id, node)) in nodes.iter().cloned().enumerate() {
        let here = |problem| in_file(name, format!("node {}: {problem}", index + 1));
        let number =
            builder.declare(&id.unwrap_or_else(|| index.to_string().into())).map_err(here)?;
        for (attribute, value) in fields(node) {
            builder.describe(number, attribute, &value).map_err(here)?;
        }
    }
    // Cytoscape.js draws a box round the nodes that name it as their parent.
    for parent in nodes.iter().filter_map(|(_, node)| node["data"].get("parent")) {
        builder.declared(&written(parent)).into_iter().for_each(|group| builder.mark_group(group));
    }
    let stated = document["directed"]
        .as_bool()
        .or_else(|| Some(document["options"]["type"].as_str()? != "undirected"))
        .or(inner.map(|_| true));
    // A bare list of links is an edge list in other clothes.
    builder.is_usually_undirected = !document.is_array();
    // D3 refers to nodes by their place in the list, even where they have names.
    let by_place = lists["nodes"].is_array()
        && links.iter().all(|(_, link)| link["source"].is_u64() && link["target"].is_u64())
        && nodes.iter().all(|(_, node)| node.is_object() && field(node, &["id", "key"]).is_none());
    let reader = Links {
        by_place,
        declared: !nodes.is_empty(),
        direction: stated.map_or(Direction::Unstated, Direction::of),
    };
    for (index, &(from, link)) in links.iter().enumerate() {
        let here = |problem| in_file(name, format!("link {}: {problem}", index + 1));
        reader.add(builder, from, link).map_err(here)?;
    }
    Ok(())
}

/// Parts Cytoscape.js's one list of elements into nodes and edges.
fn sort_elements(document: &mut Value) {
    let list = if document.is_array() { Some(document) } else { document.get_mut("elements") };
    if let Some(list) = list
        && let Value::Array(elements) = list
        && elements.iter().all(|element| element["data"].is_object())
    {
        let is_edge = |element: &Value| {
            element["group"] == "edges"
                || ["source", "target"].iter().all(|end| field(element, &[end]).is_some())
        };
        let (edges, nodes): (Vec<_>, Vec<_>) = elements.drain(..).partition(is_edge);
        *list = Value::from_iter([("nodes", nodes), ("edges", edges)]);
    }
}

struct Links {
    by_place: bool,
    declared: bool,
    direction: Direction,
}

impl Links {
    /// `from` is the node in whose row of an adjacency list the link is.
    fn add(&self, builder: &mut Builder, from: Option<u32>, link: &Value) -> Result<(), Problem> {
        let mut end = |keys: &[&str], column: usize| {
            let id = field(link, keys).or_else(|| link.get(column).map(written));
            let id = id.ok_or_else(|| format!("it has no `{}`", keys[0]))?;
            match id.parse::<u32>() {
                Ok(place) if self.by_place && (place as usize) < builder.nodes() => Ok(place),
                _ if self.declared => builder.declared(&id),
                _ => builder.node(&id),
            }
        };
        let (ends, direction) = match from {
            // Such a list has an undirected link in the rows of both its ends.
            Some(from) => ([from, end(&["id"], 0)?], Direction::Forward),
            None => (
                [end(&["source", "from"], 0)?, end(&["target", "to"], 1)?],
                link["directed"].as_bool().map_or(self.direction, Direction::of),
            ),
        };
        if ends[0] as usize >= builder.nodes() {
            return Err("`adjacency` has more rows than there are nodes".to_owned());
        }
        let mut values = Link::default();
        for (attribute, value) in fields(link) {
            builder.describe_link(&mut values, attribute, &value)?;
        }
        builder.link(ends[0], ends[1], direction, &values)
    }
}

/// An item's own fields, and those that some writers keep one level down.
fn fields(item: &Value) -> impl Iterator<Item = (&str, Cow<'_, str>)> {
    let objects = [item, &item["data"], &item["attributes"], &item["metadata"], &item["position"]];
    let all = objects.into_iter().filter_map(Value::as_object).flatten();
    all.filter(|(_, value)| !value.is_null()).map(|(key, value)| (key.as_str(), written(value)))
}

fn field<'a>(item: &'a Value, keys: &[&str]) -> Option<Cow<'a, str>> {
    keys.iter().find_map(|wanted| Some(fields(item).find(|(key, _)| key == wanted)?.1))
}

/// A value as text. D3 puts a whole node in place of its id once it has laid a graph out.
fn written(value: &Value) -> Cow<'_, str> {
    match value {
        Value::String(text) => text.into(),
        Value::Object(fields) => fields.get("id").map_or("".into(), written),
        other => other.to_string().trim_end_matches(".0").to_owned().into(),
    }
}
