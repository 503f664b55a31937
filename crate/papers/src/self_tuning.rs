//! §8 of Srinivasan and Reynolds (1998), and our own tuner on workloads that it was not made on.
//!
//! Of the nine unseen workloads, five are a ring, a complete graph, queues, PHOLD and philosophers
//! on the paper's machine. The other four are a tree, a star, queues and PHOLD on workstations.

use model::Result;
use scenario::Scenario;
use serde_json::{Value, json};

use super::curve::{self, Curve, Measures, Workload};
use super::evidence::{Claim, Evidence, Verdict, figure, listed, percentages};
use super::runs::{Runner, variant};

const SEEDS: usize = 3;
/// For runs that are short, or gain little, so that their efficiency scatters more.
const MORE_SEEDS: usize = 8;
/// The tuner was developed on the first few seeds, so it is judged from this one on.
const FIRST_SEED: u64 = 1001;
const GOAL: f64 = 0.95;
/// So large that the protocol is all but conservative.
const HUGE_SCALE: f64 = 1e3;

/// Table IV, and the two powers of ten in which the best s lies. Time Warp did not finish ECHO.
const EFFICIENCIES: [(&str, Option<f64>, i32); 6] = [
    ("lgrain", Some(0.882), -4),
    ("msg-bias", Some(0.944), -1),
    ("asym", Some(0.873), -1),
    ("echo", None, -3),
    ("chase-lagging", Some(0.943), 0),
    ("phases-msg", Some(0.869), -1),
];

fn with_huge_scale(mut workload: Workload) -> Workload {
    workload.scales.push(HUGE_SCALE);
    workload
}

/// The runs of Table IV are about ten times as long as those of the paper's figures.
fn longer(mut scenario: Scenario) -> Scenario {
    scenario.fields.end_time = scenario.fields.end_time.map(|own| 10.0 * own);
    scenario
}

fn tabulated(curves: &[Curve]) -> Evidence {
    let mut evidence = Evidence::with_header(&[
        "Workload",
        "Time Warp (s)",
        "Self-tuning (s)",
        "Best fixed s (s)",
        "s = 1000 (s)",
        "Best s",
    ]);
    for curve in curves {
        let (scale, best) = curve.best();
        let runs = [curve.time_warp, curve.self_tuning, best, curve.largest()];
        let seconds = runs.map(|it| figure(it.completion_seconds));
        let row = [&[curve.preset.to_owned()], &seconds[..], &[format!("{scale:e}")]];
        evidence.table.push(row.concat());
    }
    evidence
}

fn reaches(goal: f64, efficiency: f64, curve: &Curve) -> Verdict {
    Verdict::new(percentages([efficiency]), curve.sides()[0] > 0.0 && efficiency >= goal)
}

/// The control of a claim that holds: a fixed s that suits other workloads.
fn at_fixed(goal: f64, curve: &Curve, (scale, run): (f64, Measures)) -> (String, Verdict) {
    (format!("With s fixed at {scale}"), reaches(goal, curve.efficiency(run), curve))
}

pub(super) fn familiar(runner: &Runner) -> Result<Evidence> {
    let workload = |&(name, _, decade): &(&'static str, _, i32)| {
        let scenario = longer(variant(name, json!({ "seed": FIRST_SEED }))?);
        Ok(with_huge_scale(Workload::new(name, scenario, decade..decade + 2)))
    };
    let workloads = EFFICIENCIES.iter().map(workload).collect::<Result<Vec<_>>>()?;
    let (lgrain, others) = workloads.split_at(1);
    let mut curves = curve::measure(runner, lgrain, MORE_SEEDS)?;
    curves.extend(curve::measure(runner, others, SEEDS)?);
    let mut evidence = tabulated(&curves);
    for ((curve, workload), (name, paper, _)) in curves.iter().zip(&workloads).zip(EFFICIENCIES) {
        let Some(paper) = paper else { continue };
        let claim = format!("On {name}, self-tuning is at least as efficient as the paper's");
        // Only LGRAIN suffers from a huge s, so the others get its best one.
        let fixed = match curves[0].best().0 {
            _ if name == curves[0].preset => (HUGE_SCALE, curve.largest()),
            scale => {
                let runs = runner.replicate(&[workload.at(scale)?], SEEDS)?;
                (scale, Measures::of(&runs[0], workload))
            }
        };
        let ours = reaches(paper, curve.efficiency(curve.self_tuning), curve);
        let (condition, control) = at_fixed(paper, curve, fixed);
        let claim = Claim::new(&claim, &percentages([paper]), ours).control(&condition, control);
        evidence.add(claim, &workload.outline(curve)?);
    }
    Ok(evidence)
}

