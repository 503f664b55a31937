//! Recording a run, replaying it, and the advice that its trace gives.

use serde_json::{Value, json};

use crate::support::command::{call, json, text};
use crate::support::plans::{plan, summary};
use crate::support::runs::{assert_all_agree, assert_near, run};

/// Gives the folder that holds `t.csv`, and the recorded run's result.
fn recorded(scenario: &Value) -> (tempfile::TempDir, Value) {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("s.json"), scenario.to_string()).unwrap();
    let result = json(call(folder.path(), "run s.json --record t.csv --json"));
    (folder, result)
}

fn advice(scenario: &Value, more: Value) -> Value {
    let mut question = json!({ "kind": "advice", "scenario": scenario, "protocols": ["elastic"] });
    question.as_object_mut().unwrap().extend(more.as_object().unwrap().clone());
    summary(&plan(question))
}

#[test]
fn a_recorded_run_replays_under_every_protocol_and_gets_the_models_own_advice() {
    let torus = json!({ "kind": "torus", "rows": 6, "columns": 6 });
    for (model, end_time) in [
        (json!({ "kind": "phold", "lps": 32, "population": 4, "work": 2e-6 }), 40),
        (json!({ "kind": "queueing", "topology": torus, "jobs": 100 }), 150),
    ] {
        let platform =
            json!({ "kind": "virtual", "machine": "cluster", "costs": { "event": 2e-6 } });
        let original = json!({ "model": model, "end_time": end_time, "platform": platform });
        let (folder, result) = recorded(&original);
        let model = json!({ "kind": "trace", "file": folder.path().join("t.csv") });
        let replay = json!({ "model": model, "platform": platform });
        assert_eq!(run(replay.clone()).model["events"], result["committed_events"]);
        assert!(assert_all_agree(json!({ "model": model })) > 0);

        let [own, traced] = [original, replay].map(|it| advice(&it, json!({ "processors": [4] })));
        let figure = |advice: &Value, path| advice.pointer(path).unwrap().as_f64().unwrap();
        assert_near(figure(&traced, "/bound"), figure(&own, "/bound"), 1e-3);
        assert_near(figure(&traced, "/advised/speedup"), figure(&own, "/advised/speedup"), 0.15);
    }
}

/// Two pairs that each pass a ball quickly, and tell the other pair now and then. `=a` is slow.
fn two_pairs() -> Value {
    let mut rows = vec!["id,cause,entity,time,cost".to_owned()];
    for (first, names, cost) in [(1, ["'=a", "c"], [3e-4, 1e-4]), (1001, ["b", "d"], [1.98e-4; 2])]
    {
        for hop in 0..400 {
            let cause = if hop == 0 { 0 } else { first + hop - 1 };
            rows.push(format!(
                "{},{cause},{},{hop},{}",
                first + hop,
                names[hop % 2],
                cost[hop % 2]
            ));
        }
    }
    rows.extend(["5001,11,b,35,0".to_owned(), "5002,1002,c,9,0".to_owned()]);
    json!({ "model": { "kind": "trace", "text": rows.join("\n") } })
}

#[test]
fn advice_gives_a_partition_by_name_with_its_lookahead_and_the_critical_entities() {
    let advice = advice(&two_pairs(), json!({ "processors": [2], "cores": 2 }));
    let place = |name: &str| advice["partition"][name].as_u64().unwrap();
    assert!(place("=a") != place("b") && advice["partition"].as_object().unwrap().len() == 4);
    assert_eq!([place("=a"), place("b")], [place("c"), place("d")]);
    assert_eq!(
        advice["cut"]["limiting_links"],
        json!([{ "from": "d", "to": "c", "lookahead": 8.0, "events": 1 }, { "from": "=a", "to": "b", "lookahead": 25.0, "events": 1 }])
    );
    assert_eq!(advice["critical_entities"][0]["name"], "=a");
    assert_near(advice["critical_entities"][0]["share"].as_f64().unwrap(), 0.75, 0.01);
    assert!(advice["notes"].to_string().contains("no guarantee"));
    assert!(!advice["remarks"].to_string().contains("side by side"), "{}", advice["remarks"]);
}

