//! The handle by which an LP withdraws an event.

use serde::{Deserialize, Serialize};

use crate::Key;

/// An event that an LP scheduled for itself, by which it can [withdraw](crate::Context::withdraw) it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(into = "Stored", from = "Stored")]
pub struct Ticket(pub(crate) Key);

/// The format of a ticket in checkpoints and in the digest.
#[derive(Serialize, Deserialize)]
#[serde(rename = "Ticket")]
struct Stored {
    time_bits: u64,
    sent_bits: u64,
    tie: u64,
    /// What [`Key::hashed`] leaves out of the tie. Its name is `digest::UNHASHED`.
    #[serde(default, rename = "(unhashed)")]
    rest: u64,
}

impl From<Ticket> for Stored {
    #[inline]
    fn from(Ticket(key): Ticket) -> Self {
        let Key { time_bits, sent_bits, tie } = key.hashed();
        Self { time_bits, sent_bits, tie, rest: key.tie - tie }
    }
}

impl From<Stored> for Ticket {
    fn from(Stored { time_bits, sent_bits, tie, rest }: Stored) -> Self {
        Self(Key { time_bits, sent_bits, tie: tie | rest })
    }
}

// For scripts, whose states are words.
#[doc(hidden)]
impl Ticket {
    pub fn to_bits(self) -> [u64; 3] {
        self.0.into()
    }

    pub fn from_bits(bits: [u64; 3]) -> Self {
        Self(bits.into())
    }
}
