//! A model and its cuts without their types, so that nothing above the kernel is compiled for each
//! model.

use std::any::Any;
use std::sync::Arc;

use model::{Collector, Key, Links, Lp, LpCounters, Model, Portable, Result, Sharing};
use serde_json::Value;

use super::any_kernel::{AnyKernel, Tally};
use super::cut::Cut;
use super::equality::Equality;
use super::event::{Batch, Envelope};
use super::kernel::Setup;
use super::placement::Placement;
use super::wire::{Codec, Share, Wire};

pub trait AnyModel: Send + Sync {
    fn lps(&self) -> usize;
    fn links(&self) -> Links;
    fn name(&self, lp: Lp) -> String;
    fn saves_incrementally(&self) -> bool;
    /// Absent if its states and events cannot leave the process.
    fn wire(&self) -> Option<Arc<dyn Wire>>;
    /// Starts every LP, and keeps a `share` of that cut before the first event.
    fn start(&self, seed: u64, end_time: f64, budget: u64, share: Share)
    -> Result<Box<dyn AnyCut>>;
}

/// Each LP's state, random stream and digest after its committed events, and the pending events.
///
/// Keys do not depend on the partition, so a run can go on from a cut with any partition, number of
/// processors, protocol or way of saving state, and commit the same history.
pub trait AnyCut: Any + Send {
    fn pending(&self) -> usize;
    /// The time of the earliest pending event.
    fn next_time(&self) -> f64;

    /// What the clones of its states and events may share, by a look at some. A model that can
    /// compare them answers for the fields that serde does not show.
    fn sharing(&self) -> Option<Sharing>;

    /// Hands everything out, to one kernel for each processor, or `only` to the one whose share
    /// this is. `holds` tells for a processor to which others its events are held back.
    fn deal(
        &mut self,
        placement: &Arc<Placement>,
        only: Option<usize>,
        setup: Setup,
        holds: &dyn Fn(usize) -> Vec<bool>,
    ) -> Vec<Box<dyn AnyKernel>>;

    /// Takes everything back, undoing what is not committed. Gives each kernel's last tally.
    fn gather(&mut self, stopped: Stopped) -> Vec<Tally>;

    /// `is_whole` says that the run got to its end, and `fills_end_time` that it then lasts until
    /// its end time even if the events ran out.
    fn into_results(self: Box<Self>, is_whole: bool, fills_end_time: bool) -> Results;
}

/// The processors of a run that has been stopped.
pub struct Stopped<'a> {
    /// Each with the key before which its events commit. If an event commits, so must its cause.
    pub kernels: Vec<(Box<dyn AnyKernel>, Key)>,
    /// The events and antimessages on their way. Absent if the run is not to go on.
    pub in_transit: Option<Vec<Box<dyn Batch>>>,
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
    /// The logical time for which the run lasted.
    pub time: f64,
    pub notes: Vec<String>,
    /// The final states and the records.
    pub typed: Box<dyn Any>,
}

pub fn erase(model: impl Model) -> Arc<dyn AnyModel> {
    Arc::new(Erased(Arc::new(model), Equality::NONE, None))
}

pub fn erase_comparable(
    model: impl Model<State: PartialEq, Event: PartialEq>,
) -> Arc<dyn AnyModel> {
    Arc::new(Erased(Arc::new(model), Equality::offered(), None))
}

pub fn erase_portable(
    model: impl Model<State: Portable + PartialEq, Event: Portable + PartialEq>,
) -> Arc<dyn AnyModel> {
    // A browser has neither files nor ranks, and would only download more.
    if cfg!(target_family = "wasm") {
        return erase_comparable(model);
    }
    let model = Arc::new(model);
    Arc::new(Erased(model.clone(), Equality::offered(), Some(Arc::new(Codec(model)))))
}

struct Erased<M: Model>(Arc<M>, Equality<M>, Option<Arc<dyn Wire>>);

impl<M: Model> AnyModel for Erased<M> {
    fn lps(&self) -> usize {
        self.0.lps()
    }

    fn links(&self) -> Links {
        self.0.links()
    }

    fn name(&self, lp: Lp) -> String {
        self.0.name(lp)
    }

    fn saves_incrementally(&self) -> bool {
        self.0.saves_incrementally()
    }

    fn wire(&self) -> Option<Arc<dyn Wire>> {
        self.2.clone()
    }

    fn start(
        &self,
        seed: u64,
        end_time: f64,
        budget: u64,
        share: Share,
    ) -> Result<Box<dyn AnyCut>> {
        Ok(Box::new(Cut::empty(self.0.clone(), self.1, end_time).start(seed, budget, share)?))
    }
}
