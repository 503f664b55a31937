//! Reading, checking and changing scenarios.

use elastic_time::protocol::{Control, Npsi, Restraint, Tension};
use elastic_time::{Ended, Error, ErrorKind, Options, Protocol, Scenario};
use serde_json::{Value, json};

use crate::support::files::saved_otherwise;
use crate::support::mutation::{fuzz_seeds, mutate};

fn refusal(scenario: Value) -> Error {
    let error = Scenario::from_value(scenario).and_then(|it| it.layout()).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Input, "{error}");
    error
}

fn small() -> Scenario {
    let model = json!({ "kind": "phold", "lps": 8, "population": 2 });
    Scenario::from_value(json!({ "model": model, "end_time": 20, "platform": "virtual" })).unwrap()
}

#[test]
fn a_bad_model_names_its_field_and_the_way_out() {
    let ring = json!({ "kind": "ring", "size": 3 });
    let timing = "<toolspecific tool='elastic-time'><exponential rate='1' server='infinite'/></toolspecific>";
    let server =
        |id| format!("<transition id='{id}'>{timing}</transition><arc source='p' target='{id}'/>");
    let servers: String = (0..40).map(server).collect();
    let crowded =
        format!("<pnml><net><place id='p' initialMarking='1000000'/>{servers}</net></pnml>");
    let cases = [
        (json!({ "kind": "phlod" }), "model.kind", "nearest is \"phold\""),
        (json!({ "lps": 3 }), "model.kind", "phold, queueing"),
        (
            json!({ "kind": "phold", "populaton": 3 }),
            "model.populaton",
            "nearest is \"population\"",
        ),
        (json!({ "kind": "phold", "lps": 16_777_217 }), "model.lps", "limit of 16,777,216"),
        (json!({ "kind": "phold", "lps": 1.5 }), "model.lps", "whole number"),
        (json!({ "kind": "phold", "lps": "many" }), "model.lps", "the text \"many\""),
        (json!({ "kind": "phold", "remote": -0.1 }), "model.remote", "at least 0"),
        (json!({ "kind": "phold", "mean": 0 }), "model.mean", "above 0"),
        (json!({ "kind": "phold", "lookahead": 2 }), "model.lookahead", "exceed the mean"),
        (json!({ "kind": "phold", "population": 1e6 }), "model.population", "limit"),
        (json!({ "kind": "phold", "state_bytes": 1e9 }), "model.state_bytes", "limit"),
        (json!({ "kind": "queueing", "jobs": 1e12 }), "model.jobs", "limit"),
        (json!({ "kind": "queueing", "jobs": 2e7 }), "model.jobs", "40000000 events at the start"),
        (
            json!({ "kind": "petri", "text": crowded }),
            "model.marking",
            "40000000 events at the start",
        ),
        (
            json!({ "kind": "queueing", "topology": { "kind": "arcs", "nodes": 2_000_000 } }),
            "model.topology.nodes",
            "limit of 1,048,576",
        ),
        (
            json!({ "kind": "queueing", "topology": { "kind": "ring", "sise": 3 } }),
            "model.topology.sise",
            "\"size\"",
        ),
        (
            json!({ "kind": "queueing", "topology": { "file": "absent.gml" } }),
            "model.topology.file",
            "absent.gml",
        ),
        (json!({ "kind": "circuit", "vectors": ["01"] }), "model.vectors.0", "32 inputs"),
        (
            json!({ "kind": "circuit", "vectors": [], "random_vectors": 1 }),
            "model.random_vectors",
            "not both",
        ),
        (
            json!({ "kind": "circuit", "text": "INPUT(a)\nOUTPUT(z)\nz = NAND(a, z)" }),
            "model.text",
            "depends on itself",
        ),
        (json!({ "kind": "petri", "marking": { "P9": 1 } }), "model.marking", "P9"),
        (
            json!({ "kind": "synthetic", "topology": ring, "groups": [{ "lps": [3] }] }),
            "model.groups.0.lps",
            "no LP 3",
        ),
        (json!({ "kind": "synthetic", "phases": [{}] }), "model.phases.0.events", "missing"),
        (
            json!({ "kind": "synthetic", "increment": { "kind": "constant", "value": 0 } }),
            "model.increment",
            "above 0",
        ),
    ];
    for (model, field, words) in cases {
        let error = refusal(json!({ "model": model }));
        assert_eq!(error.field(), Some(field), "{error}");
        assert!(error.to_string().contains(words), "{error}");
    }
}

