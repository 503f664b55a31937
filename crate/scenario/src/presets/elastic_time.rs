//! The experiments of Srinivasan and Reynolds (1998), with one LP on each virtual processor.
//!
//! The topologies are reconstructions, and so are the distributions: where the paper names none,
//! costs and increments are exponential, and the mean increment is 1.

use formats::generate;
use serde_json::{Value, json};

use super::Entry;
use super::Recipe::{Fixed, Scalable};

pub(super) const PRESETS: &[Entry] = &[
    (
        "msg-bias",
        "Biased messages",
        "Fine events that each send a message, mostly into one half of a torus",
        Scalable(msg_bias, 4),
    ),
    (
        "lgrain",
        "Coarse events",
        "Coarse events and few messages, on which Time Warp does well",
        Scalable(lgrain, 4),
    ),
    (
        "echo",
        "Echoing rollbacks",
        "Two LPs roll each other back ever further, on the paper's testbed",
        Scalable(echo, 3),
    ),
    (
        "phases-msg",
        "Slow and fast phases",
        "Each LP alternates between 10 slow and 100 fast events",
        Scalable(phases_msg, 4),
    ),
    (
        "asym",
        "Uneven event costs",
        "Events take four times as long in one half of the LPs",
        Scalable(asym, 4),
    ),
    (
        "self-sym",
        "Self-driven LPs",
        "LPs that drive themselves and disturb their neighbours",
        Scalable(self_sym, 4),
    ),
    (
        "self-bias",
        "Self-driven LPs, biased",
        "LPs that drive themselves and mostly disturb one half of the torus",
        Scalable(self_bias, 4),
    ),
    (
        "chase-lagging",
        "Antimessage chase",
        "A source that lags behind a ring rolls it back, and antimessages chase false events",
        Scalable(chase_lagging, 4),
    ),
    (
        "logic-nw",
        "Logic network",
        "21 LPs in layers from sources to sinks, with a little feedback",
        Fixed(logic_nw),
    ),
    (
        "pgrid-i-0.2",
        "Power grid I, light",
        "A power grid whose plants pass on 40 % of requests",
        Fixed(|| pgrid(0.2, 0.2, false)),
    ),
    (
        "pgrid-i-0.4",
        "Power grid I, heavy",
        "A power grid whose plants pass on 80 % of requests",
        Fixed(|| pgrid(0.4, 0.4, false)),
    ),
    (
        "pgrid-ii-left",
        "Power grid II, crossing",
        "A power grid whose requests mostly cross between two sets",
        Fixed(|| pgrid(0.1, 0.6, false)),
    ),
    (
        "pgrid-ii-right",
        "Power grid II, local",
        "A power grid whose requests mostly stay within their set",
        Fixed(|| pgrid(0.6, 0.1, false)),
    ),
    (
        "pgrid-iii",
        "Power grid III",
        "A power grid whose two sets take very different steps in time",
        Fixed(|| pgrid(0.2, 0.6, true)),
    ),
    (
        "echo-system",
        "Where waiting wins",
        "The theorem: hand-off n takes quadratic time under Time Warp and linear under ZETA",
        Fixed(echo_system),
    ),
    (
        "false-chain",
        "Where waiting loses",
        "The opposite theorem: one wait by ZETA starts a false chain that Time Warp avoids",
        Fixed(false_chain),
    ),
];

const FINE: f64 = 100e-6;
const COARSE: f64 = 1e-3;

fn testbed(lps: usize, end_time: f64, model: Value) -> Value {
    json!({
        "end_time": end_time,
        "model": model,
        "platform": { "kind": "virtual", "processors": lps, "machine": "sparc-ethernet" },
        "partition": "blocks",
    })
}

fn synthetic(lps: usize, end_time: f64, topology: Value, cost: Value, rest: Value) -> Value {
    let mut model = json!({ "kind": "synthetic", "topology": topology, "event_cost": cost, "saving_cost": 25e-6 });
    for (name, value) in rest.as_object().into_iter().flatten() {
        model[name] = value.clone();
    }
    testbed(lps, end_time, model)
}

