//! Edge lists and CSV: one link in each row, with or without a header.

use std::borrow::Cow;
use std::collections::HashSet;

use model::Result;

use super::columns::{Columns, is_arrow};
use super::headings::key;
use super::{comments, id, is_number, is_whole, whole};
use crate::attribute::{self, Meaning};
use crate::builder::{Builder, Link, Problem};
use crate::number::Notation;
use crate::quoted;
use crate::table::{Row, Table};

pub(super) fn read(text: &str, table: &Table) -> Result<Builder> {
    let mut builder = Builder::default();
    let columns = Columns::find(text, table, &mut builder.notes)?;
    let rows = columns.links(table);
    let counts =
        if columns.names.is_empty() { counts(table, rows.clone(), &mut builder)? } else { 0 };
    let rows = rows.skip(counts);
    let mut reader = Reader::new(text, table, &columns, rows.clone(), builder)?;
    for row in rows.clone() {
        reader.row(&row).map_err(|problem| row.error(problem))?;
    }
    let mut builder = reader.builder;
    if columns.names.is_empty() {
        doubt_first_row(rows, &mut builder)?;
    }
    builder.note_doubtful_ids();
    Ok(builder)
}

/// Passes over the numbers of nodes and links, where a file starts with them, and gives the rows
/// that they take.
fn counts<'a>(
    table: &Table,
    rows: impl Iterator<Item = Row<'a>> + Clone,
    builder: &mut Builder,
) -> Result<usize> {
    let links = rows.clone().count() as u64;
    let single: Vec<Row> = table.titles().filter(|row| is_whole(row.cell(0))).collect();
    let first = rows
        .clone()
        .next()
        .and_then(|row| Some((row, row.cells().map(whole).collect::<Option<Vec<_>>>()?)));
    let (row, nodes, taken) = match (&single[..], first) {
        ([.., last], _) if whole(last.cell(0)) == Some(links) && single.len() <= 2 => {
            (single[0], whole(single[0].cell(0)).filter(|_| single.len() == 2), 0)
        }
        ([row, ..], _) => (*row, whole(row.cell(0)), 0),
        (_, Some((row, numbers))) => match numbers[..] {
            [nodes, count] if count + 1 == links && count > 1 => (row, Some(nodes), 1),
            [nodes, again, count] if count + 1 == links && count > 1 && nodes == again => {
                (row, Some(nodes), 1)
            }
            _ => return Ok(0),
        },
        _ => return Ok(0),
    };
    let ids: Option<HashSet<u64>> =
        rows.skip(taken).flat_map(|row| row.cells().take(2).map(whole)).collect();
    let ids = ids.unwrap_or_default();
    let start = u64::from(!ids.contains(&0));
    let fits =
        |nodes: u64| nodes <= 2 * ids.len() as u64 && ids.iter().all(|id| id - start < nodes);
    match nodes {
        Some(nodes) if !fits(nodes) && taken == 1 => return Ok(0),
        Some(nodes) if !fits(nodes) => {
            return Err(
                row.error(format!("expected a source and a target, but found {}", row.quoted()))
            );
        }
        Some(nodes) => (start..start + nodes)
            .try_for_each(|node| builder.declare(&node.to_string()).map(drop))
            .map_err(|problem| row.error(problem))?,
        None => {}
    }
    builder.notes.add(format!(
        "{} was taken to count the nodes or links, and not to be a link.",
        row.quoted()
    ));
    Ok(taken)
}

/// Two words at the top that never come again may be a header.
fn doubt_first_row<'a>(
    mut rows: impl Iterator<Item = Row<'a>> + Clone,
    builder: &mut Builder,
) -> Result<()> {
    let Some(first) = rows.next().filter(|row| !is_arrow(row.cell(1))) else { return Ok(()) };
    let names = [first.cell(0), first.cell(1)];
    let recurs = rows.any(|row| row.cells().take(2).any(|cell| names.contains(&cell)));
    if recurs
        || names.into_iter().any(is_number)
        || builder.nodes() < 4
        || first.cell(2).starts_with('{')
    {
        return Ok(());
    }
    let doubt = format!(
        "{} could be a header or an edge; make the first line a header that names `source` and `target`",
        first.quoted()
    );
    if builder.nodes() > 4 && builder.components() == 2 {
        return Err(first.error(doubt));
    }
    builder.notes.add(format!("{doubt}. It was read as an edge."));
    Ok(())
}

struct Reader<'c, 'a> {
    columns: &'c Columns<'a>,
    /// The columns beside the ends that mean something, each with the notation of its numbers.
    values: Vec<(usize, Meaning, Notation)>,
    /// A column called `directed`, which holds truth values, or `type`, which holds words.
    direction: Option<(usize, bool)>,
    /// What a comment at the top says.
    directed: Option<bool>,
    /// KONECT numbers the two sides of such a graph apart.
    is_bipartite: bool,
    /// Whether columns without a name may hold words, as CAIDA's do.
    allows_words: bool,
    builder: Builder,
}