#[test]
fn bad_settings_name_their_field() {
    let cases = [
        ("endtim", json!(1), "endtim"),
        ("end_time", json!(-1), "end_time"),
        ("version", json!(2), "version"),
        ("seed", json!("random"), "seed"),
        ("protocol", json!({ "kind": "elastic", "scael": 1 }), "protocol.scael"),
        ("protocol", json!({ "kind": "elastic", "scale": -1 }), "protocol.scale"),
        (
            "protocol",
            json!({ "kind": "time-warp", "cancellation": "eager" }),
            "protocol.cancellation",
        ),
        ("platform", json!({ "kind": "threads", "processors": 65 }), "platform.processors"),
        ("platform", json!({ "kind": "virtual", "processors": 1025 }), "platform.processors"),
        ("partition", json!([0, 1]), "partition"),
    ];
    for (name, value, field) in cases {
        let error = refusal(json!({ "model": "phold", name: value }));
        assert_eq!(error.field(), Some(field), "{error}");
    }
    assert_eq!(refusal(json!({})).field(), Some("model"));
}

#[test]
fn json_is_read_as_people_save_it() {
    let clean =
        Scenario::from_json(r#"{"end_time": 5, "model": {"kind": "false-chain", "laps": 100}}"#)
            .unwrap();
    let loose = "// Zürich\n{\n\"$schema\": \"a//b\",\n\"End_Time\": 5, /* short */\n\
                 \"MODEL\": {\"Kind\": \"False_Chain\", \"laps\": 1e2,},\n}\n";
    for (way, bytes) in saved_otherwise(loose) {
        let text = elastic_time::decode("s.json", &bytes).unwrap();
        assert_eq!(json!(Scenario::from_text("s.json", &text).unwrap()), json!(clean), "{way}");
    }
}

#[test]
fn broken_json_is_refused_with_its_line() {
    let deep = format!("{{\"model\":\n{}", "[".repeat(100_000));
    let cases = [
        ("{\n\"model\": {\"kind\": \"pho", "truncated"),
        ("{\"seed\": 1,\n\"seed\": 2}", "twice"),
        ("{\n“model”: 1}", "straight double quotes"),
        ("{\n\"end_time\": Infinity}", "found \"Infinity"),
        (&deep, "limit of 128"),
    ];
    for (text, words) in cases {
        let message = Scenario::from_text("s.json", text).unwrap_err().to_string();
        assert!(message.starts_with("s.json, line 2") && message.contains(words), "{message}");
    }
}

#[test]
fn a_result_runs_again_as_its_scenario() {
    let model = json!({ "kind": "queueing", "topology": { "kind": "arcs", "nodes": 3, "arcs": [[0, 1], [1, 0]] }, "visits": 9 });
    let fresh =
        || Scenario::from_value(json!({ "seed": "fresh", "model": model })).unwrap().run().unwrap();
    let first = fresh();
    assert_ne!(first.digest, fresh().digest);
    assert_eq!(first.scenario["model"]["jobs"], 24);
    let again = Scenario::from_json(&json!(first).to_string()).unwrap().run().unwrap();
    assert_eq!((&again.digest, &again.scenario), (&first.digest, &first.scenario));
}

#[test]
fn only_a_model_that_never_drains_gets_an_end_time() {
    let end_time = |model: &str| {
        let scenario = Scenario::from_value(json!({ "model": model, "platform": "sequential" }));
        let mut run = scenario.unwrap().start(&Options::default()).unwrap();
        run.cancel();
        run.finish().unwrap().scenario["end_time"].as_f64()
    };
    assert_eq!(end_time("phold"), Some(50.0));
    assert_eq!(end_time("circuit"), None);
    assert_eq!(small().run().unwrap().ended, Ended::EndTime);
}

#[test]
fn changing_a_kind_keeps_the_choices_that_still_apply() {
    let mut scenario = small();
    scenario.set("protocol.scale", json!(0.5)).unwrap();
    scenario.set("protocol.cancellation", json!("lazy")).unwrap();
    scenario.set("protocol.kind", json!("time-warp")).unwrap();
    let protocol = json!(scenario)["protocol"].clone();
    assert_eq!((&protocol["cancellation"], protocol.get("scale")), (&json!("lazy"), None));
    scenario.set("protocol", json!("time-warp")).unwrap();
    assert_eq!(json!(scenario)["protocol"]["cancellation"], "aggressive");
}

#[test]
fn a_protocol_of_ones_own_outlasts_other_changes() {
    struct Patient;
    impl Control for Patient {
        fn delay(&self, _: &Tension) -> f64 {
            1e-6
        }
    }
    let mut npsi = Npsi::default();
    npsi.aggressiveness = Restraint::custom(Patient);
    let mut scenario = small().with_protocol(Protocol::Npsi(npsi));
    let protocol = json!(scenario)["protocol"].take();
    scenario.set("seed", json!(5)).unwrap();
    assert_eq!((&json!(scenario)["seed"], &json!(scenario)["protocol"]), (&json!(5), &protocol));
}

#[test]
fn a_refused_change_leaves_the_scenario_as_it_was() {
    let mut scenario = small();
    for path in ["model.lsp", "model.lps.deeper", "", "model..lps"] {
        assert!(scenario.set(path, json!(3)).is_err(), "{path}");
    }
    assert_eq!(json!(scenario), json!(small()));
}

#[test]
fn paths_reach_into_lists_and_null_restores_a_default() {
    let mut scenario = Scenario::preset("asym").unwrap();
    scenario.set("model.groups[0].event_cost.mean", json!(0.5)).unwrap();
    scenario.set("model.saving_cost", Value::Null).unwrap();
    let model = &json!(scenario)["model"];
    assert_eq!(model["groups"][0]["event_cost"]["mean"], 0.5);
    assert_eq!(model.get("saving_cost"), None);
    assert_eq!(
        scenario.set("model.groups.5.lps", json!([])).unwrap_err().field(),
        Some("model.groups.5")
    );
}

#[test]
fn setting_a_file_replaces_a_generated_topology() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("net.gv");
    std::fs::write(&file, "graph { a -- b }").unwrap();
    let mut scenario = Scenario::preset("queueing").unwrap();
    scenario.set("model.topology.file", json!(file)).unwrap();
    assert_eq!(scenario.layout().unwrap().names, ["a", "b"]);
}

