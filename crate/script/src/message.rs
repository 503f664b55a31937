//! Events on their way between LPs.

use std::num::NonZeroU64;
use std::sync::Arc;

use model::{BLOCK_BYTES, Error, Portable};
use prefetch_index::prefetch_index;
use serde::ser::{Serialize, SerializeTuple, Serializer};

use crate::fault::Outcome;
use crate::heap::{Copier, Frozen, Heap, Purpose, entry_among, walk};
use crate::value::{Value, tag};

const FLAT_FIELDS: usize = 3;

/// The event of a [`Script`](crate::Script): a copy of any data.
#[derive(Clone, Debug, PartialEq)]
pub struct Message(Form);

// With its envelope it then takes 64 bytes. WebAssembly moves anything larger by a call, which on
// shared memory costs more than the rest of an event's way through the kernel.
const _: () = assert!(size_of::<Message>() <= 32);

/// Only whole words: a load that spans several smaller stores has to wait for them.
#[derive(Clone, Debug, PartialEq)]
enum Form {
    Flat(Keys, [Value; FLAT_FIELDS]),
    Other(Other),
}

#[derive(Clone, Debug, PartialEq)]
enum Other {
    /// A value that is in no LP's arena.
    Plain(Value),
    /// An arena of its own. With a hole for its root, it is the entries of an object of plain values.
    Packed { root: Value, words: Arc<[u64]> },
}

/// Those of a small object of plain values: a set bit, a byte of hash, and three frozen strings by
/// their offsets. The last may be 0 for none.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Keys(NonZeroU64);

impl Keys {
    const MARK: NonZeroU64 = NonZeroU64::new(1 << 63).unwrap();

    #[inline(always)]
    fn hash(self) -> u8 {
        (self.0.get() >> 48) as u8
    }

    #[inline(always)]
    fn offsets(self) -> [usize; FLAT_FIELDS] {
        [32, 16, 0].map(|shift| usize::from((self.0.get() >> shift) as u16))
    }

    #[inline(always)]
    fn count(self) -> usize {
        FLAT_FIELDS - (self.0.get() | 1 << 48).trailing_zeros() as usize / 16
    }
}

impl Heap<'_> {
    #[inline(always)]
    pub(crate) fn pack(&self, event: Value) -> Outcome<Message> {
        if event.stands_alone() {
            return Ok(Message::plain(event));
        }
        self.flatten(event).map_or_else(|| self.pack_any(event), Ok)
    }

    #[inline(always)]
    fn flatten(&self, event: Value) -> Option<Message> {
        let pairs = (event.tag() == tag::OBJECT).then(|| self.entries(event))?.as_chunks().0;
        if pairs.len() > FLAT_FIELDS || pairs.is_empty() && self.destination(event).is_some() {
            return None;
        }
        let (mut offsets, mut hash, mut values) = (0, 0u8, [Value::ZERO; FLAT_FIELDS]);
        for (index, slot) in values.iter_mut().enumerate() {
            let Some([key, value]) = pairs.get(index).map(|pair| pair.map(Value)) else { break };
            let is_near = key.is_string() && key.0 as u32 & 0x1ff_0000 == 0 && key != Frozen::EMPTY;
            if !(is_near && value.stands_alone()) {
                return None;
            }
            offsets |= u64::from(key.0 as u16) << (32 - 16 * index);
            (hash, *slot) = (hash.rotate_left(3) ^ key.string_hash() as u8, value);
        }
        Some(Message(Form::Flat(Keys(Keys::MARK | u64::from(hash) << 48 | offsets), values)))
    }

    #[inline(never)]
    fn pack_any(&self, event: Value) -> Outcome<Message> {
        if event.tag() == tag::OBJECT {
            self.check_here(event)?;
            let entries = self.entries(event);
            let is_plain = |&word: &u64| Value(word).stands_alone() && word != Value::HOLE.0;
            if entries.len() <= 2 * Self::MAX_RECORD && entries.iter().rev().all(is_plain) {
                return Ok(Message::packed(Value::HOLE, entries.into()));
            }
        }
        self.pack_for(Purpose::Event(&self.frozen.words), event)
    }

    pub(crate) fn pack_for(&self, purpose: Purpose, root: Value) -> Outcome<Message> {
        let (words, root) = Copier::extract(&self.words, purpose, root)?;
        self.burn(8 * words.0.len()).map(|()| Message::packed(root, words.0[..].into()))
    }

    #[inline(always)]
    pub(crate) fn unpack(&mut self, message: &Message) -> Outcome {
        match &message.0 {
            Form::Other(Other::Plain(value)) => Ok(*value),
            Form::Flat(keys, values) => {
                let (frozen, offsets) = (self.frozen, keys.offsets());
                let field = |at: usize| {
                    [frozen.string_at(offsets[at % FLAT_FIELDS]), values[at % FLAT_FIELDS]]
                };
                self.record(tag::OBJECT, keys.count().min(FLAT_FIELDS), field)
            }
            Form::Other(Other::Packed { root: Value::HOLE, words }) => self.unpack_entries(words),
            Form::Other(Other::Packed { root, words }) => self.adopt_copy(words, *root),
        }
    }

    #[inline(never)]
    fn unpack_entries(&mut self, entries: &[u64]) -> Outcome {
        self.record(tag::OBJECT, entries.len() / 2, entry_among(entries))
    }
}

