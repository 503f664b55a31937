//! The heap memory that states and events own.
//!
//! Events are weighed as they come and go. So are the states of a model that can do that quickly.
//! Other states are weighed all together, often enough to follow their growth, and in between the
//! LP that ran last stands for those that jump.
//!
//! Events and a script's states are weighed at every change, garbage included. A Rust state is
//! weighed now and then by what serde shows of it, unless the model has `state_bytes`.

use std::mem::needs_drop;

use model::{Model, owned_bytes};

use super::event::Event;
use super::lp::LogicalProcess;

/// The least events between two weighings of the LP that ran last.
const SAMPLE_EVENTS: u64 = 128;
/// Weighing all states takes about as long as one event for each LP and for each so many bytes.
const BYTES_PER_EVENT: u64 = 256;
/// It is done at least once in so many times that.
const LONGEST_WEIGHING_GAP: u64 = 64;
/// Growth below this, or below a 32nd of the processor's budget, calls for nothing.
const LEAST_GROWTH_BYTES: u64 = 1 << 20;

pub(crate) fn state_bytes<M: Model>(state: &M::State) -> u64 {
    M::state_bytes(state).unwrap_or_else(|| owned_bytes(state)) as u64
}

/// An antimessage or a withdrawal only borrows its payload.
#[inline(always)]
pub(crate) fn event_bytes<M: Model>(event: &Event<M::Event>) -> u64 {
    match needs_drop::<M::Event>() && !event.envelope.is_anti() && !event.key().is_withdrawal() {
        true => M::event_bytes(&event.payload) as u64,
        false => 0,
    }
}

#[derive(Default)]
pub(crate) struct Footprint {
    /// What each LP's state owned when it was last weighed. Empty if states own nothing.
    weights: Vec<u64>,
    total: u64,
    lps: u64,
    inline_bytes: u64,
    /// This processor's share of the memory budget.
    budget: u64,
    /// The total and the executions when all states were last weighed.
    counted: (u64, u64),
    /// The executions at which all are weighed next, and at which the LP that ran last is.
    count_due: u64,
    sample_due: u64,
    /// What the running batch has allocated.
    allocated: u64,
}

impl Footprint {
    pub fn new<S>(lps: usize, weights: Vec<u64>, budget: u64) -> Self {
        let (total, lps, inline_bytes) = (weights.iter().sum(), lps as u64, size_of::<S>() as u64);
        let (counted, count_due) = ((total, 0), lps / 4);
        Self { weights, total, lps, inline_bytes, budget, counted, count_due, ..Self::default() }
    }

    pub fn into_weights(self) -> Vec<u64> {
        self.weights
    }

    /// The size of an average state.
    pub fn state_bytes(&self) -> u64 {
        self.inline_bytes + self.total / self.lps.max(1)
    }

    pub fn total_state_bytes(&self) -> u64 {
        self.lps * self.inline_bytes + self.total
    }

    /// What a copy of the state at `index` owns.
    #[inline(always)]
    pub fn copy_bytes<M: Model>(&self, index: usize, copy: &M::State) -> u64 {
        match needs_drop::<M::State>() {
            true => M::state_bytes(copy).map_or_else(|| self.weights[index], |bytes| bytes as u64),
            false => 0,
        }
    }

    /// The state at `index` may have changed.
    #[inline(always)]
    pub fn changed<M: Model>(&mut self, index: usize, state: &M::State) {
        if let Some(bytes) = M::state_bytes(state).filter(|_| needs_drop::<M::State>()) {
            self.set(index, bytes as u64);
        }
    }

    #[inline(always)]
    fn set(&mut self, index: usize, bytes: u64) {
        let old = std::mem::replace(&mut self.weights[index], bytes);
        self.total = self.total - old + bytes;
        self.allocated += bytes.saturating_sub(old);
    }

    #[inline(always)]
    pub fn allocate(&mut self, bytes: u64) {
        self.allocated += bytes;
    }

    /// Whether the batch should end, so that the budget is looked at.
    #[inline(always)]
    pub fn has_jumped(&self) -> bool {
        self.allocated > self.budget / 32
    }

    /// Called after each batch, of which the LP at `last` had the last event.
    pub fn review<M: Model>(
        &mut self,
        lps: &mut [LogicalProcess<M::State>],
        last: usize,
        executed: u64,
    ) {
        if needs_drop::<M::State>() && !self.weights.is_empty() {
            let is_exact = M::state_bytes(&lps[last].state).is_some();
            if !is_exact && executed >= self.sample_due {
                self.set(last, state_bytes::<M>(&lps[last].state));
                let events = 2 * executed.saturating_sub(self.counted.1);
                self.sample_due = executed + SAMPLE_EVENTS.max(self.weights[last]).min(events);
            }
            if self.has_grown() || !is_exact && executed >= self.count_due {
                self.count::<M>(lps, executed);
            }
        }
        self.allocated = 0;
    }

    /// By a half, or by less as the budget comes near. Some of it may be garbage, or out of date.
    fn has_grown(&self) -> bool {
        let (counted, least) = (self.counted.0, self.budget / 32);
        let near = (self.budget.saturating_sub(counted) / 2).max(least);
        self.total > counted + (counted / 2).max(LEAST_GROWTH_BYTES.min(least)).min(near)
    }

    fn count<M: Model>(&mut self, lps: &mut [LogicalProcess<M::State>], executed: u64) {
        for (index, lp) in lps.iter_mut().enumerate() {
            M::compact(&mut lp.state);
            self.set(index, state_bytes::<M>(&lp.state));
        }
        let (events, growth) =
            (executed.saturating_sub(self.counted.1), self.total.saturating_sub(self.counted.0));
        let to_grow_an_eighth = events.saturating_mul(self.total) / (8 * growth).max(1);
        let longest =
            LONGEST_WEIGHING_GAP * (self.lps + self.total / BYTES_PER_EVENT).max(SAMPLE_EVENTS);
        let wait = to_grow_an_eighth.min(4 * events + 1).min(longest).max(self.lps / 4);
        (self.counted, self.count_due) = ((self.total, executed), executed + wait);
    }
}