#[test]
fn setting_one_parameter_of_a_script_keeps_the_others_whatever_their_names() {
    let mut scenario = Scenario::from_value(json!({ "model": "script" })).unwrap();
    scenario.set("model.parameters.net", json!(1)).unwrap();
    scenario.set("model.parameters.text", json!(2)).unwrap();
    assert_eq!(json!(scenario)["model"]["parameters"], json!({ "net": 1, "text": 2 }));
}

#[test]
fn a_layout_has_the_links_and_the_partition() {
    let layout = Scenario::preset("echo-system").unwrap().layout().unwrap();
    assert_eq!(layout.names, ["A", "B", "C"]);
    assert_eq!(layout.arcs, [[0, 1], [0, 2], [1, 0], [1, 2]]);
    assert_eq!(layout.processors, [0, 1, 2]);
    assert!(small().layout().unwrap().all_to_all);
}

#[test]
fn mutated_scenarios_give_an_error_or_read_back_the_same() {
    let texts: Vec<_> = elastic_time::presets()
        .iter()
        .map(|preset| format!("// a\n{:#}", preset.scenario))
        .collect();
    let mut accepted = 0;
    for seed in fuzz_seeds() {
        let text = &texts[seed as usize % texts.len()];
        let bytes = mutate(text.as_bytes(), seed);
        match elastic_time::decode("s.json", &bytes).and_then(|text| Scenario::from_json(&text)) {
            Ok(scenario) => {
                assert_eq!(
                    json!(Scenario::from_value(json!(scenario)).unwrap()),
                    json!(scenario),
                    "seed {seed}"
                );
                accepted += 1;
            }
            Err(error) => assert_eq!(error.kind(), ErrorKind::Input, "seed {seed}"),
        }
    }
    assert!(accepted > 0);
}
