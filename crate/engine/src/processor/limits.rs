//! The limits on speculation that hold under every protocol, such as the memory budget.
//!
//! Under every protocol, a processor stops running ahead in three cases. The one that holds GVT
//! back can always go on.
//!
//! - Its history and undelivered sends take its share of ⅛ of the memory budget: To leave room for
//!   what a rollback sends.
//! - The run takes ¾ of the budget: The same.
//! - It has rolled back in 512 steps since it last committed an event: A false event can run round
//!   a cycle for ever, one hop ahead of its antimessage.

use kernel::{AnyKernel, Permit, Status};
use model::{Key, Seconds, rounded_time};

use super::event_limit::EventLimit;
use super::livelock::Livelock;
use crate::comm::Transport;
use crate::config::EpochPlan;
use crate::protocol::Optimism;
use crate::sync::{Reduction, Wait};

/// All histories and undelivered sends together may take the memory budget divided by this.
const HISTORY_DIVISOR: u64 = 8;
/// An elastic band stretches for as long as the system stalls another thread, so peak memory would
/// grow with the longest stall, and so with the run. A self-tuned run therefore stops when it has
/// this many events uncommitted, or as many as are pending if that is more.
const LEAST_LEAD_LIMIT: u64 = 8192;
/// Where GVT takes rounds of messages, there must be work for several of them.
const LEAST_LEAD_LIMIT_ON_RANKS: u64 = 65_536;

#[derive(Default)]
pub(super) struct Limits {
    memory_budget: u64,
    pub processors: u64,
    fossil_interval: u32,
    least_lead_limit: u64,
    /// Whether one processor can take over when memory is short.
    may_go_sequential: bool,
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
    pub fn new(plan: &EpochPlan, optimism: &Optimism) -> Self {
        let config = &plan.config;
        let is_fixed = config.options.records_events() || config.is_distributed();
        Self {
            memory_budget: config.memory_budget,
            processors: plan.processors() as u64,
            fossil_interval: optimism.fossil_interval,
            least_lead_limit: match config.hardware.has_late_reduction {
                true => LEAST_LEAD_LIMIT_ON_RANKS,
                false => LEAST_LEAD_LIMIT,
            },
            may_go_sequential: !(plan.mapping.is_sequential || is_fixed),
            event_limit: EventLimit::of(optimism),
            horizon: Key::NEVER,
            ..Self::default()
        }
    }

    pub fn event_limit(&self) -> Option<u64> {
        self.event_limit.as_ref().map(EventLimit::limit)
    }

    fn is_short_of_memory(&self, reduction: &Reduction) -> bool {
        reduction.bytes > self.memory_budget - self.memory_budget / 4
    }

    /// Whether one processor that keeps no history should take over.
    pub fn lacks_room(&self, status: &Status, reduction: &Reduction) -> bool {
        let most = self.memory_budget - self.memory_budget / HISTORY_DIVISOR;
        self.may_go_sequential && (status.lacks_room_for_copies || reduction.bytes > most)
    }

    /// Commits up to `bound`, if that is due.
    pub fn collect_fossils(&mut self, bound: Key, now: &Reduction, kernel: &mut dyn AnyKernel) {
        // What lets it go on must also free its history, even if the protocol's own bound lags.
        self.bound = if self.throttled { bound.max(now.gvt) } else { bound };
        let (interval, executed) = (self.fossil_interval, kernel.counters().executed);
        let due = interval == 1 || self.throttled || executed - self.collected.1 >= interval.into();
        if due && self.bound > self.collected.0 {
            kernel.commit(self.bound);
            self.collected = (self.bound, executed);
            if self.is_short_of_memory(now) {
                kernel.release_copies();
            }
        }
    }

    /// Cuts a permit down to the limits. Whoever holds GVT back may always go on.
    pub fn restrict(
        &mut self,
        permit: Permit,
        status: &Status,
        kernel: &dyn AnyKernel,
        reduction: &Reduction,
        transport: &mut dyn Transport,
    ) -> Result<Permit, Wait> {
        let permit = Permit { horizon: permit.horizon.min(self.horizon), ..permit };
        let last = kernel.fault().map_or(permit.horizon, |fault| fault.key.min(permit.horizon));
        if status.next > last || status.next == Key::NEVER {
            return Err(Wait::FOR_MESSAGE);
        }
        let counters = kernel.counters();
        let allowance =
            self.event_limit.as_mut().map(|limit| limit.allowance(status.uncommitted, counters));
        let share = self.memory_budget / HISTORY_DIVISOR / self.processors;
        self.throttled = self.livelock.threatens(status.committed, counters.rollbacks)
            || allowance == Some(0)
            || reduction.tuned_in_real_time
                && status.uncommitted > status.pending.max(self.least_lead_limit)
            || reduction.bytes > share
                && status.history_bytes + transport.undelivered().bytes > share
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
        (reduction.bytes > self.memory_budget).then(|| {
            format!(
                "the run passed its memory budget of {} bytes at time {}: the model's events, states \
                 or statistics keep growing. Bound them, or raise memory_budget",
                self.memory_budget,
                rounded_time(reduction.gvt.time())
            )
        })
    }
}
