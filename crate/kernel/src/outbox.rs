//! Events on their way to other processors: batched per destination, or held back.

use std::any::Any;

use derive_where::derive_where;
use model::{Key, Model};

use super::any_kernel::HeldSends;
use super::event::{AnyEvents, Event, MessageBatch};
use super::withheld::Withheld;

const MOST_SPARE_BUFFERS: usize = 64;
const CLOSED: u16 = u16::MAX;

/// Boxed because that is how it travels, and it comes back for reuse, box and all.
type Buffer<E> = Box<Vec<Event<E>>>;

/// The events for one destination. They gather in memory that never leaves this core, since each
/// write to a buffer that another core has read would stall the hot loop.
struct Destination<E> {
    to: usize,
    events: Vec<Event<E>>,
}

impl<E> Destination<E> {
    fn floor(&self) -> Key {
        // Comparing times first spares nearly all comparisons of whole keys, and their branches.
        let first = self.events.iter().map(|event| event.key().time_bits).min();
        let earliest = self.events.iter().filter(|event| Some(event.key().time_bits) == first);
        earliest.map(|event| event.envelope.floor()).fold(Key::NEVER, Key::min)
    }
}

#[derive_where(Default)]
pub(crate) struct Outbox<M: Model> {
    /// The first `open` have events. The rest are kept for their memory.
    destinations: Vec<Destination<M::Event>>,
    open: usize,
    /// For each processor, the position of its destination.
    positions: Vec<u16>,
    spare: Vec<Buffer<M::Event>>,
    /// For each processor, whether events to it wait for the protocol's word. Empty if none do.
    holds: Vec<bool>,
    held: Withheld<M>,
}

impl<M: Model> Outbox<M> {
    /// It holds the events for processors in other `groups` than that of its `own`.
    pub fn new(processors: usize, own: usize, groups: &[usize]) -> Self {
        let holds = groups.iter().map(|&group| group != groups[own]).collect();
        Self { positions: vec![CLOSED; processors], holds, ..Self::default() }
    }

    /// Takes an event sent by the event at `cause`. An antimessage to a held event removes it.
    #[inline(always)]
    pub fn post(
        &mut self,
        cause: impl FnOnce() -> Key,
        Event { envelope, payload }: Event<M::Event>,
    ) {
        match self.holds.get(envelope.to.processor()) {
            Some(true) => self.hold(cause(), Event { envelope, payload }),
            _ => self.batch(Event { envelope, payload }),
        }
    }

    #[inline(never)]
    fn hold(&mut self, cause: Key, event: Event<M::Event>) {
        if !event.envelope.is_anti() {
            self.held.insert(cause, event);
        } else if self.held.take(event.envelope.positive()).is_none() {
            self.batch(event);
        }
    }

    #[inline(always)]
    fn batch(&mut self, event: Event<M::Event>) {
        let to = event.envelope.to.processor();
        if self.positions[to] == CLOSED {
            self.open_destination(to);
        }
        self.destinations[usize::from(self.positions[to])].events.push(event);
    }

    #[inline(never)]
    fn open_destination(&mut self, to: usize) {
        match self.destinations.get_mut(self.open) {
            Some(destination) => destination.to = to,
            None => self.destinations.push(Destination { to, events: Vec::new() }),
        }
        self.positions[to] = self.open as u16;
        self.open += 1;
    }

    pub fn take_batch(&mut self) -> Option<MessageBatch> {
        self.open = self.open.checked_sub(1)?;
        let destination = &mut self.destinations[self.open];
        let (to, floor) = (destination.to, destination.floor());
        let antimessages =
            destination.events.iter().filter(|event| event.envelope.is_anti()).count();
        let mut events = self.spare.pop().unwrap_or_default();
        events.append(&mut destination.events);
        self.positions[to] = CLOSED;
        Some(MessageBatch { to, floor, antimessages: antimessages as u32, events })
    }

    /// Keeps a received buffer for a later send.
    pub fn reuse(&mut self, buffer: Buffer<M::Event>) {
        if self.spare.len() < MOST_SPARE_BUFFERS {
            self.spare.push(buffer);
        }
    }

    pub fn floor(&self) -> Key {
        let held = self.first().unwrap_or(Key::NEVER);
        self.destinations[..self.open].iter().map(Destination::floor).fold(held, Key::min)
    }

    pub fn bytes(&self) -> u64 {
        self.held.bytes()
    }

    /// Moves all that it has, held or not, to `events`.
    pub fn empty_into(&mut self, events: &mut Vec<Event<M::Event>>) {
        self.release(Key::NEVER);
        self.destinations.iter_mut().for_each(|destination| events.append(&mut destination.events));
    }
}

impl<M: Model> HeldSends for Outbox<M> {
    fn first(&self) -> Option<Key> {
        self.held.envelopes().next().map(|first| first.key)
    }

    fn first_cause(&self) -> Option<Key> {
        self.held.first_cause()
    }

    fn release(&mut self, before: Key) {
        while let Some((_, event)) = self.held.take_caused(before) {
            self.batch(event);
        }
    }

    fn release_due(&mut self, last: Key) {
        let due = |held: &Withheld<M>| held.envelopes().next().filter(|first| first.key <= last);
        while let Some((_, event)) = due(&self.held).and_then(|first| self.held.take(first)) {
            self.batch(event);
        }
    }

    fn take(&mut self, most: usize) -> (Box<dyn AnyEvents>, Vec<Key>) {
        let (causes, events): (Vec<Key>, Vec<Event<M::Event>>) =
            std::iter::from_fn(|| self.held.take_caused(Key::NEVER)).take(most).unzip();
        (Box::new(events), causes)
    }
}

pub(super) fn unpack<E: 'static>(batch: Box<dyn AnyEvents>) -> Buffer<E> {
    (batch as Box<dyn Any>).downcast().expect("all processors of a run have the same event type")
}
