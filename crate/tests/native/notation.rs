//! Numbers with units, groups of digits and decimal commas, wherever a scenario takes a number.

use elastic_time::Scenario;
use serde_json::{Value, json};

use crate::support::command::{call, json};

fn set(preset: &str, path: &str, text: &str) -> Result<Value, String> {
    let mut scenario = Scenario::preset(preset).unwrap();
    scenario.set(path, text.into()).map_err(|error| error.to_string())?;
    Ok(json!(scenario).pointer(&format!("/{}", path.replace('.', "/"))).unwrap().clone())
}

#[test]
fn what_is_not_in_doubt_is_the_number_that_one_would_type() {
    for (preset, path, text, number) in [
        ("phold", "model.work", "10us", 1e-5),
        ("phold", "model.work", "27.5 µs", 27.5e-6),
        ("phold", "model.work", "1,5 ms", 1.5e-3),
        ("phold", "model.work", "1e-3 s", 1e-3),
        ("phold", "protocol.scale", "2 ns", 2e-9),
        ("phold", "memory_budget", "10 MB", 1e7),
        ("phold", "memory_budget", "1.5GiB", 1_610_612_736.0),
        ("phold", "model.remote", "5 %", 0.05),
        ("phold", "model.remote", "0.7%", 0.007),
        ("phold", "model.remote", "0,125", 0.125),
        ("phold", "model.lps", "1 000", 1000.0),
        ("phold", "model.lps", "1,024", 1024.0),
        ("phold", "end_time", "1,234.5", 1234.5),
        ("phold", "end_time", "1.234,5", 1234.5),
        ("msg-bias", "model.event_cost.mean", "100 us", 1e-4),
        ("msg-bias", "platform.network.bandwidth", "10 Mbit/s", 1.25e6),
    ] {
        assert_eq!(set(preset, path, text).unwrap().as_f64(), Some(number), "{path}={text}");
    }
}

#[test]
fn what_is_in_doubt_or_in_the_wrong_unit_is_refused() {
    for (path, text, complaint) in [
        ("end_time", "1,500", "could be 1500 or 1.5"),
        ("memory_budget", "1,500 MB", "could be 1500 or 1.5"),
        ("memory_budget", "10 Mb", "a size, such as"),
        ("model.work", "10 MB", "a time, such as"),
        ("model.work", "5 %", "a time, such as"),
        ("model.lookahead", "10 ms", "without a unit"),
        ("model.lps", "1,5", "whole number"),
        ("model.lps", "1 00", "must be a number"),
        ("model.remote", "150 %", "limit of 1"),
        ("memory_budget", "1e308 GB", "too large"),
    ] {
        let error = set("phold", path, text).unwrap_err();
        assert!(error.starts_with(path) && error.contains(complaint), "{error}");
    }
}

#[test]
fn the_command_takes_it_in_fields_parameters_and_sweeps() {
    let folder = tempfile::tempdir().unwrap();
    let script = "export const lps = 1; export const parameters = { rate: 1 };
        export function start(lp) { return {}; } export function handle(state, event, lp) {}";
    std::fs::write(folder.path().join("model.js"), script).unwrap();
    let run = "run model.js --set model.parameters.rate=2,5 --set memory_budget=10MB --json";
    let scenario = &json(call(folder.path(), run))["scenario"];
    assert_eq!(scenario["model"]["parameters"]["rate"], 2.5);
    assert_eq!(scenario["memory_budget"], 10_000_000);

    let sweep = "sweep msg-bias --set end_time=1 --replications 1 --json --vary platform.network.latency=0,5ms;1ms..4ms:2";
    let points = json(call(folder.path(), sweep))["points"].clone();
    let values: Vec<_> = points.as_array().unwrap().iter().map(|it| &it["values"][0]).collect();
    assert_eq!(json!(values), json!([0.0005, 0.001, 0.004]));
}
