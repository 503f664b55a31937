//! Critical-path analysis: when each event could finish if every LP had a processor of its own
//! and messages were free.

use std::collections::HashMap;

use kernel::Action;
use model::{CriticalPath, Parallelism};

const MOST_MARKS: usize = 128;

/// The analysis after some number of events.
#[derive(Clone, Copy, Default)]
struct Mark {
    time: f64,
    work: f64,
    path: f64,
}

/// Follows the events of a run on one processor, which are in order.
pub(crate) struct PathFinder {
    /// When each LP is free.
    free_at: Vec<f64>,
    /// By serial, when each pending event was sent.
    sent_at: HashMap<u32, f64>,
    now: Mark,
    marks: Vec<Mark>,
    events: u64,
    events_per_mark: u64,
}

impl PathFinder {
    pub fn new(lps: usize) -> Self {
        let (sent_at, now, marks) = Default::default();
        Self { free_at: vec![0.0; lps], sent_at, now, marks, events: 0, events_per_mark: 1 }
    }

    pub fn follow(&mut self, action: Action) {
        let Action::Executed { envelope, sent, cost, .. } = action else { return };
        let free_at = &mut self.free_at[envelope.to.index()];
        *free_at = free_at.max(self.sent_at.remove(&envelope.serial).unwrap_or(0.0)) + cost.0;
        self.sent_at.extend(sent.iter().map(|sent| (sent.serial, *free_at)));
        let (work, path) = (self.now.work + cost.0, self.now.path.max(*free_at));
        self.now = Mark { time: envelope.key.time(), work, path };

        self.events += 1;
        if self.events.is_multiple_of(self.events_per_mark) {
            self.marks.push(self.now);
            if self.marks.len() == MOST_MARKS {
                self.marks = self.marks.iter().skip(1).step_by(2).copied().collect();
                self.events_per_mark *= 2;
            }
        }
    }

    pub fn finish(self) -> CriticalPath {
        let (mut last, mut parallelism) = (Mark::default(), Vec::new());
        for mark in self.marks.into_iter().chain([self.now]) {
            // A stretch that barely lengthens the path would only give a spike.
            if mark.path - last.path > self.now.path / MOST_MARKS as f64 {
                let ratio = (mark.work - last.work) / (mark.path - last.path);
                let mut stretch = Parallelism::default();
                (stretch.time, stretch.parallelism) = (mark.time, ratio);
                parallelism.push(stretch);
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
