//! What one kernel counts.

use model::Seconds;

use super::lp::LogicalProcess;

#[derive(Default)]
pub struct KernelCounters {
    pub executed: u64,
    pub undone: u64,
    pub rollbacks: u64,
    pub deepest_rollback: u64,
    pub coasted: u64,
    /// Executions that an optimistic kernel made with no history.
    pub safe: u64,
    /// Sends that lazy cancellation found to stand.
    pub sends_kept: u64,
    /// Rollbacks that lazy rollback found needless.
    pub rollbacks_avoided: u64,
    /// On a real clock, only the work that the model declared.
    pub forward: Seconds,
    /// On a real clock, an estimate from timing a share of the rollbacks.
    pub backward: Seconds,
    /// The executions, undone executions and rollbacks of each LP. Empty if there are too many.
    pub(crate) lps: Vec<[u64; 3]>,
    /// The executions when those of each LP were last taken over.
    pub(crate) taken_at: u64,
}

impl KernelCounters {
    /// An LP's part in a rollback.
    pub(crate) fn count_undone(&mut self, index: usize, undone: u64) {
        if let Some([_, rolled_back, rollbacks]) = self.lps.get_mut(index) {
            *rolled_back += undone;
            *rollbacks += u64::from(undone > 0);
        }
        self.undone += undone;
    }

    pub(crate) fn count_rollback(&mut self, index: usize, undone: u64) {
        self.count_undone(index, undone);
        self.count_depth(undone);
    }

    /// A whole rollback, of however many LPs.
    pub(crate) fn count_depth(&mut self, undone: u64) {
        self.rollbacks += u64::from(undone > 0);
        self.deepest_rollback = self.deepest_rollback.max(undone);
    }

    /// Executions that the end of the run undoes count as never made.
    pub(crate) fn discount(&mut self, index: usize, executions: u64) {
        self.executed -= executions;
        if let Some([executed, ..]) = self.lps.get_mut(index) {
            *executed -= executions;
        }
    }

    pub(crate) fn take_executions<S>(&mut self, lps: &mut [LogicalProcess<S>]) {
        self.taken_at = self.executed;
        for (counts, lp) in self.lps.iter_mut().zip(lps) {
            counts[0] += u64::from(std::mem::take(&mut lp.executed));
        }
    }
}
