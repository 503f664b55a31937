//! The costs of this machine or browser, from timed runs of the real kernel on two threads.

mod timed;
mod validation;

use std::fmt;

use model::Result;
use scenario::{Scenario, format_version};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use self::timed::{BLANK, ran_on_threads, trouble};
pub(super) use self::validation::{Validation, ValidationSummary};
use super::case::Case;
use super::measurement::Measurement;
use super::method::{Analysis, MAX_RUNS, Method, default_replications};
use super::statistics::median;
use super::text::{TextTable, duration, rounded};

const STATE_BYTES: f64 = 1024.0;

#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct Calibration {
    /// The version of this format.
    #[serde(default = "format_version")]
    version: u32,
    /// Runs of each measurement, whose median counts.
    #[serde(default = "default_replications")]
    #[schemars(range(min = 1, max = MAX_RUNS))]
    pub replications: u32,
}

impl Method for Calibration {
    fn base(&self) -> &Scenario {
        &BLANK
    }

    fn replications(&self) -> u32 {
        self.replications
    }

    /// Each probe adds one kind of cost to those before it.
    fn cases(&self) -> Result<Vec<Case>> {
        let phold = |remote: f64, state_bytes: f64| json!({ "kind": "phold", "lps": 512, "population": 8, "remote": remote, "lookahead": 0.5, "state_bytes": state_bytes });
        let ping_pong =
            json!({ "kind": "queueing", "topology": { "kind": "ring", "size": 2 }, "jobs": 1 });
        let (alone, pair) =
            (json!({ "kind": "sequential" }), json!({ "kind": "threads", "processors": 2 }));
        let probe = |name: &str, model: Value, platform: &Value, end_time: u32| {
            let changes =
                [("model", model), ("platform", platform.clone()), ("end_time", end_time.into())];
            // The automatic partition would spare the ping-pong the latency that it is to measure.
            let fixed = [("protocol.state_saving", "copy".into()), ("partition", "blocks".into())];
            Case::new(changes.into_iter().chain(fixed)).labelled([name.into()])
        };
        Ok(vec![
            probe("events", phold(0.5, 0.0), &alone, 250),
            probe("saving", phold(0.002, 0.0), &pair, 250),
            probe("large states", phold(0.002, STATE_BYTES), &pair, 100),
            probe("messages", phold(0.8, 0.0), &pair, 250),
            probe("latency", ping_pong, &pair, 20_000),
        ])
    }

    fn label_names(&self) -> Vec<String> {
        vec!["probe".to_owned()]
    }
}

impl Analysis for Calibration {
    type Findings = CalibrationSummary;

    fn summarise(
        &self,
        _: &[Case],
        measured: &[Vec<&Measurement>],
        notes: &mut Vec<String>,
    ) -> Result<CalibrationSummary> {
        notes.extend(trouble(measured.iter()));
        let platform = fit(measured).filter(|_| ran_on_threads(measured.iter().flatten()));
        Ok(CalibrationSummary { platform })
    }
}

/// What one run of a probe counted.
struct Probe {
    seconds: f64,
    /// The time of both threads, less that of rollbacks. Their short waits for each other are
    /// included: real threads meet only between batches, and simulated ones after every event.
    forward: f64,
    rollback: f64,
    events: f64,
    messages: f64,
    rollbacks: f64,
}

/// The median of a cost over the runs of one probe.
fn typical(runs: &[&Measurement], cost: impl Fn(Probe) -> f64) -> Option<f64> {
    let probe = |run: &&Measurement| {
        let (seconds, rollback) =
            (run.response("completion_seconds")?, run.response("rollback_seconds")?);
        let (events, rollbacks) = (run.response("executed_events")?, run.response("rollbacks")?);
        let messages = run.response("messages")? + run.response("antimessages")?;
        Some(Probe {
            seconds,
            forward: 2.0 * seconds - rollback,
            rollback,
            events,
            messages,
            rollbacks,
        })
    };
    let costs = runs.iter().filter_map(probe).map(cost).filter(|cost| cost.is_finite());
    median(costs.collect()).map(|seconds| seconds.max(0.0))
}

fn fit(measured: &[Vec<&Measurement>]) -> Option<Value> {
    let [events, saving, large, messages, latency] = measured else { return None };
    let event = typical(events, |run| run.seconds / run.events)?;
    let save = typical(saving, |run| run.forward / run.events - event)?;
    let save_byte = typical(large, |run| (run.forward / run.events - event - save) / STATE_BYTES)?;
    let send =
        typical(messages, |run| (run.forward - run.events * (event + save)) / run.messages / 2.0)?;
    let restore = typical(messages, |run| run.rollback / run.rollbacks).unwrap_or(event);
    let latency = typical(latency, |run| {
        (run.seconds - run.events * (event + save)) / run.messages - 2.0 * send
    })?;

    let [event, save, save_byte, send, restore, latency] =
        [event, save, save_byte, send, restore, latency].map(|seconds| rounded(seconds, 3));
    Some(json!({
        "kind": "virtual",
        "processors": 2,
        "machine": "multicore",
        // Saving includes the bookkeeping of optimism, which logging a change needs as much as a copy.
        "costs": {
            "event": event, "save": save, "save_byte": save_byte, "log": save, "restore": restore,
            "send": send, "receive": send, "reduction": 0,
        },
        "network": { "latency": latency, "jitter": 0 },
    }))
}

/// What a calibration found.
#[derive(Clone, Debug, Serialize, JsonSchema)]
pub(crate) struct CalibrationSummary {
    /// A virtual platform with this machine's costs, once every probe has run on real threads.
    #[schemars(with = "Option<engine::Platform>")]
    pub platform: Option<Value>,
}

impl fmt::Display for CalibrationSummary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Some(platform) = &self.platform else { return writeln!(f, "There is no profile.") };
        let mut table = TextTable::new(1, ["measured on two threads", "real time"]);
        let costs = &platform["costs"];
        for (action, cost, times) in [
            ("an event of PHOLD", &costs["event"], 1.0),
            ("saving a state", &costs["save"], 1.0),
            ("and for each kB of it", &costs["save_byte"], 1000.0),
            ("a rollback", &costs["restore"], 1.0),
            ("sending or receiving", &costs["send"], 1.0),
            ("latency", &platform["network"]["latency"], 1.0),
        ] {
            table.push([action.to_owned(), duration(times * cost.as_f64().unwrap_or_default())]);
        }
        table.fmt(f)
    }
}
