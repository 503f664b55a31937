//! Sends that wait for a decision, in order of their own keys and of the events that caused them.
//!
//! A protocol may hold sends back. Lazy cancellation lets the sends of undone events stand until
//! re-execution fails to repeat them.

use std::collections::{BTreeMap, BTreeSet};

use derive_where::derive_where;
use model::{Key, Model};

use super::event::{Envelope, Event, Place};
use super::footprint::event_bytes;

/// It is without the payloads, so that it is compiled once.
#[derive(Default)]
struct Index {
    /// With the key of the cause, and the slot of the payload.
    by_key: BTreeMap<Envelope, (Key, usize)>,
    by_cause: BTreeSet<(Key, Envelope)>,
    free_slots: Vec<usize>,
}

impl Index {
    fn insert(&mut self, cause: Key, envelope: Envelope) -> usize {
        let slot = self.free_slots.pop().unwrap_or(self.by_key.len());
        self.by_cause.insert((cause, envelope));
        self.by_key.insert(envelope, (cause, slot));
        slot
    }

    fn remove(&mut self, envelope: Envelope) -> Option<(Key, usize)> {
        let (cause, slot) = self.by_key.remove(&envelope)?;
        self.by_cause.remove(&(cause, envelope));
        self.free_slots.push(slot);
        Some((cause, slot))
    }

    fn find(&self, key: Key, to: Place) -> Option<Envelope> {
        let later = self.by_key.range(Envelope { key, serial: 0, to }..).map(|it| *it.0);
        later.take_while(|it| it.key == key).find(|it| it.to == to)
    }
}

#[derive_where(Default)]
pub(crate) struct Withheld<M: Model> {
    index: Index,
    payloads: Vec<Option<M::Event>>,
    /// What those own.
    owned_bytes: u64,
}

impl<M: Model> Withheld<M> {
    pub fn insert(&mut self, cause: Key, event: Event<M::Event>) {
        self.owned_bytes += event_bytes::<M>(&event);
        let slot = self.index.insert(cause, event.envelope);
        self.payloads.resize_with(self.payloads.len().max(slot + 1), || None);
        self.payloads[slot] = Some(event.payload);
    }

    /// Gives it with the key of its cause.
    #[inline(never)]
    pub fn take(&mut self, envelope: Envelope) -> Option<(Key, Event<M::Event>)> {
        let (cause, slot) = self.index.remove(envelope)?;
        let event = Event { envelope, payload: self.payloads[slot].take()? };
        self.owned_bytes = self.owned_bytes.saturating_sub(event_bytes::<M>(&event));
        Some((cause, event))
    }

    /// Takes the send that a new one with this key and target would repeat or replace.
    pub fn take_like(&mut self, key: Key, to: Place) -> Option<(Key, Event<M::Event>)> {
        self.take(self.index.find(key, to)?)
    }

    /// Takes the one with the earliest cause, if that lies `before` this key.
    pub fn take_caused(&mut self, before: Key) -> Option<(Key, Event<M::Event>)> {
        self.take(self.index.by_cause.first().filter(|first| first.0 < before)?.1)
    }

    pub fn first_cause(&self) -> Option<Key> {
        self.index.by_cause.first().map(|first| first.0)
    }

    /// The earliest first.
    pub fn envelopes(&self) -> impl Iterator<Item = Envelope> {
        self.index.by_key.keys().copied()
    }

    pub fn bytes(&self) -> u64 {
        let each = size_of::<(Key, Event<M::Event>)>() + 2 * size_of::<(Key, Key)>();
        (self.index.by_key.len() * each) as u64 + self.owned_bytes
    }
}
