//! Tables 1 and 2 and Figure 8 of Ferscha (1995).
//!
//! Costs are fitted to Time Warp's rows. A blocking lasts as long as one firing under Time Warp,
//! with its messages and rollbacks. For Figure 8, whose cluster is not described, the machine
//! `workstations` stands in.
//!
//! With the constant of the paper's equation (2), the chance of blocking changes too slowly around
//! the forecast. Scaled to the increments, as it is by default, it makes ARIMA 5 to 7 % faster than
//! the coin, but does not help in Table 2.
//!
//! The paper does not say whether its share for simulating includes blocking. The share for events
//! alone falls. Nor does it give the cost of a rollback. If that goes by its depth, the share for
//! rolling back is cut as claimed, by the coin too.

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

/// The constant of equation (2).
const PAPERS_WIDTH: Option<f64> = Some(100.0);
/// So wide that the chance of blocking is a half, whatever the forecast.
const COIN_WIDTH: Option<f64> = Some(1e12);
const SCALED: &str = "With the width scaled to the increments";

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

/// In Table 2 the seconds of simulating triple for the same model, so they may include these.
fn simulating(runs: &Replicas) -> f64 {
    share(runs, |processor| {
        let forecasting = processor.protocol.get("forecast_seconds").unwrap_or(&0.0);
        processor.event_seconds + processor.wait_seconds + forecasting
    })
}

fn rolling_back(runs: &Replicas) -> f64 {
    share(runs, |processor| processor.rollback_seconds)
}

/// The processor time of one firing, which with its arrival is two events.
fn seconds_per_firing(runs: &Replicas) -> f64 {
    runs.mean(|report| {
        let all = &report.totals;
        let busy = all.event_seconds + all.rollback_seconds + all.communication_seconds;
        2.0 * busy / all.executed_events as f64
    })
}

/// One timing and one forecast. A blocking lasts as long as a firing takes under Time Warp.
struct Case {
    timing: &'static str,
    forecast: &'static str,
    /// Time Warp, PADOC and the coin.
    scenarios: Vec<Scenario>,
    time_warp: Replicas,
    padoc: Replicas,
    /// It pays for the forecasts too, so that only their use differs.
    coin: Replicas,
    scaled: Replicas,
}

