//! What the threads of a run hand to each other outside the simulation.

use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};

use crossbeam_utils::CachePadded;
use kernel::guarded;
use model::Seconds;

use super::carrier::Carrier;
use super::shared::{Shared, View};
use crate::platform::driver::Scaling;

/// The first thread consults the tuner once in so many rounds of its loop.
const TUNING_STRIDE: u32 = 16;

pub(super) struct Crew {
    pub stop: CachePadded<AtomicBool>,
    pub scaling: Mutex<Scaling>,
    pub roster: Mutex<Roster>,
    pub changed: Condvar,
}

#[derive(Default)]
pub(super) struct Roster {
    /// Each is absent while its thread has it.
    pub carriers: Vec<Option<Carrier>>,
    /// How many threads have been asked for, have come and have gone since the last pause.
    pub spawned: usize,
    pub started: usize,
    pub finished: usize,
    /// The real time at which the clock read 0.
    pub origin: Option<Seconds>,
    pub panic: Option<String>,
}

impl Roster {
    /// When a processor found the run to be over, if one has.
    pub fn ended(&self) -> Option<Seconds> {
        self.carriers.iter().flatten().filter_map(|carrier| carrier.ended).reduce(Seconds::min)
    }
}

pub(super) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Crew {
    pub fn work(&self, index: usize, shared: &Arc<Shared>) {
        let mut roster = lock(&self.roster);
        let Some(mut carrier) = roster.carriers[index].take() else { return };
        roster.started += 1;
        drop(roster);
        // Spinning, since a thread woken from sleep would start late and be run away from.
        let origin = loop {
            let mut roster = lock(&self.roster);
            if roster.started == roster.carriers.len() || self.stop.load(Relaxed) {
                break *roster.origin.get_or_insert_with(Seconds::now);
            }
            drop(roster);
            std::thread::yield_now();
        };
        carrier.set_origin(origin);
        let (mut view, mut rounds) = (View::new(shared), 0u32);
        let between_rounds = || {
            rounds = rounds.wrapping_add(1);
            if index == 0 && rounds.is_multiple_of(TUNING_STRIDE) {
                let mut scaling = lock(&self.scaling);
                scaling.tune(|| view.totals(Seconds::now() - origin));
                shared.set_scale(&scaling);
            }
            true
        };
        let outcome = guarded(|| carrier.run(&self.stop, between_rounds));
        self.stop.store(true, Relaxed);
        let mut roster = lock(&self.roster);
        roster.panic = roster.panic.take().or(outcome.err());
        roster.carriers[index] = Some(carrier);
        roster.finished += 1;
        self.changed.notify_all();
    }

    /// Stops the threads, and waits until they have handed their carriers back.
    pub fn halt(&self) -> MutexGuard<'_, Roster> {
        self.stop.store(true, Relaxed);
        let is_out = |roster: &mut Roster| roster.finished < roster.spawned.max(roster.started);
        let returned = self.changed.wait_while(lock(&self.roster), is_out);
        let mut roster = returned.unwrap_or_else(PoisonError::into_inner);
        (roster.spawned, roster.started, roster.finished) = (0, 0, 0);
        roster
    }
}
