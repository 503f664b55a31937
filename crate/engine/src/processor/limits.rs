//! The limits on speculation that hold under every protocol, such as the memory budget.

use kernel::{AnyKernel, Permit, Status};
use model::{Key, Seconds, rounded_time};

use super::livelock::Livelock;
use super::rules::Rules;
use crate::reduction::Reduction;
use crate::seam::link::{Link, Wait};
use crate::seam::optimism::EventLimit;

/// The share of the memory budget that all histories and undelivered sends together may take.
const HISTORY_SHARE: u64 = 8;
/// An elastic band stretches for as long as the system stalls another thread, so peak memory would
/// grow with the longest stall, and so with the run. A self-tuned run therefore stops when it has
/// this many events uncommitted, or as many as are pending if that is more.
const LEAST_LEAD_LIMIT: u64 = 8192;

pub(super) struct Limits {
    rules: Rules,
    event_limit: Option<EventLimit>,
    livelock: Livelock,
    /// Nothing beyond it is executed.
    pub horizon: Key,
    /// Whether the processor was allowed no speculation at its last step.
    throttled: bool,
    /// What may be committed. It can be ahead of GVT.
    bound: Key,
    /// The bound and the count of executions at the last fossil collection.
    collected: (Key, u64),
}

impl Limits {
    pub fn new(rules: Rules) -> Self {
        Self {
            rules,
            event_limit: EventLimit::of(&rules.optimism),
            livelock: Livelock::default(),
            horizon: Key::NEVER,
            throttled: false,
            bound: Key::ZERO,
            collected: (Key::ZERO, 0),
        }
    }

    pub fn event_limit(&self) -> Option<u64> {
        self.event_limit.as_ref().map(EventLimit::limit)
    }

    fn is_short_of_memory(&self, reduction: &Reduction) -> bool {
        reduction.bytes > self.rules.memory_budget - self.rules.memory_budget / 4
    }

    /// Whether one processor that keeps no history should take over.
    pub fn lacks_room(&self, status: &Status, reduction: &Reduction) -> bool {
        let most = self.rules.memory_budget - self.rules.memory_budget / HISTORY_SHARE;
        self.rules.may_go_on_in_order && (status.lacks_room_for_copies || reduction.bytes > most)
    }

    /// Commits up to `bound`, if that is due.
    pub fn collect_fossils(&mut self, bound: Key, now: &Reduction, kernel: &mut dyn AnyKernel) {
        // What lets it go on must also free its history, even if the protocol's own bound lags.
        self.bound = if self.throttled { bound.max(now.gvt) } else { bound };
        let (interval, executed) = (self.rules.optimism.fossil_interval, kernel.tally().executed);
        let due = interval == 1 || self.throttled || executed - self.collected.1 >= interval.into();
        if due && self.bound > self.collected.0 {
            kernel.commit(self.bound);
            self.collected = (self.bound, executed);
            if self.is_short_of_memory(now) {
                kernel.economise();
            }
        }
    }

    /// Cuts a permit down to the limits. Whoever holds GVT back may always go on.
    pub fn ration(
        &mut self,
        permit: Permit,
        status: &Status,
        kernel: &dyn AnyKernel,
        reduction: &Reduction,
        link: &mut dyn Link,
    ) -> Result<Permit, Wait> {
        let permit = Permit { horizon: permit.horizon.min(self.horizon), ..permit };
        let last = kernel.fault().map_or(permit.horizon, |fault| fault.key.min(permit.horizon));
        if status.next > last || status.next == Key::NEVER {
            return Err(Wait::FOR_MESSAGE);
        }
        let tally = kernel.tally();
        let allowance =
            self.event_limit.as_mut().map(|limit| limit.allowance(status.uncommitted, tally));
        let share = self.rules.memory_budget / HISTORY_SHARE / self.rules.processors as u64;
        self.throttled = self.livelock.threatens(tally.committed(status), tally.rollbacks)
            || allowance == Some(0)
            || reduction.tuned_in_real_time
                && status.uncommitted > status.pending.max(LEAST_LEAD_LIMIT)
            || reduction.bytes > share && status.history_bytes + link.undelivered().bytes > share
            || self.is_short_of_memory(reduction);
        if self.throttled && status.next > reduction.gvt.max(self.bound) {
            let retry =
                if self.bound > self.collected.0 { Seconds::ZERO } else { Seconds::FOREVER };
            return Err(Wait::FOR_MESSAGE.or_gvt(status.next).or_until(retry));
        }
        let most = allowance.map_or(u64::MAX, |allowance| allowance.max(1));
        Ok(Permit { budget: most.min(permit.budget.into()) as u32, ..permit })
    }

    pub fn memory_failure(&self, reduction: &Reduction) -> Option<String> {
        (reduction.bytes > self.rules.memory_budget).then(|| {
            format!(
                "the run passed its memory budget of {} bytes at time {}: the model's events, states \
                 or statistics keep growing. Bound them, or raise memory_budget",
                self.rules.memory_budget,
                rounded_time(reduction.gvt.time())
            )
        })
    }
}
