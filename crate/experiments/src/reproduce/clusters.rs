//! Rajaei, Ayani and Thorelli (1993). The paper argues its case and measures nothing.

use model::{Activity, Mail, Result};
use scenario::Scenario;
use serde_json::json;

use super::evidence::{Claim, Evidence, Verdict, figure};
use super::runs::{Runner, seeded, traced, variant};

const SEEDS: usize = 5;
const PROCESSORS_PER_CLUSTER: usize = 4;

/// Seconds, events undone, rollbacks that antimessages caused, and antimessages between clusters.
type Figures = [f64; 4];
const CASCADED: usize = 2;
const CROSSING: usize = 3;

fn figures(scenario: &Scenario) -> Result<Figures> {
    let (report, trace) = traced(scenario)?;
    let mut figures =
        [report.completion_seconds, report.totals.rolled_back_events as f64, 0.0, 0.0];
    for (from, track) in trace.tracks.iter().enumerate() {
        let leaves =
            |to: u32| from / PROCESSORS_PER_CLUSTER != to as usize / PROCESSORS_PER_CLUSTER;
        for span in track {
            match span.activity {
                Activity::Rollback { by_antimessage: true, .. } => figures[CASCADED] += 1.0,
                Activity::Send { kind: Mail::Anti, to, .. } if leaves(to) => {
                    figures[CROSSING] += 1.0
                }
                _ => {}
            }
        }
    }
    Ok(figures)
}

pub(super) fn judge(runner: &Runner) -> Result<Evidence> {
    let mut evidence = Evidence::with_header(&[
        "Preset",
        "Protocol",
        "Completion (s)",
        "Events undone",
        "Rollbacks caused by antimessages",
        "Antimessages between clusters",
    ]);
    let local = |clusters: u32, ceiling: Option<u32>| json!({ "kind": "local-time-warp", "clusters": clusters, "ceiling": ceiling, "ordered_output": true });
    let cases = [
        ("Time Warp", json!("time-warp")),
        ("four clusters", local(4, None)),
        ("one cluster, ceiling 1", local(1, Some(1))),
        ("four clusters, ceiling 1", local(4, Some(1))),
        ("four clusters, early output", json!({ "kind": "local-time-warp", "clusters": 4 })),
    ];
    let mut measure = |preset: &str, end_time: u32| -> Result<(Vec<Scenario>, Vec<Figures>)> {
        let scenario =
            |case: &(_, _)| variant(preset, json!({ "protocol": case.1, "end_time": end_time }));
        let scenarios = cases.iter().map(scenario).collect::<Result<Vec<_>>>()?;
        let runs = runner
            .each(cases.len(), SEEDS, |case, seed| figures(&seeded(&scenarios[case], seed)))?;
        let means =
            Vec::from_iter(runs.iter().map(|run| [0, 1, 2, 3].map(|at| run.mean(|it| it[at]))));
        for ((name, _), means) in cases.iter().zip(&means) {
            let head = [preset.to_owned(), (*name).to_owned(), figure(means[0])];
            let counts = means[1..].iter().map(|count| format!("{count:.0}"));
            evidence.table.push(head.into_iter().chain(counts).collect());
        }
        Ok((scenarios, means))
    };
    let ((scenarios, near), (_, far)) =
        (measure("clusters", 50)?, measure("distant-clusters", 400)?);

    let confined = |count: f64| Verdict::new(format!("{count:.0} leave"), count == 0.0);
    let claim = "Clusters confine cascades: no antimessage leaves one";
    let claim = Claim::new(claim, "by design", confined(near[1][CROSSING] + near[3][CROSSING]))
        .control("Under Time Warp", confined(near[0][CROSSING]));
    evidence.add(claim, &scenarios[..2]);

    let fewer = |means: &[Figures], case: usize, other: usize| {
        let (ours, theirs) = (means[case][CASCADED], means[other][CASCADED]);
        Verdict::new(format!("{ours:.0}, against {theirs:.0}"), ours < theirs)
    };
    let claim = "Fewer rollbacks are part of a cascade than under Time Warp";
    let claim = Claim::new(claim, "argued", fewer(&near, 1, 0))
        .control("With distant clusters and early output", fewer(&far, 4, 0));
    evidence.add(claim, &scenarios[..2]);
    let claim = "The ceiling on optimism makes them fewer than without it";
    evidence.add(
        Claim::new(claim, "argued", fewer(&near, 3, 1)),
        &[1, 3].map(|at| scenarios[at].clone()),
    );
    let claim = "Under the same ceiling, four clusters have fewer than one";
    let claim = Claim::new(claim, "implied", fewer(&near, 3, 2))
        .control("With distant clusters", fewer(&far, 3, 2));
    evidence.add(claim, &scenarios[2..4]);
    Ok(evidence)
}
