//! What a run gives back: its result, its series and its trace.

mod series;
mod statistic;
mod trace;

use std::collections::BTreeMap;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::Value;
pub use series::{Progress, Sample, Series};
pub use statistic::{Course, Histogram, Level, LogLine, LpLevel, LpObserved, Observed, Statistic};
pub use trace::{Activity, Mail, Span, Trace};

/// The format version of scenarios and results.
pub const FORMAT_VERSION: u32 = 1;

/// The result of a run.
#[derive(Clone, Debug, Default, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Report {
    /// The version of this format.
    pub version: u32,
    /// The scenario as it really ran, with defaults filled in.
    pub scenario: Value,
    /// Why the run ended.
    pub ended: Ended,
    /// A hash of the committed history. Every protocol and platform gives the same one.
    pub digest: String,
    /// Seconds from the first event to the last commit.
    pub completion_seconds: f64,
    /// The clock on which all seconds are measured.
    pub clock: Clock,
    /// The counters of all processors together.
    #[serde(flatten)]
    pub totals: Counters,
    /// The counters of each processor.
    pub processors: Vec<Counters>,
    /// The counters of each LP, for models of up to 20,000 LPs.
    pub lps: Vec<LpCounters>,
    /// Each change of the partition or of the number of processors during the run.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub changes: Vec<Change>,
    /// Samples over wall-clock time, bounded in number.
    pub series: Vec<Sample>,
    /// The model's own committed results.
    pub model: Value,
    /// The logical time before which the statistics count nothing.
    #[serde(default)]
    pub warm_up: f64,
    /// What the model measured with `observe` and `level`, by name.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub statistics: BTreeMap<String, Statistic>,
    /// The first 1,000 lines that the model logged, in the order of their events.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub log: Vec<LogLine>,
    /// Warnings in plain words.
    pub notes: Vec<String>,
    /// The kind of each of those, by its text.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub note_kinds: BTreeMap<String, NoteKind>,
    /// The model's inherent parallelism, if the run was asked for it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub critical_path: Option<CriticalPath>,
    /// What each processor did and when, if the run was asked to keep that.
    #[serde(skip)]
    pub trace: Option<Trace>,
}

impl Report {
    /// Adds a note, unless it is there already.
    #[doc(hidden)]
    pub fn note(&mut self, kind: NoteKind, text: String) {
        if !self.notes.contains(&text) {
            self.note_kinds.insert(text.clone(), kind);
            self.notes.push(text);
        }
    }

    /// Whether any note is of this kind.
    pub fn has_note(&self, kind: NoteKind) -> bool {
        self.note_kinds.values().any(|&other| other == kind)
    }
}

/// What a note is about. Its wording may change, but not its kind.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum NoteKind {
    /// The model, or a file that it read.
    Model,
    /// A log, a trace or the statistics show only a part of the run.
    Truncated,
    /// The platform is not quite the one that was asked for.
    Platform,
    /// The number of processors that the run chose, and why.
    ProcessorCount,
    /// The run went on from a checkpoint.
    Resumed,
    /// The model sent an event sooner than its links allow, so the run started again.
    LookaheadViolation,
    /// Memory was short, so the run went on on one processor.
    ShortOfMemory,
    /// Copies of a state may share something, so the run kept to one processor.
    SharedState,
    /// The scaling factor was changed by hand.
    ScaleChanged,
}

/// Why a run ended.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Ended {
    /// The only events left are at or after `end_time`.
    EndTime,
    /// No events are left.
    #[default]
    Drained,
    /// It was stopped early.
    Cancelled,
}

/// The wall clock of a run.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Clock {
    /// Seconds that really passed.
    #[default]
    Real,
    /// Seconds of the simulated machine.
    Virtual,
}

/// What one processor, or all of them, did.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Counters {
    /// Events that are part of the final history.
    pub committed_events: u64,
    /// Executions, whether committed or undone.
    pub executed_events: u64,
    /// Executions that were undone.
    pub rolled_back_events: u64,
    /// Committed or pending events executed again to rebuild a state that was not saved.
    pub coasted_events: u64,
    /// Committed events that ran with no history, because lookahead made them safe.
    #[serde(default)]
    pub safe_events: u64,
    /// Times that an LP was rolled back.
    pub rollbacks: u64,
    /// Events undone per rollback.
    pub mean_rollback_depth: f64,
    /// The most events undone by one rollback.
    pub max_rollback_depth: u64,
    /// Events sent to other processors.
    pub messages: u64,
    /// Cancellations sent to other processors.
    pub antimessages: u64,
    /// Messages that carry a promise and no event.
    pub null_messages: u64,
    /// The most sends that one processor had on their way at once.
    pub max_undelivered: u64,
    /// Seconds spent executing events and saving states. On a real clock this includes
    /// `communication_seconds`, which is too fine to be timed apart.
    pub event_seconds: f64,
    /// Seconds spent restoring states, coasting forward and sending antimessages.
    pub rollback_seconds: f64,
    /// Seconds spent sending, receiving and reducing. Virtual clock only.
    pub communication_seconds: f64,
    /// Seconds for which the protocol or the memory budget held an event back.
    pub wait_seconds: f64,
    /// Seconds with no event to execute.
    pub idle_seconds: f64,
    /// The most saved states held at once.
    pub max_saved_states: u64,
    /// Saved states held, averaged over executions.
    pub mean_saved_states: f64,
    /// The most bytes in use at once for states, events, history and messages.
    pub peak_bytes: u64,
    /// The protocol's own counters, by name.
    pub protocol: BTreeMap<String, f64>,
}

/// The longest chain of events that must follow each other, which no protocol can beat.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct CriticalPath {
    /// The cost of all events, in seconds.
    pub total_seconds: f64,
    /// The cost of the events on the path.
    pub path_seconds: f64,
    /// Their ratio: the speed-up with a processor for each LP and free messages.
    pub speedup_bound: f64,
    /// The same ratio over stretches of logical time.
    pub parallelism: Vec<Parallelism>,
}

/// The parallelism of one stretch of logical time.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Parallelism {
    /// The logical time at which the stretch ends.
    pub time: f64,
    /// The work done in it, divided by how much it lengthened the critical path.
    pub parallelism: f64,
}

/// What happened to one LP.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct LpCounters {
    /// The processor that ran it last. Its times and memory are in that processor's counters.
    pub processor: u32,
    /// Executions, whether committed or undone.
    pub executed_events: u64,
    /// Executions that were undone.
    pub rolled_back_events: u64,
    /// Times that it was rolled back.
    pub rollbacks: u64,
}

/// A stop of all processors at GVT, after which the run went on with another partition.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Change {
    /// Wall-clock seconds since the start.
    pub seconds: f64,
    /// The logical time of the earliest pending event.
    pub time: f64,
    /// The number of processors from then on.
    pub processors: u32,
    /// How many LPs changed their processor.
    pub moved_lps: u32,
    /// For how long the run stood still.
    pub pause_seconds: f64,
    /// Why, in plain words.
    pub reason: String,
}
