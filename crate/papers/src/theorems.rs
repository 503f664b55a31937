//! §5 of Srinivasan and Reynolds (1998).

use model::Result;
use scenario::Scenario;
use serde_json::{Value, json};

use super::evidence::{Claim, Evidence, Verdict, listed};
use super::runs::{Runner, changed, executions, traced, variant};

const HAND_OFFS: [u32; 5] = [1, 2, 5, 20, 100];
const LAPS: [u32; 3] = [1, 10, 100];
const PROTOCOLS: [&str; 2] = ["time-warp", "zeta"];

pub(super) fn judge(runner: &Runner) -> Result<Evidence> {
    let mut evidence = Evidence::default();
    where_waiting_wins(runner, &mut evidence)?;
    where_waiting_loses(runner, &mut evidence)?;
    Ok(evidence)
}

fn under_both(make: fn(&str, u32) -> Result<Scenario>, size: u32) -> Result<Vec<Scenario>> {
    PROTOCOLS.iter().map(|protocol| make(protocol, size)).collect()
}

fn where_waiting_wins(runner: &Runner, evidence: &mut Evidence) -> Result<()> {
    type Formula = fn(f64) -> f64;
    let theorems: [(_, Formula, _, _); 2] = [
        (
            "Time Warp takes n(n + 1)/2",
            |n| n * (n + 1.0) / 2.0,
            "With free antimessages",
            json!({ "platform.costs.antimessage": 0 }),
        ),
        (
            "ZETA takes 2n − 1",
            |n| 2.0 * n - 1.0,
            "With waits a tenth as long",
            json!({ "protocol.longest": 0.1 }),
        ),
    ];
    for (protocol, (claim, formula, condition, changes)) in PROTOCOLS.into_iter().zip(theorems) {
        let expected = HAND_OFFS.map(|n| formula(n.into()));
        let verdict = |changes: &Value| -> Result<Verdict> {
            let ends = runner.each(HAND_OFFS.len(), 1, |case, _| {
                let n = HAND_OFFS[case];
                hand_off_ends(&changed(&echo_system(protocol, n)?, changes.clone())?, n)
            })?;
            let found = Vec::from_iter(ends.iter().map(|run| run.mean(|&ends| ends)));
            Ok(Verdict::new(listed(found.iter().copied()), found == expected))
        };
        let sizes = listed(HAND_OFFS.map(f64::from));
        let claim = format!("{claim} for n hand-offs of EchoSystem (n = {sizes})");
        let claim = Claim::new(&claim, &listed(expected), verdict(&json!({}))?);
        evidence.add(claim.control(condition, verdict(&changes)?), &under_both(echo_system, 20)?);
    }
    Ok(())
}

fn where_waiting_loses(runner: &Runner, evidence: &mut Evidence) -> Result<()> {
    let chains = LAPS.iter().map(|&laps| under_both(false_chain, laps));
    let chains = chains.collect::<Result<Vec<_>>>()?;
    let verdict = |changes: Value| -> Result<Verdict> {
        let scenarios = chains.iter().flatten().map(|chain| changed(chain, changes.clone()));
        let runs = runner.replicate(&scenarios.collect::<Result<Vec<_>>>()?, 1)?;
        let seconds = |protocol: usize| runs.chunks(2).map(move |pair| pair[protocol].seconds());
        let losses = seconds(1).zip(seconds(0)).map(|(waiting, plain)| waiting - plain);
        Ok(Verdict::new(
            format!("ZETA {}; Time Warp {}", listed(seconds(1)), listed(seconds(0))),
            losses.zip(LAPS).all(|(loss, laps)| loss >= f64::from(laps)),
        ))
    };
    let claim =
        "Waiting loses to Time Warp by at least the length of a false chain (1, 10, 100 laps)";
    let claim = Claim::new(claim, "unbounded", verdict(json!({}))?).control(
        "With a latency that makes the message late under both",
        verdict(json!({ "platform.network.latency": 0.5 }))?,
    );
    evidence.add(claim, &chains[1]);
    Ok(())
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

fn hand_off_ends(scenario: &Scenario, n: u32) -> Result<f64> {
    let (_, trace) = traced(scenario)?;
    let mut all = trace.tracks.iter().flat_map(|track| executions(track, &trace, "hand-off"));
    let last = all.find(|it| it.committed && it.time == f64::from(n - 1));
    Ok(last.map_or(f64::NAN, |execution| execution.ends))
}
