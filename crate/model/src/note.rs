//! What an event leaves besides sends: its records, statistics and log.

use serde::Serialize;

pub(crate) const TEXT_BYTES: usize = 14;
pub(crate) const NAME_BYTES: usize = 7;

/// Something that is kept until its event commits or is undone.
///
/// Text is spelt out in notes, so that they are small, own no memory and mean the same on every
/// processor.
#[derive(Clone, Copy, Debug, Serialize)]
pub enum Note {
    Record(f64),
    Change {
        slot: u32,
        old: u64,
    },
    Terminated,
    /// A piece of the line or the name of a note to come.
    Text {
        length: u8,
        bytes: [u8; TEXT_BYTES],
    },
    Log,
    /// `name` is the end of the name, filled up with zeros.
    Observe {
        name: [u8; NAME_BYTES],
        value: f64,
    },
    Level {
        name: [u8; NAME_BYTES],
        value: f64,
    },
    Utilisation {
        name: [u8; NAME_BYTES],
        value: f64,
    },
    /// The number of an event that was sent beyond the end, among those that its kernel keeps.
    Deferred(u32),
}

const _: () = assert!(size_of::<Note>() == 16);
