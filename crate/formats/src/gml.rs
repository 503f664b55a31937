//! GML (Himsolt, 1997): nested lists of keys and values.

use model::limits::MAX_NESTING;
use model::{Error, Result};

use super::builder::{Builder, Direction, Link};
use super::{at_offset, in_file, quoted, unescaped};

pub(super) fn read(text: &str, builder: &mut Builder) -> Result<()> {
    let name = builder.name;
    let mut parser = Parser { name, text, at: 0, depth: 0 };
    let mut graph = None;
    while let Some(pair) = parser.pair()? {
        match pair.value {
            None if pair.is("graph") && graph.is_some() => {
                return Err(parser.error(
                    pair.offset,
                    "a second graph starts here; keep one graph in each file",
                ));
            }
            None if pair.is("graph") => graph = Some(parser.graph(builder)?),
            _ => parser.skip(&pair)?,
        }
    }
    graph.ok_or_else(|| in_file(name, "there is no `graph [ … ]` in this GML file"))
}

struct Pair<'a> {
    offset: usize,
    key: &'a str,
    /// `None` for a list, whose pairs come next.
    value: Option<&'a str>,
}

impl Pair<'_> {
    fn is(&self, key: &str) -> bool {
        self.key.eq_ignore_ascii_case(key)
    }
}

struct Edge<'a> {
    offset: usize,
    source: &'a str,
    target: &'a str,
    directed: Option<bool>,
    link: Link,
}

struct Parser<'a> {
    name: &'a str,
    text: &'a str,
    at: usize,
    depth: usize,
}

impl<'a> Parser<'a> {
    fn graph(&mut self, builder: &mut Builder) -> Result<()> {
        let (mut edges, mut directed) = (Vec::new(), false);
        while let Some(pair) = self.pair()? {
            match pair.value {
                None if pair.is("node") => self.node(pair.offset, builder)?,
                None if pair.is("edge") => edges.push(self.edge(pair.offset, builder)?),
                _ if pair.is("directed") => directed = self.direction(&pair)?,
                _ => self.skip(&pair)?,
            }
        }
        // An edge may come before its nodes, and before `directed`.
        for edge in edges {
            let here = |problem| self.error(edge.offset, problem);
            let from = builder.declared(edge.source).map_err(here)?;
            let to = builder.declared(edge.target).map_err(here)?;
            let direction = Direction::of(edge.directed.unwrap_or(directed));
            builder.link(from, to, direction, &edge.link).map_err(here)?;
        }
        Ok(())
    }

    fn direction(&self, pair: &Pair) -> Result<bool> {
        match pair.value.map(str::to_ascii_lowercase).as_deref() {
            Some("0" | "false") => Ok(false),
            Some("1" | "true") => Ok(true),
            _ => Err(self.error(pair.offset, "`directed` should be 0 or 1")),
        }
    }

    fn node(&mut self, offset: usize, builder: &mut Builder) -> Result<()> {
        let (mut id, mut attributes) = (None, Vec::new());
        while let Some(pair) = self.pair()? {
            match pair.value {
                Some(value) if pair.is("id") => id = id.or(Some(value)),
                Some(value) => attributes.push((pair.key, value)),
                None if pair.is("graphics") => {
                    while let Some(drawn) = self.pair()? {
                        attributes.extend(
                            drawn
                                .value
                                .filter(|_| drawn.is("x") || drawn.is("y"))
                                .map(|at| (drawn.key, at)),
                        );
                        self.skip(&drawn)?;
                    }
                }
                None => self.skip(&pair)?,
            }
        }
        // A node that no edge refers to needs no id. No real id has a quote in it.
        let declared = match id {
            Some(id) => builder.declare(id),
            None => builder.declare(&format!("\"unnamed {}\"", builder.nodes())),
        };
        let node = declared.map_err(|problem| self.error(offset, problem))?;
        for (key, value) in attributes {
            builder
                .describe(node, key, &unescaped(value))
                .map_err(|problem| self.error(offset, problem))?;
            if key.eq_ignore_ascii_case("isGroup") && value == "1" {
                builder.mark_group(node);
            }
        }
        Ok(())
    }

    fn edge(&mut self, offset: usize, builder: &mut Builder) -> Result<Edge<'a>> {
        let (mut source, mut target, mut directed) = (None, None, None);
        let mut link = Link::default();
        while let Some(pair) = self.pair()? {
            match pair.value {
                Some(value) if pair.is("source") => source = source.or(Some(value)),
                Some(value) if pair.is("target") => target = target.or(Some(value)),
                _ if pair.is("directed") => directed = Some(self.direction(&pair)?),
                Some(value) => builder
                    .describe_link(&mut link, pair.key, &unescaped(value))
                    .map_err(|problem| self.error(pair.offset, problem))?,
                _ => self.skip(&pair)?,
            }
        }
        let ends = source
            .zip(target)
            .ok_or_else(|| self.error(offset, "this edge needs a `source` and a `target`"))?;
        Ok(Edge { offset, source: ends.0, target: ends.1, directed, link })
    }

    /// Passes over the list that `pair` opened, if it did.
    fn skip(&mut self, pair: &Pair) -> Result<()> {
        if pair.value.is_none() {
            let inside = self.depth;
            while self.depth >= inside {
                self.pair()?;
            }
        }
        Ok(())
    }

    /// The next pair of the current list, or `None` at its end.
    fn pair(&mut self) -> Result<Option<Pair<'a>>> {
        let key = match self.token()? {
            "" if self.depth == 0 => return Ok(None),
            "" => return Err(self.truncated()),
            "]" if self.depth > 0 => {
                self.depth -= 1;
                return Ok(None);
            }
            key => key,
        };
        let offset = self.at - key.len();
        if !key.starts_with(|c: char| c.is_alphabetic() || c == '_') {
            return Err(self.error(
                offset,
                format!("expected a key such as `node`, but found {}", quoted(key)),
            ));
        }
        let value = match self.token()? {
            "" => return Err(self.truncated()),
            "]" => return Err(self.error(offset, format!("{} has no value", quoted(key)))),
            "[" if self.depth == MAX_NESTING => {
                return Err(self.error(
                    offset,
                    format!("lists are nested deeper than the limit of {MAX_NESTING}"),
                ));
            }
            "[" => {
                self.depth += 1;
                None
            }
            value => Some(value.trim_matches('"')),
        };
        Ok(Some(Pair { offset, key, value }))
    }

    /// A bracket, a word, or a string with its quotes; empty at the end of the file.
    fn token(&mut self) -> Result<&'a str> {
        let mut rest = self.text[self.at..].trim_start();
        while rest.starts_with('#') {
            rest = rest.split_once('\n').map_or("", |(_, after)| after).trim_start();
        }
        let start = self.text.len() - rest.len();
        let length = match rest.as_bytes().first() {
            Some(b'[' | b']') => 1,
            Some(b'"') => {
                2 + rest[1..].find('"').ok_or_else(|| {
                    self.error(start, "this string never ends; is the file truncated?")
                })?
            }
            _ => rest
                .find(|c: char| c.is_whitespace() || matches!(c, '[' | ']' | '"'))
                .unwrap_or(rest.len()),
        };
        self.at = start + length;
        Ok(&rest[..length])
    }

    fn truncated(&self) -> Error {
        self.error(self.text.trim_end().len(), "the file ends before its last `]`; it is truncated")
    }

    fn error(&self, offset: usize, problem: impl std::fmt::Display) -> Error {
        at_offset(self.name, self.text, offset, problem)
    }
}
