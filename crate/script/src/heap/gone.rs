//! Arrays and tables that a process has taken to another LP.
//!
//! What stays behind is empty and has no room, so only the paths for a miss or for growth need to
//! look for its mark.

use super::{Heap, halves, pair};
use crate::fault::{Fault, Outcome};
use crate::value::{Value, tag};

/// In the last half of the header, with the destination.
const GONE: usize = 1 << 31;

#[inline]
pub fn destination(space: &[u64], value: Value) -> Option<u32> {
    let is_collection = (tag::OBJECT..=tag::ARRAY).contains(&value.tag());
    let mark = is_collection.then(|| halves(space[value.offset() + 1]).1)?;
    mark.checked_sub(GONE).map(|lp| lp as u32)
}

#[cold]
#[inline(never)]
pub fn gone(what: &str, lp: u32) -> Fault {
    Fault::new(format_args!(
        "this uses {what} that a process took along when it moved to LP {lp}; to keep one here too, \
         make a copy before the move"
    ))
}

impl Heap<'_> {
    pub fn mark_as_gone(&mut self, collection: Value, lp: u32) {
        let at = collection.offset();
        (self.words[at], self.words[at + 1]) = (0, pair(0, GONE + lp as usize));
    }

    #[inline]
    pub fn destination(&self, value: Value) -> Option<u32> {
        destination(self.space(value), value)
    }

    #[inline(always)]
    pub fn check_here(&self, value: Value) -> Outcome<()> {
        self.destination(value).map_or(Ok(()), |lp| Err(gone(value.noun(), lp)))
    }
}
