//! CSV that a spreadsheet opens without running anything in it.

use std::borrow::Borrow;

use serde_json::Value;

use crate::cell::Cell;

/// One row, with its line break.
pub fn line(cells: impl IntoIterator<Item = impl Borrow<Cell>>) -> String {
    let mut line = String::new();
    for (column, cell) in cells.into_iter().enumerate() {
        line.extend((column > 0).then_some(','));
        line += &field(cell.borrow());
    }
    line + "\n"
}

/// A number with all its digits, or text that stays text.
pub fn field(cell: &Cell) -> String {
    match cell {
        Cell::Empty => String::new(),
        Cell::Number(number) => Value::from(*number).to_string().trim_end_matches(".0").to_owned(),
        Cell::Text(text) => guarded(text),
        Cell::Worded { value, .. } => field(value),
    }
}

fn guarded(text: &str) -> String {
    // Where semicolons or tabs separate cells, a formula could also start after one of them.
    let mut safe = String::new();
    for piece in text.split_inclusive([';', '\t', '\n', '\r']) {
        let is_formula = piece
            .trim_start_matches(|c: char| c.is_whitespace() || c == '"')
            .starts_with(['=', '+', '-', '@']);
        safe.extend(is_formula.then_some('\''));
        safe.push_str(piece);
    }
    match safe.contains([',', ';', '"', '\t', '\n', '\r']) || safe.starts_with(['#', '%']) {
        true => format!("\"{}\"", safe.replace('"', "\"\"")),
        false => safe,
    }
}
