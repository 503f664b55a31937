//! Tables 1 and 2 of Ferscha (1995).

use model::{Counters, Result};
use serde_json::json;

use super::evidence::{Evidence, figure};
use super::runs::{Replicas, Runner, executions, traced, variant};
use crate::text::percent;

/// The times at which T1 and then T2 fire in Table 1.
const FIRINGS: &str = "0.17, 0.37, 0.73, 0.90, 0.51, 0.56, 0.78, 0.79";
const TIMINGS: [&str; 4] = ["padoc-dd", "padoc-sd", "padoc-ds", "padoc-ss"];
const FORECASTS: [&str; 4] = ["mean", "smoothing", "median", "arima"];

pub(super) fn steps(_: &Runner) -> Result<Evidence> {
    const SEEDS: usize = 20;
    let firings = |protocol: &str, seed: usize, committed: bool| -> Result<String> {
        let changes = json!({ "protocol.kind": protocol, "seed": seed });
        let (_, trace) = traced(&variant("padoc-steps", changes)?)?;
        let chosen = executions(&trace, "firing").filter(|firing| firing.committed == committed);
        Ok(chosen.map(|firing| format!("{:.2}", firing.time)).collect::<Vec<_>>().join(", "))
    };
    let mut evidence = Evidence::default();
    let (committed, undone) = (firings("padoc", 1, true)?, firings("time-warp", 1, false)?);
    evidence.find(
        "T1 and then T2 fire at the table's times",
        FIRINGS,
        committed.clone(),
        committed == FIRINGS,
    );
    let ours = format!("undoes {undone}");
    evidence.find(
        "Time Warp undoes the firing at 0.79",
        "undoes 0.79",
        ours,
        undone.contains("0.79"),
    );
    let mut spared = 0;
    for seed in 1..=SEEDS {
        spared += usize::from(!firings("padoc", seed, false)?.contains("0.79"));
    }
    let ours = format!("for {spared} of {SEEDS} seeds");
    evidence.find(
        "PADOC, which blocks by chance, mostly holds it back",
        "holds it back",
        ours,
        2 * spared > SEEDS,
    );
    Ok(evidence)
}

/// The share of a processor's wall-clock time that goes to `seconds`.
fn share(runs: &Replicas, processor: usize, seconds: fn(&Counters) -> f64) -> f64 {
    runs.mean(|report| seconds(&report.processors[processor]) / report.completion_seconds)
}

fn useful(runs: &Replicas) -> f64 {
    runs.mean(|report| report.totals.committed_events as f64 / report.totals.executed_events as f64)
}

fn simulating(runs: &Replicas) -> f64 {
    share(runs, 1, |processor| processor.event_seconds)
}

fn rolling_back(runs: &Replicas) -> f64 {
    share(runs, 1, |processor| processor.rollback_seconds)
}

pub(super) fn forecasts(runner: &Runner) -> Result<Evidence> {
    let mut scenarios = Vec::new();
    for timing in TIMINGS {
        scenarios.push(variant(timing, json!({ "protocol.kind": "time-warp" }))?);
        for forecast in FORECASTS {
            scenarios.push(variant(timing, json!({ "protocol.forecast": forecast }))?);
        }
    }
    let runs = runner.replicate(&scenarios, 5)?;
    let mut evidence = Evidence::with_header(&[
        "Preset",
        "Forecast",
        "Completion (s)",
        "Executions that commit",
        "LP 2 simulating",
        "LP 2 rolling back",
    ]);
    let mut cases = Vec::new();
    for (timing, runs) in TIMINGS.into_iter().zip(runs.chunks(1 + FORECASTS.len())) {
        for (forecast, run) in ["none: Time Warp"].into_iter().chain(FORECASTS).zip(runs) {
            let shares = [useful(run), simulating(run), rolling_back(run)].map(percent);
            evidence.table.push(
                [[timing.to_owned(), forecast.to_owned(), figure(run.seconds())], shares].concat(),
            );
        }
        // The table has no ARIMA forecast.
        let label = |forecast| format!("{} {forecast}", timing.trim_start_matches("padoc-"));
        cases.extend(
            FORECASTS[..3]
                .iter()
                .zip(&runs[1..])
                .map(|(forecast, run)| (label(forecast), &runs[0], run)),
        );
    }
    type Rule = fn(&Replicas, &Replicas) -> bool;
    let claims: [(_, _, Rule); 3] = [
        ("Forecasts raise the share of executions that commit", "implied", |plain, run| {
            useful(run) > useful(plain)
        }),
        (
            "They raise the share of LP 2's time that goes to simulating",
            "from 14 % to 33–44 %, in all 12",
            |plain, run| simulating(run) > simulating(plain),
        ),
        (
            "They lower the share that goes to rolling back",
            "from 15–18 % to 5–10 %, in all 12",
            |plain, run| rolling_back(run) < rolling_back(plain),
        ),
    ];
    for (claim, paper, rule) in claims {
        evidence.find_in_all(
            claim,
            paper,
            cases.iter().map(|(label, plain, run)| (label, rule(plain, run))),
        );
    }
    Ok(evidence)
}