impl<'c, 'a> Reader<'c, 'a> {
    fn new(
        text: &str,
        table: &Table,
        columns: &'c Columns<'a>,
        rows: impl Iterator<Item = Row<'a>> + Clone,
        builder: Builder,
    ) -> Result<Self> {
        let mut values = Vec::new();
        for (column, name) in columns.names.iter().enumerate() {
            let numbers = rows.clone().map(|row| (row, attribute::split_unit(row.cell(column)).0));
            match Meaning::of(name) {
                _ if columns.ends.contains(&column) => {}
                Meaning::Other => {}
                Meaning::Unread => values.push((column, Meaning::Unread, Notation::POINT)),
                meaning => values.push((column, meaning, Notation::of(table, numbers)?)),
            }
        }
        let column = |wanted| columns.names.iter().position(|name| key(name) == wanted);
        let direction =
            column("directed").map(|at| (at, true)).or(column("type").map(|at| (at, false)));
        // SNAP's and KONECT's files say so in a comment at the top, and anyone can.
        let first_words = || {
            comments(text).filter_map(|line| {
                line.split(|c: char| !c.is_alphabetic()).find(|word| !word.is_empty())
            })
        };
        let directed = first_words().find_map(|word| match word.to_ascii_lowercase().as_str() {
            "undirected" | "sym" | "bip" => Some(false),
            "directed" | "asym" => Some(true),
            _ => None,
        });
        let is_bipartite = first_words().any(|word| word.eq_ignore_ascii_case("bip"));
        let has_whole_ends = |row: &Row| row.cells().take(2).all(is_whole);
        let allows_words = columns.names.is_empty()
            && rows
                .clone()
                .all(|row| has_whole_ends(&row) && row.width > 2 && !row.cells().all(is_number));
        // Rows of whole numbers that differ in length list neighbours; the third one is no weight.
        let is_ragged =
            columns.names.is_empty() && !is_bipartite && rows.clone().any(|row| row.width == 2);
        if let Some(long) = rows.clone().find(|row| {
            is_ragged && row.width > 2 && row.cells().all(|cell| cell.parse::<u64>().is_ok())
        }) {
            let problem = "looks like part of an adjacency list; end the file's name in .adjlist, or write one edge in each line";
            return Err(long.error(format!("{} {problem}", long.quoted())));
        }
        Ok(Self { columns, values, direction, directed, is_bipartite, allows_words, builder })
    }

    fn row(&mut self, row: &Row<'a>) -> Result<(), Problem> {
        let is_bare = self.columns.names.is_empty();
        let arrow = Some(row.cell(1)).filter(|cell| is_bare && is_arrow(cell));
        let target = self.columns.ends[1] + usize::from(arrow.is_some());
        let (from, to) = (id(row.cell(self.columns.ends[0])), id(row.cell(target)));
        if from.is_empty() || to.is_empty() || to.starts_with('{') {
            return Err(format!("expected a source and a target, but found {}", row.quoted()));
        }
        let is_share = |end: &&Cow<str>| end.starts_with("0.") && end.parse::<f64>().is_ok();
        if let Some(share) =
            [&from, &to].into_iter().find(is_share).filter(|_| is_bare || self.columns.is_guess)
        {
            return Err(format!(
                "{} is hardly a node; a matrix must be square and hold only numbers, and other tables need a header \
                 that names `source` and `target`",
                quoted(share)
            ));
        }
        let mut link = Link::default();
        for &(column, meaning, notation) in &self.values {
            let name = self.columns.names[column];
            self.builder.set(&mut link, name, meaning, row.cell(column), notation)?;
        }
        if is_bare {
            self.unnamed_cells(row, target + 1, &mut link)?;
        } else if row.width > self.columns.names.len() {
            self.builder.notes.add("Cells beyond the header's last column are ignored.");
        }
        let stated =
            self.stated_direction(row).or(arrow.map(|arrow| arrow == "->")).or(self.directed);
        self.builder.direction_is_guessed |= stated.is_none();
        let (from, to) = match self.is_bipartite {
            true => (format!("left {from}").into(), format!("right {to}").into()),
            false => (from, to),
        };
        let (from, to) = (self.builder.node(&from)?, self.builder.node(&to)?);
        self.builder.link(from, to, stated.unwrap_or(true), link)
    }

    fn stated_direction(&self, row: &Row) -> Option<bool> {
        let (column, is_truth) = self.direction?;
        match row.cell(column).to_ascii_lowercase().as_str() {
            "directed" => Some(true),
            "undirected" | "mutual" => Some(false),
            "true" | "t" | "yes" | "1" if is_truth => Some(true),
            "false" | "f" | "no" | "0" if is_truth => Some(false),
            _ => None,
        }
    }

    /// What follows the ends in a file without a header.
    fn unnamed_cells(&mut self, row: &Row, first: usize, link: &mut Link) -> Result<(), Problem> {
        if let Some(dictionary) = row.cell(first).strip_prefix('{') {
            // NetworkX writes a Python dictionary, with NumPy's numbers as `np.float64(0.5)`.
            for (name, value) in
                dictionary.trim_end_matches('}').split(", ").filter_map(|pair| pair.split_once(':'))
            {
                let value =
                    value.split_once('(').map_or(value, |(_, inner)| inner.trim_end_matches(')'));
                let [name, value] = [name, value].map(|text| text.trim_matches([' ', '\'', '"']));
                self.builder.describe_link(link, name, value)?;
            }
            return Ok(());
        }
        // Prose or a wide table would otherwise pass for edges.
        if !self.allows_words && (row.width > first + 2 || !row.cells().skip(first).all(is_number))
        {
            return Err(format!(
                "{} is not an edge, and the file is in no other format that is read; a table with more columns \
                 needs a header that names `source` and `target`",
                row.quoted()
            ));
        }
        if row.cells().skip(first).any(|cell| cell != "1" && Notation::either(cell) != Some(1.0)) {
            self.builder.notes.add(
                "Only the first two columns are read. To use another, add a header such as source,target,probability \
                 or source,target,latency. If the rows list neighbours, end the file's name in .adjlist.",
            );
        }
        Ok(())
    }
}
