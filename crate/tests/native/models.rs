//! The built-in models against answers that are known without them.

use elastic_time::Ended;
use serde_json::{Value, json};

use crate::support::runs::{assert_all_agree, assert_near, run};
use crate::support::samples::{Samples, test_on_samples};

test_on_samples!(
    sample_circuits_give_their_outputs_on_two_threads,
    sample_networks_reach_their_exact_throughput,
    sample_nets_satisfy_their_state_equation,
    sample_stochastic_nets_fire_at_their_rates
);

fn sum(counts: &Value) -> f64 {
    counts.as_array().unwrap().iter().map(|count| count.as_f64().unwrap()).sum()
}

/// Places, each with its tokens or the weight of its arc.
type Counts<'a> = &'a [(&'a str, u32)];

/// Place/transition PNML. A transition is its id, its timing, its inputs and its outputs.
fn pnml(places: Counts, transitions: &[(&str, &str, Counts, Counts)]) -> String {
    let mut body = String::new();
    for (id, tokens) in places {
        body += &format!(
            "<place id='{id}'><initialMarking><text>{tokens}</text></initialMarking></place>"
        );
    }
    for (id, timing, inputs, outputs) in transitions {
        body += &format!(
            "<transition id='{id}'><toolspecific tool='elastic-time' version='1'><{timing}/></toolspecific></transition>"
        );
        let inputs = inputs.iter().map(|(place, weight)| (place, id, weight));
        for (from, to, weight) in
            inputs.chain(outputs.iter().map(|(place, weight)| (id, place, weight)))
        {
            body += &format!(
                "<arc id='{from}-{to}' source='{from}' target='{to}'><inscription><text>{weight}</text></inscription></arc>"
            );
        }
    }
    format!(
        "<pnml><net id='n' type='http://www.pnml.org/version-2009/grammar/ptnet'><page id='p'>{body}</page></net></pnml>"
    )
}

fn sample_circuits_give_their_outputs_on_two_threads((folder, expected): Samples) {
    for (name, known) in expected["circuits"].as_object().unwrap() {
        let model =
            json!({ "kind": "circuit", "file": folder.join(name), "vectors": known["vectors"] });
        let report =
            run(json!({ "model": model, "platform": { "kind": "threads", "processors": 2 } }));
        assert_eq!(
            (report.ended, &report.model["outputs"]),
            (Ended::Drained, &known["outputs"]),
            "{name}"
        );
    }
}

#[test]
fn the_accumulator_adds() {
    let numbers = [1, u32::MAX, 7, 7, 0x8000_0000, 0xdead_beef];
    let digits = |number: u32| format!("{:032b}", number.reverse_bits());
    let report = run(json!({ "model": { "kind": "circuit", "vectors": numbers.map(digits) } }));
    let sums = (1..=numbers.len())
        .map(|count| digits(numbers[..count].iter().fold(0, |a, &b| a.wrapping_add(b))));
    assert_eq!(report.model["outputs"], Value::from_iter(sums));
}

#[test]
fn inputs_and_flip_flops_may_be_outputs_and_all_flip_flops_clock_at_once() {
    let text = "INPUT(a)\nOUTPUT(a)\nOUTPUT(b)\nOUTPUT(c)\nOUTPUT(a)\nb = DFF(a)\nc = DFF(b)";
    let model = json!({ "kind": "circuit", "text": text, "vectors": ["1", "0", "0", "0"] });
    assert_eq!(
        run(json!({ "model": model })).model["outputs"],
        json!(["1001", "0100", "0010", "0000"])
    );
}

fn sample_networks_reach_their_exact_throughput((folder, expected): Samples) {
    for (name, known) in expected["queueing"].as_object().unwrap() {
        let topology = json!({ "kind": "file", "file": folder.join(name) });
        let model = json!({ "kind": "queueing", "topology": topology, "jobs": known["jobs"] });
        let report = run(json!({ "model": model, "end_time": known["end_time"] }));
        let throughput = sum(&report.model["departures"]) / known["end_time"].as_f64().unwrap();
        assert_near(throughput, known["departures_per_unit_time"].as_f64().unwrap(), 0.02);
        for (field, within) in
            [("utilisation", 0.02), ("mean_jobs", 0.025 * known["jobs"].as_f64().unwrap())]
        {
            for (station, exact) in known[field].as_array().into_iter().flatten().enumerate() {
                let found = report.model[field][station].as_f64().unwrap();
                assert!(
                    (found - exact.as_f64().unwrap()).abs() < within,
                    "{name}: {field} is {found}, not {exact}"
                );
            }
        }
        assert_near(sum(&report.model["mean_jobs"]), known["jobs"].as_f64().unwrap(), 1e-6);
    }
}

fn sample_stochastic_nets_fire_at_their_rates((folder, expected): Samples) {
    for (name, known) in expected["stochastic_nets"].as_object().unwrap() {
        let model = json!({ "kind": "petri", "file": folder.join(name) });
        let rates = &run(json!({ "model": model, "end_time": 100_000 })).model["firing_rates"];
        for (transition, rate) in known["firings_per_unit_time"].as_object().unwrap() {
            assert_near(rates[transition].as_f64().unwrap(), rate.as_f64().unwrap(), 0.03);
        }
    }
}

#[test]
fn a_ring_of_queues_has_its_closed_form_throughput() {
    let model = json!({ "kind": "queueing", "topology": { "kind": "ring", "size": 4 }, "jobs": 5, "service_mean": 2 });
    let report = run(json!({ "model": model, "end_time": 100_000 }));
    // Each station is busy for jobs / (jobs + stations − 1) of the time.
    assert_near(sum(&report.model["departures"]), 4.0 * 5.0 / 8.0 * 50_000.0, 0.02);
}

#[test]
fn jobs_follow_probabilities_and_leave_after_their_visits() {
    let arcs = json!([{ "from": 0, "to": 1, "probability": 0.2 }, [0, 2], [1, 0], [2, 0]]);
    let model = json!({ "kind": "queueing", "topology": { "kind": "arcs", "arcs": arcs }, "jobs": 1, "visits": 40_000 });
    let departures = &run(json!({ "model": model })).model["departures"];
    assert_eq!((sum(departures), &departures[0]), (40_000.0, &json!(20_000)));
    assert_near(departures[1].as_f64().unwrap(), 4000.0, 0.05);
}

#[test]
fn phold_keeps_its_population() {
    let model = json!({ "kind": "phold", "lps": 10, "population": 3, "lookahead": 1, "mean": 1 });
    assert_eq!(run(json!({ "model": model, "end_time": 100 })).totals.committed_events, 30 * 99);
}

fn sample_nets_satisfy_their_state_equation((folder, expected): Samples) {
    for name in expected["nets"].as_object().unwrap().keys() {
        let text = std::fs::read_to_string(folder.join(name)).unwrap();
        let scenario = json!({ "model": { "kind": "petri", "text": text }, "end_time": 200, "platform": "virtual" });
        let result = run(scenario).model;
        let document = roxmltree::Document::parse(&text).unwrap();
        let all = |tag| document.descendants().filter(move |node| node.has_tag_name(tag));
        let number = |node: roxmltree::Node, tag: &str| -> Option<i64> {
            let label = node.children().find(|child| child.has_tag_name(tag))?;
            label.children().find(|child| child.has_tag_name("text"))?.text()?.trim().parse().ok()
        };
        for place in all("place") {
            let flow = |own, other| -> i64 {
                let arcs = all("arc").filter(|arc| arc.attribute(own) == place.attribute("id"));
                let firings = |arc: roxmltree::Node| {
                    result["firings"][arc.attribute(other).unwrap()].as_i64().unwrap()
                };
                arcs.map(|arc| firings(arc) * number(arc, "inscription").unwrap_or(1)).sum()
            };
            let tokens = number(place, "initialMarking").unwrap_or(0) + flow("target", "source")
                - flow("source", "target");
            assert_eq!(result["marking"][place.attribute("id").unwrap()], tokens, "{name}");
        }
        assert!(result["firings"].as_object().unwrap().values().any(|count| count != 0), "{name}");
    }
}

#[test]
fn transitions_in_conflict_fire_by_their_rates_and_servers() {
    for (server, at_once) in [("single", 1.0), ("infinite", 3.0)] {
        // Tokens come back so fast that the place is nearly always full.
        let (slow, fast) = (
            format!("exponential rate='1' server='{server}'"),
            format!("exponential rate='4' server='{server}'"),
        );
        let text = pnml(
            &[("p", 6), ("q", 0)],
            &[
                ("slow", &slow, &[("p", 2)], &[("q", 1)]),
                ("fast", &fast, &[("p", 2)], &[("q", 1)]),
                ("back", "deterministic delay='1e-6'", &[("q", 1)], &[("p", 2)]),
            ],
        );
        let firings = &run(
            json!({ "model": { "kind": "petri", "text": text }, "end_time": 10_000 }),
        )
        .model["firings"];
        assert_near(firings["slow"].as_f64().unwrap(), at_once * 10_000.0, 0.04);
        assert_near(firings["fast"].as_f64().unwrap(), at_once * 40_000.0, 0.02);
    }
}

#[test]
fn a_disabled_transition_loses_its_timer() {
    let text = pnml(
        &[("p", 1), ("q", 0), ("lost", 0)],
        &[
            ("timeout", "deterministic delay='3.5'", &[("p", 1)], &[("lost", 1)]),
            ("go", "deterministic delay='2'", &[("p", 1)], &[("q", 1)]),
            ("back", "deterministic delay='1'", &[("q", 1)], &[("p", 1)]),
        ],
    );
    let result = run(json!({ "model": { "kind": "petri", "text": text }, "end_time": 30 })).model;
    assert_eq!(result["firings"], json!({ "timeout": 0, "go": 10, "back": 9 }));
}

#[test]
fn synthetic_phases_and_groups_cost_what_they_say() {
    let constant = |value: f64| json!({ "kind": "constant", "value": value });
    let model = json!({
        "kind": "synthetic",
        "topology": { "kind": "arcs", "nodes": 2 },
        "population": 0,
        "increment": constant(1.0),
        "event_cost": constant(1.0),
        "phases": [{ "events": 2, "event_cost": constant(10.0) }, { "events": 3 }],
        "groups": [{ "lps": [1], "self_initiating": "messages" }],
    });
    let report = run(
        json!({ "model": model, "end_time": 11, "platform": { "kind": "virtual", "machine": "ideal" } }),
    );
    assert_eq!((&report.model["events"], report.totals.event_seconds), (&json!([0, 10]), 46.0));
}

#[test]
fn preemption_delays_tokens_and_loses_none() {
    let forwarded = |preemption: bool| {
        let report = run(
            json!({ "model": { "kind": "diagnosis", "non_uniform": true, "preemption": preemption } }),
        );
        assert_eq!((report.ended, report.model["preempted"] != 0), (Ended::EndTime, preemption));
        report.model["forwarded"].as_f64().unwrap()
    };
    // 64 tokens move once in 200 units of time, and the northbound half at worst once in 300.
    assert_near(forwarded(false), 3200.0, 0.01);
    assert!((2650.0..3150.0).contains(&forwarded(true)));
}

#[test]
fn colonies_are_founded_in_turn_and_all_terminate() {
    let report = run(json!({ "model": { "kind": "colonies", "colonies": 3, "size": 2 } }));
    assert_eq!(report.ended, Ended::Drained);
    assert_eq!(
        [0, 2, 4].map(|head| report.model["created"][head].as_f64()),
        [0.0, 51.0, 102.0].map(Some)
    );
    assert_eq!(report.model["terminated"], json!([150.0, 150.0, 201.0, 201.0, 252.0, 252.0]));
    assert!(sum(&report.model["visitors"]) > 0.0);
}

#[test]
fn every_protocol_gives_the_sequential_digest_on_every_model() {
    let torus = json!({ "kind": "torus", "rows": 3, "columns": 3 });
    let phases =
        json!([{ "events": 3 }, { "events": 5, "increment": { "kind": "uniform", "low": 0.5 } }]);
    let models = [
        (json!({ "kind": "phold", "lps": 16, "population": 4 }), 20),
        (json!({ "kind": "phold", "lps": 7, "population": 2, "state_bytes": 100 }), 20),
        (json!({ "kind": "queueing", "topology": torus }), 50),
        (json!({ "kind": "circuit", "random_vectors": 4 }), 1000),
        (
            json!({ "kind": "synthetic", "topology": torus, "population": 2, "self_initiating": "messages", "local_events": 1, "phases": phases }),
            20,
        ),
        (json!({ "kind": "echo" }), 30),
        (json!({ "kind": "petri" }), 100),
        (json!({ "kind": "petri", "net": "philosophers" }), 10),
        (json!({ "kind": "diagnosis", "non_uniform": true }), 1500),
        (json!({ "kind": "diagnosis", "non_uniform": true, "preemption": true }), 1500),
        (json!({ "kind": "false-chain" }), 200),
        (json!({ "kind": "colonies", "interval": 5, "lifetime": 15 }), 100),
    ];
    let mut undone = 0;
    for (model, end_time) in models {
        undone += assert_all_agree(json!({ "model": model, "end_time": end_time }));
    }
    assert!(undone > 1000, "only {undone} events were rolled back");
}
