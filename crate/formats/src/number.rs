//! Numbers as spreadsheets write them, with either decimal mark and with groups of digits.

use std::fmt::Display;

use model::{Error, Result};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::quoted;

/// The decimal mark of a table's numbers. The other mark separates thousands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[schemars(inline)]
pub enum Notation {
    /// As in 1,234.5.
    Point,
    /// As in 1.234,5.
    Comma,
}

/// What the cells of a column so far say about its notation.
#[derive(Clone, Default)]
pub struct Evidence {
    /// That of the first cell that only one notation can read.
    pub notation: Option<Notation>,
    /// The line and the text of a cell that the two read differently.
    doubtful: Option<(usize, String)>,
}

impl Evidence {
    pub fn see(&mut self, line: usize, cell: &str) {
        if self.notation.is_some() || memchr::memchr2(b'.', b',', cell.as_bytes()).is_none() {
            return;
        }
        match (Notation::Point.parse(cell), Notation::Comma.parse(cell)) {
            (Some(_), None) => self.notation = Some(Notation::Point),
            (None, Some(_)) => self.notation = Some(Notation::Comma),
            (point, comma) if point != comma => {
                let is_worse =
                    |(_, kept): &(usize, String)| cell.contains(',') && !kept.contains(',');
                if self.doubtful.as_ref().is_none_or(is_worse) {
                    self.doubtful = Some((line, cell.to_owned()));
                }
            }
            _ => {}
        }
    }

    /// Whether a cell so far depends on what later ones say.
    #[inline]
    pub fn is_open(&self) -> bool {
        self.notation.is_none() && self.doubtful.is_some()
    }

    /// Asks for `decimal` if nothing tells what `1,234` is, or `1.234` in a table with semicolons.
    pub fn settle(&self, name: impl Display, separator: u8) -> Result<Notation> {
        match (self.notation, &self.doubtful) {
            (None, Some((line, cell))) if cell.contains(',') || separator == b';' => {
                let doubt = format!(
                    "{name}, line {line}: {} could have a decimal mark or a thousands separator",
                    quoted(cell)
                );
                let answer = |notation: Notation, value| {
                    (format!("It is {}", notation.parse(cell).unwrap_or_default()), value)
                };
                let answers = [answer(Notation::Point, "point"), answer(Notation::Comma, "comma")];
                Err(Error::question("decimal", doubt, answers))
            }
            (notation, _) => Ok(notation.unwrap_or(Notation::Point)),
        }
    }
}

impl Notation {
    fn mark(self) -> char {
        if self == Self::Point { '.' } else { ',' }
    }

    /// A number in either notation, for cells whose exact size does not matter.
    pub fn either(cell: &str) -> Option<f64> {
        Self::Point.parse(cell).or_else(|| Self::Comma.parse(cell))
    }

    /// A finite number. `12 %` is 0.12.
    #[inline]
    pub fn parse(self, cell: &str) -> Option<f64> {
        match cell.parse::<f64>() {
            Ok(plain) if self == Self::Point || !cell.contains('.') => {
                plain.is_finite().then_some(plain)
            }
            _ => self.parse_formatted(cell),
        }
    }

    fn parse_formatted(self, cell: &str) -> Option<f64> {
        let (cell, exponent_shift) =
            cell.strip_suffix('%').map_or((cell, 1.0), |number| (number.trim_end(), 100.0));
        let unsigned = cell.strip_prefix(['-', '−', '+']).unwrap_or(cell);
        let sign = if cell.starts_with(['-', '−']) { -1.0 } else { 1.0 };
        let (whole, fraction) =
            unsigned.split_at(unsigned.find([self.mark(), 'e', 'E']).unwrap_or(unsigned.len()));
        let groups: Vec<&str> =
            whole.split([',', '.', ' ', '\u{a0}', '\u{202f}', '\'', '’']).collect();
        // India groups by two before the last three digits.
        let are_all = |groups: &[&str], digits| groups.iter().all(|group| group.len() == digits);
        let grouped = matches!(groups[..], [first, ref middle @ .., last]
            if matches!(first.len(), 1..=3) && !first.starts_with('0') && last.len() == 3
                && (are_all(middle, 3) || are_all(middle, 2) && !whole.contains('.')));
        if groups.len() > 1 && !grouped || unsigned.starts_with(['-', '+']) {
            return None;
        }
        let plain = groups.concat() + &fraction.replacen(self.mark(), ".", 1);
        plain
            .parse::<f64>()
            .ok()
            .filter(|number| number.is_finite())
            .map(|number| sign * number / exponent_shift)
    }
}
