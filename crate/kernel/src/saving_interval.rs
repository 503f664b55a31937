//! How seldom states may be copied, from the measured costs of copies and of coasting forward.
//!
//! A virtual machine with no price for an `allocation` copies a state on the heap until it grows
//! past 256 bytes.
//!
//! Each LP has its own interval: √(2 × copy time ÷ event time × its events between rollbacks),
//! after Srinivasan and Reynolds (1998), §6.3. Both times are measured again and again, so the
//! interval lengthens as a state grows. It stops when copies take under 2.5 % of the time, or at
//! 256 unless a copy costs more than that many events.

use std::hint::black_box;
use std::mem;

use model::{Model, Seconds};

use super::history::History;
use super::kernel::Kernel;
use super::saving::{SMALL_STATE_BYTES, Saving};
use super::work::WorkMode;

/// Copies become no rarer once they take this share of the time of events.
const NEGLIGIBLE_COPY_SHARE: f64 = 0.025;
/// Unless a copy costs even more events than this.
const LONGEST_INTERVAL: f64 = 256.0;
/// History that is retained for coasting should stay in a cache, unless the states do not either.
const CACHED_BYTES: u64 = 4 << 20;
/// A timed copy is freed at once. A real one lies for long, so its memory has left the cache when it
/// is freed and when it is used again, which makes it about this much dearer.
const COLD_COPY_FACTOR: f64 = 2.5;
/// The least events between two reviews of the costs.
const REVIEW_EVENTS: u64 = 4096;
/// The share of the time that copies take is judged over so long.
const JUDGED_SECONDS: Seconds = Seconds(0.01);
/// What the kernel adds to an event.
const KERNEL_SECONDS: f64 = 40e-9;

impl<M: Model> Kernel<M> {
    /// Called between batches, and once before the first.
    pub(super) fn review_saving(&mut self) {
        let saver = &mut self.saver;
        if saver.may_change
            && saver.copies_always()
            && self.footprint.state_bytes() > SMALL_STATE_BYTES
        {
            saver.way = Saving::Adaptive;
            saver.schedule(self.lps.len());
        }
        if saver.has_coasted_entries() {
            if self.counters.executed >= saver.next_review {
                self.review_costs();
            }
            self.saver.follow(&mut self.history);
        }
    }

    #[inline(never)]
    fn review_costs(&mut self) {
        let (executed, state_bytes) = (self.counters.executed, self.footprint.state_bytes());
        let declared = self.counters.forward.0 / executed.max(1) as f64;
        let (copy, event, spent) = match self.config.work_mode {
            WorkMode::Simulated(costs) => {
                (costs.copy::<M::State>(state_bytes), costs.event, Seconds::ZERO)
            }
            _ => {
                let spent = self.time_copies();
                let cold = if mem::needs_drop::<M::State>() { COLD_COPY_FACTOR } else { 1.0 };
                (cold * self.saver.copying.get().unwrap_or(0.0), declared + KERNEL_SECONDS, spent)
            }
        };
        let declared_copy = self.model.saving_cost(self.lps[self.running.index].id);
        let processors = self.router.placement.processors() as u64;
        let room =
            (self.config.memory_budget / 4 * 3 / processors).saturating_sub(self.lasting_bytes());
        let (saver, copy) = (&mut self.saver, declared_copy.unwrap_or(copy));
        let event = saver.coasting.get().unwrap_or(event).max(1e-12);
        saver.copy_price = copy / event;
        saver.longest_interval = match saver.way {
            Saving::Periodic(interval) => 2.0 * interval as f64,
            _ => {
                // Else a state that keeps growing would make the run quadratic.
                let most = saver.copy_price.clamp(LONGEST_INTERVAL, 32_768.0);
                (copy / (NEGLIGIBLE_COPY_SHARE * (event + KERNEL_SECONDS))).clamp(1.0, most)
            }
        };

        let entry_bytes = History::<M::Event, M::State>::ENTRY_BYTES + self.pending.payload_bytes();
        let states = self.footprint.total_state_bytes();
        // Every LP is copied about twice within reach, or else every entry has a copy.
        let affordable = (room.saturating_sub(2 * states) / entry_bytes)
            .max(room / (entry_bytes + state_bytes))
            .min(CACHED_BYTES.max(2 * states) / entry_bytes);
        let wanted = 1.5 * saver.longest_interval * self.lps.len() as f64;
        saver.reach = (wanted as u64).min(affordable).min(1 << 24) as u32;
        let is_short = mem::needs_drop::<M::State>()
            && room < 2 * states
            && !matches!(self.config.work_mode, WorkMode::Simulated(_));
        saver.timed = is_short.then(|| saver.timed.unwrap_or_default());
        if let Some(timed) = saver.timed.take_if(|timed| timed.batches > JUDGED_SECONDS) {
            saver.lacks_room =
                (timed.batches - timed.copies) * (processors.max(2) as f64) < timed.batches;
        }
        let events = (500.0 * spent.0 / (event + KERNEL_SECONDS)) as u64;
        let spacing = REVIEW_EVENTS.max(events).min(executed + REVIEW_EVENTS / 16);
        saver.next_review = executed + spacing;
    }

    /// Times copies of the LP that ran last, and of some others in turn.
    fn time_copies(&mut self) -> Seconds {
        let (start, mut index, mut copies) = (Seconds::now(), self.running.index, 0);
        let enough = if self.footprint.state_bytes() > 1 << 14 { 1 } else { 8 };
        while copies < enough {
            drop(black_box(self.lps[index].state.clone()));
            copies += 1;
            self.saver.reviews += 1;
            index = self.saver.reviews.wrapping_mul(7919) % self.lps.len();
        }
        let spent = start.elapsed();
        self.saver.copying.add(spent, copies, 0.8);
        spent
    }
}
