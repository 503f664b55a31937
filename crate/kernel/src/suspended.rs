//! Lazy cancellation: the sends of undone events stand until re-execution fails to repeat them.

use std::collections::{BTreeMap, BTreeSet};

use model::Key;

use super::event::{Envelope, Place};

pub(crate) struct SuspendedSend {
    pub cause: Key,
    pub payload_hash: u64,
    pub envelope: Envelope,
}

#[derive(Default)]
pub(crate) struct Suspended {
    sends: BTreeMap<(Key, Place), SuspendedSend>,
    by_cause: BTreeSet<(Key, Key, Place)>,
    /// For the sends of the event that is being undone, so that a rollback allocates nothing.
    pub scratch: Vec<(Envelope, u64)>,
}

impl Suspended {
    pub fn insert(&mut self, send: SuspendedSend) {
        let Envelope { key, to, .. } = send.envelope;
        self.by_cause.insert((send.cause, key, to));
        self.sends.insert((key, to), send);
    }

    /// Takes the send that a new one with this key and target would repeat or replace.
    pub fn take(&mut self, key: Key, to: Place) -> Option<SuspendedSend> {
        let send = self.sends.remove(&(key, to))?;
        self.by_cause.remove(&(send.cause, key, to));
        Some(send)
    }

    /// Takes a send whose cause lies before `next`, and so has had its chance.
    pub fn take_expired(&mut self, next: Key) -> Option<SuspendedSend> {
        let &(_, key, to) = self.by_cause.first().filter(|first| first.0 < next)?;
        self.take(key, to)
    }

    /// A lower bound on the antimessages that may yet be sent.
    pub fn floor(&self) -> Key {
        self.sends.first_key_value().map_or(Key::NEVER, |(_, send)| send.envelope.anti().floor())
    }

    pub fn envelopes(&self) -> Vec<Envelope> {
        self.sends.values().map(|send| send.envelope).collect()
    }

    pub fn bytes(&self) -> u64 {
        (self.sends.len() * (size_of::<SuspendedSend>() + 2 * size_of::<(Key, Key)>())) as u64
    }
}
