//! Tables 1 and 2 and Figure 8 of Ferscha (1995).

use model::{Counters, Result};
use scenario::Scenario;
use serde_json::{Value, json};

use super::evidence::{Claim, Evidence, Verdict, figure, listed, percentages};
use super::runs::{Replicas, Runner, changed, executions, traced, variant};
use crate::text::percent;

const SEEDS: usize = 5;
/// The times at which T1 and then T2 fire in Table 1.
const FIRINGS: &str = "0.17, 0.37, 0.73, 0.90, 0.51, 0.56, 0.78, 0.79";
const TIMINGS: [&str; 4] = ["dd", "sd", "ds", "ss"];
/// Each forecast's cost is what it adds to LP 1's seconds of simulating in the rows DD, per arrival.
const FORECASTS: [(&str, f64); 3] = [("mean", 8e-6), ("smoothing", 22e-6), ("median", 40e-6)];

/// The firings of a run that commit, and those that LP 2 undoes.
fn firings(scenario: &Scenario) -> Result<(String, String)> {
    let (_, trace) = traced(scenario)?;
    let times = |from: usize, committed: bool| {
        let all = trace.tracks[from..].iter().flat_map(|it| executions(it, &trace, "firing"));
        let chosen = all.filter(|firing| firing.committed == committed);
        chosen.map(|firing| format!("{:.2}", firing.time)).collect::<Vec<_>>().join(", ")
    };
    Ok((times(0, true), times(1, false)))
}

pub(super) fn steps(_: &Runner) -> Result<Evidence> {
    let steps = |changes| variant("padoc-steps", changes);
    let plain = steps(json!({ "protocol.kind": "time-warp" }))?;
    let eager = steps(json!({ "protocol": "time-warp" }))?;
    let [sure, doubting] = [1, 0].map(|it| steps(json!({ "protocol.confidence": it })));
    let shown = [plain, sure?];
    let undoes = |scenario: &Scenario, expected: &str| -> Result<Verdict> {
        let undone = firings(scenario)?.1;
        let ours = format!("undoes {}", if undone.is_empty() { "nothing" } else { &undone });
        Ok(Verdict::new(ours, undone == expected))
    };

    let (mut evidence, committed) = (Evidence::default(), firings(&shown[1])?.0);
    let verdict = Verdict::new(&committed, committed == FIRINGS);
    evidence.add(Claim::new("T1 and then T2 fire at the table's times", FIRINGS, verdict), &shown);
    let claim = "Under Time Warp, LP 2 undoes the firing at 0.79 and no other";
    let claim = Claim::new(claim, "undoes 0.79", undoes(&shown[0], "0.79")?);
    evidence.add(claim.control("Without lazy rollback", undoes(&eager, "0.79")?), &shown);
    let claim = "With full confidence in its forecast, PADOC holds that firing back";
    let claim = Claim::new(claim, "undoes nothing", undoes(&shown[1], "")?);
    evidence.add(claim.control("With no confidence", undoes(&doubting?, "")?), &shown);
    Ok(evidence)
}

/// The share of LP 2's wall-clock time that goes to `seconds`.
fn share(runs: &Replicas, seconds: fn(&Counters) -> f64) -> f64 {
    runs.mean(|report| seconds(&report.processors[1]) / report.completion_seconds)
}

fn useful(runs: &Replicas) -> f64 {
    runs.mean(|report| report.totals.committed_events as f64 / report.totals.executed_events as f64)
}

fn on_events(runs: &Replicas) -> f64 {
    share(runs, |processor| processor.event_seconds)
}

/// In Table 2 the seconds of simulating triple for the same model, so they include more than events.
fn simulating(runs: &Replicas) -> f64 {
    share(runs, |processor| {
        let forecasting = processor.protocol.get("forecast_seconds").unwrap_or(&0.0);
        processor.event_seconds + processor.wait_seconds + forecasting
    })
}

fn rolling_back(runs: &Replicas) -> f64 {
    share(runs, |processor| processor.rollback_seconds)
}

fn timed(timing: &str, changes: &Value, more: Value) -> Result<Scenario> {
    changed(&variant(&format!("padoc-{timing}"), changes.clone())?, more)
}

/// For each timing, Time Warp and then each forecast, with `changes` to PADOC.
fn table_2(changes: Value) -> Result<Vec<Scenario>> {
    let of_timing = |timing| {
        let plain = timed(timing, &json!({}), json!({ "protocol.kind": "time-warp" }));
        let forecasts = FORECASTS.map(|(forecast, cost)| {
            timed(
                timing,
                &changes,
                json!({ "protocol.forecast": forecast, "protocol.forecast_cost": cost }),
            )
        });
        [plain].into_iter().chain(forecasts)
    };
    TIMINGS.into_iter().flat_map(of_timing).collect()
}

/// A rule that compares each of the twelve cases with Time Warp.
fn in_all_twelve(runs: &[Replicas], rule: fn(&Replicas, &Replicas) -> bool) -> Verdict {
    Verdict::in_all(TIMINGS.iter().zip(runs.chunks(4)).flat_map(|(timing, runs)| {
        let cases = FORECASTS.iter().zip(&runs[1..]);
        cases.map(move |((name, _), run)| (format!("{timing} {name}"), rule(&runs[0], run)))
    }))
}

