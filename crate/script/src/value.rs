//! Values of one word: a number, or something else in the bits of a NaN that no arithmetic gives.

const STRING: u64 = 0xfff9 << 48;
const DATA: u64 = 0xfffa << 48;
const OPAQUE: u64 = 0xfffb << 48;
const CONSTANT: u64 = 0xfffc << 48;
const GONE: u64 = 0xfffd << 48;

/// Set in a reference to the running LP's arena, and clear in one to the module's.
const LOCAL: u64 = 1 << 24;
const HASH_SHIFT: u32 = 25;
pub const HASH_MASK: u32 = (1 << 23) - 1;
/// The words that a reference can reach.
pub const MAX_WORDS: usize = 1 << 24;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Value(pub u64);

/// The upper half of a value that is neither a number nor a string. Checkpoints hold these.
pub mod tag {
    const fn data(index: u32) -> u32 {
        (super::DATA >> 32) as u32 + index
    }
    const fn opaque(index: u32) -> u32 {
        (super::OPAQUE >> 32) as u32 + index
    }
    pub const OBJECT: u32 = data(0);
    pub const MAP: u32 = data(1);
    pub const SET: u32 = data(2);
    pub const ARRAY: u32 = data(3);
    pub const TICKET: u32 = data(4);

    /// A function that captures nothing, by its index.
    pub const FUNCTION: u32 = opaque(0);
    pub const CLOSURE: u32 = opaque(1);
    pub const NATIVE: u32 = opaque(2);
    /// A variable that a closure captures.
    pub const CELL: u32 = opaque(3);
    pub const ITERATOR: u32 = opaque(4);
    pub const LP: u32 = opaque(5);
    /// The cell of a variable that is never assigned to again.
    pub const FIXED_CELL: u32 = opaque(6);
    pub const GENERATOR: u32 = opaque(7);
    pub const CLASS: u32 = opaque(8);
    /// `Error` and the like, by index.
    pub const ERROR_CLASS: u32 = opaque(9);
    pub const ACCESSOR: u32 = opaque(10);
    /// An offset in the source, which the digest leaves out.
    pub const PLACE: u32 = opaque(11);

    /// The event by which an LP's timers become due, with the place of a `yield` that waits for one.
    pub const WAKE: u32 = opaque(16);
    pub const SCHEDULER: u32 = opaque(17);
    pub const QUEUE: u32 = opaque(18);
    pub const RESOURCE: u32 = opaque(19);
    pub const STORE: u32 = opaque(20);
    pub const CONTAINER: u32 = opaque(21);
    pub const STREAM: u32 = opaque(22);

    // The waits come last.
    pub const TIMEOUT: u32 = opaque(32);
    pub const SIGNAL: u32 = opaque(33);
    pub const PROCESS: u32 = opaque(34);
    pub const ANY_OF: u32 = opaque(35);
    pub const ALL_OF: u32 = opaque(36);
    pub const REQUEST: u32 = opaque(37);
    pub const PUT: u32 = opaque(38);
    pub const GET: u32 = opaque(39);
    pub const MOVE: u32 = opaque(40);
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

    // Keys that no script can name or list.
    pub const CLASS_KEY: Self = Self(CONSTANT | 5);
    pub const MESSAGE_KEY: Self = Self(CONSTANT | 6);
    pub const CAUSE_KEY: Self = Self(CONSTANT | 7);

    /// The key of the script's private name with this number.
    pub fn private_key(number: usize) -> Self {
        Self(CONSTANT | (16 + number as u64))
    }

    /// What is left in the place of something that a process took along to `lp`.
    pub fn gone_to(lp: u32) -> Self {
        Self(GONE | u64::from(lp))
    }

    pub fn destination(self) -> Option<u32> {
        (self.0 >= GONE).then_some(self.0 as u32)
    }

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
        // The sum has a whole number in its lowest bits, and is cheaper than a cast that saturates.
        let index = (self.float() + (1u64 << 52) as f64).to_bits() as u32;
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

    /// Something that is no data, such as a function or a wait. No event or result can hold it.
    #[inline]
    pub fn is_opaque(self) -> bool {
        self.0 >> 48 == OPAQUE >> 48
    }

    /// A hole, a hidden key, or the mark of something that has gone.
    #[inline]
    pub fn is_hidden(self) -> bool {
        self.0 >= Self::HOLE.0
    }

    #[inline]
    pub fn is_wait(self) -> bool {
        (tag::TIMEOUT..=tag::MOVE).contains(&self.tag())
    }

    /// A resource, a store or a container.
    pub fn is_facility(self) -> bool {
        (tag::RESOURCE..=tag::CONTAINER).contains(&self.tag())
    }

    pub fn is_class(self) -> bool {
        matches!(self.tag(), tag::CLASS | tag::ERROR_CLASS)
    }

    #[inline]
    pub fn is_primitive(self) -> bool {
        !self.is_data() && !self.is_opaque()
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

    /// Its offset, if it has the tag and lies in the running LP's arena.
    #[inline]
    pub fn local_offset_if(self, tag: u32) -> Option<usize> {
        let offset = self.0 ^ Self::local(tag, 0).0;
        (offset < LOCAL).then_some(offset as usize)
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
        match self.0 {
            STRING..CONSTANT => self.moved(0, false).0,
            ..STRING if self.float().is_nan() => f64::NAN.to_bits(),
            _ => self.0,
        }
    }

    /// Whether it needs nothing of an LP's arena or of the module's containers.
    #[inline]
    pub fn stands_alone(self) -> bool {
        self.is_number() || self.is_primitive() && !self.points_to_local()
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
            _ if self.is_class() => "a class",
            _ if self == Self::NULL => "null",
            tag::OBJECT => "an object",
            tag::MAP => "a Map",
            tag::SET => "a Set",
            tag::ARRAY => "an array",
            tag::TICKET => "a ticket",
            tag::ITERATOR => "an iterator",
            tag::LP => "`lp`",
            tag::GENERATOR => "a generator",
            tag::RESOURCE => "a resource",
            tag::STORE => "a store",
            tag::CONTAINER => "a container",
            tag::STREAM => "a stream",
            tag::TIMEOUT => "a timeout",
            tag::SIGNAL => "a signal",
            tag::PROCESS => "a process",
            tag::ANY_OF => "an `anyOf`",
            tag::ALL_OF => "an `allOf`",
            tag::REQUEST => "a request",
            tag::PUT => "a `put`",
            tag::GET => "a `get`",
            tag::MOVE => "a move",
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
