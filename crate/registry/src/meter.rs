//! Counts the steps of an interpreted model, which tell what its events cost without a clock.

use std::sync::OnceLock;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use serde::{Deserialize, Serialize};

/// The seconds of any event, and of each of its steps.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct StepPrices {
    pub event: f64,
    pub step: f64,
}

impl StepPrices {
    /// The seconds of an event with so many steps.
    pub fn of(self, steps: f64) -> f64 {
        self.event + steps * self.step
    }

    pub fn times(self, factor: f64) -> Self {
        Self { event: self.event * factor, step: self.step * factor }
    }
}

/// A model shares it with whoever built that. It does nothing until it is started.
#[derive(Debug)]
pub struct StepMeter {
    /// On a modern core.
    pub usual: StepPrices,
    charged: OnceLock<Option<StepPrices>>,
    steps: AtomicU64,
}

impl StepMeter {
    pub fn new(usual: StepPrices) -> Self {
        Self { usual, charged: OnceLock::new(), steps: AtomicU64::new(0) }
    }

    /// Counts from now on. With `prices`, the model also declares its steps as work.
    pub fn start(&self, prices: Option<StepPrices>) {
        _ = self.charged.set(prices);
    }

    /// Counts an event's steps, and gives the work that it is to declare for them.
    #[inline]
    pub fn count(&self, steps: u64) -> Option<f64> {
        let prices = self.charged.get()?;
        self.steps.fetch_add(steps, Relaxed);
        prices.map(|prices| prices.of(steps as f64))
    }

    pub fn steps(&self) -> u64 {
        self.steps.load(Relaxed)
    }
}
