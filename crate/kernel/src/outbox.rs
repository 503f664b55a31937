//! Events on their way to other processors: batched per destination, or held back.

use std::any::Any;
use std::collections::BTreeMap;

use model::{Key, Model};

use super::any_kernel::HeldSends;
use super::event::{Batch, Envelope, Event, Parcel};
use super::footprint::event_bytes;

const MOST_SPARE: usize = 64;
const CLOSED: u16 = u16::MAX;

/// Boxed because that is how it travels, and it comes back for reuse, box and all.
type Buffer<E> = Box<Vec<Event<E>>>;

/// The events for one destination. They gather in memory that never leaves this core, since each
/// write to a buffer that another core has read would stall the hot loop.
struct Lane<E> {
    to: usize,
    events: Vec<Event<E>>,
}

impl<E> Lane<E> {
    fn floor(&self) -> Key {
        // Comparing times first spares nearly all comparisons of whole keys, and their branches.
        let first = self.events.iter().map(|event| event.key().time_bits).min();
        let earliest = self.events.iter().filter(|event| Some(event.key().time_bits) == first);
        earliest.map(|event| event.envelope.floor()).fold(Key::NEVER, Key::min)
    }
}

/// The held events in both of their orders, each with the slot of its payload.
#[derive(Default)]
struct Held {
    by_cause: BTreeMap<(Key, Envelope), usize>,
    /// With the key of its cause.
    by_key: BTreeMap<Envelope, Key>,
    free_slots: Vec<usize>,
}

impl Held {
    fn insert(&mut self, cause: Key, envelope: Envelope) -> usize {
        let slot = self.free_slots.pop().unwrap_or(self.by_key.len());
        self.by_cause.insert((cause, envelope), slot);
        self.by_key.insert(envelope, cause);
        slot
    }

    fn remove(&mut self, cause: Key, envelope: Envelope) -> Option<usize> {
        let slot = self.by_cause.remove(&(cause, envelope))?;
        self.by_key.remove(&envelope);
        self.free_slots.push(slot);
        Some(slot)
    }

    fn first(&self) -> Option<(Key, Envelope)> {
        self.by_cause.first_key_value().map(|first| *first.0)
    }
}

pub(crate) struct Outbox<M: Model> {
    /// The first `open` have events. The rest are kept for their memory.
    lanes: Vec<Lane<M::Event>>,
    open: usize,
    /// For each processor, the position of its lane.
    positions: Vec<u16>,
    spare: Vec<Buffer<M::Event>>,
    /// For each processor, whether events to it wait for the protocol's word. Empty if none do.
    holds: Vec<bool>,
    held: Held,
    held_payloads: Vec<Option<M::Event>>,
    /// What those own.
    held_bytes: u64,
}

impl<M: Model> Outbox<M> {
    pub fn new(processors: usize, holds: Vec<bool>) -> Self {
        Self {
            lanes: Vec::new(),
            open: 0,
            positions: vec![CLOSED; processors],
            spare: Vec::new(),
            holds,
            held: Held::default(),
            held_payloads: Vec::new(),
            held_bytes: 0,
        }
    }

    /// Takes an event sent by the event at `cause`. An antimessage to a held event removes it.
    #[inline(always)]
    pub fn post(&mut self, cause: Key, Event { envelope, payload }: Event<M::Event>) {
        match self.holds.get(envelope.to.processor()) {
            Some(true) => self.hold(cause, Event { envelope, payload }),
            _ => self.batch(Event { envelope, payload }),
        }
    }

    #[inline(never)]
    fn hold(&mut self, cause: Key, event: Event<M::Event>) {
        if !event.envelope.is_anti() {
            let slot = self.held.insert(cause, event.envelope);
            self.held_payloads.resize_with(self.held_payloads.len().max(slot + 1), || None);
            self.held_bytes += event_bytes::<M>(&event);
            self.held_payloads[slot] = Some(event.payload);
        } else if self.take_held(cause, event.envelope.positive()).is_none() {
            self.batch(event);
        }
    }

