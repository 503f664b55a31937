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
    // 1,000 events of 20 s, saved in 4 s plus 0.5 s a byte; 10 s to send or receive; 70 s on the way.
    let probes = [(20_000, 0), (12_000, 0), (268_000, 0), (13_250, 100), (33_000, 100)];
    let timed = |clock: &str| {
        let measurements = plan.runs().iter().zip(probes).map(|(run, (seconds, messages))| {
            let rollbacks = if seconds == 13_250 { 10 } else { 0 };
            let responses = json!({
                "completion_seconds": seconds, "executed_events": 1000, "messages": messages, "antimessages": 0,
                "rollbacks": rollbacks, "rollback_seconds": 50 * rollbacks,
            });
            serde_json::from_value(json!({ "key": run.key, "clock": clock, "responses": responses })).unwrap()
        });
        json!(plan.summarise(&measurements.collect::<Vec<Measurement>>()).unwrap())
    };
    let platform = timed("real")["platform"].take();
    let costs = ["event", "save", "save_byte", "send", "restore"]
        .map(|cost| platform["costs"][cost].as_f64().unwrap());
    assert_eq!(
        (costs, &platform["network"]["latency"]),
        ([20.0, 4.0, 0.5, 10.0, 50.0], &json!(70.0))
    );
    let model = json!({ "kind": "phold", "lps": 4, "population": 1, "lookahead": 1 });
    let scenario = json!({ "model": model, "end_time": 11, "platform": platform });
    let advice =
        plans::plan(json!({ "kind": "advice", "scenario": scenario, "protocols": ["elastic"] }));
    assert_eq!(plans::summary(&advice)["sequential_seconds"], 20.0 * 4.0 * 10.0);
    assert!(timed("virtual")["platform"].is_null());
}
