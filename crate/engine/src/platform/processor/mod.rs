//! One processor: a kernel, its protocol, and the loop that every platform drives.

mod accounts;
mod batching;
mod livelock;
mod rationing;
mod recorder;
mod timesheet;

use kernel::{Engine, Permit, Status};
use model::{Counters, Key, Seconds};

use self::batching::Batching;
pub(super) use self::batching::GRAIN;
use self::livelock::Livelock;
pub(super) use self::recorder::{Recorder, TraceRoom};
use self::timesheet::{Pause, Timesheet};
use super::critical_path::PathFinder;
use crate::protocol::link::{Link, Wait};
use crate::protocol::plan::GvtSource;
use crate::protocol::policy::{Policy, Turn, Verdict};
use crate::protocol::{EventLimit, Optimism};
use crate::reduction::Reduction;

pub(super) enum Step {
    Acted,
    Wait(Wait),
    /// The run is over, for every processor.
    Over,
}

/// What is the same for all processors of a run.
#[derive(Clone, Copy)]
pub(super) struct Rules {
    pub processors: usize,
    pub memory_budget: u64,
    pub optimism: Optimism,
    pub gvt: GvtSource,
    /// What the reduction costs for each event, if the clock is simulated.
    pub reduction_cost: Option<Seconds>,
}

#[repr(align(128))]
pub(super) struct Processor {
    id: usize,
    pub engine: Box<dyn Engine>,
    policy: Box<dyn Policy>,
    rules: Rules,
    batching: Batching,
    event_limit: Option<EventLimit>,
    livelock: Livelock,
    reduction: Reduction,
    /// What may be committed here. It can be ahead of GVT.
    bound: Key,
    /// The bound and the count of executions at the last fossil collection.
    collected: (Key, u64),
    /// Whether it was allowed no speculation at its last step.
    cramped: bool,
    /// Whether its last step only received.
    only_received: bool,
    /// The kernel's forward and backward seconds that the clock has been charged.
    charged: Seconds,
    counters: Counters,
    /// Saved states summed over executions, and the executions counted so far.
    saved_states_sum: (f64, u64),
    timesheet: Timesheet,
    /// The most saved states and bytes of all processors together that it has seen.
    pub run_peaks: (u64, u64),
    pub recorder: Option<Recorder>,
    pub path_finder: Option<PathFinder>,
    pub failure: Option<String>,
}

impl Processor {
    pub fn new(
        id: usize,
        engine: Box<dyn Engine>,
        policy: Box<dyn Policy>,
        rules: Rules,
        recorder: Option<Recorder>,
    ) -> Self {
        let one_at_a_time = rules.reduction_cost.is_some() || recorder.is_some();
        Self {
            id,
            engine,
            policy,
            rules,
            batching: Batching::new(&rules, one_at_a_time),
            event_limit: rules.optimism.optimism_control.then(EventLimit::new),
            livelock: Livelock::default(),
            reduction: Reduction::default(),
            bound: Key::ZERO,
            collected: (Key::ZERO, 0),
            cramped: false,
            only_received: false,
            charged: Seconds::ZERO,
            counters: Counters::default(),
            saved_states_sum: (0.0, 0),
            timesheet: Timesheet::default(),
            run_peaks: (0, 0),
            recorder,
            path_finder: None,
            failure: None,
        }
    }

    pub fn gvt(&self) -> Key {
        self.reduction.gvt
    }

    fn is_simulated(&self) -> bool {
        self.rules.reduction_cost.is_some()
    }

    fn consult<T>(
        &mut self,
        link: &mut dyn Link,
        ask: impl FnOnce(&mut dyn Policy, &mut Turn) -> T,
    ) -> T {
        let simulated = self.is_simulated();
        let mut tap;
        let link: &mut dyn Link = match &mut self.recorder {
            None => link,
            Some(recorder) => {
                tap = recorder.tap(link);
                &mut tap
            }
        };
        let mut turn = Turn {
            processor: self.id,
            simulated,
            grain: self.batching.grain(),
            batch_seconds: self.batching.mean_seconds(),
            engine: &mut *self.engine,
            link,
            counters: &mut self.counters,
            reduction: self.reduction,
        };
        ask(&mut *self.policy, &mut turn)
    }

    /// Does the next thing. What it sends and learns stays unseen by others until [`Self::flush`],
    /// which the virtual platform calls only when the action's time has passed.
    pub fn act(&mut self, link: &mut dyn Link) -> Step {
        let start = self.is_simulated().then(|| link.now());
        if start.is_some() {
            self.resume(link);
        }
        let rolled_back = self.take_arrivals(link);
        if self.failure.is_some() {
            return Step::Over;
        }
        // An action that took simulated time ends here, but arrivals may not starve execution.
        let took_time =
            start.is_some_and(|start| rolled_back || link.now() > start && !self.only_received);
        self.only_received = took_time;
        if took_time {
            return Step::Acted;
        }

        self.read_reduction(link);
        let gvt = self.reduction.gvt;
        if gvt == Key::NEVER || self.engine.fault().is_some_and(|fault| fault.key < gvt) {
            return Step::Over;
        }
        self.failure = self.memory_failure();
        if self.failure.is_some() {
            return Step::Over;
        }

        let mut status = self.engine.status();
        let verdict = self.consult(link, |policy, turn| policy.decide(&status, turn));
        if self.rules.gvt == GvtSource::Protocol {
            status = self.engine.status();
        }
        let wait = match verdict {
            Verdict::Wait(wait) => wait,
            Verdict::Execute(permit) => match self.ration(permit, &status, link) {
                Ok(permit) => return self.execute(permit, link),
                Err(wait) => wait,
            },
        };
        self.note_deeds(link, None);
        let pause = if status.next == Key::NEVER { Pause::Idle } else { Pause::Held };
        if self.timesheet.paused_for() != Some(pause) {
            self.resume(link);
            self.timesheet.pause(pause, link.now());
        }
        Step::Wait(self.with_housekeeping(wait, &status))
    }

