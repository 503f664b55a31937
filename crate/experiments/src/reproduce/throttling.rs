//! The curves over s of §7 of Srinivasan and Reynolds (1998).

use model::Result;
use serde_json::{Value, json};

use super::curve::{self, Curve, Measures, Workload};
use super::evidence::{Claim, Evidence, Verdict, figure, percentages, times};
use super::runs::{Runner, changed, variant};

const WORKLOADS: [&str; 14] = [
    "msg-bias",
    "lgrain",
    "echo",
    "phases-msg",
    "asym",
    "self-sym",
    "self-bias",
    "chase",
    "logic-nw",
    "pgrid-i-0.2",
    "pgrid-i-0.4",
    "pgrid-ii-left",
    "pgrid-ii-right",
    "pgrid-iii",
];
const SCALED: [&str; 8] = [
    "msg-bias-16",
    "msg-bias-36",
    "msg-bias-64",
    "self-bias-16",
    "self-bias-36",
    "self-bias-64",
    "echo-16",
    "chase-16",
];
/// Time Warp's time over that of the best s, from Table IV.
const GAINS: [(&str, f64); 5] =
    [("msg-bias", 2.14), ("lgrain", 1.19), ("phases-msg", 1.49), ("asym", 1.55), ("chase", 1.22)];

fn workload(name: &'static str, changes: Value, decades: std::ops::Range<i32>) -> Result<Workload> {
    let (shift, sources) = match name.split('-').next() {
        // PGRID's time increments are about a hundred times those of the others.
        Some("pgrid") => (-2, 1),
        Some("logic") => (0, 3),
        Some("chase") => (0, 1),
        _ => (0, 0),
    };
    let decades = decades.start + shift..decades.end + shift;
    Ok(Workload { sources, ..Workload::new(name, variant(name, changes)?, decades) })
}

fn has_parabola(curve: &Curve) -> bool {
    curve.sides().iter().all(|&excess| excess > 0.05)
}

fn parabola(curve: &Curve) -> Verdict {
    Verdict::new(format!("{} slower", percentages(curve.sides())), has_parabola(curve))
}

pub(super) fn curves(runner: &Runner) -> Result<Evidence> {
    const SEEDS: usize = 4;
    let workloads = WORKLOADS.map(|name| workload(name, json!({}), -4..1));
    let workloads = workloads.into_iter().collect::<Result<Vec<_>>>()?;
    let mut evidence = summary_claims(runner, &workloads, SEEDS)?;
    let curves = evidence.curves.clone();
    for (name, paper) in GAINS {
        let ours = curves.iter().filter(|curve| curve.preset == name).map(|it| 1.0 + it.sides()[0]);
        let label = format!("{name}: Time Warp's time over that of the best s (Table IV)");
        evidence.compare(&label, &times(paper), &times(ours.sum()), None);
    }

    let sparse = workload("lgrain", json!({ "model.population": 6, "end_time": 1000 }), -4..1)?;
    let sparse = &curve::measure(runner, &[sparse], SEEDS)?[0];
    let claim = "LGRAIN has a parabola: Time Warp and the largest s are both over 5 % slower than the best s";
    let claim = Claim::new(claim, "a parabola", parabola(&curves[1]))
        .control("With 24 jobs in all, not 25 for each LP", parabola(sparse));
    evidence.add(claim, &workloads[1].outline(&curves[1])?);

    let is_flat = |curve: &Curve| {
        Verdict::new(
            format!("{} slower", percentages([curve.sides()[1]])),
            curve.sides()[1] <= 0.05,
        )
    };
    let claim = "MSG-BIAS has none: the largest s is within 5 % of the best";
    let claim = Claim::new(claim, "flat beyond the best s", is_flat(&curves[0]))
        .control("On LGRAIN", is_flat(&curves[1]));
    evidence.add(claim, &workloads[0].outline(&curves[0])?);
    Ok(evidence)
}

