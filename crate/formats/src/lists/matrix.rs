//! Adjacency and routing matrices: square tables, with or without labels, and Matrix Market.

use std::collections::HashSet;

use model::Result;

use super::{headings, id, is_number, is_whole, whole};
use crate::attribute::is_missing;
use crate::builder::{Builder, Link, Problem, ROUNDED_SUM_ERROR};
use crate::number::Notation;
use crate::table::{Row, Table};
use crate::{in_file, quoted};

/// An edge list without a header has at most so many columns, so a matrix of that size may be one.
const EDGE_COLUMNS: usize = 4;

/// A row, a column and what stands there.
type Entry = (u32, u32, f64);

/// `None` if the table is no square matrix.
pub(super) fn read(table: &Table) -> Result<Option<Builder>> {
    let widest = table.rows().take(64).map(|row| row.width).max().unwrap_or(0);
    let rows: Vec<Row> = table.rows().take(widest + 5).collect();
    if rows.len() == widest + 5 {
        return Ok(None);
    }
    // A title of several words is a row of its own.
    let is_title = |row: &&Row| !row.cells().any(is_number) && !names_ends(**row);
    let titles = rows.iter().take(3).take_while(is_title).count();
    let Some(square) = (0..=titles).find_map(|skipped| Square::find(&rows[skipped..])) else {
        return (0..=titles)
            .try_for_each(|skipped| refuse_damaged(&rows[skipped..]))
            .map(|()| None);
    };
    let cells = || {
        square
            .rows
            .iter()
            .flat_map(|row| row.cells().skip(square.offset).map(move |cell| (*row, cell)))
    };
    let notation = Notation::of(table, cells())?;
    let (mut builder, mut entries) = (Builder::default(), Vec::new());
    for (name, row) in square.names.iter().zip(square.rows) {
        builder.declare(name).map_err(|problem| row.error(problem))?;
    }
    for (from, row) in (0..).zip(square.rows) {
        for (column, cell) in square.columns.iter().zip(row.cells().skip(square.offset)) {
            let wrong = || {
                row.error(format!("{} in this matrix should be a number, 0 or more", quoted(cell)))
            };
            let value = word_value(cell).or_else(|| notation.parse(cell));
            let value = value.filter(|value| *value >= 0.0).ok_or_else(wrong)?;
            let to = builder.declared(column).map_err(|problem| row.error(problem))?;
            entries.extend((value > 0.0).then_some((from, to, value)));
        }
    }
    if square.is_doubtful {
        builder.notes.add("The table is square, so it was read as a matrix. If it is an edge list, give it the header source,target.");
    }
    link(&mut builder, &entries, true).map_err(|problem| square.rows[0].error(problem))?;
    Ok(Some(builder))
}

struct Square<'r, 'a> {
    rows: &'r [Row<'a>],
    /// The column at which the numbers start.
    offset: usize,
    /// The node of each row, and of each column.
    names: Vec<String>,
    columns: Vec<String>,
    is_doubtful: bool,
}

