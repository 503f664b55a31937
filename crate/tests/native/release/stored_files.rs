//! Results, presets, calibrations and resume files.

use std::fs;

use elastic_time::{Options, Report, Scenario};
use serde_json::{Value, json};

use crate::support::command::{call, json, text};
use crate::support::plans::plan;

/// One result on each line, with every kind of model and of protocol among them.
const RESULTS: &str = include_str!("stored/results.jsonl");

fn parse(text: &str) -> Value {
    serde_json::from_str(text).unwrap()
}

/// Everything in `old` is in `new`, which may have more fields.
fn assert_keeps(new: &Value, old: &Value, path: &str) {
    match old {
        Value::Object(fields) => {
            for (name, old) in fields {
                let new = new.get(name).unwrap_or_else(|| panic!("{path}/{name} is gone"));
                assert_keeps(new, old, &format!("{path}/{name}"));
            }
        }
        Value::Array(items) => {
            assert_eq!(new.as_array().map(Vec::len), Some(items.len()), "{path}");
            for (index, old) in items.iter().enumerate() {
                assert_keeps(&new[index], old, &format!("{path}/{index}"));
            }
        }
        Value::Number(number) => assert_eq!(new.as_f64(), number.as_f64(), "{path}"),
        _ => assert_eq!(new, old, "{path}"),
    }
}

/// Every field of `old` is in `new`, whatever its value. A list is judged by its first item.
fn assert_has_fields(new: &Value, old: &Value, path: &str) {
    if let (Some(new), Some(old)) = (new.get(0), old.get(0)) {
        assert_has_fields(new, old, path);
    }
    for (name, old) in old.as_object().into_iter().flatten() {
        let new = new.get(name).unwrap_or_else(|| panic!("{path}/{name} is gone"));
        assert_has_fields(new, old, &format!("{path}/{name}"));
    }
}

#[test]
fn a_stored_result_runs_again_to_the_same_digest_and_fields() {
    let folder = tempfile::tempdir().unwrap();
    for line in RESULTS.lines() {
        fs::write(folder.path().join("result.json"), line).unwrap();
        let old = parse(line);
        let flag = if old["critical_path"].is_object() { " --critical-path" } else { "" };
        let new = json(call(folder.path(), &format!("run result.json --json{flag}")));
        let kind = old["scenario"]["model"]["kind"].as_str().unwrap();
        for field in ["version", "digest", "committed_events", "ended", "clock", "scenario"] {
            assert_keeps(&new[field], &old[field], &format!("{kind}/{field}"));
        }
        if !old["model"].is_null() {
            assert_keeps(&new["model"], &old["model"], &format!("{kind}/model"));
        }
        assert_has_fields(&new, &old, kind);
    }
}

#[test]
fn a_stored_result_is_read_whole_as_a_report() {
    for line in RESULTS.lines() {
        let report: Report = serde_json::from_str(line).unwrap();
        assert_keeps(&serde_json::to_value(report).unwrap(), &parse(line), "");
    }
}

/// Each line has a preset, an end time that keeps its run short, and the digest.
#[test]
fn the_presets_keep_their_digests() {
    for line in include_str!("stored/presets.txt").lines() {
        let [name, end_time, digest] = line.split(' ').collect::<Vec<_>>()[..] else {
            panic!("{line}")
        };
        let mut scenario = Scenario::preset(name).unwrap();
        scenario.set("end_time", parse(end_time)).unwrap();
        scenario.set("partition", json!("blocks")).unwrap();
        scenario.set("protocol", json!({"kind": "time-warp"})).unwrap();
        scenario.set("platform", json!({"kind": "sequential"})).unwrap();
        let options = Options { skip_work: true, ..Options::default() };
        let run = scenario.start(&options).unwrap();
        assert_eq!(run.finish().unwrap().digest, digest, "{name}");
    }
}

#[test]
fn a_stored_calibration_is_the_machine_of_advice() {
    let folder = tempfile::tempdir().unwrap();
    let calibration = include_str!("stored/calibration.json");
    fs::write(folder.path().join("machine.json"), calibration).unwrap();
    let line =
        "advise padoc-steps --protocols elastic --machine machine.json --time-events=false --json";
    let (used, stored) = (&json(call(folder.path(), line))["platform"], parse(calibration));
    for part in ["costs", "network"] {
        assert!(stored["platform"][part].is_object());
        assert_keeps(&used[part], &stored["platform"][part], part);
    }
}

/// The file has one run of each stored result. A figure that no run gives shows where it is used.
#[test]
fn the_runs_in_a_stored_resume_file_are_not_repeated() {
    let folder = tempfile::tempdir().unwrap();
    let mut kept = parse(include_str!("stored/resume.json"));
    for run in kept["measurements"].as_array_mut().unwrap() {
        run["responses"]["rollbacks"] = json!(987_654_321);
    }
    fs::write(folder.path().join("resume.json"), kept.to_string()).unwrap();
    let sweep = r#"sweep result.json --set platform={"kind":"virtual","processors":1} --vary protocol=time-warp -r 1 --resume resume.json --csv"#;
    for line in RESULTS.lines() {
        fs::write(folder.path().join("result.json"), line).unwrap();
        let output = call(folder.path(), sweep);
        let model = &parse(line)["scenario"]["model"];
        assert!(text(&output.stdout).contains(",987654321,"), "{model} {}", text(&output.stderr));
    }
}

/// These keys were made while scenarios left some defaults unwritten.
#[test]
fn a_run_keeps_its_key_under_every_protocol_whose_defaults_have_grown() {
    for (preset, path, value, key) in [
        ("padoc-dd", "protocol", "padoc", "8248cbbcfa17f433+0"),
        ("padoc-dd", "protocol.by_clock", "true", "a25e874fd4813c51+0"),
        ("clusters", "protocol", "local-time-warp", "165dcf3da4c5960a+0"),
        ("clusters", "protocol", "chandy-misra", "e18ca0eada4cc135+0"),
        ("diagnosis", "protocol", "elastic", "c0930341eafdc01a+0"),
    ] {
        let mut scenario = Scenario::preset(preset).unwrap();
        scenario.set("end_time", 5.into()).unwrap();
        if preset == "clusters" {
            // The platform as that preset had it.
            let platform = json!({ "kind": "virtual", "processors": 16, "machine": "cluster" });
            scenario.set("platform", platform).unwrap();
        }
        let sweep = json!({ "scenario": scenario, "vary": [{ "path": path, "values": value }] });
        assert_eq!(plan(sweep).runs()[0].key, key, "{preset} {value}");
    }
}

#[test]
fn a_preset_that_is_no_longer_listed_gives_the_run_that_it_gave() {
    let report = Scenario::preset("distant-clusters").unwrap().run().unwrap();
    assert_eq!(report.digest, "3cf0d5ba707cc1c8");
    assert!(elastic_time::presets().iter().all(|preset| preset.name != "distant-clusters"));
}
