//! The hot loop.

use std::any::Any;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

use model::{Digest, Effects, Key, Lp, Model, Seconds, Vitals};

use super::event::{Envelope, Event};
use super::history::is_handled;
use super::{Deed, Fault, Kernel, Pace, Permit, Saving};

/// The loop is compiled three times, so that the two common cases pay for no option.
pub(super) const NO_HISTORY: u8 = 0;
pub(super) const PLAIN_HISTORY: u8 = 1;
pub(super) const ANY_OPTION: u8 = 2;

/// Declared work after which a batch ends, whatever its budget.
const LONGEST_BATCH: Seconds = Seconds(1e-4);

impl<M: Model> Kernel<M> {
    pub(super) fn execute_batch(&mut self, mut permit: Permit) {
        if let Some(fault) = self.faults.first() {
            permit.horizon = permit.horizon.min(fault.key);
        }
        let setup = &self.setup;
        let has_options = matches!(setup.pace, Pace::Simulated(_))
            || setup.keeps_deeds
            || setup.rehearses
            || setup.lazy_cancellation;
        let saving = setup.saving;
        self.catching_panics(|kernel| match saving {
            Saving::Never if !has_options => kernel.execute_loop::<NO_HISTORY>(permit),
            Saving::Copy | Saving::Incremental if !has_options => {
                kernel.execute_loop::<PLAIN_HISTORY>(permit);
            }
            _ => kernel.execute_loop::<ANY_OPTION>(permit),
        });
        self.review_saving();
    }

    /// A panic in an event becomes its fault, since the state that provoked it may be one that
    /// cannot really occur. It is caught once a batch, which keeps the loop free of the machinery.
    pub(super) fn catching_panics(&mut self, action: impl FnOnce(&mut Self)) {
        if let Err(panic) = catch_unwind(AssertUnwindSafe(|| action(self))) {
            if !std::mem::take(&mut self.is_handling) {
                resume_unwind(panic);
            }
            self.effects.unusual = true;
            self.effects.fault.get_or_insert_with(|| describe_panic(panic));
            let key = self.running().key();
            self.conclude::<ANY_OPTION>(key, true);
        }
    }

    #[inline(never)]
    fn execute_loop<const MODE: u8>(&mut self, permit: Permit) {
        let work_limit = self.tally.forward + LONGEST_BATCH;
        for _ in 0..permit.budget {
            if MODE == ANY_OPTION {
                self.cancel_expired();
            }
            let Some(event) = self.queue.pop(&permit.horizon) else { break };
            if MODE != NO_HISTORY && self.disturbs(&event.envelope) {
                self.repair(event);
                if !self.faults.is_empty() {
                    break;
                }
            } else if self.execute_one::<MODE>(event)
                && (!self.faults.is_empty() || self.tally.forward > work_limit)
            {
                break;
            }
        }
    }

    #[inline(always)]
    fn keeps_history<const MODE: u8>(&self) -> bool {
        MODE == PLAIN_HISTORY || (MODE == ANY_OPTION && self.setup.saving != Saving::Never)
    }

    /// The event that is being executed.
    fn running(&self) -> &Event<M::Event> {
        let running = self.unrecorded.as_ref().or(self.history.newest());
        running.expect("an event is put in one of the two before it is executed")
    }

    /// Gives whether the event did anything unusual.
    #[inline(always)]
    pub(super) fn execute_one<const MODE: u8>(&mut self, event: Event<M::Event>) -> bool {
        let (key, index) = (event.key(), event.envelope.to.index());
        let keeps_history = self.keeps_history::<MODE>();
        if MODE == ANY_OPTION && is_handled(key, &self.lps[index].vitals) {
            self.prepare_options(&event);
        }

        let lp = &mut self.lps[index];
        let handled = is_handled(key, &lp.vitals);
        let payload = if keeps_history {
            if self.setup.saving == Saving::Copy {
                self.history.states.push_back(lp.state.clone());
                if let Some(cost) = self.model.saving_cost(lp.id).filter(|_| MODE == PLAIN_HISTORY)
                {
                    self.tally.forward += self.setup.pace.pay(Some(cost), |_| 0.0);
                }
            }
            self.history.uncommitted += usize::from(handled);
            &self.history.push(event, lp.vitals.clone(), &mut lp.last_entry).payload
        } else {
            &self.unrecorded.insert(event).payload
        };
        self.clock = key.time();
        lp.vitals.advance(key.time());
        if handled {
            lp.vitals.digest = chain(lp.vitals.digest, key, payload);
            self.tally.executed += 1;
            let mut context = self.effects.context(lp.id, key, &mut lp.vitals);
            self.is_handling = true;
            self.model.handle(&mut lp.state, payload, &mut context);
            self.is_handling = false;
        } else {
            lp.vitals.skips_next = key.is_withdrawal();
        }
        self.conclude::<MODE>(key, handled)
    }

