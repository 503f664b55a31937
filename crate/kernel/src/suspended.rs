//! Lazy cancellation: the sends of undone events stand until re-execution fails to repeat them.

use std::collections::{BTreeMap, BTreeSet};

use model::Key;

use super::event::{Envelope, Event, Place};

/// A send in doubt, as the antimessage that would cancel it.
pub(super) struct Doubt<E> {
    pub cause: Key,
    pub payload_hash: u64,
    pub anti: Event<E>,
}

pub(super) struct Suspended<E> {
    sends: BTreeMap<(Key, Place), Doubt<E>>,
    by_cause: BTreeSet<(Key, Key, Place)>,
}

impl<E> Suspended<E> {
    pub fn new() -> Self {
        Self { sends: BTreeMap::new(), by_cause: BTreeSet::new() }
    }

    pub fn insert(&mut self, doubt: Doubt<E>) {
        let Envelope { key, to, .. } = doubt.anti.envelope;
        self.by_cause.insert((doubt.cause, key, to));
        self.sends.insert((key, to), doubt);
    }

    /// Takes the send that a new one with this key and target would repeat or replace.
    pub fn take(&mut self, key: Key, to: Place) -> Option<Doubt<E>> {
        let doubt = self.sends.remove(&(key, to))?;
        self.by_cause.remove(&(doubt.cause, key, to));
        Some(doubt)
    }

    /// Takes a send whose cause lies before `next`, and so has had its chance.
    pub fn take_expired(&mut self, next: Key) -> Option<Doubt<E>> {
        let &(_, key, to) = self.by_cause.first().filter(|first| first.0 < next)?;
        self.take(key, to)
    }

    /// A lower bound on the antimessages that may yet be sent.
    pub fn floor(&self) -> Key {
        self.sends.first_key_value().map_or(Key::NEVER, |(_, doubt)| doubt.anti.envelope.floor())
    }

    pub fn bytes(&self) -> u64 {
        (self.sends.len() * (size_of::<Doubt<E>>() + 2 * size_of::<(Key, Key)>())) as u64
    }
}
