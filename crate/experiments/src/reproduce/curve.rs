//! One workload under Time Warp, under self-tuning, and over a range of fixed s.

use model::{Counters, Report, Result};
use serde::Serialize;
use serde_json::{Value, json};

use super::runs::{Replicas, Runner, variant};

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
    /// The most saved states that one processor held.
    pub saved_states: f64,
}

impl Measures {
    fn of(replicas: &Replicas) -> Self {
        let worst = |measure: fn(&Counters) -> f64| {
            replicas
                .mean(|report: &Report| report.processors.iter().map(measure).fold(0.0, f64::max))
        };
        Self {
            completion_seconds: replicas.seconds(),
            rollback_seconds: worst(|processor| processor.rollback_seconds),
            saved_states: worst(|processor| processor.max_saved_states as f64),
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

    /// The paper's η: the share of the best fixed s's gain over Time Warp that self-tuning gets.
    pub(super) fn efficiency(&self) -> f64 {
        let gain = |of: Measures| self.time_warp.completion_seconds - of.completion_seconds;
        gain(self.self_tuning) / gain(self.best().1)
    }
}

/// The runs that make up a curve.
pub(super) struct Grid {
    /// The powers of ten over which s is varied, and its values within each.
    pub decades: std::ops::Range<i32>,
    pub digits: &'static [u32],
    pub seeds: usize,
    /// How many times its own length each preset runs.
    pub length: f64,
}

/// PGRID's time increments are about a hundred times those of the others.
const PGRID_SHIFT: i32 = -2;

pub(super) fn measure(
    runner: &Runner,
    presets: &[&'static str],
    grid: &Grid,
) -> Result<Vec<Curve>> {
    let scales = |preset: &str| -> Vec<f64> {
        let shift = if preset.starts_with("pgrid") { PGRID_SHIFT } else { 0 };
        let decade = |power| {
            grid.digits
                .iter()
                .filter_map(move |digit| format!("{digit}e{}", power + shift).parse().ok())
        };
        grid.decades.clone().flat_map(decade).collect()
    };
    let mut scenarios = Vec::new();
    for preset in presets {
        let fixed =
            scales(preset).into_iter().map(|scale| json!({ "kind": "elastic", "scale": scale }));
        for protocol in [Value::from("time-warp"), "elastic".into()].into_iter().chain(fixed) {
            let mut scenario = variant(preset, json!({ "protocol": protocol }))?;
            scenario.fields.end_time = scenario.fields.end_time.map(|own| grid.length * own);
            scenarios.push(scenario);
        }
    }
    let measures: Vec<_> =
        runner.replicate(&scenarios, grid.seeds)?.iter().map(Measures::of).collect();
    let curve = |(&preset, measures): (&&'static str, &[Measures])| Curve {
        preset,
        time_warp: measures[0],
        self_tuning: measures[1],
        fixed: scales(preset).into_iter().zip(measures[2..].iter().copied()).collect(),
    };
    Ok(presets.iter().zip(measures.chunks(measures.len() / presets.len())).map(curve).collect())
}
