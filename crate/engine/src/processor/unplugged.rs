//! The link of a processor whose run has stopped.

use model::{Key, Seconds};

use crate::reduction::{Ledger, Reduction, StateVector};
use crate::seam::link::{Gauges, Link, Notice, Packet};

/// Nothing comes in, and what goes out is lost.
#[derive(Default)]
pub(super) struct Unplugged(Ledger);

impl Link for Unplugged {
    fn now(&self) -> Seconds {
        Seconds::ZERO
    }

    fn charge(&mut self, _: Seconds) {}

    fn send(&mut self, _: usize, _: Packet) {}

    fn broadcast(&mut self, _: Notice) {}

    fn receive(&mut self) -> Option<Packet> {
        None
    }

    fn undelivered(&mut self) -> &Ledger {
        &self.0
    }

    fn publish(&mut self, _: StateVector, _: Key, _: Gauges) {}

    fn reduce(&mut self) -> Reduction {
        Reduction::default()
    }
}