    fn take_held(&mut self, cause: Key, envelope: Envelope) -> Option<Event<M::Event>> {
        let payload = self.held_payloads[self.held.remove(cause, envelope)?].take()?;
        let event = Event { envelope, payload };
        self.held_bytes = self.held_bytes.saturating_sub(event_bytes::<M>(&event));
        Some(event)
    }

    #[inline(always)]
    fn batch(&mut self, event: Event<M::Event>) {
        let to = event.envelope.to.processor();
        if self.positions[to] == CLOSED {
            self.open_lane(to);
        }
        self.lanes[usize::from(self.positions[to])].events.push(event);
    }

    #[inline(never)]
    fn open_lane(&mut self, to: usize) {
        match self.lanes.get_mut(self.open) {
            Some(lane) => lane.to = to,
            None => self.lanes.push(Lane { to, events: Vec::new() }),
        }
        self.positions[to] = self.open as u16;
        self.open += 1;
    }

    pub fn take_parcel(&mut self) -> Option<Parcel> {
        self.open = self.open.checked_sub(1)?;
        let lane = &mut self.lanes[self.open];
        let (to, floor) = (lane.to, lane.floor());
        let antimessages = lane.events.iter().filter(|event| event.envelope.is_anti()).count();
        let mut events = self.spare.pop().unwrap_or_default();
        events.append(&mut lane.events);
        self.positions[to] = CLOSED;
        Some(Parcel { to, floor, antimessages: antimessages as u32, events })
    }

    /// Keeps a received buffer for a later send.
    pub fn reuse(&mut self, buffer: Buffer<M::Event>) {
        if self.spare.len() < MOST_SPARE {
            self.spare.push(buffer);
        }
    }

    #[inline(never)]
    fn pop_held(&mut self) -> Option<(Key, Event<M::Event>)> {
        let (cause, envelope) = self.held.first()?;
        Some((cause, self.take_held(cause, envelope)?))
    }

    pub fn floor(&self) -> Key {
        let held = self.first().unwrap_or(Key::NEVER);
        self.lanes[..self.open].iter().map(Lane::floor).fold(held, Key::min)
    }

    pub fn bytes(&self) -> u64 {
        let each = size_of::<(Key, Event<M::Event>)>() + size_of::<Envelope>();
        (self.held.by_key.len() * each) as u64 + self.held_bytes
    }

    /// Moves all that it has, held or not, to `events`.
    pub fn empty_into(&mut self, events: &mut Vec<Event<M::Event>>) {
        self.release(Key::NEVER);
        self.lanes.iter_mut().for_each(|lane| events.append(&mut lane.events));
    }
}

impl<M: Model> HeldSends for Outbox<M> {
    fn first(&self) -> Option<Key> {
        self.held.by_key.first_key_value().map(|first| first.0.key)
    }

    fn first_cause(&self) -> Option<Key> {
        self.held.first().map(|first| first.0)
    }

    fn release(&mut self, before: Key) {
        while self.first_cause().is_some_and(|cause| cause < before) {
            if let Some((_, event)) = self.pop_held() {
                self.batch(event);
            }
        }
    }

    fn release_due(&mut self, last: Key) {
        while let Some((&envelope, &cause)) = self.held.by_key.first_key_value()
            && envelope.key <= last
            && let Some(event) = self.take_held(cause, envelope)
        {
            self.batch(event);
        }
    }

    fn take(&mut self, most: usize) -> (Box<dyn Batch>, Vec<Key>) {
        let (causes, events): (Vec<Key>, Vec<Event<M::Event>>) =
            std::iter::from_fn(|| self.pop_held()).take(most).unzip();
        (Box::new(events), causes)
    }
}

pub(super) fn unpack<E: 'static>(batch: Box<dyn Batch>) -> Buffer<E> {
    (batch as Box<dyn Any>).downcast().expect("all processors of a run have the same event type")
}
