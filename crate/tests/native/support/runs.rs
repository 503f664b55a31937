//! Running a scenario, and judging its figures.

use elastic_time::experiment::{Verdict, verify};
use elastic_time::{Report, Scenario};
use serde_json::Value;

/// Sequentially, unless the scenario has a platform.
pub fn run(mut scenario: Value) -> Report {
    if scenario.get("platform").is_none() {
        scenario["platform"] = "sequential".into();
    }
    Scenario::from_value(scenario).unwrap().run().unwrap()
}

/// A file in `cases/scripts/`, on the sequential platform.
pub fn script(name: &str) -> Scenario {
    let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/native/cases/scripts");
    let mut scenario = Scenario::from_file(format!("{folder}/{name}.js")).unwrap();
    scenario.set("platform", "sequential".into()).unwrap();
    scenario
}

pub fn refusal(mut scenario: Value) -> String {
    scenario["platform"] = "sequential".into();
    Scenario::from_value(scenario).and_then(|scenario| scenario.run()).unwrap_err().to_string()
}

#[track_caller]
pub fn assert_near(found: f64, expected: f64, tolerance: f64) {
    assert!((found / expected - 1.0).abs() < tolerance, "{found} is not near {expected}");
}

/// There is one note for each of `expected`, which has those words in it.
#[track_caller]
pub fn assert_notes(notes: &[String], expected: &[&str]) {
    let has = |words: &&str| notes.iter().any(|note| note.contains(words));
    assert!(
        notes.len() == expected.len() && expected.iter().all(has),
        "{notes:#?} for {expected:?}"
    );
}

/// Every protocol with its defaults on each platform, and a forced rollback of each event, give the sequential digest and
/// results. Gives the number of events that were rolled back.
pub fn assert_all_agree(scenario: Value) -> u64 {
    let parsed = Scenario::from_value(scenario.clone()).unwrap();
    let checks =
        [false, true].map(|rollback| verify(&parsed, rollback).unwrap().skip(1).take(2 * 9));
    let checks: Vec<_> = checks.into_iter().flatten().collect();
    for check in &checks {
        assert_eq!(check.verdict, Verdict::Agrees, "{scenario}: {check:?}");
    }
    assert_eq!(checks.len(), 2 * 9 + 1);
    checks.iter().map(|check| check.rolled_back_events).sum()
}
