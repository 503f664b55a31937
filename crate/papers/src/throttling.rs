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
    "chase-lagging",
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
    "chase-lagging-16",
];
/// Time Warp's time over that of the best s, from Table IV.
const GAINS: [(&str, f64); 5] = [
    ("msg-bias", 2.14),
    ("lgrain", LGRAIN_GAIN),
    ("phases-msg", 1.49),
    ("asym", 1.55),
    ("chase-lagging", 1.22),
];
const LGRAIN_GAIN: f64 = 1.19;

fn place(workloads: &[&str], name: &str) -> usize {
    workloads.iter().position(|&workload| workload == name).expect("it is one of them")
}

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
    let [msg_bias, lgrain, chase] =
        ["msg-bias", "lgrain", "chase-lagging"].map(|name| place(&WORKLOADS, name));
    let workloads = WORKLOADS.map(|name| workload(name, json!({}), -4..1));
    let workloads = workloads.into_iter().collect::<Result<Vec<_>>>()?;
    let curves = curve::measure(runner, &workloads, SEEDS)?;
    let with_24_jobs = |network: Value| {
        let changes =
            json!({ "model.population": 6, "end_time": 1000, "platform.network": network });
        workload("lgrain", changes, -4..1)
    };
    let variants =
        [with_24_jobs(json!({}))?, with_24_jobs(json!({ "latency": 2e-3, "jitter": 0 }))?];
    let variants = curve::measure(runner, &variants, SEEDS)?;
    let (sparse, fitted) = (&variants[0], &variants[1]);
    let tied = with_sources_held_back(runner, &workloads, &curves, SEEDS)?;
    let mut refitted = at_each(&curves, |curve| curve.best().1);
    refitted[lgrain] = (fitted.time_warp, fitted.last_near_best());
    let larger_ring = [workload("chase-lagging-8", json!({}), -1..1)?];
    let larger_ring = &curve::measure(runner, &larger_ring, SEEDS)?[0];
    let mut with_larger_ring = at_each(&curves, |curve| curve.best().1);
    with_larger_ring[chase] = (larger_ring.time_warp, larger_ring.best().1);
    let controls = [
        at_least_scale(&curves),
        ("With sources held back too", tied),
        ("With LGRAIN fitted to Table IV, at the largest s within 1 % of the best time", refitted),
        at_least_scale(&curves),
        ("With CHASE on 8 LPs, the fewest whose curves the paper reports", with_larger_ring),
    ];
    let mut evidence = summary_claims(&workloads, &curves, controls)?;
    for (name, paper) in GAINS {
        let ours = curves.iter().filter(|curve| curve.preset == name).map(|it| 1.0 + it.sides()[0]);
        let label = format!("{name}: Time Warp's time over that of the best s (Table IV)");
        evidence.compare(&label, &times(paper), &times(ours.sum()), None);
    }
    let label = "The same for lgrain with 24 jobs and messages of 2 ms";
    let gain = times(1.0 + fitted.sides()[0]);
    evidence.compare(label, &times(LGRAIN_GAIN), &gain, Some("population, latency"));
    let left = [fitted.best().1, fitted.last_near_best()];
    let left = left.map(|it| it.rollback_seconds / fitted.time_warp.rollback_seconds);
    let label = "Its rollback time left at the best s, and at the largest within 1 % of that time";
    evidence.compare(label, "nearly none", &percentages(left), None);

    let claim = "LGRAIN has a parabola: Time Warp and the largest s are both over 5 % slower than the best s";
    let claim = Claim::new(claim, "a parabola", parabola(&curves[lgrain]))
        .control("With 24 jobs in all, not 25 for each LP", parabola(sparse));
    evidence.add(claim, &workloads[lgrain].outline(&curves[lgrain])?);

    let is_flat = |curve: &Curve| {
        Verdict::new(
            format!("{} slower", percentages([curve.sides()[1]])),
            curve.sides()[1] <= 0.05,
        )
    };
    let claim = "MSG-BIAS has none: the largest s is within 5 % of the best";
    let claim = Claim::new(claim, "flat beyond the best s", is_flat(&curves[msg_bias]))
        .control("On LGRAIN", is_flat(&curves[lgrain]));
    evidence.add(claim, &workloads[msg_bias].outline(&curves[msg_bias])?);
    Ok(evidence)
}

pub(super) fn scaling(runner: &Runner) -> Result<Evidence> {
    const SEEDS: usize = 3;
    let workloads = SCALED.map(|name| workload(name, json!({}), -3..2));
    let workloads = workloads.into_iter().collect::<Result<Vec<_>>>()?;
    let curves = curve::measure(runner, &workloads, SEEDS)?;
    let controls = std::array::from_fn(|_| at_least_scale(&curves));
    let mut evidence = summary_claims(&workloads, &curves, controls)?;

    // The paper calls ECHO sequential, so it is not expected to have one.
    let (tori, chase) = (&SCALED[..place(&SCALED, "echo-16")], place(&SCALED, "chase-lagging-16"));
    let parabolas = |curves: &[Curve]| {
        Verdict::in_all(curves.iter().map(|curve| (curve.preset, has_parabola(curve))))
    };
    let framed = tori.iter().map(|name| workload(name, frames_on_the_medium(), -2..2));
    let framed = curve::measure(runner, &framed.collect::<Result<Vec<_>>>()?, SEEDS)?;
    let claim = "Larger tori have a parabola: both ends are over 5 % slower than the best s";
    let claim = Claim::new(claim, "in all", parabolas(&curves[..tori.len()]))
        .control("With the medium held for one frame of each message", parabolas(&framed));
    evidence.add(claim, &workloads[0].outline(&curves[0])?);

    let busy = workload(SCALED[chase], busy_ring(), -3..2)?;
    let busy = &curve::measure(runner, &[busy], SEEDS)?[0];
    let claim = Claim::new("So has CHASE with 16 LPs", "a parabola", parabola(&curves[chase]))
        .control(BUSY_RING, parabola(busy));
    evidence.add(claim, &workloads[chase].outline(&curves[chase])?);
    Ok(evidence)
}

