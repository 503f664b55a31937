//! The hot loop.

use std::any::Any;
use std::mem::needs_drop;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::slice::from_ref;

use model::{ControlBlock, Digest, Effects, IS_COMPACT, Key, Lp, Model, Seconds, rounded_time};
use prefetch_index::prefetch_index;

use super::any_kernel::{Action, Fault, Permit};
use super::event::{Envelope, Event};
use super::footprint::event_bytes;
use super::history::is_handled;
use super::kernel::Kernel;
use super::work::{CostModel, WorkMode};

/// The loop is compiled three times, so that the two common cases pay for no option. The compact
/// build has only the third.
const NO_HISTORY: u8 = 0;
const PLAIN_HISTORY: u8 = 1;
const ANY_OPTION: u8 = 2;

/// LPs that take less than this stay in a core's own cache, where prefetching only costs.
const CACHED_LP_BYTES: u64 = 512 << 10;

/// Only a conservative protocol commits one LP beyond another, and only a snapshot carries that on.
const BROKEN_LOOKAHEAD: &str = "the event came after the LP had committed a later one; the model \
                                must keep to the links and lookahead that it declares";

impl<M: Model> Kernel<M> {
    pub(super) fn execute_safe_batch(&mut self, permit: Permit) {
        let before = self.counters.executed;
        // A simulated machine only waives the price, so its results never rest on lookahead.
        if let WorkMode::Simulated(costs) = self.config.work_mode {
            self.config.work_mode = WorkMode::Simulated(costs.without_saving());
            self.execute_batch(permit);
            self.counters.safe += self.counters.executed - before;
            return self.config.work_mode = WorkMode::Simulated(costs);
        }
        let next = self.pending.queue.next_key();
        self.commit_tail(next);
        // Events beyond it may yet be undone, and what an LP puts out must stay in order.
        if self.history.live().next().is_some() {
            return self.execute_batch(permit);
        }
        self.saver.suspend(&mut self.history);
        self.execute_batch(permit);
        self.saver.resume();
        self.counters.safe += self.counters.executed - before;
        let commit_horizon = self.running.unrecorded.take().map_or(next, Key::successor);
        self.history.commit_horizon = self.history.commit_horizon.max(commit_horizon);
    }

    pub(super) fn execute_batch(&mut self, permit: Permit) {
        let start = self.saver.timed.filter(|_| needs_drop::<M::State>()).map(|_| Seconds::now());
        self.execute_sampled(permit);
        if let Some((timed, start)) = self.saver.timed.as_mut().zip(start) {
            timed.batches += start.elapsed();
        }
    }

    fn execute_sampled(&mut self, permit: Permit) {
        let work_limit = self.counters.forward + self.config.longest_batch_work;
        self.spot_check(permit.horizon);
        let timings =
            if self.config.profiles { self.sampler.begin_batch(permit.budget) } else { 0 };
        if timings == 0 {
            self.execute_run(permit, work_limit);
            return;
        }
        let untimed = Permit { budget: permit.budget / timings - 1, ..permit };
        for _ in 0..timings {
            if !(self.execute_timed(permit, work_limit) && self.execute_run(untimed, work_limit)) {
                break;
            }
        }
    }

    fn execute_timed(&mut self, permit: Permit, work_limit: Seconds) -> bool {
        let is_simulated = matches!(self.config.work_mode, WorkMode::Simulated(_));
        let now = |kernel: &Self| match is_simulated {
            true => kernel.counters.forward,
            false => Seconds::now(),
        };
        // Opening a bucket is no part of the event.
        self.pending.queue.peek();
        let (executed, start) = (self.counters.executed, now(self));
        let goes_on = self.execute_run(Permit { budget: 1, ..permit }, work_limit);
        if self.counters.executed > executed {
            self.sampler.timed(self.lps[self.running.index].id, now(self) - start);
        }
        goes_on
    }

