//! Presets that belong to no paper. They run on real threads.

use serde_json::json;

use super::Entry;
use super::Recipe::Fixed;

pub(super) const PRESETS: &[Entry] = &[
    (
        "phold",
        "PHOLD benchmark",
        "The usual benchmark: 16,384 events hop between 1,024 LPs on two threads",
        Fixed(|| {
            json!({
                "end_time": 200,
                "model": {
                    "kind": "phold", "lps": 1024, "population": 16, "remote": 0.25, "lookahead": 0.1, "mean": 1,
                },
                "platform": { "kind": "threads", "processors": 2 },
            })
        }),
    ),
    (
        "queueing",
        "Queues on a torus",
        "A closed network of 256 stations on a torus",
        Fixed(|| {
            let topology = json!({ "kind": "torus", "rows": 16, "columns": 16 });
            json!({ "model": { "kind": "queueing", "topology": topology } })
        }),
    ),
    (
        "accumulator",
        "32-bit accumulator circuit",
        "A 32-bit adder and register, gate by gate, fed with random numbers",
        Fixed(|| json!({ "model": { "kind": "circuit", "random_vectors": 500 } })),
    ),
    (
        "philosophers",
        "Dining philosophers",
        "A stochastic Petri net with conflicts: dining philosophers who move between eight tables",
        Fixed(|| json!({ "end_time": 5000, "model": { "kind": "petri", "net": "philosophers" } })),
    ),
];
