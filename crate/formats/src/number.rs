//! Numbers as spreadsheets write them, with either decimal mark and with groups of digits.

use model::Result;

use super::quoted;
use super::table::{Row, Table};

/// How the numbers in one column are written.
#[derive(Clone, Copy)]
pub struct Notation {
    decimal: char,
}

impl Notation {
    pub const POINT: Self = Self { decimal: '.' };
    pub const COMMA: Self = Self { decimal: ',' };

    /// The first cell that only one notation can read decides. If there is none, `1,234` is refused
    /// where it could be either, and so is `1.234` in a table with semicolons.
    pub fn of<'a>(table: &Table, cells: impl Iterator<Item = (Row<'a>, &'a str)>) -> Result<Self> {
        let mut doubtful = None;
        for (row, cell) in cells {
            match (Self::POINT.parse(cell), Self::COMMA.parse(cell)) {
                (Some(_), None) => return Ok(Self::POINT),
                (None, Some(_)) => return Ok(Self::COMMA),
                (point, comma) if point != comma => doubtful = doubtful.or(Some((row, cell))),
                _ => {}
            }
        }
        match doubtful.filter(|(_, cell)| cell.contains(',') || table.is_separated_by(b';')) {
            Some((row, cell)) => Err(row.error(format!(
                "{} could have a decimal mark or a thousands separator; save the numbers without separators, or with \
                 another number of decimals",
                quoted(cell)
            ))),
            None => Ok(Self::POINT),
        }
    }

    /// A number in either notation, for cells whose exact size does not matter.
    pub fn either(cell: &str) -> Option<f64> {
        Self::POINT.parse(cell).or_else(|| Self::COMMA.parse(cell))
    }

    /// A finite number. `12 %` is 0.12.
    pub fn parse(self, cell: &str) -> Option<f64> {
        let (cell, exponent_shift) =
            cell.strip_suffix('%').map_or((cell, 1.0), |number| (number.trim_end(), 100.0));
        let unsigned = cell.strip_prefix(['-', '−', '+']).unwrap_or(cell);
        let sign = if cell.starts_with(['-', '−']) { -1.0 } else { 1.0 };
        let (whole, fraction) =
            unsigned.split_at(unsigned.find([self.decimal, 'e', 'E']).unwrap_or(unsigned.len()));
        let groups: Vec<&str> =
            whole.split([',', '.', ' ', '\u{a0}', '\u{202f}', '\'', '’']).collect();
        let grouped = matches!(groups[0].len(), 1..=3)
            && !whole.starts_with('0')
            && groups[1..].iter().all(|group| group.len() == 3);
        if groups.len() > 1 && !grouped || unsigned.starts_with(['-', '+']) {
            return None;
        }
        let plain = groups.concat() + &fraction.replacen(self.decimal, ".", 1);
        plain
            .parse::<f64>()
            .ok()
            .filter(|number| number.is_finite())
            .map(|number| sign * number / exponent_shift)
    }
}
