//! When states are copied: before every event, never, or as seldom as each LP's rollbacks justify
//! (Srinivasan and Reynolds, 1998, §6.3).

use std::hint::black_box;
use std::mem;

use model::{Model, Seconds};

use super::history::{History, NO_ENTRY};
use super::kernel::Kernel;
use super::work::Pace;

/// Up to this size a plain copy costs less than the bookkeeping that would avoid it.
const SMALL_STATE_BYTES: u64 = 256;
/// Copies become no rarer once they take this share of the time of events.
const NEGLIGIBLE: f64 = 0.025;
/// Unless a copy costs even more events than this.
const LONGEST_INTERVAL: f64 = 256.0;
/// The events between rollbacks that an LP is credited with at first.
const FIRST_CALM: u16 = 512;
/// History that is retained for coasting should stay in a cache, unless the states do not either.
const CACHED_BYTES: u64 = 4 << 20;
/// A timed copy is freed at once. A real one lies for long, so its memory has left the cache when it
/// is freed and when it is used again, which makes it about this much dearer.
const COLD_HEAP: f64 = 2.5;
/// The least events between two reviews of the costs.
const REVIEW_EVENTS: u64 = 4096;
/// Among so few LPs the oldest copy in use is looked up, so that none before it is retained.
const FEW_LPS: usize = 16;
/// The share of the time that copies take is judged over so long.
const JUDGED_SECONDS: Seconds = Seconds(0.01);
/// What the kernel adds to an event.
const KERNEL_SECONDS: f64 = 40e-9;

#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub enum Saving {
    /// The protocol never rolls back.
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
    calm: u16,
}

/// Seconds over counts, with the past fading.
#[derive(Default)]
struct Mean {
    seconds: f64,
    count: f64,
}

impl Mean {
    fn add(&mut self, seconds: Seconds, count: u64, memory: f64) {
        self.seconds = memory * self.seconds + seconds.0;
        self.count = memory * self.count + count as f64;
    }

    fn get(&self) -> Option<f64> {
        (self.seconds > 0.0 && self.count > 0.0).then(|| self.seconds / self.count)
    }
}

/// The real time that batches have taken, and the copies within them.
#[derive(Clone, Copy, Default)]
pub(crate) struct Timed {
    pub batches: Seconds,
    pub copies: Seconds,
}

pub(crate) struct Saver {
    /// Never `Auto`.
    way: Saving,
    /// Whether the events of this batch are safe, so that nothing is saved.
    is_suspended: bool,
    /// Whether copies at every event give way to adaptive ones when the states grow large.
    may_change: bool,
    /// Empty unless copies are periodic.
    schedules: Vec<Schedule>,
    /// An LP whose last copy lies before this entry takes a new one, so that the tail can move on.
    oldest_base: u32,
    /// How many entries back that is kept.
    reach: u32,
    /// The cost of a copy, in events coasted over.
    copy_price: f64,
    longest_interval: f64,
    copying: Mean,
    coasting: Mean,
    next_review: u64,
    reviews: usize,
    /// Present while memory is too short for copies to be rare.
    pub timed: Option<Timed>,
    /// See [`Status::lacks_room_for_copies`](super::Status).
    pub lacks_room: bool,
    /// Scratch space for the entries to coast over.
    pub path: Vec<u32>,
}

impl Saver {
    pub fn new<M: Model>(asked: Saving, pace: Pace, model: &M, lps: usize, bytes: u64) -> Self {
        // An allocation costs more than any small copy, except on a machine that has no price for it.
        let is_free = matches!(pace, Pace::Simulated(prices) if prices.allocation == 0.0);
        let allocates = mem::needs_drop::<M::State>() && !is_free;
        let way = match asked {
            Saving::Auto if bytes <= SMALL_STATE_BYTES && !allocates => Saving::Copy,
            Saving::Auto if model.saves_incrementally() => Saving::Incremental,
            Saving::Auto => Saving::Adaptive,
            asked => asked,
        };
        let mut saver = Self {
            way,
            is_suspended: false,
            may_change: asked == Saving::Auto && mem::needs_drop::<M::State>(),
            schedules: Vec::new(),
            oldest_base: NO_ENTRY + 1,
            reach: 0,
            copy_price: 1.0,
            longest_interval: 1.0,
            copying: Mean::default(),
            coasting: Mean::default(),
            next_review: 0,
            reviews: 0,
            timed: None,
            lacks_room: false,
            path: Vec::new(),
        };
        if matches!(way, Saving::Periodic(_) | Saving::Adaptive) {
            saver.schedule(lps);
        }
        saver
    }

