//! Advice on models whose limits are known.

use serde_json::{Value, json};

use crate::support::plans::{plan, run, summary};

fn advise(model: Value, machine: Value) -> Value {
    let scenario = json!({ "model": model, "end_time": 40, "platform": machine });
    summary(&plan(
        json!({ "kind": "advice", "scenario": scenario, "processors": [2, 4], "protocols": ["elastic", "chandy-misra"] }),
    ))
}

fn names(advice: &Value, limit: &str) -> bool {
    advice["reasons"].as_array().unwrap().iter().any(|reason| reason["limit"] == limit)
}

fn on(costs: Value, latency: f64) -> Value {
    json!({ "kind": "virtual", "machine": "ideal", "costs": costs, "network": { "latency": latency } })
}

fn phold(remote: f64, lookahead: f64) -> Value {
    json!({ "kind": "phold", "lps": 16, "population": 2, "remote": remote, "lookahead": lookahead })
}

#[test]
fn independent_lps_get_all_processors() {
    let advice = advise(phold(0.0, 1.0), on(json!({ "event": 1 }), 0.0));
    assert_eq!(
        (&advice["bound"], &advice["sequential_seconds"]),
        (&json!(16.0), &json!(16.0 * 2.0 * 39.0))
    );
    assert_eq!(
        (&advice["ranking"][0]["processors"], &advice["ranking"][4]["protocol"]),
        (&json!(4), &json!("sequential"))
    );
    assert!((advice["ranking"][0]["speedup"].as_f64().unwrap() - 4.0).abs() < 0.01);
    assert!(
        advice["remarks"].to_string().contains("and 0.0 % of the events cross"),
        "{}",
        advice["remarks"]
    );
    assert!(
        advice["verdict"].as_str().unwrap().contains("on 4 processors")
            && advice["reasons"].as_array().unwrap().len() == 1
    );
}

#[test]
fn one_chain_of_events_is_best_run_sequentially() {
    let chain = json!({ "kind": "phold", "lps": 1, "population": 1 });
    let advice = advise(chain, on(json!({ "event": 1, "save": 0.1 }), 0.0));
    assert_eq!(advice["bound"], 1.0);
    assert!(
        advice["verdict"].as_str().unwrap().starts_with("Sequential is best"),
        "{}",
        advice["verdict"]
    );
}

#[test]
fn each_limit_is_named_where_it_applies() {
    let free = on(json!({ "event": 1 }), 0.0);
    let star = json!({ "kind": "queueing", "topology": { "kind": "star", "size": 8 }, "jobs": 8 });
    // So many events fall within one lookahead that a conservative protocol keeps up.
    let ample =
        json!({ "kind": "phold", "lps": 16, "population": 16, "remote": 1, "lookahead": 1 });
    let control = advise(ample, free.clone());
    for (limit, advice) in [
        ("cut-arcs", advise(phold(1.0, 1.0), on(json!({ "event": 1, "send": 1 }), 0.0))),
        ("latency", advise(phold(1.0, 1.0), on(json!({ "event": 1 }), 20.0))),
        ("lookahead", advise(star, free.clone())),
    ] {
        assert!(
            names(&advice, limit) && !names(&control, limit),
            "{limit}: {} against {}",
            advice["reasons"],
            control["reasons"]
        );
    }
    let five = json!({ "kind": "phold", "lps": 5, "population": 4, "remote": 0, "lookahead": 1 });
    assert!(names(&advise(five, free), "imbalance"));
}

#[test]
fn a_busy_corner_is_named_as_imbalance_though_the_others_roll_back() {
    let fast = json!({ "lps": [0, 1, 2, 3, 4, 5, 6, 7], "increment": { "kind": "exponential", "mean": 0.05 } });
    let topology = json!({ "kind": "torus", "rows": 4, "columns": 8 });
    let model = json!({ "kind": "synthetic", "topology": topology, "population": 0, "self_initiating": "messages", "groups": [fast] });
    for (partition, is_uneven) in [("blocks", true), ("auto", false)] {
        let scenario = json!({ "model": model, "end_time": 100, "partition": partition, "platform": "virtual" });
        let advice = summary(&plan(
            json!({ "kind": "advice", "scenario": scenario, "processors": [4], "protocols": ["time-warp"] }),
        ));
        assert_eq!(names(&advice, "imbalance"), is_uneven, "{}", advice["reasons"]);
    }
}

#[test]
fn a_long_run_is_predicted_from_its_start() {
    let scenario = json!({ "model": phold(0.0, 1.0), "end_time": 6000, "platform": on(json!({ "event": 1 }), 0.0) });
    let advice = summary(&plan(
        json!({ "kind": "advice", "scenario": scenario, "processors": [2], "protocols": ["chandy-misra"] }),
    ));
    let figure = |value: &Value| value.as_f64().unwrap();
    assert!((0.25..0.4).contains(&figure(&advice["sampled"])), "{}", advice["sampled"]);
    let ratio = figure(&advice["sequential_seconds"]) / figure(&advice["ranking"][0]["seconds"]);
    assert!((1.8..=2.001).contains(&ratio), "{ratio}");
}

