//! Calibration: its probes, and its arithmetic on timings that are made up.

use elastic_time::experiment::Measurement;
use serde_json::json;

use crate::support::plans;

#[test]
fn real_probes_give_a_profile() {
    let plan = plans::plan(json!({ "kind": "calibration", "replications": 1 }));
    assert!(plans::summary(&plan)["platform"]["network"]["latency"].is_number());
}

#[test]
fn calibration_recovers_the_costs_behind_its_timings() {
    let plan = plans::plan(json!({ "kind": "calibration", "replications": 1 }));
    assert!(plan.runs().iter().all(|run| run.timed));
    // 1,000 events of 20 s, kept for 3 s and saved in 1 s, on the heap in 6 s more and 0.5 s a byte.
    // Two threads take 1.06 times as long for their steps, and 1.25 times for each other. It takes
    // 10 s to send or receive, 90 s for a step, 10 s on the way and 50 s to undo.
    let timed = |clock: &str, slowdown: f64| {
        let probes = [20_000, 23_000, 24_000, 30_000, 542_000, 15_900, 17_150, 43_800, 20_000];
        let probes = probes.map(f64::from).into_iter().chain([20_000.0 * slowdown]);
        let measurements = plan.runs().iter().zip(probes).enumerate().map(|(at, (run, seconds))| {
            let rollbacks = if at == 6 { 10 } else { 0 };
            let messages = if at == 6 || at == 7 { 100 } else { 0 };
            let responses = json!({
                "completion_seconds": seconds, "executed_events": 1000, "committed_events": 1000,
                "messages": messages, "antimessages": 0,
                "rollbacks": rollbacks, "rollback_seconds": 50 * rollbacks,
            });
            serde_json::from_value(json!({ "key": run.key, "clock": clock, "responses": responses })).unwrap()
        });
        json!(plan.summarise(&measurements.collect::<Vec<Measurement>>()).unwrap())
    };
    let platform = timed("real", 1.0)["platform"].take();
    let costs =
        ["event", "history", "save", "allocation", "save_byte", "contention", "send", "restore"]
            .map(|cost| platform["costs"][cost].as_f64().unwrap());
    assert_eq!(
        (costs, &platform["costs"]["step"], &platform["network"]["latency"]),
        ([20.0, 3.0, 1.0, 6.0, 0.5, 0.25, 10.0, 50.0], &json!(90.0), &json!(10.0))
    );
    // The probe that rolls back was slower than those costs explain.
    assert!(timed("real", 20.0)["platform"]["costs"]["restore"].as_f64().unwrap() > 300.0);
    let model = json!({ "kind": "phold", "lps": 4, "population": 1, "lookahead": 1 });
    let scenario = json!({ "model": model, "end_time": 11, "platform": platform });
    let advice =
        plans::plan(json!({ "kind": "advice", "scenario": scenario, "protocols": ["elastic"] }));
    assert_eq!(plans::summary(&advice)["sequential_seconds"], 20.0 * 4.0 * 10.0);
    assert!(timed("virtual", 1.0)["platform"].is_null());
}
