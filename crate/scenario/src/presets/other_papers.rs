//! The experiments of the other four papers, on the virtual platform.

use serde_json::{Value, json};

use super::Entry;
use super::Recipe::Fixed;
use super::elastic_time::{arc, drawn};

pub(super) const DIAGNOSIS: &[Entry] = &[(
    "diagnosis-blocks",
    "Tokens on a CM-5",
    "Tokens circle a 4 × 8 torus, in blocks of nodes that roll back as one",
    Fixed(diagnosis_blocks),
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
        "Baseball on four workstations",
        "144 customers on a ball of stations, each of whom visits 144 of them",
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

pub(super) fn on(machine: &str, processors: usize, protocol: Value, mut scenario: Value) -> Value {
    scenario["protocol"] = protocol;
    scenario["platform"] =
        json!({ "kind": "virtual", "processors": processors, "machine": machine });
    scenario["partition"] = "blocks".into();
    scenario
}

/// The costs are fitted to the paper's figures for two processors.
fn diagnosis_blocks() -> Value {
    let model = json!({ "kind": "diagnosis", "non_uniform": true, "delay": "service" });
    let protocol = json!({ "kind": "time-warp", "state_saving": "copy", "roll_back_as_one": true });
    let mut scenario = on("cm5", 8, protocol, json!({ "end_time": 2000, "model": model }));
    scenario["platform"]["costs"] =
        json!({ "event": 300e-6, "save": 17e-6, "send": 160e-6, "receive": 160e-6 });
    scenario["partition"] = (0..32).map(|node| node / 8 * 2 + node % 4 / 2).collect();
    scenario
}

/// The costs are fitted to Time Warp's rows of the paper's Table 2.
fn padoc(first_stochastic: bool, second_stochastic: bool) -> Value {
    let timing = |stochastic, mean| match stochastic {
        true => json!({ "delay": { "kind": "exponential", "mean": mean } }),
        false => json!({ "delay": { "kind": "constant", "value": mean } }),
    };
    let timing = json!({ "T1": timing(first_stochastic, 1), "T2": timing(second_stochastic, 8) });
    let scenario =
        json!({ "end_time": 5000, "model": { "kind": "petri", "net": "cycle", "timing": timing } });
    let protocol = json!({ "kind": "padoc", "by_clock": true, "width": 100, "forecast_cost": 8e-6, "cancellation": "lazy" });
    let mut scenario = on("cm5", 2, protocol, scenario);
    scenario["platform"]["costs"] = json!({ "event": 10e-6, "save": 0, "restore": 100e-6 });
    scenario
}

fn padoc_steps() -> Value {
    let timing = json!({
        "T1": { "first_delays": [0.37, 0.17, 0.22, 0.34, 0.93, 0.93] },
        "T2": { "first_delays": [0.51, 0.39, 0.42, 0.05, 0.88] },
    });
    let model = json!({ "kind": "petri", "net": "cycle", "marking": { "P2": 1 }, "timing": timing, "work": 1 });
    let protocol = json!({ "kind": "padoc", "by_clock": true, "lazy_rollback": true });
    let mut scenario = on("ideal", 2, protocol, json!({ "end_time": 1, "model": model }));
    scenario["platform"]["costs"] = json!({ "recheck": 0 });
    scenario
}

/// The paper's Ethernet is switched. The latency is fitted to its time for ping-pong.
fn workstations(model: Value) -> Value {
    let protocol = json!({ "kind": "flow-controlled" });
    let mut scenario = on("workstations", 4, protocol, json!({ "model": model }));
    scenario["platform"]["network"] = json!({ "switched": true, "latency": 425e-6 });
    scenario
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

/// The paper has no experiment, so these workloads are ours: a tenth of the jobs leave their group.
pub(super) fn four_groups() -> Value {
    let corner = |index: u32| [[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0]][index as usize % 4];
    let position = |lp| [0, 1].map(|axis| 3.0 * corner(lp / 4)[axis] + corner(lp)[axis]);
    let mut arcs = Vec::new();
    for from in 0..16 {
        let peers = (0..16).filter(|&to| to != from && to / 4 == from / 4);
        let exit = arc(from, (from + 4) % 16, 0.1);
        arcs.extend(peers.map(|to| arc(from, to, 0.3)).chain([exit]));
    }
    drawn((0..16).map(position), arcs)
}

fn clusters() -> Value {
    let model = json!({
        "kind": "synthetic",
        "topology": four_groups(),
        "population": 8,
        "increment": { "kind": "exponential", "mean": 1, "minimum": 0.25 },
    });
    let protocol = json!({ "kind": "local-time-warp", "clusters": 4 });
    let mut scenario = on("cluster", 16, protocol, json!({ "end_time": 200, "model": model }));
    // The paper's processors take one event at a time.
    scenario["platform"]["costs"] =
        json!({ "batch": 0, "history": 0, "allocation": 0, "send": 3e-7, "receive": 3e-7 });
    scenario["platform"]["network"] = json!({ "reduction_latency": 8e-6 });
    scenario
}

fn colonies() -> Value {
    let protocol = json!({ "kind": "local-time-warp", "clusters": 4 });
    on("multicore", 8, protocol, json!({ "model": { "kind": "colonies" } }))
}
