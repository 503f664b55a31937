//! A trace as every format comes down to it.

use serde::{Deserialize, Serialize};

/// The cause of a first event, or the number of a name that is not there.
pub(crate) const NONE: u32 = u32::MAX;

/// Which event caused which, at which entity and time.
#[derive(Default)]
pub struct Trace {
    pub(crate) legend: Legend,
    pub(crate) events: Events,
}

/// All that does not grow with the number of events.
#[derive(Default, Serialize, Deserialize)]
pub(crate) struct Legend {
    pub format: String,
    /// The names of those that have an event.
    pub entities: Vec<String>,
    /// The LP of each entity. Those that call each other's methods share one.
    pub lps: Vec<u32>,
    pub kinds: Vec<String>,
    pub notes: Vec<String>,
}

/// A column for each property, in the order of the file.
#[derive(Default)]
pub(crate) struct Events {
    pub entity: Vec<u32>,
    pub time: Vec<f64>,
    /// Positions in these columns.
    pub cause: Vec<u32>,
    /// In seconds, and NaN where the file has none. Empty if it has no such column.
    pub cost: Vec<f32>,
    /// Empty likewise.
    pub kind: Vec<u8>,
}

impl Events {
    pub fn len(&self) -> usize {
        self.time.len()
    }

    /// One event of each cycle of causes.
    pub fn cycles(&self) -> Vec<u32> {
        // The event from which each was first reached.
        let (mut reached_from, mut found) = (vec![NONE; self.len()], Vec::new());
        for start in 0..self.len() as u32 {
            let mut at = start;
            while at != NONE && reached_from[at as usize] == NONE {
                reached_from[at as usize] = start;
                at = self.cause[at as usize];
            }
            found.extend((at != NONE && reached_from[at as usize] == start).then_some(at));
        }
        found
    }

    /// The first event that comes before its cause.
    pub fn first_premature(&self) -> Option<usize> {
        let is_premature =
            |(&cause, &time): (&u32, &f64)| cause != NONE && self.time[cause as usize] > time;
        self.cause.iter().zip(&self.time).position(is_premature)
    }
}
