//! Graphs in rows of plain text: edge lists, adjacency lists, matrices and METIS files.

mod columns;
mod edges;
mod ends;
mod first_row;
mod headings;
mod matrix;
mod metis;
mod square;

use std::borrow::Cow;

use model::Result;

use super::builder::{Builder, Direction, Link};
use super::choices::Role;
use super::number::Notation;
use super::table::{self, Table};
use super::{TRACE_COLUMNS, detect, in_file, starts_with_any_case};

/// Gives the name of the format.
pub(super) fn read(text: &str, builder: &mut Builder) -> Result<&'static str> {
    let (name, choices) = (builder.name, builder.choices);
    let table = table::read(name, text)?;
    let extension = detect::extension(name);
    if let Some(format) = other_format(&extension, &table) {
        let problem = format!("this is {format}; convert it to GraphML or a plain edge list");
        return Err(in_file(name, problem));
    }
    table.notes().for_each(|note| builder.notes.add(note));
    let banner = comments(text).find(|line| starts_with_any_case(line, "matrixmarket"));
    let has_ends =
        choices.attributes.values().any(|role| matches!(role, Role::Source | Role::Target));
    Ok(if let Some(banner) = banner {
        matrix::read_market(banner, &table, builder)?;
        "matrix-market"
    } else if extension == "adjlist" || is_stamped_by_networkx(text) {
        read_adjacency(&table, builder)?;
        "adjacency-list"
    } else if !has_ends
        && metis::read(text, &table, matches!(extension.as_str(), "graph" | "metis"), builder)?
    {
        "metis"
    } else if !has_ends && matrix::read(&table, builder)? {
        "matrix"
    } else {
        edges::read(text, &table, builder)?;
        "edge-list"
    })
}

/// What a table that is neither would need.
fn columns_of_both() -> String {
    format!("a graph has the columns `source` and `target`, and a trace has {TRACE_COLUMNS}")
}

/// What a column without a heading is called.
fn column_name(column: usize) -> String {
    format!("column {}", column + 1)
}

/// A format of rows that is not read, and could pass for an edge list.
fn other_format(extension: &str, table: &Table) -> Option<&'static str> {
    let by_name = match extension {
        "tgf" => Some("a file in Trivial Graph Format"),
        "lgl" => Some("an LGL file"),
        _ => None,
    };
    let by_row = |row: table::Row| {
        let starts = |word| starts_with_any_case(row.cell(0), word);
        Some(match [row.cell(0), row.cell(1)] {
            _ if starts("*vertices") || starts("*network") => "a Pajek file",
            _ if starts("leda.graph") => "a LEDA file",
            _ if starts(">>graph6") || starts(">>sparse6") => "a graph6 or sparse6 file",
            ["p", "sp" | "edge" | "col" | "max" | "min"] if row.width == 4 => "a DIMACS file",
            [_, data] if data.starts_with('{') => "a multi-line adjacency list",
            _ => return None,
        })
    };
    by_name.or_else(|| table.titles().chain(table.rows()).take(32).find_map(by_row))
}

/// NetworkX puts the time into its adjacency lists, and not into its edge lists.
fn is_stamped_by_networkx(text: &str) -> bool {
    comments(text).nth(1).is_some_and(|line| line.starts_with("GMT "))
}

/// The comments near the top, without their marks.
fn comments(text: &str) -> impl Iterator<Item = &str> {
    let lines = text.lines().map(str::trim).filter(|line| !line.is_empty());
    let is_comment = |line: &&str| line.starts_with(['#', '%']);
    // A title may come before them.
    let from_first =
        lines.enumerate().skip_while(move |(index, line)| *index < 3 && !is_comment(line));
    let block = from_first.map(|(_, line)| line).take_while(is_comment);
    block.map(|line| line.trim_start_matches(['#', '%', ' ', '\t']))
}

/// Each row is a node and then its neighbours.
fn read_adjacency(table: &Table, builder: &mut Builder) -> Result<()> {
    let numbered = table.rows().last().is_some_and(|row| row.cells().all(is_whole));
    let is_title = |row: &table::Row| numbered && row.line <= 3 && !row.cells().any(is_whole);
    for row in table.titles().chain(table.rows()).skip_while(is_title) {
        let here = |problem| row.error(problem);
        let from = builder.node(&id(row.cell(0))).map_err(here)?;
        for cell in row.cells().skip(1).filter(|cell| !cell.is_empty()) {
            let to = builder.node(&id(cell)).map_err(here)?;
            builder.link(from, to, Direction::Unstated, &Link::default()).map_err(here)?;
        }
    }
    Ok(())
}

/// One spelling for each node: pandas and NumPy write 2 as `2.0`, and pasted text has odd blanks.
fn id(cell: &str) -> Cow<'_, str> {
    if let Some((whole, fraction)) =
        cell.split_once(['.', ',']).filter(|(whole, _)| whole.parse::<i64>().is_ok())
    {
        // `1,000` is a thousand.
        let is_zero = !fraction.is_empty()
            && fraction.bytes().all(|digit| digit == b'0')
            && !cell.ends_with(",000");
        let is_scientific = fraction.contains(['e', 'E']) && fraction.len() > 4;
        if is_zero {
            return whole.into();
        } else if is_scientific
            && let Some(number) = Notation::either(cell).filter(|number| number.fract() == 0.0)
        {
            return number.to_string().into();
        }
    }
    if cell.is_ascii() && !cell.contains("  ") {
        return cell.into();
    }
    let visible = cell.replace(['\u{200b}', '\u{2060}', '\u{feff}'], "");
    visible.split_whitespace().collect::<Vec<_>>().join(" ").into()
}

fn whole(cell: &str) -> Option<u64> {
    cell.parse().ok().or_else(|| id(cell).parse().ok())
}

fn is_whole(cell: &str) -> bool {
    whole(cell).is_some()
}

fn is_number(cell: &str) -> bool {
    cell.parse::<f64>().is_ok() || Notation::either(cell).is_some()
}
