//! Events on their way between LPs.

use std::cell::Cell;
use std::sync::Arc;

use model::{BLOCK_BYTES, Error, Portable};
use serde::ser::{Serialize, SerializeTuple, Serializer};

use crate::fault::Outcome;
use crate::heap::{Copier, Frozen, Heap, Purpose, walk};
use crate::value::{Value, tag};

const FLAT_FIELDS: usize = 3;

/// The event of a [`Script`](crate::Script): a copy of any data.
#[derive(Clone, Debug, PartialEq)]
pub struct Message(Form);

// With its envelope it then takes 64 bytes. WebAssembly moves anything larger by a call, which on
// shared memory costs more than the rest of an event's way through the kernel.
const _: () = assert!(size_of::<Message>() <= 32);

#[derive(Clone, Debug, PartialEq)]
enum Form {
    /// A value that is in no LP's arena.
    Plain(Value),
    /// A small object of such values. Its keys are frozen strings, by their offsets, and then 0.
    Flat { keys_hash: u8, keys: [u16; FLAT_FIELDS], values: [Value; FLAT_FIELDS] },
    /// A larger one, as keys and values in turn.
    Wide(Arc<[u64]>),
    /// An arena of its own.
    Packed { root: Value, words: Arc<[u64]> },
}

#[inline]
fn stands_alone(value: Value) -> bool {
    value.is_number() || (value.is_primitive() && !value.points_to_local())
}

#[inline]
fn count_of(keys: &[u16; FLAT_FIELDS]) -> usize {
    keys.iter().filter(|&&key| key != 0).count()
}

impl Heap<'_> {
    #[inline(always)]
    pub(crate) fn pack(&self, event: Value) -> Outcome<Message> {
        if let Some(plain) = Message::plain(event) {
            return Ok(plain);
        }
        if event.tag() != tag::OBJECT || self.entries(event).len() > 2 * FLAT_FIELDS {
            return self.pack_any(event);
        }
        self.check_here(event)?;
        let (mut keys, mut values) = ([0; FLAT_FIELDS], [Value::ZERO; FLAT_FIELDS]);
        let mut keys_hash = 0u8;
        for (index, pair) in self.entries(event).chunks_exact(2).enumerate().take(FLAT_FIELDS) {
            let (key, value) = (Value(pair[0]), Value(pair[1]));
            let is_near = key.is_string() && key.0 as u32 & 0x1ff_0000 == 0 && key != Frozen::EMPTY;
            if !(is_near && stands_alone(value)) {
                return self.pack_any(event);
            }
            (keys[index], values[index]) = (key.offset() as u16, value);
            keys_hash = keys_hash.rotate_left(3) ^ key.string_hash() as u8;
        }
        Ok(Message(Form::Flat { keys_hash, keys, values }))
    }

    #[inline(never)]
    fn pack_any(&self, event: Value) -> Outcome<Message> {
        if event.tag() == tag::OBJECT {
            let entries = self.entries(event);
            let is_plain = |&word: &u64| stands_alone(Value(word)) && word != Value::HOLE.0;
            if entries.len() <= 2 * Self::MAX_RECORD && entries.iter().all(is_plain) {
                return Ok(Message(Form::Wide(entries.into())));
            }
        }
        self.pack_for(Purpose::Event(&self.frozen.words), event)
    }

    pub(crate) fn pack_for<'a>(&'a self, purpose: Purpose<'a>, root: Value) -> Outcome<Message> {
        thread_local!(static SPARE: Cell<Vec<u64>> = const { Cell::new(Vec::new()) });
        let (mut words, mut roots) = (SPARE.take(), [root]);
        Copier { from: &self.words, to: &mut words, purpose }.copy(&mut roots)?;
        self.burn(8 * words.len())?;
        let packed = Form::Packed { root: roots[0], words: words[..].into() };
        words.clear();
        words.shrink_to(1024);
        SPARE.set(words);
        Ok(Message(packed))
    }

    #[inline(always)]
    pub(crate) fn unpack(&mut self, message: &Message) -> Outcome {
        if let Form::Plain(value) = message.0 { Ok(value) } else { self.unpack_any(message) }
    }

    fn unpack_any(&mut self, message: &Message) -> Outcome {
        match &message.0 {
            Form::Plain(value) => Ok(*value),
            Form::Flat { keys, values, .. } => {
                let frozen = self.frozen;
                let fields = keys.iter().zip(values).take(count_of(keys));
                let fields = fields.map(|(&key, &value)| (frozen.string_at(key.into()), value));
                self.record(tag::OBJECT, fields)
            }
            Form::Wide(entries) => {
                let fields = entries.chunks_exact(2).map(|pair| (Value(pair[0]), Value(pair[1])));
                self.record(tag::OBJECT, fields)
            }
            Form::Packed { root, words } => self.adopt(words, *root),
        }
    }

    /// Copies data in from another arena.
    pub(crate) fn adopt(&mut self, from: &[u64], root: Value) -> Outcome {
        let mut roots = [root];
        Copier { from, to: &mut self.words, purpose: Purpose::Arrival }.copy(&mut roots)?;
        self.room(0).map(|_| roots[0])
    }
}

