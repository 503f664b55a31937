//! The events that await execution, and the antimessages that lie among them as tombstones.

use model::{Key, Model};

use super::event::Event;
use super::footprint::event_bytes;
use super::queue::Queue;

/// So few may wait until they come to the front, however short the queue.
const FEW_TOMBSTONES: usize = 64;

pub(crate) struct Pending<M: Model> {
    /// Events join and leave it by the methods here, which weigh them.
    pub queue: Queue<M::Event>,
    /// What their payloads own.
    owned_bytes: u64,
    tombstones: usize,
    /// Twice as many as were left after the last clearing.
    tombstone_limit: usize,
}

impl<M: Model> Pending<M> {
    pub fn new(events: Vec<Event<M::Event>>) -> Self {
        let owned_bytes = events.iter().map(event_bytes::<M>).sum();
        Self { queue: Queue::new(events), owned_bytes, tombstones: 0, tombstone_limit: 0 }
    }

    /// Adds an event that is no antimessage, and that owns so many `bytes`.
    #[inline(always)]
    pub fn schedule(&mut self, event: Event<M::Event>, bytes: u64) {
        self.owned_bytes += bytes;
        self.queue.push(event);
    }

    #[inline(always)]
    pub fn push(&mut self, event: Event<M::Event>) {
        self.tombstones += usize::from(event.envelope.is_anti());
        let bytes = event_bytes::<M>(&event);
        self.schedule(event, bytes);
    }

    /// Keeps the queue's code out of the callers that seldom need it.
    #[inline(never)]
    pub fn requeue(&mut self, event: Event<M::Event>) {
        self.push(event);
    }

    /// See [`Queue::take`].
    #[inline(always)]
    pub fn take(&mut self, horizon: &Key) -> bool {
        let is_taken = self.queue.take(horizon);
        if is_taken && std::mem::needs_drop::<M::Event>() {
            self.owned_bytes =
                self.owned_bytes.saturating_sub(event_bytes::<M>(self.queue.taken()));
        }
        is_taken
    }

    #[inline(never)]
    pub fn pop(&mut self) -> Option<Event<M::Event>> {
        self.take(&Key::NEVER).then(|| self.queue.taken().clone())
    }

    /// Removes the event of an antimessage that has just been taken from the front.
    pub fn annihilate(&mut self, anti: &Event<M::Event>) {
        // Links keep their order, so the event came before its antimessage and is now next.
        let cancelled = self.pop().map(|event| event.envelope);
        assert_eq!(cancelled, Some(anti.envelope.positive()), "an antimessage found no event");
        self.tombstones -= 1;
    }

    /// Clears the tombstones out once they are many enough to pay for it.
    pub fn tidy(&mut self) {
        if self.tombstones > self.tombstone_limit + self.queue.len() / 3 + FEW_TOMBSTONES {
            self.tombstones = self.queue.annihilate_all(|cancelled| {
                self.owned_bytes = self.owned_bytes.saturating_sub(event_bytes::<M>(cancelled));
            });
            self.tombstone_limit = 2 * self.tombstones;
        }
    }

    pub fn bytes(&self) -> u64 {
        (self.queue.len() * size_of::<Event<M::Event>>()) as u64 + self.owned_bytes
    }

    /// What an average payload owns.
    pub fn payload_bytes(&self) -> u64 {
        self.owned_bytes / self.queue.len().max(1) as u64
    }
}