    /// Gives whether it used its whole budget.
    fn execute_run(&mut self, mut permit: Permit, work_limit: Seconds) -> bool {
        if let Some(fault) = self.faults.first() {
            permit.horizon = permit.horizon.min(fault.key);
        }
        let config = &self.config;
        let has_options = IS_COMPACT
            || matches!(config.work_mode, WorkMode::Simulated(_))
            || config.logs_actions
            || config.checks_rollback
            || config.compares_sends();
        let mut whole = false;
        self.catching_panics(|kernel| {
            whole = match (has_options, kernel.saver.keeps_history()) {
                (false, false) => kernel.execute_loop::<NO_HISTORY>(permit, work_limit),
                (false, true) => kernel.execute_loop::<PLAIN_HISTORY>(permit, work_limit),
                (true, _) => kernel.execute_loop::<ANY_OPTION>(permit, work_limit),
            }
        });
        whole
    }

    /// A panic in an event becomes its fault, since the state that provoked it may be one that
    /// cannot really occur. It is caught once a batch, which keeps the loop free of the machinery.
    pub(super) fn catching_panics(&mut self, action: impl FnOnce(&mut Self)) {
        if let Err(panic) = catch_unwind(AssertUnwindSafe(|| action(self))) {
            if !std::mem::take(&mut self.running.is_handling) {
                resume_unwind(panic);
            }
            self.running.effects.unusual = true;
            self.running.effects.fault.get_or_insert_with(|| describe_panic(panic));
            let key = self.running_event().key();
            self.conclude_any(key, true);
        }
    }

    #[inline(never)]
    fn execute_loop<const MODE: u8>(&mut self, permit: Permit, work_limit: Seconds) -> bool {
        let prefetches = !cfg!(target_family = "wasm") && self.lp_bytes() > CACHED_LP_BYTES;
        for _ in 0..permit.budget {
            if MODE == ANY_OPTION {
                self.cancel_expired();
            }
            if !self.pending.take(&permit.horizon) {
                return false;
            }
            if prefetches {
                self.prefetch();
            }
            let envelope = &self.running_event().envelope;
            if envelope.is_anti() || MODE != NO_HISTORY && self.is_straggler(envelope) {
                self.repair(self.running_event().clone());
                if !self.faults.is_empty() {
                    return false;
                }
                continue;
            }
            let was_unusual = match MODE {
                ANY_OPTION => self.execute_any(),
                _ => self.execute_one::<MODE>(),
            };
            if was_unusual && (!self.faults.is_empty() || self.counters.forward > work_limit) {
                return false;
            }
            if (needs_drop::<M::State>() || needs_drop::<M::Event>()) && self.footprint.has_jumped()
            {
                return false;
            }
        }
        true
    }

    /// Has the next LPs on their way to the cache while this event runs.
    #[inline(always)]
    fn prefetch(&self) {
        let upcoming = |others| {
            let event = self.pending.queue.upcoming(others)?;
            Some((self.lps.get(self.router.index_of(event.envelope.to))?, &event.payload))
        };
        if let Some((later, _)) = upcoming(1) {
            prefetch_index(from_ref(later), 0);
            prefetch_index(from_ref(&later.executed), 0);
        }
        if let Some((next, event)) = upcoming(0) {
            M::prefetch(&next.state, event);
        }
    }

    #[inline(always)]
    fn keeps_history<const MODE: u8>(&self) -> bool {
        MODE == PLAIN_HISTORY || (MODE == ANY_OPTION && self.saver.keeps_history())
    }

    #[inline(always)]
    fn running_event(&self) -> &Event<M::Event> {
        self.pending.queue.taken()
    }