impl Case {
    fn new(
        runner: &Runner,
        timing: &'static str,
        (forecast, cost): (&'static str, f64),
        changes: &Value,
    ) -> Result<Self> {
        let base = variant(&format!("padoc-{timing}"), changes.clone())?;
        let run = |scenario: &Scenario| -> Result<Replicas> {
            Ok(runner.replicate(std::slice::from_ref(scenario), SEEDS)?.remove(0))
        };
        let plain = changed(&base, json!({ "protocol.kind": "time-warp" }))?;
        let time_warp = run(&plain)?;
        let of_width = |width: Option<f64>| {
            let protocol = json!({
                "protocol.forecast": forecast,
                "protocol.forecast_cost": cost,
                "protocol.blocking_time": (seconds_per_firing(&time_warp) * 1e6).round() / 1e6,
                "protocol.width": width,
            });
            changed(&base, protocol)
        };
        let scenarios = vec![plain, of_width(PAPERS_WIDTH)?, of_width(COIN_WIDTH)?];
        let (padoc, coin) = (run(&scenarios[1])?, run(&scenarios[2])?);
        let scaled = run(&of_width(None)?)?;
        Ok(Self { timing, forecast, scenarios, time_warp, padoc, coin, scaled })
    }

    fn tabulate(&self, table: &mut Vec<Vec<String>>) {
        let rows = [
            ("Time Warp", &self.time_warp),
            ("PADOC", &self.padoc),
            ("a coin", &self.coin),
            ("scaled width", &self.scaled),
        ];
        for (rule, run) in rows {
            let shares = [useful(run), on_events(run), simulating(run), rolling_back(run)];
            let head = [self.name(), rule.to_owned(), figure(run.seconds())];
            table.push([&head[..], &shares.map(percent)].concat());
        }
    }

    fn name(&self) -> String {
        format!("{} {}", self.timing, self.forecast)
    }
}

fn table_2(runner: &Runner, changes: Value) -> Result<Vec<Case>> {
    let cases = TIMINGS.into_iter().flat_map(|timing| FORECASTS.map(|it| (timing, it)));
    cases.map(|(timing, forecast)| Case::new(runner, timing, forecast, &changes)).collect()
}

/// The range of a ratio over the cases, all of which must meet the rule.
fn ratios(cases: &[Case], ratio: fn(&Case) -> f64, rule: fn(f64) -> bool) -> Verdict {
    let mut ratios = Vec::from_iter(cases.iter().map(ratio));
    ratios.sort_by(f64::total_cmp);
    let [least, most] = [ratios[0], ratios[ratios.len() - 1]].map(figure);
    Verdict::new(format!("{least} to {most} times"), ratios.into_iter().all(rule))
}

fn first_forecast(cases: &[Case]) -> impl Iterator<Item = &Case> {
    cases.iter().step_by(FORECASTS.len())
}

fn testbed(evidence: &mut Evidence, cases: &[Case], by_depth: &[Case]) {
    let plain = |cases: &[Case], measure: fn(&Replicas) -> f64| {
        Vec::from_iter(first_forecast(cases).map(|it| measure(&it.time_warp)))
    };
    let forecasting =
        |case: &Case| case.padoc.mean(|it| it.processors[0].protocol["forecast_seconds"]);
    let rows = [
        (
            "Time Warp's seconds: DD, SD, DS, SS",
            "0.46, 0.66, 0.64, 0.91",
            listed(plain(cases, Replicas::seconds)),
            None,
        ),
        (
            "LP 2's share of simulating",
            "13.7, 13.8, 13.8, 15.0 %",
            percentages(plain(cases, on_events)),
            Some("event, save"),
        ),
        (
            "LP 2's share of rolling back",
            "16.1, 17.2, 17.9, 15.3 %",
            percentages(plain(cases, rolling_back)),
            Some("restore"),
        ),
        (
            "The same with rollbacks charged by their depth",
            "16.1, 17.2, 17.9, 15.3 %",
            percentages(plain(by_depth, rolling_back)),
            Some("antimessage, on DS and SS"),
        ),
        (
            "The same under PADOC with the mean",
            "5.7, 8.9, 8.7, 6.9 %",
            percentages(first_forecast(by_depth).map(|it| rolling_back(&it.padoc))),
            None,
        ),
        (
            "The same with a coin in its place",
            "not tried",
            percentages(first_forecast(by_depth).map(|it| rolling_back(&it.coin))),
            None,
        ),
        (
            "DD: seconds that M, S and A add to LP 1",
            "0.017, 0.049, 0.089",
            listed(cases[..FORECASTS.len()].iter().map(forecasting)),
            Some("forecast_cost"),
        ),
    ];
    for (figure, paper, ours, fitted) in rows {
        evidence.compare(figure, paper, &ours, fitted);
    }
}

pub(super) fn forecasts(runner: &Runner) -> Result<Evidence> {
    let cases = table_2(runner, json!({}))?;
    // A deeper rollback sends more antimessages.
    let by_depth = json!({ "platform.costs.restore": 20e-6, "platform.costs.antimessage": 120e-6 });
    let by_depth = table_2(runner, by_depth)?;
    let mut evidence = Evidence::with_header(&[
        "Timing and forecast",
        "Blocking",
        "Completion (s)",
        "Executions that commit",
        "LP 2: events",
        "with blocking and forecasting",
        "rolling back",
    ]);
    cases.iter().for_each(|case| case.tabulate(&mut evidence.table));
    testbed(&mut evidence, &cases, &by_depth);
    let shown = &cases[cases.len() - FORECASTS.len()].scenarios;

    let more = |ratio| ratios(&cases, ratio, |ratio| ratio > 1.01);
    let claim = "With forecasts, a hundredth more of the executions commit than with a coin";
    let claim = Claim::new(claim, "implied", more(|it| useful(&it.padoc) / useful(&it.coin)))
        .control(SCALED, more(|it| useful(&it.scaled) / useful(&it.coin)));
    evidence.add(claim, shown);

    let doubles = |ratio| ratios(&cases, ratio, |ratio| ratio > 2.0);
    let claim = "PADOC doubles LP 2's share of time for simulating, with blocking counted in";
    let ours = doubles(|it| simulating(&it.padoc) / simulating(&it.time_warp));
    let claim = Claim::new(claim, "2.4 to 3.2 times", ours).other_reading(
        "Counting only events",
        doubles(|it| on_events(&it.padoc) / on_events(&it.time_warp)),
    );
    evidence.add(claim, shown);

    let cuts = |cases| {
        let left = |it: &Case| rolling_back(&it.padoc) / rolling_back(&it.time_warp);
        ratios(cases, left, |left| left < 2.0 / 3.0)
    };
    let claim = "It cuts the share for rolling back by a third";
    let claim = Claim::new(claim, "0.34 to 0.63 times", cuts(&cases))
        .other_reading("With rollbacks charged by their depth", cuts(&by_depth));
    evidence.add(claim, shown);
    figure_8(runner, &mut evidence)?;
    Ok(evidence)
}

/// The paper's RS/6000 cluster is not described, so our workstations stand in for it.
fn figure_8(runner: &Runner, evidence: &mut Evidence) -> Result<()> {
    let platform = json!({ "kind": "virtual", "processors": 2, "machine": "workstations" });
    let cluster =
        json!({ "platform": platform, "model.marking": { "P1": 50, "P2": 50 }, "end_time": 200 });
    // It is DD that the paper calls a stress case.
    let case = |&timing| Case::new(runner, timing, ("arima", FORECASTS[2].1), &cluster);
    let cases = TIMINGS[1..].iter().map(case).collect::<Result<Vec<_>>>()?;
    cases.iter().for_each(|case| case.tabulate(&mut evidence.table));
    let outruns = |pair: fn(&Case) -> [&Replicas; 2]| {
        let ratios = cases.iter().map(pair).map(|[run, other]| other.seconds() / run.seconds());
        let holds = ratios.clone().all(|ratio| ratio > 1.05);
        Verdict::new(format!("{} times as fast", listed(ratios)), holds)
    };
    let claim = "With 100 tokens, ARIMA is 5 % faster than Time Warp on SD, DS and SS";
    let claim = Claim::new(claim, "significantly", outruns(|it| [&it.padoc, &it.time_warp]))
        .control("With a coin", outruns(|it| [&it.coin, &it.time_warp]));
    evidence.add(claim, &cases[0].scenarios);
    let claim = "It is 5 % faster than a coin";
    let claim = Claim::new(claim, "implied", outruns(|it| [&it.padoc, &it.coin]))
        .control(SCALED, outruns(|it| [&it.scaled, &it.coin]));
    evidence.add(claim, &cases[2].scenarios);
    Ok(())
}
