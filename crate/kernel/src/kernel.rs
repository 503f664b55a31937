//! The kernel's parts, and what it shows of them.
//!
//! - Queue: A calendar queue with events inline, in pooled chunks. Its buckets narrow to the rate
//!   at which events pass, and each is sorted once, when it opens. Stragglers and far events go to
//!   heaps, so nothing is quadratic.
//! - History: One ring in order of execution, linked per LP. Fossil collection advances the tail.
//!   If an entry far in the future holds the tail back, it compacts the ring.
//! - Periodic saving: The same ring keeps committed entries back to each LP's last copy, so
//!   coasting forward needs no second record.
//! - The loop: Compiled three times: with no history, with plain history, and with every option.

use std::collections::BTreeSet;
use std::sync::Arc;

use model::{Effects, Key, Lp, Model, Seconds};

use super::any_kernel::{Action, AnyKernel, Fault, HeldSends, Permit, Status};
use super::counters::KernelCounters;
use super::equality::Equality;
use super::event::{AnyEvents, Envelope, Event, MessageBatch};
use super::footprint::Footprint;
use super::history::{History, SavedState, Sends};
use super::lp::LogicalProcess;
use super::outbox::{self, Outbox};
use super::output::Output;
use super::pending::Pending;
use super::placement::Router;
use super::profile::{Profile, Sampler};
use super::saving::{Saver, Saving};
use super::withheld::Withheld;
use super::work::WorkMode;

/// How the kernels of a run behave.
#[derive(Clone, Copy, Debug)]
pub struct KernelConfig {
    pub saving: Saving,
    pub lazy_cancellation: bool,
    pub lazy_rollback: bool,
    /// Whether a straggler rolls back every LP, as if they were one.
    pub rolls_back_as_one: bool,
    pub work_mode: WorkMode,
    /// Declared work after which a batch ends, whatever its budget.
    pub longest_batch_work: Seconds,
    pub memory_budget: u64,
    pub logs_actions: bool,
    /// Whether to keep a [`Profile`].
    pub profiles: bool,
    /// Whether to roll back and repeat every event, as a check of the model.
    pub checks_rollback: bool,
    /// An injected fault: whether to take equal hashes for equal values.
    pub trusts_hashes: bool,
}

impl KernelConfig {
    /// Whether the history keeps each payload sent, to tell if it is sent again.
    #[inline]
    pub(crate) fn compares_sends(&self) -> bool {
        self.lazy_cancellation || self.lazy_rollback
    }
}

/// The event that is being executed, or was last.
pub(crate) struct Running<M: Model> {
    /// Its key, if there is no history to hold it.
    pub unrecorded: Option<Key>,
    /// σ
    pub clock: f64,
    /// The index of its LP.
    pub index: usize,
    /// Whether the model is handling it, so that a panic would be the model's own.
    pub is_handling: bool,
    pub forward_before: Seconds,
    pub effects: Effects<M::Event>,
    /// For the sends of the event that is being undone, so that a rollback allocates nothing.
    pub undone_sends: Sends<M>,
}

/// An event with all that it takes to execute it again.
pub(crate) struct CheckedEvent<M: Model> {
    pub lp: Lp,
    pub before: SavedState<M::State>,
    pub event: Event<M::Event>,
}

/// The rollback checks that a run makes unasked.
pub(crate) struct SpotChecks<M: Model> {
    /// The executions at which the next is due.
    pub due: u64,
    /// One of each kind of event that was checked.
    pub checked_events: Vec<CheckedEvent<M>>,
    pub failure: Option<String>,
}

/// Aligned so that no two kernels share a cache line.
#[repr(align(128))]
pub(crate) struct Kernel<M: Model> {
    pub model: Arc<M>,
    pub equality: Equality<M>,
    pub config: KernelConfig,
    pub lps: Vec<LogicalProcess<M::State>>,
    pub running: Running<M>,
    pub pending: Pending<M>,
    pub history: History<M::Event, M::State>,
    pub saver: Saver,
    /// Under lazy cancellation, the sends of undone events.
    pub suspended: Withheld<M>,
    pub router: Router,
    pub outbox: Outbox<M>,
    pub output: Output,
    /// The events that were sent beyond the end for forks, by executions that stand or not.
    pub deferred: Vec<Event<M::Event>>,
    /// In order of key.
    pub faults: Vec<Fault>,
    pub counters: KernelCounters,
    pub actions: Vec<Action>,
    pub footprint: Footprint,
    pub sampler: Sampler,
    pub spot_checks: SpotChecks<M>,
}