#[test]
fn the_verdict_names_its_machine_and_leads_with_the_users_cores() {
    let model = json!({ "kind": "phold", "lps": 32, "remote": 0.1, "work": 1e-4 });
    let verdict = |cores: usize, machine: &str| {
        let scenario = json!({ "model": model, "end_time": 10 });
        let asked = json!({ "kind": "advice", "scenario": scenario, "processors": [2, 8], "protocols": ["elastic"], "cores": cores, "machine": machine });
        summary(&plan(asked))["verdict"].as_str().unwrap().to_owned()
    };
    for (verdict, start, rest) in [
        (
            verdict(2, "multicore"),
            "Use elastic on 2 processors with this machine's 2 cores",
            "With more cores, elastic on 8",
        ),
        (verdict(1, "multicore"), "Use elastic on 8 processors:", "this machine has 1 core."),
        (verdict(2, "cluster"), "Use elastic on 8 processors:", "the virtual machine `cluster`"),
    ] {
        assert!(verdict.starts_with(start) && verdict.contains(rest), "{verdict}");
    }
}

#[test]
fn a_trial_is_cut_short_by_its_work_alone_and_is_then_never_advised() {
    // With next to no lookahead, a conservative run is nearly all null messages, which are free here.
    let model =
        json!({ "kind": "phold", "lps": 16, "population": 4, "remote": 0.5, "lookahead": 1e-7 });
    let scenario =
        json!({ "model": model, "end_time": 500, "platform": on(json!({ "event": 1 }), 0.0) });
    let protocol = json!({ "kind": "chandy-misra", "reduction": false });
    let mut asked = json!({ "kind": "advice", "scenario": scenario, "processors": [4], "protocols": ["chandy-misra", "time-warp"] });
    asked["scenario"]["protocol"] = protocol;
    let [first, second] = [(); 2].map(|()| summary(&plan(asked.clone())));
    assert_eq!(first, second);

    let plan = plan(asked);
    let mut runs = run(&plan);
    let time_warp = &mut runs[1];
    assert!(time_warp.digest.take().is_some());
    let advice = json!(plan.summarise(&runs).unwrap());
    assert!(
        advice["ranking"][0]["cut_short"] == true
            && advice["ranking"][0]["protocol"] == "time-warp"
    );
    assert!(
        !advice["verdict"].as_str().unwrap().contains("Use time-warp"),
        "{}",
        advice["verdict"]
    );
}

#[test]
fn a_near_tie_goes_to_the_default_protocol_and_is_said() {
    let scenario = json!({ "model": phold(0.0, 1.0), "end_time": 40, "platform": on(json!({ "event": 1 }), 0.0) });
    let plan = plan(
        json!({ "kind": "advice", "scenario": scenario, "processors": [2], "protocols": ["elastic", "padoc"] }),
    );
    let with_elastic_slower_by = |factor: f64| {
        let elastic = &plan.runs()[1].key;
        let mut runs = run(&plan);
        let slowed = runs.iter_mut().find(|run| run.key == *elastic).unwrap();
        *slowed.responses.get_mut("completion_seconds").unwrap() *= factor;
        let advice = json!(plan.summarise(&runs).unwrap());
        assert_eq!(advice["ranking"][0]["protocol"], "padoc");
        (advice["advised"]["protocol"].clone(), advice["verdict"].to_string())
    };
    let (advised, verdict) = with_elastic_slower_by(1.03);
    assert_eq!(advised, "elastic");
    assert!(verdict.contains("a tie with padoc on 2 processors, so the default"), "{verdict}");
    let (advised, verdict) = with_elastic_slower_by(1.2);
    assert!(advised == "padoc" && !verdict.contains("a tie"), "{verdict}");
}

#[test]
fn remarks_name_lps_and_delays_as_a_person_would() {
    let remarks = |model| advise(model, on(json!({ "event": 1 }), 0.0))["remarks"].to_string();
    let ring = |names: Value| {
        let topology = json!({ "kind": "arcs", "nodes": names, "arcs": [[0, 1], [1, 0]] });
        json!({ "kind": "queueing", "topology": topology })
    };
    let log = "E # 1 t 0 m 2 ce -1 msg 1\nE # 2 t 0.0002111 m 3 ce 1 msg 2\n";
    for (model, words) in [
        (ring(json!(2)), "from LP 0 to LP 1 ("),
        (ring(json!([{ "name": "1" }, { "name": "disk" }])), r#"from \"1\" to \"disk\" ("#),
        (
            json!({ "kind": "phold", "lps": 2, "remote": 1, "lookahead": 0.5, "mean": 0.5 }),
            "from LP 0 to LP 1 (0.5)",
        ),
        (
            json!({ "kind": "trace", "text": "id,cause,entity,time\n1,,a,0\n2,1,b,0.0002111\n" }),
            "its lookahead, is 0.000211.",
        ),
        (json!({ "kind": "trace", "text": log }), "its lookahead, is 211 µs."),
    ] {
        let found = remarks(model);
        assert!(found.contains(words), "{found}");
    }
}

#[test]
fn a_run_without_events_gets_a_verdict_and_no_remarks() {
    let advice = advise(json!({ "kind": "phold", "lps": 4, "population": 0 }), json!("virtual"));
    assert!(advice["verdict"].as_str().unwrap().contains("the run has no events"));
    assert_eq!(advice["remarks"], json!([]));
}
