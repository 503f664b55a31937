//! The platforms with a real clock: processors on threads, or one on the caller's own thread.

mod carrier;
mod link;
mod mailbox;
mod pool;

use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use crossbeam_utils::CachePadded;
use kernel::guarded;
use model::{Sample, Seconds, Series};

use self::carrier::Carrier;
use self::link::{Shared, ThreadLink, View};
#[cfg(target_family = "wasm")]
pub use self::pool::{Task, set_workers};
pub(super) use self::pool::{cores, most_threads};
use super::Options;
use super::driver::{Driver, Ending, SLICE, Scaling, sample};
use super::processor::{GRAIN, Processor};
use crate::protocol::Scale;
use crate::protocol::tuning::{Timing, Tuning};
use crate::reduction::{Channels, Signal};

/// The first thread consults the tuner once in so many rounds of its loop.
const TUNING_STRIDE: u32 = 16;
/// Shorter trials of s would measure the operating system.
const SHORTEST_TRIAL: Seconds = Seconds(2e-3);

/// What the threads of a run hand to each other outside the simulation.
struct Crew {
    stop: CachePadded<AtomicBool>,
    scaling: Mutex<Scaling>,
    roster: Mutex<Roster>,
    changed: Condvar,
}

#[derive(Default)]
struct Roster {
    /// Each is absent while its thread has it.
    carriers: Vec<Option<Carrier>>,
    started: usize,
    finished: usize,
    /// The real time at which the last thread was ready.
    origin: Option<Seconds>,
    panic: Option<String>,
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Crew {
    fn work(&self, index: usize, shared: &Arc<Shared>) {
        let mut roster = lock(&self.roster);
        let Some(mut carrier) = roster.carriers[index].take() else { return };
        roster.started += 1;
        if roster.started == roster.carriers.len() {
            roster.origin = Some(Seconds::now());
        }
        drop(roster);
        // Spinning, since a thread woken from sleep would start late and be run away from.
        let origin = loop {
            match lock(&self.roster).origin {
                Some(origin) => break origin,
                None if self.stop.load(Relaxed) => break Seconds::now(),
                None => {}
            }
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
}

pub(super) struct RealTime {
    crew: Arc<Crew>,
    shared: Arc<Shared>,
    view: View,
    /// How many threads there are. None means that the caller's own does the work.
    threads: Option<usize>,
    launched: bool,
    /// The run's clock, when it was last read.
    elapsed: Seconds,
}

impl RealTime {
    pub fn new(
        processors: Vec<Processor>,
        threads: Option<usize>,
        channels: &Channels,
        (signal, tuning): (Signal, Option<Tuning>),
        options: &Options,
    ) -> Self {
        let (count, carriers) = (processors.len(), threads.unwrap_or(1));
        let crowded = carriers > cores();
        let shared = Arc::new(Shared::new(channels, signal));
        let scaling =
            Scaling::new(tuning, count, Timing { shortest_trial: SHORTEST_TRIAL, grain: GRAIN });
        shared.set_scale(&scaling);
        let mut loads: Vec<Vec<_>> = (0..carriers).map(|_| Vec::new()).collect();
        for (at, mut processor) in processors.into_iter().enumerate() {
            let mut link = ThreadLink::new(at, &shared, options);
            link.origin = Seconds::now();
            processor.publish(&mut link);
            loads[at * carriers / count].push((processor, link));
        }
        let carriers =
            loads.into_iter().map(|processors| Some(Carrier { processors, crowded, ended: None }));
        let crew = Crew {
            stop: CachePadded::default(),
            scaling: Mutex::new(scaling),
            roster: Mutex::new(Roster { carriers: carriers.collect(), ..Roster::default() }),
            changed: Condvar::new(),
        };
        let view = View::new(&shared);
        Self {
            crew: Arc::new(crew),
            shared,
            view,
            threads,
            launched: false,
            elapsed: Seconds::ZERO,
        }
    }

    /// The clock stands still between calls, so that what the caller does is not charged to the run.
    fn work_inline(&mut self, duration: Seconds) {
        let mut roster = lock(&self.crew.roster);
        let Some(carrier) = roster.carriers[0].as_mut() else { return };
        let start = Seconds::now();
        carrier.set_origin(start - self.elapsed);
        let outcome = guarded(|| carrier.run(&self.crew.stop, || start.elapsed() < duration));
        self.elapsed += start.elapsed();
        if let Err(panic) = outcome {
            roster.panic = Some(panic);
            self.crew.stop.store(true, Relaxed);
        }
    }

    fn watch_threads(&mut self, threads: usize, duration: Seconds) {
        if !std::mem::replace(&mut self.launched, true) {
            let (crew, shared) = (self.crew.clone(), self.shared.clone());
            if let Err(error) =
                pool::spawn(threads, Arc::new(move |index| crew.work(index, &shared)))
            {
                lock(&self.crew.roster).panic =
                    Some(format!("a thread could not be started: {error}"));
                self.crew.stop.store(true, Relaxed);
            }
        }
        let roster = lock(&self.crew.roster);
        if roster.finished == 0 {
            let woken = self.crew.changed.wait_timeout(roster, Duration::from_secs_f64(duration.0));
            let roster = woken.unwrap_or_else(PoisonError::into_inner).0;
            self.elapsed = roster.origin.map_or(Seconds::ZERO, Seconds::elapsed);
        }
    }
}

impl Driver for RealTime {
    fn advance(&mut self, series: &mut Series) -> bool {
        let start = Seconds::now();
        while !self.crew.stop.load(Relaxed) && start.elapsed() < SLICE * 0.5 {
            if self.elapsed.0 >= series.due() {
                series.push(self.sample());
            }
            // Each look takes a core from the run for a moment, so they get rarer as it goes on.
            let interval = (self.elapsed * (1.0 / 16.0)).max(Seconds(2e-4)).min(SLICE * 0.5);
            match self.threads {
                None => self.work_inline(interval),
                Some(threads) => self.watch_threads(threads, interval),
            }
        }
        self.crew.stop.load(Relaxed)
    }

    fn sample(&mut self) -> Sample {
        let scale = lock(&self.crew.scaling).current();
        sample(self.elapsed, scale, self.view.read_all())
    }

    fn set_scale(&mut self, scale: Scale) {
        let mut scaling = lock(&self.crew.scaling);
        scaling.set(scale);
        self.shared.set_scale(&scaling);
    }

    fn stop(self: Box<Self>) -> Result<Ending, String> {
        self.crew.stop.store(true, Relaxed);
        let roster = lock(&self.crew.roster);
        let stopped = roster.origin.map_or(self.elapsed, Seconds::elapsed);
        let returned =
            self.crew.changed.wait_while(roster, |roster| roster.finished < roster.started);
        let mut roster = returned.unwrap_or_else(PoisonError::into_inner);
        // A thread that has not started yet will find its carrier gone, and leave.
        let carriers: Vec<Carrier> = roster.carriers.iter_mut().filter_map(Option::take).collect();
        let seconds = carriers.iter().filter_map(|carrier| carrier.ended).reduce(Seconds::min);
        let processors =
            carriers.into_iter().flat_map(|carrier| carrier.processors).map(|pair| pair.0);
        let ending =
            Ending { processors: processors.collect(), seconds: seconds.unwrap_or(stopped) };
        roster.panic.take().map_or(Ok(ending), Err)
    }
}

impl Drop for RealTime {
    fn drop(&mut self) {
        self.crew.stop.store(true, Relaxed);
    }
}
