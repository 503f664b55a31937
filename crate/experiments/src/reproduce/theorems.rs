//! §5 of Srinivasan and Reynolds (1998).

use model::Result;
use scenario::Scenario;
use serde_json::{Value, json};

use super::evidence::{Claim, Evidence, Verdict, listed};
use super::runs::{Runner, executions, traced, variant};

const HAND_OFFS: [u32; 5] = [1, 2, 5, 20, 100];
const LAPS: [u32; 3] = [1, 10, 100];
const PROTOCOLS: [&str; 2] = ["time-warp", "zeta"];

pub(super) fn judge(runner: &Runner) -> Result<Evidence> {
    let mut evidence = Evidence::default();
    let under_both = |make: fn(&str, u32) -> Result<Scenario>, size| {
        PROTOCOLS.iter().map(|protocol| make(protocol, size)).collect::<Result<Vec<_>>>()
    };
    let ends = runner.each(2 * HAND_OFFS.len(), 1, |case, _| {
        hand_off_ends(PROTOCOLS[case / HAND_OFFS.len()], HAND_OFFS[case % HAND_OFFS.len()])
    })?;
    let ends: Vec<f64> = ends.iter().map(|run| run.mean(|&ends| ends)).collect();
    type Formula = fn(f64) -> f64;
    let theorems: [(_, Formula); 2] = [
        ("Time Warp takes n(n + 1)/2", |n| n * (n + 1.0) / 2.0),
        ("ZETA takes 2n − 1", |n| 2.0 * n - 1.0),
    ];
    for ((claim, formula), found) in theorems.into_iter().zip(ends.chunks(HAND_OFFS.len())) {
        let expected = HAND_OFFS.map(|n| formula(n.into()));
        let sizes = listed(HAND_OFFS.map(f64::from));
        let claim = format!("{claim} for n hand-offs of EchoSystem (n = {sizes})");
        let verdict = Verdict::new(listed(found.iter().copied()), found == expected);
        evidence.add(Claim::new(&claim, &listed(expected), verdict), &under_both(echo_system, 20)?);
    }

    let chains = LAPS.iter().map(|&laps| under_both(false_chain, laps));
    let chains = chains.collect::<Result<Vec<_>>>()?;
    let runs = runner.replicate(&chains.concat(), 1)?;
    let seconds = |protocol: usize| runs.chunks(2).map(move |pair| pair[protocol].seconds());
    let mut losses = seconds(1).zip(seconds(0)).map(|(waiting, plain)| waiting - plain).zip(LAPS);
    let verdict = Verdict::new(
        format!("ZETA {}; Time Warp {}", listed(seconds(1)), listed(seconds(0))),
        losses.all(|(loss, laps)| loss >= f64::from(laps)),
    );
    let claim =
        "Waiting loses to Time Warp by at least the length of a false chain (1, 10, 100 laps)";
    evidence.add(Claim::new(claim, "unbounded", verdict), &chains[1]);
    Ok(evidence)
}

/// ZETA's longest wait is one unit of wall-clock time in the paper.
fn with_unit_waits(protocol: &str) -> Value {
    if protocol == "zeta" { json!({ "kind": protocol, "longest": 1 }) } else { protocol.into() }
}

fn false_chain(protocol: &str, laps: u32) -> Result<Scenario> {
    variant("false-chain", json!({ "protocol": with_unit_waits(protocol), "model.laps": laps }))
}

fn echo_system(protocol: &str, n: u32) -> Result<Scenario> {
    variant("echo-system", json!({ "protocol": with_unit_waits(protocol), "end_time": 3 * n + 2 }))
}

fn hand_off_ends(protocol: &str, n: u32) -> Result<f64> {
    let (_, trace) = traced(&echo_system(protocol, n)?)?;
    let mut all = trace.tracks.iter().flat_map(|track| executions(track, &trace, "hand-off"));
    let last = all.find(|it| it.committed && it.time == f64::from(n - 1));
    Ok(last.map_or(f64::NAN, |execution| execution.ends))
}
