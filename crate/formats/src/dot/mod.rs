//! Graphviz DOT, with subgraphs, edge chains, ports and all three kinds of id.

mod label;
mod lexer;

use std::borrow::Cow;
use std::collections::HashMap;

use model::Result;
use model::limits::{MAX_ARCS, MAX_NESTING};

use self::lexer::{Id, Lexer, Token};
use super::builder::{Builder, Direction, Figures, Link};

pub(super) fn read(text: &str, builder: &mut Builder) -> Result<()> {
    let mut lexer = Lexer::new(builder.name, text)?;
    if lexer.accept("strict")? {
        builder.be_strict();
    }
    let directed = lexer.accept("digraph")?;
    if !directed && !lexer.accept("graph")? {
        return Err(lexer.unexpected("`graph` or `digraph`"));
    }
    lexer.accept_id()?;
    let mut parser = Parser {
        lexer,
        directed,
        builder,
        mentions: Vec::new(),
        subgraphs: vec![Subgraph::default()],
        named: HashMap::new(),
        gathered: 0,
        sides: Default::default(),
    };
    parser.body(Scope { subgraph: 0, depth: 1, defaults: Defaults::default() })?;
    while parser.lexer.accept(";")? {}
    match parser.lexer.next {
        Token::End => {}
        Token::Symbol("graph" | "digraph" | "strict") => {
            return Err(parser.lexer.error(
                parser.lexer.offset,
                "a second graph starts here; keep one graph in each file",
            ));
        }
        _ => return Err(parser.lexer.unexpected("nothing after the graph's last `}`")),
    }
    Ok(())
}

