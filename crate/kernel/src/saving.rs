//! When states are copied: before every event, never, or as seldom as each LP's rollbacks justify
//! (Srinivasan and Reynolds, 1998, §6.3).

use std::mem;

use model::{Model, Seconds};

use super::history::{History, NO_ENTRY};
use super::work::WorkMode;

/// Up to this size a plain copy costs less than the bookkeeping that would avoid it.
pub(crate) const SMALL_STATE_BYTES: u64 = 256;
/// The events between rollbacks that an LP is credited with at first.
const FIRST_ROLLBACK_GAP: u16 = 512;
/// Among so few LPs the oldest copy in use is looked up, so that none before it is retained.
const FEW_LPS: usize = 16;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub enum Saving {
    /// The protocol never rolls back.
    #[default]
    Never,
    /// A copy before every event.
    Copy,
    /// A copy before every so many events of an LP, with coasting forward.
    Periodic(usize),
    /// The same, with each LP's interval chosen from its rollbacks and from measured costs.
    Adaptive,
    /// A log of the changes that the model reports.
    Incremental,
    /// Whichever suits the states as they are.
    Auto,
}

/// When one LP is copied next.
#[derive(Clone, Copy)]
struct Schedule {
    /// The entry that has its last copy.
    base: u32,
    /// The events that may yet go without one.
    left: u16,
    /// About how many events it executes between two rollbacks.
    rollback_gap: u16,
}

/// Seconds over counts, with the past fading.
#[derive(Default)]
pub(crate) struct Mean {
    seconds: f64,
    count: f64,
}

impl Mean {
    pub fn add(&mut self, seconds: Seconds, count: u64, memory: f64) {
        self.seconds = memory * self.seconds + seconds.0;
        self.count = memory * self.count + count as f64;
    }

    pub fn get(&self) -> Option<f64> {
        (self.seconds > 0.0 && self.count > 0.0).then(|| self.seconds / self.count)
    }
}

/// The real time that batches have taken, and the copies within them.
#[derive(Clone, Copy, Default)]
pub(crate) struct Timed {
    pub batches: Seconds,
    pub copies: Seconds,
}

#[derive(Default)]
pub(crate) struct Saver {
    /// Never `Auto`.
    pub way: Saving,
    /// Whether the events of this batch are safe, so that nothing is saved.
    is_suspended: bool,
    /// Whether copies at every event give way to adaptive ones when the states grow large.
    pub may_change: bool,
    /// Empty unless copies are periodic.
    schedules: Vec<Schedule>,
    /// An LP whose last copy lies before this entry takes a new one, so that the tail can move on.
    oldest_base: u32,
    /// How many entries back that is kept.
    pub reach: u32,
    /// The cost of a copy, in events coasted over.
    pub copy_price: f64,
    pub longest_interval: f64,
    pub copying: Mean,
    pub coasting: Mean,
    pub next_review: u64,
    pub reviews: usize,
    /// Present while memory is too short for copies to be rare.
    pub timed: Option<Timed>,
    /// See [`Status::lacks_room_for_copies`](super::Status).
    pub lacks_room: bool,
    /// Scratch space for the entries to coast over.
    pub path: Vec<u32>,
}

impl Saver {
    pub fn new<M: Model>(
        asked: Saving,
        work_mode: WorkMode,
        model: &M,
        lps: usize,
        bytes: u64,
    ) -> Self {
        // An allocation costs more than any small copy, except on a machine that has no price for it.
        let is_free = matches!(work_mode, WorkMode::Simulated(costs) if costs.allocation == 0.0);
        let allocates = mem::needs_drop::<M::State>() && !is_free;
        let way = match asked {
            Saving::Auto if bytes <= SMALL_STATE_BYTES && !allocates => Saving::Copy,
            Saving::Auto if model.saves_incrementally() => Saving::Incremental,
            Saving::Auto => Saving::Adaptive,
            asked => asked,
        };
        let mut saver = Self {
            way,
            may_change: asked == Saving::Auto && mem::needs_drop::<M::State>(),
            oldest_base: NO_ENTRY + 1,
            copy_price: 1.0,
            longest_interval: 1.0,
            ..Self::default()
        };
        if matches!(way, Saving::Periodic(_) | Saving::Adaptive) {
            saver.schedule(lps);
        }
        saver
    }

    pub fn schedule(&mut self, lps: usize) {
        self.schedules =
            vec![Schedule { base: NO_ENTRY, left: 0, rollback_gap: FIRST_ROLLBACK_GAP }; lps];
    }

    #[inline]
    pub fn keeps_history(&self) -> bool {
        self.way != Saving::Never && !self.is_suspended
    }