impl Message {
    #[inline(always)]
    fn plain(value: Value) -> Self {
        Self(Form::Other(Other::Plain(value)))
    }

    fn packed(root: Value, words: Arc<[u64]>) -> Self {
        Self(Form::Other(Other::Packed { root, words }))
    }

    /// Has the LP look at its timers. A process waits for one at `place`.
    pub(crate) fn wake(place: Value) -> Self {
        Self::plain(Value::frozen(tag::WAKE, place.offset()))
    }

    /// The place of the `yield` that it ends, if it is no event for `handle`.
    pub(crate) fn awaited_at(&self) -> Option<Value> {
        match &self.0 {
            Form::Other(Other::Plain(wake)) if wake.tag() == tag::WAKE => Some(*wake),
            _ => self
                .process()
                .map(|(words, it)| Value(words[it.offset() + 1 + crate::layout::PLACE])),
        }
    }

    /// The process that it is, in its arena.
    pub(crate) fn process(&self) -> Option<(&[u64], Value)> {
        match &self.0 {
            Form::Other(Other::Packed { root, words }) if root.tag() == tag::PROCESS => {
                Some((words, *root))
            }
            _ => None,
        }
    }

    #[inline]
    pub(crate) fn owned_bytes(&self) -> usize {
        match &self.0 {
            Form::Other(Other::Packed { words, .. }) => 8 * (words.len() + 2) + BLOCK_BYTES,
            _ => 0,
        }
    }

    #[inline(always)]
    pub(crate) fn prefetch(&self) {
        if let Form::Other(Other::Packed { words, .. }) = &self.0 {
            [0, words.len()].into_iter().for_each(|at| prefetch_index(words, at));
        }
    }

    /// Its `kind`, or itself if it is a string.
    pub(crate) fn name(&self, frozen: &Frozen) -> Option<String> {
        let mut heap = Heap::new(Vec::new(), frozen, crate::value::MAX_WORDS);
        let mut event = heap.unpack(self).ok()?;
        if event.tag() == tag::OBJECT {
            let key = heap.string_from("kind").ok()?;
            event = heap.get(event, key)?;
        }
        event.is_string().then(|| heap.chars(event).take(40).collect())
    }
}

/// For the digest, whose format this is. Different events can give the same words.
impl Serialize for Message {
    #[inline(always)]
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match &self.0 {
            Form::Other(Other::Plain(value)) => serializer.serialize_u64(value.portable()),
            Form::Flat(keys, values) => {
                let mut tuple = serializer.serialize_tuple(1 + keys.count())?;
                tuple.serialize_element(&keys.hash())?;
                for (value, _) in values.iter().zip(keys.offsets()).take_while(|it| it.1 != 0) {
                    tuple.serialize_element(&value.portable())?;
                }
                tuple.end()
            }
            Form::Other(Other::Packed { root: Value::HOLE, words }) => {
                serializer.collect_seq(words.iter().map(|&word| Value(word).portable()))
            }
            Form::Other(Other::Packed { root, words }) => serialize_data(words, *root, serializer),
        }
    }
}

/// A byte for its form, and then words.
impl Portable for Message {
    fn write(&self, bytes: &mut Vec<u8>) -> model::Result<()> {
        let mut put = |form: u8, first: u64, rest: &[u64]| {
            bytes.push(form);
            bytes.extend([first].iter().chain(rest).flat_map(|word| word.to_le_bytes()));
        };
        match &self.0 {
            Form::Other(Other::Plain(value)) => put(0, value.0, &[]),
            Form::Flat(keys, values) => {
                put(1, keys.0.get() ^ Keys::MARK.get(), &values.map(|value| value.0));
            }
            Form::Other(Other::Packed { root: Value::HOLE, words }) => put(2, 0, words),
            Form::Other(Other::Packed { root, words }) => put(3, root.0, words),
        }
        Ok(())
    }

    fn read(bytes: &[u8]) -> model::Result<Self> {
        let word = |bytes: &[u8; 8]| u64::from_le_bytes(*bytes);
        let packed = |root, words: &[[u8; 8]]| Self::packed(root, words.iter().map(word).collect());
        Ok(match bytes.split_first().map(|(form, words)| (form, words.as_chunks().0)) {
            Some((0, [value])) => Self::plain(Value(word(value))),
            Some((1, [keys, a, b, c])) => {
                Self(Form::Flat(Keys(Keys::MARK | word(keys)), [a, b, c].map(|it| Value(word(it)))))
            }
            Some((2, [_, entries @ ..])) => packed(Value::HOLE, entries),
            Some((3, [root, words @ ..])) => packed(Value(word(root)), words),
            _ => return Err(Error::run("it is no event of a script")),
        })
    }
}

#[inline(never)]
pub fn serialize_data<S: Serializer>(
    words: &[u64],
    root: Value,
    serializer: S,
) -> Result<S::Ok, S::Error> {
    use serde::ser::SerializeSeq;
    let (mut sequence, mut outcome) = (serializer.serialize_seq(None)?, Ok(()));
    walk(words, root, |word| {
        if outcome.is_ok() {
            outcome = sequence.serialize_element(&word);
        }
    });
    outcome.and_then(|()| sequence.end())
}
