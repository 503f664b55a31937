//! Edge lists and CSV: one link in each row, with or without a header.

use model::Result;

use super::builder::{Builder, is_probability};
use super::number::Notation;
use super::table::{self, Row, Table};
use super::{in_file, quoted};
use crate::Graph;

const SOURCES: [&str; 10] = [
    "source",
    "from",
    "src",
    "origin",
    "tail",
    "sender",
    "node1",
    "fromnodeid",
    "fromnode",
    "sourceid",
];
const TARGETS: [&str; 12] = [
    "target",
    "to",
    "dst",
    "dest",
    "destination",
    "head",
    "receiver",
    "node2",
    "tonodeid",
    "tonode",
    "targetid",
    "sink",
];

pub(super) fn read(name: &str, text: &str) -> Result<Graph> {
    let first_line = text.lines().next().unwrap_or_default().to_ascii_lowercase();
    if let Some((_, format)) = OTHER_FORMATS.iter().find(|(start, _)| first_line.starts_with(start))
    {
        return Err(in_file(
            name,
            format!("this is a {format} file; convert it to GraphML or a plain edge list"),
        ));
    }
    let table = table::read(name, text)?;
    let (columns, rows) = Columns::find(&table)?;
    let notation =
        columns.probability.map(|column| Notation::of(&table, rows.clone(), column)).transpose()?;
    let directed = !says_undirected(text);
    let mut builder = Builder::default();
    for row in
        rows.filter(|row| !columns.header.is_some_and(|header| header.cells().eq(row.cells())))
    {
        let (from, arrow, to) = columns.ends(&row)?;
        let directed = match columns
            .direction
            .map(|column| row.cell(column).to_ascii_lowercase())
            .as_deref()
        {
            Some("directed" | "true" | "yes" | "1") => true,
            Some("undirected" | "mutual" | "false" | "no" | "0") => false,
            _ => arrow.unwrap_or(directed),
        };
        let written =
            columns.probability.map(|column| row.cell(column)).filter(|cell| !cell.is_empty());
        let probability = written.zip(notation).map(|(cell, notation)| {
            let wrong = || {
                row.error(format!("the probability {} should be a number, 0 or more", quoted(cell)))
            };
            notation.parse(cell).filter(|number| *number >= 0.0).ok_or_else(wrong)
        });
        let probability = probability.transpose()?;
        let here = |problem| row.error(problem);
        let (from, to) = (builder.node(from).map_err(here)?, builder.node(to).map_err(here)?);
        builder.link(from, to, directed, probability).map_err(here)?;
    }
    let graph = builder.finish(name)?;
    match table.rows().next().filter(|_| columns.header.is_none() && may_start_with_a_header(&graph)) {
        Some(first) => Err(first.error(format!(
            "{} could be a header or an edge; make the first line a header that names `source` and `target`",
            first.quoted()
        ))),
        None => Ok(graph),
    }
}

/// Whether the first row holds two words that never come again, above links that hang together.
fn may_start_with_a_header(graph: &Graph) -> bool {
    let words = graph.names.iter().take(2).all(|name| name.parse::<f64>().is_err());
    words
        && graph.names.len() > 4
        && graph.arcs.iter().all(|arc| (arc.from < 2) == (arc.to < 2))
        && graph.components() == 2
}

/// Their first lines would pass for edges.
const OTHER_FORMATS: [(&str, &str); 3] =
    [("%%matrixmarket", "Matrix Market"), ("*vertices", "Pajek"), ("*network", "Pajek")];

/// SNAP's and KONECT's files say so in a comment at the top, and anyone can.
fn says_undirected(text: &str) -> bool {
    let comments = text
        .lines()
        .map(str::trim)
        .take_while(|line| line.is_empty() || line.starts_with(['#', '%']));
    let mut words = comments
        .filter_map(|line| line.split(|c: char| !c.is_alphabetic()).find(|word| !word.is_empty()));
    words.any(|first| first.eq_ignore_ascii_case("undirected") || first == "sym")
}

/// Where a row has what.
struct Columns<'a> {
    header: Option<Row<'a>>,
    source: usize,
    target: usize,
    probability: Option<usize>,
    direction: Option<usize>,
}