impl<'r, 'a> Square<'r, 'a> {
    fn find(rows: &'r [Row<'a>]) -> Option<Self> {
        let (header, below) = rows.split_first()?;
        let names =
            |offset| header.cells().skip(offset).map(|cell| id(cell).into_owned()).collect();
        let numbers = (0..rows.len()).map(|node| node.to_string()).collect();
        // pandas and R number the rows that have no labels.
        let counts_from =
            |first: u64| (first..).zip(below).all(|(index, row)| whole(row.cell(0)) == Some(index));
        let offset = usize::from(header.cell(0).is_empty() && (counts_from(0) || counts_from(1)));
        Self::labelled(*header, below)
            .or_else(|| Self::bare(rows, 0, numbers))
            .or_else(|| Self::bare(below, offset, names(offset)).filter(|_| !names_ends(*header)))
    }

    fn labelled(header: Row<'a>, rows: &'r [Row<'a>]) -> Option<Self> {
        let size = rows.len();
        // R writes no cell above the row names.
        let corner = header.width.checked_sub(size).filter(|&corner| corner <= 1 && size >= 2)?;
        let names: Vec<String> = rows.iter().map(|row| id(row.cell(0)).into_owned()).collect();
        let mut columns: Vec<String> =
            header.cells().skip(corner).map(|cell| id(cell).into_owned()).collect();
        let is_numbered_by_r = size > 2
            && (1..).zip(names.iter().zip(&columns)).all(|(number, (row, column))| {
                *row == number.to_string() && column.strip_prefix(['V', 'X']) == Some(row)
            });
        if is_numbered_by_r {
            columns.clone_from(&names);
        }
        let distinct: HashSet<&String> = names.iter().collect();
        let agree = distinct.len() == size && distinct == columns.iter().collect();
        let fits = |row: &Row| {
            row.width <= size + 1
                && row.cells().skip(1).all(|cell| is_number(cell) || word_value(cell).is_some())
        };
        // Numbered nodes in the first row and column could be those of an edge list.
        let is_plain = size > EDGE_COLUMNS
            || !header.cells().all(is_whole)
            || corner == 0 && size > 2 && rows.iter().all(|row| row.width == size + 1);
        (agree && is_plain && rows.iter().all(fits)).then_some(Self {
            rows,
            offset: 1,
            names,
            columns,
            is_doubtful: false,
        })
    }

    /// Without labels, only the numbers tell a small matrix from an edge list.
    fn bare(rows: &'r [Row<'a>], offset: usize, names: Vec<String>) -> Option<Self> {
        let size = rows.len();
        let cells = |row: &Row<'a>| row.cells().skip(offset);
        let is_full = |row: &Row<'a>| row.width == offset + size && cells(row).all(is_number);
        if names.len() != size || size < 2 || !rows.iter().all(is_full) {
            return None;
        }
        let is_routing = rows.iter().all(|row| {
            (cells(row).filter_map(Notation::either).sum::<f64>() - 1.0).abs() < ROUNDED_SUM_ERROR
        });
        let has_fractions = rows.iter().any(|row| !cells(row).take(2).all(is_whole));
        let is_binary = rows.iter().flat_map(cells).all(|cell| matches!(whole(cell), Some(0 | 1)));
        let is_sure = size > EDGE_COLUMNS || has_fractions && is_routing || size > 2 && is_binary;
        let is_hollow =
            (offset..).zip(rows).all(|(column, row)| whole(row.cell(column)) == Some(0));
        let is_likely = size > 2 && (is_hollow || has_fractions);
        let columns = names.clone();
        (is_sure || is_likely).then_some(Self {
            rows,
            offset,
            names,
            columns,
            is_doubtful: !is_sure,
        })
    }
}

/// A table of numbers with much the same words along its top and its side is meant as a matrix.
fn refuse_damaged(rows: &[Row]) -> Result<()> {
    let Some((header, rows)) = rows.split_first().filter(|(header, _)| !names_ends(**header))
    else {
        return Ok(());
    };
    let folded: HashSet<String> =
        header.cells().filter(|cell| !is_number(cell)).map(str::to_lowercase).collect();
    let is_labelled = |row: &&Row| {
        folded.contains(&row.cell(0).to_lowercase()) && row.cells().skip(1).take(2).any(is_number)
    };
    if header.width < 3
        || header.cells().any(is_number)
        || 2 * rows.iter().filter(is_labelled).count() < rows.len().max(3)
    {
        return Ok(());
    }
    let (columns, labels): (HashSet<_>, HashSet<_>) =
        (header.cells().collect(), rows.iter().map(|row| row.cell(0)).collect());
    let is_wrong = |cell: &&str| !is_number(cell) && word_value(cell).is_none();
    let in_row = rows.iter().find_map(|row| match row.cells().skip(1).find(is_wrong) {
        _ if !columns.contains(row.cell(0)) => {
            Some((row, format!("the row {} has no column", quoted(row.cell(0)))))
        }
        wrong => Some((row, format!("{} should be a number", quoted(wrong?)))),
    });
    let in_header = header.cells().skip(1).find(|name| !labels.contains(name));
    let in_header = in_header.map(|name| format!("the column {} has no row", quoted(name)));
    let (row, problem) = in_row.unwrap_or((
        header,
        in_header.unwrap_or("each node needs one row and one column".to_owned()),
    ));
    Err(row.error(format!("in this matrix, {problem}")))
}

