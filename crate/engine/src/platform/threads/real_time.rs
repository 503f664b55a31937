//! Driving processors on a real clock: on threads, or one on the caller's own thread.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Condvar, Mutex, PoisonError};
use std::time::Duration;

use crossbeam_utils::CachePadded;
use kernel::{Profile, guarded};
use model::Seconds;

use super::carrier::{Carrier, is_uneven, level};
use super::crew::{Crew, Roster, lock};
use super::link::ThreadLink;
use super::pool::{self, cores};
use super::shared::{Shared, View};
use crate::platform::backend::Launch;
use crate::platform::driver::{Driver, Ending, Stint, Timeline};
use crate::processor::Processor;
use crate::reduction::StateVector;
use crate::seam::link::Gauges;
use crate::seam::scale::Scale;

pub(crate) struct RealTime {
    crew: Arc<Crew>,
    shared: Arc<Shared>,
    view: View,
    /// How many threads there are. None means that the caller's own does the work.
    threads: Option<usize>,
    /// Whether the processors wait for the next advance.
    paused: bool,
    /// The clock, when it was last read.
    elapsed: Seconds,
    /// Whether those who lag catch up before a cut. The soak test must also see them fail to.
    levels: bool,
}

impl RealTime {
    pub fn new(launch: Launch, threads: Option<usize>) -> Self {
        let Launch { processors, placement, channels, signal, scaling, options, .. } = launch;
        let count = threads.unwrap_or(1);
        let shared = Arc::new(Shared::new(channels, signal));
        shared.set_scale(&scaling);
        let crowded = count > cores();
        let mut carriers: Vec<_> =
            (0..count).map(|_| Carrier { processors: Vec::new(), crowded, ended: None }).collect();
        // Those without LPs only take part in the reduction, and ride with a neighbour.
        let has_lps = |at: usize| !placement.members[at].is_empty();
        let (occupied, mut rank) = ((0..processors.len()).filter(|&at| has_lps(at)).count(), 0);
        for mut processor in processors {
            let mut link = ThreadLink::new(processor.id, &shared, options);
            link.origin = Seconds::now();
            processor.publish(&mut link);
            let carrier = (rank * count / occupied.max(1)).min(count - 1);
            rank += usize::from(has_lps(processor.id));
            carriers[carrier].processors.push((processor, link));
        }
        let roster = Roster {
            carriers: carriers.into_iter().map(Some).collect(),
            origin: launch.resumes.then(Seconds::now),
            ..Roster::default()
        };
        let crew = Crew {
            stop: CachePadded::default(),
            scaling: Mutex::new(scaling),
            roster: Mutex::new(roster),
            changed: Condvar::new(),
        };
        let (crew, view) = (Arc::new(crew), View::new(&shared));
        let levels = !options.cuts_unevenly;
        Self { crew, shared, view, threads, paused: true, elapsed: Seconds::ZERO, levels }
    }

    fn resume(&mut self) {
        let mut roster = lock(&self.crew.roster);
        if roster.ended().is_some() || roster.panic.is_some() {
            return;
        }
        self.crew.stop.store(false, Relaxed);
        let Some(threads) = self.threads else { return };
        roster.spawned = threads;
        drop(roster);
        let (crew, shared) = (self.crew.clone(), self.shared.clone());
        if let Err(error) = pool::spawn(threads, Arc::new(move |index| crew.work(index, &shared))) {
            let mut roster = lock(&self.crew.roster);
            // A thread that has not started yet will find its carrier gone, and leave.
            roster.spawned = 0;
            roster.panic = Some(format!("a thread could not be started: {error}"));
            self.crew.stop.store(true, Relaxed);
        }
    }

    /// The clock stands still between calls, so that what the caller does is not charged to the run.
    fn work_inline(&mut self, duration: Seconds) {
        let mut roster = lock(&self.crew.roster);
        let Some(carrier) = roster.carriers[0].as_mut() else { return };
        let start = Seconds::now();
        carrier.set_origin(start - self.elapsed);
        let mut is_first = true;
        let goes_on = || std::mem::take(&mut is_first) || start.elapsed() < duration;
        let outcome = guarded(|| carrier.run(&self.crew.stop, goes_on));
        self.elapsed += start.elapsed();
        if let Err(panic) = outcome {
            roster.panic = Some(panic);
            self.crew.stop.store(true, Relaxed);
        }
    }

    fn watch_threads(&mut self, duration: Seconds) {
        let roster = lock(&self.crew.roster);
        if roster.finished == 0 && !self.crew.stop.load(Relaxed) {
            let woken = self.crew.changed.wait_timeout(roster, Duration::from_secs_f64(duration.0));
            let roster = woken.unwrap_or_else(PoisonError::into_inner).0;
            self.elapsed = roster.origin.map_or(Seconds::ZERO, Seconds::elapsed);
        }
    }
}

impl Driver for RealTime {
    fn advance(&mut self, timeline: &mut Timeline, stint: Stint) -> bool {
        if timeline.is_due(self.elapsed) {
            timeline.push(self.sample());
        }
        if std::mem::take(&mut self.paused) {
            self.resume();
        }
        match self.threads {
            None => self.work_inline(stint.seconds),
            Some(_) => self.watch_threads(stint.seconds),
        }
        self.crew.stop.load(Relaxed)
    }

    fn now(&self) -> Seconds {
        self.elapsed
    }

    fn read(&mut self) -> Vec<(StateVector, Gauges, f64)> {
        self.view.read_all()
    }

    fn scale(&self) -> Option<f64> {
        lock(&self.crew.scaling).current()
    }

    fn set_scale(&mut self, scale: Scale) {
        let mut scaling = lock(&self.crew.scaling);
        scaling.set(scale);
        self.shared.set_scale(&scaling);
    }

    fn take_profiles(&mut self) -> Vec<Profile> {
        self.paused = true;
        let mut roster = self.crew.halt();
        let carried = roster.carriers.iter_mut().flatten().flat_map(|it| &mut it.processors);
        carried.map(|(processor, _)| processor.kernel.take_profile()).collect()
    }

    fn has_stopped_for(&self, reason: fn(&Processor) -> bool) -> bool {
        let roster = self.crew.halt();
        roster.carriers.iter().flatten().flat_map(|it| &it.processors).any(|it| reason(&it.0))
    }

    fn stop(self: Box<Self>) -> Result<Ending, String> {
        let mut roster = self.crew.halt();
        let ended = roster.ended();
        let carriers = roster.carriers.iter_mut().filter_map(Option::take);
        let mut processors: Vec<_> = carriers.flat_map(|carrier| carrier.processors).collect();
        if ended.is_none() && roster.panic.is_none() && self.levels {
            level(&mut processors);
        }
        if is_uneven(&processors) {
            processors.iter_mut().for_each(|it| it.0.commit_guaranteed());
        }
        let stopped = roster.origin.filter(|_| self.threads.is_some()).map(Seconds::elapsed);
        let seconds = ended.or(stopped).unwrap_or(self.elapsed);
        let ending = Ending {
            processors: processors.into_iter().map(|pair| pair.0).collect(),
            in_transit: self.shared.take_packets(),
            scaling: std::mem::take(&mut lock(&self.crew.scaling)),
            seconds,
        };
        roster.panic.take().map_or(Ok(ending), Err)
    }
}

impl Drop for RealTime {
    fn drop(&mut self) {
        self.crew.stop.store(true, Relaxed);
    }
}
