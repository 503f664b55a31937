//! The warm-up of queueing networks and nets.

use serde_json::{Value, json};

use crate::support::command::{call, text};
use crate::support::runs::{assert_all_agree, assert_near, run};

/// A ring whose first station is twice as slow as the others, so that all but a job at each gather there.
fn ring(stations: u32) -> String {
    let nodes = (0..stations)
        .map(|id| format!("node [ id {id} service_mean {} ]", if id == 0 { 2 } else { 1 }));
    let edges =
        (0..stations).map(|id| format!("edge [ source {id} target {} ]", (id + 1) % stations));
    format!("graph [ directed 1 {} ]", nodes.chain(edges).collect::<Vec<_>>().join(" "))
}

fn network(stations: u32) -> Value {
    json!({ "model": { "kind": "queueing", "topology": { "kind": "file", "text": ring(stations) } } })
}

#[test]
fn a_network_with_no_end_time_leaves_its_start_up_out_or_says_that_it_has_not_settled() {
    let settled = run(network(100));
    assert!(settled.warm_up > 0.0 && settled.model["unsettled"].is_null(), "{}", settled.warm_up);
    assert_near(settled.model["mean_jobs"][0].as_f64().unwrap(), 701.0, 0.02);
    assert_eq!(run(settled.scenario.clone()).model, settled.model);

    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("ring.gml"), ring(200)).unwrap();
    let output = call(folder.path(), "run ring.gml");
    assert!(text(&output.stdout).contains("bottleneck, not settled"), "{}", text(&output.stdout));
}

#[test]
fn a_mean_after_the_warm_up_is_what_the_whole_run_adds_to_its_start() {
    let servers = json!({ "kind": "queueing", "topology": { "kind": "file", "text": ring(4).replace("mean 2", "mean 2 servers 3") } });
    let nets = (
        json!({ "kind": "petri", "net": "philosophers" }),
        ["mean_tokens", "firing_rates", "mean_tokens"],
    );
    let figures = ["mean_jobs", "utilisation", "throughput"];
    for (model, figures) in [(network(5)["model"].take(), figures), (servers, figures), nets] {
        let scenario = |end: u32, warm_up: Value| json!({ "model": model, "end_time": end, "warm_up": warm_up });
        let [early, whole, late] =
            [(30, 0), (100, 0), (100, 30)].map(|it| run(scenario(it.0, json!(it.1))));
        assert_eq!(whole.digest, late.digest);
        for figure in figures {
            let [early, whole, late] = [&early, &whole, &late].map(|it| match &it.model[figure] {
                Value::Object(by_id) => by_id.values().map(|it| it.as_f64().unwrap()).collect(),
                list => serde_json::from_value::<Vec<f64>>(list.clone()).unwrap(),
            });
            assert!(
                (0..late.len())
                    .all(|at| (70.0 * late[at] - (100.0 * whole[at] - 30.0 * early[at])).abs()
                        < 1e-8),
                "{figure}"
            );
        }
        assert_all_agree(scenario(100, json!("auto")));
    }
}
