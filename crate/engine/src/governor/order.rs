//! What a governor sees of a run, and what it may order.

use kernel::{Placement, Saving};
use model::{Lp, Seconds};
use serde::{Deserialize, Serialize};

use crate::platform::backend::Backend;
use crate::platform::driver::{Driver, Stint};

pub(crate) struct Situation<'a> {
    pub driver: &'a mut dyn Driver,
    pub backend: &'a dyn Backend,
    pub placement: &'a Placement,
    pub assignment: &'a [u16],
    pub arcs: &'a [(Lp, Lp, f64)],
}

/// How a run is to go on after a cut.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Order {
    pub processors: usize,
    pub assignment: Vec<u16>,
    /// Whether one processor is to run with no protocol and no history.
    pub in_order: bool,
    /// In place of the protocol's own way.
    pub saving: Option<Saving>,
    #[serde(skip)]
    pub reason: &'static str,
}

pub(crate) trait Governor: Send {
    /// How long the driver may go on before the next review. `usual` is the longest.
    fn stint(&mut self, usual: Seconds) -> Stint;
    fn review(&mut self, situation: Situation) -> Option<Order>;
    /// The run goes on from a cut, which kept it for `pause`. If the protocol `refused` the order,
    /// it goes on as it was.
    fn resumed(&mut self, pause: Seconds, refused: bool);
    /// The number of processors that it found best, and a note on that, if it was to find one.
    fn conclusion(&self) -> Option<(usize, String)>;
}