fn exponential(mean: f64) -> Value {
    json!({ "kind": "exponential", "mean": mean })
}

fn uniform(low: f64, high: f64) -> Value {
    json!({ "kind": "uniform", "low": low, "high": high })
}

/// Larger systems run for less logical time, so that all sizes have about as many events.
fn span(at_four: f64, lps: usize) -> f64 {
    (at_four * 4.0 / lps as f64).ceil()
}

/// The squarest torus of this size.
fn sides(lps: usize) -> (usize, usize) {
    let rows = (1..=lps.isqrt()).rev().find(|&rows| lps.is_multiple_of(rows)).unwrap_or(1);
    (rows, lps / rows)
}

/// T1.
fn torus(lps: usize) -> Value {
    let (rows, columns) = sides(lps);
    json!({ "kind": "torus", "rows": rows, "columns": columns })
}

/// T2: arcs into the first half of the LPs weigh four times as much as the others.
fn biased_torus(lps: usize) -> Value {
    let (rows, columns) = sides(lps);
    let graph = generate::torus(rows, columns);
    let weight = |to: u32| if (to as usize) < lps / 2 { 4.0 } else { 1.0 };
    let mut arcs = Vec::new();
    for exits in graph.arcs.chunk_by(|a, b| a.from == b.from) {
        let total: f64 = exits.iter().map(|arc| weight(arc.to)).sum();
        arcs.extend(exits.iter().map(|exit| arc(exit.from, exit.to, weight(exit.to) / total)));
    }
    drawn(graph.positions.unwrap_or_default(), arcs)
}

fn plain(from: u32, to: u32) -> Value {
    json!({ "from": from, "to": to })
}

pub(super) fn arc(from: u32, to: u32, probability: f64) -> Value {
    json!({ "from": from, "to": to, "probability": probability })
}

pub(super) fn drawn(positions: impl IntoIterator<Item = [f64; 2]>, arcs: Vec<Value>) -> Value {
    let nodes: Value =
        positions.into_iter().map(|position| json!({ "position": position })).collect();
    json!({ "kind": "arcs", "nodes": nodes, "arcs": arcs })
}

fn msg_bias(lps: usize) -> Value {
    synthetic(
        lps,
        span(200.0, lps),
        biased_torus(lps),
        exponential(FINE),
        json!({ "population": 25 }),
    )
}

fn lgrain(lps: usize) -> Value {
    let rest = json!({ "population": 25, "local_events": 5 });
    synthetic(lps, span(500.0, lps), torus(lps), exponential(COARSE), rest)
}

fn echo(lps: usize) -> Value {
    testbed(lps, 500.0, json!({ "kind": "echo", "players": lps - 1, "work": FINE }))
}

fn phases_msg(lps: usize) -> Value {
    let phases = json!([{ "events": 10, "event_cost": exponential(COARSE) }, { "events": 100 }]);
    let rest = json!({ "population": 25, "phases": phases });
    synthetic(lps, span(200.0, lps), torus(lps), exponential(FINE), rest)
}

fn asym(lps: usize) -> Value {
    let slow = json!({ "lps": Vec::from_iter(0..lps / 2), "event_cost": exponential(4.0 * FINE) });
    let rest = json!({ "population": 25, "groups": [slow] });
    synthetic(lps, span(200.0, lps), torus(lps), exponential(FINE), rest)
}

fn self_initiating(lps: usize, topology: Value) -> Value {
    let rest = json!({ "population": 0, "self_initiating": "messages", "local_events": 5 });
    synthetic(lps, span(2000.0, lps), topology, exponential(FINE), rest)
}

fn self_sym(lps: usize) -> Value {
    self_initiating(lps, torus(lps))
}

fn self_bias(lps: usize) -> Value {
    self_initiating(lps, biased_torus(lps))
}

