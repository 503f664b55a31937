//! The kernel's parts, and what it shows of them.

use std::collections::BTreeSet;
use std::sync::Arc;

use model::{ControlBlock, Effects, Key, Lp, Model, Seconds};

use super::any_kernel::{Action, AnyKernel, Fault, HeldSends, Permit, Status, Tally};
use super::equality::Equality;
use super::event::{Batch, Envelope, Parcel};
use super::footprint::Footprint;
use super::history::History;
use super::outbox::{self, Outbox};
use super::output::Output;
use super::pending::Pending;
use super::placement::Router;
use super::profile::{Profile, Sampler};
use super::rollback::Sends;
use super::rollback_check::SpotChecks;
use super::saving::{Saver, Saving};
use super::suspended::Suspended;
use super::work::Pace;

/// How the kernels of a run behave.
#[derive(Clone, Copy, Debug)]
pub struct Setup {
    pub saving: Saving,
    pub lazy_cancellation: bool,
    pub lazy_rollback: bool,
    /// Whether a straggler rolls back every LP, as if they were one.
    pub rolls_back_as_one: bool,
    pub pace: Pace,
    pub memory_budget: u64,
    pub logs_actions: bool,
    /// Whether to keep a [`Profile`].
    pub profiles: bool,
    /// Whether to roll back and repeat every event, as a check of the model.
    pub checks_rollback: bool,
    /// For the soak test's own test: whether to take equal hashes for equal values.
    pub trusts_hashes: bool,
}

impl Setup {
    /// Whether the history keeps each payload sent, to tell if it is sent again.
    #[inline]
    pub(crate) fn compares_sends(&self) -> bool {
        self.lazy_cancellation || self.lazy_rollback
    }
}

pub(crate) struct LogicalProcess<S> {
    pub control: ControlBlock,
    pub id: Lp,
    /// The number of its newest history entry.
    pub last_entry: u32,
    /// Its executions that [`Accounts`] has not taken over yet.
    pub executed: u32,
    pub state: S,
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

/// What the kernel has done.
#[derive(Default)]
pub(crate) struct Accounts {
    pub tally: Tally,
    /// The executions, undone executions and rollbacks of each LP. Empty if there are too many.
    pub lps: Vec<[u64; 3]>,
    /// The executions when those of each LP were last taken over.
    taken_at: u64,
    pub actions: Vec<Action>,
}

impl Accounts {
    pub fn new(counted_lps: usize) -> Self {
        Self { lps: vec![[0; 3]; counted_lps], ..Self::default() }
    }

    /// An LP's part in a rollback.
    pub fn count_undone(&mut self, index: usize, undone: u64) {
        if let Some([_, rolled_back, rollbacks]) = self.lps.get_mut(index) {
            *rolled_back += undone;
            *rollbacks += u64::from(undone > 0);
        }
        self.tally.undone += undone;
    }

    pub fn count_rollback(&mut self, index: usize, undone: u64) {
        self.count_undone(index, undone);
        self.count_depth(undone);
    }

    /// A whole rollback, of however many LPs.
    pub fn count_depth(&mut self, undone: u64) {
        self.tally.rollbacks += u64::from(undone > 0);
        self.tally.deepest_rollback = self.tally.deepest_rollback.max(undone);
    }

    /// Executions that the end of the run undoes count as never made.
    pub fn discount(&mut self, index: usize, executions: u64) {
        self.tally.executed -= executions;
        if let Some([executed, ..]) = self.lps.get_mut(index) {
            *executed -= executions;
        }
    }

    pub fn take_executions<S>(&mut self, lps: &mut [LogicalProcess<S>]) {
        self.taken_at = self.tally.executed;
        for (counts, lp) in self.lps.iter_mut().zip(lps) {
            counts[0] += u64::from(std::mem::take(&mut lp.executed));
        }
    }
}

/// Aligned so that no two kernels share a cache line.
#[repr(align(128))]
pub(crate) struct Kernel<M: Model> {
    pub model: Arc<M>,
    pub equality: Equality<M>,
    pub setup: Setup,
    pub lps: Vec<LogicalProcess<M::State>>,
    pub running: Running<M>,
    pub pending: Pending<M>,
    pub history: History<M::Event, M::State>,
    pub saver: Saver,
    pub suspended: Suspended<M>,
    pub router: Router,
    pub outbox: Outbox<M>,
    pub output: Output,
    /// In order of key.
    pub faults: Vec<Fault>,
    pub accounts: Accounts,
    pub footprint: Footprint,
    pub sampler: Sampler,
    pub spot_checks: SpotChecks<M>,
}

impl<M: Model> Kernel<M> {
    #[inline(never)]
    fn review(&mut self) {
        let executed = self.accounts.tally.executed;
        if executed - self.accounts.taken_at > u64::from(u32::MAX / 2) {
            self.accounts.take_executions(&mut self.lps);
        }
        self.footprint.review::<M>(&mut self.lps, self.running.index, executed);
        self.review_saving();
    }

    /// What it would hold under any protocol.
    pub fn lasting_bytes(&self) -> u64 {
        self.lps.len() as u64 * size_of::<LogicalProcess<()>>() as u64
            + self.footprint.total_state_bytes()
            + self.pending.bytes()
            + self.output.bytes()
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
        let work = next.min(self.suspended.floor());
        Status {
            clock: self.running.clock,
            next,
            work,
            floor: work.min(self.outbox.floor()),
            oldest: self.history.live().next_back().map_or(Key::NEVER, |entry| entry.envelope.key),
            pending: pending as u64,
            uncommitted: self.history.uncommitted as u64,
            saved_states: saved_states as u64,
            history_bytes,
            bytes: history_bytes + retained_bytes + self.suspended.bytes() + self.lasting_bytes(),
            lacks_room_for_copies: self.saver.lacks_room,
            terminated: self.output.terminated() == self.lps.len(),
        }
    }

    fn tally(&self) -> &Tally {
        &self.accounts.tally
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

    fn economise(&mut self) {
        self.saver.let_go(&mut self.history);
        self.commit(Key::ZERO);
    }

    fn sealed(&self) -> Key {
        self.running.unrecorded.map_or(self.history.sealed, Key::successor)
    }

    fn accept(&mut self, batch: Box<dyn Batch>) {
        let mut events = outbox::unpack(batch);
        events.drain(..).for_each(|event| self.pending.push(event));
        self.outbox.reuse(events);
    }

    fn roll_back_all(&mut self, cause: Envelope) {
        self.roll_back_as_one(cause);
    }

    fn take_parcel(&mut self) -> Option<Parcel> {
        self.outbox.take_parcel()
    }

    fn held(&mut self) -> &mut dyn HeldSends {
        &mut self.outbox
    }

    fn announced_links(&self) -> &BTreeSet<usize> {
        &self.router.announced
    }

    fn take_actions(&mut self) -> Vec<Action> {
        std::mem::take(&mut self.accounts.actions)
    }

    fn take_profile(&mut self) -> Profile {
        self.sampler.take()
    }
}
