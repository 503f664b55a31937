//! The costs of this machine or browser, from timed runs of the real kernel on two threads.
//!
//! Ten probes on the real kernel give the cost of an event and its history, of saving a state, of a
//! rollback, a message and a step, and how much two threads slow each other. A rollback's cost
//! includes all that follows from it: it is the one with which the virtual platform predicts a
//! probe that rolls back often.

mod rollback_cost;
mod timed;
mod validation;

use std::fmt;

use engine::internal::{BATCH, STEP_SHARE};
use model::{Result, rounded};
use scenario::{Scenario, format_version};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use table::text::percent;
use table::{Cell, Column, Format, Table};

use self::timed::{BLANK, ran_on_threads, trouble};
pub(super) use self::validation::{Validation, ValidationSummary};
use super::case::Case;
use super::measurement::Measurement;
use super::method::{Analysis, MAX_RUNS, Method, default_replications};
use super::statistics::median;

/// A small state on the heap, and a large one.
const STATE_BYTES: [f64; 2] = [16.0, 1040.0];
/// Of a message's way between threads, so much is a step, in which a core waits for cache lines.
/// The rest is latency.
const STEP_IN_HOP: f64 = 0.9;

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
        let sequential = || json!({ "kind": "sequential" });
        let threads = |count: u32| json!({ "kind": "threads", "processors": count });
        let probe = |name: &str, model: Value, platform: Value, interval: u32, end_time: u32| {
            let changes = [("model", model), ("platform", platform), ("end_time", end_time.into())];
            let saving = match interval {
                1 => ("protocol.state_saving", "copy".into()),
                _ => ("protocol.state_interval", interval.into()),
            };
            let fixed = [saving, ("partition", "blocks".into())];
            Case::new(changes.into_iter().chain(fixed)).labelled([name.into()])
        };
        let [small, large] = STATE_BYTES.map(|bytes| phold(0.002, bytes));
        Ok(vec![
            probe("events", phold(0.002, 0.0), sequential(), 1, 250),
            probe("history", phold(0.002, 0.0), threads(1), 16, 250),
            probe("saving", phold(0.002, 0.0), threads(1), 1, 250),
            probe("small states", small, threads(1), 1, 100),
            probe("large states", large, threads(1), 1, 100),
            probe("two threads", phold(0.002, 0.0), threads(2), 1, 500),
            probe("messages", phold(0.8, 0.0), threads(2), 1, 250),
            probe("latency", ping_pong, threads(2), 1, 20_000),
            probe("no rollbacks", rollback_cost::model(), sequential(), 1, 3000),
            probe("rollbacks", rollback_cost::model(), threads(2), 1, 3000),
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
    rollback: f64,
    events: f64,
    committed: f64,
    messages: f64,
    rollbacks: f64,
}

impl Probe {
    fn of(run: &Measurement) -> Option<Self> {
        Some(Self {
            seconds: run.response("completion_seconds")?,
            rollback: run.response("rollback_seconds")?,
            events: run.response("executed_events")?,
            committed: run.response("committed_events")?,
            messages: run.response("messages")? + run.response("antimessages")?,
            rollbacks: run.response("rollbacks")?,
        })
    }

    /// The time of two threads, less that of rollbacks. It includes their waits for each other.
    fn forward(&self) -> f64 {
        2.0 * self.seconds - self.rollback
    }
}

const COSTS: [&str; 9] = [
    "event",
    "history",
    "save",
    "allocation",
    "save_byte",
    "step",
    "contention",
    "send",
    "restore",
];

/// The [`COSTS`] by one replication, whose runs were close in time and so met the same machine.
fn costs(probes: &[Probe]) -> Option<[f64; 9]> {
    let [events, history, saving, small, large, pair, messages, latency, ..] = probes else {
        return None;
    };
    let [event, history, saving, small, large] =
        [events, history, saving, small, large].map(|probe| probe.seconds / probe.events);
    let both = pair.forward() / pair.events;
    let send = (messages.forward() - messages.events * both) / messages.messages / 2.0;
    let hop = (latency.seconds - latency.events * both) / latency.messages - 2.0 * send;
    let step = STEP_IN_HOP * hop;
    let contention = both / saving / (1.0 + (step / BATCH.0).clamp(0.0, STEP_SHARE)) - 1.0;
    let save_byte = (large - small) / (STATE_BYTES[1] - STATE_BYTES[0]);
    let restore =
        if messages.rollbacks > 0.0 { messages.rollback / messages.rollbacks } else { event };
    let history = history.min(saving);
    Some([
        event,
        history - event,
        saving - history,
        small - saving,
        save_byte,
        step,
        contention,
        send,
        restore,
    ])
}

fn fit(measured: &[Vec<&Measurement>]) -> Option<Value> {
    let replication = |index: usize| -> Option<Vec<Probe>> {
        measured.iter().map(|runs| Probe::of(runs.get(index)?)).collect()
    };
    let replications: Vec<_> = (0..measured.first()?.len()).filter_map(replication).collect();
    let all: Vec<[f64; 9]> = replications.iter().filter_map(|probes| costs(probes)).collect();
    let mut costs = json!({ "reduction": 0 });
    for (at, name) in COSTS.into_iter().enumerate() {
        let values = all.iter().map(|costs| costs[at]).filter(|cost| cost.is_finite());
        costs[name] = rounded(median(values.collect())?.max(0.0), 3).into();
    }
    (costs["log"], costs["receive"]) = (costs["save"].clone(), costs["send"].clone());
    let latency = rounded(costs["step"].as_f64()? * (1.0 / STEP_IN_HOP - 1.0), 3);
    let network = json!({ "latency": latency, "jitter": 0 });
    let mut platform = json!({ "kind": "virtual", "processors": 2, "machine": "multicore", "costs": costs, "network": network });

    let slowdown = |probes: &Vec<Probe>| {
        let [.., alone, pair] = &probes[..] else { return None };
        Some(pair.seconds / alone.seconds * alone.committed / pair.committed)
    };
    let slowdown = median(replications.iter().filter_map(slowdown).collect())?;
    let restore = rollback_cost::fit(&platform, slowdown)?;
    platform["costs"]["restore"] = rounded(restore, 3).into();
    Some(platform)
}

/// What a calibration found.
#[derive(Clone, Debug, Serialize, JsonSchema)]
pub(crate) struct CalibrationSummary {
    /// A virtual platform with this machine's costs, once every probe has run on real threads.
    #[schemars(with = "Option<engine::Platform>")]
    pub platform: Option<Value>,
}

impl CalibrationSummary {
    pub(crate) fn table(&self) -> Option<Table> {
        let platform = self.platform.as_ref()?;
        let cost = |name: &str| platform["costs"][name].as_f64().unwrap_or_default();
        let rows = [
            ("Executing an event of PHOLD", cost("event").into()),
            ("Keeping its history", cost("history").into()),
            ("Saving a state", cost("save").into()),
            ("More for one on the heap", cost("allocation").into()),
            ("More for each kB of it", (1000.0 * cost("save_byte")).into()),
            ("A rollback", cost("restore").into()),
            ("Sending or receiving a message", cost("send").into()),
            ("A look for messages, after a batch", cost("step").into()),
            ("Latency between threads", (&platform["network"]["latency"]).into()),
            (
                "Slowing beside another thread",
                Cell::worded(cost("contention"), percent(cost("contention"))),
            ),
        ];
        let (actions, costs): (Vec<&str>, Vec<Cell>) = rows.into_iter().unzip();
        let table = Table::new("calibration", "Costs in real time")
            .with(Column::new("action", actions).labelled("Measured on two threads"))
            .with(Column::new("cost", costs).labelled("Real time").formatted(Format::Seconds));
        Some(table)
    }
}

impl fmt::Display for CalibrationSummary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.table() {
            Some(table) => table.fmt(f),
            None => writeln!(f, "There is no profile."),
        }
    }
}
