//! The step of a processor: receive, roll back, read the reduction, collect fossils, ask the protocol,
//! execute, send and publish.

use kernel::{AnyKernel, Permit, Status};
use model::{Key, Seconds};
use serde::{Deserialize, Serialize};

use super::batching::Batching;
use super::limits::Limits;
use crate::comm::Transport;
use crate::config::SimulatedCosts;
use crate::metrics::{CriticalPathFinder, Pause, ProcessorCounters, Recorder, TimeBreakdown};
use crate::protocol::Optimism;
use crate::protocol::instance::GvtSource;
use crate::protocol::policy::{Decision, Policy, StepContext};
use crate::sync::{Gauges, Reduction, SafeEvents, StateVector, Wait};

pub(crate) enum Step {
    Acted,
    Wait(Wait),
    /// The epoch is over, for every processor.
    Over,
}

/// Why a processor has ended the epoch, if the run can get over it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) enum Interruption {
    /// One processor that keeps no history should take over.
    ShortOfMemory,
    /// An event came before one that had been taken for safe.
    LookaheadViolation,
}

#[repr(align(128))]
pub(crate) struct Processor {
    pub id: usize,
    pub kernel: Box<dyn AnyKernel>,
    pub(super) policy: Box<dyn Policy>,
    pub(super) optimism: Optimism,
    /// Whether it is one of several that never roll back.
    pub(super) is_conservative: bool,
    pub(super) gvt_source: GvtSource,
    /// Processors that send each other uncommitted events share a group, and must commit alike.
    pub(super) group: usize,
    pub(super) simulated: Option<SimulatedCosts>,
    pub(super) batching: Batching,
    pub(super) limits: Limits,
    pub(super) safe_events: Option<SafeEvents>,
    pub(super) counters: ProcessorCounters,
    pub(super) time: TimeBreakdown,
    /// The kernel's seconds that a simulated clock has been charged.
    pub(super) charged: Seconds,
    /// As it was last read.
    pub(super) reduction: Reduction,
    /// Whether its last step only received.
    pub(super) only_received: bool,
    pub(super) recorder: Option<Recorder>,
    pub(super) path_finder: Option<CriticalPathFinder>,
    pub(super) failure: Option<String>,
    pub interruption: Option<Interruption>,
}

impl Processor {
    pub fn gvt(&self) -> Key {
        self.reduction.gvt
    }

    /// Whether it has no event.
    pub fn is_idle(&self) -> bool {
        self.time.paused_for() == Some(Pause::Idle)
    }

    fn consult<T>(
        &mut self,
        transport: &mut dyn Transport,
        ask: impl FnOnce(&mut dyn Policy, &mut StepContext) -> T,
    ) -> T {
        let mut step = StepContext {
            processor: self.id,
            processors: self.limits.processors as usize,
            is_simulated: self.simulated.is_some(),
            batch_events: self.batching.budget(),
            shortest_delay: self.batching.shortest_delay(),
            batch_seconds: self.batching.mean_seconds(),
            kernel: &mut *self.kernel,
            transport,
            recorder: self.recorder.as_mut(),
            counters: &mut self.counters.common,
            reduction: self.reduction,
        };
        ask(&mut *self.policy, &mut step)
    }

