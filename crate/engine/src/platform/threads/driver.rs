//! Driving processors on a real clock: on the caller's own thread, and on those of a pool.

use std::ops::Range;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex};

use kernel::Profile;
use model::{Error, NoteKind, Report, Result, Seconds};

use super::affinity::TakenCores;
use super::catch_up::{catch_up, furthest_commit};
use super::pool::{Pool, PoolState};
use super::shared::{Overview, Shared};
use super::transport::ThreadTransport;
use crate::comm::{IS_BROWSER, cores};
use crate::config::{Fault, RunConfig, TimeSlice};
use crate::metrics::RunMetrics;
use crate::platform::driver::{Driver, Epoch, Quiescent};
use crate::platform::worker::Worker;
use crate::processor::exchange_final_messages;
use crate::sync::{Reading, lock};

/// The steps for which a waiting thread spins, unless that would keep another from its core.
const SPINS: u32 = 200;

pub(crate) struct ThreadDriver {
    pool: Arc<Pool>,
    shared: Arc<Shared>,
    overview: Overview,
    /// The workers that threads of the pool step. The caller's own thread has the first, if that is left.
    pooled: Range<usize>,
    /// Whether the processors wait for the next advance.
    paused: bool,
    /// The clock, when it was last read.
    elapsed: Seconds,
    config: Arc<RunConfig>,
}

impl ThreadDriver {
    pub fn new(Epoch { plan, protocol, processors, scaling }: Epoch, report: &mut Report) -> Self {
        let shared = Arc::new(Shared::new(&plan.channels, protocol.signal));
        // Those without LPs only take part in the reduction, and ride with a neighbour.
        let has_lps = |at: usize| plan.placement.count_on(at) > 0;
        let (occupied, mut before) = ((0..processors.len()).filter(|&at| has_lps(at)).count(), 0);
        let count = plan.config.hardware.threads.min(occupied).max(1);
        if count < occupied {
            let note =
                format!("The {} processors took turns on {count} threads.", processors.len());
            report.note(NoteKind::Platform, note);
        }
        // A caller that only watched would take a worker's core at each look, and be in the way when
        // the system places the threads. But a browser's must answer its page between two calls.
        let pooled = usize::from(!IS_BROWSER || processors.len() == 1)..count;
        let spins = if count > cores() { 0 } else { SPINS };
        let mut workers: Vec<_> =
            (0..count).map(|_| Worker::new(Vec::new(), spins, true)).collect();
        for mut processor in processors {
            let mut transport = ThreadTransport::new(processor.id, &shared, plan);
            processor.publish(&mut transport);
            let worker = (before * count / occupied.max(1)).min(count - 1);
            before += usize::from(has_lps(processor.id));
            workers[worker].processors.push((processor, transport));
        }
        let state = Mutex::new(PoolState {
            workers: workers.into_iter().map(Some).collect(),
            origin: (!plan.is_first).then(Seconds::now),
            ..PoolState::default()
        });
        let (stop, changed) = Default::default();
        let pool = Arc::new(Pool { stop, scaling, state, changed });
        let (overview, config) = (Overview::new(plan, protocol.signal), plan.config.clone());
        Self { pool, shared, overview, pooled, paused: true, elapsed: Seconds::ZERO, config }
    }

    fn resume(&mut self) {
        let mut state = lock(&self.pool.state);
        if state.ended().is_some() || state.panic.is_some() {
            return;
        }
        self.pool.stop.store(false, Relaxed);
        let (first, threads) = (self.pooled.start, self.pooled.len());
        if threads == 0 {
            return;
        }
        state.spawned = threads;
        drop(state);
        let (pool, shared) = (self.pool.clone(), self.shared.clone());
        let cores = TakenCores::default();
        cores.take_one();
        let work = move |index| pool.work(first + index, &shared, &cores);
        if let Err(error) = self.config.thread_pool.spawn(threads, work) {
            let mut state = lock(&self.pool.state);
            state.spawned = 0;
            state.panic = Some(format!("a thread could not be started: {error}"));
            self.pool.stop.store(true, Relaxed);
        }
    }
}

impl Driver for ThreadDriver {
    fn advance(&mut self, _: &mut RunMetrics, slice: TimeSlice) -> bool {
        self.shared.set_scale(self.pool.scaling.tune(|| None));
        if std::mem::take(&mut self.paused) {
            self.resume();
        }
        if self.pooled.is_empty() {
            // The clock stands still between calls, so that what the caller does is not charged to the run.
            lock(&self.pool.state).origin = Some(Seconds::now() - self.elapsed);
        }
        if !self.pool.stop.load(Relaxed) {
            match self.pooled.start {
                0 => self.pool.watch(slice.seconds),
                _ => self.pool.work_until(0, &self.shared, Some(slice.seconds)),
            }
            self.elapsed = lock(&self.pool.state).origin.map_or(Seconds::ZERO, Seconds::elapsed);
        }
        self.pool.stop.load(Relaxed)
    }

    fn now(&self) -> Seconds {
        self.elapsed
    }

    fn read(&mut self) -> Vec<Reading> {
        self.overview.read(&self.shared)
    }

    fn take_profiles(&mut self) -> Vec<Profile> {
        self.paused = true;
        let mut state = self.pool.halt();
        let all = state.workers.iter_mut().flatten().flat_map(|it| &mut it.processors);
        all.map(|(processor, _)| processor.kernel.take_profile()).collect()
    }

    fn quiesce(self: Box<Self>) -> Result<Quiescent> {
        let mut state = self.pool.halt();
        state.panic.take().map(Error::run).map_or(Ok(()), Err)?;
        let ended = state.ended();
        let workers = state.workers.iter_mut().filter_map(Option::take);
        let mut all = Worker::new(workers.flat_map(|it| it.processors).collect(), u32::MAX, true);
        if ended.is_none() && !self.config.has(Fault::UnevenSnapshots) {
            catch_up(&mut all);
        }
        if furthest_commit(&all).is_some() {
            all.processors.iter_mut().for_each(|it| it.0.commit_to_lower_bound());
        }
        let stopped = state.origin.filter(|_| !self.pooled.is_empty()).map(Seconds::elapsed);
        let in_transit = all.processors.iter_mut().flat_map(|it| it.1.take_packets()).collect();
        let mut processors: Vec<_> = all.processors.into_iter().map(|pair| pair.0).collect();
        exchange_final_messages(&mut processors);
        let seconds = ended.or(stopped).unwrap_or(self.elapsed);
        Ok(Quiescent { processors, in_transit, seconds })
    }
}

impl Drop for ThreadDriver {
    fn drop(&mut self) {
        self.pool.stop.store(true, Relaxed);
    }
}