#[test]
fn the_partition_is_exported_with_names_that_stay_text() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("s.json"), two_pairs().to_string()).unwrap();
    json(call(
        folder.path(),
        "advise s.json --processors 2 --protocols elastic --partition p.csv --json",
    ));
    let exported = std::fs::read_to_string(folder.path().join("p.csv")).unwrap();
    assert!(
        exported.starts_with("entity,processor\n'=a,") && exported.lines().count() == 5,
        "{exported}"
    );
}

#[test]
fn events_just_dearer_than_the_break_even_cost_pay_and_far_cheaper_ones_do_not() {
    let (folder, _) = recorded(
        &json!({ "model": { "kind": "phold", "lps": 8, "population": 1, "remote": 0.9 }, "end_time": 300 }),
    );
    let with = |cost: Option<f64>| {
        let model = json!({ "kind": "trace", "file": folder.path().join("t.csv"), "cost": cost });
        advice(&json!({ "model": model }), json!({ "processors": [2], "machine": "cluster" }))
    };
    let unknown = with(None);
    assert!(unknown["verdict"].as_str().unwrap().contains("The trace has no costs"));
    assert!(unknown["remarks"].to_string().contains("side by side"));
    let cost = unknown["break_even_seconds"].as_f64().unwrap();
    let [cheap, dear] = [0.3, 2.0].map(|factor| with(Some(factor * cost))["verdict"].to_string());
    assert!(cheap.contains("Sequential is best") && dear.contains("Use elastic"), "{cheap} {dear}");
}

#[test]
fn a_change_of_kind_never_drops_the_file_that_was_asked_for() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("g.csv"), "source,target\na,b\nb,a\n").unwrap();
    std::fs::write(folder.path().join("t.csv"), "from,to,sent,received\na,b,0,1\n").unwrap();
    for line in ["advise g.csv --set model.kind=trace", "run t.csv --set model.kind=queueing"] {
        assert!(text(&call(folder.path(), line).stderr).contains("would run without it"), "{line}");
    }
    let kept = json(call(folder.path(), "run t.csv --set model.kind=trace --json"));
    assert_eq!(kept["model"]["events"], 1);
}

#[test]
fn entities_with_no_event_between_them_are_promised_nothing() {
    let with_costs = |costs: [f64; 3]| {
        let row = |id: usize| {
            let cause = if id < 3 { String::new() } else { (id - 3).to_string() };
            format!("{id},{cause},shop{},{},{}\n", id % 3, id / 3, costs[id % 3])
        };
        let text = format!("id,cause,entity,time,cost\n{}", (0..900).map(row).collect::<String>());
        advice(&json!({ "model": { "kind": "trace", "text": text } }), json!({ "cores": 2 }))
    };
    for cost in [1e-4, 1e-9] {
        let advice = with_costs([cost; 3]);
        let verdict = advice["verdict"].as_str().unwrap();
        assert!(verdict.contains("3 groups with no event between them"), "{verdict}");
        assert!(!verdict.contains("Use ") && !verdict.contains("would reach"), "{verdict}");
        assert!(advice["advised"]["speedup"].as_f64() < Some(1.1));
    }
    let one_counts = with_costs([1e-3, 1e-6, 1e-6]);
    assert!(!one_counts["verdict"].as_str().unwrap().contains("groups"));
}

#[test]
fn close_partners_stay_together_though_parting_them_would_be_more_even() {
    // `a` and `b` pass a ball, with 53 % of the work. `c` and `d` only hear from `a` at the start.
    let mut rows = vec!["id,cause,entity,time,cost".to_owned()];
    for (first, names, cost) in
        [(1, ["a", "b"], 2.65e-6), (5001, ["c"; 2], 1.325e-6), (10_001, ["d"; 2], 1.025e-6)]
    {
        for hop in 0..4000 {
            let cause = if hop == 0 { first.min(2) - 1 } else { first + hop - 1 };
            rows.push(format!("{},{cause},{},{hop},{cost}", first + hop, names[hop % 2]));
        }
    }
    let scenario = json!({ "model": { "kind": "trace", "text": rows.join("\n") } });
    let advice = advice(&scenario, json!({ "processors": [2], "cores": 2 }));
    assert_eq!(advice["partition"]["a"], advice["partition"]["b"]);
    assert_ne!(advice["partition"]["a"], advice["partition"]["c"]);
}