pub(super) fn scaling(runner: &Runner) -> Result<Evidence> {
    const SEEDS: usize = 3;
    let workloads = SCALED.map(|name| workload(name, json!({}), -3..2));
    let workloads = workloads.into_iter().collect::<Result<Vec<_>>>()?;
    let mut evidence = summary_claims(runner, &workloads, SEEDS)?;

    // The paper calls ECHO sequential, so it is not expected to have one.
    let parabolas = |curves: &[Curve]| {
        let concurrent = curves.iter().filter(|curve| !curve.preset.starts_with("echo"));
        Verdict::in_all(concurrent.map(|curve| (curve.preset, has_parabola(curve))))
    };
    let apart = ["msg-bias-16", "self-bias-16", "chase-16"]
        .map(|name| workload(name, json!({ "platform.network.switched": true }), -3..2));
    let apart = curve::measure(runner, &apart.into_iter().collect::<Result<Vec<_>>>()?, SEEDS)?;
    let claim = "Larger systems have a parabola: both ends are over 5 % slower than the best s";
    let claim = Claim::new(claim, "in all", parabolas(&evidence.curves))
        .control("With 16 LPs on a switch, not one medium", parabolas(&apart));
    let shown = workloads[0].outline(&evidence.curves[0])?;
    evidence.add(claim, &shown);
    Ok(evidence)
}

/// The claims of §7.8, each at the best fixed s.
fn summary_claims(runner: &Runner, workloads: &[Workload], seeds: usize) -> Result<Evidence> {
    let curves = curve::measure(runner, workloads, seeds)?;
    let mut evidence = Evidence::with_header(&[
        "Workload",
        "Best s",
        "Completion (s): Time Warp",
        "best s",
        "self-tuning",
        "Rollback (s): Time Warp",
        "best s",
        "Saved states: Time Warp",
        "best s",
    ]);
    for curve in &curves {
        let ((scale, best), plain) = (curve.best(), curve.time_warp);
        let seconds = [plain, best, curve.self_tuning].map(|it| figure(it.completion_seconds));
        let rollback = [plain, best].map(|it| figure(it.rollback_seconds));
        let states = [plain, best].map(|it| format!("{:.0}", it.saved_states));
        evidence.table.push(
            [&[curve.preset.to_owned(), format!("{scale:e}")], &seconds[..], &rollback, &states]
                .concat(),
        );
    }

    let tied = workloads.iter().zip(&curves).map(|(workload, curve)| {
        let wait = json!({ "kind": "linear", "scale": curve.best().0 });
        let protocol = json!({ "kind": "npsi", "scope": "global", "aggressiveness": wait });
        changed(&workload.scenario, json!({ "protocol": protocol }))
    });
    let tied = runner.replicate(&tied.collect::<Result<Vec<_>>>()?, seeds)?;
    let tied: Vec<_> = tied.iter().zip(workloads).map(|(run, it)| Measures::of(run, it)).collect();
    let at = |pick: fn(&Curve) -> Measures| Vec::from_iter(curves.iter().map(pick));
    let (best, least) = (at(|curve| curve.best().1), at(|curve| curve.fixed[0].1));
    let largest = at(Curve::largest);

    type Rule = fn(Measures, Measures) -> bool;
    let claims: [(&str, Rule, _); 4] = [
        (
            "At the best s, ETA finishes at least 1 % before Time Warp",
            |plain, run| run.completion_seconds < 0.99 * plain.completion_seconds,
            None,
        ),
        (
            "It holds fewer saved states, sources aside",
            |plain, run| run.saved_states < plain.saved_states,
            Some(("With sources held back too", &tied)),
        ),
        (
            "Its rollback time is near zero: under a fifth of Time Warp's",
            |plain, run| run.rollback_seconds < 0.2 * plain.rollback_seconds,
            Some(("At the largest s", &largest)),
        ),
        (
            "The time saved is at least the rollback time saved",
            |plain, run| {
                plain.completion_seconds - run.completion_seconds
                    >= plain.rollback_seconds - run.rollback_seconds
            },
            Some(("At the largest s", &largest)),
        ),
    ];
    for (claim, rule, other) in claims {
        let meets = |runs: &[Measures]| {
            let cases = curves.iter().zip(runs);
            Vec::from_iter(cases.map(|(curve, &run)| (curve.preset, rule(curve.time_warp, run))))
        };
        let cases = meets(&best);
        let holds = |runs: &[Measures]| meets(runs).iter().all(|case| case.1);
        // Next to no throttling is the control, unless the claim's own tells more.
        let telling = other.filter(|(_, runs)| holds(runs) != holds(&best));
        let (condition, control) = telling.unwrap_or(("At the least s", &least));
        let shown = cases.iter().position(|case| !case.1).unwrap_or(0);
        let claim = Claim::new(claim, "in all", Verdict::in_all(cases))
            .control(condition, Verdict::in_all(meets(control)));
        evidence.add(claim, &workloads[shown].outline(&curves[shown])?);
    }
    Ok(Evidence { curves, ..evidence })
}
