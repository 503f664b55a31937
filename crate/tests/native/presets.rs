//! The presets, and the two theorems that some of them stand for.

use elastic_time::experiment::{Verdict, verify};
use elastic_time::{Options, Scenario};
use serde_json::{Value, json};

#[test]
fn every_preset_runs_and_gives_the_sequential_digest() {
    let scaled = ["msg-bias-9", "echo-5", "chase-8", "self-bias-7"];
    for name in elastic_time::presets().iter().map(|preset| preset.name).chain(scaled) {
        let mut scenario = Scenario::preset(name).unwrap();
        let mut cancelled = scenario.start(&Options::default()).unwrap();
        cancelled.cancel();
        let end_time = cancelled.finish().unwrap().scenario["end_time"].as_f64().unwrap_or(4000.0);
        scenario.set("end_time", (end_time / 20.0).max(1.0).into()).unwrap();
        let report = scenario.run().unwrap_or_else(|error| panic!("{name}: {error}"));
        assert!(report.totals.committed_events > 0, "{name}");
        let checks: Vec<_> = verify(&scenario, true).unwrap().collect();
        let [sequential, undone] = &checks[..] else { panic!("{name}: {checks:?}") };
        assert_eq!(sequential.digest, Some(report.digest), "{name}");
        assert_eq!(undone.verdict, Verdict::Agrees, "{name}: {undone:?}");
    }
}

#[test]
fn an_unknown_preset_points_to_the_nearest() {
    assert!(
        Scenario::preset("msg-bais").unwrap_err().to_string().contains("nearest is \"msg-bias\"")
    );
    assert!(Scenario::preset("chase-2000").unwrap_err().to_string().contains("to 1024 LPs"));
}

/// The wall-clock second at which the committed execution of hand-off n − 1 ends.
fn hand_off_ends(protocol: Value, n: u32) -> f64 {
    let mut scenario = Scenario::preset("echo-system").unwrap();
    scenario.set("protocol", protocol).unwrap();
    scenario.set("end_time", (3 * n + 2).into()).unwrap();
    let options = Options { trace: Some(1_000_000), ..Options::default() };
    let trace = scenario.start(&options).unwrap().finish().unwrap().trace.unwrap().to_json();
    let is_it = |event: &&Value| {
        let args = &event["args"];
        event["name"] == "hand-off" && args["committed"] == true && args["time"] == f64::from(n - 1)
    };
    let event = trace["traceEvents"].as_array().unwrap().iter().find(is_it).unwrap();
    (event["ts"].as_f64().unwrap() + event["dur"].as_f64().unwrap()) / 1e6
}

#[test]
fn echo_system_is_quadratic_under_time_warp_and_linear_under_zeta() {
    for n in [1, 2, 3, 4, 5, 10, 33, 100] {
        assert_eq!(hand_off_ends(json!("time-warp"), n), f64::from(n * (n + 1) / 2), "n = {n}");
        assert_eq!(hand_off_ends(json!("zeta"), n), f64::from(2 * n - 1), "n = {n}");
    }
}

#[test]
fn one_wait_costs_zeta_the_whole_false_chain() {
    let seconds = |protocol: &str, laps: u32| {
        let mut scenario = Scenario::preset("false-chain").unwrap();
        scenario.set("protocol", protocol.into()).unwrap();
        scenario.set("model.laps", laps.into()).unwrap();
        scenario.run().unwrap().completion_seconds
    };
    assert_eq!(seconds("time-warp", 1), seconds("time-warp", 50));
    assert!(seconds("zeta", 50) > seconds("time-warp", 50) + 3.0 * 49.0);
}
