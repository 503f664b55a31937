//! Edge lists and CSV: one link in each row, with or without a header.

use std::borrow::Cow;
use std::collections::HashMap;

use model::{Error, Result};
use unicode_normalization::UnicodeNormalization;

use super::columns::Columns;
use super::{columns_of_both, comments, first_row, id, is_number, is_whole};
use crate::attribute::{is_missing, seconds_in, split_unit};
use crate::builder::{Builder, Direction, Link};
use crate::number::Notation;
use crate::problem::Problem;
use crate::quoted;
use crate::table::{Row, Table};

/// Columns beyond these are not looked at.
const MOST_COLUMNS: usize = 256;

pub(super) fn read(text: &str, table: &Table, builder: &mut Builder) -> Result<()> {
    let columns = Columns::find(text, table, builder)?;
    let (rows, is_bare) = (columns.links(table), columns.names.is_empty());
    let counts = if is_bare { first_row::counts(table, rows.clone(), builder)? } else { 0 };
    let rows = rows.skip(counts);
    let mut reader = Reader::new(text, table, &columns, rows.clone(), builder)?;
    for row in rows.clone() {
        if reader.has_both_ends(&row)? {
            reader.row(&row).map_err(|problem| row.error(problem))?;
        }
    }
    if is_bare && columns.ends[0] == 0 {
        first_row::doubt_words(rows, builder)?;
    }
    doubt_letter_case(builder)
}

/// A name without its letter case, the width of its letters or a last full stop.
fn fold(id: &str) -> String {
    let id = id.trim_end_matches('.');
    if id.is_ascii() {
        id.to_ascii_lowercase()
    } else {
        id.nfkc().collect::<String>().to_lowercase()
    }
}

/// In a list, a slip of the pen makes a new node.
fn doubt_letter_case(builder: &Builder) -> Result<()> {
    let mut folded = HashMap::new();
    let mut words = builder.ids().filter(|id| id.contains(char::is_alphabetic));
    match words.find_map(|id| Some((folded.insert(fold(id), id)?, id))) {
        Some((first, second)) if builder.choices.ignore_case.is_none() => {
            let (name, first, second) = (builder.name, quoted(first), quoted(second));
            let doubt = format!("{name}: {first} and {second} could be two spellings of one name");
            Err(Error::question(
                "ignore_case",
                doubt,
                [("They are two nodes", false), ("They are one node", true)],
            ))
        }
        _ => Ok(()),
    }
}

/// A mark for a missing value, or a spreadsheet's error. `Na` and `Nan` are names.
fn marks_a_gap(cell: &str) -> bool {
    is_missing(cell) && !matches!(cell, "Na" | "Nan")
        || cell.starts_with('#') && cell.ends_with(['!', '?'])
}

struct Reader<'c, 'a, 'b> {
    columns: &'c Columns<'a>,
    /// The columns beside the ends, each with its attribute and the notation of its numbers.
    values: Vec<(usize, usize, Notation)>,
    /// What a comment at the top says.
    directed: Option<bool>,
    /// KONECT numbers the two sides of such a graph apart.
    is_bipartite: bool,
    /// Whether columns without a name may hold words, as CAIDA's do.
    allows_words: bool,
    /// Each node's first spelling, where letter case is ignored.
    spellings: HashMap<String, u32>,
    builder: &'c mut Builder<'b>,
}

impl<'c, 'a, 'b> Reader<'c, 'a, 'b> {
    fn new(
        text: &str,
        table: &Table,
        columns: &'c Columns<'a>,
        rows: impl Iterator<Item = Row<'a>> + Clone,
        builder: &'c mut Builder<'b>,
    ) -> Result<Self> {
        let mut values = Vec::new();
        for column in 0..rows
            .clone()
            .map(|row| row.width)
            .max()
            .unwrap_or(0)
            .max(columns.names.len())
            .min(MOST_COLUMNS)
        {
            let is_counter = column < columns.ends[0]
                && columns.names.get(column).is_none_or(|name| name.is_empty());
            if is_counter {
                continue;
            }
            let attribute = builder
                .link_attribute(&columns.name(column))
                .map_err(|problem| crate::in_file(builder.name, problem))?;
            if columns.ends.contains(&column) {
                continue;
            }
            let cells = rows.clone().map(|row| (row, split_unit(row.cell(column))));
            let numbers = cells.clone().map(|(row, (number, _))| {
                (row, number.trim_end_matches(" per").trim_end_matches('/'))
            });
            let counts = || {
                builder.is_meaningful(attribute)
                    || cells.clone().any(|(_, (_, unit))| seconds_in(unit).is_some())
            };
            let notation = match builder.choices.decimal.map_or_else(|| table.notation(numbers), Ok)
            {
                Err(question) if counts() => return Err(question),
                notation => notation.unwrap_or(Notation::Point),
            };
            values.push((column, attribute, notation));
        }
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
        Ok(Self {
            columns,
            values,
            directed,
            is_bipartite,
            allows_words,
            spellings: HashMap::new(),
            builder,
        })
    }

