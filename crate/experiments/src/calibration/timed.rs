//! What calibration and its check share: runs on real threads.

use std::sync::LazyLock;

use model::Clock;
use scenario::Scenario;
use serde_json::json;

use crate::measurement::{self, Measurement};
use crate::statistics::median;

/// Every case replaces its model.
pub(super) static BLANK: LazyLock<Scenario> = LazyLock::new(|| {
    Scenario::from_value(json!({ "model": "phold" })).expect("PHOLD has defaults")
});

pub(super) fn ran_on_threads<'m>(mut runs: impl Iterator<Item = &'m &'m Measurement>) -> bool {
    runs.all(|run| run.clock != Some(Clock::Virtual))
}

/// Why these timed runs are not to be trusted, if they are not.
pub(super) fn trouble<'m>(
    mut timed: impl Iterator<Item = &'m Vec<&'m Measurement>> + Clone,
) -> Option<String> {
    if let Some(error) = measurement::first_error(timed.clone().flatten()) {
        return Some(format!("A run failed: {error}"));
    } else if !ran_on_threads(timed.clone().flatten()) {
        return Some("Calibration needs real threads, and there are none here.".to_owned());
    }
    let is_erratic = |runs: &Vec<&Measurement>| {
        let seconds = measurement::values(runs, "completion_seconds");
        let typical = median(seconds.clone()).unwrap_or_default();
        seconds.iter().any(|&fastest| typical > 1.3 * fastest)
    };
    let warning = "The timings varied by more than 30 %. Try again when the machine is quiet.";
    timed.any(is_erratic).then(|| warning.to_owned())
}
