//! Critical-path analysis: when each event could finish if every LP had a processor of its own
//! and messages were free.

use foldhash::HashMap;
use kernel::Action;
use model::{CriticalPath, Key, Lp, Parallelism};

const MOST_MARKS: usize = 128;

/// The analysis after some number of events.
#[derive(Clone, Copy, Default)]
struct Mark {
    time: f64,
    work: f64,
    path: f64,
}

/// A committed event. Events are numbered from 1, in order, and 0 stands for none.
pub struct Executed {
    pub number: u64,
    pub cause: u64,
    /// Its cause or its LP's event before it, whichever would finish later.
    pub waited_for: u64,
    /// When it would finish.
    pub finish: f64,
    pub key: Key,
    pub lp: Lp,
    pub name: &'static str,
    pub seconds: f64,
}

/// When an event would finish, and its number.
type Done = (f64, u64);

/// Follows the events of a run on one processor, which are in order.
pub(crate) struct CriticalPathFinder {
    /// The last event of each LP.
    latest: Vec<Done>,
    /// By serial, the cause of each pending event.
    causes: HashMap<u32, Done>,
    now: Mark,
    marks: Vec<Mark>,
    events: u64,
    events_per_mark: u64,
}

impl CriticalPathFinder {
    pub fn new(lps: usize) -> Self {
        let (causes, now, marks) = Default::default();
        Self { latest: vec![(0.0, 0); lps], causes, now, marks, events: 0, events_per_mark: 1 }
    }

    pub fn follow(&mut self, action: Action) -> Option<Executed> {
        let Action::Executed { envelope, name, sent, cost } = action else { return None };
        let (key, lp) = (envelope.key, envelope.to.index());
        let cause = self.causes.remove(&envelope.serial).unwrap_or_default();
        let (start, waited_for) = if cause.0 > self.latest[lp].0 { cause } else { self.latest[lp] };
        let (finish, number) = (start + cost.0, self.events + 1);
        self.latest[lp] = (finish, number);
        self.causes.extend(sent.iter().map(|sent| (sent.serial, (finish, number))));
        let (work, path) = (self.now.work + cost.0, self.now.path.max(finish));
        self.now = Mark { time: key.time(), work, path };

        self.events += 1;
        if self.events.is_multiple_of(self.events_per_mark) {
            self.marks.push(self.now);
            if self.marks.len() == MOST_MARKS {
                self.marks = self.marks.iter().skip(1).step_by(2).copied().collect();
                self.events_per_mark *= 2;
            }
        }
        let (cause, lp, seconds) = (cause.1, lp as Lp, cost.0);
        Some(Executed { number, cause, waited_for, finish, key, lp, name, seconds })
    }

    pub fn finish(self) -> CriticalPath {
        let (mut last, mut parallelism) = (Mark::default(), Vec::new());
        for mark in self.marks.into_iter().chain([self.now]) {
            // A span that barely lengthens the path would only give a spike.
            if mark.path - last.path > self.now.path / MOST_MARKS as f64 {
                let ratio = (mark.work - last.work) / (mark.path - last.path);
                let mut span = Parallelism::default();
                (span.time, span.parallelism) = (mark.time, ratio);
                parallelism.push(span);
                last = mark;
            }
        }
        let Mark { work, path, .. } = self.now;
        let speedup_bound = if path > 0.0 { work / path } else { 1.0 };
        let mut found = CriticalPath::default();
        (found.total_seconds, found.path_seconds) = (work, path);
        (found.speedup_bound, found.parallelism) = (speedup_bound, parallelism);
        found
    }
}
