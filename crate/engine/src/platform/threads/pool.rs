//! What the threads of a run hand to each other outside the simulation.

use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};

use crossbeam_utils::CachePadded;
use kernel::guarded;
use model::Seconds;

use super::shared::Shared;
use super::transport::ThreadTransport;
use crate::platform::worker::Worker;
use crate::protocol::tuner::Scaling;
use crate::sync::lock;

/// The first thread consults the tuner once in so many steps.
const TUNING_STRIDE: u32 = 16;

pub(super) struct Pool {
    /// It carries no data, so it is relaxed; workers are handed over under the lock.
    pub stop: CachePadded<AtomicBool>,
    pub scaling: Scaling,
    pub state: Mutex<PoolState>,
    pub changed: Condvar,
}

#[derive(Default)]
pub(super) struct PoolState {
    /// Each is absent while its thread has it.
    pub workers: Vec<Option<Worker<ThreadTransport>>>,
    /// How many threads have been asked for, have come and have gone since the last pause.
    pub spawned: usize,
    pub started: usize,
    pub finished: usize,
    /// The real time at which the clock read 0.
    pub origin: Option<Seconds>,
    pub panic: Option<String>,
}

impl PoolState {
    /// When a processor found the epoch to be over, if one has.
    pub fn ended(&self) -> Option<Seconds> {
        self.workers.iter().flatten().filter_map(|worker| worker.ended).reduce(Seconds::min)
    }
}

impl Pool {
    pub fn work(&self, index: usize, shared: &Shared) {
        let mut state = lock(&self.state);
        let Some(mut worker) = state.workers[index].take() else { return };
        state.started += 1;
        drop(state);
        // Spinning, since a thread woken from sleep would start late and be run away from.
        let origin = loop {
            let mut state = lock(&self.state);
            if state.started == state.workers.len() || self.stop.load(Relaxed) {
                break *state.origin.get_or_insert_with(Seconds::now);
            }
            drop(state);
            std::thread::yield_now();
        };
        worker.processors.iter_mut().for_each(|(_, transport)| transport.origin = origin);
        let mut steps = 0u32;
        let outcome = guarded(|| {
            while !self.stop.load(Relaxed) && worker.step() {
                steps = steps.wrapping_add(1);
                if index == 0 && steps.is_multiple_of(TUNING_STRIDE) {
                    let totals = || Some((Seconds::now() - origin, shared.totals()?));
                    shared.set_scale(self.scaling.tune(totals));
                }
            }
        });
        self.stop.store(true, Relaxed);
        let mut state = lock(&self.state);
        state.panic = state.panic.take().or(outcome.err());
        state.workers[index] = Some(worker);
        state.finished += 1;
        self.changed.notify_all();
    }

    /// Stops the threads, and waits until they have handed their workers back.
    pub fn halt(&self) -> MutexGuard<'_, PoolState> {
        self.stop.store(true, Relaxed);
        let is_out = |state: &mut PoolState| state.finished < state.spawned.max(state.started);
        let returned = self.changed.wait_while(lock(&self.state), is_out);
        let mut state = returned.unwrap_or_else(PoisonError::into_inner);
        (state.spawned, state.started, state.finished) = (0, 0, 0);
        state
    }
}
