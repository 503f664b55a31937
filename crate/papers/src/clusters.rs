//! Rajaei, Ayani and Thorelli (1993). The paper argues its case and measures nothing.

use model::{Activity, Mail, Result};
use scenario::Scenario;
use serde_json::{Value, json};

use super::evidence::{Claim, Evidence, Verdict, figure};
use super::runs::{Runner, changed, seeded, traced, variant};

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

/// The same groups in a chain: the first makes jobs, most move on, and LP 16 consumes them.
fn one_way() -> Value {
    let arcs = (0..16).flat_map(|from| {
        let peers = (0..16).filter(move |&to| to != from && to / 4 == from / 4);
        let targets = peers.map(|to| (to, 0.1)).chain([((from + 4).min(16), 0.7)]);
        targets.map(move |(to, chance)| json!({ "from": from, "to": to, "probability": chance }))
    });
    json!({
        "model.topology": { "kind": "arcs", "arcs": Value::from_iter(arcs) },
        "model.population": 0,
        "model.groups": [{ "lps": [0, 1, 2, 3], "self_initiating": "jobs" }],
        "partition": Value::from_iter((0..16).chain([15])),
        "end_time": 300,
    })
}

pub(super) fn judge(runner: &Runner) -> Result<Evidence> {
    let mut evidence = Evidence::with_header(&[
        "Workload",
        "Protocol",
        "Completion (s)",
        "Events undone",
        "Rollbacks caused by antimessages",
        "Antimessages between clusters",
    ]);
    let local = |clusters: u32, ceiling: Option<u32>| json!({ "kind": "local-time-warp", "clusters": clusters, "ceiling": ceiling, "ordered_output": true });
    let mut measure = |label: &str, base: Scenario, ceiling: u32| {
        let cases = [
            ("Time Warp".to_owned(), json!("time-warp")),
            ("four clusters".to_owned(), local(4, None)),
            (format!("one cluster, ceiling {ceiling}"), local(1, Some(ceiling))),
            (format!("four clusters, ceiling {ceiling}"), local(4, Some(ceiling))),
            (
                "four clusters, early output".to_owned(),
                json!({ "kind": "local-time-warp", "clusters": 4 }),
            ),
            ("four clusters, ceiling 100".to_owned(), local(4, Some(100))),
        ];
        let scenario = |case: &(_, _)| changed(&base, json!({ "protocol": case.1 }));
        let scenarios = cases.iter().map(scenario).collect::<Result<Vec<_>>>()?;
        let runs = runner
            .each(cases.len(), SEEDS, |case, seed| figures(&seeded(&scenarios[case], seed)))?;
        let means =
            Vec::from_iter(runs.iter().map(|run| [0, 1, 2, 3].map(|at| run.mean(|it| it[at]))));
        for ((name, _), means) in cases.iter().zip(&means) {
            let head = [label.to_owned(), name.clone(), figure(means[0])];
            let counts = means[1..].iter().map(|count| format!("{count:.0}"));
            evidence.table.push(head.into_iter().chain(counts).collect());
        }
        Result::Ok((scenarios, means))
    };
    let (scenarios, near) = measure("ring", variant("clusters", json!({ "end_time": 50 }))?, 1)?;
    // Under a ceiling of 1 the chain has too few cascades to count.
    let (_, chain) = measure("chain", variant("clusters", one_way())?, 5)?;
    const CHAIN: &str = "In the chain, where no cluster can run ahead of its input";

    let confined = |count: f64| Verdict::new(format!("{count:.0} leave"), count == 0.0);
    let claim = "Clusters confine cascades: no antimessage leaves one";
    let claim = Claim::new(claim, "by design", confined(near[1][CROSSING] + near[3][CROSSING]))
        .control("Under Time Warp", confined(near[0][CROSSING]));
    evidence.add(claim, &scenarios[..2]);

    let fewer = |means: &[Figures], case: usize, other: usize| {
        let (ours, theirs) = (means[case][CASCADED], means[other][CASCADED]);
        Verdict::new(format!("{ours:.0}, against {theirs:.0}"), ours < 0.9 * theirs)
    };
    let claim = "A tenth fewer rollbacks are part of a cascade than under Time Warp";
    let claim = Claim::new(claim, "argued", fewer(&near, 1, 0)).control(CHAIN, fewer(&chain, 1, 0));
    evidence.add(claim, &scenarios[..2]);
    let claim = "The ceiling on optimism makes them a tenth fewer than without it";
    let claim = Claim::new(claim, "argued", fewer(&near, 3, 1))
        .control("With a ceiling of 100", fewer(&near, 5, 1));
    evidence.add(claim, &[1, 3].map(|at| scenarios[at].clone()));
    let claim = "Under the same ceiling, four clusters have a tenth fewer than one";
    let claim =
        Claim::new(claim, "implied", fewer(&near, 3, 2)).control(CHAIN, fewer(&chain, 3, 2));
    evidence.add(claim, &scenarios[2..4]);
    Ok(evidence)
}
