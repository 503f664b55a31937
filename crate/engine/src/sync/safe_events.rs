//! Events that lookahead makes safe, which an optimistic processor executes with no history.
//!
//! Each processor publishes a lower bound on the times of what it will yet execute, as a null message
//! does (Chandy and Misra, 1979). The least of the others' bounds, plus the lookahead, is its LBTS: no
//! earlier event can arrive. Whoever lags is so spared the cost of saving, and whoever leads speculates.
//!
//! The *window* is the number of events in one lookahead of logical time. A processor that executed
//! a whole window in one step would then find the others' bounds unchanged, so steps must be shorter.
//! That pays only if a window holds enough work.
//!
//! One lookahead must hold enough of a processor's work: about 8 µs, or 1 µs where states are saved
//! periodically. Among more than eight threads, and on ranks, the bounds come up the tree of GVT's
//! rounds, and it must hold four batches. Events with small
//! states must take under about half a microsecond, or saving costs too little to matter. The run
//! measures all that as it goes.
//!
//! Only just after a change of partition or a checkpoint at which processors were hundreds of
//! batches apart can a broken lookahead be an error, and no restart.

use kernel::{AnyKernel, Permit, Status};
use model::Key;

use super::reduction::Reduction;

/// The least work in a window, in batches: where states are cheap to copy, where they are dear,
/// and among many processors, which learn of bounds once a round.
const LEAST_WINDOW: f64 = 0.4;
const LEAST_WINDOW_IF_DEAR: f64 = 0.06;
const LEAST_WINDOW_AMONG_MANY: f64 = 4.0;
/// With fewer events in a batch, they are so coarse that cheap copies cost less than short steps.
const LEAST_BATCH_EVENTS: u32 = 40;
/// The share of a window in a safe step. With more, processors take turns instead of overlapping.
const SAFE_STEP_SHARE: f64 = 0.75;
/// The same for a step that speculates. It is slower, and lower bounds must keep up with it. After
/// safe events every LP needs a new copy.
const SPECULATION_SHARE: f64 = 1.0 / 6.0;
const DEAR_SPECULATION_SHARE: f64 = 1.0 / 16.0;
/// The window is measured once in so many steps.
const REVIEW_STEPS: u32 = 32;

#[derive(Default)]
pub(crate) struct SafeEvents {
    /// The least between any two processors.
    lookahead: f64,
    /// An injected fault: to leave events unsaved however little that pays.
    is_forced: bool,
    is_among_few: bool,
    /// No event before this time can arrive.
    lbts: f64,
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

impl SafeEvents {
    /// It `is_among_few` if it reads the others' bounds at every step, and not once a round.
    pub fn new(lookahead: f64, is_among_few: bool, is_forced: bool) -> Self {
        let window = is_forced.then_some(f64::INFINITY);
        Self { lookahead, is_forced, is_among_few, window, ..Self::default() }
    }

    pub fn update_lbts(&mut self, reduction: &Reduction) {
        self.lbts =
            self.lbts.max((reduction.lower_bound + self.lookahead).min(reduction.in_transit));
    }

    pub fn lower_bound(&self, status: &Status) -> f64 {
        status.floor.time().min(self.lbts)
    }

    pub fn is_on(&self) -> bool {
        self.window.is_some()
    }

    /// Whether lower bounds alone move the run along.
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
        let (windows, longest) = ((next - self.last_time) / self.lookahead, 4.0 / least);
        self.windows += windows.clamp(-longest, longest);
        (self.last_time, self.steps) = (next, (self.steps + 1) % REVIEW_STEPS);
        if self.steps > 0 || self.is_forced {
            return;
        }
        let standing = (kernel.counters().executed - kernel.counters().undone) as f64;
        self.events += standing - std::mem::replace(&mut self.last_standing, standing);
        let window = self.events / self.windows;
        (self.events, self.windows) = (FADE * self.events, FADE * self.windows);
        let least = if self.window.is_some() { least * 0.75 } else { least };
        let is_fine = budget >= if kernel.copies_seldom() { 2 } else { LEAST_BATCH_EVENTS };
        self.window = (is_fine && window > least * f64::from(budget)).then_some(window);
    }

    pub fn execute(&self, kernel: &mut dyn AnyKernel, permit: Permit, next: f64) {
        let Some(window) = self.window else { return kernel.execute(permit) };
        if next < self.lbts {
            let until = (next + SAFE_STEP_SHARE * self.lookahead).clamp(next.next_up(), self.lbts);
            let horizon = permit.horizon.min(Key::first_at(until));
            kernel.execute_safe(Permit { horizon, ..permit });
        } else {
            let share =
                if kernel.copies_seldom() { DEAR_SPECULATION_SHARE } else { SPECULATION_SHARE };
            let budget = permit.budget.min((share * window) as u32).max(1);
            kernel.execute(Permit { budget, ..permit });
        }
    }
}
