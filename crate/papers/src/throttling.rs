//! The curves over s of §7 of Srinivasan and Reynolds (1998).
//!
//! - `lgrain`, `phases-msg`: A torus, with 25 jobs for each LP.
//! - `asym`: The same, with events four times as long in one half.
//! - `msg-bias`: The same, with arcs into one half weighted 4 to 1.
//! - `self-sym`, `self-bias`: Those two tori, with five local events for each message.
//! - `chase-lagging`: A ring, and a slow source whose step is fitted to Table II's first rate.
//! - `logic-nw`: Five layers, with three feedback arcs.
//!
//! The paper does not say how a message's time divides between the medium and the hosts. All of it
//! on the medium fits Table IV best, within 8.3 %, and we judge on that. With a quarter in the
//! hosts the error is 8.9 %, and with half 11.1 %.
//!
//! - LGRAIN leaves Time Warp little to waste: 4 %, against the paper's 19 %. If its population of
//!   25 is that of the whole system, the parabola appears, but the rollback time still does not
//!   vanish.
//! - CHASE on 4 LPs rolls back in time that it would otherwise spend waiting. On 8 LPs the claim
//!   holds.
//! - PHASES-MSG and PGRID lose little by waiting. With a quarter of a message's time in the hosts,
//!   PHASES-MSG has its parabola.
//! - LOGIC-NW's topology and costs are not given. In ours, nothing holds the sources back.
//!
//! A parabola needs concurrency for a large s to lose. MSG-BIAS is bound by the one medium at any
//! size, and CHASE by its source.

use model::Result;
use serde_json::{Value, json};

use super::curve::{self, Curve, Measures, Workload};
use super::evidence::{Claim, Evidence, Verdict, figure, percentages};
use super::medium::{self, IN_HOSTS, partly_in_hosts};
use super::runs::{Runner, variant};

