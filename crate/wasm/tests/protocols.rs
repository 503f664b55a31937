//! In a browser, every protocol commits the history of the sequential run.
//! `npm test -- wasm` runs these tests with `wasm-pack`.
#![cfg(target_arch = "wasm32")]

use elastic_time_wasm::testing::{assert_digest, start_workers};
use engine::Protocol;
use model::{Clock, Report};
use scenario::Scenario;
use serde_json::{Value, json};
use wasm_bindgen_test::{wasm_bindgen_test, wasm_bindgen_test_configure};

// A page's main thread may not wait for other threads.
wasm_bindgen_test_configure!(run_in_dedicated_worker);

elastic_time_wasm::engine! {}

/// Each carries several processors. Waiting workers spin, so more than there are cores would be slow.
const WORKERS: usize = 2;

/// A different scenario for each seed, with many messages between processors.
fn scenario_for(seed: u64) -> Value {
    let lps = 8 + seed * 13 % 32;
    let model = match seed % 4 {
        0 => json!({ "kind": "phold", "lps": lps, "population": 2, "remote": 0.9 }),
        // Constant delays, so that most events tie.
        1 => json!({ "kind": "phold", "lps": lps, "population": 3, "lookahead": 1, "mean": 1 }),
        2 => {
            let topology = json!({ "kind": "small-world", "size": lps, "seed": seed });
            json!({ "kind": "queueing", "topology": topology, "jobs": 2 * lps })
        }
        _ => json!({ "kind": "script", "text": include_str!("../../script/models/airports.js") }),
    };
    let partition = if seed.is_multiple_of(3) { "auto" } else { "round-robin" };
    json!({ "seed": seed, "end_time": 60, "model": model, "partition": partition })
}

fn run(scenario: &Value, protocol: &Protocol, platform: Value) -> Report {
    let mut scenario = scenario.clone();
    scenario["protocol"] = json!(protocol);
    scenario["platform"] = platform;
    let report = Scenario::from_value(scenario.clone()).and_then(|checked| checked.run());
    report.unwrap_or_else(|error| panic!("{scenario}: {error}"))
}

/// What may depend on neither the protocol nor the platform.
fn outcome(report: &Report) -> Value {
    let Report { ended, digest, totals, model, statistics, log, .. } = report;
    json!([ended, digest, totals.committed_events, model, statistics, log])
}

/// Tries each protocol on 1 to 8 processors, with another scenario for each count.
fn check_platform(kind: &str, clock: Clock) {
    for (index, protocol) in (0..).zip(Protocol::all()) {
        let mut rollbacks = 0;
        for processors in 1..=8 {
            let scenario = scenario_for(9 * index + processors);
            let expected = run(&scenario, &Protocol::default(), json!({ "kind": "sequential" }));
            let platform = json!({ "kind": kind, "processors": processors });
            let report = run(&scenario, &protocol, platform);
            let (totals, case) = (&report.totals, &report.scenario);
            assert!(totals.committed_events > 20, "{case}");
            assert_eq!(report.clock, clock, "{case}");
            assert_eq!(outcome(&report), outcome(&expected), "{case}");
            let accounted_for = totals.committed_events + totals.rolled_back_events;
            assert_eq!(totals.executed_events, accounted_for, "{case}");
            rollbacks += totals.rollbacks;
        }
        let name = protocol.kind();
        let is_optimistic = !matches!(name, "chandy-misra" | "yawns");
        assert_eq!(rollbacks > 0, is_optimistic, "{name} rolled back {rollbacks} times");
    }
}

#[wasm_bindgen_test]
async fn every_protocol_gives_the_sequential_result_on_web_workers() {
    start_workers(WORKERS).await;
    check_platform("threads", Clock::Real);
}

#[wasm_bindgen_test]
fn every_protocol_gives_the_sequential_result_on_the_virtual_platform() {
    check_platform("virtual", Clock::Virtual);
}

#[wasm_bindgen_test]
#[should_panic(expected = "call `libm::exp`")]
async fn a_digest_that_is_not_the_native_one_is_explained() {
    start_workers(WORKERS).await;
    assert_digest(r#"{ "model": "phold", "end_time": 1 }"#, "0000000000000000");
}
