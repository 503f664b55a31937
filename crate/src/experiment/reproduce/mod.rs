//! The papers' claims, each judged on runs of the presets.
//!
//! All runs are on the virtual platform, so every figure is the same on every machine.

mod clusters;
mod curve;
mod diagnosis;
mod padoc;
mod runs;
mod theorems;
mod throttling;
mod workstations;

use std::fmt;

use serde::Serialize;

pub use self::curve::{Curve, Measures};
use self::runs::Runner;
use super::text::{TextTable, percent};
use crate::error::{Error, Result};
use crate::import::quoted;
use crate::scenario::names::{same_name, suggest};

/// A group of claims that are judged together.
#[derive(Clone, Copy, Debug, Serialize)]
#[non_exhaustive]
pub struct Topic {
    /// The name by which it is run.
    pub name: &'static str,
    /// Its paper and subject.
    pub title: &'static str,
    #[serde(skip)]
    judge: fn(&Runner) -> Result<Evidence>,
}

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

const fn topic(
    name: &'static str,
    title: &'static str,
    judge: fn(&Runner) -> Result<Evidence>,
) -> Topic {
    Topic { name, title, judge }
}

impl Topic {
    /// All topics.
    pub const ALL: &[Self] = &[
        topic("theorems", "Elastic Time, §5: each side can win by any margin", theorems::judge),
        topic("curves", "Elastic Time, §7.5 to §7.8: curves over s", throttling::curves),
        topic("scaling", "Elastic Time, §7.6: larger systems", throttling::scaling),
        topic("chasing", "Elastic Time, Table II: chasing", throttling::chasing),
        topic("self-tuning", "Elastic Time, Table IV: self-tuning", throttling::self_tuning),
        topic("diagnosis", "Ferscha: which factors decide performance", diagnosis::judge),
        topic("padoc-steps", "Ferscha (1995), Table 1: one rollback avoided", padoc::steps),
        topic("padoc", "Ferscha (1995), Table 2: forecasts", padoc::forecasts),
        topic(
            "workstations",
            "Pasquini and Rego: flow control and the warp token",
            workstations::judge,
        ),
        topic("clusters", "Rajaei, Ayani and Thorelli (1993): clusters", clusters::judge),
    ];

    /// The topic of this name.
    pub fn named(name: &str) -> Result<Self> {
        Self::ALL.iter().copied().find(|topic| same_name(topic.name, name)).ok_or_else(|| {
            let known: Vec<_> = Self::ALL.iter().map(|topic| topic.name).collect();
            Error::input(format!("there is no topic {}; {}", quoted(name), suggest(name, &known)))
        })
    }

    /// Makes the runs, on all cores. `progress` is told how many of a batch are done, and its size.
    pub fn reproduce(&self, progress: &dyn Fn(usize, usize)) -> Result<Evidence> {
        (self.judge)(&Runner { progress })
    }
}

impl Evidence {
    fn with_header(header: &[&str]) -> Self {
        Self {
            table: vec![header.iter().map(|&cell| cell.to_owned()).collect()],
            ..Self::default()
        }
    }

    fn find(&mut self, claim: &str, paper: &str, ours: String, holds: bool) {
        self.findings.push(Finding {
            claim: claim.to_owned(),
            paper: paper.to_owned(),
            ours,
            holds,
        });
    }

    /// A claim that holds only if it holds in every one of the named `cases`.
    fn find_in_all<S: AsRef<str>>(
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
fn figure(value: f64) -> String {
    let decimals = if value == 0.0 { 0.0 } else { 2.0 - value.abs().log10().floor() };
    format!("{value:.*}", decimals.clamp(0.0, 5.0) as usize)
}

/// A series of figures in running text.
fn listed(values: impl IntoIterator<Item = f64>) -> String {
    let shown = |value: f64| if value.fract() == 0.0 { value.to_string() } else { figure(value) };
    values.into_iter().map(shown).collect::<Vec<_>>().join(", ")
}
