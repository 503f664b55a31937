//! What states and events weigh, heap memory included, from samples taken as the run goes.

use std::mem::needs_drop;

use model::Digest;
use serde::Serialize;

use super::kernel::LogicalProcess;

/// The least events between two weighings of states.
const STRIDE: u64 = 128;
/// One send in so many is weighed. It is prime, so that it follows no rhythm of the model's.
const SEND_STRIDE: u32 = 61;

/// The bytes that a value owns. Only a type with a destructor can own any.
pub(crate) fn owned_bytes<T: Serialize>(value: &T) -> u64 {
    if needs_drop::<T>() { Digest::default().value(value).bytes as u64 } else { 0 }
}

pub(crate) fn state_bytes<S: Serialize>(state: &S) -> u64 {
    owned_bytes(state).max(size_of::<S>() as u64)
}

pub(crate) struct Footprint {
    /// Each LP's state when it was last weighed. Empty if states own nothing.
    weights: Vec<u64>,
    total: u64,
    mean: u64,
    /// The executions at the last weighing, and those at which the next is due.
    weighed_at: u64,
    due_at: u64,
    next_in_turn: usize,
    /// What a send owns, as a fading mean over so many.
    payload: (f64, f64),
    sends_to_skip: u32,
}

impl Footprint {
    pub fn new<S>(lps: usize, weights: Vec<u64>, payload_bytes: u64) -> Self {
        let plain = (lps * size_of::<S>()) as u64;
        let total = if weights.is_empty() { plain } else { weights.iter().sum() };
        Self {
            weights,
            total,
            mean: total / lps.max(1) as u64,
            weighed_at: 0,
            due_at: 0,
            next_in_turn: 0,
            payload: (payload_bytes as f64, 1.0),
            sends_to_skip: 0,
        }
    }

    pub fn into_weights(self) -> Vec<u64> {
        self.weights
    }

    pub fn state_bytes(&self) -> u64 {
        self.mean
    }

    pub fn total_state_bytes(&self) -> u64 {
        self.total
    }

    pub fn payload_bytes(&self) -> u64 {
        self.payload.0 as u64
    }

    #[inline(always)]
    pub fn sent<E: Serialize>(&mut self, payload: &E) {
        if needs_drop::<E>() {
            match self.sends_to_skip.checked_sub(1) {
                Some(left) => self.sends_to_skip = left,
                None => self.weigh_send(owned_bytes(payload)),
            }
        }
    }

    fn weigh_send(&mut self, bytes: u64) {
        let (mean, count) = &mut self.payload;
        *count = (*count + 1.0).min(64.0);
        *mean += (bytes as f64 - *mean) / *count;
        // The first are all weighed, in case they are so large that few fill the budget.
        self.sends_to_skip = if *count < 16.0 { 0 } else { SEND_STRIDE - 1 };
    }

    /// Weighs the LP that ran `last`, which finds busy ones, and then others in turn for as long
    /// as they prove to have grown. Heavy states are weighed seldom, unless they grow fast.
    pub fn review<S: Serialize>(&mut self, lps: &[LogicalProcess<S>], last: usize, executed: u64) {
        if self.weights.is_empty() || executed < self.due_at {
            return;
        }
        let (before, mut work) = (self.total, 0);
        let mut index = last;
        for turn in 0..=lps.len() {
            let bytes = state_bytes(&lps[index].state);
            let old = std::mem::replace(&mut self.weights[index], bytes);
            (self.total, work) = (self.total - old + bytes, work + bytes);
            if turn > 0 && bytes <= old + old / 4 + 64 {
                break;
            }
            self.next_in_turn = (self.next_in_turn + 1) % lps.len();
            index = self.next_in_turn;
        }
        self.mean = self.total / lps.len() as u64;
        let (events, growth) = (executed - self.weighed_at, self.total.saturating_sub(before));
        let to_grow_an_eighth = events.saturating_mul(self.total) / (8 * growth).max(1);
        let wait = STRIDE.max(work).min(to_grow_an_eighth).min(2 * events + 1);
        (self.weighed_at, self.due_at) = (executed, executed + wait);
    }
}
