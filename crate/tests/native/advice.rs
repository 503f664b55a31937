//! Advice on models whose limits are known.

use serde_json::{Value, json};

use crate::support::plans::{plan, run, summary};
use crate::support::runs::{self, assert_near};

fn advise(model: Value, machine: Value) -> Value {
    let scenario = json!({ "model": model, "end_time": 40, "platform": machine });
    summary(&plan(
        json!({ "kind": "advice", "scenario": scenario, "processors": [2, 4], "protocols": ["elastic", "chandy-misra"] }),
    ))
}

/// On a typical multicore of two cores, under one protocol.
fn advise_on_two(scenario: &Value, more: Value) -> Value {
    let mut asked = json!({ "kind": "advice", "scenario": scenario, "processors": [2], "protocols": ["elastic"], "cores": 2 });
    asked.as_object_mut().unwrap().extend(more.as_object().unwrap().clone());
    summary(&plan(asked))
}

fn script(lps: u32, end_time: u32, handle: &str) -> Value {
    let text = format!(
        "export const lps = {lps}, lookahead = 1, endTime = {end_time};
         export function start(lp) {{ lp.schedule(1, 0); return {{ x: 1 }}; }}
         export function handle(state, event, lp) {{ {handle} }}"
    );
    json!({ "model": { "kind": "script", "text": text } })
}

fn figure(advice: &Value, path: &str) -> f64 {
    advice.pointer(path).and_then(Value::as_f64).unwrap_or_else(|| panic!("{path} in {advice}"))
}

