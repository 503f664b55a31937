//! A sequential run's progress, by its events.

use serde::{Deserialize, Serialize};

/// Each mark comes after so many times the events of the one before.
const SPACING: f64 = 1.03;

/// The run up to some event.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(super) struct Mark {
    pub events: f64,
    pub time: f64,
    pub seconds: f64,
    /// The length of the critical path, in seconds.
    pub path: f64,
}

/// Marks from the start, of which the last is at the latest event.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Timeline(Vec<Mark>);

impl Timeline {
    pub fn new() -> Self {
        Self(vec![Mark::default()])
    }

    /// An event that takes `seconds`, and with a processor for each LP would end at `finish`.
    #[inline]
    pub fn add(&mut self, time: f64, seconds: f64, finish: f64) {
        let last = self.last();
        if matches!(self.0[..], [.., before, _] if last.events < SPACING * before.events) {
            self.0.pop();
        }
        let (events, seconds) = (last.events + 1.0, last.seconds + seconds);
        self.0.push(Mark { events, time, seconds, path: last.path.max(finish) });
    }

    pub fn marks(&self) -> &[Mark] {
        &self.0
    }

    pub fn last(&self) -> Mark {
        self.0.last().copied().unwrap_or_default()
    }

    /// The sequential time of the first so many events.
    pub fn seconds_of(&self, events: f64) -> f64 {
        let next = self.0.partition_point(|mark| mark.events < events);
        match (self.0[next.saturating_sub(1)], self.0.get(next)) {
            (from, Some(to)) if to.events > from.events => {
                let share = (events - from.events) / (to.events - from.events);
                from.seconds + share * (to.seconds - from.seconds)
            }
            (last, _) => last.seconds * (events / last.events).max(1.0),
        }
    }
}