const WORKLOADS: [&str; 13] = [
    "msg-bias",
    "lgrain",
    "echo",
    "phases-msg",
    "asym",
    "self-sym",
    "self-bias",
    "chase-lagging",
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

type Rule = fn(Measures, Measures) -> bool;
/// The claims of §7.8, about Time Warp and a fixed s.
const SUMMARY: [(&str, Rule); 5] = [
    ("At the best s, ETA finishes at least 1 % before Time Warp", |plain, run| {
        run.completion_seconds < 0.99 * plain.completion_seconds
    }),
    ("It holds fewer saved states, sources aside", |plain, run| {
        run.saved_states < plain.saved_states
    }),
    ("Its rollback time is near zero: under a fifth of Time Warp's", |plain, run| {
        run.rollback_seconds < 0.2 * plain.rollback_seconds
    }),
    ("That time is under a twentieth of the completion time", |_, run| {
        run.rollback_seconds < 0.05 * run.completion_seconds
    }),
    ("The time saved is at least the rollback time saved", |plain, run| {
        plain.completion_seconds - run.completion_seconds
            >= plain.rollback_seconds - run.rollback_seconds
    }),
];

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
    const IN_ALL: &str = "With LGRAIN's 25 jobs in all, not for each LP";
    let [msg_bias, lgrain, phases, chase, pgrid] =
        ["msg-bias", "lgrain", "phases-msg", "chase-lagging", "pgrid-i-0.2"]
            .map(|name| place(&WORKLOADS, name));
    let workloads = WORKLOADS.map(|name| workload(name, json!({}), -4..2));
    let workloads = workloads.into_iter().collect::<Result<Vec<_>>>()?;
    let curves = curve::measure(runner, &workloads, SEEDS)?;
    let one = |workload: &Workload| -> Result<Curve> {
        Ok(curve::measure(runner, std::slice::from_ref(workload), SEEDS)?.remove(0))
    };
    let groups = json!([{ "lps": [0], "population": 7 }]);
    let sparse = json!({ "model.population": 6, "model.groups": groups, "end_time": 1000 });
    let sparse = one(&workload("lgrain", sparse, -4..2)?)?;
    let larger_ring = one(&workload("chase-lagging-8", json!({}), -1..1)?)?;
    let with = |place: usize, curve: &Curve| {
        let mut pairs = at_each(&curves, |curve| curve.best().1);
        pairs[place] = (curve.time_warp, curve.best().1);
        pairs
    };
    let controls = [
        at_least_scale(&curves),
        at_least_scale(&curves),
        (IN_ALL, with(lgrain, &sparse)),
        at_least_scale(&curves),
        (
            "With CHASE on 8 LPs, the fewest whose curves the paper reports",
            with(chase, &larger_ring),
        ),
    ];
    let mut evidence = summary_claims(&workloads, &curves, controls)?;
    medium::compare(runner, &mut evidence)?;

    let claim = "LGRAIN has a parabola: Time Warp and the largest s are both over 5 % slower than the best s";
    let claim = Claim::new(claim, "a parabola", parabola(&curves[lgrain]))
        .other_reading(IN_ALL, parabola(&sparse));
    evidence.add(claim, &workloads[lgrain].outline(&curves[lgrain])?);

    let rise = |curves: &[Curve], rule: fn(f64) -> bool| {
        let sides = curves.iter().map(|curve| curve.sides()[1]);
        Verdict::new(format!("{} slower", percentages(sides.clone())), sides.clone().all(rule))
    };
    let is_flat = |place: usize| rise(&curves[place..=place], |excess| excess <= 0.05);
    let claim = "MSG-BIAS has none: the largest s is within 5 % of the best";
    let claim = Claim::new(claim, "flat", is_flat(msg_bias)).control("On LGRAIN", is_flat(lgrain));
    evidence.add(claim, &workloads[msg_bias].outline(&curves[msg_bias])?);

    let in_hosts = one(&workload("phases-msg", partly_in_hosts(), -2..2)?)?;
    let is_slight = |curves: &[Curve]| rise(curves, |excess| excess > 0.02);
    let claim = "PHASES-MSG has a slight one: the largest s is over 2 % slower than the best";
    let claim = Claim::new(claim, "slight", is_slight(&curves[phases..=phases]))
        .control(IN_HOSTS, is_slight(&[in_hosts]));
    evidence.add(claim, &workloads[phases].outline(&curves[phases])?);

    let rises = |curves: &[Curve]| rise(curves, |excess| excess > 0.05);
    let claim = "On each PGRID, the largest s is over 5 % slower than the best";
    let claim = Claim::new(claim, "it rises", rises(&curves[pgrid..]))
        .control("On MSG-BIAS", rises(&curves[msg_bias..=msg_bias]));
    evidence.add(claim, &workloads[pgrid].outline(&curves[pgrid])?);

    // The paper gives neither its topology nor its costs, so no figure of ours can settle this.
    let logic = workload("logic-nw", json!({}), -4..1)?;
    let curve = one(&logic)?;
    let (plain, best) = (curve.time_warp, curve.best().1);
    let met = SUMMARY.iter().filter(|(_, rule)| rule(plain, best)).count();
    let ours = format!(
        "{met} of 5; {:.0} saved states, against {:.0}",
        best.saved_states, plain.saved_states
    );
    let claim = "The first five claims hold on LOGIC-NW too";
    let claim = Claim::new(claim, "all", Verdict::new(ours, met == SUMMARY.len()));
    evidence.add(claim.undecided(), &logic.outline(&curve)?);
    evidence.curves.push(curve);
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
    let in_hosts = tori.iter().map(|name| workload(name, partly_in_hosts(), -2..2));
    let in_hosts = curve::measure(runner, &in_hosts.collect::<Result<Vec<_>>>()?, SEEDS)?;
    let claim = "Larger tori have a parabola: both ends are over 5 % slower than the best s";
    let claim = Claim::new(claim, "in all", parabolas(&curves[..tori.len()]))
        .control(IN_HOSTS, parabolas(&in_hosts));
    evidence.add(claim, &workloads[0].outline(&curves[0])?);

    let in_hosts = workload(SCALED[chase], partly_in_hosts(), -3..2)?;
    let in_hosts = &curve::measure(runner, &[in_hosts], SEEDS)?[0];
    let claim = Claim::new("So has CHASE with 16 LPs", "a parabola", parabola(&curves[chase]))
        .control(IN_HOSTS, parabola(in_hosts));
    evidence.add(claim, &workloads[chase].outline(&curves[chase])?);
    Ok(evidence)
}

/// For each workload, what Time Warp gave and what is compared with it.
type Pairs = Vec<(Measures, Measures)>;

fn at_each(curves: &[Curve], pick: fn(&Curve) -> Measures) -> Pairs {
    curves.iter().map(|curve| (curve.time_warp, pick(curve))).collect()
}

fn at_least_scale(curves: &[Curve]) -> (&'static str, Pairs) {
    ("At the least s", at_each(curves, |curve| curve.fixed[0].1))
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

    let best = at_each(curves, |curve| curve.best().1);
    for ((claim, rule), (condition, control)) in SUMMARY.into_iter().zip(controls) {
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
