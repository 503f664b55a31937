//! Values of one word: a number, or something else in the bits of a NaN that no arithmetic gives.

const STRING: u64 = 0xfff9 << 48;
const DATA: u64 = 0xfffa << 48;
const TRANSIENT: u64 = 0xfffb << 48;
const CONSTANT: u64 = 0xfffc << 48;

/// Set in a reference to the running LP's arena, and clear in one to the module's.
const LOCAL: u64 = 1 << 24;
const HASH_SHIFT: u32 = 25;
pub const HASH_MASK: u32 = (1 << 23) - 1;
/// The words that a reference can reach.
pub const MAX_WORDS: usize = 1 << 24;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Value(pub u64);

/// The upper half of a value that is neither a number nor a string.
pub mod tag {
    const fn of(class: u64, index: u32) -> u32 {
        (class >> 32) as u32 + index
    }
    pub const OBJECT: u32 = of(super::DATA, 0);
    pub const MAP: u32 = of(super::DATA, 1);
    pub const SET: u32 = of(super::DATA, 2);
    pub const ARRAY: u32 = of(super::DATA, 3);
    pub const TICKET: u32 = of(super::DATA, 4);
    /// A function that captures nothing, by its index.
    pub const FUNCTION: u32 = of(super::TRANSIENT, 0);
    pub const CLOSURE: u32 = of(super::TRANSIENT, 1);
    pub const NATIVE: u32 = of(super::TRANSIENT, 2);
    /// A variable that a closure captures.
    pub const CELL: u32 = of(super::TRANSIENT, 3);
    pub const ITERATOR: u32 = of(super::TRANSIENT, 4);
    pub const LP: u32 = of(super::TRANSIENT, 5);
}

impl Value {
    pub const UNDEFINED: Self = Self(CONSTANT);
    pub const NULL: Self = Self(CONSTANT | 1);
    pub const FALSE: Self = Self(CONSTANT | 2);
    pub const TRUE: Self = Self(CONSTANT | 3);
    /// A gap in an array, a deleted key, or a variable before its declaration. No script sees it.
    pub const HOLE: Self = Self(CONSTANT | 4);
    pub const LP: Self = Self::frozen(tag::LP, 0);
    pub const ZERO: Self = Self(0);

    #[inline]
    pub const fn frozen(tag: u32, offset: usize) -> Self {
        Self((tag as u64) << 32 | offset as u64)
    }

    #[inline]
    pub const fn local(tag: u32, offset: usize) -> Self {
        Self(Self::frozen(tag, offset).0 | LOCAL)
    }

    /// A string carries its hash, so that tables and digests need not read it.
    #[inline]
    pub fn string(hash: u32, offset: usize, local: bool) -> Self {
        Self(STRING | u64::from(hash) << HASH_SHIFT).moved(offset, local)
    }

    /// The same kind of reference, to another place.
    #[inline]
    pub fn moved(self, offset: usize, local: bool) -> Self {
        Self(self.0 & !(2 * LOCAL - 1) | offset as u64 | if local { LOCAL } else { 0 })
    }

    #[inline]
    pub fn tag(self) -> u32 {
        (self.0 >> 32) as u32
    }

    #[inline]
    pub fn offset(self) -> usize {
        self.0 as usize & (MAX_WORDS - 1)
    }

    #[inline]
    pub fn string_hash(self) -> u32 {
        (self.0 >> HASH_SHIFT) as u32 & HASH_MASK
    }

    /// NaN for all that is not a number.
    #[inline]
    pub fn float(self) -> f64 {
        f64::from_bits(self.0)
    }

    #[inline]
    pub fn number(self) -> Option<f64> {
        self.is_number().then_some(self.float())
    }

    /// The number, if it is whole and could be the index of an array.
    #[inline]
    pub fn index(self) -> Option<usize> {
        let index = self.float() as u32;
        (f64::from(index) == self.float() && index != u32::MAX).then_some(index as usize)
    }

    #[inline]
    pub fn is_number(self) -> bool {
        self.0 < STRING
    }

    #[inline]
    pub fn is_string(self) -> bool {
        self.0 >> 48 == STRING >> 48
    }

    /// An object, array, map, set or ticket.
    #[inline]
    pub fn is_data(self) -> bool {
        self.0 >> 48 == DATA >> 48
    }

    /// Something that must not outlive its event.
    #[inline]
    pub fn is_transient(self) -> bool {
        self.0 >> 48 == TRANSIENT >> 48
    }

    #[inline]
    pub fn is_primitive(self) -> bool {
        !self.is_data() && !self.is_transient()
    }

    #[inline]
    pub fn is_local(self) -> bool {
        !self.is_number() && self.0 & LOCAL != 0
    }

    /// [`is_local`](Self::is_local), for what is known to be a reference.
    #[inline]
    pub fn points_to_local(self) -> bool {
        self.0 & LOCAL != 0
    }

    #[inline]
    pub fn is_nullish(self) -> bool {
        self.0 | 1 == Self::NULL.0
    }

    #[inline]
    pub fn is_boolean(self) -> bool {
        self.0 | 1 == Self::TRUE.0
    }

    pub fn is_function(self) -> bool {
        matches!(self.tag(), tag::FUNCTION | tag::CLOSURE | tag::NATIVE)
    }

    #[inline]
    pub fn or_undefined(self) -> Self {
        if self == Self::HOLE { Self::UNDEFINED } else { self }
    }

    /// The bits without the place that they refer to, and alike on every target.
    #[inline]
    pub fn portable(self) -> u64 {
        match self.number() {
            Some(number) if number.is_nan() => f64::NAN.to_bits(),
            Some(_) => self.0,
            None if self.0 >= CONSTANT => self.0,
            None => self.moved(0, false).0,
        }
    }

    /// A number itself, and of anything else its [`noun`](Self::noun).
    pub fn shown(self) -> String {
        self.number().map_or_else(|| self.noun().to_owned(), crate::number::to_string)
    }

    /// What it is, as a message says it.
    pub fn noun(self) -> &'static str {
        match self.tag() {
            _ if self.is_number() => "a number",
            _ if self.is_string() => "a string",
            _ if self.is_boolean() => "a boolean",
            _ if self.is_function() => "a function",
            _ if self == Self::NULL => "null",
            tag::OBJECT => "an object",
            tag::MAP => "a Map",
            tag::SET => "a Set",
            tag::ARRAY => "an array",
            tag::TICKET => "a ticket",
            tag::ITERATOR => "an iterator",
            tag::LP => "`lp`",
            _ => "undefined",
        }
    }
}

impl From<f64> for Value {
    #[inline]
    fn from(number: f64) -> Self {
        Self(number.to_bits())
    }
}

impl From<usize> for Value {
    #[inline]
    fn from(count: usize) -> Self {
        f64::from(count as u32).into()
    }
}

impl From<bool> for Value {
    #[inline]
    fn from(truth: bool) -> Self {
        Self(Self::FALSE.0 | u64::from(truth))
    }
}
