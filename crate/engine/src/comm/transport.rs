//! What a platform is to a processor: a clock, messages and the reduction. Nothing that uses it assumes
//! shared memory.

use std::any::Any;
use std::sync::Arc;

use kernel::{AnyEvents, MessageBatch};
use model::{Key, Seconds};

use crate::sync::{Gauges, Reduction, StateVector, Undelivered};

/// What travels between processors. Packets from one to another arrive in the order sent.
pub struct Packet {
    /// The processor that sent it.
    pub from: usize,
    pub(crate) batch: Option<MessageBatch>,
    pub(crate) control: Option<SharedMessage>,
}

/// What the processors of one protocol tell each other. The protocol defines it.
pub trait ControlMessage: Any + Send + Sync {
    /// Its size on a network.
    fn bytes(&self) -> usize {
        size_of::<Key>()
    }

    /// The events that it carries, for traces.
    #[doc(hidden)]
    fn events(&self) -> Option<&dyn AnyEvents> {
        None
    }

    /// The key before which nothing will follow it, if it is a null message, for traces.
    fn promise(&self) -> Option<Key> {
        None
    }
}

pub(crate) type SharedMessage = Arc<dyn ControlMessage>;

impl Packet {
    pub(crate) fn control(from: usize, control: SharedMessage) -> Self {
        Self { from, batch: None, control: Some(control) }
    }

    /// Its control message, if that is a `T`.
    pub fn read<T: ControlMessage>(&self) -> Option<&T> {
        (self.control.as_deref()? as &dyn Any).downcast_ref()
    }

    /// The same, to keep.
    pub(crate) fn share<T: ControlMessage>(&self) -> Option<Arc<T>> {
        (self.control.clone()? as Arc<dyn Any + Send + Sync>).downcast().ok()
    }

    pub(crate) fn events(&self) -> Option<&dyn AnyEvents> {
        self.batch.as_ref().map(|batch| &*batch.events).or_else(|| self.control.as_ref()?.events())
    }

    /// How many messages this is on a network that takes them one by one.
    pub(crate) fn messages(&self) -> usize {
        self.batch.as_ref().map_or(1, |batch| batch.events.len())
    }

    pub(crate) fn bytes(&self) -> usize {
        let control = self.control.as_ref().map_or(0, |control| control.bytes());
        control + self.batch.as_ref().map_or(0, |batch| batch.events.bytes())
    }
}

pub(crate) trait Transport {
    fn now(&self) -> Seconds;
    /// Moves a simulated clock on. A real one has moved by itself.
    fn charge(&mut self, _seconds: Seconds) {}
    fn send(&mut self, to: usize, packet: Packet);
    /// Sends to all others at once. Unlike a send, a broadcast may be lost.
    fn broadcast(&mut self, from: usize, processors: usize, message: SharedMessage) {
        for to in (0..processors).filter(|&to| to != from) {
            self.send(to, Packet::control(from, message.clone()));
        }
    }
    /// A processor takes all that has arrived before it does anything else in a step.
    fn receive(&mut self) -> Option<Packet>;
    /// The batches that this processor has sent and that have not been received.
    fn undelivered(&mut self) -> &Undelivered;
    /// `floor` bounds all of the processor's work that is not yet sent. The platform adds the
    /// undelivered batches to it and to the vector.
    fn publish(&mut self, vector: StateVector, floor: Key, gauges: Gauges);
    fn reduce(&mut self) -> Reduction;
    /// Says whether the processor's progress hangs on GVT. If not, the platform may spare on it.
    fn need_gvt(&mut self, _is_needed: bool) {}
}
