//! Advice as data and as text.

use std::fmt;

use model::CriticalPath;
use schemars::JsonSchema;
use serde::Serialize;
use serde_json::Value;

use crate::measurement::TimeUse;
use crate::text::{TextTable, duration, factor, percent, wrapped};

/// What to run a model on, and what limits it. All seconds are simulated.
#[derive(Clone, Debug, Default, Serialize, JsonSchema)]
pub(crate) struct AdviceSummary {
    /// The answer, in a sentence or two.
    pub verdict: String,
    /// What limits the parallel run that the verdict names.
    pub reasons: Vec<Reason>,
    /// The predicted time of the sequential run.
    pub sequential_seconds: f64,
    /// The speed-up that the critical path allows.
    pub bound: f64,
    /// The critical path, and the parallelism over logical time.
    pub critical_path: CriticalPath,
    /// Every setting that ran, and the sequential run, the fastest first.
    pub ranking: Vec<Candidate>,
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
    /// The fraction of its executions that were undone.
    pub rolled_back: f64,
    /// Whether its trial took too long, and it is judged by what it had committed until then.
    pub cut_short: bool,
    /// Where each processor's time goes, for up to 64 of them.
    pub time_use: Vec<TimeUse>,
}

/// One thing that limits the speed-up.
#[derive(Clone, Debug, Serialize, JsonSchema)]
pub(crate) struct Reason {
    /// `parallelism`, `rollback`, `cut-arcs`, `imbalance`, `latency`, `state-saving`, `waiting` or `lookahead`.
    pub limit: &'static str,
    /// The evidence, in plain sentences.
    pub text: String,
}

impl fmt::Display for AdviceSummary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "{}", wrapped(&self.verdict, ""))?;
        for reason in &self.reasons {
            write!(f, "\n- {}", wrapped(&reason.text, "  "))?;
        }
        writeln!(f, "\n\n{}", self.best_of_each())?;
        if self.ranking.len() > 1 {
            write!(
                f,
                "Predicted speed-up; the critical path allows {}\n\n{}",
                factor(self.bound),
                self.speedups()
            )?;
        }
        if self.ranking.iter().any(|candidate| candidate.cut_short) {
            writeln!(f, "\n~ This trial took too long, and is judged by its start.")?;
        }
        Ok(())
    }
}

impl AdviceSummary {
    /// The first entry of each protocol in the ranking.
    fn leaders(&self) -> impl Iterator<Item = &Candidate> {
        let leads = |&(place, candidate): &(usize, &Candidate)| {
            self.ranking[..place].iter().all(|it| it.protocol != candidate.protocol)
        };
        self.ranking.iter().enumerate().filter(leads).map(|(_, candidate)| candidate)
    }

    fn best_of_each(&self) -> TextTable {
        let mut table = TextTable::new(
            1,
            ["protocol at its best", "processors", "simulated time", "speed-up", "rolled back"],
        );
        for best in self.leaders() {
            table.push([
                best.protocol.clone(),
                best.processors.to_string(),
                duration(best.seconds),
                speedup(best),
                percent(best.rolled_back),
            ]);
        }
        table
    }

    fn speedups(&self) -> TextTable {
        let mut counts: Vec<usize> = self
            .ranking
            .iter()
            .map(|candidate| candidate.processors)
            .filter(|&count| count > 1)
            .collect();
        counts.sort_unstable();
        counts.dedup();
        let mut table = TextTable::new(
            1,
            ["processors".to_owned()].into_iter().chain(counts.iter().map(usize::to_string)),
        );
        for Candidate { protocol, .. } in self.leaders().filter(|best| best.processors > 1) {
            let on = |&count: &usize| {
                self.ranking.iter().find(|it| it.protocol == *protocol && it.processors == count)
            };
            table.push(
                [protocol.clone()]
                    .into_iter()
                    .chain(counts.iter().map(|count| on(count).map_or("-".to_owned(), speedup))),
            );
        }
        table
    }
}

fn speedup(candidate: &Candidate) -> String {
    format!("{}{}", if candidate.cut_short { "~" } else { "" }, factor(candidate.speedup))
}
