//! Which format a file is in. Its content decides; its name only breaks ties.

use model::{Error, Result};

use super::{
    at_offset, in_file, node_link, not_data, other_tools, quoted, roads, starts_with_any_case, xml,
};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    /// Any JSON object that is no graph.
    Scenario,
    GraphMl,
    /// A model in JavaScript.
    Script,
    Gml,
    Dot,
    /// An edge list or CSV table, which is also what anything unknown is tried as.
    EdgeList,
    NodeLink,
    Sumo,
    Tntp,
    Bench,
    Blif,
    Pnml,
}

impl Format {
    /// Its name in results.
    pub fn id(self) -> &'static str {
        self.words().0
    }

    fn words(self) -> (&'static str, &'static str) {
        match self {
            Self::Scenario => ("scenario", "a JSON document"),
            Self::GraphMl => ("graphml", "a GraphML graph"),
            Self::Script => ("script", "a model in JavaScript"),
            Self::Gml => ("gml", "a GML graph"),
            Self::Dot => ("dot", "a Graphviz graph"),
            Self::EdgeList => ("edge-list", "a table or plain text"),
            Self::NodeLink => ("node-link", "a node-link graph"),
            Self::Sumo => ("sumo", "a SUMO road network"),
            Self::Tntp => ("tntp", "a TNTP road network"),
            Self::Blif => ("blif", "a BLIF circuit"),
            Self::Bench => ("bench", "a .bench circuit"),
            Self::Pnml => ("pnml", "a PNML Petri net"),
        }
    }

    /// The error for a file of this format where something else was `wanted`.
    pub fn instead_of(self, wanted: &str, name: &str) -> Error {
        in_file(name, format!("this is {}, not {wanted}", self.words().1))
    }
}

pub fn detect(name: &str, text: &str) -> Result<Format> {
    if cfg!(feature = "without-readers") {
        return Ok(Format::Scenario);
    } else if is_script(name, text) {
        return Ok(Format::Script);
    }
    let start = skip_comments(text);
    if roads::is_tntp(start) {
        return Ok(Format::Tntp);
    }
    other_tools::refuse(name, text, start)?;
    if let Some(root) = xml::root_name(text) {
        if root.eq_ignore_ascii_case("graphml") {
            return Ok(Format::GraphMl);
        } else if root.eq_ignore_ascii_case("pnml") {
            return Ok(Format::Pnml);
        } else if root.eq_ignore_ascii_case("net")
            && (text.contains("<edge") || text.contains("<location"))
        {
            return Ok(Format::Sumo);
        } else if text.contains("</") || text.contains("/>") {
            let problem = format!(
                "this XML starts with the element {}; only GraphML, PNML and SUMO's networks are read",
                quoted(root)
            );
            return Err(at_offset(name, text, text.len() - text.trim_start().len(), problem));
        }
    }
    if starts_with_any_case(start, "<?xml") {
        return Err(at_offset(
            name,
            text,
            text.trim_end().len(),
            "the XML ends too early; the file is truncated",
        ));
    }
    not_data::refuse_other_circuits(name, start)?;
    Ok(match extension(name).as_str() {
        _ if start.starts_with(['{', '[']) && node_link::is_graph(start) => Format::NodeLink,
        _ if start.starts_with('{') => Format::Scenario,
        _ if is_blif(start) => Format::Blif,
        _ if is_dot(start) => Format::Dot,
        _ if is_gml(start) => Format::Gml,
        _ if is_bench(start) => Format::Bench,
        // What is left is damaged or an edge list. The reader that the name asks for can say which.
        _ if is_edge_list(start) => Format::EdgeList,
        "json" | "json5" => Format::Scenario,
        "graphml" => Format::GraphMl,
        "pnml" => Format::Pnml,
        "gml" => Format::Gml,
        "gv" | "dot" => Format::Dot,
        "bench" => Format::Bench,
        "blif" => Format::Blif,
        _ => Format::EdgeList,
    })
}

pub(super) fn extension(name: &str) -> String {
    name.rsplit_once('.').map(|(_, extension)| extension.to_ascii_lowercase()).unwrap_or_default()
}

/// Passes over blanks and the comments of all formats.
fn skip_comments(mut text: &str) -> &str {
    loop {
        text = text.trim_start();
        let end = if text.starts_with("/*") {
            "*/"
        } else if text.starts_with(['#', '%']) || text.starts_with("//") {
            "\n"
        } else {
            return text;
        };
        text = text.split_once(end).map_or("", |(_, rest)| rest);
    }
}

/// What follows `word`, if the text starts with that whole word.
fn after_word<'a>(text: &'a str, word: &str) -> Option<&'a str> {
    let rest = starts_with_any_case(text, word).then(|| &text[word.len()..])?;
    (!rest.starts_with(|c: char| c.is_alphanumeric() || c == '_')).then(|| skip_comments(rest))
}

/// A script may have any word of another format in it, so here the name counts as well.
fn is_script(name: &str, text: &str) -> bool {
    let exports = |line: &str| {
        let rest = line.trim_start().strip_prefix("export ").unwrap_or_default();
        (rest.starts_with("function ") || rest.starts_with("const ")) && rest.contains(['(', '='])
    };
    let name = name.to_ascii_lowercase();
    let is_named = name.ends_with(".js") || name.ends_with(".mjs");
    !skip_comments(text).starts_with(['{', '<'])
        && (is_named || text.lines().take(1000).any(exports))
}

fn is_dot(start: &str) -> bool {
    let start = after_word(start, "strict").unwrap_or(start);
    let rest = after_word(start, "digraph").or_else(|| after_word(start, "graph"));
    rest.is_some_and(|rest| !rest.starts_with('[') && rest.contains('{'))
}

/// Pairs such as `Creator "yFiles"` may come before the graph.
fn is_gml(start: &str) -> bool {
    let Some((before, _)) = start.split_once('[') else { return false };
    let mut lines = before.lines().rev().filter(|line| !line.trim_start().starts_with('#'));
    lines
        .find_map(|line| line.split_whitespace().next_back())
        .is_some_and(|key| key.eq_ignore_ascii_case("graph"))
}

/// A title may come before the first command.
fn is_blif(start: &str) -> bool {
    let mut lines = start.lines().map(str::trim).filter(|line| !line.is_empty()).take(4);
    lines.any(|line| {
        [".model", ".inputs", ".outputs"].iter().any(|word| after_word(line, word).is_some())
    })
}

fn is_bench(start: &str) -> bool {
    start.lines().take(1000).map(str::trim_start).any(|line| {
        let rest = after_word(line, "input").or_else(|| after_word(line, "output"));
        rest.is_some_and(|rest| rest.starts_with('(') && !rest.contains([',', '\t']))
    })
}

/// Plain pairs of numbers, which no other format starts with.
fn is_edge_list(start: &str) -> bool {
    let mut fields = start
        .lines()
        .next()
        .unwrap_or_default()
        .split([' ', '\t', ',', ';'])
        .filter(|f| !f.is_empty());
    (0..2).all(|_| fields.next().is_some_and(|field| field.parse::<u64>().is_ok()))
}
