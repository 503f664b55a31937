//! A mean over time runs to the end time that was given, and otherwise to the last event.

use elastic_time::{Ended, Report, Scenario};
use serde_json::json;

use crate::support::command::{call, json};
use crate::support::runs::{assert_all_agree, assert_near, run, script};

fn mean(report: &Report, name: &str) -> f64 {
    json!(report.statistics[name])["mean"].as_f64().unwrap()
}

#[test]
fn a_pump_that_fails_for_good_is_up_for_a_tenth_of_its_mission() {
    let mut scenario = script("availability");
    let means = (0..400).map(|seed| {
        scenario.set("seed", seed.into()).unwrap();
        mean(&scenario.run().unwrap(), "up")
    });
    assert_near(means.sum::<f64>() / 400.0, 0.1, 0.15);
}

#[test]
fn so_is_one_in_a_net() {
    let file = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/native/cases/nets/mission.pnml");
    let scenario = json!({ "model": { "kind": "petri", "file": file }, "end_time": 1000 });
    assert_near(run(scenario).model["mean_tokens"]["up"].as_f64().unwrap(), 0.181, 0.005);
}

#[test]
fn a_withdrawn_timer_does_not_lengthen_a_run() {
    let mut scenario = script("withdrawn");
    assert_eq!(mean(&scenario.run().unwrap(), "busy"), 1.0);
    assert_all_agree(json!(scenario));
    scenario.set("end_time", 2000.into()).unwrap();
    assert_eq!(mean(&scenario.run().unwrap(), "busy"), 0.0005);
}

#[test]
fn an_end_time_of_our_choosing_does_not_either_in_a_stored_result_or_a_checkpoint() {
    let text = "export const lps = 1;
        export function start(lp) { lp.level('busy', 1); lp.schedule(4, 0); }
        export function handle(state, event, lp) { lp.level('busy', 0); }";
    let report = Scenario::from_text("m.js", text).unwrap().run().unwrap();
    assert_eq!((report.ended, mean(&report, "busy")), (Ended::Drained, 1.0));
    assert_eq!(mean(&Scenario::from_value(json!(report)).unwrap().run().unwrap(), "busy"), 1.0);

    let stored = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/native/checkpoints");
    let of_release = json(call(stored.as_ref(), "run drains.ck --json"));
    assert_eq!(of_release["statistics"]["busy"]["mean"], 1.0);

    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("m.js"), text).unwrap();
    for (flags, name, expected) in [("", "a.ck", 1.0), (" --set end_time=1000", "b.ck", 0.004)] {
        for line in [format!("run m.js --checkpoint {name}{flags}"), format!("run {name}")] {
            let result = json(call(folder.path(), &(line + " --json")));
            assert_eq!(result["statistics"]["busy"]["mean"], expected);
        }
    }
}
