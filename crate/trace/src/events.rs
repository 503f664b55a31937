//! A trace as every format comes down to it.

use serde::{Deserialize, Serialize};

/// The cause of a first event, or the number of a name that is not there.
pub(crate) const NONE: u32 = u32::MAX;
/// In seconds.
pub(crate) const MAX_COST: f64 = 1e6;

/// Which event caused which, at which entity and time.
#[derive(Default)]
pub struct Trace {
    pub(crate) legend: Legend,
    pub(crate) events: Events,
}

/// All but the events. It is a part of the packed form.
#[derive(Default, Serialize, Deserialize)]
pub(crate) struct Legend {
    pub format: String,
    /// The names of those that have an event.
    pub entities: Vec<String>,
    /// The LP of each entity. Those that call each other's methods share one.
    pub lps: Vec<u32>,
    pub kinds: Vec<String>,
    pub notes: Vec<String>,
    /// Whether its times are known to be seconds.
    #[serde(default)]
    pub counts_seconds: bool,
    /// The seconds in a cost of 1, if the file says.
    #[serde(default)]
    pub cost_unit: Option<f64>,
    /// When the run stopped, if the file says and lists events beyond that.
    #[serde(default)]
    pub stop_time: Option<f64>,
    #[serde(default)]
    pub doubts: Doubts,
}

/// What the file leaves open.
#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Doubts {
    pub is_cut_off: bool,
    /// How many delays the file's times are too coarse to show.
    pub lost_delays: usize,
    /// The events whose cause is not in the file, in rising order.
    pub orphans: Vec<u32>,
    /// The time of the last send, if the run may have stopped before the many events after it.
    pub last_send: Option<f64>,
    /// The heading of a column that may hold the costs, or does so in an unknown unit.
    pub cost_column: Option<String>,
}

/// A column for each property, in the order of the file.
#[derive(Default)]
pub(crate) struct Events {
    pub entity: Vec<u32>,
    pub time: Vec<f64>,
    /// Positions in these columns.
    pub cause: Vec<u32>,
    /// In seconds once the doubts are settled, and NaN where the file has none.
    /// Empty if it has no such column.
    pub cost: Vec<f32>,
    /// Empty likewise.
    pub kind: Vec<u8>,
}

impl Events {
    pub fn len(&self) -> usize {
        self.time.len()
    }

    /// Makes the event just before each of the `orphans` its cause.
    pub fn follow_previous(&mut self, orphans: &[u32]) {
        let mut order: Vec<u32> = (0..self.len() as u32).collect();
        order.sort_by(|&a, &b| self.time[a as usize].total_cmp(&self.time[b as usize]));
        let is_orphan = |event: u32| orphans.binary_search(&event).is_ok();
        for pair in order.windows(2).filter(|pair| is_orphan(pair[1])) {
            self.cause[pair[1] as usize] = pair[0];
        }
        // Among events at one time, the one before may be the orphan's own effect.
        for mut event in cycles(&self.cause) {
            while !is_orphan(event) {
                event = self.cause[event as usize];
            }
            self.cause[event as usize] = NONE;
        }
    }

    /// Drops the events after `end`.
    pub fn keep_until(&mut self, end: f64) {
        fn keep<T>(column: &mut Vec<T>, places: &[u32]) {
            let mut places = places.iter();
            column.retain(|_| places.next() != Some(&NONE));
        }
        let mut next = 0..;
        let place = |&time: &f64| if time <= end { next.next().unwrap_or(NONE) } else { NONE };
        let places: Vec<u32> = self.time.iter().map(place).collect();
        for cause in self.cause.iter_mut().filter(|cause| **cause != NONE) {
            *cause = places[*cause as usize];
        }
        keep(&mut self.entity, &places);
        keep(&mut self.time, &places);
        keep(&mut self.cause, &places);
        keep(&mut self.cost, &places);
        keep(&mut self.kind, &places);
    }

    /// The first event that comes before its cause.
    pub fn first_premature(&self) -> Option<usize> {
        let is_premature =
            |(&cause, &time): (&u32, &f64)| cause != NONE && self.time[cause as usize] > time;
        self.cause.iter().zip(&self.time).position(is_premature)
    }
}

/// One event of each cycle of causes.
pub(crate) fn cycles(causes: &[u32]) -> Vec<u32> {
    // The event from which each was first reached.
    let (mut reached_from, mut found) = (vec![NONE; causes.len()], Vec::new());
    for start in 0..causes.len() as u32 {
        let mut at = start;
        while at != NONE && reached_from[at as usize] == NONE {
            reached_from[at as usize] = start;
            at = causes[at as usize];
        }
        found.extend((at != NONE && reached_from[at as usize] == start).then_some(at));
    }
    found
}
