//! A model and its snapshots without their types, so that nothing above the kernel is compiled for each
//! model.

use std::any::Any;
use std::sync::Arc;

use model::warm_up::Period;
use model::{Collector, Conditions, Key, Links, Lp, LpCounters, Result, Sharing};
use serde_json::Value;

use super::any_kernel::AnyKernel;
use super::bytes::{Reader, Writer};
use super::counters::KernelCounters;
use super::event::{AnyEvents, Envelope};
use super::kernel::KernelConfig;
use super::placement::{Placement, Shard};

pub trait AnyModel: Send + Sync {
    fn lps(&self) -> usize;
    fn links(&self) -> Links;
    fn name(&self, lp: Lp) -> String;
    fn saves_incrementally(&self) -> bool;
    /// Absent if its states and events cannot leave the process.
    fn codec(&self) -> Option<Arc<dyn Codec>>;
    /// Starts every LP, and keeps a `shard` of that snapshot before the first event.
    fn start(
        &self,
        conditions: Conditions,
        budget: u64,
        shard: Shard,
    ) -> Result<Box<dyn AnySnapshot>>;
    /// A copy of the snapshot that goes on under this model, if it is of one of the same type.
    fn adopt(&self, snapshot: &dyn AnySnapshot) -> Option<Box<dyn AnySnapshot>>;
    fn layout(&self) -> Vec<u64>;
}

/// Each LP's state, random stream and digest after its committed events, and the pending events.
///
/// Keys do not depend on the partition, so a run can go on from a snapshot with any partition, number of
/// processors, protocol or way of saving state, and commit the same history.
pub trait AnySnapshot: Any + Send {
    fn pending(&self) -> usize;
    /// The time of the earliest pending event.
    fn next_time(&self) -> f64;

    /// A hash of its states and events.
    fn hash(&self) -> u64;
    /// Makes one that was kept fit the run that goes on from it. If it was kept for forks, it has
    /// all events beyond its own end, and `forked_seed` is the seed so far.
    fn go_on(&mut self, conditions: Conditions, forked_seed: Option<u64>) -> Result<()>;

    /// What the clones of its states and events may share, by a look at some. A model that can
    /// compare them answers for the fields that serde does not show.
    fn sharing(&self) -> Option<Sharing>;

    /// Gives everything to one kernel for each processor, or `only` to the one whose shard
    /// this is. Events between processors of different `groups`, if there are any, are held back.
    fn distribute(
        &mut self,
        placement: &Arc<Placement>,
        only: Option<usize>,
        config: KernelConfig,
        groups: &[usize],
    ) -> Vec<Box<dyn AnyKernel>>;

    /// Takes everything back, undoing what is not committed. Gives each kernel's final counters.
    fn gather(&mut self, stopped: Stopped) -> Vec<KernelCounters>;

    /// `is_whole` says that the run got to its end, and `fills_end_time` that it then lasts until
    /// its end time even if the events ran out.
    fn into_results(self: Box<Self>, is_whole: bool, fills_end_time: bool) -> Results;
}

/// The processors of a run that has been stopped.
pub struct Stopped<'a> {
    /// Each with the key before which its events commit. If an event commits, so must its cause.
    pub kernels: Vec<(Box<dyn AnyKernel>, Key)>,
    /// The events and antimessages on their way. Absent if the run is not to go on.
    pub in_transit: Option<Vec<Box<dyn AnyEvents>>>,
    /// Given the events that are known here to be cancelled, adds those known in other processes.
    pub pool_cancelled: &'a mut dyn FnMut(&mut Vec<Envelope>),
}

pub struct Results {
    pub digest: u64,
    /// Whether an event was sent to the end time or beyond.
    pub overran: bool,
    pub lps: Vec<LpCounters>,
    pub model: Result<Value, String>,
    pub collector: Collector,
    pub period: Period,
    pub notes: Vec<String>,
    /// The final states and the records.
    pub typed: Box<dyn Any>,
}

/// Turns the events and snapshots of one model into bytes, and back.
pub trait Codec: Send + Sync {
    fn write_events(&self, events: &dyn AnyEvents, writer: &mut Writer) -> Result<()>;
    fn read_events(&self, reader: &mut Reader) -> Result<Box<dyn AnyEvents>>;

    fn write_snapshot(
        &self,
        snapshot: &dyn AnySnapshot,
        put: &mut dyn FnMut(Vec<u8>),
    ) -> Result<()>;
    fn empty_snapshot(&self, conditions: Conditions) -> Box<dyn AnySnapshot>;
    /// Adds the `shard` of a chunk. The snapshot must then be [arranged](Self::arrange).
    fn read_chunk(&self, snapshot: &mut dyn AnySnapshot, chunk: &[u8], shard: Shard) -> Result<()>;
    /// Takes out a snapshot for each of the `parts`, but leaves the part `own` in. The snapshot must then be
    /// [arranged](Self::arrange).
    fn divide(
        &self,
        snapshot: &mut dyn AnySnapshot,
        parts: usize,
        own: usize,
        part_of: &dyn Fn(Lp) -> usize,
    ) -> Vec<Box<dyn AnySnapshot>>;
    /// Makes the snapshot ready to be distributed or reported, if it has just the LPs of its `shard`.
    fn arrange(&self, snapshot: &mut dyn AnySnapshot, shard: Shard) -> Result<()>;
}
