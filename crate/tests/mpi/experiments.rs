//! Sweeps and studies under `mpirun`.

use serde_json::Value;

use crate::command::{call, json, text};
use crate::launcher::Bench;

#[test]
fn a_sweep_is_spread_over_the_ranks_and_finds_the_same() {
    let bench = Bench::new();
    bench.write("net.gv", "graph { a -- b -- c -- d -- a }");
    let sweep =
        "sweep net.gv --set platform=virtual --set end_time=200 --vary model.jobs=2,4,8 --json";
    let spread = bench.call(&format!("-n 3 elastic {sweep}"));
    let note = text(&spread.stderr).to_owned();
    assert!(
        note.contains("15 runs were spread over 3 ranks") && !note.contains(" 0 of them"),
        "{note}"
    );
    assert_eq!(json(spread), json(call(bench.folder(), sweep)));
}

#[test]
fn a_study_is_spread_too() {
    let bench = Bench::new();
    let study = r#"{"kind": "study", "replications": 2, "responses": ["completion_seconds"],
        "scenario": {"model": {"kind": "phold", "lps": 16}, "end_time": 5, "platform": "virtual"},
        "factors": [{"name": "End", "path": "end_time", "low": 5, "high": 10}]}"#;
    bench.write("study.json", study);
    let spread = bench.call("-n 2 elastic study study.json --json");
    assert!(text(&spread.stderr).contains("spread over 2 ranks"), "{}", text(&spread.stderr));
    assert_eq!(json(spread), json(call(bench.folder(), "study study.json --json")));
}

#[test]
fn runs_on_the_platform_mpi_each_take_all_ranks() {
    let sweep = "sweep phold --set end_time=3 --set platform=mpi --vary protocol=time-warp,elastic";
    let found = json(Bench::new().call(&format!("-n 3 elastic {sweep} --speedup -r 2 --json")));
    assert_eq!(found["failed"], 0);
    let crossed =
        |point: &Value| point["responses"]["rolled_back_events"]["mean"].as_f64().unwrap();
    assert!(found["points"].as_array().unwrap().iter().map(crossed).sum::<f64>() > 0.0);
}
