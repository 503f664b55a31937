//! Strings. One whose text the module has is always the module's, so most compare by their bits.

use foldhash::HashMap;

use super::{Heap, halves, pair};
use crate::fault::{Outcome, fail};
use crate::limits::MAX_STRING_UNITS;
use crate::value::{HASH_MASK, Value};

/// The strings that the prelude shares with every script, each at its offset. Checkpoints point to
/// these and to all that follows them, and a digest depends on which strings a module has. So the
/// list is a format, gaps and all.
const SHARED_NAMES: [(&str, usize); 7] = [
    ("", 0),
    ("length", 1),
    ("push", 4),
    ("sort", 36),
    ("reverse", 38),
    ("splice", 41),
    ("object", 51),
];

/// The module's data, which no event can change.
pub struct Frozen {
    pub words: Vec<u64>,
    pub strings: HashMap<Box<[u16]>, Value>,
}

impl Frozen {
    /// The empty string, which is the only false one.
    pub const EMPTY: Value = Value(0xfff9 << 48);

    pub fn new() -> Self {
        let mut frozen = Self { words: Vec::new(), strings: HashMap::default() };
        for (name, offset) in SHARED_NAMES {
            frozen.words.resize(offset, 0);
            frozen.intern_str(name);
        }
        frozen
    }

    /// Whether it has no strings of its own yet.
    pub fn is_new(&self) -> bool {
        self.strings.len() == SHARED_NAMES.len()
    }

    pub fn intern(&mut self, units: &[u16]) -> Value {
        let Self { words, strings } = self;
        *strings.entry(units.into()).or_insert_with(|| write(words, units, false))
    }

    pub fn intern_str(&mut self, text: &str) -> Value {
        self.intern(&text.encode_utf16().collect::<Vec<_>>())
    }

    /// The string that lies at `offset`.
    #[inline]
    pub fn string_at(&self, offset: usize) -> Value {
        Value::string(halves(self.words[offset]).1 as u32, offset, false)
    }
}

fn write(words: &mut Vec<u64>, units: &[u16], local: bool) -> Value {
    let at = words.len();
    words.push(0);
    let mut hash = 0u64;
    for chunk in units.chunks(4) {
        let word = chunk.iter().rev().fold(0, |word, &unit| word << 16 | u64::from(unit));
        hash = (hash.rotate_left(26) ^ word).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        words.push(word);
    }
    let hash = ((hash ^ hash >> 29).wrapping_mul(0xbf58_476d_1ce4_e5b9) >> 41) as u32 & HASH_MASK;
    words[at] = pair(units.len(), hash as usize);
    Value::string(hash, at, local)
}

/// The header and the packed units.
pub fn string_words(space: &[u64], string: Value) -> &[u64] {
    let at = string.offset();
    &space[at..=at + halves(space[at]).0.div_ceil(4)]
}

pub fn units_of(space: &[u64], string: Value) -> impl ExactSizeIterator<Item = u16> {
    let words = string_words(space, string);
    (0..halves(words[0]).0).map(|index| (words[1 + index / 4] >> (index % 4 * 16)) as u16)
}

impl Heap<'_> {
    pub fn string(&mut self, units: &[u16]) -> Outcome {
        Self::check_string_length(units.len())?;
        self.burn(20 + units.len())?;
        if let Some(&known) = self.frozen.strings.get(units) {
            return Ok(known);
        }
        self.room(1 + units.len().div_ceil(4))?;
        Ok(write(&mut self.words, units, true))
    }

    pub fn check_string_length(units: usize) -> Outcome<()> {
        if units > MAX_STRING_UNITS {
            fail!("a string would be longer than 4 million characters");
        }
        Ok(())
    }

    pub fn string_from(&mut self, text: &str) -> Outcome {
        self.string(&text.encode_utf16().collect::<Vec<_>>())
    }

    pub fn units(&self, string: Value) -> impl ExactSizeIterator<Item = u16> {
        self.spend(self.length(string));
        units_of(self.space(string), string)
    }

    /// Faster than going over the [`units`](Self::units).
    pub fn append_units(&self, string: Value, to: &mut Vec<u16>) {
        let (length, words) = (self.length(string), string_words(self.space(string), string));
        self.spend(length);
        let end = to.len() + length;
        to.extend(words[1..].iter().flat_map(|word| [0, 16, 32, 48].map(|by| (word >> by) as u16)));
        to.truncate(end);
    }

    pub fn unit(&self, string: Value, index: usize) -> Option<u16> {
        let unit = || (self.word(string, 1 + index / 4) >> (index % 4 * 16)) as u16;
        (index < self.length(string)).then(unit)
    }

    pub fn chars(&self, string: Value) -> impl Iterator<Item = char> {
        char::decode_utf16(self.units(string)).map(|c| c.unwrap_or(char::REPLACEMENT_CHARACTER))
    }

    pub fn text(&self, string: Value) -> String {
        self.chars(string).collect()
    }

    /// Its bytes, if it has some, they fit, and all are printable ASCII.
    #[inline]
    pub fn short_and_printable<'b>(
        &self,
        string: Value,
        to: &'b mut [[u8; 4]],
    ) -> Option<&'b [u8]> {
        let (length, words) = (self.length(string), &string_words(self.space(string), string)[1..]);
        self.spend(length);
        const EACH: u64 = 0x0001_0001_0001_0001;
        let (mut all, mut printable) = (0, 0);
        for (bytes, &word) in to.iter_mut().zip(words) {
            let pairs = word | word >> 8;
            *bytes = (pairs as u32 & 0xffff | (pairs >> 16) as u32 & 0xffff_0000).to_le_bytes();
            // An ASCII unit from the space on has one of the bits 5 and 6.
            printable += (((word >> 5 | word >> 6) & EACH).wrapping_mul(EACH) >> 48) as usize;
            all |= word;
        }
        let is_fit = length > 0 && printable == length && all & (0xff80 * EACH) == 0;
        to.as_flattened().get(..length).filter(|_| is_fit)
    }

    /// Whether `value` is this ASCII string.
    pub fn is_text(&self, value: Value, text: &str) -> bool {
        value.is_string()
            && self.length(value) == text.len()
            && self.units(value).eq(text.bytes().map(u16::from))
    }

    /// Whether two values with different bits are equal strings.
    #[inline]
    pub fn same_text(&self, a: Value, b: Value) -> bool {
        a.is_string() && a.moved(0, true) == b.moved(0, true) && self.same_units(a, b)
    }

    #[inline(never)]
    fn same_units(&self, a: Value, b: Value) -> bool {
        self.spend(self.length(a) / 8);
        string_words(self.space(a), a) == string_words(self.space(b), b)
    }
}
