//! Rajaei, Ayani and Thorelli (1993). The paper argues its case and measures nothing.

use model::{Activity, Mail, Result};
use serde_json::json;

use super::evidence::{Evidence, figure};
use super::runs::{Runner, traced, variant};

const PROCESSORS_PER_CLUSTER: usize = 4;

pub(super) fn judge(_: &Runner) -> Result<Evidence> {
    let mut evidence = Evidence::with_header(&[
        "Protocol",
        "Completion (s)",
        "Events undone",
        "Rollbacks caused by antimessages",
        "Antimessages between clusters",
    ]);
    let mut counts = Vec::new();
    let cases = [
        ("time-warp", json!({ "protocol": "time-warp" })),
        ("local-time-warp", json!({})),
        ("with a ceiling of one mean increment", json!({ "protocol.ceiling": 1 })),
    ];
    for (protocol, changes) in cases {
        let (report, trace) = traced(&variant("clusters", changes)?)?;
        let (mut cascaded, mut crossing) = (0, 0);
        for (from, track) in trace.tracks.iter().enumerate() {
            for span in track {
                match span.activity {
                    Activity::Rollback { by_antimessage: true, .. } => cascaded += 1,
                    Activity::Send { kind: Mail::Anti, to, .. } => {
                        crossing += u64::from(
                            from / PROCESSORS_PER_CLUSTER != to as usize / PROCESSORS_PER_CLUSTER,
                        );
                    }
                    _ => {}
                }
            }
        }
        let numbers =
            [report.totals.rolled_back_events, cascaded, crossing].map(|count| count.to_string());
        evidence.table.push(
            [&[protocol.to_owned(), figure(report.completion_seconds)], &numbers[..]].concat(),
        );
        counts.push((crossing, cascaded));
    }
    let [(crossing, cascaded), local, capped] = [counts[0], counts[1], counts[2]];
    let against = |ours, plain| format!("{ours}, against {plain} under Time Warp");
    let confined = local.0 + capped.0 == 0 && crossing > 0;
    let claim = "Clusters confine cascades: no antimessage leaves one";
    evidence.find(claim, "by design", against(local.0 + capped.0, crossing), confined);
    let claim = "Fewer rollbacks are part of a cascade";
    evidence.find(claim, "argued", against(local.1, cascaded), local.1 < cascaded);
    let claim = "With the ceiling on optimism, fewer are";
    evidence.find(claim, "argued", against(capped.1, cascaded), capped.1 < cascaded);
    Ok(evidence)
}
