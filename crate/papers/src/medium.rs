//! How a message's 1 to 2 ms divide between the shared medium and its two hosts, which Srinivasan
//! and Reynolds (1998) do not say. Table IV is the evidence.

use model::Result;
use serde_json::{Value, json};

use super::curve::{self, Workload};
use super::evidence::{Evidence, listed, percentages};
use super::runs::{Runner, variant};

const SEEDS: usize = 2;
/// Time Warp's time over that of the best s, and the power of ten near which that s lies.
const TABLE_IV: [(&str, f64, i32); 5] = [
    ("msg-bias", 2.14, -1),
    ("lgrain", 1.19, -4),
    ("phases-msg", 1.49, -2),
    ("asym", 1.55, -2),
    ("chase-lagging", 1.22, -1),
];

pub(super) const IN_HOSTS: &str = "With a quarter of each message's time in its hosts";

/// The changes that [`IN_HOSTS`] names. They fit Table IV nearly as well as the presets do.
pub(super) fn partly_in_hosts() -> Value {
    split(0.25)
}

fn split(in_hosts: f64) -> Value {
    if in_hosts == 0.0 {
        return json!({});
    }
    let (wire, host) = ((1.0 - in_hosts) * 1e-3, in_hosts * 0.75e-3);
    json!({
        "platform.network": { "latency": wire, "jitter": wire },
        "platform.costs": { "send": host, "antimessage": host, "receive": host },
    })
}

/// Sets each split beside Table IV, with the root mean square of its logarithmic errors.
pub(super) fn compare(runner: &Runner, evidence: &mut Evidence) -> Result<()> {
    let paper = TABLE_IV.map(|row| row.1);
    for in_hosts in [0.0, 0.25, 0.5, 0.95] {
        let workload = |&(name, _, decade): &(&'static str, _, i32)| {
            Ok(Workload::new(name, variant(name, split(in_hosts))?, decade - 1..decade + 2))
        };
        let workloads = TABLE_IV.iter().map(workload).collect::<Result<Vec<_>>>()?;
        let curves = curve::measure(runner, &workloads, SEEDS)?;
        let gains = Vec::from_iter(curves.iter().map(|curve| 1.0 + curve.sides()[0]));
        let squares = gains.iter().zip(paper).map(|(ours, paper)| libm::log(ours / paper).powi(2));
        let error = (squares.sum::<f64>() / paper.len() as f64).sqrt();
        let figure = format!(
            "Gains of Table IV, with {:.0} % of a message's time in its hosts",
            100.0 * in_hosts
        );
        let ours = format!("{}: off by {}", listed(gains), percentages([error]));
        evidence.compare(&figure, &listed(paper), &ours, None);
    }
    Ok(())
}
