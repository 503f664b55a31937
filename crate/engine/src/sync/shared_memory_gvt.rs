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

/// The words of a report: a key, and then counts, which are added up.
type Report<const WORDS: usize> = [u64; WORDS];

fn key_of(report: &[u64]) -> Key {
    Key::from([report[0], report[1], report[2]])
}

fn combined<const WORDS: usize>(a: Report<WORDS>, b: Report<WORDS>) -> Report<WORDS> {
    let least = if key_of(&a) <= key_of(&b) { a } else { b };
    std::array::from_fn(|at| if at < 3 { least[at] } else { a[at] + b[at] })
}

/// Gathers the reports of some processors, or of some nodes of the level below.
struct Node<const WORDS: usize> {
    count: CachePadded<AtomicU64>,
    reports: Vec<Slot<WORDS>>,
}

impl<const WORDS: usize> Node<WORDS> {
    /// Gives all reports of the round, combined, to whoever reports last.
    fn report(&self, child: usize, report: Report<WORDS>) -> Option<Report<WORDS>> {
        self.reports[child].write(report);
        // Releases this report and the sends before it; the last to report acquires them all.
        let count = self.count.fetch_add(1, AcqRel) + 1;
        let reports = self.reports.iter().map(|slot| slot.read().unwrap_or([0; WORDS]));
        count.is_multiple_of(self.reports.len() as u64).then(|| reports.reduce(combined))?
    }
}

/// Reports combine up a tree, so that no counter is fought over by more than a few processors.
pub(crate) struct Rounds<const WORDS: usize> {
    levels: Vec<Vec<Node<WORDS>>>,
    result: Slot<WORDS>,
    /// How many rounds are complete.
    complete: CachePadded<AtomicU64>,
}

impl<const WORDS: usize> Rounds<WORDS> {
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
        Self { levels, result: Slot::default(), complete: CachePadded::new(AtomicU64::new(0)) }
    }

    fn report(&self, round: u64, mut child: usize, mut report: Report<WORDS>) {
        for level in &self.levels {
            let Some(all) = level[child / FAN_IN].report(child % FAN_IN, report) else { return };
            (child, report) = (child / FAN_IN, all);
        }
        self.result.write(report);
        // Pairs with the load in `join_round`, which so sees every send before the reports.
        self.complete.store(round + 1, Release);
    }

    /// GVT and the sums of the last round, unless the next is just ending.
    pub fn result<const COUNTS: usize>(&self) -> Option<(Key, [u64; COUNTS])> {
        self.result.read().map(|it| (key_of(&it), std::array::from_fn(|at| it[3 + at])))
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
    pub fn join_round<const WORDS: usize>(&mut self, rounds: &Rounds<WORDS>) {
        if !self.owes_report && rounds.complete.load(Acquire) >= self.next_round {
            self.owes_report = true;
            self.gvt = self.gvt.max(rounds.result::<0>().map_or(Key::ZERO, |it| it.0));
        }
    }

    pub fn sent(&mut self, floor: Key) {
        self.least_sent = self.least_sent.min(floor);
    }

    /// To be called after the mailbox has been emptied, with a bound on the processor's own work.
    pub fn report<const WORDS: usize>(
        &mut self,
        rounds: &Rounds<WORDS>,
        floor: Key,
        counts: &[u64],
    ) {
        if self.owes_report {
            let key: [u64; 3] = floor.min(self.least_sent).into();
            let report = std::array::from_fn(|at| if at < 3 { key[at] } else { counts[at - 3] });
            rounds.report(self.next_round, self.processor, report);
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
    fn the_least_key_and_the_sum_come_up_a_tree_of_two_levels() {
        let mut model = loom::model::Builder::new();
        model.preemption_bound = Some(2);
        model.check(|| {
            let rounds = Arc::new(Rounds::new(3));
            let report = |at: usize, rounds: &Rounds<4>| {
                let mut participant = Participant::new(at);
                participant.join_round(rounds);
                participant.report(rounds, Key::first_at([2.0, 1.0, 3.0][at]), &[1 << at]);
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
            assert_eq!(rounds.result(), Some((first.gvt(), [0b111])));
        });
    }
}
