//! Driving processors on a real clock: on threads, or one on the caller's own thread.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use kernel::{Profile, guarded};
use model::{Error, Result, Seconds};

use super::catch_up::{catch_up, furthest_commit};
use super::pool::{Pool, PoolState};
use super::shared::{Overview, Shared};
use super::transport::ThreadTransport;
use crate::comm::cores;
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
    /// How many threads there are. None means that the caller's own does the work.
    threads: Option<usize>,
    /// Whether the processors wait for the next advance.
    paused: bool,
    /// The clock, when it was last read.
    elapsed: Seconds,
    config: Arc<RunConfig>,
}

impl ThreadDriver {
    pub fn new(
        threads: Option<usize>,
        Epoch { plan, protocol, processors, scaling }: Epoch,
    ) -> Self {
        let shared = Arc::new(Shared::new(&plan.channels, protocol.signal));
        let count = threads.unwrap_or(1);
        let spins = if count > cores() { 0 } else { SPINS };
        let mut workers: Vec<_> =
            (0..count).map(|_| Worker::new(Vec::new(), spins, true)).collect();
        // Those without LPs only take part in the reduction, and ride with a neighbour.
        let has_lps = |at: usize| plan.placement.count_on(at) > 0;
        let (occupied, mut before) = ((0..processors.len()).filter(|&at| has_lps(at)).count(), 0);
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
        Self { pool, shared, overview, threads, paused: true, elapsed: Seconds::ZERO, config }
    }

    fn resume(&mut self) {
        let mut state = lock(&self.pool.state);
        if state.ended().is_some() || state.panic.is_some() {
            return;
        }
        self.pool.stop.store(false, Relaxed);
        let Some(threads) = self.threads else { return };
        state.spawned = threads;
        drop(state);
        let (pool, shared) = (self.pool.clone(), self.shared.clone());
        let work = move |index| pool.work(index, &shared);
        if let Err(error) = self.config.thread_pool.spawn(threads, work) {
            let mut state = lock(&self.pool.state);
            state.spawned = 0;
            state.panic = Some(format!("a thread could not be started: {error}"));
            self.pool.stop.store(true, Relaxed);
        }
    }

    /// The clock stands still between calls, so that what the caller does is not charged to the run.
    fn work_inline(&mut self, duration: Seconds) {
        let mut state = lock(&self.pool.state);
        let Some(worker) = state.workers[0].as_mut() else { return };
        let start = Seconds::now();
        worker.processors.iter_mut().for_each(|it| it.1.origin = start - self.elapsed);
        let outcome = guarded(|| while worker.step() && start.elapsed() < duration {});
        self.elapsed += start.elapsed();
        self.pool.stop.store(worker.ended.is_some() || outcome.is_err(), Relaxed);
        state.panic = outcome.err();
    }

    fn watch_threads(&mut self, duration: Seconds) {
        let state = lock(&self.pool.state);
        if state.finished == 0 && !self.pool.stop.load(Relaxed) {
            let woken = self.pool.changed.wait_timeout(state, Duration::from_secs_f64(duration.0));
            let state = woken.unwrap_or_else(PoisonError::into_inner).0;
            self.elapsed = state.origin.map_or(Seconds::ZERO, Seconds::elapsed);
        }
    }
}

impl Driver for ThreadDriver {
    fn advance(&mut self, _: &mut RunMetrics, slice: TimeSlice) -> bool {
        self.shared.set_scale(self.pool.scaling.tune(|| None));
        if std::mem::take(&mut self.paused) {
            self.resume();
        }
        match self.threads {
            None => self.work_inline(slice.seconds),
            Some(_) => self.watch_threads(slice.seconds),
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
        let stopped = state.origin.filter(|_| self.threads.is_some()).map(Seconds::elapsed);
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
