//! One processor: a kernel, its protocol, and the loop that every platform drives.

mod accounts;
mod batching;
mod critical_path;
mod limits;
mod livelock;
mod recorder;
mod rules;
mod safety;
mod stopping;
mod timesheet;
mod unplugged;

use kernel::{AnyKernel, Permit, Status};
use model::{Key, Seconds};

use self::accounts::Accounts;
pub(crate) use self::accounts::Statement;
use self::batching::Batching;
pub(crate) use self::batching::grain;
pub use self::batching::{BATCH, STEP_SHARE};
pub use self::critical_path::Executed;
pub(crate) use self::critical_path::PathFinder;
use self::limits::Limits;
pub(crate) use self::recorder::{Recorder, TraceRoom};
pub(crate) use self::rules::Rules;
use self::safety::Safety;
pub(crate) use self::safety::Trust;
pub(crate) use self::stopping::{conclude, exchange_last_words};
use self::timesheet::Pause;
use crate::reduction::{Reduction, StateVector};
use crate::seam::deployment::GvtSource;
use crate::seam::link::{Gauges, Link, Wait};
use crate::seam::policy::{Decision, Policy, Turn};

pub(crate) enum Step {
    Acted,
    Wait(Wait),
    /// The run is over, for every processor.
    Over,
}

#[repr(align(128))]
pub(crate) struct Processor {
    pub id: usize,
    pub kernel: Box<dyn AnyKernel>,
    policy: Box<dyn Policy>,
    rules: Rules,
    batching: Batching,
    limits: Limits,
    safety: Option<Safety>,
    accounts: Accounts,
    /// As it was last read.
    reduction: Reduction,
    /// Whether its last step only received.
    only_received: bool,
    pub recorder: Option<Recorder>,
    pub path_finder: Option<PathFinder>,
    pub failure: Option<String>,
    /// Whether it failed because the model did not keep to the lookahead that the run trusted.
    pub was_misled: bool,
    /// Whether it stopped the run so that one processor can go on in order.
    pub lacks_room: bool,
}

impl Processor {
    pub fn new(
        id: usize,
        kernel: Box<dyn AnyKernel>,
        policy: Box<dyn Policy>,
        rules: Rules,
        recorder: Option<Recorder>,
    ) -> Self {
        Self {
            id,
            kernel,
            policy,
            rules,
            batching: Batching::new(&rules, rules.batch == Seconds::ZERO || recorder.is_some()),
            limits: Limits::new(rules),
            safety: rules.trust.map(|trust| Safety::new(trust, rules.processors)),
            accounts: Accounts::default(),
            reduction: Reduction::default(),
            only_received: false,
            recorder,
            path_finder: None,
            failure: None,
            was_misled: false,
            lacks_room: false,
        }
    }

    pub fn gvt(&self) -> Key {
        self.reduction.gvt
    }

    /// Whether it has no event.
    pub fn is_idle(&self) -> bool {
        self.accounts.timesheet.paused_for() == Some(Pause::Idle)
    }

