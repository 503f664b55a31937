//! The seam between a processor and its platform. Nothing above it assumes shared memory.

use std::any::Any;
use std::sync::Arc;

use kernel::{Batch, Parcel};
use model::{Key, Seconds};

use crate::reduction::{Ledger, Reduction, StateVector};

/// What travels between processors. Packets from one to another arrive in the order sent.
pub(crate) struct Packet {
    pub from: usize,
    pub parcel: Option<Parcel>,
    pub notice: Option<Notice>,
}

/// What the processors of one protocol tell each other. The protocol defines it.
pub(crate) trait Message: Any + Send + Sync {
    /// Its size on a network.
    fn bytes(&self) -> usize {
        size_of::<Key>()
    }

    /// The events that it carries, for traces.
    fn events(&self) -> Option<&dyn Batch> {
        None
    }

    /// The key before which nothing will follow it, if it is a null message, for traces.
    fn promise(&self) -> Option<Key> {
        None
    }
}

pub(crate) type Notice = Arc<dyn Message>;

impl Packet {
    pub fn notice(from: usize, notice: Notice) -> Self {
        Self { from, parcel: None, notice: Some(notice) }
    }

    /// Its notice, if that is a `T`.
    pub fn read<T: Message>(&self) -> Option<&T> {
        (self.notice.as_deref()? as &dyn Any).downcast_ref()
    }

    /// The same, to keep.
    pub fn share<T: Message>(&self) -> Option<Arc<T>> {
        (self.notice.clone()? as Arc<dyn Any + Send + Sync>).downcast().ok()
    }

    pub fn events(&self) -> Option<&dyn Batch> {
        self.parcel
            .as_ref()
            .map(|parcel| &*parcel.events)
            .or_else(|| self.notice.as_ref()?.events())
    }

    /// How many messages this is on a network that takes them one by one.
    pub fn messages(&self) -> usize {
        self.parcel.as_ref().map_or(1, |parcel| parcel.events.len())
    }

    pub fn bytes(&self) -> usize {
        let notice = self.notice.as_ref().map_or(0, |notice| notice.bytes());
        notice + self.parcel.as_ref().map_or(0, |parcel| parcel.events.bytes())
    }
}

/// Figures for the series and the tuner. Nothing depends on their being fresh.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Gauges {
    pub executed: u64,
    pub undone: u64,
    pub rollbacks: u64,
    pub messages: u64,
    pub pending: u64,
    pub gvt: f64,
    /// Seconds spent on anything but waiting.
    pub busy: Seconds,
    /// Seconds for which it had an event and was held back.
    pub waiting: Seconds,
}

impl From<Gauges> for [u64; 8] {
    #[inline]
    fn from(gauges: Gauges) -> Self {
        let Gauges { executed, undone, rollbacks, messages, pending, gvt, busy, waiting } = gauges;
        let [gvt, busy, waiting] = [gvt, busy.0, waiting.0].map(f64::to_bits);
        [executed, undone, rollbacks, messages, pending, gvt, busy, waiting]
    }
}

impl From<[u64; 8]> for Gauges {
    fn from(
        [executed, undone, rollbacks, messages, pending, gvt, busy, waiting]: [u64; 8],
    ) -> Self {
        let [gvt, busy, waiting] = [gvt, busy, waiting].map(f64::from_bits);
        let (busy, waiting) = (Seconds(busy), Seconds(waiting));
        Self { executed, undone, rollbacks, messages, pending, gvt, busy, waiting }
    }
}

pub(crate) trait Link {
    fn now(&self) -> Seconds;
    /// Moves a simulated clock on. A real one has moved by itself.
    fn charge(&mut self, seconds: Seconds);
    fn send(&mut self, to: usize, packet: Packet);
    /// Sends to all others at once. Unlike a send, a broadcast may be lost.
    fn broadcast(&mut self, notice: Notice);
    /// A processor takes all that has arrived before it does anything else in a step.
    fn receive(&mut self) -> Option<Packet>;
    /// The parcels that this processor has sent and that have not been received.
    fn undelivered(&mut self) -> &Ledger;
    /// `floor` bounds all of the processor's work that is not yet sent. The platform adds the
    /// undelivered parcels to it and to the vector.
    fn publish(&mut self, vector: StateVector, floor: Key, gauges: Gauges);
    fn reduce(&mut self) -> Reduction;
    /// Says whether the processor's progress hangs on GVT. If not, the platform may spare on it.
    fn need_gvt(&mut self, _is_needed: bool) {}
}

/// What a processor waits for. Any message wakes it too, and it may be woken early.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Wait {
    pub until: Seconds,
    pub signal: Watch,
    /// Wake when GVT reaches this key.
    pub gvt: Option<Key>,
    /// Wake when one of its parcels is received.
    pub delivery: bool,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Watch {
    Nothing,
    Change,
    /// Wake at [`Band::slack_at`], which moves as the signal does.
    Band(Band),
}

/// The elastic band of a processor that waits in proportion to its lead over the signal.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub(crate) struct Band {
    pub since: Seconds,
    pub next: f64,
}

impl Band {
    pub fn slack_at(&self, signal: f64, scale: f64) -> Seconds {
        self.since + Seconds(scale * (self.next - signal).max(0.0))
    }
}

impl Wait {
    pub const FOR_MESSAGE: Self =
        Self { until: Seconds::FOREVER, signal: Watch::Nothing, gvt: None, delivery: false };

    pub fn or_until(self, deadline: Seconds) -> Self {
        Self { until: self.until.min(deadline), ..self }
    }

    pub fn or_gvt(self, key: Key) -> Self {
        Self { gvt: Some(self.gvt.map_or(key, |other| other.min(key))), ..self }
    }
}