    /// Does the next thing. What it sends and learns stays unseen by others until [`Self::flush`],
    /// which the virtual platform calls only when the action's time has passed.
    pub fn act(&mut self, transport: &mut dyn Transport) -> Step {
        let start = self.simulated.is_some().then(|| transport.now());
        if start.is_some() {
            self.resume(transport);
        }
        let rolled_back = self.take_arrivals(transport);
        if self.failure.is_some() {
            return Step::Over;
        }
        // An action that took simulated time ends here, but arrivals may not starve execution.
        let took_time = start
            .is_some_and(|start| rolled_back || transport.now() > start && !self.only_received);
        self.only_received = took_time;
        if took_time {
            return Step::Acted;
        }

        self.read_reduction(transport);
        let gvt = self.reduction.gvt;
        if gvt == Key::NEVER || self.kernel.fault().is_some_and(|fault| fault.key < gvt) {
            return Step::Over;
        }
        let mut status = self.kernel.status();
        if self.limits.lacks_room(&status, &self.reduction) {
            self.interruption = Some(Interruption::ShortOfMemory);
            return Step::Over;
        }
        self.failure = self.limits.memory_failure(&self.reduction);
        if self.failure.is_some() || self.kernel.failure().is_some() {
            return Step::Over;
        }

        let decision = self.consult(transport, |policy, step| policy.decide(&status, step));
        if self.gvt_source == GvtSource::Protocol {
            // Deciding may have moved GVT on, and a run that stops now must report that one.
            self.reduction.gvt = self.policy.commit_bound().unwrap_or(gvt);
            status = self.kernel.status();
        }
        let wait = match decision {
            Decision::Wait(wait) => wait,
            Decision::Fail(reason) => {
                self.failure = Some(reason);
                return Step::Over;
            }
            Decision::Execute(permit) => {
                let (kernel, reduction) = (&*self.kernel, &self.reduction);
                match self.limits.restrict(permit, &status, kernel, reduction, transport) {
                    Ok(permit) => return self.execute(permit, status.next.time(), transport),
                    Err(wait) => wait,
                }
            }
        };
        self.note_actions(transport, None);
        self.batching.waits();
        transport.need_gvt(true);
        let pause = if status.next == Key::NEVER { Pause::Idle } else { Pause::Held };
        if self.time.paused_for() != Some(pause) {
            self.resume(transport);
            self.time.pause(pause, transport.now());
        }
        Step::Wait(self.also_for_gvt(wait, &status))
    }

    /// Gives whether anything was rolled back.
    fn take_arrivals(&mut self, transport: &mut dyn Transport) -> bool {
        let rollbacks = self.kernel.counters().rollbacks;
        while let Some(mut packet) = transport.receive() {
            if let Some(recorder) = &mut self.recorder {
                recorder.received(&packet, transport.now());
            }
            self.consult(transport, |policy, step| policy.receive(&mut packet, step));
            let Some(batch) = packet.batch else { continue };
            if batch.floor < self.kernel.commit_horizon() {
                self.interruption =
                    self.safe_events.as_ref().map(|_| Interruption::LookaheadViolation);
                self.failure = Some(format!(
                    "an event for time {} came from LP {} after processor {} had committed up to time \
                     {}; the model must keep to the links and lookahead that it declares",
                    batch.floor.time(),
                    batch.floor.source(),
                    self.id,
                    self.kernel.commit_horizon().time()
                ));
                return false;
            }
            self.kernel.accept(batch.events);
        }
        let start = self.recorder.is_some().then(|| transport.now());
        self.kernel.settle();
        self.note_actions(transport, start);
        let rolled_back = self.kernel.counters().rollbacks > rollbacks;
        if rolled_back {
            self.policy.rolled_back();
        }
        rolled_back
    }

    fn read_reduction(&mut self, transport: &mut dyn Transport) {
        self.reduction = transport.reduce();
        let bound = self.policy.commit_bound().unwrap_or(self.reduction.gvt);
        if self.gvt_source == GvtSource::Protocol {
            self.reduction.gvt = bound;
        }
        self.counters.note_reduction(&self.reduction);
        self.safe_events.iter_mut().for_each(|it| it.update_lbts(&self.reduction));
        self.limits.collect_fossils(bound, &self.reduction, &mut *self.kernel);
    }

    fn execute(&mut self, permit: Permit, next: f64, transport: &mut dyn Transport) -> Step {
        self.resume(transport);
        let timed =
            self.simulated.is_some() || self.recorder.is_some() || self.batching.wants_timing();
        if self.batching.is_timing_a_step() {
            self.batching.begins(transport.now());
        }
        let (start, before) = (timed.then(|| transport.now()), self.kernel.counters().executed);
        let permit = Permit { budget: permit.budget.min(self.batching.budget()), ..permit };
        match &mut self.safe_events {
            None => self.kernel.execute(permit),
            Some(safe_events) => {
                safe_events.review(&*self.kernel, next, self.batching.budget());
                safe_events.execute(&mut *self.kernel, permit, next);
                transport.need_gvt(!safe_events.does_without_gvt());
            }
        }
        self.note_actions(transport, start);
        let total = self.kernel.counters().executed;
        if let Some(start) = start {
            let now = transport.now();
            self.batching.measured(now - start, total - before, total);
            self.batching.ends(now);
        }
        // Safe events take short steps under any protocol.
        if !self.safe_events.as_ref().is_some_and(SafeEvents::is_on) {
            let met_horizon = || (permit.horizon..Key::NEVER).contains(&self.kernel.status().next);
            self.batching.note_cut(total - before, met_horizon);
        }
        if let Some(costs) = &self.simulated {
            transport.charge(costs.reduction);
            transport.charge(costs.step);
        }
        self.policy.executed();
        Step::Acted
    }

