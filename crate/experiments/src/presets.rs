//! Named experiments.

use schemars::JsonSchema;
use serde::Serialize;
use serde_json::{Value, json};

/// A named experiment.
#[derive(Clone, Debug, Serialize, JsonSchema)]
#[non_exhaustive]
pub struct ExperimentPreset {
    /// Its name.
    pub name: &'static str,
    /// What it shows, in one line.
    pub description: &'static str,
    /// The experiment as a user would write it.
    #[schemars(with = "super::Experiment")]
    pub experiment: Value,
}

/// All named experiments.
pub fn presets() -> Vec<ExperimentPreset> {
    let preset = |name, description, experiment| ExperimentPreset { name, description, experiment };
    vec![
        preset(
            "diagnosis",
            "Ferscha's study of Time Warp, Chandy-Misra and model factors on 2 to 32 processors",
            diagnosis(),
        ),
        preset(
            "time-warp-options",
            "Which options of Time Warp matter, on eight processors",
            time_warp_options(),
        ),
    ]
}

fn factor(name: &str, path: &str, low: impl Serialize, high: impl Serialize) -> Value {
    json!({ "name": name, "path": path, "low": low, "high": high })
}

/// The paper's model, on any number of processors. The preset `diagnosis-blocks` is tied to eight.
fn tokens() -> Value {
    json!({
        "end_time": 10_000,
        "model": { "kind": "diagnosis", "non_uniform": true },
        "protocol": { "kind": "time-warp" },
        "platform": { "kind": "virtual", "processors": 8, "machine": "cm5" },
        "partition": "blocks",
    })
}

fn time_warp_factors() -> [Value; 3] {
    [
        factor("LC", "protocol.cancellation", "aggressive", "lazy"),
        factor("IS", "protocol.state_saving", "copy", "incremental"),
        factor("OC", "protocol.optimism_control", false, true),
    ]
}

/// The 48 cases of §5, on five numbers of processors, 30 times each.
fn diagnosis() -> Value {
    let conservative = [
        factor("SI", "protocol.null_messages", "request", "sender"),
        factor("GVT", "protocol.reduction", false, true),
    ];
    json!({
        "kind": "study",
        "scenario": tokens(),
        "designs": [
            { "name": "time-warp", "set": { "protocol": { "kind": "time-warp" } }, "factors": time_warp_factors() },
            { "name": "chandy-misra", "set": { "protocol": { "kind": "chandy-misra" } }, "factors": conservative },
        ],
        "factors": [factor("NU", "model.non_uniform", false, true), factor("HP", "model.high_parallelism", false, true)],
        "vary": [{ "path": "platform.processors", "values": [2, 4, 8, 16, 32] }],
        "replications": 30,
    })
}

fn time_warp_options() -> Value {
    json!({ "kind": "study", "scenario": tokens(), "factors": time_warp_factors(), "replications": 5 })
}
