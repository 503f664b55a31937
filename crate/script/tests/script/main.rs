//! Scripts, from their text to a run's result.

mod agreement;
mod draws;
mod examples;
mod forks;
mod interface;
mod mistakes;
mod moving;
mod picture;
mod process_mistakes;
mod processes;
mod queueing_theory;
mod statistics;
mod streams;
mod tables;

use model::{Report, Result};
use scenario::Scenario;
use serde_json::{Value, json};

/// Runs `text` sequentially, unless the further fields of the scenario say otherwise.
fn run_with(text: &str, mut scenario: Value) -> Result<Report> {
    (scenario["model"]["kind"], scenario["model"]["text"]) = ("script".into(), text.into());
    if scenario["platform"].is_null() {
        scenario["platform"] = json!({ "kind": "sequential" });
    }
    Scenario::from_value(scenario)?.run()
}

/// The lines that a script of one LP logs, each after its time. It must have no notes.
fn log_of(text: &str) -> Vec<String> {
    let report = run(&format!("export const lps = 1;\n{text}")).unwrap_or_else(|it| panic!("{it}"));
    assert_eq!(report.notes, [""; 0]);
    report.log.iter().map(|line| format!("{} {}", line.time, line.text)).collect()
}

fn mean(report: &Report, name: &str) -> f64 {
    report.statistics[name].figure("mean").unwrap()
}

fn run(text: &str) -> Result<Report> {
    run_with(text, json!({}))
}
