//! The distinct values of a table's column, and which of two is the low one.

use std::collections::HashMap;

use formats::number::Notation;
use formats::table::Row;

/// Words that name a low level, whatever the other level is called.
const LOW_WORDS: [&str; 9] = ["low", "lo", "l", "off", "no", "false", "without", "none", "small"];

/// One value of a column, in the first of its spellings.
pub(super) struct Level<'a> {
    pub written: &'a str,
    pub first: Row<'a>,
    pub rows: usize,
    identity: String,
}

impl Level<'_> {
    pub(super) fn is(&self, cell: &str) -> bool {
        cell == self.written || identity(cell) == self.identity
    }
}

/// `1`, `+1` and `1,0` are one level, and so are `On` and `on`.
fn identity(cell: &str) -> String {
    Notation::either(cell)
        .map_or_else(|| cell.to_lowercase().replace('−', "-"), |number| (number + 0.0).to_string())
}

/// The levels of a column, the most frequent first.
pub(super) fn levels<'a>(rows: &[Row<'a>], column: usize) -> Vec<Level<'a>> {
    let (mut levels, mut index) = (Vec::<Level>::new(), HashMap::new());
    for row in rows {
        let written = row.cell(column);
        let place = *index.entry(identity(written)).or_insert_with_key(|identity| {
            levels.push(Level { written, first: *row, rows: 0, identity: identity.clone() });
            levels.len() - 1
        });
        levels[place].rows += 1;
    }
    levels.sort_by_key(|level| std::cmp::Reverse(level.rows));
    levels
}

/// The low level and then the high one: numbers by size, words by their sense, or else by the alphabet.
pub(super) fn ordered<'l, 'a>(a: &'l Level<'a>, b: &'l Level<'a>) -> [&'l Level<'a>; 2] {
    let rank = |level: &'l Level| {
        let sounds_low =
            level.identity.starts_with('-') || LOW_WORDS.contains(&level.identity.as_str());
        (Notation::either(level.written), !sounds_low, &level.identity)
    };
    if rank(a) <= rank(b) { [a, b] } else { [b, a] }
}