struct Parser<'a, 'b> {
    lexer: Lexer<'a>,
    directed: bool,
    builder: &'a mut Builder<'b>,
    /// Every mention of a node, in order, so that a subgraph is a few ranges of it.
    mentions: Vec<u32>,
    subgraphs: Vec<Subgraph>,
    /// A subgraph that is opened again under the same parent goes on where it was.
    named: HashMap<(usize, Cow<'a, str>), usize>,
    /// The mentions gathered for edges so far. A short file can ask for very many.
    gathered: usize,
    /// Scratch space for the nodes on both sides of an edge operator.
    sides: [Vec<u32>; 2],
}

#[derive(Default)]
struct Subgraph {
    mentions: Vec<std::ops::Range<usize>>,
    /// What it had set when it was last closed.
    defaults: Option<Defaults>,
}

/// Set by `edge […]` and `node […]`.
#[derive(Clone, Default)]
struct Defaults {
    link: Link,
    station: Figures,
}

struct Scope {
    subgraph: usize,
    depth: usize,
    defaults: Defaults,
}

/// One side of an edge operator.
enum End<'a> {
    Nodes(Vec<(u32, Id<'a>)>),
    Subgraph(usize),
}

type Attributes<'a> = Vec<(Id<'a>, Id<'a>)>;

impl<'a> Parser<'a, '_> {
    fn body(&mut self, mut scope: Scope) -> Result<()> {
        self.lexer.expect("{")?;
        while !self.lexer.accept("}")? {
            let offset = self.lexer.offset;
            if self.lexer.accept("edge")? {
                let attributes = self.attributes()?;
                scope.defaults.link = self.link(offset, &scope, &attributes)?;
                self.subgraphs[scope.subgraph].defaults = Some(scope.defaults.clone());
            } else if self.lexer.accept("node")? {
                let attributes = self.attributes()?;
                self.station(offset, &mut scope.defaults.station, &attributes)?;
                self.subgraphs[scope.subgraph].defaults = Some(scope.defaults.clone());
            } else if self.lexer.accept("graph")? {
                self.attributes()?;
            } else if !self.lexer.accept(";")? && !self.lexer.accept(",")? {
                self.statement(offset, &scope)?;
            }
        }
        Ok(())
    }

    fn statement(&mut self, offset: usize, scope: &Scope) -> Result<()> {
        let first = self.lexer.accept_id()?;
        if first.is_some() && self.lexer.accept("=")? {
            return self.lexer.expect_id("a value").map(drop);
        }
        let mut chain = Vec::with_capacity(2);
        chain.push(self.end(first, scope)?);
        let (operator, other) = if self.directed { ("->", "--") } else { ("--", "->") };
        while self.lexer.accept(operator)? {
            let first = self.lexer.accept_id()?;
            chain.push(self.end(first, scope)?);
        }
        if self.lexer.next == Token::Symbol(other) {
            let kind = if self.directed { "digraph" } else { "graph" };
            return Err(self.lexer.error(
                self.lexer.offset,
                format!("a `{kind}` joins nodes with `{operator}`, not `{other}`"),
            ));
        }
        let attributes = self.attributes()?;
        match &chain[..] {
            [End::Nodes(nodes)] => {
                label::describe(self.builder, nodes, &attributes);
                let mut station = Figures::default();
                self.station(offset, &mut station, &attributes)?;
                let equipped =
                    nodes.iter().try_for_each(|(node, _)| self.builder.equip(*node, &station));
                equipped.map_err(|problem| self.lexer.error(offset, problem))?;
            }
            [End::Subgraph(_)] => {}
            _ => {
                let link = self.link(offset, scope, &attributes)?;
                self.join(&chain, &link).map_err(|problem| self.lexer.error(offset, problem))?;
            }
        }
        Ok(())
    }

    fn join(&mut self, chain: &[End], link: &Link) -> Result<(), String> {
        let direction = match link.direction {
            Direction::Unstated => Direction::of(self.directed),
            Direction::Mutual if !self.directed => Direction::Both,
            drawn => drawn,
        };
        let [mut tails, mut heads] = std::mem::take(&mut self.sides);
        tails.clear();
        for end in chain {
            self.gather(end, &mut heads)?;
            self.builder
                .room_for((tails.len() as u64 * heads.len() as u64) << u8::from(!self.directed))?;
            for &from in &tails {
                for &to in &heads {
                    self.builder.link(from, to, direction, link)?;
                }
            }
            std::mem::swap(&mut tails, &mut heads);
        }
        self.sides = [tails, heads];
        Ok(())
    }

    /// Fills `nodes` with the distinct nodes of `end`.
    fn gather(&mut self, end: &End, nodes: &mut Vec<u32>) -> Result<(), String> {
        nodes.clear();
        match end {
            End::Nodes(listed) => nodes.extend(listed.iter().map(|(node, _)| *node)),
            End::Subgraph(index) => {
                let ranges = self.subgraphs[*index].mentions.iter();
                nodes.extend(ranges.flat_map(|range| &self.mentions[range.clone()]));
            }
        }
        self.gathered += nodes.len();
        if self.gathered > 2 * MAX_ARCS {
            return Err(format!(
                "edges between subgraphs repeat their nodes beyond the limit of {MAX_ARCS} arcs"
            ));
        }
        nodes.sort_unstable();
        nodes.dedup();
        Ok(())
    }

    fn end(&mut self, mut next: Option<Id<'a>>, scope: &Scope) -> Result<End<'a>> {
        if next.is_none() {
            return self.subgraph(scope).map(End::Subgraph);
        }
        let mut nodes = Vec::new();
        while let Some(id) = next {
            let known = self.builder.nodes();
            let node = self
                .builder
                .node(&id.text)
                .map_err(|problem| self.lexer.error(self.lexer.offset, problem))?;
            if node as usize == known {
                self.builder
                    .equip(node, &scope.defaults.station)
                    .map_err(|problem| self.lexer.error(self.lexer.offset, problem))?;
            }
            self.mentions.push(node);
            nodes.push((node, id));
            while self.lexer.accept(":")? {
                self.lexer.expect_id("a port")?;
            }
            next = if self.lexer.accept(",")? { self.lexer.accept_id()? } else { None };
        }
        Ok(End::Nodes(nodes))
    }

    fn subgraph(&mut self, outer: &Scope) -> Result<usize> {
        if !matches!(self.lexer.next, Token::Symbol("subgraph" | "{")) {
            return Err(self.lexer.unexpected("a node or a subgraph"));
        }
        if outer.depth == MAX_NESTING {
            return Err(self.lexer.error(
                self.lexer.offset,
                format!("subgraphs are nested deeper than the limit of {MAX_NESTING}"),
            ));
        }
        let name = if self.lexer.accept("subgraph")? { self.lexer.accept_id()? } else { None };
        let fresh = self.subgraphs.len();
        let index = name
            .map_or(fresh, |name| *self.named.entry((outer.subgraph, name.text)).or_insert(fresh));
        if index == fresh {
            self.subgraphs.push(Subgraph::default());
        }
        // Older files name a subgraph again without a body.
        if index == fresh || self.lexer.next == Token::Symbol("{") {
            let first = self.mentions.len();
            let defaults =
                self.subgraphs[index].defaults.as_ref().unwrap_or(&outer.defaults).clone();
            self.body(Scope { subgraph: index, depth: outer.depth + 1, defaults })?;
            let mentioned = first..self.mentions.len();
            self.subgraphs[index]
                .mentions
                .extend(Some(mentioned).filter(|range| !range.is_empty()));
        }
        Ok(index)
    }

    fn attributes(&mut self) -> Result<Attributes<'a>> {
        let mut attributes = Vec::new();
        while self.lexer.accept("[")? {
            while !self.lexer.accept("]")? {
                let key = self.lexer.expect_id("an attribute or `]`")?;
                if self.lexer.accept("=")? {
                    attributes.push((key, self.lexer.expect_id("a value")?));
                }
                while self.lexer.accept(",")? || self.lexer.accept(";")? {}
            }
        }
        Ok(attributes)
    }

    /// An empty value takes a default away.
    fn link(&mut self, offset: usize, scope: &Scope, attributes: &Attributes) -> Result<Link> {
        let mut link = scope.defaults.link.clone();
        for (key, value) in attributes {
            let is_plain_line =
                key.text.eq_ignore_ascii_case("dir") && value.text.eq_ignore_ascii_case("none");
            self.builder
                .describe_link(
                    &mut link,
                    &key.text,
                    if is_plain_line { "both" } else { &value.text },
                )
                .map_err(|problem| self.lexer.error(offset, problem))?;
        }
        Ok(link)
    }

    fn station(
        &mut self,
        offset: usize,
        figures: &mut Figures,
        attributes: &Attributes,
    ) -> Result<()> {
        attributes.iter().try_for_each(|(key, value)| {
            self.builder
                .describe_station(figures, &key.text, &value.text)
                .map_err(|problem| self.lexer.error(offset, problem))
        })
    }
}
