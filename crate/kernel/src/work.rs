//! What the work of a processor costs: charged to a simulated clock, or really done.

use std::hint::black_box;
use std::sync::LazyLock;

use model::Seconds;

/// The seconds that the kernel's actions take on a simulated machine.
#[derive(Clone, Copy, Debug, Default)]
pub struct CostModel {
    pub event: f64,
    pub history: f64,
    pub save: f64,
    pub save_byte: f64,
    pub allocation: f64,
    pub log: f64,
    pub restore: f64,
    /// The share of an event's cost that lazy rollback pays to check it.
    pub recheck: f64,
}

impl CostModel {
    pub(super) fn without_saving(self) -> Self {
        Self { history: 0.0, save: 0.0, save_byte: 0.0, allocation: 0.0, log: 0.0, ..self }
    }

    pub(super) fn copy<S>(&self, bytes: u64) -> f64 {
        let allocation = if std::mem::needs_drop::<S>() { self.allocation } else { 0.0 };
        self.save + allocation + self.save_byte * bytes as f64
    }
}

#[derive(Clone, Copy, Debug)]
pub enum WorkMode {
    /// Everything is priced, and nothing takes real time.
    Simulated(CostModel),
    /// The work that a model declares keeps the processor busy.
    Real,
    /// Declared work is left out, when only the history matters.
    Skipping,
}

impl WorkMode {
    /// Gets ready, so that calibration does not fall inside the timed run.
    pub fn warm_up(self) {
        if matches!(self, Self::Real) {
            LazyLock::force(&ROUNDS_PER_SECOND);
        }
    }

    /// Does `declared` work for real, or gives what is to be charged: that, or else the price.
    pub(super) fn charge(
        &self,
        declared: Option<f64>,
        price: impl Fn(&CostModel) -> f64,
    ) -> Seconds {
        match (self, declared) {
            (Self::Simulated(costs), _) => Seconds(declared.unwrap_or_else(|| price(costs))),
            (Self::Real, Some(seconds)) => {
                compute((seconds * *ROUNDS_PER_SECOND) as u64);
                Seconds(seconds)
            }
            _ => Seconds::ZERO,
        }
    }
}

/// Busy work is counted in rounds of arithmetic. Watching the clock instead would let a thread
/// that has no core "work" too, and show a speed-up that is not there.
static ROUNDS_PER_SECOND: LazyLock<f64> = LazyLock::new(|| {
    const ROUNDS: u64 = 1_000;
    let measure = |_| {
        let (start, mut rounds) = (Seconds::now(), 0);
        // A browser's clock can be as coarse as a millisecond.
        while start.elapsed().0 < if cfg!(target_family = "wasm") { 4e-3 } else { 2e-4 } {
            compute(ROUNDS);
            rounds += ROUNDS;
        }
        rounds as f64 / start.elapsed().0
    };
    (0..4).map(measure).fold(0.0, f64::max)
});

/// Each root waits for the last, so a round takes as long however well it was compiled. A browser
/// may optimise this only after it has been timed.
#[inline(never)]
fn compute(rounds: u64) {
    let root = |value: f64| (value + 1.0).sqrt();
    let mut value = black_box(1.0);
    for _ in 0..rounds {
        value = root(root(root(root(value))));
    }
    black_box(value);
}
