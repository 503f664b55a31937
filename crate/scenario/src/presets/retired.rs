//! Names that are no longer listed, and that stored links and experiments still hold. Each gives
//! the scenario that it gave then, and so its digest.

use serde_json::{Value, json};

use super::Recipe::{self, Fixed, Scalable};
use super::elastic_time::chase_lagging;
use super::other_papers::{four_groups, on};

pub(super) const PRESETS: &[(&str, Recipe)] = &[
    ("chase", Scalable(chase, 4)),
    ("diagnosis", Fixed(diagnosis)),
    ("distant-clusters", Fixed(distant_clusters)),
];

fn chase(lps: usize) -> Value {
    let mut scenario = chase_lagging(lps);
    scenario["model"]["groups"][0].as_object_mut().map(|source| source.shift_remove("increment"));
    scenario
}

fn diagnosis() -> Value {
    let model = json!({ "kind": "diagnosis", "non_uniform": true });
    on("cm5", 8, json!({ "kind": "time-warp" }), json!({ "end_time": 10_000, "model": model }))
}

fn distant_clusters() -> Value {
    let mut topology = four_groups();
    let arcs = topology["arcs"].as_array_mut().into_iter().flatten();
    arcs.filter(|arc| arc["probability"] == 0.1).for_each(|exit| exit["latency"] = 50.into());
    let model = json!({ "kind": "queueing", "topology": topology, "jobs": 128 });
    let protocol = json!({ "kind": "local-time-warp", "clusters": 4 });
    let mut scenario = on("cm5", 16, protocol, json!({ "end_time": 400, "model": model }));
    scenario["platform"]["costs"] = json!({ "restore": 5e-3 });
    scenario
}
