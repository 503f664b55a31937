//! The experiments of the other four papers, on the virtual platform.

use serde_json::{Value, json};

use super::Entry;
use super::Recipe::Fixed;
use super::elastic_time::{arc, drawn};

pub(super) const DIAGNOSIS: &[Entry] = &[(
    "diagnosis",
    "Tokens on a CM-5",
    "Tokens circle the rows and columns of a 4 × 8 torus, on a CM-5",
    Fixed(diagnosis),
)];

pub(super) const PADOC: &[Entry] = &[
    (
        "padoc-dd",
        "Two-stage net, constant delays",
        "The two-stage Petri net with constant delays of 1 and 8",
        Fixed(|| padoc(false, false)),
    ),
    (
        "padoc-sd",
        "Two-stage net, first delay random",
        "The same net with its first delay exponential",
        Fixed(|| padoc(true, false)),
    ),
    (
        "padoc-ds",
        "Two-stage net, second delay random",
        "The same net with its second delay exponential",
        Fixed(|| padoc(false, true)),
    ),
    (
        "padoc-ss",
        "Two-stage net, random delays",
        "The same net with both delays exponential",
        Fixed(|| padoc(true, true)),
    ),
    (
        "padoc-steps",
        "Two-stage net, step by step",
        "The first eight firings of the paper's Table 1, one second each",
        Fixed(padoc_steps),
    ),
];

pub(super) const WORKSTATIONS: &[Entry] = &[
    (
        "torus",
        "Torus on four workstations",
        "72 customers each visit 144 stations of a torus, on four workstations",
        Fixed(|| mesh("torus", 72)),
    ),
    (
        "baseball",
        "A network that overflows",
        "144 customers on a ball of stations, who send more than the network carries",
        Fixed(|| mesh("baseball", 144)),
    ),
    (
        "ping-pong",
        "Ping-pong",
        "One job goes to a random workstation and back, 1,000 times",
        Fixed(ping_pong),
    ),
];

pub(super) const CLUSTERS: &[Entry] = &[
    (
        "clusters",
        "Four clusters in a ring",
        "Four tight groups of four processors, loosely joined in a ring",
        Fixed(clusters),
    ),
    (
        "colonies",
        "Clusters that come and go",
        "Clusters that are created, open links and terminate during the run",
        Fixed(colonies),
    ),
];

fn on(machine: &str, processors: usize, protocol: Value, mut scenario: Value) -> Value {
    scenario["protocol"] = protocol;
    scenario["platform"] =
        json!({ "kind": "virtual", "processors": processors, "machine": machine });
    scenario["partition"] = "blocks".into();
    scenario
}

fn diagnosis() -> Value {
    let scenario =
        json!({ "end_time": 10_000, "model": { "kind": "diagnosis", "non_uniform": true } });
    on("cm5", 8, json!({ "kind": "time-warp" }), scenario)
}

fn padoc(first_stochastic: bool, second_stochastic: bool) -> Value {
    let timing = |stochastic, mean| match stochastic {
        true => json!({ "delay": { "kind": "exponential", "mean": mean } }),
        false => json!({ "delay": { "kind": "constant", "value": mean } }),
    };
    let timing = json!({ "T1": timing(first_stochastic, 1), "T2": timing(second_stochastic, 8) });
    let scenario =
        json!({ "end_time": 5000, "model": { "kind": "petri", "net": "cycle", "timing": timing } });
    on("cm5", 2, json!({ "kind": "padoc", "cancellation": "lazy" }), scenario)
}

fn padoc_steps() -> Value {
    let timing = json!({
        "T1": { "first_delays": [0.37, 0.17, 0.22, 0.34, 0.93, 0.93] },
        "T2": { "first_delays": [0.51, 0.39, 0.42, 0.05, 0.88] },
    });
    let model = json!({ "kind": "petri", "net": "cycle", "marking": { "P2": 1 }, "timing": timing, "work": 1 });
    on("ideal", 2, json!({ "kind": "padoc" }), json!({ "end_time": 1, "model": model }))
}

fn workstations(model: Value) -> Value {
    on("workstations", 4, json!({ "kind": "flow-controlled" }), json!({ "model": model }))
}

fn mesh(shape: &str, customers: usize) -> Value {
    let topology = json!({ "kind": shape, "rows": 12, "columns": 12 });
    workstations(
        json!({ "kind": "queueing", "topology": topology, "jobs": customers, "visits": 144 }),
    )
}

fn ping_pong() -> Value {
    let topology = json!({ "kind": "star", "size": 4 });
    workstations(json!({ "kind": "queueing", "topology": topology, "jobs": 1, "visits": 2000 }))
}

/// The paper has no experiment, so this workload is ours: a tenth of the jobs leave their group.
fn clusters() -> Value {
    let corner = |index: u32| [[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0]][index as usize % 4];
    let position = |lp| [0, 1].map(|axis| 3.0 * corner(lp / 4)[axis] + corner(lp)[axis]);
    let mut arcs = Vec::new();
    for from in 0..16 {
        let peers = (0..16).filter(|&to| to != from && to / 4 == from / 4);
        arcs.extend(peers.map(|to| arc(from, to, 0.3)).chain([arc(from, (from + 4) % 16, 0.1)]));
    }
    let model = json!({
        "kind": "synthetic",
        "topology": drawn((0..16).map(position), arcs),
        "population": 8,
        "increment": { "kind": "exponential", "mean": 1, "minimum": 0.25 },
    });
    let protocol = json!({ "kind": "local-time-warp", "clusters": 4 });
    on("cluster", 16, protocol, json!({ "end_time": 200, "model": model }))
}

fn colonies() -> Value {
    let protocol = json!({ "kind": "local-time-warp", "clusters": 4 });
    on("multicore", 8, protocol, json!({ "model": { "kind": "colonies" } }))
}