/// A message still takes 1.5 ms: the shortest frame at 10 Mbit/s, and the rest in its two hosts.
fn frames_on_the_medium() -> Value {
    json!({
        "platform.network": { "latency": 67e-6, "jitter": 0 },
        "platform.costs": { "send": 700e-6, "antimessage": 700e-6, "receive": 700e-6 },
    })
}

pub(super) const BUSY_RING: &str =
    "With the medium held for one frame, and a source that takes steps of 4";

/// CHASE with messages that overlap, and a ring that has work enough to keep pace with its source.
pub(super) fn busy_ring() -> Value {
    let mut changes = frames_on_the_medium();
    changes["model.groups.0.increment"] = json!({ "kind": "exponential", "mean": 4 });
    changes["end_time"] = 600.into();
    changes
}

/// For each workload, what Time Warp gave and what is compared with it.
type Pairs = Vec<(Measures, Measures)>;

fn at_each(curves: &[Curve], pick: fn(&Curve) -> Measures) -> Pairs {
    curves.iter().map(|curve| (curve.time_warp, pick(curve))).collect()
}

fn at_least_scale(curves: &[Curve]) -> (&'static str, Pairs) {
    ("At the least s", at_each(curves, |curve| curve.fixed[0].1))
}

/// Each best s, with a global signal in place of the predecessors'.
fn with_sources_held_back(
    runner: &Runner,
    workloads: &[Workload],
    curves: &[Curve],
    seeds: usize,
) -> Result<Pairs> {
    let scenarios = workloads.iter().zip(curves).map(|(workload, curve)| {
        let wait = json!({ "kind": "linear", "scale": curve.best().0 });
        let protocol = json!({ "kind": "npsi", "scope": "global", "aggressiveness": wait });
        changed(&workload.scenario, json!({ "protocol": protocol }))
    });
    let runs = runner.replicate(&scenarios.collect::<Result<Vec<_>>>()?, seeds)?;
    let measures = runs.iter().zip(workloads).map(|(run, workload)| Measures::of(run, workload));
    Ok(curves.iter().map(|curve| curve.time_warp).zip(measures).collect())
}

/// The claims of §7.8, each at the best fixed s, and each with its control.
fn summary_claims(
    workloads: &[Workload],
    curves: &[Curve],
    controls: [(&str, Pairs); 5],
) -> Result<Evidence> {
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
    for curve in curves {
        let ((scale, best), plain) = (curve.best(), curve.time_warp);
        let seconds = [plain, best, curve.self_tuning].map(|it| figure(it.completion_seconds));
        let rollback = [plain, best].map(|it| figure(it.rollback_seconds));
        let states = [plain, best].map(|it| format!("{:.0}", it.saved_states));
        evidence.table.push(
            [&[curve.preset.to_owned(), format!("{scale:e}")], &seconds[..], &rollback, &states]
                .concat(),
        );
    }

    type Rule = fn(Measures, Measures) -> bool;
    let claims: [(&str, Rule); 5] = [
        ("At the best s, ETA finishes at least 1 % before Time Warp", |plain, run| {
            run.completion_seconds < 0.99 * plain.completion_seconds
        }),
        ("It holds fewer saved states, sources aside", |plain, run| {
            run.saved_states < plain.saved_states
        }),
        ("Its rollback time is near zero: under a fifth of Time Warp's", |plain, run| {
            run.rollback_seconds < 0.2 * plain.rollback_seconds
        }),
        ("That time is very low: under a twentieth of the completion time", |_, run| {
            run.rollback_seconds < 0.05 * run.completion_seconds
        }),
        ("The time saved is at least the rollback time saved", |plain, run| {
            plain.completion_seconds - run.completion_seconds
                >= plain.rollback_seconds - run.rollback_seconds
        }),
    ];
    let best = at_each(curves, |curve| curve.best().1);
    for ((claim, rule), (condition, control)) in claims.into_iter().zip(controls) {
        let meets = |pairs: &Pairs| {
            let cases = curves.iter().zip(pairs);
            Vec::from_iter(cases.map(|(curve, &(plain, run))| (curve.preset, rule(plain, run))))
        };
        let cases = meets(&best);
        let shown = cases.iter().position(|case| !case.1).unwrap_or(0);
        let claim = Claim::new(claim, "in all", Verdict::in_all(cases))
            .control(condition, Verdict::in_all(meets(&control)));
        evidence.add(claim, &workloads[shown].outline(&curves[shown])?);
    }
    Ok(Evidence { curves: curves.to_vec(), ..evidence })
}
