//! Samples of a kernel's recent events, from which a partition learns its work and traffic.

use std::mem;

use model::{Lp, Seconds};
use serde::{Deserialize, Serialize};

/// A generation of samples ends when it has this many times enough, or has enough and spans so many batches.
const MOST_SAMPLES_TO_ENOUGH: usize = 8;
const GENERATION_BATCHES: u32 = 128;
/// Whole batches would fill a generation so soon that it showed only the last moment of the run.
const SAMPLES_PER_BATCH: usize = 128;
/// The first batches are all sampled, so that a first partition need not wait.
const FIRST_SAMPLED_BATCHES: u32 = 48;
/// A browser's clock costs as much as ten events.
const TIMINGS_PER_BATCH: u32 = if cfg!(target_family = "wasm") { 1 } else { 4 };

#[derive(Default, Serialize, Deserialize)]
pub struct Profile {
    /// The source and the LP of each sampled event, the oldest first.
    pub events: Vec<[Lp; 2]>,
    /// The LP and the seconds of each event that was timed.
    pub timings: Vec<(Lp, f32)>,
}

#[derive(Default)]
pub(crate) struct Sampler {
    /// How many more events of this batch are sampled.
    left: usize,
    enough: usize,
    current: Profile,
    previous: Profile,
    batches: u32,
    batches_in_current: u32,
}

impl Sampler {
    pub fn new(lps: usize) -> Self {
        Self { enough: (4 * lps).clamp(256, 2048), ..Self::default() }
    }

    /// Decides whether to sample a batch, and gives how many of its events to time.
    pub fn begin_batch(&mut self, budget: u32) -> u32 {
        self.batches = self.batches.wrapping_add(1);
        let is_young = self.batches < FIRST_SAMPLED_BATCHES;
        // One in four, in no rhythm. Events that come singly are coarse or simulated.
        if !(is_young || budget == 1 || self.batches.wrapping_mul(0x9e37_79b9) >> 30 == 0) {
            self.left = 0;
            return 0;
        }
        self.left = SAMPLES_PER_BATCH.max(if is_young { self.enough / 4 } else { 0 });
        let samples = self.current.events.len();
        self.batches_in_current += 1;
        if samples >= MOST_SAMPLES_TO_ENOUGH * self.enough
            || samples >= self.enough && self.batches_in_current > GENERATION_BATCHES
        {
            mem::swap(&mut self.current, &mut self.previous);
            self.current.events.clear();
            self.current.timings.clear();
            self.batches_in_current = 0;
        }
        (TIMINGS_PER_BATCH * if is_young { 4 } else { 1 }).min(budget)
    }

    #[inline(always)]
    pub fn event(&mut self, source: Lp, lp: Lp) {
        if self.left > 0 {
            self.left -= 1;
            self.current.events.push([source, lp]);
        }
    }

    pub fn timed(&mut self, lp: Lp, seconds: Seconds) {
        self.current.timings.push((lp, seconds.0 as f32));
    }

    pub fn take(&mut self) -> Profile {
        let mut profile = mem::take(&mut self.previous);
        profile.events.append(&mut self.current.events);
        profile.timings.append(&mut self.current.timings);
        profile
    }
}