    /// Takes over the effects of the running event.
    #[inline(always)]
    fn conclude<const MODE: u8>(&mut self, key: Key, handled: bool) -> bool {
        let unusual = self.effects.unusual;
        if unusual || (MODE == ANY_OPTION && handled) {
            self.take_unusual_effects();
        }
        let keeps_deed = MODE == ANY_OPTION && self.setup.keeps_deeds && handled;
        let mut sent = Vec::new();
        while let Some(outgoing) = self.effects.sent.pop() {
            let envelope =
                self.dispatch::<MODE>(key, outgoing.key(key), outgoing.to, outgoing.payload);
            if keeps_deed {
                sent.push(envelope);
            }
        }
        if keeps_deed {
            let Event { envelope, payload } = self.running();
            let cost = self.tally.forward - self.forward_before_event;
            self.deeds.push(Deed::Executed {
                envelope: *envelope,
                name: self.model.event_name(payload),
                sent,
                cost,
            });
        }
        unusual
    }

    #[inline(always)]
    fn dispatch<const MODE: u8>(
        &mut self,
        cause: Key,
        key: Key,
        to: Lp,
        payload: M::Event,
    ) -> Envelope {
        let to = self.placement.places[to as usize];
        if MODE == ANY_OPTION && self.setup.lazy_cancellation {
            let payload_hash = Digest::default().value(&payload).hash;
            self.history.payloads.push(payload_hash);
            if let Some(doubt) = self.suspended.take(key, to) {
                if doubt.payload_hash == payload_hash && doubt.cause == cause {
                    self.tally.sends_kept += 1;
                    self.history.sends.push(doubt.anti.envelope.positive());
                    return doubt.anti.envelope.positive();
                }
                self.cancel(doubt.cause, doubt.anti);
            }
        }
        self.last_serial = self.last_serial.wrapping_add(2);
        let envelope = Envelope { key, serial: self.last_serial, to };
        if self.keeps_history::<MODE>() {
            self.history.sends.push(envelope);
        }
        let event = Event { envelope, payload };
        if to.processor() == self.processor {
            self.queue.push(event);
        } else {
            self.outbox.post(cause, event);
        }
        envelope
    }

    fn prepare_options(&mut self, event: &Event<M::Event>) {
        self.forward_before_event = self.tally.forward;
        if self.setup.rehearses {
            self.rehearse(event);
        }
        if let Some(lp) = self.lp_counters.get_mut(event.envelope.to.index()) {
            lp.executed_events += 1;
        }
        self.save_before(event);
    }

    #[inline(never)]
    fn take_unusual_effects(&mut self) {
        let Envelope { key, to, .. } = self.running().envelope;
        let id = self.lps[to.index()].id;
        let Effects { work, notes, logs_changes, .. } = &self.effects;
        let changes = if *logs_changes { notes.len() as f64 } else { 0.0 };
        self.tally.forward += self.setup.pace.pay(*work, |prices| prices.event)
            + self.setup.pace.pay(None, |prices| changes * prices.log);
        for &note in notes {
            match self.setup.saving {
                Saving::Never => self.committed.note(id, key, note),
                _ => self.history.notes.push(note),
            }
        }
        for &lp in &self.effects.announced {
            self.announced.insert(self.placement.processor_of(lp));
        }
        if let Some(reason) = self.effects.fault.take() {
            self.effects.sent.clear();
            self.effects.withdrawn.clear();
            let (name, kind) =
                (self.model.name(id), self.model.event_name(&self.running().payload));
            let message = format!("{name} failed on \"{kind}\" at time {}: {reason}", key.time());
            let position = self.faults.partition_point(|fault| fault.key < key);
            self.faults.insert(position, Fault { key, lp: id, message });
        }
        while let Some(notice) = self.effects.withdrawn.pop() {
            self.dispatch::<ANY_OPTION>(key, notice, id, self.running().payload.clone());
        }
        self.effects.clear_unusual();
    }
}

/// Adds an event to an LP's digest.
#[inline(always)]
pub(super) fn chain(digest: u64, key: Key, payload: &impl serde::Serialize) -> u64 {
    Digest::resume(digest).word(key.time_bits).word(key.source().into()).value(payload).hash
}

/// Lets the model handle an event aside from the history, to coast over it or to check it.
pub(super) fn handle<M: Model>(
    model: &M,
    lp: Lp,
    vitals: &mut Vitals,
    state: &mut M::State,
    key: Key,
    payload: &M::Event,
    effects: &mut Effects<M::Event>,
) {
    vitals.advance(key.time());
    let mut context = effects.context(lp, key, vitals);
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
