//! Events that lookahead makes safe, which an optimistic processor executes with no history.
//!
//! Each processor guarantees a time before which it will do nothing more, as a null message does
//! (Chandy and Misra, 1979). Whoever lags is so spared the cost of saving, and whoever leads
//! speculates. A guarantee moves by one lookahead a step, so steps must be shorter than that
//! window, which pays only if it holds enough work.

use kernel::{AnyKernel, Permit, Status};
use model::Key;

use crate::reduction::{FEW_PROCESSORS, Reduction};

/// The least work in a window, in batches: where states are cheap to copy, where they are dear,
/// and among many processors, which have only GVT to go by.
const LEAST_WINDOW: f64 = 0.4;
const LEAST_WINDOW_IF_DEAR: f64 = 0.06;
const LEAST_WINDOW_AMONG_MANY: f64 = 4.0;
/// With fewer events in a batch, they are so coarse that cheap copies cost less than short steps.
const LEAST_BUDGET: u32 = 40;
/// The share of a window in a safe step. With more, processors take turns instead of overlapping.
const SAFE_STEP: f64 = 0.75;
/// The same for a step that speculates. It is slower, and guarantees must keep up with it. After
/// safe events every LP needs a new copy.
const SPECULATIVE_STEP: f64 = 1.0 / 6.0;
const SPECULATIVE_STEP_IF_DEAR: f64 = 1.0 / 16.0;
/// The window is measured once in so many steps.
const REVIEW_STEPS: u32 = 32;

/// What a run relies on to tell safe events.
#[derive(Clone, Copy)]
pub(crate) struct Trust {
    /// The least between any two processors.
    pub lookahead: f64,
    /// For the soak test: whether to use it however little it pays.
    pub is_forced: bool,
}

pub(super) struct Safety {
    trust: Trust,
    is_among_few: bool,
    /// No event before this time can arrive.
    bound: f64,
    /// The events in a window, if they are enough.
    window: Option<f64>,
    steps: u32,
    /// Where the last step began, and the executions that stood at the last review.
    last_time: f64,
    last_standing: f64,
    /// The events and the windows that have passed, both fading.
    events: f64,
    windows: f64,
}

impl Safety {
    pub fn new(trust: Trust, processors: usize) -> Self {
        Self {
            trust,
            is_among_few: processors <= FEW_PROCESSORS,
            bound: 0.0,
            window: trust.is_forced.then_some(f64::INFINITY),
            steps: 0,
            last_time: 0.0,
            last_standing: 0.0,
            events: 0.0,
            windows: 0.0,
        }
    }

    pub fn learn(&mut self, reduction: &Reduction) {
        self.bound = self.bound.max(reduction.guarantee + self.trust.lookahead);
    }

    pub fn guarantee(&self, status: &Status) -> f64 {
        status.floor.time().min(self.bound)
    }

    /// Whether guarantees alone move the run along.
    pub fn does_without_gvt(&self) -> bool {
        self.window.is_some() && self.is_among_few
    }

    /// Called before each batch, which begins at the time `next` and may have `budget` events.
    pub fn review(&mut self, kernel: &dyn AnyKernel, next: f64, budget: u32) {
        const FADE: f64 = 0.95;
        let least = match self.is_among_few {
            false => LEAST_WINDOW_AMONG_MANY,
            true if kernel.copies_seldom() => LEAST_WINDOW_IF_DEAR,
            true => LEAST_WINDOW,
        };
        // A leap over time in which nothing happens, as between two clock cycles, counts for little.
        let (windows, longest) = ((next - self.last_time) / self.trust.lookahead, 4.0 / least);
        self.windows += windows.clamp(-longest, longest);
        (self.last_time, self.steps) = (next, (self.steps + 1) % REVIEW_STEPS);
        if self.steps > 0 || self.trust.is_forced {
            return;
        }
        let standing = (kernel.tally().executed - kernel.tally().undone) as f64;
        self.events += standing - std::mem::replace(&mut self.last_standing, standing);
        let window = self.events / self.windows;
        (self.events, self.windows) = (FADE * self.events, FADE * self.windows);
        let least = if self.window.is_some() { least * 0.75 } else { least };
        let is_fine = budget >= if kernel.copies_seldom() { 2 } else { LEAST_BUDGET };
        self.window = (is_fine && window > least * f64::from(budget)).then_some(window);
    }

    pub fn execute(&self, kernel: &mut dyn AnyKernel, permit: Permit, next: f64) {
        let Some(window) = self.window else { return kernel.execute(permit) };
        if next < self.bound {
            let until = (next + SAFE_STEP * self.trust.lookahead).clamp(next.next_up(), self.bound);
            let horizon = permit.horizon.min(Key::first_at(until));
            kernel.execute_safe(Permit { horizon, ..permit });
        } else {
            let share =
                if kernel.copies_seldom() { SPECULATIVE_STEP_IF_DEAR } else { SPECULATIVE_STEP };
            let budget = permit.budget.min((share * window) as u32).max(1);
            kernel.execute(Permit { budget, ..permit });
        }
    }
}
