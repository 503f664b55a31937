//! The values of each protocol's options, beside its defaults, that `verify` tries.

use engine::Protocol;
use serde_json::{Value, json};

/// Those of all optimistic protocols.
fn shared() -> Value {
    json!([
        { "cancellation": "lazy" },
        { "lazy_rollback": true },
        { "state_saving": "periodic" },
        { "state_saving": "incremental" },
        { "state_interval": 3, "fossil_interval": 7 },
        { "optimism_control": true, "least_event_limit": 16 },
        { "roll_back_as_one": true },
        { "safe_events": false },
    ])
}

fn own(kind: &str) -> Value {
    match kind {
        "elastic" => json!([{ "scale": 0 }, { "lookahead": false }]),
        "zeta" => json!([{ "longest": 1e-6 }]),
        "npsi" => json!([
            { "error_potential": "uncommitted-events" },
            { "error_potential": "clock-lead", "scope": "global" },
            { "error_potential": "next-lead", "recompute": false },
            { "lookahead": true, "memory_limit": 1000 },
            { "aggressiveness": { "kind": "normalised" } },
            { "risk": { "kind": "certain" } },
        ]),
        "chandy-misra" => json!([
            { "null_messages": "request" },
            { "null_messages": "poll" },
            { "reduction": false },
            { "ring": true },
            { "up_to_next_event": true },
        ]),
        "local-time-warp" => {
            json!([{ "clusters": 1 }, { "ceiling": 2 }, { "ordered_output": true }])
        }
        "padoc" => json!([
            { "forecast": "smoothing", "confidence": 0.5 },
            { "forecast": "median", "by_clock": true },
            { "forecast": "arima", "forecast_cost": 1e-7 },
            { "width": 1, "blocking_time": 1e-6 },
        ]),
        "flow-controlled" => json!([{ "bound": 1 }]),
        "warp-token" => json!([{ "token_size": 16 }]),
        "window" => json!([{ "width": 0 }, { "width": 100 }]),
        _ => json!([]),
    }
}

/// The protocol with each change of its options, and a name that shows the change.
pub(crate) fn variations(protocol: &Protocol) -> Vec<(String, Protocol)> {
    let (kind, defaults) = (protocol.kind(), json!(protocol));
    let shared = if defaults.get("cancellation").is_some() { shared() } else { json!([]) };
    let varied = |change: &Value| {
        let (mut fields, mut name) = (defaults.clone(), kind.to_owned());
        for (option, value) in change.as_object().into_iter().flatten() {
            let shown = value.get("kind").unwrap_or(value).to_string();
            name += &format!(" {option}={}", shown.trim_matches('"'));
            fields[option] = value.clone();
        }
        // A user's protocol may have the name of one of ours, and other options.
        Some((name, scenario::read_protocol(fields).ok()?))
    };
    [shared, own(kind)].iter().filter_map(Value::as_array).flatten().filter_map(varied).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_option_in_the_schema_is_varied() {
        let schema = schemars::schema_for!(Protocol).to_value();
        for (protocol, shape) in Protocol::all().iter().zip(schema["oneOf"].as_array().unwrap()) {
            let options = shape["properties"].as_object().unwrap();
            assert_eq!(options["kind"]["const"], protocol.kind());
            let names: String = variations(protocol).into_iter().map(|it| it.0).collect();
            for option in options.keys().filter(|&option| option != "kind") {
                assert!(names.contains(&format!(" {option}=")), "{} {option}", protocol.kind());
            }
        }
    }
}
