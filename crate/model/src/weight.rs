//! An estimate of the heap memory that a value owns, from what serde shows of it.

use std::mem::{needs_drop, replace};

use serde::Serialize;

use crate::visit::{Collection, Outcome, Visitor, visit};

/// What an allocator adds to a block.
pub const BLOCK_BYTES: usize = 16;
/// A `BTreeMap` allocates room for so many entries at a time, and leaves about a third of it empty.
const NODE_ENTRIES: usize = 11;

/// The bytes that lie in the value being visited, and those that it points to.
#[derive(Default)]
struct Weight {
    inline: usize,
    heap: usize,
}

impl Visitor for Weight {
    #[inline]
    fn word(&mut self, _: u64, bytes: usize) {
        self.inline += bytes;
    }

    #[inline]
    fn part<T: Serialize + ?Sized>(&mut self, _: &'static str, value: &T) -> Outcome {
        let before = self.inline;
        if needs_drop::<T>() || size_of_val(value) == size_of::<&u8>() {
            visit(self, value)?;
        }
        // What does not fit in it, a variant's tag aside, lies behind a pointer.
        let shown = replace(&mut self.inline, before + size_of_val(value)) - before;
        self.heap += if shown > size_of_val(value) + 8 { shown + BLOCK_BYTES } else { 0 };
        Ok(())
    }

    #[inline]
    fn collection(
        &mut self,
        kind: Collection,
        length: usize,
        items: impl FnOnce(&mut Self) -> Outcome,
    ) -> Outcome {
        let before = self.inline;
        items(self)?;
        let bytes = replace(&mut self.inline, before + size_of::<Vec<u8>>()) - before;
        self.heap += match kind {
            _ if bytes == 0 => 0,
            Collection::List => bytes + BLOCK_BYTES,
            Collection::Map => bytes / length.max(1) * (length * 3 / 2).max(NODE_ENTRIES),
        };
        Ok(())
    }
}

/// Only a type with a destructor can own any.
#[inline]
pub fn owned_bytes<T: Serialize>(value: &T) -> usize {
    let mut weight = Weight::default();
    if needs_drop::<T>() {
        _ = weight.part("", value);
    }
    weight.heap
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use super::*;

    #[test]
    fn lists_boxes_and_maps_count_with_their_headers() {
        assert_eq!(owned_bytes(&(1u8, [0u64; 32])), 0);
        assert_eq!(owned_bytes(&vec![0u8; 1000]), 1016);
        assert_eq!(owned_bytes(&vec![vec![0u64; 10]; 10]), 10 * 96 + 256);
        assert_eq!(owned_bytes(&Some(Box::new([0u64; 32]))), 272);
        assert_eq!(owned_bytes(&(0..100u64).zip(0u64..).collect::<BTreeMap<_, _>>()), 2400);
    }
}
