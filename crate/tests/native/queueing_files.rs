//! What a graph's file says about a queueing network: service times, latencies and dead ends.

use elastic_time::inspect;
use serde_json::{Value, json};

use crate::support::files::{convert, outline};
use crate::support::runs::{assert_all_agree, assert_near, assert_notes, refusal, run};

/// One network in each format that can hold both figures.
const TIMED: [&str; 4] = [
    "<graphml><key id='s' for='node' attr.name='serviceTime'><default>2</default></key>
     <key id='l' for='edge' attr.name='latency_ms'/><graph edgedefault='undirected'>
     <node id='a'><data key='s'>0.5</data></node><node id='b'/>
     <edge source='a' target='b'><data key='l'>250</data></edge></graph></graphml>",
    r#"graph [ node [ id 0 label "a" service_mean "500 ms" ] node [ id 1 label "b" service_mean 2 ]
       edge [ source 0 target 1 latency "250ms" packet_loss 0.0 ] ]"#,
    "graph { node [service_mean=2]; edge [latency=0.25]; a [service_mean=0.5]; a -- b }",
    r#"{"directed": false, "nodes": [{"id": "a", "service_mean": 0.5}, {"id": "b", "service_mean": "2 s"}],
        "edges": [{"source": "a", "target": "b", "latency": 0.25}]}"#,
];

fn network(text: &str) -> Value {
    json!({ "model": { "kind": "queueing", "topology": { "kind": "file", "text": text }, "jobs": 1 }, "end_time": 30_000 })
}

#[test]
fn every_format_has_service_means_and_latencies_and_exports_them() {
    let expected = "a~0.5 b~2 | 0>1+0.25 1>0+0.25";
    for text in TIMED {
        assert_eq!(outline("g", text).unwrap(), expected);
        assert_notes(&inspect("g", text).unwrap().notes, &[]);
        for format in ["graphml", "dot"] {
            assert_eq!(outline("g", &convert("g", text, format).unwrap()).unwrap(), expected);
        }
    }
    assert_eq!(
        outline("g", "from,to,Latency (ms)\na,b,50\nb,a,2 s\n").unwrap(),
        "a b | 0>1+0.05 1>0+2"
    );
}

#[test]
fn one_job_spends_its_time_in_service_and_on_the_way() {
    let model = run(network(TIMED[2])).model;
    let figure = |name: &str, station: usize| model[name][station].as_f64().unwrap();
    // A round takes 0.5 + 0.25 + 2 + 0.25.
    for (station, mean) in [0.5, 2.0].into_iter().enumerate() {
        assert_near(figure("throughput", station), 1.0 / 3.0, 0.02);
        assert_near(figure("utilisation", station), mean / 3.0, 0.03);
        assert_near(figure("mean_jobs", station), figure("utilisation", station), 1e-6);
    }
    assert_eq!(model["stations"], json!(["a", "b"]));
}

#[test]
fn listed_arcs_take_the_same_figures() {
    let mut listed = network("");
    listed["model"]["topology"] = json!({
        "kind": "arcs",
        "nodes": [{ "service_mean": "500 ms" }, { "service_mean": 2 }],
        "arcs": [{ "from": 0, "to": 1, "latency": 0.25 }, { "from": 1, "to": 0, "latency": "250 ms" }],
    });
    assert_eq!(run(listed.clone()).digest, run(network(TIMED[2])).digest);
    listed["model"]["topology"]["arcs"][1]["latency"] = "soon".into();
    assert!(refusal(listed).contains(r#"topology.arcs.1.latency: the latency "soon""#));
    assert!(refusal(network("graph { a [service_mean=0] }")).contains("above 0"));
    assert!(refusal(network("graph { a -- b [latency=-1] }")).contains("0 or more"));
}

#[test]
fn latency_is_lookahead() {
    let null_messages = |latency: f64| {
        let mut scenario =
            network(&format!("graph {{ edge [latency={latency}]; a -- b -- c -- d -- a }}"));
        scenario["end_time"] = 200.into();
        scenario["protocol"] = "chandy-misra".into();
        scenario["platform"] = json!({ "kind": "virtual", "processors": 2 });
        run(scenario).totals.null_messages
    };
    assert!(null_messages(0.05) > 4 * null_messages(5.0));
    let mut scenario = network(
        "graph { a [service_mean=0.1]; a -- b [latency=0.3]; b -- c -- d -- a [latency=0.1] }",
    );
    (scenario["model"]["jobs"], scenario["end_time"]) = (12.into(), 40.into());
    assert_all_agree(scenario);
}

#[test]
fn a_one_way_reading_that_traps_jobs_is_asked_about() {
    let mut scenario = network("a b\nb c\na c\n");
    assert!(refusal(scenario.clone()).contains("--set model.topology.undirected=true"));
    scenario["model"]["topology"]["undirected"] = false.into();
    assert_notes(&run(scenario.clone()).notes, &[r#"trapped at "c""#]);
    scenario["model"]["topology"]["undirected"] = true.into();
    let report = run(scenario);
    assert_notes(&report.notes, &[]);
    assert_eq!(report.digest, run(network("graph { a -- b -- c -- a }")).digest);
    assert_notes(&run(network("digraph { a -> b -> c -> b }")).notes, &[r#"trapped at "b", "c""#]);
}

#[test]
fn what_is_not_used_is_named() {
    let notes = |text| inspect("g", text).unwrap().notes;
    assert_notes(
        &notes("graph { a [cost=3]; a -- b [bandwidth=4, color=red] }"),
        &["\"cost\"", "\"bandwidth\""],
    );
    let synthetic = json!({ "model": { "kind": "synthetic", "topology": { "kind": "file", "text": TIMED[2] } }, "end_time": 1 });
    assert_notes(&run(synthetic).notes, &["only a queueing network"]);
}

#[test]
fn a_link_has_its_own_direction_and_a_box_is_no_station() {
    let gml =
        "graph [ directed 1 node [ id 1 ] node [ id 2 ] edge [ source 1 target 2 directed 0 ] ]";
    assert_eq!(outline("g", gml).unwrap(), "1 2 | 0>1 1>0");
    let boxed = "<graphml><graph edgedefault='undirected'><node id='box'><graph><node id='a'/><node id='b'/></graph></node>
                 <edge source='a' target='b'/></graph></graphml>";
    assert_eq!(outline("g", boxed).unwrap(), "a b | 0>1 1>0");
}