    /// Charges what the kernel has done since `start`, and passes it to whoever keeps a record.
    fn note_actions(&mut self, transport: &mut dyn Transport, start: Option<Seconds>) {
        if self.simulated.is_some() {
            let spent = self.kernel.counters().forward + self.kernel.counters().backward;
            transport.charge(spent - std::mem::replace(&mut self.charged, spent));
        }
        if let Some(recorder) = &mut self.recorder {
            let now = transport.now();
            recorder.did(self.kernel.take_actions(), start.unwrap_or(now), now);
        } else if let Some(path_finder) = &mut self.path_finder {
            let actions = self.kernel.take_actions();
            actions.into_iter().for_each(|action| _ = path_finder.follow(action));
        }
    }

    /// A waiting processor must still wake to collect fossils and to see the end of the run.
    fn also_for_gvt(&self, wait: Wait, status: &Status) -> Wait {
        let fault = self.kernel.fault().map(|fault| fault.key);
        let keys = fault.into_iter().chain([status.oldest, Key::NEVER]).map(Key::successor);
        keys.filter(|&key| key > self.reduction.gvt).fold(wait, Wait::or_gvt)
    }

    fn resume(&mut self, transport: &mut dyn Transport) {
        if self.time.paused_for().is_some() {
            let now = transport.now();
            let held_since = self.time.resume(now);
            if let Some((recorder, since)) = self.recorder.as_mut().zip(held_since) {
                recorder.waited(since, now);
            }
        }
    }

    /// Sends what the last action produced, and publishes the state vector.
    pub fn flush(&mut self, transport: &mut dyn Transport) {
        if self.simulated.is_none() {
            self.consult(transport, |policy, step| policy.flush(step));
            return self.publish(transport);
        }
        // Sending takes simulated time, which is no part of a wait.
        let sent = |it: &Self| (it.counters.common.messages, it.counters.common.antimessages);
        let (paused, before, start) = (self.time.paused_for(), sent(self), transport.now());
        self.resume(transport);
        self.consult(transport, |policy, step| policy.flush(step));
        self.time.sent(transport.now() - start, sent(self).0 - before.0, sent(self).1 - before.1);
        paused.into_iter().for_each(|pause| self.time.pause(pause, transport.now()));
        self.publish(transport);
    }

    pub fn publish(&mut self, transport: &mut dyn Transport) {
        let status = self.kernel.status();
        let unreceived = self.kernel.held().first().map_or(f64::INFINITY, Key::time);
        let kernel = self.kernel.counters();
        let undelivered = transport.undelivered();
        self.counters.note_step(&status, kernel.executed, undelivered);
        let vector = StateVector {
            clock: status.clock,
            next: status.next.time(),
            unreceived,
            lower_bound: self.safe_events.as_ref().map_or(0.0, |it| it.lower_bound(&status)),
            committed: status.committed,
            saved_states: status.saved_states,
            bytes: status.bytes,
        };
        if let Some(recorder) = &mut self.recorder {
            recorder.published(vector.including(undelivered), &self.reduction, transport.now());
        }
        let gauges = Gauges {
            executed: kernel.executed,
            undone: kernel.undone,
            rollbacks: kernel.rollbacks,
            messages: self.counters.common.messages,
            pending: status.pending,
            peak_bytes: self.counters.peak_bytes(),
            gvt: self.reduction.gvt.time(),
            busy: match self.simulated.is_some() {
                true => self.time.busy(transport.now()).0,
                false => self.batching.estimated_seconds(kernel.executed).0,
            },
            waiting: (self.time.held + self.batching.cut).0,
        };
        transport.publish(vector, status.floor.min(self.policy.floor()), gauges);
    }

    /// Completes the wait that [`Self::act`] gave, once the step has been flushed.
    pub fn complete_wait(&self, wait: Wait) -> Wait {
        let wait = self.policy.also_await(wait);
        if self.gvt_source == GvtSource::Protocol { Wait { gvt: None, ..wait } } else { wait }
    }
}
