//! Events as the kernel stores and ships them.

use std::any::Any;

use derive_where::derive_where;
use model::{Key, Lp};

/// Where an LP lives: its processor and its index there. Each of the first processors has room for
/// all LPs. The top bit marks the others, which are many and have room for fewer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Place(u32);

impl Place {
    pub const NOWHERE: Self = Self(u32::MAX);
    const LARGE_PROCESSORS: usize = 128;
    const LARGE_BITS: u32 = 24;
    const SMALL_BITS: u32 = 19;

    /// How many LPs a processor can have.
    pub(crate) fn room_on(processor: usize) -> usize {
        1 << Self::new(processor, 0).index_bits()
    }

    #[inline]
    pub fn new(processor: usize, index: usize) -> Self {
        Self(match processor < Self::LARGE_PROCESSORS {
            true => processor << Self::LARGE_BITS | index,
            false => 1 << 31 | processor << Self::SMALL_BITS | index,
        } as u32)
    }

    /// As a snapshot addresses an LP.
    #[inline]
    pub(crate) fn of_lp(lp: Lp) -> Self {
        Self(lp)
    }

    #[inline]
    pub(crate) fn to_bits(self) -> u32 {
        self.0
    }

    #[inline]
    pub(crate) fn from_bits(bits: u32) -> Self {
        Self(bits)
    }

    #[inline]
    fn index_bits(self) -> u32 {
        if self.0 >> 31 == 0 { Self::LARGE_BITS } else { Self::SMALL_BITS }
    }

    #[inline]
    pub fn processor(self) -> usize {
        ((self.0 & !(1 << 31)) >> self.index_bits()) as usize
    }

    #[inline]
    pub fn index(self) -> usize {
        (self.0 & ((1 << self.index_bits()) - 1)) as usize
    }
}

/// An event without its payload.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Envelope {
    pub key: Key,
    /// Tells apart the copies of one key that re-execution can send. An event's is odd, and its
    /// antimessage's is one less, so that in a queue the tombstone lies just before its event.
    pub serial: u32,
    pub to: Place,
}

impl Envelope {
    #[inline]
    pub fn is_anti(&self) -> bool {
        self.serial & 1 == 0
    }

    /// How far it lets GVT come while it travels. An antimessage keeps GVT just short of its event,
    /// so that an event at GVT is known to be true.
    #[inline]
    pub fn floor(&self) -> Key {
        if self.is_anti() { self.key.withdrawal() } else { self.key }
    }

    #[inline]
    pub fn anti(self) -> Self {
        Self { serial: self.serial & !1, ..self }
    }

    #[inline]
    pub fn positive(self) -> Self {
        Self { serial: self.serial | 1, ..self }
    }
}

/// An event with its payload inline. The payload of an antimessage or a withdrawal is never read:
/// it borrows whichever one is at hand, which spares every event an `Option`.
#[derive(Clone)]
#[derive_where(PartialEq, Eq, PartialOrd, Ord)]
pub struct Event<E> {
    pub envelope: Envelope,
    #[derive_where(skip)]
    pub payload: E,
}

impl<E> Event<E> {
    #[inline]
    pub fn key(&self) -> Key {
        self.envelope.key
    }
}

/// Events in transit, as protocols and platforms see them: without their type.
#[expect(clippy::len_without_is_empty, reason = "nobody asks")]
pub trait AnyEvents: Any + Send + Sync {
    fn len(&self) -> usize;
    fn envelope(&self, index: usize) -> Envelope;
    fn bytes(&self) -> usize;
    /// Copies of the events at these indices, or their antimessages.
    fn select(&self, indices: &[usize], anti: bool) -> Box<dyn AnyEvents>;
}

impl<E: Clone + Send + Sync + 'static> AnyEvents for Vec<Event<E>> {
    fn len(&self) -> usize {
        self.len()
    }

    fn envelope(&self, index: usize) -> Envelope {
        self[index].envelope
    }

    fn bytes(&self) -> usize {
        size_of_val(self.as_slice())
    }

    fn select(&self, indices: &[usize], anti: bool) -> Box<dyn AnyEvents> {
        let copy = |&index: &usize| {
            let Event { envelope, payload } = self[index].clone();
            Event { envelope: if anti { envelope.anti() } else { envelope }, payload }
        };
        Box::new(indices.iter().map(copy).collect::<Self>())
    }
}

impl dyn AnyEvents {
    pub fn envelopes(&self) -> impl Iterator<Item = Envelope> {
        (0..self.len()).map(|index| self.envelope(index))
    }
}

/// The events and antimessages that one processor sends to another at once.
pub struct MessageBatch {
    pub to: usize,
    /// The least floor among the events.
    pub floor: Key,
    pub antimessages: u32,
    pub events: Box<dyn AnyEvents>,
}