/// T4: five jobs circle in a ring, and LP 0 sends messages into it. In §7.6.1 it is the source that
/// rolls the ring back, so its step is fitted to Table II's first rate.
pub(super) fn chase_lagging(lps: usize) -> Value {
    let ring = lps - 1;
    let arcs: Value = (0..lps).map(|from| plain(from as u32, (from % ring + 1) as u32)).collect();
    let source = json!({ "lps": [0], "self_initiating": "messages", "event_cost": exponential(10e-3), "increment": exponential(0.3) });
    let holders = (0..ring.min(5))
        .map(|index| json!({ "lps": [index + 1], "population": (5 - index).div_ceil(ring) }));
    let groups: Value = [source].into_iter().chain(holders).collect();
    let topology = json!({ "kind": "arcs", "arcs": arcs });
    synthetic(
        lps,
        1000.0,
        topology,
        exponential(FINE),
        json!({ "population": 0, "groups": groups }),
    )
}

fn logic_nw() -> Value {
    const LAYERS: [std::ops::Range<u32>; 5] = [0..3, 3..8, 8..13, 13..18, 18..21];
    const FEEDBACK: [(u32, u32); 3] = [(9, 4), (14, 10), (17, 7)];
    let mut arcs = Vec::from_iter(FEEDBACK.map(|(from, to)| arc(from, to, 0.2)));
    let mut positions = Vec::new();
    for (depth, layer) in LAYERS.iter().enumerate() {
        let height = |layer: &std::ops::Range<u32>, lp| {
            f64::from(lp - layer.start) - (layer.len() - 1) as f64 / 2.0
        };
        for from in layer.clone() {
            positions.push([1.5 * depth as f64, height(layer, from)]);
            let Some(next) = LAYERS.get(depth + 1) else { continue };
            let near =
                next.clone().filter(|&to| (height(next, to) - height(layer, from)).abs() <= 1.0);
            arcs.extend(near.map(|to| plain(from, to)));
        }
    }
    let sources = json!({ "lps": [0, 1, 2], "self_initiating": "jobs" });
    let rest = json!({ "population": 0, "local_events": 5, "groups": [sources] });
    synthetic(21, 2000.0, drawn(positions, arcs), exponential(COARSE), rest)
}

/// Table III. LP 0 is the source, 1 and 2 are set A, 3 to 8 are set B, and 9 is the sink.
fn pgrid(within: f64, across: f64, uneven: bool) -> Value {
    let (a, b) = (1..3, 3..9);
    let mut arcs = Vec::from_iter((1..9).map(|to| plain(0, to)));
    for (own, other) in [(&a, &b), (&b, &a)] {
        for from in own.clone() {
            let peers = own.clone().filter(|&to| to != from);
            arcs.extend(peers.map(|to| arc(from, to, within / (own.len() - 1) as f64)));
            arcs.extend(other.clone().map(|to| arc(from, to, across / other.len() as f64)));
            arcs.push(plain(from, 9));
        }
    }
    let mut groups = vec![json!({ "lps": [0], "self_initiating": "jobs" })];
    if uneven {
        groups.push(json!({ "lps": Vec::from_iter(a), "increment": uniform(100.0, 200.0) }));
        groups.push(json!({ "lps": Vec::from_iter(b), "increment": uniform(900.0, 1000.0) }));
    }
    let rest = json!({ "population": 0, "increment": uniform(0.1, 100.0), "groups": groups });
    let topology = json!({ "kind": "arcs", "arcs": arcs });
    synthetic(10, 100_000.0, topology, uniform(1.35e-3, 1.65e-3), rest)
}

/// The machine of §5: an event and an antimessage take one second each, and all else is free.
fn theorem(lps: usize, protocol: Value, model: Value) -> Value {
    json!({
        "model": model,
        "protocol": protocol,
        "platform": { "kind": "virtual", "processors": lps, "machine": "ideal", "costs": { "antimessage": 1 } },
        "partition": "blocks",
    })
}

fn echo_system() -> Value {
    let mut scenario =
        theorem(3, json!({ "kind": "time-warp" }), json!({ "kind": "echo", "work": 1 }));
    scenario["end_time"] = 62.into();
    scenario
}

fn false_chain() -> Value {
    theorem(
        6,
        json!({ "kind": "zeta", "longest": 1 }),
        json!({ "kind": "false-chain", "laps": 5, "work": 1 }),
    )
}
