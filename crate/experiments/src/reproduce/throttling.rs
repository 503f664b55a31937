//! §7 and §8 of Srinivasan and Reynolds (1998).

use model::{Counters, Result};
use serde_json::json;

use super::curve::{self, Curve, Grid};
use super::evidence::{Evidence, figure, listed};
use super::runs::{Runner, variant};
use crate::text::percent;

const WORKLOADS: [&str; 14] = [
    "msg-bias",
    "lgrain",
    "echo",
    "phases-msg",
    "asym",
    "self-sym",
    "self-bias",
    "chase",
    "logic-nw",
    "pgrid-i-0.2",
    "pgrid-i-0.4",
    "pgrid-ii-left",
    "pgrid-ii-right",
    "pgrid-iii",
];
const SCALED: [&str; 8] = [
    "msg-bias-16",
    "msg-bias-36",
    "msg-bias-64",
    "self-bias-16",
    "self-bias-36",
    "self-bias-64",
    "echo-16",
    "chase-16",
];
/// Table IV. Time Warp did not finish ECHO, so it has no efficiency.
const EFFICIENCIES: [(&str, &str); 6] = [
    ("lgrain", "88.2 %"),
    ("msg-bias", "94.4 %"),
    ("asym", "87.3 %"),
    ("echo", "none"),
    ("chase", "94.3 %"),
    ("phases-msg", "86.9 %"),
];

pub(super) fn curves(runner: &Runner) -> Result<Evidence> {
    let mut evidence = summary_claims(curve::measure(
        runner,
        &WORKLOADS,
        &Grid { decades: -5..1, digits: &[1, 3], seeds: 3, length: 1.0 },
    )?);
    // How much slower than the best s the largest one is, and Time Warp.
    let [biased, coarse] = [0, 1].map(|index| {
        let curve: &Curve = &evidence.curves[index];
        let ends = [curve.fixed[curve.fixed.len() - 1].1, curve.time_warp];
        ends.map(|end| end.completion_seconds / curve.best().1.completion_seconds - 1.0)
    });
    evidence.find(
        "LGRAIN has a parabola: Time Warp and the largest s are both over 5 % slower than the best s",
        "a parabola",
        format!("{} and {} slower", percent(coarse[1]), percent(coarse[0])),
        coarse.iter().all(|&excess| excess > 0.05),
    );
    evidence.find(
        "MSG-BIAS has none: the largest s is within 5 % of the best",
        "flat beyond the best s",
        format!("{} slower", percent(biased[0])),
        biased[0] <= 0.05,
    );
    let echo = |end_time| variant("echo", json!({ "protocol": "time-warp", "end_time": end_time }));
    let runs = runner.replicate(&[echo(200)?, echo(2000)?], 3)?;
    let growth = runs[1].seconds() / runs[0].seconds();
    let claim =
        "ECHO is unstable under Time Warp: 10 times the logical time takes over 20 times as long";
    evidence.find(claim, "without bound", format!("{} times", figure(growth)), growth > 20.0);
    Ok(evidence)
}

pub(super) fn scaling(runner: &Runner) -> Result<Evidence> {
    Ok(summary_claims(curve::measure(
        runner,
        &SCALED,
        &Grid { decades: -4..2, digits: &[1, 3], seeds: 2, length: 1.0 },
    )?))
}

/// The claims of §7.8, each at the best fixed s.
fn summary_claims(curves: Vec<Curve>) -> Evidence {
    let mut evidence = Evidence::with_header(&[
        "Workload",
        "Best s",
        "Completion (s): Time Warp",
        "best s",
        "self-tuning",
        "Rollback (s): Time Warp",
        "best s",
        "Saved states: Time Warp",
        "best s",
    ]);
    for curve in &curves {
        let ((scale, best), plain) = (curve.best(), curve.time_warp);
        let seconds = [plain, best, curve.self_tuning].map(|it| figure(it.completion_seconds));
        let rollback = [plain, best].map(|it| figure(it.rollback_seconds));
        let states = [plain, best].map(|it| format!("{:.0}", it.saved_states));
        evidence.table.push(
            [&[curve.preset.to_owned(), format!("{scale:e}")], &seconds[..], &rollback, &states]
                .concat(),
        );
    }
    type Rule = fn(curve::Measures, curve::Measures) -> bool;
    let claims: [(&str, Rule); 4] = [
        ("At the best s, ETA finishes at least 1 % before Time Warp", |plain, best| {
            best.completion_seconds < 0.99 * plain.completion_seconds
        }),
        ("It holds fewer saved states", |plain, best| best.saved_states < plain.saved_states),
        ("Its rollback time is near zero: under 5 % of its completion time", |_, best| {
            best.rollback_seconds < 0.05 * best.completion_seconds
        }),
        ("The time saved is at least the rollback time saved", |plain, best| {
            plain.completion_seconds - best.completion_seconds
                >= plain.rollback_seconds - best.rollback_seconds
        }),
    ];
    for (claim, rule) in claims {
        let cases =
            curves.iter().map(|curve| (curve.preset, rule(curve.time_warp, curve.best().1)));
        evidence.find_in_all(claim, "in all", cases);
    }
    Evidence { curves, ..evidence }
}

pub(super) fn chasing(runner: &Runner) -> Result<Evidence> {
    let scenario = |lps| variant(&format!("chase-{lps}"), json!({ "protocol": "time-warp" }));
    let runs = runner.replicate(&[scenario(4)?, scenario(8)?, scenario(16)?], 5)?;
    let means = |measure: fn(&Counters) -> f64| -> Vec<f64> {
        runs.iter().map(|replicas| replicas.mean(|report| measure(&report.totals))).collect()
    };
    let rates = means(|totals| totals.rollbacks as f64 / totals.executed_events as f64);
    let depths = means(|totals| totals.mean_rollback_depth);
    let (rarer, deeper) = (rates.is_sorted_by(|a, b| a > b), depths.is_sorted_by(|a, b| a < b));
    let mut evidence = Evidence::default();
    evidence.find(
        "Rollbacks per event fall from 4 to 8 to 16 LPs",
        "0.79, 0.5, 0.18",
        listed(rates),
        rarer,
    );
    evidence.find("Their mean depth rises", "1.8, 3.2, 11", listed(depths), deeper);
    Ok(evidence)
}

pub(super) fn self_tuning(runner: &Runner) -> Result<Evidence> {
    // The runs of Table IV are about ten times as long as those of the paper's figures.
    let grid = Grid { decades: -4..1, digits: &[1, 2, 5], seeds: 3, length: 10.0 };
    let curves = curve::measure(runner, &EFFICIENCIES.map(|row| row.0), &grid)?;
    let mut evidence = Evidence::with_header(&[
        "Workload",
        "Time Warp (s)",
        "Self-tuning (s)",
        "Best fixed s (s)",
        "That s",
    ]);
    for (curve, (preset, paper)) in curves.iter().zip(EFFICIENCIES) {
        let ((scale, best), efficiency) = (curve.best(), curve.efficiency());
        let seconds =
            [curve.time_warp, curve.self_tuning, best].map(|it| figure(it.completion_seconds));
        evidence.table.push([&[preset.to_owned()], &seconds[..], &[format!("{scale:e}")]].concat());
        let claim = format!(
            "On {preset}, self-tuning gets 90 % of what the best fixed s gains over Time Warp"
        );
        let gains = best.completion_seconds < curve.time_warp.completion_seconds;
        let ours = if gains { percent(efficiency) } else { "no fixed s gains".to_owned() };
        evidence.find(&claim, paper, ours, gains && efficiency >= 0.9);
    }
    Ok(evidence)
}