impl Message {
    #[inline(always)]
    pub(crate) fn plain(event: Value) -> Option<Self> {
        stands_alone(event).then_some(Self(Form::Plain(event)))
    }

    /// Has the LP look at its timers. A process waits for one at `place`.
    pub(crate) fn wake(place: Value) -> Self {
        Self(Form::Plain(Value::frozen(tag::WAKE, place.offset())))
    }

    /// The place of the `yield` that it ends, if it is no event for `handle`.
    pub(crate) fn awaited_at(&self) -> Option<Value> {
        match &self.0 {
            Form::Plain(wake) if wake.tag() == tag::WAKE => Some(*wake),
            _ => self
                .process()
                .map(|(words, it)| Value(words[it.offset() + 1 + crate::layout::PLACE])),
        }
    }

    /// The process that it is, in its arena.
    pub(crate) fn process(&self) -> Option<(&[u64], Value)> {
        match &self.0 {
            Form::Packed { root, words } if root.tag() == tag::PROCESS => Some((words, *root)),
            _ => None,
        }
    }

    #[inline]
    pub(crate) fn owned_bytes(&self) -> usize {
        match &self.0 {
            Form::Plain(_) | Form::Flat { .. } => 0,
            Form::Wide(words) | Form::Packed { words, .. } => 8 * (words.len() + 2) + BLOCK_BYTES,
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
    #[inline]
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match &self.0 {
            Form::Plain(value) => serializer.serialize_u64(value.portable()),
            Form::Flat { keys_hash, keys, values } => {
                let count = count_of(keys);
                let mut tuple = serializer.serialize_tuple(1 + count)?;
                tuple.serialize_element(keys_hash)?;
                for value in values.iter().take(count) {
                    tuple.serialize_element(&value.portable())?;
                }
                tuple.end()
            }
            Form::Wide(entries) => {
                serializer.collect_seq(entries.iter().map(|&word| Value(word).portable()))
            }
            Form::Packed { root, words } => serialize_data(words, *root, serializer),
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
            Form::Plain(value) => put(0, value.0, &[]),
            Form::Flat { keys_hash, keys, values } => {
                let keys =
                    keys.iter().fold(u64::from(*keys_hash), |all, &key| all << 16 | u64::from(key));
                put(1, keys, &values.map(|value| value.0));
            }
            Form::Wide(entries) => put(2, 0, entries),
            Form::Packed { root, words } => put(3, root.0, words),
        }
        Ok(())
    }

    fn read(bytes: &[u8]) -> model::Result<Self> {
        let word = |bytes: &[u8; 8]| u64::from_le_bytes(*bytes);
        let parts = bytes.split_first().map(|(form, words)| (form, words.as_chunks().0));
        Ok(Self(match parts {
            Some((0, [value])) => Form::Plain(Value(word(value))),
            Some((1, [keys, a, b, c])) => Form::Flat {
                keys_hash: (word(keys) >> 48) as u8,
                keys: [32, 16, 0].map(|shift| (word(keys) >> shift) as u16),
                values: [a, b, c].map(|value| Value(word(value))),
            },
            Some((2, [_, entries @ ..])) => Form::Wide(entries.iter().map(word).collect()),
            Some((3, [root, words @ ..])) => {
                Form::Packed { root: Value(word(root)), words: words.iter().map(word).collect() }
            }
            _ => return Err(Error::run("it is no event of a script")),
        }))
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