/// The simulated seconds of the whole run, in the setting that is advised.
fn taken_as_advised(scenario: &Value, advice: &Value) -> f64 {
    let mut scenario = scenario.clone();
    scenario["platform"] = advice["platform"].clone();
    scenario["platform"]["processors"] = advice["advised"]["processors"].clone();
    scenario["protocol"] = advice["advised"]["protocol"].clone();
    scenario["partition"] = advice["partition"].as_object().unwrap().values().cloned().collect();
    runs::run(scenario).completion_seconds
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
fn a_steady_run_is_predicted_from_its_start() {
    let scenario = json!({ "model": phold(0.0, 1.0), "end_time": 6000, "platform": on(json!({ "event": 1 }), 0.0) });
    let advice = summary(&plan(
        json!({ "kind": "advice", "scenario": scenario, "processors": [2], "protocols": ["chandy-misra"] }),
    ));
    assert!((0.25..0.4).contains(&figure(&advice, "/sampled")), "{}", advice["sampled"]);
    let ratio = figure(&advice, "/sequential_seconds") / figure(&advice, "/ranking/0/seconds");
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

#[test]
fn a_scripts_events_cost_what_their_steps_do_and_always_the_same() {
    let with_loop = |rounds: &str| {
        let handle = format!(
            "for (let i = 0; i < {rounds}; i++) state.x += 1; lp.send((lp.id + 1) % 8, 1, 0);"
        );
        advise_on_two(&script(8, 50, &handle), json!({}))
    };
    let [cheap, dear, dearer] = ["0", "10000", "20000"].map(with_loop);
    assert_eq!(dear, with_loop("10000"));
    let seconds = |advice| figure(advice, "/sequential_seconds");
    assert!(seconds(&dear) > 100.0 * seconds(&cheap));
    assert_near(seconds(&dearer) / seconds(&dear), 2.0, 0.01);
    assert!(figure(&dear, "/advised/speedup") > 1.8, "{}", dear["verdict"]);
    assert!(dear["headline"].as_str().unwrap().starts_with("Use elastic on 2 processors"));
    assert!(cheap["headline"].as_str().unwrap().contains("run replications side by side"));

    // One LP has half of all the work.
    let uneven = with_loop("(lp.id === 3 ? 7000 : 1000)");
    assert_near(figure(&uneven, "/bound"), 2.0, 0.05);
    assert_eq!(uneven["critical_entities"][0]["name"], "LP 3");
}

#[test]
fn a_late_phase_is_judged_by_trials_of_its_own() {
    // After a quarter of the run, one LP takes all events, or else every event goes to another LP.
    let to_one = "lp.work(1e-5); lp.send(lp.now < 7000 ? lp.id : 0, 1, 0);";
    let to_any = "lp.work(1e-6); lp.send(lp.now < 7000 ? lp.id : lp.below(16), 1, 0);";
    let slow_sends = json!({ "kind": "virtual", "machine": "ideal", "costs": { "send": 2e-6 } });
    for (handle, platform, most) in [(to_one, on(json!({}), 0.0), 1.24), (to_any, slow_sends, 2.1)]
    {
        let mut scenario = script(16, 28_000, handle);
        scenario["platform"] = platform;
        let advice = advise_on_two(&scenario, json!({ "processors": [4] }));
        assert!(figure(&advice, "/advised/speedup") < most, "{}", advice["verdict"]);
        assert_near(
            figure(&advice, "/advised/seconds") / taken_as_advised(&scenario, &advice),
            1.0,
            0.07,
        );
        assert!(advice["notes"].to_string().contains("phases") && advice["followed"] == 1.0);
    }
}

#[test]
fn a_run_too_long_to_follow_says_how_much_was_seen() {
    let scenario = json!({ "model": phold(0.0, 1.0), "end_time": 1e6 });
    let advice = advise_on_two(&scenario, json!({ "pilot_seconds": 0.02 }));
    assert!(figure(&advice, "/followed") < 0.01);
    assert!(advice["verdict"].as_str().unwrap().contains("so only its first 0."));
    let each = figure(&advice, "/platform/costs/event");
    assert_near(figure(&advice, "/sequential_seconds") / (32e6 * each), 1.0, 0.01);
}

#[test]
fn the_prediction_is_that_of_the_advised_partition() {
    let star = json!({ "kind": "queueing", "topology": { "kind": "star", "size": 9 }, "jobs": 40 });
    let scenario =
        json!({ "model": star, "end_time": 500, "platform": on(json!({ "event": 1 }), 0.5) });
    let advice = advise_on_two(&scenario, json!({ "processors": [3] }));
    assert_near(
        figure(&advice, "/advised/seconds") / taken_as_advised(&scenario, &advice),
        1.0,
        1e-6,
    );
}

#[test]
fn the_sentences_have_the_figures_of_the_data() {
    let five = json!({ "kind": "phold", "lps": 5, "population": 4, "remote": 0, "lookahead": 1 });
    let uneven = advise(five, on(json!({ "event": 1 }), 0.0));
    let imbalance = format!("has {:.1} times the mean work", figure(&uneven, "/cut/imbalance"));
    let all = format!("{}{}", uneven["reasons"], uneven["remarks"]);
    assert_eq!([all.matches(&imbalance).count(), all.matches("the mean work").count()], [2, 2]);

    let late = "lp.work(1e-5); lp.send(lp.now < 900 ? lp.id : 0, 1, 0);";
    let varying = advise_on_two(&script(16, 1000, late), json!({}));
    let stretches = varying["critical_path"]["parallelism"].as_array().unwrap();
    let most = stretches.iter().map(|it| figure(it, "/parallelism")).fold(0.0, f64::max);
    assert!(most <= 16.0 && varying["reasons"].to_string().contains(&format!(" to {most:.0}.")));

    let clocks = advise(phold(0.0, 1.0), on(json!({ "event": 1, "reduction": 1 }), 0.0));
    assert!(!names(&clocks, "cut-arcs") && clocks["cut"]["links"] == 0, "{}", clocks["reasons"]);
}

#[test]
fn the_break_even_cost_is_on_the_side_of_the_models_own_that_the_verdict_says() {
    let with = |remote: f64, work: f64| {
        let model =
            json!({ "kind": "phold", "lps": 64, "remote": remote, "lookahead": 1, "work": work });
        let more = json!({ "machine": "cluster", "protocols": ["elastic", "chandy-misra"] });
        advise_on_two(&json!({ "model": model, "end_time": 100 }), more)
    };
    let cost = figure(&with(1.0, 1e-3), "/break_even_seconds");
    let from_cheap_events = figure(&with(1.0, 1e-6), "/break_even_seconds");
    assert!((0.7..1.4).contains(&(cost / from_cheap_events)), "{cost} {from_cheap_events}");
    for (factor, pays) in [(0.7, false), (1.4, true)] {
        let advice = with(1.0, factor * cost);
        assert_eq!(figure(&advice, "/advised/speedup") >= 1.1, pays, "{}", advice["verdict"]);
        assert_eq!(figure(&advice, "/break_even_seconds") < factor * cost, pays);
    }
    let free = advise(phold(0.0, 1.0), on(json!({ "event": 1 }), 0.0));
    assert_eq!(free["break_even_seconds"], 0.0);
}

#[test]
fn a_run_too_short_to_repay_threads_is_advised_to_stay_sequential() {
    let headline = |end_time: u32| {
        let model =
            json!({ "kind": "phold", "lps": 32, "population": 1, "remote": 0.1, "work": 2e-5 });
        let advice = advise_on_two(&json!({ "model": model, "end_time": end_time }), json!({}));
        assert!(figure(&advice, "/advised/speedup") > 1.1);
        advice["headline"].as_str().unwrap().to_owned()
    };
    assert!(headline(5).starts_with("Sequential is best") && headline(100).starts_with("Use"));
}
