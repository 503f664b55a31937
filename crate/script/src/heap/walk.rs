//! Going over all that a value reaches, breadth first, as the digest does.

use model::Key;

use super::array::items;
use super::copy::position_in_copy;
use super::halves;
use super::seen::{Forwarding, Seen};
use super::slots::slots;
use super::string::string_words;
use super::table::entries;
use crate::value::{Value, tag};

/// Gives the data that `root` reaches in `space` as words that do not depend on where it lies, or
/// on the garbage about it. Of frozen data it gives only the kind and, for a string, the hash.
pub fn walk(space: &[u64], root: Value, emit: impl FnMut(u64)) {
    Seen::with(|seen| walk_noting(space, root, seen, emit));
}

pub fn reaches(space: &[u64], root: Value, target: Value) -> bool {
    Seen::with(|seen| {
        walk_noting(space, root, seen, drop);
        seen.get(target).is_some()
    })
}

/// All in `space` that `root` reaches.
pub fn reachable(space: &[u64], root: Value) -> Vec<Value> {
    Seen::with(|seen| {
        walk_noting(space, root, seen, drop);
        seen.list.iter().map(|&(reference, _)| reference).collect()
    })
}

/// A value with its place replaced by the order in which it was met.
#[inline(always)]
fn numbered(word: u64, seen: &mut Seen) -> u64 {
    match Value(word) {
        value if value.is_local() => number_of(value, seen).0,
        value => value.portable(),
    }
}

#[inline(never)]
fn number_of(reference: Value, seen: &mut Seen) -> Value {
    seen.get(reference).unwrap_or_else(|| {
        let numbered = reference.moved(seen.list.len(), true);
        seen.insert(reference, numbered);
        numbered
    })
}

#[inline(always)]
fn walk_noting(space: &[u64], root: Value, seen: &mut Seen, mut emit: impl FnMut(u64)) {
    emit(numbered(root.0, seen));
    let mut next = 0;
    while let Some(&(container, _)) = seen.list.get(next) {
        let at = container.offset();
        match container.tag() {
            tag::ARRAY => {
                emit(halves(space[at]).0 as u64);
                items(space, container).iter().for_each(|&item| emit(numbered(item, seen)));
            }
            tag::OBJECT | tag::MAP | tag::SET => {
                emit(halves(space[at + 1]).1 as u64);
                for &[key, value] in entries(space, container).as_chunks().0 {
                    if key != Value::HOLE.0 {
                        emit(numbered(key, seen));
                        emit(numbered(value, seen));
                    }
                }
            }
            tag::TICKET => {
                let key = Key::from([space[at], space[at + 1], space[at + 2]]).hashed();
                <[u64; 3]>::from(key).into_iter().for_each(&mut emit);
            }
            tag::CELL | tag::FIXED_CELL => emit(numbered(space[at], seen)),
            tag::ITERATOR => {
                emit(numbered(space[at], seen));
                emit(position_in_copy(space, container));
            }
            _ if container.is_string() => {
                string_words(space, container).iter().for_each(|&word| emit(word));
            }
            _ => {
                emit(space[at]);
                slots(space, container).iter().for_each(|&slot| emit(numbered(slot, seen)));
            }
        }
        next += 1;
    }
}
