//! A registered model has the whole command.

use std::env::consts::EXE_SUFFIX;
use std::fs;
use std::path::Path;
use std::process::{Command, Output};

use crate::support::command::{json, text};

fn own_lab(line: &str) -> Output {
    let example = format!("examples/own_lab{EXE_SUFFIX}");
    let program = Path::new(env!("CARGO_BIN_EXE_elastic")).with_file_name(example);
    let output = Command::new(program).args(line.split(' ')).output();
    output.expect("`cargo test` builds the example, unless it is told which test to build")
}

#[test]
fn it_is_listed_described_and_verified() {
    assert_eq!(json(own_lab("presets --json"))[0]["name"], "airports");
    assert!(json(own_lab("schema"))["$defs"]["Model"].to_string().contains("shortest_flight"));
    let verified = own_lab("verify airports --set end_time=600 --set model.topology=scale-free");
    assert!(verified.status.success(), "{}", text(&verified.stdout));
    assert!(text(&verified.stdout).matches("agrees").count() > 80);
}

#[test]
fn its_parameters_are_swept() {
    let line = "sweep airports --set end_time=600 --set platform=virtual --vary model.aircraft=1,4";
    let points = &json(own_lab(&format!("{line} --replications 1 --json")))["points"];
    let events = |at: usize| points[at]["responses"]["committed_events"]["mean"].as_f64().unwrap();
    assert!(events(1) > 3.0 * events(0));
}

#[test]
fn it_gets_advice() {
    let advice = json(own_lab("advise airports --set end_time=600 --processors 2 --json"));
    assert!(advice["critical_path"]["speedup_bound"].as_f64().unwrap() > 2.0);
    assert_eq!(advice["failed"], 0);
    assert!(advice["verdict"].as_str().unwrap().contains("events were timed"));
}

#[test]
fn its_bad_parameters_are_named() {
    for (change, message) in [
        ("model.aircraft=0", "model.aircraft: must be at least 1"),
        ("model.aircarft=2", "the nearest is \"aircraft\""),
        ("model.mean_flight=1", "model.mean_flight: must be at least shortest_flight"),
        ("model.topology={\"file\":\"absent.gv\"}", "model.topology.file: "),
    ] {
        let refused = own_lab(&format!("run airports --set {change}"));
        assert_eq!(refused.status.code(), Some(2));
        assert!(text(&refused.stderr).contains(message), "{}", text(&refused.stderr));
    }
}

#[test]
fn its_topology_is_found_beside_its_scenario() {
    let folder = tempfile::tempdir().unwrap();
    let scenario = folder.path().join("week.json");
    fs::write(folder.path().join("routes.gv"), "graph { Oslo -- Rome -- Faro }").unwrap();
    fs::write(&scenario, r#"{"model": {"kind": "airports", "topology": {"file": "routes.gv"}}}"#)
        .unwrap();
    let result = json(own_lab(&format!("run {} --json", scenario.display())));
    assert!(result["model"]["landings"].as_u64().unwrap() > 1000);
    assert!(text(&own_lab(&format!("export {}", scenario.display())).stdout).contains("Faro"));
}