    fn schedule(&mut self, lps: usize) {
        self.schedules = vec![Schedule { base: NO_ENTRY, left: 0, calm: FIRST_CALM }; lps];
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
            self.let_go(history);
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

    /// The interval k minimises an event's cost, copy ÷ k + k ÷ (2 × calm), in coasted events.
    #[inline(never)]
    fn reschedule(&mut self, index: usize, number: u32) {
        let Schedule { left, calm, .. } = self.schedules[index];
        let interval = match self.way {
            Saving::Periodic(interval) => interval.min(u16::MAX.into()) as u16,
            _ => {
                let best = libm::sqrt(2.0 * self.copy_price * f64::from(calm));
                // Uneven, so that LPs do not all come due at once.
                let spread = f64::from(number.wrapping_mul(0x9e37_79b9) >> 24) / 512.0 + 0.75;
                (best.min(self.longest_interval) * spread).max(1.0) as u16
            }
        };
        let calm = calm.saturating_add(interval.saturating_sub(left));
        self.schedules[index] = Schedule { base: number, left: interval - 1, calm };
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
            schedule.calm /= 2;
            let interval = match fixed {
                Saving::Periodic(interval) => interval as u64,
                _ => libm::sqrt(2.0 * self.copy_price * f64::from(schedule.calm)) as u64,
            };
            schedule.left = interval.saturating_sub(since).min(u16::MAX.into()) as u16;
            schedule.base = base;
        }
    }

    pub fn coasted(&mut self, seconds: Seconds, events: u64) {
        self.coasting.add(seconds, events, 0.98);
    }

    /// Has every LP take a new copy, so that the history retains nothing for the old ones.
    pub fn let_go<E: Clone, S>(&mut self, history: &mut History<E, S>) {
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
    fn follow<E: Clone, S>(&mut self, history: &mut History<E, S>) {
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
            if self.accounts.tally.executed >= saver.next_review {
                self.review_costs();
            }
            self.saver.follow(&mut self.history);
        }
    }

    #[inline(never)]
    fn review_costs(&mut self) {
        let (tally, state_bytes) = (self.accounts.tally, self.footprint.state_bytes());
        let declared = tally.forward.0 / tally.executed.max(1) as f64;
        let (copy, event, spent) = match self.setup.pace {
            Pace::Simulated(prices) => {
                (prices.copy::<M::State>(state_bytes), prices.event, Seconds::ZERO)
            }
            _ => {
                let spent = self.time_copies();
                let cold = if mem::needs_drop::<M::State>() { COLD_HEAP } else { 1.0 };
                (cold * self.saver.copying.get().unwrap_or(0.0), declared + KERNEL_SECONDS, spent)
            }
        };
        let declared_copy = self.model.saving_cost(self.lps[self.running.index].id);
        let processors = self.router.placement.members.len() as u64;
        let room =
            (self.setup.memory_budget / 4 * 3 / processors).saturating_sub(self.lasting_bytes());
        let (saver, copy) = (&mut self.saver, declared_copy.unwrap_or(copy));
        let event = saver.coasting.get().unwrap_or(event).max(1e-12);
        saver.copy_price = copy / event;
        saver.longest_interval = match saver.way {
            Saving::Periodic(interval) => 2.0 * interval as f64,
            _ => {
                // Else a state that keeps growing would make the run quadratic.
                let most = saver.copy_price.clamp(LONGEST_INTERVAL, 32_768.0);
                (copy / (NEGLIGIBLE * (event + KERNEL_SECONDS))).clamp(1.0, most)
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
            && !matches!(self.setup.pace, Pace::Simulated(_));
        saver.timed = is_short.then(|| saver.timed.unwrap_or_default());
        if let Some(timed) = saver.timed.take_if(|timed| timed.batches > JUDGED_SECONDS) {
            saver.lacks_room =
                (timed.batches - timed.copies) * (processors.max(2) as f64) < timed.batches;
        }
        let events = (500.0 * spent.0 / (event + KERNEL_SECONDS)) as u64;
        let spacing = REVIEW_EVENTS.max(events).min(tally.executed + REVIEW_EVENTS / 16);
        saver.next_review = tally.executed + spacing;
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
