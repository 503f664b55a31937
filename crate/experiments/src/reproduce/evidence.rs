//! What runs showed about a claim.

use std::fmt;

use serde::Serialize;

use super::curve::Curve;
use crate::text::TextTable;

/// What the runs of one topic showed.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Evidence {
    /// The verdict on each claim.
    pub findings: Vec<Finding>,
    /// The figures behind them, as a table whose first row is its header. It may be empty.
    pub table: Vec<Vec<String>>,
    /// The curves over s behind them.
    pub curves: Vec<Curve>,
}

/// One claim of a paper, and whether it holds here.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Finding {
    /// The claim, with the rule by which it is judged.
    pub claim: String,
    /// The paper's figure.
    pub paper: String,
    /// Ours.
    pub ours: String,
    /// Whether ours meets the rule.
    pub holds: bool,
}

impl Evidence {
    pub(super) fn with_header(header: &[&str]) -> Self {
        Self {
            table: vec![header.iter().map(|&cell| cell.to_owned()).collect()],
            ..Self::default()
        }
    }

    pub(super) fn find(&mut self, claim: &str, paper: &str, ours: String, holds: bool) {
        self.findings.push(Finding {
            claim: claim.to_owned(),
            paper: paper.to_owned(),
            ours,
            holds,
        });
    }

    /// A claim that holds only if it holds in every one of the named `cases`.
    pub(super) fn find_in_all<S: AsRef<str>>(
        &mut self,
        claim: &str,
        paper: &str,
        cases: impl IntoIterator<Item = (S, bool)>,
    ) {
        let cases: Vec<_> = cases.into_iter().collect();
        let names = |holds| {
            cases
                .iter()
                .filter(|case| case.1 == holds)
                .map(|case| case.0.as_ref())
                .collect::<Vec<_>>()
        };
        let (met, missed, all) = (names(true), names(false), cases.len());
        let ours = match (met.len(), missed.len()) {
            (_, 0) => format!("in all {all}"),
            (0, _) => format!("in none of {all}"),
            (count, misses) if count < misses => format!("in {count} of {all}: {}", met.join(", ")),
            (count, _) => format!("in {count} of {all}; not in {}", missed.join(", ")),
        };
        self.find(claim, paper, ours, missed.is_empty());
    }
}

/// The verdicts, and then the table.
impl fmt::Display for Evidence {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for Finding { claim, paper, ours, holds } in &self.findings {
            let verdict = if *holds { "holds" } else { "DOES NOT HOLD" };
            writeln!(f, "  {claim}: {verdict}\n      paper: {paper}\n      ours:  {ours}")?;
        }
        let Some((header, rows)) = self.table.split_first() else { return Ok(()) };
        let mut table = TextTable::new(header.len(), header);
        rows.iter().for_each(|row| table.push(row));
        write!(f, "\n{table}")
    }
}

/// Three significant digits.
pub(super) fn figure(value: f64) -> String {
    let decimals = if value == 0.0 { 0.0 } else { 2.0 - value.abs().log10().floor() };
    format!("{value:.*}", decimals.clamp(0.0, 5.0) as usize)
}

/// A series of figures in running text.
pub(super) fn listed(values: impl IntoIterator<Item = f64>) -> String {
    let shown = |value: f64| if value.fract() == 0.0 { value.to_string() } else { figure(value) };
    values.into_iter().map(shown).collect::<Vec<_>>().join(", ")
}
