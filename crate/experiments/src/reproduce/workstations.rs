//! Pasquini and Rego.

use model::Result;
use serde_json::json;

use super::evidence::{Evidence, figure};
use super::runs::{Replicas, Runner, variant};

const PRESETS: [&str; 3] = ["baseball", "torus", "ping-pong"];
const PROTOCOLS: [&str; 3] = ["time-warp", "flow-controlled", "warp-token"];
/// Where the paper's sender ran out of memory, ours has used up its send buffers and blocks.
const FULL_BUFFERS: f64 = 64.0;

fn backlog(runs: &Replicas) -> f64 {
    runs.mean(|report| report.totals.max_undelivered as f64)
}

fn executed(runs: &Replicas) -> f64 {
    runs.mean(|report| report.totals.executed_events as f64)
}

pub(super) fn judge(runner: &Runner) -> Result<Evidence> {
    let cases = PRESETS.map(|preset| PROTOCOLS.map(|protocol| (preset, protocol))).concat();
    let scenarios =
        cases.iter().map(|(preset, protocol)| variant(preset, json!({ "protocol": protocol })));
    let runs = runner.replicate(&scenarios.collect::<Result<Vec<_>>>()?, 3)?;
    let mut evidence = Evidence::with_header(&[
        "Preset",
        "Protocol",
        "Completion (s)",
        "Executed events",
        "Most undelivered sends",
    ]);
    for (&(preset, protocol), run) in cases.iter().zip(&runs) {
        let [events, sends] = [executed(run), backlog(run)].map(|count| format!("{count:.0}"));
        evidence.table.push(vec![
            preset.to_owned(),
            protocol.to_owned(),
            figure(run.seconds()),
            events,
            sends,
        ]);
    }
    let (baseball, torus, ping_pong) = (&runs[..3], &runs[3..6], &runs[6..]);
    let floods = |run: &Replicas| backlog(run) >= FULL_BUFFERS;
    let undelivered = |run: &Replicas| format!("{:.0} undelivered", backlog(run));
    let claim =
        "On baseball, unregulated sends overwhelm the network: they fill a sender's 64 buffers";
    evidence.find(claim, "until memory runs out", undelivered(&baseball[0]), floods(&baseball[0]));
    evidence.find(
        "On the torus they do not",
        "it finishes",
        undelivered(&torus[0]),
        !floods(&torus[0]),
    );
    let ours = format!("{:.0} and {}", backlog(&baseball[1]), undelivered(&baseball[2]));
    evidence.find(
        "On baseball, both remedies stay below that",
        "both finish",
        ours,
        !baseball[1..].iter().any(floods),
    );
    let mut compare = |claim, paper, runs: &[Replicas], measure: fn(&Replicas) -> f64| {
        let ratio = measure(&runs[2]) / measure(&runs[1]);
        evidence.find(claim, paper, format!("{} times", figure(ratio)), ratio > 1.0);
    };
    compare(
        "On ping-pong, the warp token takes longer than flow control",
        "4.4 times",
        ping_pong,
        Replicas::seconds,
    );
    compare(
        "On baseball, the warp token takes longer than flow control",
        "1.75 times",
        baseball,
        Replicas::seconds,
    );
    compare("On baseball, it executes more events", "1.5 times", baseball, executed);
    Ok(evidence)
}
