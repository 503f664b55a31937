//! §8 of Srinivasan and Reynolds (1998), and our own tuner on workloads that it was not made on.

use experiments::statistics::mean;
use model::Result;
use scenario::Scenario;
use serde_json::{Value, json};

use super::curve::{self, Curve, Measures, Workload};
use super::evidence::{Claim, Evidence, Verdict, figure, percentages};
use super::runs::{Runner, seeded, variant};

const SEEDS: usize = 3;
/// For runs that are short, or gain little, so that their efficiency scatters more.
const MORE_SEEDS: usize = 8;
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
        let scenario = longer(variant(name, json!({}))?);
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

/// They were chosen by their curves over fixed s alone, for a best s well inside the range.
fn unseen_workloads() -> [(&'static str, Value, usize, Value, f64); 5] {
    let synthetic = |topology: Value, cost: f64| {
        let cost = json!({ "kind": "exponential", "mean": cost });
        json!({ "kind": "synthetic", "topology": topology, "population": 8, "event_cost": cost, "local_events": 2 })
    };
    let (ring, complete) =
        (json!({ "kind": "ring", "size": 8 }), json!({ "kind": "complete", "size": 6 }));
    let torus = json!({ "kind": "torus", "rows": 2, "columns": 4 });
    let queues = json!({ "kind": "queueing", "topology": torus, "jobs": 32 });
    let phold = json!({ "kind": "phold", "lps": 8, "population": 8 });
    let net = json!({ "kind": "petri", "net": "philosophers" });
    let event = |seconds: f64| json!({ "event": seconds });
    [
        ("ring", synthetic(ring, 2e-3), 8, json!({}), 400.0),
        ("complete graph", synthetic(complete, 2e-3), 6, json!({}), 500.0),
        ("queues", queues, 8, event(2e-3), 2000.0),
        ("PHOLD model", phold, 8, event(1.5e-3), 400.0),
        ("philosophers", net, 8, event(5e-4), 400.0),
    ]
}

/// The run again, with s fixed at the geometric mean of the second half of its self-tuning.
fn seconds_at_found_scale(workload: &Workload, seed: u64) -> Result<f64> {
    let series = seeded(&workload.runs(&[])?[1], seed).run()?.series;
    let scales = series[series.len() / 2..].iter().filter_map(|sample| sample.scale);
    let found = mean(&Vec::from_iter(scales.map(libm::log))).map_or(0.0, libm::exp);
    Ok(seeded(&workload.at(found)?, seed).run()?.completion_seconds)
}

pub(super) fn unseen(runner: &Runner) -> Result<Evidence> {
    let workload = |(name, model, processors, costs, end_time)| {
        let platform = json!({ "kind": "virtual", "processors": processors, "machine": "sparc-ethernet", "costs": costs });
        let scenario = json!({ "model": model, "platform": platform, "partition": "blocks", "end_time": end_time });
        Ok(with_huge_scale(Workload::new(name, Scenario::from_value(scenario)?, -3..0)))
    };
    let workloads = unseen_workloads().into_iter().map(workload).collect::<Result<Vec<_>>>()?;
    let curves = curve::measure(runner, &workloads, MORE_SEEDS)?;
    let mut evidence = tabulated(&curves);
    // These tell the cost of the search from that of where it ends.
    evidence.table[0].extend(["Efficiency: 10 times as long", "at the s found"].map(String::from));
    for (index, (curve, workload)) in curves.iter().zip(&workloads).enumerate() {
        let scenarios = Vec::from_iter(workload.runs(&[curve.best().0])?.into_iter().map(longer));
        let runs = runner.replicate(&scenarios, SEEDS)?;
        let gain = |case: usize| runs[0].seconds() - runs[case].seconds();
        let found = runner.each(1, MORE_SEEDS, |_, seed| seconds_at_found_scale(workload, seed))?;
        let found = Measures { completion_seconds: found[0].mean(|&it| it), ..curve.self_tuning };
        let efficiencies = [gain(1) / gain(2), curve.efficiency(found)];
        evidence.table[index + 1].extend(efficiencies.map(|it| percentages([it])));

        let claim = format!("On the {}, self-tuning is 95 % efficient", curve.preset);
        let efficiency = curve.efficiency(curve.self_tuning);
        let (condition, control) = match efficiency >= GOAL {
            true => at_fixed(GOAL, curve, (HUGE_SCALE, curve.largest())),
            false => ("Without the search for s".to_owned(), reaches(GOAL, efficiencies[1], curve)),
        };
        let claim = Claim::new(&claim, "none: our goal", reaches(GOAL, efficiency, curve))
            .control(&condition, control);
        evidence.add(claim, &workload.outline(curve)?);
    }
    Ok(evidence)
}
