//! What a protocol is to one processor: the rules for when to execute, send and commit.

use kernel::{AnyKernel, MessageBatch, Permit, Status};
use model::{Counters, Key, Seconds};

use crate::comm::{Packet, SharedMessage, Transport};
use crate::metrics::{ProtocolCounters, Recorder};
use crate::sync::{Reduction, Wait};

/// What a processor is to do now.
#[non_exhaustive]
pub enum Decision {
    /// A batch of events, as far as the permit goes. If none is within it, wait for a message.
    Execute(Permit),
    /// Nothing, until it is woken.
    Wait(Wait),
    /// End the run with this error.
    Fail(String),
}

/// One processor, as its protocol sees it during a step.
pub struct StepContext<'a> {
    /// Its number.
    pub processor: usize,
    /// How many there are.
    pub processors: usize,
    /// The most events in its next batch.
    pub batch_events: u32,
    /// Shorter delays are not served, since a batch of events or a real wait takes as long.
    pub shortest_delay: Seconds,
    /// The mean time of one batch of events.
    pub(crate) batch_seconds: Seconds,
    pub(crate) kernel: &'a mut dyn AnyKernel,
    pub(crate) transport: &'a mut dyn Transport,
    pub(crate) recorder: Option<&'a mut Recorder>,
    pub(crate) counters: &'a mut Counters,
    pub(crate) reduction: Reduction,
    /// If so, reading the clock is free.
    pub(crate) is_simulated: bool,
}

impl StepContext<'_> {
    /// The wall-clock time since the epoch began, real or simulated.
    pub fn now(&self) -> Seconds {
        self.transport.now()
    }

    /// No event before this key can still be executed, sent or undone.
    pub fn gvt(&self) -> Key {
        self.reduction.gvt
    }

    /// α′: the least next event or unreceived message of its predecessors. It may be stale.
    pub fn signal(&self) -> f64 {
        self.reduction.signal
    }

    /// Its executions in this epoch, and how many of them were undone.
    pub fn executions(&self) -> (u64, u64) {
        (self.kernel.counters().executed, self.kernel.counters().undone)
    }

    /// The earliest event that sent a message which is [held](super::ProtocolInstance::holding_messages).
    pub fn first_held(&mut self) -> Option<Key> {
        self.kernel.held().first_cause()
    }

    /// Lets go the messages that were sent before this key.
    pub fn release(&mut self, before: Key) {
        self.kernel.held().release(before);
    }

    /// To send to itself is to broadcast.
    fn send(&mut self, to: usize, packet: Packet) {
        let traced =
            self.recorder.as_ref().map(|it| (it.contents(&packet, to), self.transport.now()));
        match packet.control {
            Some(message) if to == self.processor => {
                self.transport.broadcast(to, self.processors, message)
            }
            _ => self.transport.send(to, packet),
        }
        if let Some((recorder, (contents, start))) = self.recorder.as_mut().zip(traced) {
            recorder.sent(contents, start, self.transport.now());
        }
    }

    pub(crate) fn send_batch(&mut self, batch: MessageBatch, control: Option<SharedMessage>) {
        let (count, antimessages) = (batch.events.len() as u64, u64::from(batch.antimessages));
        self.counters.messages += count - antimessages;
        self.counters.antimessages += antimessages;
        self.send(batch.to, Packet { from: self.processor, batch: Some(batch), control });
    }

    /// Sends a message to another processor's policy. It arrives after all that went there before.
    pub fn send_control(&mut self, to: usize, message: SharedMessage) {
        self.send(to, Packet::control(self.processor, message));
    }

    pub(crate) fn broadcast(&mut self, message: SharedMessage) {
        self.send_control(self.processor, message);
    }

    /// Sends the events and antimessages that are ready.
    pub fn send_batches(&mut self) {
        while let Some(batch) = self.kernel.take_batch() {
            self.send_batch(batch, None);
        }
    }
}

/// The rules of one processor.
pub trait Policy: Send {
    /// Sees a packet before its batch joins the queue.
    fn receive(&mut self, _packet: &mut Packet, _step: &mut StepContext) {}

    /// Asked once a step, also when nothing is pending.
    fn decide(&mut self, status: &Status, step: &mut StepContext) -> Decision;

    /// Told after each batch of events.
    fn executed(&mut self) {}

    /// Told when what arrived has rolled an LP back.
    fn rolled_back(&mut self) {}

    /// Sends what the step has produced.
    fn flush(&mut self, step: &mut StepContext) {
        step.send_batches();
    }

    /// Adds what must wake the processor whatever it waits for. Asked after `flush`.
    fn also_await(&self, wait: Wait) -> Wait {
        wait
    }

    /// A key that GVT must not pass yet. It is never below one that GVT may have passed.
    #[doc(hidden)]
    fn floor(&self) -> Key {
        Key::NEVER
    }

    /// For a protocol that works out by itself what may commit.
    #[doc(hidden)]
    fn commit_bound(&self) -> Option<Key> {
        None
    }

    /// What the others must have received before a snapshot, if the protocol carries events in its
    /// own control messages. Those on their way are dropped.
    #[doc(hidden)]
    fn final_message(&self) -> Option<SharedMessage> {
        None
    }

    #[doc(hidden)]
    fn receive_final(&mut self, _message: Packet, _processor: usize, _kernel: &mut dyn AnyKernel) {}

    /// Its own figures, which a result has under `protocol`.
    fn counters(&self) -> ProtocolCounters {
        Vec::new()
    }
}

/// Executes whatever is next.
pub(crate) struct Unrestrained;

impl Policy for Unrestrained {
    fn decide(&mut self, _: &Status, _: &mut StepContext) -> Decision {
        Decision::Execute(Permit::UNLIMITED)
    }
}
