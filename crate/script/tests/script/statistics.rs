//! Percentiles, series and the warm-up, against the values themselves.

use model::Report;
use serde_json::json;

use crate::{mean, run, run_with};

/// Three LPs whose values span many powers of ten, and which keep them all for their results.
const LOGGED: &str = "
    export const lps = 3, endTime = 1000;
    export function start(lp) { lp.schedule(lp.uniform(), 0); return []; }
    export function handle(kept, _, lp) {
      const value = lp.lognormal(5, 50) * (lp.chance(0.2) ? -1 : 1);
      lp.observe('sample', value);
      lp.level('held', value);
      kept.push([lp.now, value]);
      lp.schedule(lp.exponential(1), 0);
    }
    export const results = (states) => ({ states });";

/// Each value with its weight between two times.
fn weighted(report: &Report, is_level: bool, from: f64, to: f64) -> Vec<(f64, f64)> {
    let states: Vec<Vec<(f64, f64)>> =
        serde_json::from_value(report.model["states"].clone()).unwrap();
    let mut all = Vec::new();
    for changes in states {
        let starts = [(0.0, 0.0)].into_iter().chain(changes.clone());
        let spans = starts.zip(changes.iter().map(|it| it.0).chain([1000.0]));
        match is_level {
            true => all
                .extend(spans.map(|((start, value), end)| (value, end.min(to) - start.max(from)))),
            false => all.extend(
                changes.iter().filter(|it| (from..to).contains(&it.0)).map(|it| (it.1, 1.0)),
            ),
        }
    }
    all.retain(|it| it.1 > 0.0);
    all.sort_by(|a, b| a.0.total_cmp(&b.0));
    all
}

fn weighted_mean(values: &[(f64, f64)]) -> f64 {
    values.iter().map(|it| it.0 * it.1).sum::<f64>() / values.iter().map(|it| it.1).sum::<f64>()
}

#[test]
fn figures_are_those_of_the_values_after_the_warm_up() {
    for (seed, warm_up) in [(1, json!(0)), (2, json!(333.3)), (3, json!("auto"))] {
        let report = run_with(LOGGED, json!({ "seed": seed, "warm_up": warm_up })).unwrap();
        assert_eq!(report.digest, run_with(LOGGED, json!({ "seed": seed })).unwrap().digest);
        assert!(warm_up == "auto" || warm_up.as_f64() == Some(report.warm_up));
        for (name, is_level) in [("sample", false), ("held", true)] {
            let (statistic, values) =
                (&report.statistics[name], weighted(&report, is_level, report.warm_up, 1000.0));
            let figure = |name: &str| statistic.figure(name).unwrap();
            assert!((figure("mean") - weighted_mean(&values)).abs() < 1e-9, "{name}");
            assert_eq!((figure("min"), figure("max")), (values[0].0, values[values.len() - 1].0));
            for percent in [5, 25, 50, 75, 90, 95, 99] {
                let mut left =
                    values.iter().map(|it| it.1).sum::<f64>() * f64::from(percent) / 100.0;
                let exact = values.iter().find(|it| (left -= it.1, left <= 0.0).1).unwrap().0;
                let found = figure(&format!("p{percent}"));
                assert!(
                    (found - exact).abs() <= 0.008 * exact.abs(),
                    "{name}, p{percent}: {found}, not {exact}"
                );
            }
            let course = statistic.course();
            assert_eq!((course.window, course.series.len(), course.unsettled), (10.0, 100, false));
            for (window, found) in (0..).zip(&course.series) {
                let from = 10.0 * f64::from(window);
                let exact = weighted_mean(&weighted(&report, is_level, from, from + 10.0));
                assert!(
                    (found.unwrap() - exact).abs() < 1e-6,
                    "{name}, from {from}: {found:?}, not {exact}"
                );
            }
        }
    }
}

fn ticking(body: &str) -> String {
    format!(
        "export const lps = 1, endTime = 100;
         export function start(lp) {{ lp.schedule(1, 0); return {{}}; }}
         export function handle(state, _, lp) {{ {body} lp.schedule(1, 0); }}"
    )
}

#[test]
fn a_level_that_is_guarded_by_hand_counts_from_the_warm_up() {
    let guarded = ticking("if (lp.now >= 50) lp.level('queue', 4);");
    assert_eq!(mean(&run(&guarded).unwrap(), "queue"), 2.0);
    for warm_up in [json!(50), json!("auto")] {
        let report = run_with(&guarded, json!({ "warm_up": warm_up })).unwrap();
        assert_eq!(report.warm_up, 50.0);
        assert!(report.statistics["queue"].figures().iter().all(|figure| figure.1 == 4.0));
    }
    let error = run_with(&guarded, json!({ "warm_up": 100 })).unwrap_err();
    assert_eq!(error.field(), Some("warm_up"));
}

#[test]
fn a_queue_that_only_grows_is_marked_and_a_stable_one_is_not() {
    let queue = |load: f64| {
        format!(
        "export const lps = 1, endTime = 20000;
         function* job(lp, desk) {{ const it = desk.request(); yield it; yield lp.timeout(lp.exponential({load})); it.release(); }}
         function* source(lp, desk) {{ for (;;) {{ yield lp.timeout(lp.exponential(1)); lp.process(job(lp, desk)); }} }}
         export function start(lp) {{ lp.process(source(lp, lp.resource('desk'))); }}"
    )
    };
    for seed in 1..=5 {
        let is_marked = |load| {
            run_with(&queue(load), json!({ "seed": seed })).unwrap().statistics["desk_queue"]
                .course()
                .unsettled
        };
        assert!(is_marked(1.1) && !is_marked(0.8), "seed {seed}");
    }
}

#[test]
fn windows_fit_a_run_that_ends_by_itself() {
    let text = ticking("lp.observe('time', lp.now); if (lp.now >= 300) return;")
        .replace("100;", "Infinity;");
    let report = run(&text).unwrap();
    let course = report.statistics["time"].course();
    assert_eq!((course.window, course.series.len(), course.series[1]), (4.0, 76, Some(5.5)));
    assert_eq!((course.p50, course.p99), (Some(150.0), Some(297.0)));
    assert!(
        run_with(&text, json!({ "warm_up": "auto" }))
            .unwrap_err()
            .to_string()
            .contains("needs an end_time")
    );
}
