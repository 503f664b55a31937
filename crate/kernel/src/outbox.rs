//! Events on their way to other processors: batched per destination, or held back.

use std::any::Any;
use std::collections::{BTreeMap, BTreeSet};

use model::Key;

use super::event::{Batch, Envelope, Event, Parcel};

const MOST_SPARE: usize = 64;
const CLOSED: u16 = u16::MAX;

/// Boxed because that is how it travels, and it comes back for reuse, box and all.
type Buffer<E> = Box<Vec<Event<E>>>;

struct Open<E> {
    to: usize,
    events: Buffer<E>,
}

impl<E> Open<E> {
    fn floor(&self) -> Key {
        // Comparing times first spares nearly all comparisons of whole keys, and their branches.
        let first = self.events.iter().map(|event| event.key().time_bits).min();
        let earliest = self.events.iter().filter(|event| Some(event.key().time_bits) == first);
        earliest.map(|event| event.envelope.floor()).fold(Key::NEVER, Key::min)
    }
}

pub(super) struct Outbox<E> {
    open: Vec<Open<E>>,
    /// For each processor, its position in `open`.
    positions: Vec<u16>,
    spare: Vec<Buffer<E>>,
    /// For each processor, whether events to it wait for the protocol's word. Empty if none do.
    holds: Vec<bool>,
    /// By the key of the event that sent them.
    held: BTreeMap<(Key, Envelope), E>,
    held_envelopes: BTreeSet<Envelope>,
}

impl<E: Send + Sync + 'static> Outbox<E> {
    pub fn new(processors: usize, holds: Vec<bool>) -> Self {
        Self {
            open: Vec::new(),
            positions: vec![CLOSED; processors],
            spare: Vec::new(),
            holds,
            held: BTreeMap::new(),
            held_envelopes: BTreeSet::new(),
        }
    }

    /// Takes an event sent by the event at `cause`. An antimessage to a held event removes it.
    #[inline(always)]
    pub fn post(&mut self, cause: Key, event: Event<E>) {
        match self.holds.get(event.envelope.to.processor()) {
            Some(true) => self.hold(cause, event),
            _ => self.batch(event),
        }
    }

    #[inline(never)]
    fn hold(&mut self, cause: Key, event: Event<E>) {
        let envelope = event.envelope;
        if !envelope.is_anti() {
            self.held.insert((cause, envelope), event.payload);
            self.held_envelopes.insert(envelope);
        } else if self.held_envelopes.remove(&envelope.positive()) {
            self.held.remove(&(cause, envelope.positive()));
        } else {
            self.batch(event);
        }
    }

    #[inline(always)]
    fn batch(&mut self, event: Event<E>) {
        let to = event.envelope.to.processor();
        if self.positions[to] == CLOSED {
            self.open_parcel(to);
        }
        self.open[usize::from(self.positions[to])].events.push(event);
    }

    #[inline(never)]
    fn open_parcel(&mut self, to: usize) {
        self.positions[to] = self.open.len() as u16;
        self.open.push(Open { to, events: self.spare.pop().unwrap_or_default() });
    }

    pub fn take_parcel(&mut self) -> Option<Parcel> {
        let open = self.open.pop()?;
        let (floor, Open { to, events }) = (open.floor(), open);
        let antimessages = events.iter().filter(|event| event.envelope.is_anti()).count() as u32;
        self.positions[to] = CLOSED;
        Some(Parcel { to, floor, antimessages, events })
    }

    /// Keeps a received buffer for a later send.
    pub fn reuse(&mut self, buffer: Buffer<E>) {
        if self.spare.len() < MOST_SPARE {
            self.spare.push(buffer);
        }
    }

    /// The cause of the held event that was sent first.
    pub fn first_held_cause(&self) -> Option<Key> {
        self.held.first_key_value().map(|((cause, _), _)| *cause)
    }

    fn pop_held(&mut self) -> Option<(Key, Event<E>)> {
        let ((cause, envelope), payload) = self.held.pop_first()?;
        self.held_envelopes.remove(&envelope);
        Some((cause, Event { envelope, payload }))
    }

    /// Lets go the held events that were sent before `before`.
    pub fn release(&mut self, before: Key) {
        while self.first_held_cause().is_some_and(|cause| cause < before) {
            if let Some((_, event)) = self.pop_held() {
                self.batch(event);
            }
        }
    }

    /// Takes the first `most` held events as one batch, whatever their destination.
    pub fn bundle(&mut self, most: usize) -> (Box<dyn Batch>, Vec<Key>) {
        let (causes, events): (Vec<Key>, Vec<Event<E>>) =
            std::iter::from_fn(|| self.pop_held()).take(most).unzip();
        (Box::new(events), causes)
    }

    pub fn held(&self) -> &BTreeSet<Envelope> {
        &self.held_envelopes
    }

    pub fn floor(&self) -> Key {
        let held = self.held_envelopes.first().map_or(Key::NEVER, |first| first.key);
        self.open.iter().map(Open::floor).fold(held, Key::min)
    }

    pub fn bytes(&self) -> u64 {
        (self.held.len() * (size_of::<(Key, Event<E>)>() + size_of::<Envelope>())) as u64
    }
}

const ONE_MODEL: &str = "all processors of a run have the same event type";

pub(super) fn unpack<E: 'static>(batch: Box<dyn Batch>) -> Buffer<E> {
    (batch as Box<dyn Any>).downcast().expect(ONE_MODEL)
}

pub(super) fn look_inside<E: 'static>(batch: &dyn Batch) -> &[Event<E>] {
    (batch as &dyn Any).downcast_ref::<Vec<Event<E>>>().expect(ONE_MODEL)
}
