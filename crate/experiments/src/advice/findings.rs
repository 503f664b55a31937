//! Advice as data and as text.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;

use model::{CriticalPath, rounded};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize, Serializer};
use serde_json::Value;
use table::text::{number, wrapped};
use table::{Cell, Column, Format, Table};

use crate::measurement::TimeUse;

/// What to run a model on, and what limits it. All seconds are simulated.
#[derive(Clone, Debug, Default, Serialize, JsonSchema)]
pub(crate) struct AdviceSummary {
    /// The answer, in a few sentences.
    pub verdict: String,
    /// The first of those, which says what to do.
    pub headline: String,
    /// What limits the parallel run that the verdict names.
    pub reasons: Vec<Reason>,
    /// What else is worth knowing: the partition, its lookahead, and how to gain more.
    pub remarks: Vec<Remark>,
    /// The machine that the predictions are for, in words.
    pub machine: String,
    /// The best parallel setting that the verdict names, whether it pays or not. A trace whose
    /// entities have no events between them has none.
    pub advised: Option<Candidate>,
    /// The processor of each LP or entity in that setting, by name. Empty until all runs are finished.
    #[serde(serialize_with = "as_map")]
    #[schemars(with = "BTreeMap<String, u16>")]
    pub partition: Vec<(String, u16)>,
    /// What crosses between the parts of that partition.
    pub cut: Option<Cut>,
    /// The LPs that have most of the critical path.
    pub critical_entities: Vec<CriticalEntity>,
    /// The mean cost of an event from which a parallel run gains 10 %: 0 if any does, and
    /// null if none does.
    pub break_even_seconds: Option<f64>,
    /// The predicted time of the sequential run.
    pub sequential_seconds: f64,
    /// The speed-up that the critical path allows.
    pub bound: f64,
    /// The critical path, and the parallelism over logical time.
    pub critical_path: CriticalPath,
    /// Every setting that ran, and the sequential run, the fastest first.
    pub ranking: Vec<Candidate>,
    /// The fraction of the run that was followed, or null if its end was not in sight.
    pub followed: Option<f64>,
    /// The fraction of the run's events on which the protocols were tried.
    pub sampled: f64,
    /// The virtual platform of the predictions, whose number of processors was varied.
    pub platform: Value,
}

/// One protocol on one number of processors.
#[derive(Clone, Debug, Default, Serialize, JsonSchema)]
pub(crate) struct Candidate {
    /// The kind of protocol, or `sequential`.
    pub protocol: String,
    /// The number of processors.
    pub processors: usize,
    /// The predicted time of the whole run.
    pub seconds: f64,
    /// The sequential time divided by that.
    pub speedup: f64,
    /// Where a real run's speed-up is likely to lie: from the first to the second, nine times in ten.
    pub speedup_range: [f64; 2],
    /// The fraction of its executions that were undone.
    pub rolled_back: f64,
    /// Whether its trial took too much work, and it is judged by what it had committed until then.
    pub cut_short: bool,
    /// Where each processor's time goes, for up to 64 of them.
    pub time_use: Vec<TimeUse>,
}

/// One thing that limits the speed-up.
#[derive(Clone, Debug, Serialize, JsonSchema)]
pub(crate) struct Reason {
    /// `parallelism`, `rollback`, `cut-arcs`, `synchronisation`, `imbalance`, `latency`, `state-saving`, `waiting` or `lookahead`.
    pub limit: &'static str,
    /// The evidence, in plain sentences.
    pub text: String,
}

/// One thing that is worth knowing beside the verdict.
#[derive(Clone, Debug, Serialize, JsonSchema)]
pub(crate) struct Remark {
    /// `replications`, `partition`, `cut-lookahead`, `critical-path` or `event-cost`.
    pub topic: &'static str,
    /// In plain sentences.
    pub text: String,
}

/// What crosses between the parts of a partition, in the sequential run.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub(crate) struct Cut {
    /// The number of parts.
    pub processors: usize,
    /// The work of the busiest part, over the mean.
    pub imbalance: f64,
    /// The fraction of the events that come from another part.
    pub crossing: f64,
    /// How many links cross.
    pub links: usize,
    /// The least delay seen on any of them, in logical time.
    pub lookahead: Option<f64>,
    /// Those with the least delays.
    pub limiting_links: Vec<CutLink>,
}

