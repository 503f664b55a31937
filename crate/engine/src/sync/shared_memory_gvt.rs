//! GVT in shared memory, by asynchronous rounds after Fujimoto and Hybinette (1997).
//!
//! In each round a processor joins the round, empties its mailbox, and then reports the least
//! key among its own work and everything that it has sent since its last report. GVT is the least
//! report. No message slips through: one sent before its sender's last report was in the mailbox
//! before this round began, so its receiver covers it; one sent since is covered by its sender; and
//! one sent after this report is caused by something covered.

use crossbeam_utils::CachePadded;
use model::Key;

use super::primitives::atomic::AtomicU64;
use super::primitives::atomic::Ordering::{AcqRel, Acquire, Release};
use super::slot::Slot;

/// How many report to one counter. Under loom, few enough that its tests have two levels.
const FAN_IN: usize = if cfg!(loom) { 2 } else { 8 };

/// Gathers the reports of some processors, or of some nodes of the level below.
struct Node {
    count: CachePadded<AtomicU64>,
    reports: Vec<Slot<3>>,
}

impl Node {
    /// Gives the least report of the round to whoever reports last.
    fn report(&self, child: usize, floor: Key) -> Option<Key> {
        self.reports[child].write(floor.into());
        // Releases this report and the sends before it; the last to report acquires them all.
        let count = self.count.fetch_add(1, AcqRel) + 1;
        let floors = self.reports.iter().map(|slot| slot.read().map_or(Key::ZERO, Key::from));
        count.is_multiple_of(self.reports.len() as u64).then(|| floors.fold(Key::NEVER, Key::min))
    }
}

/// Reports combine up a tree, so that no counter is fought over by more than a few processors.
pub(crate) struct Rounds {
    levels: Vec<Vec<Node>>,
    gvt: Slot<3>,
    /// How many rounds are complete.
    complete: CachePadded<AtomicU64>,
}

impl Rounds {
    pub fn new(processors: usize) -> Self {
        let (mut levels, mut below) = (Vec::new(), processors);
        while levels.is_empty() || below > 1 {
            let node = |first: usize| Node {
                count: CachePadded::new(AtomicU64::new(0)),
                reports: (first..below.min(first + FAN_IN)).map(|_| Slot::default()).collect(),
            };
            levels.push((0..below).step_by(FAN_IN).map(node).collect());
            below = below.div_ceil(FAN_IN);
        }
        Self { levels, gvt: Slot::default(), complete: CachePadded::new(AtomicU64::new(0)) }
    }

    fn report(&self, round: u64, mut child: usize, mut floor: Key) {
        for level in &self.levels {
            let Some(least) = level[child / FAN_IN].report(child % FAN_IN, floor) else { return };
            (child, floor) = (child / FAN_IN, least);
        }
        self.gvt.write(floor.into());
        // Pairs with the load in `join_round`, which so sees every send before the reports.
        self.complete.store(round + 1, Release);
    }
}

/// One processor's part in the rounds.
#[derive(Default)]
pub(crate) struct Participant {
    processor: usize,
    /// The first round in which it has not reported.
    next_round: u64,
    owes_report: bool,
    least_sent: Key,
    gvt: Key,
}

impl Participant {
    pub fn new(processor: usize) -> Self {
        Self { processor, least_sent: Key::NEVER, ..Self::default() }
    }

    pub fn gvt(&self) -> Key {
        self.gvt
    }

    /// To be called before the mailbox is emptied.
    pub fn join_round(&mut self, rounds: &Rounds) {
        if !self.owes_report && rounds.complete.load(Acquire) >= self.next_round {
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
            rounds.report(self.next_round, self.processor, floor.min(self.least_sent));
            self.next_round += 1;
            (self.owes_report, self.least_sent) = (false, Key::NEVER);
        }
    }
}

#[cfg(all(test, loom))]
mod loom_tests {
    use loom::sync::Arc;

    use super::*;

    #[test]
    fn the_least_report_comes_up_a_tree_of_two_levels() {
        let mut model = loom::model::Builder::new();
        model.preemption_bound = Some(2);
        model.check(|| {
            let rounds = Arc::new(Rounds::new(3));
            let report = |at: usize, rounds: &Rounds| {
                let mut participant = Participant::new(at);
                participant.join_round(rounds);
                participant.report(rounds, Key::first_at([2.0, 1.0, 3.0][at]));
                participant
            };
            let others = [1, 2].map(|at| {
                let rounds = rounds.clone();
                loom::thread::spawn(move || drop(report(at, &rounds)))
            });
            let mut first = report(0, &rounds);
            others.into_iter().for_each(|other| other.join().unwrap());
            first.join_round(&rounds);
            assert_eq!(first.gvt(), Key::first_at(1.0));
        });
    }
}
