//! The events that await execution, and the antimessages that lie among them as tombstones.

use super::event::Event;
use super::queue::Queue;

/// So few may wait until they come to the front, however short the queue.
const FEW_TOMBSTONES: usize = 64;

pub(crate) struct Pending<E> {
    pub queue: Queue<E>,
    tombstones: usize,
    /// Twice as many as were left after the last clearing.
    tombstone_limit: usize,
}

impl<E: Clone> Pending<E> {
    pub fn new(events: Vec<Event<E>>) -> Self {
        Self { queue: Queue::new(events), tombstones: 0, tombstone_limit: 0 }
    }

    #[inline(always)]
    pub fn push(&mut self, event: Event<E>) {
        self.tombstones += usize::from(event.envelope.is_anti());
        self.queue.push(event);
    }

    /// Keeps the queue's code out of the callers that seldom need it.
    #[inline(never)]
    pub fn requeue(&mut self, event: Event<E>) {
        self.push(event);
    }

    /// Removes the event of an antimessage that has just been taken from the front.
    pub fn annihilate(&mut self, anti: &Event<E>) {
        // Links keep their order, so the event came before its antimessage and is now next.
        let cancelled = self.queue.pop().map(|event| event.envelope);
        assert_eq!(cancelled, Some(anti.envelope.positive()), "an antimessage found no event");
        self.tombstones -= 1;
    }

    /// Clears the tombstones out once they are many enough to pay for it.
    pub fn tidy(&mut self) {
        if self.tombstones > self.tombstone_limit + self.queue.len() / 3 + FEW_TOMBSTONES {
            self.tombstones = self.queue.annihilate_all();
            self.tombstone_limit = 2 * self.tombstones;
        }
    }
}
