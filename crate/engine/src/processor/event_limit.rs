//! Optimism control: an adaptive limit on the uncommitted events of one processor.

use kernel::KernelCounters;

use crate::protocol::Optimism;

pub(super) struct EventLimit {
    limit: u64,
    least: u64,
    /// The executions and undone events when the limit was last reviewed.
    reviewed: (u64, u64),
    most_used: u64,
}

impl EventLimit {
    /// Absent without optimism control.
    pub fn of(optimism: &Optimism) -> Option<Self> {
        let least = optimism.least_event_limit.map_or(4, u64::from);
        let limit = Self { limit: least.max(64), least, reviewed: (0, 0), most_used: 0 };
        optimism.optimism_control.then_some(limit)
    }

    pub fn limit(&self) -> u64 {
        self.limit
    }

    /// How many more events may be executed now.
    pub fn allowance(&mut self, uncommitted: u64, kernel: &KernelCounters) -> u64 {
        self.most_used = self.most_used.max(uncommitted);
        let executed = kernel.executed - self.reviewed.0;
        if executed >= 4 * self.limit.min(self.most_used.max(self.least)) {
            let wasted = (kernel.undone - self.reviewed.1) as f64 / executed as f64;
            if wasted > 0.3 {
                self.limit = (self.limit.min(self.most_used) * 3 / 4).max(self.least);
            } else if wasted < 0.1 && self.most_used >= self.limit {
                self.limit += (self.limit / 4).max(1);
            }
            (self.reviewed, self.most_used) = ((kernel.executed, kernel.undone), 0);
        }
        self.limit.saturating_sub(uncommitted)
    }
}
