//! Scripts, from their text to a run's result.

mod agreement;
mod examples;
mod interface;
mod mistakes;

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

fn run(text: &str) -> Result<Report> {
    run_with(text, json!({}))
}
