//! Tables 1 and 2 and Figure 8 of Ferscha (1995).

use model::{Counters, Result};
use scenario::Scenario;
use serde_json::{Value, json};
use table::text::percent;

use super::evidence::{Claim, Evidence, Verdict, figure, listed, percentages};
use super::runs::{Replicas, Runner, changed, executions, traced, variant};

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
    let fire = |scenario: &Scenario| -> Result<Verdict> {
        let committed = firings(scenario)?.0;
        Ok(Verdict::new(&committed, committed == FIRINGS))
    };

    let mut evidence = Evidence::default();
    let single = steps(json!({ "model.timing.T1.infinite_server": false }))?;
    let claim = Claim::new("T1 and then T2 fire at the table's times", FIRINGS, fire(&shown[1])?);
    evidence.add(claim.control("With one server at T1", fire(&single)?), &shown);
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

/// For each timing, Time Warp and then each forecast. `blocking_time` gives that of a timing.
fn table_2(machine: Value, blocking_time: impl Fn(usize) -> Option<f64>) -> Result<Vec<Scenario>> {
    let of_timing = |(index, timing)| {
        let forecasts = FORECASTS.map(|(forecast, cost)| {
            json!({
                "protocol.forecast": forecast,
                "protocol.forecast_cost": cost,
                "protocol.blocking_time": blocking_time(index),
            })
        });
        let protocols = [json!({ "protocol.kind": "time-warp" })].into_iter().chain(forecasts);
        Vec::from_iter(protocols.map(|protocol| timed(timing, &machine, protocol)))
    };
    TIMINGS.into_iter().enumerate().flat_map(of_timing).collect()
}

/// All that an LP spends for each firing that commits. A firing and its arrival are two events.
fn seconds_per_firing(runs: &Replicas) -> f64 {
    runs.mean(|it| 2.0 * it.completion_seconds / it.processors[1].committed_events as f64)
}

/// A rule that compares each of the twelve cases with Time Warp.
fn in_all_twelve(runs: &[Replicas], rule: fn(&Replicas, &Replicas) -> bool) -> Verdict {
    Verdict::in_all(TIMINGS.iter().zip(runs.chunks(4)).flat_map(|(timing, runs)| {
        let cases = FORECASTS.iter().zip(&runs[1..]);
        cases.map(move |((name, _), run)| (format!("{timing} {name}"), rule(&runs[0], run)))
    }))
}

pub(super) fn forecasts(runner: &Runner) -> Result<Evidence> {
    let scenarios = table_2(json!({}), |_| None)?;
    let runs = runner.replicate(&scenarios, SEEDS)?;
    let whole_firing = |timing: usize| Some(seconds_per_firing(&runs[4 * timing]));
    let patient = runner.replicate(&table_2(json!({}), whole_firing)?, SEEDS)?;
    let by_depth = json!({ "platform.costs.restore": 20e-6, "platform.costs.antimessage": 120e-6 });
    let by_depth = runner.replicate(&table_2(by_depth, whole_firing)?, SEEDS)?;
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
        (
            "The same in the control that charges by the antimessage",
            "16.1, 17.2, 17.9, 15.3 %",
            percentages(by_depth.iter().step_by(4).map(rolling_back)),
            Some("antimessage, on DS and SS"),
        ),
    ];
    for (figure, paper, ours, fitted) in rows {
        evidence.compare(figure, paper, &ours, fitted);
    }
    let forecasting = |run: &Replicas| run.mean(|it| it.processors[0].protocol["forecast_seconds"]);
    let (figure, ours) =
        ("DD: seconds that M, S and A add to LP 1", runs[1..4].iter().map(forecasting));
    evidence.compare(figure, "0.017, 0.049, 0.089", &listed(ours), Some("forecast_cost"));

    let patient = ("With each blocking as long as a whole firing", &patient);
    let by_depth = ("With that, and rollbacks charged by the antimessage", &by_depth);
    type Rule = fn(&Replicas, &Replicas) -> bool;
    let claims: [(_, _, Rule, _); 3] = [
        (
            "Forecasts raise the share of executions that commit, by a hundredth or more",
            "implied",
            |plain, run| useful(run) > 1.01 * useful(plain),
            patient,
        ),
        (
            "They double the share of LP 2's time that goes to simulating, blocking and forecasting",
            "from 14–15 % to 33–44 %, in all 12",
            |plain, run| simulating(run) > 2.0 * simulating(plain),
            patient,
        ),
        (
            "They cut the share that goes to rolling back by a third",
            "from 15–18 % to 5–10 %, in all 12",
            |plain, run| rolling_back(run) < rolling_back(plain) * 2.0 / 3.0,
            by_depth,
        ),
    ];
    for (claim, paper, rule, (condition, control)) in claims {
        let claim = Claim::new(claim, paper, in_all_twelve(&runs, rule));
        evidence.add(claim.control(condition, in_all_twelve(control, rule)), &scenarios[12..]);
    }
    figure_8(runner, &mut evidence)?;
    Ok(evidence)
}

/// The paper's RS/6000 cluster is not described, so our workstations stand in for it.
fn figure_8(runner: &Runner, evidence: &mut Evidence) -> Result<()> {
    // It is DD that the paper calls a stress case.
    let timings = &TIMINGS[1..];
    let on = |costs: &Value, protocol: &dyn Fn(usize) -> Value| -> Result<Vec<Scenario>> {
        let platform = json!({ "kind": "virtual", "processors": 2, "machine": "workstations", "costs": costs });
        let cluster = json!({ "platform": platform, "model.marking": { "P1": 50, "P2": 50 }, "end_time": 200 });
        timings
            .iter()
            .enumerate()
            .map(|(at, timing)| timed(timing, &cluster, protocol(at)))
            .collect()
    };
    let time_warp = |_| json!({ "protocol.kind": "time-warp" });
    let arima = |blocking_time: Option<f64>| {
        json!({
            "protocol.forecast": "arima",
            "protocol.forecast_cost": FORECASTS[2].1,
            "protocol.blocking_time": blocking_time,
        })
    };
    let outruns = |plain: &[Replicas], scenarios: &[Scenario]| -> Result<Verdict> {
        let pairs = plain.iter().zip(runner.replicate(scenarios, SEEDS)?);
        let ratios = Vec::from_iter(pairs.map(|(plain, run)| plain.seconds() / run.seconds()));
        let holds = ratios.iter().all(|&ratio| ratio > 1.05);
        Ok(Verdict::new(format!("{} times as fast", listed(ratios)), holds))
    };

    let (plain, forecasting) = (on(&json!({}), &time_warp)?, on(&json!({}), &|_| arima(None))?);
    let ours = outruns(&runner.replicate(&plain, SEEDS)?, &forecasting)?;
    let fitted = json!({ "event": 10e-6, "save": 0, "restore": 100e-6 });
    let runs = runner.replicate(&on(&fitted, &time_warp)?, SEEDS)?;
    let patient = on(&fitted, &|at| arima(Some(seconds_per_firing(&runs[at]))))?;
    let claim =
        "With 100 tokens on workstations, ARIMA is 5 % faster than Time Warp on SD, DS and SS";
    let claim = Claim::new(claim, "significantly faster", ours).control(
        "With the costs fitted to Table 2, and each blocking as long as a whole firing",
        outruns(&runs, &patient)?,
    );
    evidence.add(claim, &[plain[0].clone(), forecasting[0].clone()]);
    Ok(())
}
