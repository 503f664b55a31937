//! How states are saved and restored, and the automatic choice between the ways.

use std::hint::black_box;
use std::mem;

use model::{Digest, Model, Seconds};
use serde::Serialize;

use super::checkpoints::Checkpoints;
use super::event::Event;
use super::execute::handle;
use super::{Kernel, Pace, Prices};

/// Up to this size a copy costs less than the bookkeeping that would avoid it.
const SMALL_STATE_BYTES: usize = 256;
const FIRST_INTERVAL: usize = 8;
/// Events between two looks at the size of a state and the best interval.
const REVIEW_EVENTS: u64 = 4096;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Saving {
    /// The protocol never rolls back.
    Never,
    /// A copy before every event.
    Copy,
    /// A copy before every so many events of an LP, with coasting forward.
    Periodic(usize),
    /// The same, with the interval chosen from measured costs.
    Adaptive,
    /// A log of the changes that the model reports.
    Incremental,
    /// Whichever suits the model. Each kernel chooses when it starts.
    Auto,
}

/// Running estimates of what states weigh and cost.
#[derive(Default)]
pub(super) struct Meter {
    state_bytes: f64,
    save_seconds: f64,
    /// The real time that coasting has taken, and the events over which it was timed.
    coasting: (Seconds, u64),
    /// The executions and rollbacks at the last review.
    reviewed: (u64, u64),
    reviews: usize,
}

impl Meter {
    /// Gives the bytes of a state, and mixes them into a mean that rests on `samples` so far.
    pub fn weigh<S: Serialize>(&mut self, state: &S, samples: usize) -> usize {
        // Only a type with a destructor can own memory on the heap.
        let owned = if mem::needs_drop::<S>() { Digest::default().value(state).bytes } else { 0 };
        let bytes = owned.max(size_of::<S>());
        self.state_bytes += (bytes as f64 - self.state_bytes) / (samples + 1) as f64;
        bytes
    }

    pub fn state_bytes(&self) -> usize {
        self.state_bytes as usize
    }

    fn save_price(&self, prices: &Prices) -> f64 {
        prices.save + prices.save_byte * self.state_bytes
    }
}

impl<M: Model> Kernel<M> {
    pub(super) fn choose_saving(&mut self) {
        if self.setup.saving == Saving::Auto {
            self.setup.saving = match self.meter.state_bytes() {
                ..=SMALL_STATE_BYTES => Saving::Copy,
                _ if self.model.saves_incrementally() => Saving::Incremental,
                _ => Saving::Adaptive,
            };
        }
        match self.setup.saving {
            Saving::Periodic(interval) => {
                self.checkpoints = Checkpoints::new(self.lps.len(), interval)
            }
            Saving::Adaptive => {
                self.checkpoints = Checkpoints::new(self.lps.len(), FIRST_INTERVAL);
                self.meter.save_seconds = self.time_a_copy();
            }
            Saving::Incremental => self.effects.logs_changes = true,
            _ => {}
        }
    }

    fn time_a_copy(&self) -> f64 {
        if let Pace::Simulated(prices) = &self.setup.pace {
            return self.meter.save_price(prices);
        }
        let (start, mut copies) = (Seconds::now(), 0);
        for lp in self.lps.iter().cycle() {
            black_box(lp.state.clone());
            copies += 1;
            if copies % 16 == 0 && start.elapsed() > Seconds(1e-4) {
                break;
            }
        }
        start.elapsed().0 / f64::from(copies)
    }

    /// Takes a periodic copy if one is due, and pays for any copy of this event's state.
    pub(super) fn save_before(&mut self, event: &Event<M::Event>) {
        let index = event.envelope.to.index();
        let lp = &self.lps[index];
        let copied = match self.setup.saving {
            Saving::Periodic(_) | Saving::Adaptive => {
                let event = (event.key(), event.payload.clone());
                self.checkpoints.log(index, event, &lp.vitals, &lp.state, self.sealed)
            }
            saving => saving == Saving::Copy,
        };
        if copied {
            let declared = self.model.saving_cost(lp.id);
            self.tally.forward +=
                self.setup.pace.pay(declared, |prices| self.meter.save_price(prices));
        }
    }

    /// Completes a rollback of `undone` handled events. With periodic copies that is where the
    /// state is restored: from the last copy, by handling the events since with their sends dropped.
    pub(super) fn restore_after_undoing(&mut self, index: usize, undone: usize) {
        let pace = self.setup.pace;
        self.tally.backward += pace.pay(None, |prices| prices.restore);
        if !matches!(self.setup.saving, Saving::Periodic(_) | Saving::Adaptive) {
            return;
        }
        let Some((checkpoint, events)) = self.checkpoints.rewind(index, undone) else { return };
        let lp = &mut self.lps[index];
        let mut vitals = checkpoint.vitals.clone();
        lp.state.clone_from(&checkpoint.state);
        let real = !matches!(pace, Pace::Simulated(_));
        let start = (real && self.tally.rollbacks.is_multiple_of(8)).then(Seconds::now);
        let (mut coasted, mut charged) = (0, Seconds::ZERO);
        for (key, payload) in events {
            handle(
                &*self.model,
                lp.id,
                &mut vitals,
                &mut lp.state,
                *key,
                payload,
                &mut self.effects,
            );
            charged += pace.pay(self.effects.work, |prices| prices.event);
            self.effects.clear();
            coasted += 1;
        }
        self.tally.coasted += coasted;
        if !real {
            self.tally.backward += charged;
        }
        if let Some(seconds) = start.map(Seconds::elapsed).or((!real).then_some(charged)) {
            self.meter.coasting.0 += seconds;
            self.meter.coasting.1 += coasted;
        }
    }

    /// Now and then weighs a state again, since it may have grown, and adapts the interval.
    pub(super) fn review_saving(&mut self) {
        let meter = &mut self.meter;
        let events = self.tally.executed - meter.reviewed.0;
        if events < REVIEW_EVENTS {
            return;
        }
        let rollback_rate = (self.tally.rollbacks - meter.reviewed.1) as f64 / events as f64;
        meter.reviewed = (self.tally.executed, self.tally.rollbacks);
        meter.reviews += 1;
        let state = &self.lps[meter.reviews % self.lps.len()].state;
        meter.weigh(state, (self.lps.len() - 1).min(16));
        if self.setup.saving == Saving::Adaptive {
            let event_seconds = match meter.coasting {
                (_, 0) => meter.save_seconds,
                (seconds, events) => seconds.0 / events as f64,
            };
            self.checkpoints.adapt(meter.save_seconds, event_seconds, rollback_rate);
        }
    }
}
