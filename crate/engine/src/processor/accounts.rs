//! What a processor counts as it goes.

use kernel::{Status, Tally};
use model::{Counters, Seconds};
use serde::{Deserialize, Serialize};

use super::timesheet::Timesheet;
use crate::reduction::{Ledger, Reduction};
use crate::seam::policy::Figure;

#[derive(Default)]
pub(super) struct Accounts {
    pub counters: Counters,
    pub timesheet: Timesheet,
    /// Saved states summed over executions, and the executions counted so far.
    saved_states: (f64, u64),
    /// The kernel's forward and backward seconds that the clock has been charged.
    charged: Seconds,
    run_peaks: (u64, u64),
}

/// A processor's accounts once it has stopped.
#[derive(Serialize, Deserialize)]
pub(crate) struct Statement {
    pub counters: Counters,
    pub figures: Vec<(String, Figure)>,
    /// Saved states summed over executions.
    pub saved_states: f64,
    /// The most saved states and bytes of all processors together that it has seen.
    pub run_peaks: (u64, u64),
}

impl Statement {
    /// Adds the kernel's last tally, which is known once the cut has been gathered.
    pub fn complete(&mut self, tally: &Tally) {
        let counters = &mut self.counters;
        counters.committed_events = tally.executed - tally.undone;
        counters.executed_events = tally.executed;
        counters.rolled_back_events = tally.undone;
        counters.coasted_events = tally.coasted;
        counters.rollbacks = tally.rollbacks;
        counters.max_rollback_depth = tally.deepest_rollback;
    }
}

impl Accounts {
    pub fn saw(&mut self, &Reduction { saved_states, bytes, .. }: &Reduction) {
        self.run_peaks = (self.run_peaks.0.max(saved_states), self.run_peaks.1.max(bytes));
    }

    pub fn stepped(&mut self, status: &Status, tally: &Tally, undelivered: &Ledger) {
        let counters = &mut self.counters;
        counters.max_undelivered = counters.max_undelivered.max(undelivered.sends);
        counters.max_saved_states = counters.max_saved_states.max(status.saved_states);
        counters.peak_bytes = counters.peak_bytes.max(status.bytes + undelivered.bytes);
        let (sum, counted) = &mut self.saved_states;
        *sum += status.saved_states as f64 * (tally.executed - *counted) as f64;
        *counted = tally.executed;
    }

    /// What the kernel has spent since the last call.
    pub fn owed(&mut self, tally: &Tally) -> Seconds {
        let spent = tally.forward + tally.backward;
        spent - std::mem::replace(&mut self.charged, spent)
    }

    pub fn close(mut self, end: Seconds, tally: &Tally, simulated: bool) -> Statement {
        self.timesheet.close(end, tally, simulated, &mut self.counters);
        let Self { counters, saved_states: (saved_states, _), run_peaks, .. } = self;
        Statement { counters, figures: Vec::new(), saved_states, run_peaks }
    }
}