/// Whether the row could head an edge list.
fn names_ends(row: Row) -> bool {
    let names: Vec<_> = row.cells().collect();
    // R calls the columns of a matrix V1, V2, V3 and so on.
    let is_series = matches!(names[..], [first, second, third, ..] if headings::continues(third, [first, second]));
    headings::usual(&names).is_some() || headings::paired(&names).is_some() && !is_series
}

/// What a cell that is no number stands for: pandas and R write truth values, and gaps.
fn word_value(cell: &str) -> Option<f64> {
    let truth = ["false", "true"].iter().position(|word| cell.eq_ignore_ascii_case(word));
    truth.map(|truth| truth as f64).or(is_missing(cell).then_some(0.0))
}

/// Entries that all are alike are plain links. Others are shares of their row's traffic, if the rows
/// say so by their sums or `are_shares` does.
fn link(builder: &mut Builder, entries: &[Entry], are_shares: bool) -> Result<(), Problem> {
    let mut sums = vec![0.0; builder.nodes()];
    entries.iter().for_each(|&(from, _, value)| sums[from as usize] += value);
    let sum_to = |total: f64| {
        sums.iter().all(|sum| *sum == 0.0 || (sum / total - 1.0).abs() < ROUNDED_SUM_ERROR)
    };
    let alike = entries.iter().all(|entry| entry.2 == entries[0].2);
    let is_routing = (sum_to(1.0) || sum_to(100.0)) && entries.iter().all(|entry| entry.2 > 0.0);
    if !alike && !is_routing {
        builder.notes.add(if are_shares {
            "The matrix's rows do not sum to 1. Each row's traffic is shared in proportion to its entries."
        } else {
            "The matrix's entries are ignored, since its rows do not sum to 1. Each is a plain link."
        });
    }
    let is_weighted = !alike && (is_routing || are_shares);
    entries.iter().try_for_each(|&(from, to, value)| {
        let probability = is_weighted.then_some(value / sums[from as usize]);
        builder.link(from, to, true, Link { probability, latency: None })
    })
}

/// The coordinate form of Matrix Market.
pub(super) fn read_market(name: &str, banner: &str, table: &Table) -> Result<Builder> {
    let banner = banner.to_ascii_lowercase();
    let mut rows = table.rows().skip_while(|row| !is_whole(row.cell(0)));
    let header = rows.next().filter(|_| banner.contains("coordinate"));
    let header = header.ok_or_else(|| {
        in_file(name, "only the coordinate form of Matrix Market is read, with its line of sizes")
    })?;
    let [Some(size), Some(columns), Some(promised)] =
        [0, 1, 2].map(|column| whole(header.cell(column)))
    else {
        return Err(header.error("expected the numbers of rows, columns and entries"));
    };
    let listed = rows.clone().count() as u64;
    if size != columns {
        return Err(header
            .error(format!("a matrix of {size} by {columns} is not square, so it is no graph")));
    } else if listed != promised {
        return Err(header.error(format!(
            "this promises {promised} entries, but {listed} follow; is the file truncated?"
        )));
    }
    let (mut builder, mut entries) = (Builder::default(), Vec::new());
    for node in 1..=size {
        builder.declare(&node.to_string()).map_err(|problem| header.error(problem))?;
    }
    let is_mirrored = banner.contains("symmetric") || banner.contains("hermitian");
    for row in rows {
        let end =
            |column| builder.declared(&id(row.cell(column))).map_err(|problem| row.error(problem));
        let (from, to) = (end(0)?, end(1)?);
        let value = if row.width == 2 { Some(1.0) } else { Notation::either(row.cell(2)) };
        let value =
            value.ok_or_else(|| row.error(format!("{} is not a number", quoted(row.cell(2)))))?;
        if value != 0.0 || row.width > 3 {
            entries.push((from, to, value));
            entries.extend((is_mirrored && from != to).then_some((to, from, value)));
        }
    }
    link(&mut builder, &entries, false).map_err(|problem| header.error(problem))?;
    Ok(builder)
}
