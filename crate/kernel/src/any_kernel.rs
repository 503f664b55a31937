//! The kernel as protocols and platforms see it: without the model's types.

use std::any::Any;
use std::collections::BTreeSet;

use model::{Key, Lp, Seconds};
use serde::{Deserialize, Serialize};

use super::counters::KernelCounters;
use super::event::{AnyEvents, Envelope, MessageBatch};
use super::profile::Profile;

/// Leave to execute up to `budget` events, none beyond `horizon`.
#[derive(Clone, Copy, Debug)]
pub struct Permit {
    /// The last key that may be executed.
    pub horizon: Key,
    /// The most events. A batch may be shorter.
    pub budget: u32,
}

impl Permit {
    /// For a whole batch of whatever is next.
    pub const UNLIMITED: Self = Self::through(Key::NEVER);

    /// For a whole batch, up to and including `horizon`.
    pub const fn through(horizon: Key) -> Self {
        Self { horizon, budget: u32::MAX }
    }
}

/// An error in the model, held until its event commits or is undone.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Fault {
    pub key: Key,
    pub lp: Lp,
    pub message: String,
}

/// A kernel's state at a glance.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Status {
    /// σ: the time of the last event, or of the straggler after a rollback.
    pub clock: f64,
    /// The key of the next pending event, whose time is η.
    pub next: Key,
    /// A lower bound on everything that the kernel may yet execute or cancel by itself.
    pub work: Key,
    /// The same, and on the events that it has yet to hand over.
    pub floor: Key,
    /// The key that GVT must pass for more to be committed.
    pub oldest: Key,
    /// The events that wait to be executed.
    pub pending: u64,
    /// Those that are part of the final history.
    pub committed: u64,
    /// Those that are executed and may yet be undone.
    pub uncommitted: u64,
    /// The copies of states that it keeps.
    pub saved_states: u64,
    /// What fossil collection would free if GVT caught up.
    pub history_bytes: u64,
    pub bytes: u64,
    /// Whether the budget holds so few copies of states that taking them costs all that more
    /// processors could gain.
    pub lacks_room_for_copies: bool,
    /// Whether the termination of all its LPs has been committed.
    pub terminated: bool,
}

/// What a kernel did, for traces and the critical path.
pub enum Action {
    Executed { envelope: Envelope, name: &'static str, sent: Vec<Envelope>, cost: Seconds },
    RolledBack { cause: Envelope, undone: Vec<Envelope> },
}

pub trait AnyKernel: Any + Send {
    fn status(&mut self) -> Status;
    fn counters(&self) -> &KernelCounters;
    /// The earliest fault. Nothing later is executed while it stands.
    fn fault(&self) -> Option<&Fault>;
    /// An error that no rollback can take back.
    fn failure(&self) -> Option<String>;

    /// Executes events in order, and rolls back for any straggler that it meets.
    fn execute(&mut self, permit: Permit);
    /// The same for events that nothing can arrive before. Unless later events are uncommitted,
    /// they commit at once and nothing is saved.
    fn execute_safe(&mut self, permit: Permit);
    /// Deals with stragglers and antimessages until the next event can simply be executed.
    fn settle(&mut self);
    /// Commits every event before `gvt` and frees its history.
    fn commit(&mut self, gvt: Key);
    /// The least key that can still arrive: all before it is committed.
    fn commit_horizon(&self) -> Key;

    /// Whether states are too dear to be copied at every event.
    fn copies_seldom(&self) -> bool;
    /// The key of its latest uncommitted event, if undoing events takes coasting.
    fn latest_dear_to_undo(&self) -> Option<Key>;

    /// Gives back the memory that only makes saving cheaper.
    fn release_copies(&mut self);

    fn accept(&mut self, batch: Box<dyn AnyEvents>);
    /// Rolls back every LP to before `cause`, as if they were one. The history must be in order of
    /// key, as it is when the processor rolls back in no other way.
    fn roll_back_all(&mut self, cause: Envelope);
    fn take_batch(&mut self) -> Option<MessageBatch>;
    fn held(&mut self) -> &mut dyn HeldSends;

    /// The processors to which the model may have announced links, committed or not.
    fn announced_links(&self) -> &BTreeSet<usize>;
    /// What happened since the last call, if the kernel was asked to log that.
    fn take_actions(&mut self) -> Vec<Action>;
    fn take_profile(&mut self) -> Profile;
}

/// The sends that wait for the protocol's word.
pub trait HeldSends {
    /// The key of the earliest.
    fn first(&self) -> Option<Key>;
    /// The key of the earliest event that sent one.
    fn first_cause(&self) -> Option<Key>;
    /// Lets go those that were sent before `before`.
    fn release(&mut self, before: Key);
    /// Lets go those that are due no later than `last`, in order of key.
    fn release_due(&mut self, last: Key);
    /// Hands over the first `most`, whatever their destination, with the key of each one's cause.
    fn take(&mut self, most: usize) -> (Box<dyn AnyEvents>, Vec<Key>);
}