    /// Executes the event that was taken last. Gives whether it did anything unusual.
    #[inline(always)]
    fn execute_one<const MODE: u8>(&mut self) -> bool {
        let keeps_history = self.keeps_history::<MODE>();
        if MODE == ANY_OPTION {
            self.running.forward_before = self.counters.forward;
            let Envelope { key, to, .. } = self.running_event().envelope;
            if self.config.checks_rollback && is_handled(key, &self.lps[to.index()].control) {
                self.check_rollback(&self.running_event().clone());
            }
        }

        let event = self.pending.queue.taken();
        let (key, payload) = (event.key(), &event.payload);
        let index = self.router.index_of(event.envelope.to);
        let own_lps = self.lps.len();
        let lp = &mut self.lps[index];
        let handled = is_handled(key, &lp.control);
        if keeps_history {
            let is_due = self.saver.is_due(index, self.history.end());
            self.history.push(event, handled, &mut lp.last_entry);
            let mut owned = event_bytes::<M>(event);
            if is_due {
                self.history.controls.push_with(|| lp.control.clone());
                let start =
                    self.saver.timed.filter(|_| needs_drop::<M::State>()).map(|_| Seconds::now());
                self.history.states.push_with(|| lp.state.clone());
                if let Some((timed, start)) = self.saver.timed.as_mut().zip(start) {
                    timed.copies += start.elapsed();
                }
                if let Some(copy) = self.history.states.items.back() {
                    owned += self.footprint.copy_bytes::<M>(index, copy);
                }
                let declared = self.model.saving_cost(lp.id);
                if (MODE == ANY_OPTION || declared.is_some()) && handled {
                    let bytes = self.footprint.state_bytes();
                    // LPs that roll back as one have one state, so a copy is priced as of them all.
                    let parts = if self.config.rolls_back_as_one { own_lps } else { 1 };
                    let price = |it: &CostModel| it.copy::<M::State>(bytes) * parts as f64;
                    self.counters.forward += self.config.work_mode.charge(declared, price);
                }
            } else if self.saver.logs_changes() {
                self.history.controls.push_with(|| lp.control.clone());
            }
            self.history.own(owned);
            self.footprint.allocate(owned);
        } else {
            self.running.unrecorded = Some(key);
        }
        let is_late = key.time_bits < lp.control.clock.to_bits();
        (self.running.clock, self.running.index) = (key.time(), index);
        if handled {
            if !keeps_history {
                self.history.last_committed = key.time_bits;
            }
            let source = self.running.effects.limits.source(key);
            let digest = chain(lp.control.digest, key, source, payload);
            lp.control.digest = digest.hash;
            lp.executed = lp.executed.wrapping_add(1);
            self.counters.executed += 1;
            self.sampler.event(source, lp.id);
            let mut context = self.running.effects.context(lp.id, key, &mut lp.control);
            if is_late {
                context.fail(BROKEN_LOOKAHEAD);
            }
            if digest.is_unordered {
                context.fail(format_args!("the event {}", Digest::UNORDERED));
            }
            self.running.is_handling = true;
            self.model.handle(&mut lp.state, payload, &mut context);
            self.running.is_handling = false;
            self.footprint.changed::<M>(index, &lp.state);
        } else {
            lp.control.advance(key.time());
            lp.control.skips_next = key.is_withdrawal();
        }
        match MODE {
            ANY_OPTION => self.conclude_any(key, handled),
            _ => self.conclude::<MODE>(key, handled),
        }
    }

    // The general case is compiled once for each model, wherever it is needed.

    #[inline(never)]
    pub(super) fn execute_any(&mut self) -> bool {
        self.execute_one::<ANY_OPTION>()
    }

    #[inline(never)]
    fn conclude_any(&mut self, key: Key, handled: bool) -> bool {
        self.conclude::<ANY_OPTION>(key, handled)
    }

    #[inline(never)]
    fn dispatch_any(&mut self, key: Key, to: Lp, payload: M::Event) -> Envelope {
        self.dispatch::<ANY_OPTION>(key, to, payload)
    }

    /// Takes over the effects of the running event.
    #[inline(always)]
    fn conclude<const MODE: u8>(&mut self, key: Key, handled: bool) -> bool {
        let unusual = self.running.effects.unusual;
        if unusual || (MODE == ANY_OPTION && handled) {
            self.take_unusual_effects();
        }
        let logs_action = MODE == ANY_OPTION && self.config.logs_actions && handled;
        let mut sent = Vec::new();
        while let Some(outgoing) = self.running.effects.sent.pop() {
            let (own, to) = (outgoing.key(key), outgoing.to);
            let envelope = match MODE {
                ANY_OPTION => self.dispatch_any(own, to, outgoing.payload),
                _ => self.dispatch::<MODE>(own, to, outgoing.payload),
            };
            if logs_action {
                sent.push(envelope);
            }
        }
        if logs_action {
            let Event { envelope, payload } = self.running_event();
            let (envelope, name) = (*envelope, self.model.event_name(payload));
            let cost = self.counters.forward - self.running.forward_before;
            self.actions.push(Action::Executed { envelope, name, sent, cost });
        }
        unusual
    }

