//! The whole cost of a rollback. Undoing is the lesser part: the rest lies scattered, in events
//! that are queued out of order, in short batches and in waits. So it is found as the cost with
//! which the virtual platform predicts a probe that rolls back often.

use scenario::Scenario;
use serde_json::{Value, json};

/// That of the simulated probe, which is long enough for its tuner to settle.
const END_TIME: u32 = 500;
/// The cost is sought up to so many steps, by halving that range so often.
const MOST_STEPS: f64 = 4.0;
const HALVINGS: u32 = 5;

pub(super) fn model() -> Value {
    json!({ "kind": "phold", "lps": 96, "population": 2, "remote": 0.2, "lookahead": 0 })
}

/// `slowdown` is the probe's real time on two threads over its sequential time. The result is no
/// less than the cost that `platform` has, which is that of undoing.
pub(super) fn fit(platform: &Value, slowdown: f64) -> Option<f64> {
    let real = slowdown * platform["costs"]["event"].as_f64()?;
    let predicted = |restore: f64| {
        let mut platform = platform.clone();
        platform["costs"]["restore"] = restore.into();
        let scenario = json!({
            "model": model(), "platform": platform, "partition": "blocks", "end_time": END_TIME,
        });
        let report = Scenario::from_value(scenario).ok()?.run().ok()?;
        Some(report.completion_seconds / report.totals.committed_events as f64)
    };
    let mut low = platform["costs"]["restore"].as_f64()?;
    let mut high = low + MOST_STEPS * platform["costs"]["step"].as_f64()?;
    for _ in 0..HALVINGS {
        let middle = low.midpoint(high);
        *(if predicted(middle)? < real { &mut low } else { &mut high }) = middle;
    }
    Some(low)
}
