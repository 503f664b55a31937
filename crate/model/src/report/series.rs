//! Samples of a run over wall-clock time.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// A run at one moment. Counts are totals since the start; a logical time that is infinite is null.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Sample {
    /// Wall-clock seconds since the start.
    pub seconds: f64,
    /// Global virtual time: everything before it is committed.
    pub gvt: f64,
    /// The logical clock σ of each of the first 64 processors.
    pub clocks: Vec<f64>,
    /// The next event time η of each of them.
    pub next_times: Vec<Option<f64>>,
    /// The earliest unreceived message v of each of them.
    pub unreceived_times: Vec<Option<f64>>,
    /// The error potential max(η − α′, 0) of each of them; 0 for an idle one.
    pub error_potentials: Vec<f64>,
    /// The scaling factor s in force, for protocols that have one.
    pub scale: Option<f64>,
    /// Events committed.
    pub committed_events: u64,
    /// Events executed.
    pub executed_events: u64,
    /// Executions undone.
    pub rolled_back_events: u64,
    /// Rollbacks.
    pub rollbacks: u64,
    /// Events undone per rollback since the sample before.
    pub rollback_depth: f64,
    /// Saved states held now.
    pub saved_states: u64,
    /// Bytes in use now.
    pub bytes: u64,
    /// The same or, if the run's peak has risen since the sample before, that peak.
    #[serde(default)]
    pub peak_bytes: u64,
}

/// How far a run has got.
#[derive(Clone, Debug, Default, Serialize, JsonSchema)]
#[non_exhaustive]
pub struct Progress {
    /// The share of logical time that is committed, if the run has an end time.
    pub fraction: Option<f64>,
    /// Says so if memory keeps growing, and at that rate will run out before the end.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub warning: Option<String>,
    /// The run as it is now.
    #[serde(flatten)]
    pub sample: Sample,
}

/// Evenly spaced samples. When it is full it drops every other one and doubles the spacing.
#[derive(Default)]
pub struct Series {
    samples: Vec<Sample>,
    spacing: f64,
}

impl Series {
    const CAPACITY: usize = 256;

    pub fn samples(&self) -> &[Sample] {
        &self.samples
    }

    /// The wall-clock second from which the next sample is wanted.
    pub fn due(&self) -> f64 {
        self.samples.last().map_or(0.0, |last| (last.seconds + self.spacing).next_up())
    }

    pub fn push(&mut self, sample: Sample) {
        if self.samples.len() == Self::CAPACITY {
            self.spacing = 2.0 * sample.seconds / Self::CAPACITY as f64;
            let mut due = 0.0;
            self.samples.retain(|kept| {
                let keep = kept.seconds >= due;
                if keep {
                    due = (due + self.spacing).max(kept.seconds.next_up());
                }
                keep
            });
        }
        self.samples.push(sample);
    }

    /// Until now a sample's `peak_bytes` is the peak so far. Raises the run's `peak` to the largest.
    pub fn finish(mut self, mut last: Sample, peak: &mut u64) -> Vec<Sample> {
        *peak = self.samples.iter().chain([&last]).map(|it| it.peak_bytes).fold(*peak, u64::max);
        last.peak_bytes = *peak;
        self.samples.retain(|sample| sample.seconds < last.seconds);
        self.samples.push(last);
        let (mut before, mut peak_before) = ((0, 0), 0);
        for sample in &mut self.samples {
            let undone = sample.rolled_back_events.saturating_sub(before.0);
            let rollbacks = sample.rollbacks.saturating_sub(before.1);
            sample.rollback_depth = undone as f64 / rollbacks.max(1) as f64;
            match sample.peak_bytes > peak_before {
                true => peak_before = sample.peak_bytes,
                false => sample.peak_bytes = sample.bytes,
            }
            before = (sample.rolled_back_events, sample.rollbacks);
        }
        self.samples
    }
}