    pub fn may_roll_back(&self) -> bool {
        self.way != Saving::Never
    }

    /// No rollback can coast over events that have no entries, so earlier copies are of no use.
    pub fn suspend<E: Clone, S>(&mut self, history: &mut History<E, S>) {
        if self.oldest_base < history.end() {
            self.drop_copies(history);
        }
        self.is_suspended = true;
    }

    pub fn resume(&mut self) {
        self.is_suspended = false;
    }

    #[inline]
    pub fn copies_always(&self) -> bool {
        self.way == Saving::Copy
    }

    #[inline]
    pub fn logs_changes(&self) -> bool {
        self.way == Saving::Incremental
    }

    /// Whether an entry may rest on the copy of an earlier one.
    pub fn has_coasted_entries(&self) -> bool {
        !self.schedules.is_empty()
    }

    /// Whether the LP at `index` is to be copied before the execution that gets this number.
    #[inline(always)]
    pub fn is_due(&mut self, index: usize, number: u32) -> bool {
        let Some(schedule) = self.schedules.get_mut(index) else { return self.copies_always() };
        if schedule.left > 0 && schedule.base >= self.oldest_base {
            schedule.left -= 1;
            return false;
        }
        self.reschedule(index, number);
        true
    }

    /// The interval k minimises an event's cost, copy ÷ k + k ÷ (2 × `rollback_gap`), in coasted events.
    #[inline(never)]
    fn reschedule(&mut self, index: usize, number: u32) {
        let Schedule { left, rollback_gap, .. } = self.schedules[index];
        let interval = match self.way {
            Saving::Periodic(interval) => interval.min(u16::MAX.into()) as u16,
            _ => {
                let best = libm::sqrt(2.0 * self.copy_price * f64::from(rollback_gap));
                // Uneven, so that LPs do not all come due at once.
                let spread = f64::from(number.wrapping_mul(0x9e37_79b9) >> 24) / 512.0 + 0.75;
                (best.min(self.longest_interval) * spread).max(1.0) as u16
            }
        };
        let rollback_gap = rollback_gap.saturating_add(interval.saturating_sub(left));
        self.schedules[index] = Schedule { base: number, left: interval - 1, rollback_gap };
    }

    /// After a rollback the LP rests on the entry `base`, with so many events `since`.
    pub fn rolled_back<E: Clone, S>(
        &mut self,
        history: &mut History<E, S>,
        index: usize,
        (base, since): (u32, u64),
    ) {
        let needed = if base == NO_ENTRY { history.end() } else { base };
        if self.schedules.len() <= FEW_LPS && needed < self.oldest_base {
            self.oldest_base = needed;
            history.fall_back_on(needed);
        }
        let fixed = self.way;
        if let Some(schedule) = self.schedules.get_mut(index) {
            schedule.rollback_gap /= 2;
            let interval = match fixed {
                Saving::Periodic(interval) => interval as u64,
                _ => libm::sqrt(2.0 * self.copy_price * f64::from(schedule.rollback_gap)) as u64,
            };
            schedule.left = interval.saturating_sub(since).min(u16::MAX.into()) as u16;
            schedule.base = base;
        }
    }

    pub fn coasted(&mut self, seconds: Seconds, events: u64) {
        self.coasting.add(seconds, events, 0.98);
    }

    /// Has every LP take a new copy, so that the history retains nothing for the old ones.
    pub fn drop_copies<E: Clone, S>(&mut self, history: &mut History<E, S>) {
        if self.has_coasted_entries() {
            self.oldest_base = self.oldest_base.max(history.end());
            history.rest_on(self.oldest_base);
        }
    }

    /// For when entry numbers start again.
    pub fn forget_copies(&mut self) {
        self.schedules.iter_mut().for_each(|schedule| schedule.base = NO_ENTRY);
        self.oldest_base = NO_ENTRY + 1;
    }

    /// Moves the oldest base along behind the head, in steps small enough to spread the copies.
    pub fn follow<E: Clone, S>(&mut self, history: &mut History<E, S>) {
        let (mut base, mut step) = (history.end().saturating_sub(self.reach), self.reach / 64);
        if self.schedules.len() <= FEW_LPS {
            let in_use =
                self.schedules.iter().map(|it| it.base).filter(|&it| it >= self.oldest_base);
            (base, step) = (base.max(in_use.min().unwrap_or(0)), 0);
        }
        if base > self.oldest_base + step || !history.retains() {
            self.oldest_base = self.oldest_base.max(base);
            history.rest_on(self.oldest_base);
        }
    }
}