    #[inline(always)]
    fn dispatch<const MODE: u8>(&mut self, key: Key, to: Lp, payload: M::Event) -> Envelope {
        let to = self.router.place_of(to);
        if MODE == ANY_OPTION && self.config.compares_sends() {
            self.history.own(M::event_bytes(&payload) as u64);
            self.history.sent_payloads.push(payload.clone());
            if let Some((earlier, event)) = self.suspended.take_like(key, to) {
                let cause = self.running_event().key();
                if earlier == cause && self.equality.same_event(&event.payload, &payload) {
                    self.counters.sends_kept += 1;
                    self.history.sends.push(event.envelope);
                    return event.envelope;
                }
                self.cancel(earlier, event.envelope, event.payload);
            }
        }
        let envelope = self.router.envelope(key, to);
        let mut bytes = 0;
        if needs_drop::<M::Event>() {
            bytes = if key.is_withdrawal() { 0 } else { M::event_bytes(&payload) as u64 };
            self.footprint.allocate(bytes + size_of::<Event<M::Event>>() as u64);
        }
        if self.keeps_history::<MODE>() {
            self.history.sends.push(envelope);
        }
        if self.router.is_local(to) {
            self.pending.schedule(Event { envelope, payload }, bytes);
        } else {
            self.outbox.post(|| self.pending.queue.taken().key(), Event { envelope, payload });
        }
        envelope
    }

    #[inline(never)]
    fn take_unusual_effects(&mut self) {
        let (key, id) = (self.running_event().key(), self.lps[self.running.index].id);
        if !IS_COMPACT && self.running.effects.conditions.defers {
            self.defer_sends(key, id);
        }
        let Effects { work, notes, logs_changes, announced, .. } = &self.running.effects;
        if work.is_some() || matches!(self.config.work_mode, WorkMode::Simulated(_)) {
            let changes = if *logs_changes { notes.len() as f64 } else { 0.0 };
            let entries = f64::from(self.saver.keeps_history());
            let mode = &self.config.work_mode;
            self.counters.forward += mode.charge(*work, |costs| costs.event)
                + mode.charge(None, |costs| changes * costs.log + entries * costs.history);
        }
        match self.saver.keeps_history() {
            true => self.history.notes.items.extend(notes),
            false => self.output.notes(id, key, notes),
        }
        announced.iter().for_each(|&lp| self.router.announce(lp));
        if let Some(reason) = self.running.effects.fault.take() {
            self.running.effects.sent.clear();
            self.running.effects.withdrawn.clear();
            let (name, kind) =
                (self.model.name(id), self.model.event_name(&self.running_event().payload));
            let time = rounded_time(key.time());
            let message = format!("{name} failed on \"{kind}\" at time {time}: {reason}");
            let position = self.faults.partition_point(|fault| fault.key < key);
            self.faults.insert(position, Fault { key, lp: id, message });
        }
        while let Some(notice) = self.running.effects.withdrawn.pop() {
            self.dispatch_any(notice, id, self.running_event().payload.clone());
        }
        self.running.effects.clear_unusual();
    }
}

/// Adds an event to an LP's digest.
#[inline(always)]
pub(super) fn chain(digest: u64, key: Key, source: Lp, payload: &impl serde::Serialize) -> Digest {
    Digest::resume(digest).word(key.time_bits).word(source.into()).value(payload)
}

/// Lets the model handle an event aside from the history, to coast over it or to check it.
pub(super) fn handle<M: Model>(
    model: &M,
    lp: Lp,
    control: &mut ControlBlock,
    state: &mut M::State,
    key: Key,
    payload: &M::Event,
    effects: &mut Effects<M::Event>,
) {
    let mut context = effects.context(lp, key, control);
    if let Err(reason) = guarded(|| model.handle(state, payload, &mut context)) {
        context.fail(reason);
    }
}

/// Turns a panic into its message.
pub fn guarded<T>(action: impl FnOnce() -> T) -> Result<T, String> {
    catch_unwind(AssertUnwindSafe(action)).map_err(describe_panic)
}

#[cold]
fn describe_panic(panic: Box<dyn Any + Send>) -> String {
    let text = panic.downcast_ref::<String>().map(String::as_str);
    let text = text.or(panic.downcast_ref::<&str>().copied()).unwrap_or("no message");
    format!("it panicked: {text}")
}