    /// Gives whether anything was rolled back.
    fn take_arrivals(&mut self, link: &mut dyn Link) -> bool {
        let rollbacks = self.engine.tally().rollbacks;
        while let Some(mut packet) = link.receive() {
            if let Some(recorder) = &mut self.recorder {
                recorder.received(&packet, link.now());
            }
            self.consult(link, |policy, turn| policy.receive(&mut packet, turn));
            let Some(parcel) = packet.parcel else { continue };
            if parcel.floor < self.engine.sealed() {
                self.failure = Some(format!(
                    "an event for time {} came from LP {} after processor {} had committed up to time \
                     {}; the model must keep to the links and lookahead that it declares",
                    parcel.floor.time(),
                    parcel.floor.source(),
                    self.id,
                    self.engine.sealed().time()
                ));
                return false;
            }
            self.engine.accept(parcel.events);
        }
        let start = self.recorder.is_some().then(|| link.now());
        self.engine.settle();
        self.note_deeds(link, start);
        let rolled_back = self.engine.tally().rollbacks > rollbacks;
        if rolled_back {
            self.policy.rolled_back();
        }
        rolled_back
    }

    fn read_reduction(&mut self, link: &mut dyn Link) {
        self.reduction = link.reduce();
        self.bound = self.policy.commit_bound().unwrap_or(self.reduction.gvt);
        if self.rules.gvt == GvtSource::Protocol {
            self.reduction.gvt = self.bound;
        }
        let Reduction { saved_states, bytes, .. } = self.reduction;
        self.run_peaks = (self.run_peaks.0.max(saved_states), self.run_peaks.1.max(bytes));
        self.collect_fossils();
    }

    fn execute(&mut self, permit: Permit, link: &mut dyn Link) -> Step {
        self.resume(link);
        let timed = self.is_simulated() || self.recorder.is_some() || self.batching.wants_timing();
        let start = timed.then(|| (link.now(), self.engine.tally().executed));
        self.engine.execute(permit);
        self.note_deeds(link, start.map(|start| start.0));
        if let Some((start, executed)) = start {
            let total = self.engine.tally().executed;
            self.batching.measured(link.now() - start, total - executed, total);
        }
        if let Some(cost) =
            self.rules.reduction_cost.filter(|_| self.rules.gvt == GvtSource::Reduction)
        {
            link.charge(cost);
        }
        self.policy.executed();
        Step::Acted
    }

    /// Charges what the kernel has done since `start`, and passes it to whoever keeps a record.
    fn note_deeds(&mut self, link: &mut dyn Link, start: Option<Seconds>) {
        if self.is_simulated() {
            let tally = self.engine.tally();
            let spent = tally.forward + tally.backward;
            link.charge(spent - self.charged);
            self.charged = spent;
        }
        if let Some(recorder) = &mut self.recorder {
            let now = link.now();
            recorder.did(self.engine.take_deeds(), start.unwrap_or(now), now);
        } else if let Some(path_finder) = &mut self.path_finder {
            self.engine.take_deeds().into_iter().for_each(|deed| path_finder.follow(deed));
        }
    }

    /// A waiting processor must still wake to collect fossils and to see the end of the run.
    fn with_housekeeping(&self, wait: Wait, status: &Status) -> Wait {
        let fault = self.engine.fault().map(|fault| fault.key);
        let keys = fault.into_iter().chain([status.oldest, Key::NEVER]).map(Key::successor);
        keys.filter(|&key| key > self.reduction.gvt).fold(wait, Wait::or_gvt)
    }

    fn resume(&mut self, link: &mut dyn Link) {
        if self.timesheet.paused_for().is_some() {
            let now = link.now();
            let held_since = self.timesheet.resume(now);
            if let Some((recorder, since)) = self.recorder.as_mut().zip(held_since) {
                recorder.waited(since, now);
            }
        }
    }

    /// Sends what the last action produced, and publishes the state vector.
    pub fn flush(&mut self, link: &mut dyn Link) {
        let paused = self.timesheet.paused_for().filter(|_| self.is_simulated());
        let before = (self.counters.messages, self.counters.antimessages);
        if paused.is_some() {
            self.resume(link);
        }
        let start = self.is_simulated().then(|| link.now());
        self.consult(link, |policy, turn| policy.flush(turn));
        if let Some(start) = start {
            let sent = (self.counters.messages - before.0, self.counters.antimessages - before.1);
            self.timesheet.sent(link.now() - start, sent.0, sent.1);
        }
        if let Some(pause) = paused {
            self.timesheet.pause(pause, link.now());
        }
        self.publish(link);
    }

    /// Completes the wait that [`Self::act`] gave, once the step has been flushed.
    pub fn complete_wait(&self, wait: Wait) -> Wait {
        let wait = self.policy.also_await(wait);
        if self.rules.gvt == GvtSource::Protocol { Wait { gvt: None, ..wait } } else { wait }
    }
}
