//! A part of any model's run, as a trace.

use std::sync::Arc;

use model::{Links, Lp};
use registry::Built;

use crate::events::{Events, Legend, NONE, Trace};
use crate::open::read;
use crate::packed::pack;
use crate::replay::{Indexed, Replay};

/// An event of an excerpt.
#[derive(Clone, Copy, Debug)]
pub struct Recorded {
    pub time: f64,
    pub lp: Lp,
    /// How many events before it its cause is. With 0, or beyond the excerpt's start, it has none.
    pub cause_distance: u32,
    pub seconds: f32,
}

impl Recorded {
    /// The position of its cause in the excerpt, in which its own is `at`.
    pub fn cause(&self, at: usize) -> Option<usize> {
        at.checked_sub(self.cause_distance as usize).filter(|&cause| cause < at)
    }
}

/// Consecutive events of a run with so many `lps`, as a packed trace.
pub fn pack_excerpt(recorded: &[Recorded], lps: usize) -> String {
    let cause = |(at, event): (usize, &Recorded)| event.cause(at).map_or(NONE, |it| it as u32);
    let events = Events {
        entity: recorded.iter().map(|event| event.lp).collect(),
        time: recorded.iter().map(|event| event.time).collect(),
        cause: (0..).zip(recorded).map(cause).collect(),
        cost: recorded.iter().map(|event| event.seconds).collect(),
        kind: Vec::new(),
    };
    let (entities, lps) = (vec![String::new(); lps], (0..lps as Lp).collect());
    pack(&Trace { legend: Legend { entities, lps, ..Legend::default() }, events })
}

/// Replays an excerpt from time 0. Its `links` are those that its model declares, since the delays
/// that it happens to show would flatter a conservative protocol.
pub fn replay_excerpt(packed: &str, mut links: Links) -> model::Result<Built> {
    let mut trace = read("the excerpt", packed.as_bytes(), None)?;
    let times = &mut trace.events.time;
    let [first, last] = [times.first(), times.last()].map(|time| time.copied().unwrap_or(0.0));
    times.iter_mut().for_each(|time| *time -= first);
    // A replay announces nothing.
    links.all = links.all.into_iter().chain(links.announced.take()).reduce(f64::min);
    // The delays keep the rounding of the times at which they were drawn.
    let rounding = if first > 0.0 { 2.0 * (last.next_up() - last) } else { 0.0 };
    for lookahead in links.arcs.iter_mut().map(|arc| &mut arc.2).chain(&mut links.all) {
        *lookahead = (*lookahead - rounding).max(0.0);
    }
    let indexed = Arc::new(Indexed::with_links(trace, links));
    Ok(Built::portable(Replay { indexed, cost: None }))
}
