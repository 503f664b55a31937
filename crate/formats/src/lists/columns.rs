//! Which columns of an edge list hold its links, and at which row they start.

use std::collections::HashSet;

use model::Result;

use super::headings::{self, Ends};
use super::{column_name, comments, id, is_number, is_whole, whole};
use crate::attribute::{is_among, words};
use crate::builder::{Builder, Direction};
use crate::choices::{Choices, Role};
use crate::table::{Row, Table};

/// How far down a title may push a header in the usual words, and one in others.
const USUAL_HEADER_ROWS: usize = 16;
const OTHER_HEADER_ROWS: usize = 4;

/// Where a row has what.
pub(super) struct Columns<'a> {
    /// The name of each column, if there is a header.
    pub names: Vec<&'a str>,
    pub ends: Ends,
    /// The rows before the links.
    pub skipped: usize,
    /// Further columns whose names would do for the ends.
    pub rivals: Vec<Ends>,
    /// Whether the header's words say nothing of the ends.
    pub is_guess: bool,
}

impl<'a> Columns<'a> {
    pub(super) fn find(text: &'a str, table: &'a Table, builder: &mut Builder) -> Result<Self> {
        let header = builder.choices.header;
        let mut found = Self::chosen(table, builder.choices);
        if found.is_none() && header != Some(false) {
            found = Self::usual(table).or_else(|| Self::paired(table));
            if found.is_none() {
                refuse_other_tables(table)?;
                found =
                    Self::numbered(table).or_else(|| Self::unknown(table, header == Some(true)));
            }
        }
        let mut columns = match found {
            Some(columns) => columns,
            None => Self::commented(text, table).unwrap_or_else(|| Self::bare(table, header)),
        };
        if columns.skipped > 0 && !columns.names.is_empty() && columns.has_row_names(table) {
            columns.names.insert(0, "");
            for ends in columns.rivals.iter_mut().chain([&mut columns.ends]) {
                *ends = ends.map(|column| column + 1);
            }
        }
        columns.choose_ends(table, builder)?;
        Ok(columns)
    }

    fn new(names: Vec<&'a str>, candidates: &[Ends], skipped: usize) -> Option<Self> {
        let (&ends, rivals) = candidates.split_first()?;
        Some(Self { names, ends, skipped, rivals: rivals.to_vec(), is_guess: false })
    }

    /// The rows among the first `most` in which `read` finds ends.
    fn headers(
        table: &'a Table,
        most: usize,
        read: impl Fn(&[&str]) -> Vec<Ends>,
    ) -> impl Iterator<Item = Self> {
        table.rows().take(most).enumerate().filter_map(move |(index, row)| {
            let names: Vec<_> = row.cells().collect();
            let candidates = read(&names);
            Self::new(names, &candidates, index + 1)
        })
    }

    /// The header that has the ends which the scenario names.
    fn chosen(table: &'a Table, choices: &Choices) -> Option<Self> {
        let read = |header: &[&str]| {
            let end = |role| header.iter().position(|name| choices.role_of(name) == Some(role));
            end(Role::Source).zip(end(Role::Target)).map(Ends::from).into_iter().collect()
        };
        Self::headers(table, USUAL_HEADER_ROWS, read).next()
    }

    /// Its heading, or else its number.
    pub(super) fn name(&self, column: usize) -> String {
        let heading = self.names.get(column).filter(|name| !name.is_empty());
        heading.map_or_else(|| column_name(column), |name| (*name).to_owned())
    }

    fn headings(&self) -> [&'a str; 2] {
        self.ends.map(|column| self.names[column])
    }

