//! What a protocol is to one processor: the rules for when to execute, send and commit.

use kernel::{AnyKernel, MessageBatch, Permit, Status};
use model::{Counters, Key, Seconds};

use crate::comm::{Packet, SharedMessage, Transport};
use crate::metrics::{ProtocolCounters, Recorder};
use crate::sync::{Reduction, Wait};

pub(crate) enum Decision {
    Execute(Permit),
    Wait(Wait),
}

/// One processor, as its protocol sees it during a step.
pub(crate) struct StepContext<'a> {
    pub processor: usize,
    pub processors: usize,
    pub kernel: &'a mut dyn AnyKernel,
    pub transport: &'a mut dyn Transport,
    pub recorder: Option<&'a mut Recorder>,
    pub counters: &'a mut Counters,
    pub reduction: Reduction,
    /// If so, reading the clock is free.
    pub is_simulated: bool,
    /// Shorter delays are not served, since a batch of events or a real wait takes as long.
    pub shortest_delay: Seconds,
    /// The mean time of one batch of events.
    pub batch_seconds: Seconds,
}

impl StepContext<'_> {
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

    pub fn send_batch(&mut self, batch: MessageBatch, control: Option<SharedMessage>) {
        let (count, antimessages) = (batch.events.len() as u64, u64::from(batch.antimessages));
        self.counters.messages += count - antimessages;
        self.counters.antimessages += antimessages;
        self.send(batch.to, Packet { from: self.processor, batch: Some(batch), control });
    }

    pub fn send_control(&mut self, to: usize, message: SharedMessage) {
        self.send(to, Packet::control(self.processor, message));
    }

    pub fn broadcast(&mut self, message: SharedMessage) {
        self.send_control(self.processor, message);
    }

    pub fn send_batches(&mut self) {
        while let Some(batch) = self.kernel.take_batch() {
            self.send_batch(batch, None);
        }
    }
}

pub(crate) trait Policy: Send {
    /// Sees a packet before its batch joins the queue.
    fn receive(&mut self, _packet: &mut Packet, _step: &mut StepContext) {}

    /// Asked once a step, also when nothing is pending.
    fn decide(&mut self, status: &Status, step: &mut StepContext) -> Decision;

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

    /// For a protocol that works out by itself what may commit.
    fn commit_bound(&self) -> Option<Key> {
        None
    }

    /// What the others must have received before a snapshot, if the protocol carries events in its
    /// own control messages. Those on their way are dropped.
    fn final_message(&self) -> Option<SharedMessage> {
        None
    }

    fn receive_final(&mut self, _message: Packet, _processor: usize, _kernel: &mut dyn AnyKernel) {}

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
