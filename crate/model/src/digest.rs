//! A hash of any `Serialize` value that is the same on every target.

use serde::Serialize;

use crate::visit::{Outcome, Visitor, visit};

/// A field of this name is stored in checkpoints, and not hashed.
pub(crate) const UNHASHED: &str = "(unhashed)";

/// A running hash. It sees only what serde shows, and not always its type, so it can tell that two
/// values differ but never that they are equal.
#[derive(Clone, Copy, Debug, Default)]
pub struct Digest {
    pub hash: u64,
    /// Whether a `HashMap` or a `HashSet` went in, so that the hash means nothing.
    pub is_unordered: bool,
    /// The first variant or struct name met.
    name: Option<&'static str>,
}

impl Digest {
    /// Completes "its state" or "the event".
    pub const UNORDERED: &str = "holds a HashMap or a HashSet, whose order differs from run to run; \
                                 use a BTreeMap or a BTreeSet";

    #[inline]
    pub fn resume(hash: u64) -> Self {
        Self { hash, ..Self::default() }
    }

    #[inline]
    pub fn of(value: &impl Serialize) -> Self {
        Self::default().value(value)
    }

    /// Each step is a bijection, so one changed word always changes the hash.
    #[inline]
    pub fn word(self, word: u64) -> Self {
        let product = (self.hash ^ word)
            .wrapping_add(0x2545_f491_4f6c_dd1d)
            .wrapping_mul(0x9e37_79b9_7f4a_7c15);
        Self { hash: product ^ (product >> 32), ..self }
    }

    #[inline]
    pub fn value(mut self, value: &impl Serialize) -> Self {
        // A value that refuses to serialise does so alike everywhere, so what it gave still serves.
        let _ = visit(&mut self, value);
        self
    }
}

impl Visitor for Digest {
    #[inline]
    fn word(&mut self, word: u64, _: usize) {
        self.hash = Self::resume(self.hash).word(word).hash;
    }

    #[inline]
    fn name(&mut self, name: &'static str) {
        self.name.get_or_insert(name);
    }

    fn unordered(&mut self) {
        self.is_unordered = true;
    }

    #[inline]
    fn part<T: Serialize + ?Sized>(&mut self, name: &'static str, value: &T) -> Outcome {
        if name == UNHASHED { Ok(()) } else { visit(self, value) }
    }
}

/// What to call an event in traces and errors.
pub fn kind_name(event: &impl Serialize) -> &'static str {
    Digest::of(event).name.unwrap_or("event")
}
