//! The distinct values of a table's column, and their order.

use std::collections::HashMap;

use formats::attribute::split_unit;
use formats::number::Notation;
use formats::table::Row;

/// Words that name a low level, whatever the other level is called.
const LOW_WORDS: [&str; 9] = ["low", "lo", "l", "off", "no", "false", "without", "none", "small"];

/// One value of a column, in the first of its spellings.
pub(super) struct Level<'a> {
    pub written: &'a str,
    pub first: Row<'a>,
    pub rows: usize,
    pub identity: String,
}

/// `1`, `+1` and `1,0` are one level, and so are `On` and `on`.
pub(super) fn identity(cell: &str) -> String {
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

/// From the lowest: quantities by size, words by their sense, or else by the alphabet, in which
/// numbers count as such.
pub(super) fn order(levels: &mut [Level]) {
    let rank = |level: &Level| {
        let sounds_low =
            level.identity.starts_with('-') || LOW_WORDS.contains(&level.identity.as_str());
        let runs =
            level.identity.as_bytes().chunk_by(|a, b| a.is_ascii_digit() && b.is_ascii_digit());
        (
            !sounds_low,
            level.identity == "high",
            runs.map(|run| (run[0].is_ascii_digit(), run.len(), run.to_vec())).collect::<Vec<_>>(),
        )
    };
    levels.sort_by_cached_key(rank);
    levels.sort_by(|a, b| size(a.written).total_cmp(&size(b.written)));
}

/// A number times its unit, as in `2MB`, `500 ms` or `8 threads`. Words come before all numbers.
fn size(cell: &str) -> f64 {
    let (number, unit) = split_unit(cell.split('/').next().unwrap_or(cell));
    let lower = unit.to_lowercase();
    let base = lower.get(lower.chars().next().map_or(0, char::len_utf8)..).unwrap_or_default();
    let is_data = matches!(base, "b" | "ib" | "i" | "bit" | "bps" | "hz" | "byte" | "bytes");
    let takes_a_prefix = is_data || matches!(base, "" | "s" | "sec" | "m" | "g" | "w" | "v" | "a");
    let scale = match (lower.as_str(), unit.chars().next().filter(|_| takes_a_prefix)) {
        ("min" | "mins" | "minute" | "minutes", _) => 60.0,
        ("h" | "hr" | "hour" | "hours", _) => 3600.0,
        ("d" | "day" | "days", _) => 86_400.0,
        (_, Some('k' | 'K')) => 1e3,
        (_, Some('M')) if base != "s" => 1e6,
        (_, Some('m')) if is_data => 1e6,
        (_, Some('g')) if is_data => 1e9,
        (_, Some('t')) if is_data => 1e12,
        (_, Some('G')) => 1e9,
        (_, Some('T')) => 1e12,
        (_, Some('m' | 'M')) if !base.is_empty() => 1e-3,
        (_, Some('u' | 'µ' | 'μ')) if !base.is_empty() => 1e-6,
        (_, Some('n')) if !base.is_empty() => 1e-9,
        _ => 1.0,
    };
    Notation::either(number).map_or(f64::NEG_INFINITY, |number| number * scale)
}
