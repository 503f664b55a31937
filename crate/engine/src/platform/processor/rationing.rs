//! The limits on speculation that hold under every protocol, such as the memory budget.

use kernel::{Permit, Status};
use model::{Key, Seconds};

use super::{Processor, Rules};
use crate::protocol::link::{Link, Wait};

/// The share of the memory budget that all histories and undelivered sends together may take.
const HISTORY_SHARE: u64 = 8;
/// An elastic band stretches for as long as the system stalls another thread, so peak memory would
/// grow with the longest stall, and so with the run. A self-tuned run therefore stops when it has
/// this many events uncommitted, or as many as are pending if that is more.
const LEAST_LEAD_LIMIT: u64 = 8192;

impl Processor {
    pub(super) fn collect_fossils(&mut self) {
        if self.cramped {
            // What lets it go on must also free its history, even if the protocol's own bound lags.
            self.bound = self.bound.max(self.reduction.gvt);
        }
        let (interval, executed) =
            (self.rules.optimism.fossil_interval, self.engine.tally().executed);
        let due = interval == 1 || self.cramped || executed - self.collected.1 >= interval.into();
        if due && self.bound > self.collected.0 {
            self.engine.commit(self.bound);
            self.collected = (self.bound, executed);
        }
    }

    /// Cuts a permit down to the limits. Whoever holds GVT back may always go on.
    pub(super) fn ration(
        &mut self,
        permit: Permit,
        status: &Status,
        link: &mut dyn Link,
    ) -> Result<Permit, Wait> {
        let last =
            self.engine.fault().map_or(permit.horizon, |fault| fault.key.min(permit.horizon));
        if status.next > last || status.next == Key::NEVER {
            return Err(Wait::FOR_MESSAGE);
        }
        let Rules { memory_budget, processors, .. } = self.rules;
        let tally = self.engine.tally();
        let allowance =
            self.event_limit.as_mut().map(|limit| limit.allowance(status.uncommitted, tally));
        let share = memory_budget / HISTORY_SHARE / processors as u64;
        self.cramped = self.livelock.threatens(tally.committed(status), tally.rollbacks)
            || allowance == Some(0)
            || self.reduction.tuned_in_real_time
                && status.uncommitted > status.pending.max(LEAST_LEAD_LIMIT)
            || self.reduction.bytes > share
                && status.history_bytes + link.undelivered().bytes > share
            || self.reduction.bytes > memory_budget - memory_budget / 4;
        if self.cramped && status.next > self.reduction.gvt.max(self.bound) {
            let retry =
                if self.bound > self.collected.0 { Seconds::ZERO } else { Seconds::FOREVER };
            return Err(Wait::FOR_MESSAGE.or_gvt(status.next).or_until(retry));
        }
        let budget = permit.budget.min(self.batching.budget());
        let budget = allowance.map_or(budget, |allowance| allowance.clamp(1, budget.into()) as u32);
        Ok(Permit { budget, ..permit })
    }

    pub(super) fn memory_failure(&self) -> Option<String> {
        (self.reduction.bytes > self.rules.memory_budget).then(|| {
            format!(
                "the run passed its memory budget of {} bytes at time {}, although it had stopped \
                 running ahead: the model's events or states keep growing. Bound them, or raise \
                 memory_budget",
                self.rules.memory_budget,
                self.reduction.gvt.time()
            )
        })
    }
}
