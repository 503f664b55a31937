//! How many events a processor executes between two looks at the transport.
//!
//! Mailboxes, the reduction and the clock cost about a microsecond a step, so a step executes as
//! many events as take about 20 µs. That grows with the square root of the number of processors
//! beyond four, and up to threefold where cores are far apart. A batch is one event when events are
//! coarse, when tracing, and on the virtual machines of the papers.
//!
//! Batches of 12, 40 or 80 µs gained nothing that could be measured.

use model::Seconds;

use crate::config::EpochPlan;

/// How long a batch should take on real cores.
pub const BATCH: Seconds = Seconds(20e-6);
/// One processor has no messages to keep fresh, so its batches are this much longer.
const ONE_PROCESSOR_FACTOR: f64 = 5.0;
/// A wait takes a step and two looks at the clock, so none is shorter than this share of a batch.
const SHORTEST_WAIT_SHARE: f64 = 0.1;
/// Where cores are far apart, batches grow until what lies between them takes this share of them,
pub const STEP_SHARE: f64 = 0.06;
/// but by no more than this factor.
const MOST_BATCH_GROWTH: f64 = 3.0;
/// A generous guess at the memory that one execution adds.
const BYTES_PER_EVENT: u64 = 256;
const LARGEST_BUDGET: f64 = 8192.0;
/// One batch in so many is timed, since a browser's clock costs as much as ten events.
const TIMING_STRIDE: u32 = 8;

/// A step sends to every processor that it has events for, so among many a batch must be
/// longer to pay for that.
pub(crate) fn batch_duration(batch: Seconds, processors: usize) -> Seconds {
    match processors {
        1 => batch * ONE_PROCESSOR_FACTOR,
        _ => batch * libm::sqrt(processors as f64 / 4.0).max(1.0),
    }
}

/// Aims at batches of a fixed duration: long enough to hide the cost of the mailboxes and the
/// reduction, and short enough to keep messages fresh. Coarse events so run one at a time.
#[derive(Default)]
pub(super) struct Batching {
    least_target: Seconds,
    target: Seconds,
    /// When the last batch ended, if it was timed and no wait has followed.
    ended: Option<Seconds>,
    shortest_wait: Seconds,
    largest_budget: f64,
    budget: u32,
    /// What the steps cost that there were only because the protocol cut batches short.
    pub cut: Seconds,
    batches: u32,
    /// The seconds, events and number of the timed batches, fading.
    seconds: f64,
    events: f64,
    timed: f64,
    /// The executions and their estimated seconds, as of the last timed batch.
    estimate: (u64, Seconds),
}

impl Batching {
    pub fn new(plan: &EpochPlan) -> Self {
        let (config, batch) = (&plan.config, plan.config.hardware.batch);
        let (target, largest_budget) = (batch_duration(batch, plan.processors()), 1.0);
        let singly =
            Self { least_target: target, target, budget: 1, largest_budget, ..Self::default() };
        if batch == Seconds::ZERO || config.options.trace.is_some() && !config.options.critical_path
        {
            return singly;
        }
        let affordable = config.memory_budget / plan.processors() as u64 / (16 * BYTES_PER_EVENT);
        let largest_budget = (affordable as f64).clamp(1.0, LARGEST_BUDGET);
        Self { shortest_wait: batch * SHORTEST_WAIT_SHARE, largest_budget, ..singly }
    }

    pub fn budget(&self) -> u32 {
        self.budget
    }

    /// It does not grow with the batches, whose length would then widen the band that cuts them.
    pub fn shortest_delay(&self) -> Seconds {
        if self.budget > 1 { self.least_target } else { self.shortest_wait }
    }

    pub fn mean_seconds(&self) -> Seconds {
        Seconds(self.seconds / self.timed.max(1.0))
    }

    pub fn wants_timing(&mut self) -> bool {
        self.batches = self.batches.wrapping_add(1);
        self.batches < 4 * TIMING_STRIDE || self.batches.is_multiple_of(TIMING_STRIDE)
    }

    /// Whether [`Self::begins`] wants to know the time.
    pub fn is_timing_a_step(&self) -> bool {
        self.ended.is_some()
    }

    pub fn waits(&mut self) {
        self.ended = None;
    }

    pub fn ends(&mut self, now: Seconds) {
        self.ended = Some(now).filter(|_| self.budget > 1);
    }

    /// Follows the median of the steps between batches, which an interruption does not move.
    pub fn begins(&mut self, now: Seconds) {
        if let Some(ended) = self.ended.take() {
            let factor = if now - ended > self.target * STEP_SHARE { 1.03 } else { 1.0 / 1.03 };
            let most = self.least_target * MOST_BATCH_GROWTH;
            self.target = (self.target * factor).max(self.least_target).min(most);
        }
    }

    /// `executed` is the processor's total, of which the batch had `events`.
    pub fn measured(&mut self, mut seconds: Seconds, events: u64, executed: u64) {
        const FADE: f64 = 0.95;
        if events == 0 {
            return;
        }
        if self.budget > 1 {
            // A thread that lost its core for a while must not take its events for coarse ones.
            seconds = seconds.min(self.target * 8.0);
        }
        self.seconds = FADE * self.seconds + seconds.0;
        self.events = FADE * self.events + events as f64;
        self.timed = FADE * self.timed + 1.0;
        self.estimate = (executed, self.estimated_seconds(executed));
        let fitting = (self.target.0 * self.events / self.seconds).round();
        self.budget =
            fitting.min(2.0 * f64::from(self.budget)).min(self.largest_budget).max(1.0) as u32;
    }

    /// Told of each batch, with a test of whether it ended at the protocol's horizon. A step is
    /// taken to cost half of what it may.
    pub fn note_cut(&mut self, events: u64, met_horizon: impl FnOnce() -> bool) {
        let unused = 1.0 - events as f64 / f64::from(self.budget);
        if self.budget > 1 && unused > 0.0 && met_horizon() {
            self.cut += self.target * (STEP_SHARE / 2.0 * unused);
        }
    }

    /// The time spent in batches, from the share that was timed.
    pub fn estimated_seconds(&self, executed: u64) -> Seconds {
        let per_event = self.seconds / self.events.max(1.0);
        self.estimate.1 + Seconds(per_event * (executed - self.estimate.0) as f64)
    }
}
