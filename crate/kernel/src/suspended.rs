//! Lazy cancellation: the sends of undone events stand until re-execution fails to repeat them.

use std::collections::{BTreeMap, BTreeSet};

use model::{Key, Model};

use super::event::{Envelope, Event, Place};
use super::footprint::event_bytes;

pub(crate) struct SuspendedSend<E> {
    pub cause: Key,
    pub event: Event<E>,
}

pub(crate) struct Suspended<M: Model> {
    sends: BTreeMap<(Key, Place), SuspendedSend<M::Event>>,
    by_cause: BTreeSet<(Key, Key, Place)>,
    /// What their payloads own.
    owned_bytes: u64,
}

impl<M: Model> Suspended<M> {
    pub fn new() -> Self {
        Self { sends: BTreeMap::new(), by_cause: BTreeSet::new(), owned_bytes: 0 }
    }

    pub fn insert(&mut self, send: SuspendedSend<M::Event>) {
        let Envelope { key, to, .. } = send.event.envelope;
        self.owned_bytes += event_bytes::<M>(&send.event);
        self.by_cause.insert((send.cause, key, to));
        self.sends.insert((key, to), send);
    }

    /// Takes the send that a new one with this key and target would repeat or replace.
    pub fn take(&mut self, key: Key, to: Place) -> Option<SuspendedSend<M::Event>> {
        let send = self.sends.remove(&(key, to))?;
        self.by_cause.remove(&(send.cause, key, to));
        self.owned_bytes = self.owned_bytes.saturating_sub(event_bytes::<M>(&send.event));
        Some(send)
    }

    /// Takes a send whose cause lies before `next`, and so has had its chance.
    pub fn take_expired(&mut self, next: Key) -> Option<SuspendedSend<M::Event>> {
        let &(_, key, to) = self.by_cause.first().filter(|first| first.0 < next)?;
        self.take(key, to)
    }

    /// A lower bound on the antimessages that may yet be sent.
    pub fn floor(&self) -> Key {
        self.sends
            .first_key_value()
            .map_or(Key::NEVER, |(_, send)| send.event.envelope.anti().floor())
    }

    pub fn envelopes(&self) -> Vec<Envelope> {
        self.sends.values().map(|send| send.event.envelope).collect()
    }

    pub fn bytes(&self) -> u64 {
        let each = size_of::<SuspendedSend<M::Event>>() + 2 * size_of::<(Key, Key)>();
        (self.sends.len() * each) as u64 + self.owned_bytes
    }
}