    fn consult<T>(
        &mut self,
        link: &mut dyn Link,
        ask: impl FnOnce(&mut dyn Policy, &mut Turn) -> T,
    ) -> T {
        let simulated = self.rules.is_simulated();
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
            kernel: &mut *self.kernel,
            link,
            counters: &mut self.accounts.counters,
            reduction: self.reduction,
        };
        ask(&mut *self.policy, &mut turn)
    }

    /// Does the next thing. What it sends and learns stays unseen by others until [`Self::flush`],
    /// which the virtual platform calls only when the action's time has passed.
    pub fn act(&mut self, link: &mut dyn Link) -> Step {
        let start = self.rules.is_simulated().then(|| link.now());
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
        if gvt == Key::NEVER || self.kernel.fault().is_some_and(|fault| fault.key < gvt) {
            return Step::Over;
        }
        let mut status = self.kernel.status();
        self.lacks_room = self.limits.lacks_room(&status, &self.reduction);
        if !self.lacks_room {
            self.failure = self.limits.memory_failure(&self.reduction);
        }
        if self.lacks_room || self.failure.is_some() || self.kernel.failure().is_some() {
            return Step::Over;
        }

        let decision = self.consult(link, |policy, turn| policy.decide(&status, turn));
        if self.rules.gvt == GvtSource::Protocol {
            // Deciding may have moved GVT on, and a run that stops now must report that one.
            self.reduction.gvt = self.policy.commit_bound().unwrap_or(gvt);
            status = self.kernel.status();
        }
        let wait = match decision {
            Decision::Wait(wait) => wait,
            Decision::Execute(permit) => {
                match self.limits.ration(permit, &status, &*self.kernel, &self.reduction, link) {
                    Ok(permit) => return self.execute(permit, status.next.time(), link),
                    Err(wait) => wait,
                }
            }
        };
        self.note_actions(link, None);
        self.batching.waits();
        link.need_gvt(true);
        let pause = if status.next == Key::NEVER { Pause::Idle } else { Pause::Held };
        if self.accounts.timesheet.paused_for() != Some(pause) {
            self.resume(link);
            self.accounts.timesheet.pause(pause, link.now());
        }
        Step::Wait(self.with_housekeeping(wait, &status))
    }

    /// Gives whether anything was rolled back.
    fn take_arrivals(&mut self, link: &mut dyn Link) -> bool {
        let rollbacks = self.kernel.tally().rollbacks;
        while let Some(mut packet) = link.receive() {
            if let Some(recorder) = &mut self.recorder {
                recorder.received(&packet, link.now());
            }
            self.consult(link, |policy, turn| policy.receive(&mut packet, turn));
            let Some(parcel) = packet.parcel else { continue };
            if parcel.floor < self.kernel.sealed() {
                self.was_misled = self.safety.is_some();
                self.failure = Some(format!(
                    "an event for time {} came from LP {} after processor {} had committed up to time \
                     {}; the model must keep to the links and lookahead that it declares",
                    parcel.floor.time(),
                    parcel.floor.source(),
                    self.id,
                    self.kernel.sealed().time()
                ));
                return false;
            }
            self.kernel.accept(parcel.events);
        }
        let start = self.recorder.is_some().then(|| link.now());
        self.kernel.settle();
        self.note_actions(link, start);
        let rolled_back = self.kernel.tally().rollbacks > rollbacks;
        if rolled_back {
            self.policy.rolled_back();
        }
        rolled_back
    }

    fn read_reduction(&mut self, link: &mut dyn Link) {
        self.reduction = link.reduce();
        let bound = self.policy.commit_bound().unwrap_or(self.reduction.gvt);
        if self.rules.gvt == GvtSource::Protocol {
            self.reduction.gvt = bound;
        }
        self.accounts.saw(&self.reduction);
        self.safety.iter_mut().for_each(|safety| safety.learn(&self.reduction));
        self.limits.collect_fossils(bound, &self.reduction, &mut *self.kernel);
    }

    fn execute(&mut self, permit: Permit, next: f64, link: &mut dyn Link) -> Step {
        self.resume(link);
        let timed =
            self.rules.is_simulated() || self.recorder.is_some() || self.batching.wants_timing();
        if self.batching.is_timing_a_step() {
            self.batching.begins(link.now());
        }
        let start = timed.then(|| (link.now(), self.kernel.tally().executed));
        let permit = Permit { budget: permit.budget.min(self.batching.budget()), ..permit };
        match &mut self.safety {
            None => self.kernel.execute(permit),
            Some(safety) => {
                safety.review(&*self.kernel, next, self.batching.budget());
                safety.execute(&mut *self.kernel, permit, next);
                link.need_gvt(!safety.does_without_gvt());
            }
        }
        self.note_actions(link, start.map(|start| start.0));
        if let Some((start, executed)) = start {
            let (now, total) = (link.now(), self.kernel.tally().executed);
            self.batching.measured(now - start, total - executed, total);
            self.batching.ends(now);
        }
        if self.rules.gvt == GvtSource::Reduction {
            link.charge(self.rules.reduction_cost);
        }
        if self.rules.processors > 1 {
            link.charge(self.rules.step_cost);
        }
        self.policy.executed();
        Step::Acted
    }

    /// Charges what the kernel has done since `start`, and passes it to whoever keeps a record.
    fn note_actions(&mut self, link: &mut dyn Link, start: Option<Seconds>) {
        if self.rules.is_simulated() {
            link.charge(self.accounts.owed(self.kernel.tally()));
        }
        if let Some(recorder) = &mut self.recorder {
            let now = link.now();
            recorder.did(self.kernel.take_actions(), start.unwrap_or(now), now);
        } else if let Some(path_finder) = &mut self.path_finder {
            self.kernel
                .take_actions()
                .into_iter()
                .for_each(|action| _ = path_finder.follow(action));
        }
    }

    /// A waiting processor must still wake to collect fossils and to see the end of the run.
    fn with_housekeeping(&self, wait: Wait, status: &Status) -> Wait {
        let fault = self.kernel.fault().map(|fault| fault.key);
        let keys = fault.into_iter().chain([status.oldest, Key::NEVER]).map(Key::successor);
        keys.filter(|&key| key > self.reduction.gvt).fold(wait, Wait::or_gvt)
    }

    fn resume(&mut self, link: &mut dyn Link) {
        if self.accounts.timesheet.paused_for().is_some() {
            let now = link.now();
            let held_since = self.accounts.timesheet.resume(now);
            if let Some((recorder, since)) = self.recorder.as_mut().zip(held_since) {
                recorder.waited(since, now);
            }
        }
    }

    /// Sends what the last action produced, and publishes the state vector.
    pub fn flush(&mut self, link: &mut dyn Link) {
        let paused = self.accounts.timesheet.paused_for().filter(|_| self.rules.is_simulated());
        let before = (self.accounts.counters.messages, self.accounts.counters.antimessages);
        if paused.is_some() {
            self.resume(link);
        }
        let start = self.rules.is_simulated().then(|| link.now());
        self.consult(link, |policy, turn| policy.flush(turn));
        if let Some(start) = start {
            let sent = (
                self.accounts.counters.messages - before.0,
                self.accounts.counters.antimessages - before.1,
            );
            self.accounts.timesheet.sent(link.now() - start, sent.0, sent.1);
        }
        if let Some(pause) = paused {
            self.accounts.timesheet.pause(pause, link.now());
        }
        self.publish(link);
    }

    pub fn publish(&mut self, link: &mut dyn Link) {
        let (status, tally) = (self.kernel.status(), *self.kernel.tally());
        let undelivered = link.undelivered();
        self.accounts.stepped(&status, &tally, undelivered);
        let vector = StateVector {
            clock: status.clock,
            next: status.next.time(),
            unreceived: self.kernel.held().first().map_or(f64::INFINITY, Key::time),
            guarantee: self.safety.as_ref().map_or(0.0, |safety| safety.guarantee(&status)),
            committed: tally.committed(&status),
            saved_states: status.saved_states,
            bytes: status.bytes,
        };
        if let Some(recorder) = &mut self.recorder {
            let unreceived = vector.unreceived.min(undelivered.floor().time());
            recorder.published(StateVector { unreceived, ..vector }, &self.reduction, link.now());
        }
        let gauges = Gauges {
            executed: tally.executed,
            undone: tally.undone,
            rollbacks: tally.rollbacks,
            messages: self.accounts.counters.messages,
            pending: status.pending,
            gvt: self.reduction.gvt.time(),
            busy: match self.rules.is_simulated() {
                true => self.accounts.timesheet.busy(link.now()),
                false => self.batching.estimated_seconds(tally.executed),
            },
            waiting: self.accounts.timesheet.waiting(),
        };
        link.publish(vector, status.floor, gauges);
    }

    /// Completes the wait that [`Self::act`] gave, once the step has been flushed.
    pub fn complete_wait(&self, wait: Wait) -> Wait {
        let wait = self.policy.also_await(wait);
        if self.rules.gvt == GvtSource::Protocol { Wait { gvt: None, ..wait } } else { wait }
    }
}