fn synthetic(topology: Value, population: u32, seconds: f64, local_events: u32) -> Value {
    json!({
        "kind": "synthetic",
        "topology": topology,
        "population": population,
        "event_cost": { "kind": "exponential", "mean": seconds },
        "local_events": local_events,
    })
}

/// A name, a model, its processors, the cost of an event if the model has none, and the end time.
type Unseen = (&'static str, Value, usize, Option<f64>, f64);

/// On the paper's machine. They were chosen by their curves over fixed s alone.
fn on_the_testbed() -> [Unseen; 5] {
    let (ring, complete) =
        (json!({ "kind": "ring", "size": 8 }), json!({ "kind": "complete", "size": 6 }));
    let torus = json!({ "kind": "torus", "rows": 2, "columns": 4 });
    let queues = json!({ "kind": "queueing", "topology": torus, "jobs": 32 });
    let phold = json!({ "kind": "phold", "lps": 8, "population": 8 });
    let net = json!({ "kind": "petri", "net": "philosophers" });
    [
        ("ring", synthetic(ring, 8, 2e-3, 2), 8, None, 400.0),
        ("complete graph", synthetic(complete, 8, 2e-3, 2), 6, None, 500.0),
        ("queues", queues, 8, Some(2e-3), 2000.0),
        ("PHOLD", phold, 8, Some(1.5e-3), 400.0),
        ("philosophers", net, 8, Some(5e-4), 400.0),
    ]
}

/// On workstations. They were written down after the tuner's constants, and before any run.
fn on_workstations() -> [Unseen; 4] {
    let (tree, star) = (json!({ "kind": "tree", "size": 7 }), json!({ "kind": "star", "size": 6 }));
    let random = json!({ "kind": "random", "size": 12 });
    let queues = json!({ "kind": "queueing", "topology": random, "jobs": 36 });
    let phold = json!({ "kind": "phold", "lps": 10, "population": 4 });
    [
        ("tree", synthetic(tree, 6, 1e-3, 3), 7, None, 800.0),
        ("star", synthetic(star, 10, 5e-4, 1), 6, None, 600.0),
        ("random queues", queues, 6, Some(8e-4), 2000.0),
        ("sparse PHOLD", phold, 10, Some(6e-4), 800.0),
    ]
}

pub(super) fn unseen(runner: &Runner) -> Result<Evidence> {
    let on = |machine: &str, (name, model, processors, event, end_time): Unseen| {
        let scenario = Scenario::from_value(json!({
            "model": model,
            "platform": { "kind": "virtual", "processors": processors, "machine": machine, "costs": { "event": event } },
            "partition": "blocks",
            "end_time": end_time,
            "seed": FIRST_SEED,
        }))?;
        Ok(with_huge_scale(Workload::new(name, scenario, -4..0)))
    };
    let familiar = on_the_testbed().map(|workload| on("sparc-ethernet", workload));
    let strange = on_workstations().map(|workload| on("workstations", workload));
    let first_strange = familiar.len();
    let workloads = familiar.into_iter().chain(strange).collect::<Result<Vec<_>>>()?;
    let curves = curve::measure(runner, &workloads, MORE_SEEDS)?;
    let mut evidence = tabulated(&curves);
    let claims = [
        (
            "On five other models, self-tuning is 95 % efficient and within a tenth of the best time",
            0..first_strange,
        ),
        ("So it is on four models on another machine", first_strange..curves.len()),
    ];
    for (claim, range) in claims {
        let (workload, curves) = (&workloads[range.start], &curves[range]);
        let reach = |run: fn(&Curve) -> Measures| {
            let efficiencies = curves.iter().map(|curve| curve.efficiency(run(curve)));
            let efficient = efficiencies.clone().all(|efficiency| efficiency >= GOAL);
            // Where Time Warp thrashes, even a poor s is efficient.
            let ratio = |it: &Curve| run(it).completion_seconds / it.best().1.completion_seconds;
            let near = curves.iter().all(|curve| ratio(curve) < 1.1);
            let ratios = format!("{} times the best", listed(curves.iter().map(ratio)));
            Verdict::new(percentages(efficiencies), efficient).and(Verdict::new(ratios, near))
        };
        let claim = Claim::new(claim, "none: our goal", reach(|curve| curve.self_tuning))
            .control(&format!("With s fixed at {HUGE_SCALE}"), reach(Curve::largest));
        evidence.add(claim, &workload.outline(&curves[0])?);
    }
    Ok(evidence)
}
