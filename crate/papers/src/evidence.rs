//! What runs showed about a claim.

use std::fmt;

use scenario::Scenario;
use serde::Serialize;
use serde_json::{Value, json};
use table::{Column, Table};

use super::curve::Curve;

/// What the runs of one topic showed.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Evidence {
    /// The most seeds that a case was run with.
    pub seeds: usize,
    /// What the paper says of its testbed, and how near ours comes, as a table. It may be empty.
    pub testbed: Vec<Vec<String>>,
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
    /// Whether ours meets the rule. An undecided claim does not.
    pub holds: bool,
    /// Whether the verdict turns on something that the paper does not give.
    pub undecided: bool,
    /// Whether leaving out one of the seeds can change the verdict.
    pub turns_on_one_seed: bool,
    /// The same rule under another condition: to show that it can fail, or why it does.
    pub control: Option<Control>,
    /// One of the scenarios behind it, without a protocol.
    pub scenario: Value,
    /// The protocols to compare on that.
    pub protocols: Vec<Value>,
}

/// A claim's rule under another condition.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Control {
    /// What is changed.
    pub condition: String,
    /// The figure then.
    pub ours: String,
    /// Whether that meets the rule.
    pub holds: bool,
}

impl Finding {
    /// The verdict in a word or a few.
    pub fn verdict(&self) -> String {
        let doubt = if self.turns_on_one_seed { ", by one seed" } else { "" };
        let verdict = if self.undecided { "cannot be decided" } else { yes_or_no(self.holds) };
        format!("{verdict}{doubt}")
    }
}

fn yes_or_no(holds: bool) -> &'static str {
    if holds { "yes" } else { "no" }
}

impl fmt::Display for Control {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {} ({})", self.condition, yes_or_no(self.holds), self.ours)
    }
}

/// What a rule made of some runs.
pub(super) struct Verdict {
    ours: String,
    holds: bool,
}

impl Verdict {
    pub fn new(ours: impl Into<String>, holds: bool) -> Self {
        Self { ours: ours.into(), holds }
    }

    /// For two findings that mean something only together.
    pub fn and(self, other: Self) -> Self {
        Self::new(format!("{}; {}", self.ours, other.ours), self.holds && other.holds)
    }

    /// For a rule that must hold in every one of the named `cases`.
    pub fn in_all<S: AsRef<str>>(cases: impl IntoIterator<Item = (S, bool)>) -> Self {
        let cases: Vec<_> = cases.into_iter().collect();
        let names = |holds| {
            Vec::from_iter(cases.iter().filter(|case| case.1 == holds).map(|case| case.0.as_ref()))
        };
        let (met, missed, all) = (names(true), names(false), cases.len());
        let ours = match (met.len(), missed.len()) {
            (_, 0) => format!("in all {all}"),
            (0, _) => format!("in none of {all}"),
            (count, misses) if count < misses => format!("in {count} of {all}: {}", met.join(", ")),
            (count, _) => format!("in {count} of {all}; not in {}", missed.join(", ")),
        };
        Self::new(ours, missed.is_empty())
    }
}

/// A finding that lacks only its scenario.
pub(super) struct Claim(Finding);

impl Claim {
    pub fn new(claim: &str, paper: &str, Verdict { ours, holds }: Verdict) -> Self {
        Self(Finding {
            claim: claim.to_owned(),
            paper: paper.to_owned(),
            ours,
            holds,
            undecided: false,
            turns_on_one_seed: false,
            control: None,
            scenario: Value::Null,
            protocols: Vec::new(),
        })
    }

    pub fn control(self, condition: &str, Verdict { ours, holds }: Verdict) -> Self {
        let control = Control { condition: condition.to_owned(), ours, holds };
        Self(Finding { control: Some(control), ..self.0 })
    }

    /// A control that reads the paper as fairly as we do. If the two disagree, nothing is decided.
    pub fn other_reading(self, reading: &str, verdict: Verdict) -> Self {
        let disagree = verdict.holds != self.0.holds;
        let claim = self.control(reading, verdict);
        if disagree { claim.undecided() } else { claim }
    }

    pub fn undecided(self) -> Self {
        Self(Finding { holds: false, undecided: true, ..self.0 })
    }
}

fn row(cells: &[&str]) -> Vec<String> {
    cells.iter().map(|&cell| cell.to_owned()).collect()
}

impl Evidence {
    pub(super) fn with_header(header: &[&str]) -> Self {
        Self { table: vec![row(header)], ..Self::default() }
    }

    /// `shown_by` are runs of one scenario that differ in their protocols.
    pub(super) fn add(&mut self, Claim(mut finding): Claim, shown_by: &[Scenario]) {
        for scenario in shown_by {
            finding.scenario = json!(scenario);
            let fields = finding.scenario.as_object_mut();
            finding.protocols.extend(fields.and_then(|fields| fields.shift_remove("protocol")));
        }
        self.findings.push(finding);
    }

    /// `fitted` is the setting that was chosen to match the figure, if one was.
    pub(super) fn compare(&mut self, figure: &str, paper: &str, ours: &str, fitted: Option<&str>) {
        if self.testbed.is_empty() {
            self.testbed.push(row(&["Testbed", "Paper", "Ours", "Fitted by"]));
        }
        self.testbed.push(row(&[figure, paper, ours, fitted.unwrap_or("nothing")]));
    }
}

/// The verdicts, and then the tables.
impl fmt::Display for Evidence {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for finding @ Finding { claim, paper, ours, control, .. } in &self.findings {
            let verdict = finding.verdict();
            writeln!(f, "  {claim}: {verdict}\n      paper: {paper}\n      ours:  {ours}")?;
            control.iter().try_for_each(|control| writeln!(f, "      {control}"))?;
        }
        for (header, rows) in [&self.testbed, &self.table].iter().filter_map(|it| it.split_first())
        {
            let mut table = Table::new("figures", "Figures");
            for (index, name) in header.iter().enumerate() {
                let cells = rows.iter().map(|row| row.get(index).cloned());
                table.columns.push(Column::new(name, cells).labelled(name));
            }
            write!(f, "\n{table}")?;
        }
        Ok(())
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

pub(super) fn times(ratio: f64) -> String {
    format!("{} times", figure(ratio))
}

/// A series of shares in running text.
pub(super) fn percentages(shares: impl IntoIterator<Item = f64>) -> String {
    let shown = |share: f64| format!("{:.1}", 100.0 * share).replace('-', "−");
    format!("{} %", shares.into_iter().map(shown).collect::<Vec<_>>().join(", "))
}