pub(super) fn forecasts(runner: &Runner) -> Result<Evidence> {
    let scenarios = table_2(json!({}))?;
    let runs = runner.replicate(&scenarios, SEEDS)?;
    let wary = json!({ "protocol.confidence": 1, "protocol.by_clock": false });
    let wary = runner.replicate(&table_2(wary)?, SEEDS)?;
    let mut evidence = Evidence::with_header(&[
        "Timing",
        "Forecast",
        "Completion (s)",
        "Executions that commit",
        "LP 2: events",
        "with blocking and forecasting",
        "rolling back",
    ]);
    for (timing, runs) in TIMINGS.into_iter().zip(runs.chunks(4)) {
        for (name, run) in ["none: Time Warp"].into_iter().chain(FORECASTS.map(|it| it.0)).zip(runs)
        {
            let shares = [useful(run), on_events(run), simulating(run), rolling_back(run)];
            let head = [timing.to_owned(), name.to_owned(), figure(run.seconds())];
            evidence.table.push([&head[..], &shares.map(percent)].concat());
        }
    }
    let plain = |measure: fn(&Replicas) -> f64| runs.iter().step_by(4).map(measure);
    let rows = [
        (
            "Time Warp's seconds: DD, SD, DS, SS",
            "0.46, 0.66, 0.64, 0.91",
            listed(plain(Replicas::seconds)),
            None,
        ),
        (
            "LP 2's share of simulating",
            "13.7, 13.8, 13.8, 15.0 %",
            percentages(plain(on_events)),
            Some("event, save"),
        ),
        (
            "LP 2's share of rolling back",
            "16.1, 17.2, 17.9, 15.3 %",
            percentages(plain(rolling_back)),
            Some("restore"),
        ),
    ];
    for (figure, paper, ours, fitted) in rows {
        evidence.compare(figure, paper, &ours, fitted);
    }
    let forecasting = |run: &Replicas| run.mean(|it| it.processors[0].protocol["forecast_seconds"]);
    let (figure, ours) =
        ("DD: seconds that M, S and A add to LP 1", runs[1..4].iter().map(forecasting));
    evidence.compare(figure, "0.017, 0.049, 0.089", &listed(ours), Some("forecast_cost"));

    const WARY: &str = "With ζ = 1, and the next event in place of the clock";
    type Rule = fn(&Replicas, &Replicas) -> bool;
    let claims: [(_, _, Rule); 3] = [
        (
            "Forecasts raise the share of executions that commit, by a hundredth or more",
            "implied",
            |plain, run| useful(run) > 1.01 * useful(plain),
        ),
        (
            "They double the share of LP 2's time that goes to simulating, blocking and forecasting",
            "from 14–15 % to 33–44 %, in all 12",
            |plain, run| simulating(run) > 2.0 * simulating(plain),
        ),
        (
            "They cut the share that goes to rolling back by a third",
            "from 15–18 % to 5–10 %, in all 12",
            |plain, run| rolling_back(run) < rolling_back(plain) * 2.0 / 3.0,
        ),
    ];
    for (claim, paper, rule) in claims {
        let claim = Claim::new(claim, paper, in_all_twelve(&runs, rule));
        evidence.add(claim.control(WARY, in_all_twelve(&wary, rule)), &scenarios[12..]);
    }
    figure_8(runner, &mut evidence)?;
    Ok(evidence)
}

/// The paper's RS/6000 cluster is not described, so our workstations stand in for it.
fn figure_8(runner: &Runner, evidence: &mut Evidence) -> Result<()> {
    let pairs = |network: Value| -> Result<Vec<Scenario>> {
        let platform = json!({ "kind": "virtual", "processors": 2, "machine": "workstations", "network": network });
        let cluster = json!({ "platform": platform, "model.marking": { "P1": 50, "P2": 50 }, "end_time": 200 });
        let arima =
            json!({ "protocol.forecast": "arima", "protocol.forecast_cost": FORECASTS[2].1 });
        let protocols = [json!({ "protocol.kind": "time-warp" }), arima];
        let pair = |timing| protocols.clone().map(|protocol| timed(timing, &cluster, protocol));
        TIMINGS[1..].iter().copied().flat_map(pair).collect()
    };
    let outruns = |scenarios: &[Scenario]| -> Result<Verdict> {
        let runs = runner.replicate(scenarios, SEEDS)?;
        let ratios =
            Vec::from_iter(runs.chunks(2).map(|pair| pair[0].seconds() / pair[1].seconds()));
        let holds = ratios.iter().all(|&ratio| ratio > 1.05);
        Ok(Verdict::new(format!("{} times as fast", listed(ratios)), holds))
    };
    let scenarios = pairs(json!({}))?;
    let claim =
        "With 100 tokens on workstations, ARIMA is 5 % faster than Time Warp on SD, DS and SS";
    let claim = Claim::new(claim, "significantly faster", outruns(&scenarios)?)
        .control("With separate links", outruns(&pairs(json!({ "shared": false }))?)?);
    evidence.add(claim, &scenarios[4..]);
    Ok(())
}