/// A link between two parts.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub(crate) struct CutLink {
    /// The sender's name.
    pub from: String,
    /// The receiver's name.
    pub to: String,
    /// The least delay seen on it.
    pub lookahead: f64,
    /// How many events took it.
    pub events: u64,
}

/// An LP on the critical path.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub(crate) struct CriticalEntity {
    /// Its name.
    pub name: String,
    /// The fraction of the path's time that its events take.
    pub share: f64,
}

fn as_map<S: Serializer>(pairs: &[(String, u16)], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_map(pairs.iter().map(|(name, processor)| (name, processor)))
}

impl fmt::Display for AdviceSummary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let explanation = self.verdict[self.headline.len()..].trim_start();
        writeln!(f, "{}\n\n{}", wrapped(&self.headline, ""), wrapped(explanation, ""))?;
        let reasons = self.reasons.iter().map(|reason| &reason.text);
        for text in reasons.chain(self.remarks.iter().map(|remark| &remark.text)) {
            write!(f, "\n- {}", wrapped(text, "  "))?;
        }
        writeln!(f)?;
        for table in self.tables() {
            write!(f, "\n{}\n\n{table}", table.title)?;
            table.help.iter().try_for_each(|help| writeln!(f, "\n{}", wrapped(help, "")))?;
        }
        Ok(())
    }
}

impl AdviceSummary {
    pub(crate) fn tables(&self) -> Vec<Table> {
        [self.best_of_each()].into_iter().chain(self.speedups()).collect()
    }

    /// The first entry of each protocol in the ranking.
    fn leaders(&self) -> impl Iterator<Item = &Candidate> {
        let leads = |&(place, candidate): &(usize, &Candidate)| {
            self.ranking[..place].iter().all(|it| it.protocol != candidate.protocol)
        };
        self.ranking.iter().enumerate().filter(leads).map(|(_, candidate)| candidate)
    }

    fn best_of_each(&self) -> Table {
        let column = |key, cell: fn(&Candidate) -> Cell| Column::new(key, self.leaders().map(cell));
        let seconds = column("seconds", |it| it.seconds.into()).labelled("Predicted time");
        Table::new("best", "Each protocol at its best")
            .with(column("protocol", |it| it.protocol.as_str().into()))
            .with(column("processors", |it| it.processors.into()))
            .with(seconds.formatted(Format::Seconds))
            .with(column("speedup", speedup).labelled("Speed-up"))
            .with(column("speedup_range", range).labelled("Likely range"))
            .with(column("rolled_back", |it| it.rolled_back.into()).formatted(Format::Share))
    }

    fn speedups(&self) -> Option<Table> {
        let counts: BTreeSet<usize> = self.ranking.iter().map(|it| it.processors).collect();
        let kinds = || self.leaders().filter(|it| it.processors > 1).map(|it| it.protocol.as_str());
        let mut table = Table::new("speedups", "Predicted speed-up, by processors")
            .with(Column::new("protocol", kinds()));
        for &count in counts.range(2..) {
            let on =
                |kind| self.ranking.iter().find(|it| it.protocol == kind && it.processors == count);
            table
                .columns
                .push(Column::new(&count.to_string(), kinds().map(|it| on(it).map(speedup))));
        }
        if self.ranking.iter().any(|candidate| candidate.cut_short) {
            table = table.explained(
                "~ marks a trial that took too much work. It is judged by its start, and is never advised.",
            );
        }
        (table.rows() > 0).then_some(table)
    }
}

fn speedup(&Candidate { speedup, cut_short, .. }: &Candidate) -> Cell {
    let mark = if cut_short { "~" } else { "" };
    Cell::worded(speedup, format!("{mark}{}", number(speedup)))
}

fn range(candidate: &Candidate) -> Cell {
    (candidate.processors > 1).then(|| candidate.likely_range()).as_deref().into()
}

impl Candidate {
    pub fn likely_range(&self) -> String {
        self.speedup_range.map(|end| number(rounded(end, 2))).join(" to ")
    }
}