    /// The columns of the ends in this row, and the arrow between them.
    fn ends(&self, row: &Row) -> ([usize; 2], Option<Direction>) {
        let [source, target] = self.columns.ends;
        let arrow = Direction::of_arrow(row.cell(1)).filter(|_| self.columns.names.is_empty());
        ([source, target + usize::from(arrow.is_some())], arrow)
    }

    fn has_both_ends(&self, row: &Row) -> Result<bool> {
        let mut ends =
            ["source", "target"].into_iter().zip(self.ends(row).0.map(|column| row.cell(column)));
        match (ends.find(|(_, cell)| marks_a_gap(cell)), self.builder.choices.skip_missing) {
            (Some(_), Some(true)) => Ok(false),
            (Some((end, cell)), None) if !cell.is_empty() => {
                let (name, line, cell) = (self.builder.name, row.line, quoted(cell));
                let doubt = format!(
                    "{name}, line {line}: the {end} is {cell}, which marks a missing value"
                );
                let answers = [
                    (format!("{cell} is a node"), false),
                    ("Leave such rows out".to_owned(), true),
                ];
                Err(Error::question("skip_missing", doubt, answers))
            }
            _ => Ok(true),
        }
    }

    fn node(&mut self, id: &str) -> Result<u32, Problem> {
        if self.builder.choices.ignore_case != Some(true) {
            return self.builder.node(id);
        }
        match self.spellings.get(&fold(id)) {
            Some(&node) => Ok(node),
            None => Ok(*self.spellings.entry(fold(id)).or_insert(self.builder.node(id)?)),
        }
    }

    fn row(&mut self, row: &Row<'a>) -> Result<(), Problem> {
        let (is_bare, ([source, target], arrow)) = (self.columns.names.is_empty(), self.ends(row));
        let (from, to) = (id(row.cell(source)), id(row.cell(target)));
        if from.is_empty() || to.is_empty() || to.starts_with('{') {
            return Err(format!("expected a source and a target, but found {}", row.quoted()));
        }
        let is_share = |end: &&Cow<str>| end.starts_with("0.") && end.parse::<f64>().is_ok();
        if let Some(share) =
            [&from, &to].into_iter().find(is_share).filter(|_| is_bare || self.columns.is_guess)
        {
            return Err(format!(
                "{} is hardly a node; a matrix must be square and hold only numbers; {}",
                quoted(share),
                columns_of_both()
            ));
        }
        let (mut link, named) = (Link::default(), self.columns.names.len());
        if is_bare {
            self.unnamed_cells(row, source.max(target) + 1, &mut link)?;
        } else if named > 2 && row.cells().skip(named).any(is_number) {
            let cause = "is a decimal comma not in quotes, or a column without a name?";
            return Err(format!(
                "this row has {} cells and the header {named}; {cause}",
                row.width
            ));
        }
        for &(column, attribute, notation) in &self.values {
            if column != target && !row.cell(column).starts_with('{') {
                self.builder.set(&mut link, attribute, row.cell(column), notation)?;
            }
        }
        let direction = match (link.direction, arrow) {
            (Direction::Unstated, None) => self.directed.map_or(Direction::Unstated, Direction::of),
            (Direction::Unstated, Some(stated)) | (stated, _) => stated,
        };
        let (from, to) = match self.is_bipartite {
            true => (format!("left {from}").into(), format!("right {to}").into()),
            false => (from, to),
        };
        let (from, to) = (self.node(&from)?, self.node(&to)?);
        self.builder.link(from, to, direction, &link)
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
        let is_figure = |cell| {
            is_number(cell)
                || matches!(split_unit(cell), (number, unit) if is_number(number) && seconds_in(unit).is_some())
        };
        // Prose or a wide table would otherwise pass for edges.
        if !self.allows_words && (row.width > first + 2 || !row.cells().skip(first).all(is_figure))
        {
            return Err(format!(
                "{} is not an edge, and the file is in no other format that is read; {}",
                row.quoted(),
                columns_of_both()
            ));
        }
        Ok(())
    }
}
