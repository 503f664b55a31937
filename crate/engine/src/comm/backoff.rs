//! Waiting for another thread or rank: first by spinning, then by yielding, and at last by sleeping.

use std::time::Duration;

/// The tries after which it sleeps between them. One takes a few hundred nanoseconds.
const TRIES_BEFORE_SLEEP: u32 = 4000;
const SLEEP: Duration = Duration::from_micros(100);

pub(crate) struct Backoff {
    /// The tries before it yields.
    spins: u32,
    tries: u32,
}

impl Backoff {
    pub fn new(spins: u32) -> Self {
        Self { spins, tries: 0 }
    }

    pub fn reset(&mut self) {
        self.tries = 0;
    }

    /// Puts sleep off, since what it waits for may come at any moment.
    pub fn stay_awake(&mut self) {
        self.tries = self.tries.min(self.spins);
    }

    pub fn wait(&mut self) {
        match self.tries {
            tries if tries < self.spins => (0..4).for_each(|_| std::hint::spin_loop()),
            ..TRIES_BEFORE_SLEEP => std::thread::yield_now(),
            _ => std::thread::sleep(SLEEP),
        }
        self.tries = self.tries.saturating_add(1);
    }
}
