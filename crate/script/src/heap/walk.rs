//! Going over all that a value reaches, breadth first, as the digest does.

use model::Key;

use super::array::items;
use super::copy::{Seen, position_in_copy};
use super::halves;
use super::slots::slots;
use super::string::string_words;
use super::table::live_pairs;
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

fn walk_noting(space: &[u64], root: Value, seen: &mut Seen, mut emit: impl FnMut(u64)) {
    let mut visit = |word: u64, is_value: bool, seen: &mut Seen| {
        let value = Value(word);
        if !is_value || !value.is_local() {
            return emit(if is_value { value.portable() } else { word });
        }
        let numbered = seen.get(value).unwrap_or_else(|| {
            let numbered = value.moved(seen.list.len(), true);
            seen.insert(value, numbered);
            numbered
        });
        emit(numbered.0);
    };
    visit(root.0, true, seen);
    let mut next = 0;
    while let Some(&(container, _)) = seen.list.get(next) {
        let at = container.offset();
        match container.tag() {
            tag::ARRAY => {
                visit(halves(space[at]).0 as u64, false, seen);
                items(space, container).iter().for_each(|&item| visit(item, true, seen));
            }
            tag::OBJECT | tag::MAP | tag::SET => {
                visit(halves(space[at + 1]).1 as u64, false, seen);
                live_pairs(space, container).flatten().for_each(|&word| visit(word, true, seen));
            }
            tag::TICKET => {
                let key = Key::from([space[at], space[at + 1], space[at + 2]]).hashed();
                <[u64; 3]>::from(key).into_iter().for_each(|word| visit(word, false, seen));
            }
            tag::CELL | tag::FIXED_CELL => visit(space[at], true, seen),
            tag::ITERATOR => {
                visit(space[at], true, seen);
                visit(position_in_copy(space, container), false, seen);
            }
            _ if container.is_string() => {
                string_words(space, container).iter().for_each(|&word| visit(word, false, seen));
            }
            _ => {
                visit(space[at], false, seen);
                slots(space, container).iter().for_each(|&slot| visit(slot, true, seen));
            }
        }
        next += 1;
    }
}