    /// Joined tables have their header several times.
    pub(super) fn links(&self, table: &'a Table) -> impl Iterator<Item = Row<'a>> + Clone {
        let header = || self.names.iter().copied();
        table.rows().skip(self.skipped).filter(move |row| !row.cells().eq(header()))
    }

    fn nodes(&self, table: &'a Table) -> impl Iterator<Item = &'a str> {
        self.links(table).flat_map(|row| self.ends.map(|column| row.cell(column)))
    }

    /// Whether the header could be one more link between the nodes below it.
    fn is_like_a_link(&self, table: &'a Table) -> bool {
        let headings = self.headings();
        self.links(table).next().is_none()
            || self
                .nodes(table)
                .any(|node| headings.contains(&node) || headings::continues(node, headings))
    }

    /// A flow network has nodes that are called `source` and `sink`.
    fn usual(table: &'a Table) -> Option<Self> {
        Self::headers(table, USUAL_HEADER_ROWS, headings::usual).find(|header| {
            let headings = header.headings();
            let mut above = table.rows().take(header.skipped - 1);
            let is_sure =
                matches!(headings.map(headings::key).concat().as_str(), "sourcetarget" | "fromto");
            !above.any(|row| {
                row.width == header.names.len() && row.cells().any(|cell| headings.contains(&cell))
            }) && (is_sure || !header.is_like_a_link(table))
        })
    }

    fn paired(table: &'a Table) -> Option<Self> {
        Self::headers(table, OTHER_HEADER_ROWS, headings::paired)
            .find(|header| !header.is_like_a_link(table))
    }

    /// pandas numbers the columns that have no name.
    fn numbered(table: &'a Table) -> Option<Self> {
        let read = |header: &[&str]| match header {
            ["", "0", "1", ..] => vec![[1, 2]],
            ["0", "1"] | ["0", "1", "2"] => vec![[0, 1]],
            _ => Vec::new(),
        };
        let is_header = |header: &Self| {
            let mut seen = HashSet::new();
            header.ends[0] > 0
                || !table.is_separated_by(b' ')
                    && !header.is_like_a_link(table)
                    && header.nodes(table).any(|node| !seen.insert(node))
        };
        Self::headers(table, 1, read).find(is_header)
    }

    /// A header in other words. The ends are the first two columns that do not number the rows.
    fn unknown(table: &'a Table, is_certain: bool) -> Option<Self> {
        let read = |header: &[&str]| {
            let counters = header.iter().take_while(|name| headings::is_counter(name)).count();
            let source = counters.min(header.len().saturating_sub(2));
            let is_word =
                |cell: &&str| !is_number(cell) && !is_arrow(cell) && !cell.starts_with('{');
            Vec::from_iter(
                (header.len() > 1 && header.iter().all(is_word)).then_some([source, source + 1]),
            )
        };
        let words =
            table.rows().take(OTHER_HEADER_ROWS).take_while(|row| !row.cells().any(is_number));
        let is_header = |header: &Self| {
            let (width, widest) =
                (header.names.len(), header.links(table).map(|row| row.width).max());
            let has_numbers = |column| header.links(table).all(|row| is_number(row.cell(column)));
            let fits = widest == Some(width) || width == 2 && widest == Some(3);
            let stands_out = header.ends[0] > 0
                || header.nodes(table).all(is_whole)
                || (2..width).any(has_numbers);
            fits && stands_out && !header.is_like_a_link(table)
        };
        let found = Self::headers(table, words.count(), read).filter(is_header).last();
        let found = found.or_else(|| Self::headers(table, usize::from(is_certain), read).next());
        found.map(|header| Self { is_guess: true, ..header })
    }

    /// NumPy and SNAP put the header in a comment.
    fn commented(text: &'a str, table: &Table) -> Option<Self> {
        let cells = comments(text).last()?.split([' ', '\t', ',', ';', '|']);
        let names: Vec<_> = cells.filter(|cell| !cell.is_empty()).collect();
        let candidates = [headings::usual(&names), headings::paired(&names)]
            .into_iter()
            .find(|all| !all.is_empty())?;
        Self::new(names, &candidates, 0)
            .filter(|header| table.rows().next().is_some_and(|row| row.width == header.names.len()))
    }

    fn bare(table: &Table, header: Option<bool>) -> Self {
        let skipped = if header == Some(false) { 0 } else { titles(table) };
        Self { names: Vec::new(), ends: [0, 1], skipped, rivals: Vec::new(), is_guess: false }
    }

    /// R and pandas may put no heading above their row names. A header may also leave out a weight.
    fn has_row_names(&self, table: &'a Table) -> bool {
        if self.links(table).map(|row| row.width).max() != Some(self.names.len() + 1) {
            return false;
        }
        let mut seen = HashSet::new();
        let is_name = |row: Row<'a>| {
            row.starts_with_a_quote() && is_whole(row.cell(0)) && seen.insert(row.cell(0))
        };
        let [plain, shifted] =
            [0, 1].map(|shift| self.overlap(table, self.ends.map(|column| column + shift)));
        self.links(table).all(is_name)
            || self.counts_rows(table) && (plain < 0.5 || shifted >= plain)
    }

    /// Whether the first column counts from 0 or 1.
    pub(super) fn counts_rows(&self, table: &'a Table) -> bool {
        let counts_from = |first: u64| {
            (first..).zip(self.links(table)).all(|(index, row)| whole(row.cell(0)) == Some(index))
        };
        self.links(table).nth(1).is_some() && (counts_from(0) || counts_from(1))
    }

    /// The share of the values in two columns that both have, which is high for the ends of links.
    pub(super) fn overlap(&self, table: &'a Table, ends: Ends) -> f64 {
        let [a, b] = ends.map(|column| {
            let differ = |row: &Row| row.cell(ends[0]) != row.cell(ends[1]);
            self.links(table).filter(differ).map(|row| id(row.cell(column))).collect::<HashSet<_>>()
        });
        a.intersection(&b).count() as f64 / a.union(&b).count().max(1) as f64
    }
}

pub(super) fn is_arrow(cell: &str) -> bool {
    Direction::of_arrow(cell).is_some()
}

/// Words above nothing but numbered nodes, or a longer line above rows that all are alike.
fn titles(table: &Table) -> usize {
    let words = table.rows().take_while(|row| !row.cells().take(2).any(is_number)).count();
    let is_numbered = |row: Row| row.cells().take(2).all(is_whole);
    if (1..=3).contains(&words)
        && table.rows().nth(words).is_some()
        && table.rows().skip(words).all(is_numbered)
    {
        return words;
    }
    let Some(first) = table.rows().next() else { return 0 };
    let is_prose = first.width > 2
        && !is_number(first.cell(2))
        && !first.cell(2).starts_with('{')
        && !is_arrow(first.cell(1));
    let is_other_link = |row: Row| {
        (row.width == 2 || row.cell(2).starts_with('{'))
            && row.cells().take(2).all(|node| node != first.cell(0))
    };
    usize::from(
        is_prose && table.rows().nth(2).is_some() && table.rows().skip(1).all(is_other_link),
    )
}

fn refuse_other_tables(table: &Table) -> Result<()> {
    let Some(header) = table.rows().next() else { return Ok(()) };
    let names: Vec<_> = header.cells().collect();
    let has_an_end =
        headings::keys(&names).iter().any(|key| is_among(key, "source target from to"));
    let is_probability = |cell| words(cell).iter().any(|word| is_among(word, "probability prob"));
    if has_an_end && header.cells().any(is_probability) {
        Err(header
            .error(format!("the header {} needs both `source` and `target`", header.quoted())))
    } else if headings::is_about_nodes(&names) {
        let problem = "heads a table of nodes, which has no links; open the table of edges, with `source` and `target`";
        Err(header.error(format!("{} {problem}", header.quoted())))
    } else {
        Ok(())
    }
}
