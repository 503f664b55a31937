//! GVT in shared memory, by asynchronous rounds after Fujimoto and Hybinette (1997).
//!
//! In each round a processor notices the round, empties its mailbox, and then reports the least
//! key among its own work and everything that it has sent since its last report. GVT is the least
//! report. No message slips through: one sent before its sender's last report was in the mailbox
//! before this round began, so its receiver covers it; one sent since is covered by its sender; and
//! one sent after this report is caused by something covered.

use crossbeam_utils::CachePadded;
use model::Key;

use super::Slot;
use super::sync::atomic::AtomicU64;
use super::sync::atomic::Ordering::{AcqRel, Acquire};

pub(crate) struct Rounds {
    /// Counts reports. Each round takes one more count than there are processors: the extra one
    /// says that the round's GVT has been written.
    steps: CachePadded<AtomicU64>,
    reports: Vec<Slot<3>>,
    gvt: Slot<3>,
}

impl Rounds {
    pub fn new(processors: usize) -> Self {
        Self {
            steps: CachePadded::new(AtomicU64::new(0)),
            reports: (0..processors).map(|_| Slot::default()).collect(),
            gvt: Slot::default(),
        }
    }

    fn steps_per_round(&self) -> u64 {
        self.reports.len() as u64 + 1
    }

    fn report(&self, processor: usize, floor: Key) {
        self.reports[processor].write(floor.into());
        // Releases this report and the sends before it; the last to report acquires them all.
        let reported = self.steps.fetch_add(1, AcqRel) % self.steps_per_round() + 1;
        if reported == self.reports.len() as u64 {
            let floors = self.reports.iter().map(|slot| slot.read().map_or(Key::ZERO, Key::from));
            self.gvt.write(floors.fold(Key::NEVER, Key::min).into());
            // Pairs with the load in `notice`, which so sees every send before the reports.
            self.steps.fetch_add(1, AcqRel);
        }
    }
}

/// One processor's part in the rounds.
pub(crate) struct Participant {
    processor: usize,
    /// The count of steps at which the next round that it has not reported in begins.
    next_round: u64,
    owes_report: bool,
    least_sent: Key,
    gvt: Key,
}

impl Participant {
    pub fn new(processor: usize) -> Self {
        Self {
            processor,
            next_round: 0,
            owes_report: false,
            least_sent: Key::NEVER,
            gvt: Key::ZERO,
        }
    }

    pub fn gvt(&self) -> Key {
        self.gvt
    }

    /// To be called before the mailbox is emptied.
    pub fn notice(&mut self, rounds: &Rounds) {
        if !self.owes_report && rounds.steps.load(Acquire) >= self.next_round {
            self.owes_report = true;
            self.gvt = self.gvt.max(rounds.gvt.read().map_or(Key::ZERO, Key::from));
        }
    }

    pub fn sent(&mut self, floor: Key) {
        self.least_sent = self.least_sent.min(floor);
    }

    /// To be called after the mailbox has been emptied, with a bound on the processor's own work.
    pub fn report(&mut self, rounds: &Rounds, floor: Key) {
        if self.owes_report {
            rounds.report(self.processor, floor.min(self.least_sent));
            self.next_round += rounds.steps_per_round();
            (self.owes_report, self.least_sent) = (false, Key::NEVER);
        }
    }
}
