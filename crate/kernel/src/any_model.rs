//! A model and the shards of its snapshots without their types, so that nothing above the kernel is
//! compiled for each model.

use std::any::Any;
use std::sync::Arc;

use model::{Conditions, Error, Key, Links, Lp, Result, Sharing};

use super::any_kernel::AnyKernel;
use super::bytes::{Reader, Writer};
use super::counters::KernelCounters;
use super::event::{AnyEvents, Envelope};
use super::kernel::KernelConfig;
use super::placement::Placement;
use super::results::{Ending, Results};

pub trait AnyModel: Send + Sync {
    fn lps(&self) -> usize;
    fn links(&self) -> Links;
    fn name(&self, lp: Lp) -> String;
    fn saves_incrementally(&self) -> bool;
    /// Absent if its states and events cannot leave the process.
    fn codec(&self) -> Option<Arc<dyn Codec>>;
    /// A shard with no LPs.
    fn shard(&self, conditions: Conditions) -> Box<dyn AnyShard>;
    /// A copy of the shard that goes on under this model, if it is of one of the same type.
    fn adopt(&self, shard: &dyn AnyShard) -> Option<Box<dyn AnyShard>>;
    fn layout(&self) -> Vec<u64>;
    fn reads_final_states(&self) -> bool;
}

/// What a shard has for other processors, each with its number.
pub type Parts = Vec<(usize, Box<dyn AnyShard>)>;

/// Some LPs' states, random streams and digests after their committed events, and pending events.
///
/// Keys do not depend on the partition, so a run can go on from a snapshot with any partition, number of
/// processors, protocol or way of saving state, and commit the same history.
pub trait AnyShard: Any + Send {
    /// Starts the LPs of a processor. It keeps their first events, whoever those are for. An error
    /// comes with the LP at which it arose.
    fn start(&mut self, placement: &Placement, at: usize, budget: u64) -> Result<(), (Lp, Error)>;

    /// How many LPs it has, and how many events.
    fn sizes(&self) -> [usize; 2];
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

    /// One with nothing in it, for another processor of the same run.
    fn sibling(&self) -> Box<dyn AnyShard>;
    /// Takes out all that the placement gives to other processors than `own`. No event of any shard
    /// is pending before `time`.
    fn divide(&mut self, placement: &Placement, own: usize, time: f64) -> Parts;
    /// It must then be [arranged](Self::arrange).
    fn absorb(&mut self, part: Box<dyn AnyShard>);
    /// Puts its LPs in order. Gives whether they are just those of the processor.
    fn arrange(&mut self, placement: &Placement, at: usize) -> bool;

    /// Gives everything to a kernel. Events between processors of different `groups`, if there are
    /// any, are held back.
    fn make_kernel(
        &mut self,
        placement: &Arc<Placement>,
        at: usize,
        config: KernelConfig,
        groups: &[usize],
    ) -> Box<dyn AnyKernel>;
    /// Takes everything back, and undoes what lies from `bound` on. If an event commits, so must its
    /// cause. What was `in_transit` to the kernel is absent if the run is not to go on. Gives the
    /// final counters, and the events that it knows to be cancelled.
    fn take_back(
        &mut self,
        kernel: Box<dyn AnyKernel>,
        bound: Key,
        in_transit: Option<Vec<Box<dyn AnyEvents>>>,
    ) -> (KernelCounters, Vec<Envelope>);
    /// Drops each antimessage with its event. One that a protocol had inferred finds none.
    fn annihilate(&mut self, cancelled: Vec<Envelope>, placement: &Placement, own: usize);
    /// Adds a kernel's counts for each LP. One shard of each process keeps those.
    fn count(&mut self, counters: &KernelCounters, placement: &Placement, at: usize);

    /// What its LPs add to the result, besides their states.
    fn ending(&self) -> Ending;
    /// Drops its LPs, once nothing more needs them.
    fn forget_lps(&mut self);
    /// Of a shard that has absorbed all others. `is_whole` says that the run got to its end, and
    /// `fills_end_time` that it then lasts until its end time even if the events ran out.
    fn into_results(self: Box<Self>, all: Ending, is_whole: bool, fills_end_time: bool) -> Results;
}

/// Turns the events and shards of one model into bytes, and back.
pub trait Codec: Send + Sync {
    fn write_events(&self, events: &dyn AnyEvents, writer: &mut Writer) -> Result<()>;
    fn read_events(&self, reader: &mut Reader) -> Result<Box<dyn AnyEvents>>;

    fn write_shard(&self, shard: &dyn AnyShard, put: &mut dyn FnMut(Vec<u8>)) -> Result<()>;
    /// The shard must then be [arranged](AnyShard::arrange).
    fn read_chunk(&self, shard: &mut dyn AnyShard, chunk: &[u8]) -> Result<()>;
}
