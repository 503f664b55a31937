//! What one processor counts, in one epoch or in all.

use std::collections::BTreeMap;

use kernel::{KernelCounters, Status};
use model::{Counters, Seconds};
use serde::{Deserialize, Serialize};

use crate::sync::{Reduction, Undelivered};

/// One of a protocol's own counters, and how those of several processors combine.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub enum ProtocolCounter {
    /// They are added.
    Sum(f64),
    /// The largest counts.
    Most(f64),
    /// The smallest counts.
    Least(f64),
    /// A total, and the count by which to divide it.
    Mean(f64, f64),
}

impl ProtocolCounter {
    fn and(self, other: Self) -> Self {
        match (self, other) {
            (Self::Mean(a, count), Self::Mean(b, more)) => Self::Mean(a + b, count + more),
            (Self::Most(a), _) => Self::Most(a.max(other.value())),
            (Self::Least(a), _) => Self::Least(a.min(other.value())),
            _ => Self::Sum(self.value() + other.value()),
        }
    }

    pub(super) fn value(self) -> f64 {
        match self {
            Self::Sum(value) | Self::Most(value) | Self::Least(value) => value,
            Self::Mean(total, count) => total / count.max(1.0),
        }
    }
}

pub(crate) type ProtocolCounters = Vec<(&'static str, ProtocolCounter)>;

#[derive(Default, Serialize, Deserialize)]
pub(crate) struct ProcessorCounters {
    pub common: Counters,
    pub(super) protocol: BTreeMap<String, ProtocolCounter>,
    /// Saved states summed over executions.
    pub(super) saved_states: f64,
    /// The most saved states and bytes that it has seen all processors hold together.
    pub(super) run_peaks: (u64, u64),
    /// For how long it took part.
    #[serde(skip)]
    pub(super) seconds: Seconds,
}

impl ProcessorCounters {
    pub fn note_reduction(&mut self, &Reduction { saved_states, bytes, .. }: &Reduction) {
        self.run_peaks = (self.run_peaks.0.max(saved_states), self.run_peaks.1.max(bytes));
    }

    pub fn note_step(&mut self, status: &Status, executed: u64, undelivered: &Undelivered) {
        let common = &mut self.common;
        common.max_undelivered = common.max_undelivered.max(undelivered.sends);
        common.max_saved_states = common.max_saved_states.max(status.saved_states);
        common.peak_bytes = common.peak_bytes.max(status.bytes + undelivered.bytes);
        let before = std::mem::replace(&mut common.executed_events, executed);
        self.saved_states += status.saved_states as f64 * (executed - before) as f64;
    }

    /// The most that it has seen in use, by itself or by all.
    pub fn peak_bytes(&self) -> u64 {
        self.common.peak_bytes.max(self.run_peaks.1)
    }

    /// The kernel's counters are final once the snapshot has been taken.
    pub fn note_kernel(&mut self, kernel: &KernelCounters) {
        let common = &mut self.common;
        common.committed_events = kernel.executed - kernel.undone;
        common.executed_events = kernel.executed;
        common.rolled_back_events = kernel.undone;
        common.coasted_events = kernel.coasted;
        common.safe_events = common.safe_events.min(common.committed_events);
        common.rollbacks = kernel.rollbacks;
        common.max_rollback_depth = kernel.deepest_rollback;
    }

    pub fn note_protocol(&mut self, name: &str, counter: ProtocolCounter) {
        let known = self.protocol.entry(name.to_owned());
        known.and_modify(|so_far| *so_far = so_far.and(counter)).or_insert(counter);
    }

    /// Adds another epoch, or another processor.
    pub(super) fn add(&mut self, more: &Self) {
        add(&mut self.common, &more.common);
        more.protocol.iter().for_each(|(name, &counter)| self.note_protocol(name, counter));
        self.saved_states += more.saved_states;
        self.run_peaks =
            (self.run_peaks.0.max(more.run_peaks.0), self.run_peaks.1.max(more.run_peaks.1));
    }
}

pub(super) fn add(total: &mut Counters, more: &Counters) {
    macro_rules! fold {
        (sum: $($summed:ident),*; most: $($largest:ident),*) => {
            $(total.$summed += more.$summed;)*
            $(total.$largest = total.$largest.max(more.$largest);)*
        };
    }
    fold! {
        sum: committed_events, executed_events, rolled_back_events, coasted_events, safe_events,
            rollbacks, messages, antimessages, null_messages, event_seconds, rollback_seconds,
            communication_seconds, wait_seconds, idle_seconds, mean_saved_states;
        most: max_rollback_depth, max_undelivered, max_saved_states, peak_bytes
    }
    total.mean_rollback_depth = total.rolled_back_events as f64 / total.rollbacks.max(1) as f64;
}
