//! Random protocols, platforms and partitions, written as a scenario would give them.

use model::Random;
use serde_json::{Value, json};

fn pick<const N: usize>(random: &mut Random, choices: [Value; N]) -> Value {
    choices[random.below(N as u32) as usize].clone()
}

macro_rules! one_of {
    ($random:expr; $($choice:tt),+) => { pick($random, [$(json!($choice)),+]) };
}

pub(super) fn protocol(
    random: &mut Random,
    processors: u32,
    incremental: bool,
    simulated: bool,
) -> Value {
    let kinds = scenario::protocols();
    let defaults = &kinds[random.below(kinds.len() as u32) as usize];
    let kind = defaults.kind();
    // On a real clock, waits must stay short.
    let scale = |random: &mut Random| match simulated {
        true => one_of!(random; "auto", 0, 1e-7, 1e-3, 1e3),
        false => one_of!(random; "auto", 0, 1e-6, 1e-4),
    };
    let restraint = |random: &mut Random| {
        let (scale, limit) = (scale(random), one_of!(random; 0, 1, 5));
        one_of!(random; { "kind": "free" }, { "kind": "threshold", "limit": limit },
            { "kind": "linear", "scale": scale }, { "kind": "normalised" }, { "kind": "certain" })
    };
    let mut protocol = match kind {
        "elastic" => {
            json!({ "scale": scale(random), "lookahead": one_of!(random; null, true, false) })
        }
        "npsi" => {
            let potential =
                one_of!(random; "uncommitted-events", "clock-lead", "next-lead", "future-lead");
            let in_time = potential != "uncommitted-events";
            json!({
                "error_potential": potential,
                "scope": one_of!(random; "global", "target-specific"),
                "lookahead": in_time && random.chance(0.3),
                "memory_limit": (in_time && random.chance(0.3)).then(|| 1 + random.below(8)),
                "aggressiveness": restraint(random),
                "risk": restraint(random),
                "recompute": random.chance(0.8),
            })
        }
        "chandy-misra" => {
            let reduction = random.chance(0.5);
            json!({
                "null_messages": one_of!(random; "sender", "request", "poll"),
                "reduction": reduction,
                "ring": reduction && random.chance(0.5),
                "up_to_next_event": random.chance(0.3),
            })
        }
        "local-time-warp" => json!({
            "clusters": 1 + random.below(processors),
            "ceiling": one_of!(random; null, null, 0, 2),
            "ordered_output": random.chance(0.4),
        }),
        "padoc" => json!({
            "forecast": one_of!(random; "mean", "smoothing", "median", "arima"),
            "confidence": one_of!(random; 0, 0.5, 0.9, 1),
            "by_clock": random.chance(0.5),
        }),
        "flow-controlled" => json!({ "bound": one_of!(random; 1, 5) }),
        "warp-token" => json!({ "token_size": one_of!(random; 1, 3, 256) }),
        "window" => json!({ "width": one_of!(random; 0, 0.01, 1, 1e9) }),
        "script" => json!({ "text": crate::rules::rule(random, simulated) }),
        _ => json!({}),
    };
    protocol["kind"] = kind.into();
    if json!(defaults).get("cancellation").is_some() {
        let may_be_lazy = kind != "warp-token";
        protocol["cancellation"] =
            if may_be_lazy && random.chance(0.4) { "lazy" } else { "aggressive" }.into();
        protocol["fossil_interval"] = one_of!(random; 1, 1, 7);
        protocol["optimism_control"] = random.chance(0.2).into();
        match random.below(5) {
            0 => protocol["state_interval"] = one_of!(random; 2, 5),
            1 if incremental => protocol["state_saving"] = "incremental".into(),
            2 => protocol["lazy_rollback"] = may_be_lazy.into(),
            3 if !incremental => protocol["state_saving"] = "periodic".into(),
            _ => {}
        }
        protocol["roll_back_as_one"] =
            (protocol["lazy_rollback"] != true && random.chance(0.2)).into();
    }
    protocol
}

pub(super) fn platform(random: &mut Random, processors: u32, simulated: bool) -> Value {
    if !simulated {
        let is_one_each = random.chance(if processors > 8 { 0.1 } else { 0.5 });
        let threads = if is_one_each { processors } else { 1 + random.below(processors.min(8)) };
        return json!({ "kind": "threads", "processors": processors, "threads": threads });
    }
    let machine =
        one_of!(random; "multicore", "cluster", "sparc-ethernet", "cm5", "workstations", "ideal");
    let mut network = json!({ "loss": one_of!(random; 0, 0, 0.05, 0.4) });
    if random.chance(0.3) {
        network["jitter"] = one_of!(random; 0, 1e-6, 1e-3);
        network["latency"] = one_of!(random; 0, 1e-6, 1e-3);
    }
    if random.chance(0.3) {
        // Far more than a message takes, and null messages would circle for minutes meanwhile.
        network["reduction_latency"] = one_of!(random; 1e-7, 1e-6, 1e-5);
    }
    json!({ "kind": "virtual", "processors": processors, "machine": machine, "network": network })
}

pub(super) fn partition(random: &mut Random, lps: usize, processors: u32) -> Value {
    let scattered: Vec<u32> = (0..lps).map(|_| random.below(processors)).collect();
    one_of!(random; "auto", "blocks", "round-robin", scattered)
}
