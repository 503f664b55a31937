//! What the threads of a run hand to each other outside the simulation.

use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use crossbeam_utils::CachePadded;
use kernel::guarded;
use model::Seconds;

use super::affinity::TakenCores;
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
    /// For a thread of the pool, until all are stopped.
    pub fn work(&self, index: usize, shared: &Shared, cores: &TakenCores) {
        cores.take_one();
        lock(&self.state).started += 1;
        self.work_until(index, shared, None);
        lock(&self.state).finished += 1;
        self.changed.notify_all();
    }

    /// Steps a worker until all are stopped, or for so long.
    pub fn work_until(&self, index: usize, shared: &Shared, duration: Option<Seconds>) {
        // Spinning, since a thread woken from sleep would start late and be run away from.
        let (mut worker, origin) = loop {
            let mut state = lock(&self.state);
            if state.started == state.spawned || self.stop.load(Relaxed) {
                let Some(worker) = state.workers[index].take() else { return };
                break (worker, *state.origin.get_or_insert_with(Seconds::now));
            }
            drop(state);
            std::thread::yield_now();
        };
        worker.processors.iter_mut().for_each(|(_, transport)| transport.origin = origin);
        let end = duration.map(|it| Seconds::now() + it);
        // One processor alone tells the tuner nothing.
        let tunes = index == 0 && shared.vectors.len() > 1;
        let outcome = guarded(|| {
            while !self.stop.load(Relaxed) && worker.step() {
                if tunes && worker.steps.is_multiple_of(TUNING_STRIDE) {
                    let totals = || Some((Seconds::now() - origin, shared.totals()?));
                    shared.set_scale(self.scaling.tune(totals));
                }
                if end.is_some_and(|end| Seconds::now() >= end) {
                    return true;
                }
            }
            false
        });
        if outcome != Ok(true) {
            self.stop.store(true, Relaxed);
        }
        let mut state = lock(&self.state);
        state.panic = state.panic.take().or(outcome.err());
        state.workers[index] = Some(worker);
    }

    /// Sleeps for so long, or until the threads stop.
    pub fn watch(&self, duration: Seconds) {
        let state = lock(&self.state);
        // `wait_timeout_while` would read a clock that a browser lacks.
        if !self.stop.load(Relaxed) {
            drop(self.changed.wait_timeout(state, Duration::from_secs_f64(duration.0)));
        }
    }

    /// Stops the threads, and waits until they have handed their workers back.
    pub fn halt(&self) -> MutexGuard<'_, PoolState> {
        self.stop.store(true, Relaxed);
        let is_out = |state: &mut PoolState| state.finished < state.spawned;
        let returned = self.changed.wait_while(lock(&self.state), is_out);
        let mut state = returned.unwrap_or_else(PoisonError::into_inner);
        (state.spawned, state.started, state.finished) = (0, 0, 0);
        state
    }
}
