//! Lazy cancellation: the sends of undone events stand until re-execution fails to repeat them.

use std::collections::{BTreeMap, BTreeSet};

use model::{Key, Model};

use super::event::{Envelope, Event, Place};
use super::footprint::event_bytes;

pub(crate) struct SuspendedSend<E> {
    pub cause: Key,
    pub event: Event<E>,
}

/// The sends in both of their orders. It is without their payloads, so that it is compiled once.
#[derive(Default)]
struct Index {
    /// With the key of the cause, and the slot of the payload.
    sends: BTreeMap<(Key, Place), (Envelope, Key, usize)>,
    by_cause: BTreeSet<(Key, Key, Place)>,
    free_slots: Vec<usize>,
}

impl Index {
    /// Gives a slot that is free, or else `new_slot`.
    fn insert(&mut self, cause: Key, envelope: Envelope, new_slot: usize) -> usize {
        let slot = self.free_slots.pop().unwrap_or(new_slot);
        self.by_cause.insert((cause, envelope.key, envelope.to));
        self.sends.insert((envelope.key, envelope.to), (envelope, cause, slot));
        slot
    }

    fn remove(&mut self, key: Key, to: Place) -> Option<(Envelope, Key, usize)> {
        let (envelope, cause, slot) = self.sends.remove(&(key, to))?;
        self.by_cause.remove(&(cause, key, to));
        self.free_slots.push(slot);
        Some((envelope, cause, slot))
    }
}

pub(crate) struct Suspended<M: Model> {
    index: Index,
    payloads: Vec<Option<M::Event>>,
    /// What those own.
    owned_bytes: u64,
}

impl<M: Model> Suspended<M> {
    pub fn new() -> Self {
        Self { index: Index::default(), payloads: Vec::new(), owned_bytes: 0 }
    }

    pub fn insert(&mut self, SuspendedSend { cause, event }: SuspendedSend<M::Event>) {
        self.owned_bytes += event_bytes::<M>(&event);
        let slot = self.index.insert(cause, event.envelope, self.payloads.len());
        match self.payloads.get_mut(slot) {
            Some(free) => *free = Some(event.payload),
            None => self.payloads.push(Some(event.payload)),
        }
    }

    /// Takes the send that a new one with this key and target would repeat or replace.
    pub fn take(&mut self, key: Key, to: Place) -> Option<SuspendedSend<M::Event>> {
        let (envelope, cause, slot) = self.index.remove(key, to)?;
        let event = Event { envelope, payload: self.payloads[slot].take()? };
        self.owned_bytes = self.owned_bytes.saturating_sub(event_bytes::<M>(&event));
        Some(SuspendedSend { cause, event })
    }

    /// Takes a send whose cause lies before `next`, and so has had its chance.
    pub fn take_expired(&mut self, next: Key) -> Option<SuspendedSend<M::Event>> {
        let &(_, key, to) = self.index.by_cause.first().filter(|first| first.0 < next)?;
        self.take(key, to)
    }

    /// A lower bound on the antimessages that may yet be sent.
    pub fn floor(&self) -> Key {
        self.index.sends.first_key_value().map_or(Key::NEVER, |(_, send)| send.0.anti().floor())
    }

    pub fn envelopes(&self) -> Vec<Envelope> {
        self.index.sends.values().map(|send| send.0).collect()
    }

    pub fn bytes(&self) -> u64 {
        let each = size_of::<SuspendedSend<M::Event>>() + 2 * size_of::<(Key, Key)>();
        (self.index.sends.len() * each) as u64 + self.owned_bytes
    }
}
