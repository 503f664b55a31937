//! What a protocol is to one processor: the rules for when to execute, send and commit.

use std::sync::Arc;

use kernel::{AnyKernel, Parcel, Permit, Placement, Status};
use model::{Counters, Key, Seconds};
use serde::{Deserialize, Serialize};

use super::link::{Link, Notice, Packet, Wait};
use crate::reduction::{Channels, Reduction};

/// What a protocol may know of a run before it starts.
pub(crate) struct Site<'a> {
    pub channels: &'a Channels,
    pub placement: &'a Arc<Placement>,
    pub seed: u64,
    /// No pending event is earlier.
    pub start_time: f64,
    pub end_time: f64,
    /// How long to wait for a broadcast, if the network can lose one.
    pub loss_timeout: Option<Seconds>,
}

pub(crate) enum Decision {
    Execute(Permit),
    Wait(Wait),
}

/// One processor, as its protocol sees it during a step.
pub(crate) struct Turn<'a> {
    pub processor: usize,
    pub kernel: &'a mut dyn AnyKernel,
    pub link: &'a mut dyn Link,
    pub counters: &'a mut Counters,
    pub reduction: Reduction,
    /// Whether reading the clock is free.
    pub simulated: bool,
    /// Delays shorter than this are not served, since a batch or a real wait takes as long.
    pub grain: Seconds,
    /// The mean time of one batch.
    pub batch_seconds: Seconds,
}

impl Turn<'_> {
    pub fn send_parcel(&mut self, parcel: Parcel, notice: Option<Notice>) {
        let (count, antimessages) = (parcel.events.len() as u64, u64::from(parcel.antimessages));
        self.counters.messages += count - antimessages;
        self.counters.antimessages += antimessages;
        self.link.send(parcel.to, Packet { from: self.processor, parcel: Some(parcel), notice });
    }

    pub fn notify(&mut self, to: usize, notice: Notice) {
        self.link.send(to, Packet::notice(self.processor, notice));
    }

    pub fn send_parcels(&mut self) {
        while let Some(parcel) = self.kernel.take_parcel() {
            self.send_parcel(parcel, None);
        }
    }
}

/// One of a protocol's own counters, and how those of several processors combine.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub(crate) enum Figure {
    Sum(f64),
    Most(f64),
    Least(f64),
    /// A total, and the count by which to divide it.
    Mean(f64, f64),
}

impl Figure {
    pub fn and(self, other: Self) -> Self {
        match (self, other) {
            (Self::Mean(a, count), Self::Mean(b, more)) => Self::Mean(a + b, count + more),
            (Self::Most(a), _) => Self::Most(a.max(other.value())),
            (Self::Least(a), _) => Self::Least(a.min(other.value())),
            _ => Self::Sum(self.value() + other.value()),
        }
    }

    pub fn value(self) -> f64 {
        match self {
            Self::Sum(value) | Self::Most(value) | Self::Least(value) => value,
            Self::Mean(total, count) => total / count.max(1.0),
        }
    }
}

pub(crate) trait Policy: Send {
    /// Sees a packet before its parcel joins the queue.
    fn receive(&mut self, _packet: &mut Packet, _turn: &mut Turn) {}

    /// Asked once a step, also when nothing is pending.
    fn decide(&mut self, status: &Status, turn: &mut Turn) -> Decision;

    fn executed(&mut self) {}

    /// Told when what arrived has rolled an LP back.
    fn rolled_back(&mut self) {}

    /// Sends what the step has produced.
    fn flush(&mut self, turn: &mut Turn) {
        turn.send_parcels();
    }

    /// Adds what must wake the processor whatever it waits for. Asked after `flush`.
    fn also_await(&self, wait: Wait) -> Wait {
        wait
    }

    /// For a protocol that works out by itself what may commit.
    fn commit_bound(&self) -> Option<Key> {
        None
    }

    /// What the others must have received before the run can be cut, if the protocol carries
    /// events in its own notices. Notices on their way are dropped at a cut.
    fn last_word(&self) -> Option<Notice> {
        None
    }

    fn figures(&self) -> Vec<(&'static str, Figure)> {
        Vec::new()
    }
}

/// Executes whatever is next.
pub(crate) struct Unrestrained;

impl Policy for Unrestrained {
    fn decide(&mut self, _: &Status, _: &mut Turn) -> Decision {
        Decision::Execute(Permit::UNLIMITED)
    }
}