impl<'a> Columns<'a> {
    /// The columns, and the rows that hold links.
    fn find(table: &'a Table) -> Result<(Self, impl Iterator<Item = Row<'a>> + Clone)> {
        let mut first_rows = table.rows().take(16).enumerate();
        let (columns, skipped) =
            match first_rows.find_map(|(index, row)| Some((Self::named(row)?, index + 1))) {
                Some(named) => named,
                None => Self::unnamed(table)?,
            };
        Ok((columns, table.rows().skip(skipped)))
    }

    /// The first two columns, and how many rows come before the links.
    fn unnamed(table: &'a Table) -> Result<(Self, usize)> {
        let is_number = |cell: &str| cell.parse::<u64>().is_ok();
        if let Some(stray) = table.titles().find(|row| is_number(row.cell(0))) {
            return Err(stray
                .error(format!("expected a source and a target, but found {}", stray.quoted())));
        }
        let is_column = |cell: &str| {
            ["source", "target", "from", "to"].iter().any(|name| cell.eq_ignore_ascii_case(name))
        };
        let is_header = |row: &Row| row.cells().any(is_column) && row.cells().any(is_probability);
        if let Some(header) = table.rows().next().filter(is_header) {
            return Err(header.error(format!(
                "the header {} needs both `source` and `target`",
                header.quoted()
            )));
        }
        // Words above nothing but numbered nodes are a title or a header.
        let words = table.rows().take_while(|row| !row.cells().take(2).any(is_number)).count();
        let mut below = table.rows().skip(words).peekable();
        let headed = (1..=3).contains(&words)
            && below.peek().is_some()
            && below.all(|row| row.width <= 3 && row.cells().take(2).all(is_number));
        let header = table.rows().nth(words.saturating_sub(1)).filter(|_| headed);
        // Rows of whole numbers that differ in length list neighbours; the third one is no weight.
        let mut links = table.rows().skip(if headed { words } else { 0 });
        let is_ragged = links.clone().any(|row| row.width == 2);
        if let Some(long) = links.find(|row| {
            is_ragged && header.is_none() && row.width > 2 && row.cells().all(is_number)
        }) {
            let problem = "looks like part of an adjacency list; write one edge in each line";
            return Err(long.error(format!("{} {problem}", long.quoted())));
        }
        let probability = header.and_then(|header| header.cells().position(is_probability));
        Ok((
            Self { header, source: 0, target: 1, probability, direction: None },
            if headed { words } else { 0 },
        ))
    }

    fn named(header: Row<'a>) -> Option<Self> {
        let position = |names: &[&str]| {
            header.cells().position(|cell| {
                names.contains(&cell.to_ascii_lowercase().replace([' ', '_', '-'], "").as_str())
            })
        };
        Some(Self {
            header: Some(header),
            source: position(&SOURCES)?,
            target: position(&TARGETS)?,
            probability: header.cells().position(is_probability),
            direction: position(&["directed", "type"]),
        })
    }

    /// The two nodes, and whether an arrow between them is directed.
    fn ends(&self, row: &Row<'a>) -> Result<(&'a str, Option<bool>, &'a str)> {
        let arrow = match row.cell(1) {
            "->" if self.header.is_none() => Some(true),
            "--" | "<->" if self.header.is_none() => Some(false),
            _ => None,
        };
        let target = self.target + usize::from(arrow.is_some());
        let (from, to) = (row.cell(self.source), row.cell(target));
        if from.is_empty() || to.is_empty() {
            return Err(
                row.error(format!("expected a source and a target, but found {}", row.quoted()))
            );
        }
        // Without a header, prose, a matrix or an adjacency list would otherwise pass for edges.
        let attributes = row.cell(target + 1).starts_with('{');
        let weights = row.width <= target + 3
            && row
                .cells()
                .skip(target + 1)
                .all(|cell| cell.parse::<f64>().is_ok() || Notation::either(cell).is_some());
        if self.header.is_none() && !attributes && !weights {
            return Err(row.error(format!(
                "{} is not an edge, and the file is not GraphML, GML, DOT, .bench or PNML either; a table with more \
                 columns needs a header that names `source` and `target`",
                row.quoted()
            )));
        }
        Ok((from, arrow, to))
    }
}
