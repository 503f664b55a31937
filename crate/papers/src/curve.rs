//! One workload under Time Warp, under self-tuning, and over a range of fixed s.

use model::{Counters, Report, Result};
use scenario::Scenario;
use serde::Serialize;
use serde_json::json;

use super::runs::{Replicas, Runner, changed};

/// How the Elastic Time Algorithm does on one workload as s grows.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Curve {
    /// The workload.
    pub preset: &'static str,
    /// Each fixed s, in rising order, with what it gave.
    pub fixed: Vec<(f64, Measures)>,
    /// What Time Warp gave.
    pub time_warp: Measures,
    /// What self-tuning gave.
    pub self_tuning: Measures,
}

/// The metrics of §7.4 of the paper, averaged over seeds.
#[derive(Clone, Copy, Debug, Serialize)]
#[non_exhaustive]
pub struct Measures {
    /// Simulated seconds from the first event to the last commit.
    pub completion_seconds: f64,
    /// Seconds of rolling back, on the processor that has the most.
    pub rollback_seconds: f64,
    /// The most saved states that one processor held, sources aside.
    pub saved_states: f64,
}

impl Measures {
    pub(super) fn of(replicas: &Replicas, workload: &Workload) -> Self {
        let worst = |from: usize, measure: fn(&Counters) -> f64| {
            replicas
                .mean(|run: &Report| run.processors[from..].iter().map(measure).fold(0.0, f64::max))
        };
        Self {
            completion_seconds: replicas.seconds(),
            rollback_seconds: worst(0, |processor| processor.rollback_seconds),
            saved_states: worst(workload.sources, |processor| processor.max_saved_states as f64),
        }
    }
}

impl Curve {
    /// The fixed s with the least completion time.
    pub fn best(&self) -> (f64, Measures) {
        let faster = |a: (f64, Measures), b: &(f64, Measures)| {
            if b.1.completion_seconds < a.1.completion_seconds { *b } else { a }
        };
        self.fixed.iter().fold(self.fixed[0], faster)
    }

    /// The largest fixed s, which stands for a conservative protocol.
    pub(super) fn largest(&self) -> Measures {
        self.fixed[self.fixed.len() - 1].1
    }

    /// The share by which Time Warp, and the largest s, are slower than the best s.
    pub(super) fn sides(&self) -> [f64; 2] {
        let best = self.best().1.completion_seconds;
        [self.time_warp, self.largest()].map(|side| side.completion_seconds / best - 1.0)
    }

    /// The paper's η: the share of the best fixed s's gain over Time Warp that `run` gets.
    pub(super) fn efficiency(&self, run: Measures) -> f64 {
        let gain = |of: Measures| self.time_warp.completion_seconds - of.completion_seconds;
        gain(run) / gain(self.best().1)
    }
}

/// A scenario, and the values of s to try on it.
pub(super) struct Workload {
    pub name: &'static str,
    pub scenario: Scenario,
    pub scales: Vec<f64>,
    /// So many of the first processors have no predecessor.
    pub sources: usize,
}

impl Workload {
    /// Tries 1 and 3 times each of these powers of ten.
    pub fn new(name: &'static str, scenario: Scenario, decades: std::ops::Range<i32>) -> Self {
        let scales = decades.flat_map(|power| [1, 3].map(|digit| format!("{digit}e{power}")));
        Self { name, scenario, scales: scales.flat_map(|it| it.parse()).collect(), sources: 0 }
    }

    pub fn at(&self, scale: f64) -> Result<Scenario> {
        changed(&self.scenario, json!({ "protocol": { "kind": "elastic", "scale": scale } }))
    }

    /// Under Time Warp, self-tuning, and then each of `scales`.
    pub fn runs(&self, scales: &[f64]) -> Result<Vec<Scenario>> {
        let plain = ["time-warp", "elastic"]
            .map(|kind| changed(&self.scenario, json!({ "protocol": kind })));
        plain.into_iter().chain(scales.iter().map(|&scale| self.at(scale))).collect()
    }

    /// The runs that show its curve: those two, the best s and the largest.
    pub fn outline(&self, curve: &Curve) -> Result<Vec<Scenario>> {
        let mut scales = vec![curve.best().0, self.scales[self.scales.len() - 1]];
        scales.dedup();
        self.runs(&scales)
    }
}

pub(super) fn measure(runner: &Runner, workloads: &[Workload], seeds: usize) -> Result<Vec<Curve>> {
    let scenarios = workloads.iter().map(|workload| workload.runs(&workload.scales));
    let runs = runner.replicate(&scenarios.collect::<Result<Vec<_>>>()?.concat(), seeds)?;
    let mut runs = runs.iter();
    let curve = |workload: &Workload| {
        let own = runs.by_ref().take(2 + workload.scales.len());
        let measures: Vec<_> = own.map(|run| Measures::of(run, workload)).collect();
        Curve {
            preset: workload.name,
            time_warp: measures[0],
            self_tuning: measures[1],
            fixed: workload.scales.iter().copied().zip(measures[2..].iter().copied()).collect(),
        }
    };
    Ok(workloads.iter().map(curve).collect())
}
