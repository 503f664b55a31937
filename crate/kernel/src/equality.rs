//! Whether two states or two events are the same, which the lazy options must know for certain.

use derive_where::derive_where;
use model::{Digest, Model};
use serde::Serialize;

/// A model's own `==`, if it has offered that.
#[derive_where(Clone, Copy)]
pub(crate) struct Equality<M: Model> {
    states: fn(&M::State, &M::State) -> bool,
    events: fn(&M::Event, &M::Event) -> bool,
    pub is_offered: bool,
}

/// `==` takes −0 for 0, and one that is written by hand may leave fields out.
fn hash_alike(a: &impl Serialize, b: &impl Serialize) -> bool {
    Digest::of(a).hash == Digest::of(b).hash
}

impl<M: Model> Equality<M> {
    /// Values differ, unless their type has only one.
    pub const NONE: Self = Self {
        states: |_, _| size_of::<M::State>() == 0,
        events: |_, _| size_of::<M::Event>() == 0,
        is_offered: false,
    };

    /// The fault that the soak test must be able to find.
    pub const BY_HASH: Self = Self { states: |_, _| true, events: |_, _| true, is_offered: true };

    pub fn offered() -> Self
    where
        M: Model<State: PartialEq, Event: PartialEq>,
    {
        Self { states: PartialEq::eq, events: PartialEq::eq, is_offered: true }
    }

    pub fn same_state(&self, a: &M::State, b: &M::State) -> bool {
        (self.states)(a, b) && hash_alike(a, b)
    }

    pub fn same_event(&self, a: &M::Event, b: &M::Event) -> bool {
        (self.events)(a, b) && hash_alike(a, b)
    }
}

/// Whether a value has come back whole from its bytes. One with a NaN equals nothing, itself
/// included, so there only what serde shows can be checked.
#[expect(clippy::eq_op, reason = "that is the test for a NaN")]
pub(crate) fn is_restored<T: PartialEq + Serialize>(copy: &T, original: &T) -> bool {
    (copy == original || original != original) && hash_alike(copy, original)
}
