//! Whether a table is a square matrix, and which nodes its rows and columns are.

use std::collections::HashSet;

use model::Result;

use super::{headings, id, is_number, is_whole, whole};
use crate::attribute::is_missing;
use crate::builder::ROUNDED_SUM_ERROR;
use crate::number::Notation;
use crate::quoted;
use crate::table::{Row, is_total};

/// An edge list without a header has at most so many columns, so a matrix of that size may be one.
const EDGE_COLUMNS: usize = 4;

pub(super) struct Square<'r, 'a> {
    pub rows: &'r [Row<'a>],
    /// The column at which the numbers start.
    pub offset: usize,
    /// The node of each row, and of each column.
    pub names: Vec<String>,
    pub columns: Vec<String>,
    /// Whether it could be an edge list as well.
    pub is_doubtful: bool,
}

impl<'r, 'a> Square<'r, 'a> {
    pub fn find(rows: &'r [Row<'a>]) -> Option<Self> {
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
        // A column of totals has no row, and R writes no cell above the row names.
        let last = header.cell(header.width - 1);
        let totals = usize::from(is_total(last) && rows.iter().all(|row| row.cell(0) != last));
        let corner =
            header.width.checked_sub(size + totals).filter(|&corner| corner <= 1 && size >= 2)?;
        let names: Vec<String> = rows.iter().map(|row| id(row.cell(0)).into_owned()).collect();
        let mut columns: Vec<String> =
            header.cells().skip(corner).take(size).map(|cell| id(cell).into_owned()).collect();
        let is_numbered_by_r = size > 2
            && (1..).zip(names.iter().zip(&columns)).all(|(number, (row, column))| {
                *row == number.to_string() && column.strip_prefix(['V', 'X']) == Some(row)
            });
        if is_numbered_by_r {
            columns.clone_from(&names);
        }
        let distinct: HashSet<&String> = names.iter().collect();
        let agree = distinct.len() == size
            && !names.iter().any(String::is_empty)
            && distinct == columns.iter().collect();
        let fits = |row: &Row| {
            row.width <= size + 1 + totals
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
        let is_hollow =
            (offset..).zip(rows).all(|(column, row)| whole(row.cell(column)) == Some(0));
        let is_symmetric =
            (0..size).all(|i| (0..i).all(|j| rows[i].cell(offset + j) == rows[j].cell(offset + i)));
        let is_sure = size > EDGE_COLUMNS
            || has_fractions && is_routing
            || size > 2 && (is_binary || has_fractions || is_hollow && is_symmetric);
        let is_likely = size > 2 && is_hollow;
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
pub(super) fn refuse_damaged(rows: &[Row]) -> Result<()> {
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
pub(super) fn names_ends(row: Row) -> bool {
    let names: Vec<_> = row.cells().collect();
    // R calls the columns of a matrix V1, V2, V3 and so on.
    let is_series = matches!(names[..], [first, second, third, ..] if headings::continues(third, [first, second]));
    !headings::usual(&names).is_empty() || !headings::paired(&names).is_empty() && !is_series
}

/// What a cell that is no number stands for: pandas and R write truth values, and gaps.
pub(super) fn word_value(cell: &str) -> Option<f64> {
    let truth = ["false", "true"].iter().position(|word| cell.eq_ignore_ascii_case(word));
    truth.map(|truth| truth as f64).or(is_missing(cell).then_some(0.0))
}
