//! Things with a fixed number of slots, and a label of 32 bits: a function's index, or flags.

use super::{Heap, halves, pair};
use crate::fault::Outcome;
use crate::value::Value;

#[inline]
pub fn slots(space: &[u64], reference: Value) -> &[u64] {
    let at = reference.offset();
    &space[at + 1..=at + halves(space[at]).1]
}

impl Heap<'_> {
    /// One with the given first slots, and `count` in all. The rest are undefined.
    #[inline(always)]
    pub fn with_slots(&mut self, tag: u32, label: u32, first: &[Value], count: usize) -> Outcome {
        let at = self.room(1 + count)?;
        self.words.extend((0..1 + count).map(|index| match index.checked_sub(1) {
            Some(slot) => first.get(slot).unwrap_or(&Value::UNDEFINED).0,
            None => pair(label as usize, count),
        }));
        Ok(Value::local(tag, at))
    }

    #[inline]
    pub fn slots(&self, reference: Value) -> &[u64] {
        slots(self.space(reference), reference)
    }

    /// Of something that may be the module's, such as a class.
    #[inline]
    pub fn shared_slot(&self, reference: Value, slot: usize) -> Value {
        Value(self.word(reference, 1 + slot))
    }

    // The rest are for things in the LP's own arena.

    #[inline(always)]
    pub fn slot(&self, reference: Value, slot: usize) -> Value {
        debug_assert!(reference.is_opaque() && reference.is_local());
        Value(self.words[reference.offset() + 1 + slot])
    }

    #[inline(always)]
    fn word_mut(&mut self, reference: Value, index: usize) -> &mut u64 {
        debug_assert!(reference.is_opaque() && reference.is_local());
        debug_assert!(index <= self.slots(reference).len());
        &mut self.words[reference.offset() + index]
    }

    /// It has no write barrier, since nearly every event that sets a slot keeps something new.
    #[inline(always)]
    pub fn set_slot(&mut self, reference: Value, slot: usize, value: impl Into<Value>) {
        self.escaped = true;
        *self.word_mut(reference, 1 + slot) = value.into().0;
    }

    /// They count as given new references.
    #[inline]
    pub fn slots_mut(&mut self, reference: Value) -> &mut [u64] {
        let (at, count) = (reference.offset(), halves(*self.word_mut(reference, 0)).1);
        self.escaped = true;
        &mut self.words[at + 1..][..count]
    }

    /// Leaves it undefined.
    #[inline]
    pub fn take_slot(&mut self, reference: Value, slot: usize) -> Value {
        Value(std::mem::replace(self.word_mut(reference, 1 + slot), Value::UNDEFINED.0))
    }

    /// Adds to the number in a slot, and gives the sum.
    #[inline]
    pub fn add_to_slot(&mut self, reference: Value, slot: usize, change: f64) -> f64 {
        let sum = self.slot(reference, slot).float() + change;
        self.set_slot(reference, slot, sum);
        sum
    }

    #[inline]
    pub fn label(&self, reference: Value) -> u32 {
        debug_assert!(reference.is_opaque() && reference.is_local());
        self.words[reference.offset()] as u32
    }

    /// Whether the label has any of the flags.
    #[inline]
    pub fn has_flag(&self, reference: Value, flags: u32) -> bool {
        self.label(reference) & flags != 0
    }

    /// Lowers some flags and raises others. Gives them as they were.
    #[inline(always)]
    pub fn change_flags(&mut self, reference: Value, lowered: u32, raised: u32) -> u32 {
        let word = self.word_mut(reference, 0);
        std::mem::replace(word, *word & !u64::from(lowered) | u64::from(raised)) as u32
    }

    #[inline(always)]
    pub fn raise(&mut self, reference: Value, flags: u32) {
        self.change_flags(reference, 0, flags);
    }

    #[inline(always)]
    pub fn lower(&mut self, reference: Value, flags: u32) {
        self.change_flags(reference, flags, 0);
    }
}
