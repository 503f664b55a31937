//! §5 of Srinivasan and Reynolds (1998).

use model::Result;
use serde_json::{Value, json};

use super::evidence::{Evidence, listed};
use super::runs::{Runner, executions, traced, variant};

const HAND_OFFS: [u32; 5] = [1, 2, 5, 20, 100];
const LAPS: [u32; 3] = [1, 10, 100];

pub(super) fn judge(_: &Runner) -> Result<Evidence> {
    let mut evidence = Evidence::default();
    type Formula = fn(f64) -> f64;
    let theorems: [(_, _, Formula); 2] = [
        ("time-warp", "Time Warp takes n(n + 1)/2", |n| n * (n + 1.0) / 2.0),
        ("zeta", "ZETA takes 2n − 1", |n| 2.0 * n - 1.0),
    ];
    for (protocol, claim, formula) in theorems {
        let expected = HAND_OFFS.map(|n| formula(n.into()));
        let found =
            HAND_OFFS.iter().map(|&n| hand_off_ends(protocol, n)).collect::<Result<Vec<_>>>()?;
        let claim = format!(
            "{claim} for n hand-offs of EchoSystem (n = {})",
            listed(HAND_OFFS.map(f64::from))
        );
        evidence.find(&claim, &listed(expected), listed(found.clone()), found == expected);
    }
    let seconds = |protocol: &str| -> Result<Vec<f64>> {
        let run = |laps| {
            variant(
                "false-chain",
                json!({ "protocol": with_unit_waits(protocol), "model.laps": laps }),
            )?
            .run()
        };
        LAPS.iter().map(|laps| Ok(run(laps)?.completion_seconds)).collect()
    };
    let (plain, waiting) = (seconds("time-warp")?, seconds("zeta")?);
    let loss = |index: usize| waiting[index] - plain[index];
    evidence.find(
        "Waiting loses to Time Warp by at least the length of a false chain (1, 10, 100 laps)",
        "unbounded",
        format!("ZETA {}; Time Warp {}", listed(waiting.clone()), listed(plain.clone())),
        (0..LAPS.len()).all(|index| loss(index) >= f64::from(LAPS[index])),
    );
    Ok(evidence)
}

/// ZETA's longest wait is one unit of wall-clock time in the paper.
fn with_unit_waits(protocol: &str) -> Value {
    if protocol == "zeta" { json!({ "kind": protocol, "longest": 1 }) } else { protocol.into() }
}

fn hand_off_ends(protocol: &str, n: u32) -> Result<f64> {
    let (_, trace) = traced(&variant(
        "echo-system",
        json!({ "protocol": with_unit_waits(protocol), "end_time": 3 * n + 2 }),
    )?)?;
    let last =
        executions(&trace, "hand-off").find(|it| it.committed && it.time == f64::from(n - 1));
    Ok(last.map_or(f64::NAN, |execution| execution.ends))
}