impl<M: Model> Kernel<M> {
    #[inline(never)]
    fn review(&mut self) {
        let executed = self.counters.executed;
        if executed - self.counters.taken_at > u64::from(u32::MAX / 2) {
            self.counters.take_executions(&mut self.lps);
        }
        self.footprint.review::<M>(&mut self.lps, self.running.index, executed);
        self.review_saving();
    }

    pub fn lp_bytes(&self) -> u64 {
        let own = self.lps.len() * size_of::<LogicalProcess<()>>();
        own as u64 + self.footprint.total_state_bytes()
    }

    /// What it would hold under any protocol.
    pub fn lasting_bytes(&self) -> u64 {
        self.lp_bytes()
            + self.pending.bytes()
            + self.output.bytes()
            + size_of_val(self.deferred.as_slice()) as u64
    }
}

impl<M: Model> AnyKernel for Kernel<M> {
    fn status(&mut self) -> Status {
        let (next, pending) = (self.pending.queue.next_key(), self.pending.queue.len());
        let (uncommitted_bytes, retained_bytes) = self.history.bytes();
        let history_bytes = uncommitted_bytes + self.outbox.bytes();
        let saved_states = match self.saver.copies_always() {
            true => self.history.uncommitted,
            false => self.history.states.len(),
        };
        let work = self.suspended.envelopes().next().map_or(next, |it| next.min(it.anti().floor()));
        Status {
            clock: self.running.clock,
            next,
            work,
            floor: work.min(self.outbox.floor()),
            oldest: self.history.live().next_back().map_or(Key::NEVER, |entry| entry.envelope.key),
            pending: pending as u64,
            committed: self.counters.executed
                - self.counters.undone
                - self.history.uncommitted as u64,
            uncommitted: self.history.uncommitted as u64,
            saved_states: saved_states as u64,
            history_bytes,
            bytes: history_bytes + retained_bytes + self.suspended.bytes() + self.lasting_bytes(),
            lacks_room_for_copies: self.saver.lacks_room,
            terminated: self.output.terminated() == self.lps.len(),
        }
    }

    fn counters(&self) -> &KernelCounters {
        &self.counters
    }

    fn fault(&self) -> Option<&Fault> {
        self.faults.first()
    }

    fn failure(&self) -> Option<String> {
        self.spot_checks.failure.clone().or_else(|| self.output.collector.excess())
    }

    fn execute(&mut self, permit: Permit) {
        self.execute_batch(permit);
        self.review();
    }

    fn execute_safe(&mut self, permit: Permit) {
        self.execute_safe_batch(permit);
        self.review();
    }

    fn settle(&mut self) {
        self.settle_front();
    }

    fn commit(&mut self, gvt: Key) {
        if self.saver.keeps_history() {
            self.collect_fossils(gvt);
        }
    }

    fn copies_seldom(&self) -> bool {
        self.saver.has_coasted_entries()
    }

    fn latest_dear_to_undo(&self) -> Option<Key> {
        let keys = self.history.live().map(|entry| entry.envelope.key);
        self.saver.has_coasted_entries().then(|| keys.max())?
    }

    fn release_copies(&mut self) {
        self.saver.drop_copies(&mut self.history);
        self.commit(Key::ZERO);
    }

    fn commit_horizon(&self) -> Key {
        self.running.unrecorded.map_or(self.history.commit_horizon, Key::successor)
    }

    fn accept(&mut self, batch: Box<dyn AnyEvents>) {
        let mut events = outbox::unpack(batch);
        events.drain(..).for_each(|event| self.pending.push(event));
        self.outbox.reuse(events);
    }

    fn roll_back_all(&mut self, cause: Envelope) {
        self.roll_back_as_one(cause);
    }

    fn take_batch(&mut self) -> Option<MessageBatch> {
        self.outbox.take_batch()
    }

    fn held(&mut self) -> &mut dyn HeldSends {
        &mut self.outbox
    }

    fn announced_links(&self) -> &BTreeSet<usize> {
        &self.router.announced
    }

    fn take_actions(&mut self) -> Vec<Action> {
        std::mem::take(&mut self.actions)
    }

    fn take_profile(&mut self) -> Profile {
        self.sampler.take()
    }
}
