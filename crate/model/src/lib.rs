//! What a model author implements and calls, and what a run gives back. Nothing here knows of
//! rollback. The crate `elastic-time` re-exports what is public API; the rest serves the kernel.

mod clock;
mod context;
mod digest;
mod draws;
mod error;
mod key;
mod kind;
pub mod limits;
mod links;
mod note;
mod observe;
mod portable;
mod random;
mod report;
mod sharing;
mod statistics;
mod stream;
mod ticket;
mod visit;
pub mod warm_up;
mod weight;

pub use clock::Seconds;
pub use context::{Conditions, Context, ControlBlock, Effects, Life};
pub use digest::{Digest, kind_name};
pub use draws::{draw_needs, schedule_needs};
pub use error::{Answer, Error, ErrorKind, Result, rounded, rounded_time};
pub use key::{Key, KeyLimits};
pub use kind::{Kind, with_kind};
pub use links::Links;
pub use note::Note;
pub use observe::{Measure, spelling};
pub use portable::Portable;
pub use random::Random;
pub use report::*;
use serde::Serialize;
use serde_json::Value;
pub use sharing::Sharing;
pub use statistics::Collector;
pub use stream::Stream;
pub use ticket::Ticket;
pub use warm_up::WarmUp;
pub use weight::{BLOCK_BYTES, owned_bytes};

/// Whether this is a widget's engine, whose models have no named statistics and which makes no forks.
pub const IS_COMPACT: bool = cfg!(feature = "compact");

/// A logical process, by its index from 0.
pub type Lp = u32;

/// A system to simulate: logical processes (LPs) that hold state and exchange timestamped events.
///
/// The model itself is read-only and shared by all processors. All that changes lives in
/// [`State`](Self::State), and all chance comes from [`Context::random`]. States and events are
/// `Serialize` so that the digest can hash them alike on every platform.
pub trait Model: Send + Sync + Sized + 'static {
    /// The state of one LP.
    type State: Clone + Serialize + Send;
    /// What an event carries. Traces name an event after its enum variant or struct.
    type Event: Clone + Serialize + Send + Sync;

    /// Whether it is a script, which cannot reach beyond its state and so is not checked for that.
    #[doc(hidden)]
    const IS_SANDBOXED: bool = false;

    /// Whether events that were sent at one time, with one delay, run in the order of their sources
    /// even if one was caused after another. It suits a model to which any order of ties is right,
    /// and is part of the digest of those that are built in.
    #[doc(hidden)]
    const ORDERS_TIES_BY_SOURCE: bool = false;

    /// How many LPs there are, including any that are created during the run.
    fn lps(&self) -> usize;

    /// Gives the first state of `context.lp()` and schedules its first events.
    fn start(&self, context: &mut Context<Self::Event>) -> Self::State;

    /// Executes one event at `context.lp()`.
    fn handle(
        &self,
        state: &mut Self::State,
        event: &Self::Event,
        context: &mut Context<Self::Event>,
    );

    /// Who sends to whom, and with what least delay. The default is anyone to anyone at once,
    /// which is always right but gives the partitioner and conservative protocols nothing to use.
    fn links(&self) -> Links {
        Links::all(0.0)
    }

    /// The model's results as JSON, from the final state of each LP and the committed records.
    fn results(&self, _states: &[Self::State], _records: &[Record]) -> Value {
        Value::Null
    }

    /// As [`results`](Self::results), for rates and means over time. `time` is the logical time
    /// that the run reached: the end time that it was given, or else that of its last event.
    /// An error makes the run fail.
    fn results_at(
        &self,
        states: &[Self::State],
        records: &[Record],
        _time: f64,
    ) -> Result<Value, String> {
        Ok(self.results(states, records))
    }

    /// The same for a model whose results leave out the warm-up.
    #[doc(hidden)]
    fn results_over(
        &self,
        states: &[Self::State],
        records: &[Record],
        period: &mut warm_up::Period,
    ) -> Result<Value, String> {
        self.results_at(states, records, period.end)
    }

    /// What a fork must leave as it is, since states and events point into it.
    #[doc(hidden)]
    fn layout(&self) -> Vec<u64> {
        Vec::new()
    }

    /// Whether the results or the notes read the final states. If not, they stay on their MPI ranks,
    /// and those methods get none.
    fn reads_final_states(&self) -> bool {
        true
    }

    /// Warnings for the result's `notes`, from the final state of each LP. `drained` says whether
    /// the run ended because no event was left.
    fn notes(&self, _states: &[Self::State], _drained: bool) -> Vec<String> {
        Vec::new()
    }

    /// The name of an LP in messages.
    fn name(&self, lp: Lp) -> String {
        format!("LP {lp}")
    }

    /// The name of an event in traces and messages.
    fn event_name(&self, event: &Self::Event) -> &'static str {
        kind_name(event)
    }

    /// Seconds that a copy of this LP's state takes, for a model that stands in for a heavier one.
    fn saving_cost(&self, _lp: Lp) -> Option<f64> {
        None
    }

    /// Whether `handle` reports every change of state to [`Context::changed`], so that
    /// [`undo`](Self::undo) can take the place of copies.
    fn saves_incrementally(&self) -> bool {
        false
    }

    /// Reverses one change that was reported to [`Context::changed`].
    fn undo(&self, _state: &mut Self::State, _slot: u32, _old: u64) {}

    /// The heap memory that a state owns, for the memory budget. It is asked after every event, so
    /// it must be quick. Without it, states are weighed now and then by what serde shows of them.
    fn state_bytes(_state: &Self::State) -> Option<usize> {
        None
    }

    /// The heap memory that an event owns.
    #[doc(hidden)]
    #[inline]
    fn event_bytes(event: &Self::Event) -> usize {
        owned_bytes(event)
    }

    /// Has the processor load the heap memory that the next event will need.
    #[doc(hidden)]
    #[inline(always)]
    fn prefetch(_state: &Self::State, _event: &Self::Event) {}

    /// Gives back memory that a state no longer uses.
    #[doc(hidden)]
    fn compact(_state: &mut Self::State) {}
}

/// A value passed to [`Context::record`] by an event that committed.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Record {
    /// The LP that recorded it.
    pub lp: Lp,
    /// The time of the event.
    pub time: f64,
    /// The value.
    pub value: f64,
}

impl Record {
    #[doc(hidden)]
    pub fn new(lp: Lp, time: f64, value: f64) -> Self {
        Self { lp, time, value }
    }
}
