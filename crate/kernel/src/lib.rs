//! One processor's share of a simulation: its queue, history, rollback, cancellation and commit.
//!
//! The kernel is generic over the model and nothing else. It knows no protocol: it executes what
//! a [`Permit`] allows. Arriving events and antimessages alike just join the queue, and a
//! straggler is recognised when it comes to the front.

mod any_model;
mod checkpoints;
mod engine;
mod event;
mod execute;
mod history;
mod lazy_rollback;
mod lifecycle;
mod outbox;
mod output;
mod placement;
mod queue;
mod rehearsal;
mod rollback;
mod saving;
mod suspended;
mod work;

use std::collections::BTreeSet;
use std::sync::Arc;

pub use any_model::{AnyModel, Harvest, erase};
use checkpoints::Checkpoints;
pub use engine::{Deed, Engine, Fault, Permit, Status, Tally};
use event::Event;
pub use event::{Batch, Envelope, Parcel, Place};
pub use execute::guarded;
use history::{Entry, History, NO_ENTRY};
use model::{Effects, Key, Lp, LpCounters, Model, Seconds, Vitals};
use outbox::Outbox;
pub use output::Output;
pub use placement::Placement;
use queue::Queue;
pub use saving::Saving;
use suspended::Suspended;
pub use work::{Pace, Prices};

/// How the kernels of a run behave.
#[derive(Clone, Copy, Debug)]
pub struct Setup {
    pub seed: u64,
    pub end_time: f64,
    pub saving: Saving,
    pub lazy_cancellation: bool,
    pub lazy_rollback: bool,
    pub pace: Pace,
    pub keeps_deeds: bool,
    pub counts_per_lp: bool,
    /// Whether to roll back and repeat every event, as a check of the model.
    pub rehearses: bool,
}

/// A logical process.
struct Process<S> {
    vitals: Vitals,
    id: Lp,
    /// The number of its newest history entry.
    last_entry: u32,
    state: S,
}

/// Aligned so that no two kernels share a cache line.
#[repr(align(128))]
struct Kernel<M: Model> {
    model: Arc<M>,
    placement: Arc<Placement>,
    setup: Setup,
    processor: usize,
    lps: Vec<Process<M::State>>,
    queue: Queue<M::Event>,
    history: History<M::Event, M::State>,
    checkpoints: Checkpoints<M::Event, M::State>,
    suspended: Suspended<M::Event>,
    outbox: Outbox<M::Event>,
    effects: Effects<M::Event>,
    /// The last event executed, if there is no history to hold it.
    unrecorded: Option<Event<M::Event>>,
    /// Whether the model is handling an event, so that a panic would be its own.
    is_handling: bool,
    forward_before_event: Seconds,
    committed: Output,
    /// In order of key.
    faults: Vec<Fault>,
    announced: BTreeSet<usize>,
    deeds: Vec<Deed>,
    /// Scratch space, so that a rollback allocates nothing.
    undone_sends: Vec<(Envelope, u64)>,
    tally: Tally,
    /// Empty unless the run counts per LP.
    lp_counters: Vec<LpCounters>,
    meter: saving::Meter,
    clock: f64,
    sealed: Key,
    last_serial: u32,
    /// Antimessages in the queue, and how many of them make it worth clearing them out.
    tombstones: usize,
    tombstone_limit: usize,
}

impl<M: Model> Kernel<M> {
    fn collect_fossils(&mut self, gvt: Key) {
        let Self { history, committed, placement, lps, .. } = self;
        let mut commit = |entry: &Entry<M::Event>, note| {
            committed.note(placement.lp_at(entry.event.envelope.to), entry.event.key(), note);
        };
        history.collect_fossils(gvt, &mut commit);
        if history.is_running_out() {
            lps.iter_mut().for_each(|lp| lp.last_entry = NO_ENTRY);
        } else if history.is_clogged(gvt) {
            for entry in history.live() {
                lps[entry.event.envelope.to.index()].last_entry = NO_ENTRY;
            }
        } else {
            return;
        }
        let relink = |at: Place, number| std::mem::replace(&mut lps[at.index()].last_entry, number);
        history.sweep(gvt, commit, relink);
    }
}

impl<M: Model> Engine for Kernel<M> {
    fn status(&mut self) -> Status {
        let next = self.queue.next_key();
        let state_bytes = self.meter.state_bytes();
        let history_bytes = self.history.bytes(state_bytes) + self.outbox.bytes();
        let lasting_bytes = self.lps.len() as u64 * (size_of::<Process<()>>() + state_bytes) as u64
            + self.queue.len() as u64 * size_of::<Event<M::Event>>() as u64
            + self.committed.bytes()
            + self.checkpoints.bytes(state_bytes)
            + self.suspended.bytes();
        let saved_states = match self.setup.saving {
            Saving::Copy => self.history.uncommitted,
            _ => self.checkpoints.count,
        };
        Status {
            clock: self.clock,
            next,
            floor: next.min(self.outbox.floor()).min(self.suspended.floor()),
            oldest: self.history.live().next_back().map_or(Key::NEVER, |entry| entry.event.key()),
            pending: self.queue.len() as u64,
            uncommitted: self.history.uncommitted as u64,
            saved_states: saved_states as u64,
            history_bytes,
            bytes: history_bytes + lasting_bytes,
            terminated: self.committed.terminated() == self.lps.len(),
        }
    }

    fn tally(&self) -> &Tally {
        &self.tally
    }

    fn fault(&self) -> Option<&Fault> {
        self.faults.first()
    }

    fn execute(&mut self, permit: Permit) {
        self.execute_batch(permit);
    }

    fn settle(&mut self) {
        self.settle_front();
    }

    fn commit(&mut self, gvt: Key) {
        if self.setup.saving != Saving::Never {
            self.sealed = self.sealed.max(gvt);
            self.collect_fossils(self.sealed);
            self.checkpoints.collect_fossils(self.sealed);
        }
    }

    fn sealed(&self) -> Key {
        self.unrecorded.as_ref().map_or(self.sealed, |last| last.key().successor())
    }

    fn accept(&mut self, batch: Box<dyn Batch>) {
        let mut events = outbox::unpack(batch);
        for event in events.drain(..) {
            self.tombstones += usize::from(event.envelope.is_anti());
            self.queue.push(event);
        }
        self.outbox.reuse(events);
    }

    fn accept_shared(&mut self, batch: &dyn Batch, index: usize, anti: bool) {
        let mut event = outbox::look_inside::<M::Event>(batch)[index].clone();
        if anti {
            event.envelope = event.envelope.anti();
            self.tombstones += 1;
        }
        self.rewind_all(event.envelope);
        self.requeue(event);
    }

    fn take_parcel(&mut self) -> Option<Parcel> {
        self.outbox.take_parcel()
    }

    fn held(&self) -> &BTreeSet<Envelope> {
        self.outbox.held()
    }

    fn first_held_cause(&self) -> Option<Key> {
        self.outbox.first_held_cause()
    }

    fn release(&mut self, before: Key) {
        self.outbox.release(before);
    }

    fn bundle(&mut self, most: usize) -> (Box<dyn Batch>, Vec<Key>) {
        self.outbox.bundle(most)
    }

    fn announced(&self) -> &BTreeSet<usize> {
        &self.announced
    }

    fn take_deeds(&mut self) -> Vec<Deed> {
        std::mem::take(&mut self.deeds)
    }
}
