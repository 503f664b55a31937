//! Going over all that a value reaches, breadth first: to copy it, or to hash it.
//!
//! One copier collects garbage, packs and unpacks events, and freezes the module.

use std::cell::RefCell;

use foldhash::HashMap;
use model::Key;

use super::array::items;
use super::string::{string_words, units_of};
use super::table::{block_for, entries, index_entry};
use super::{halves, pair};
use crate::fault::{Outcome, fail};
use crate::value::{MAX_WORDS, Value, tag};

/// References in the order in which they were met, each with what became of it.
#[derive(Default)]
struct Seen {
    list: Vec<(Value, Value)>,
    /// Those after the first few.
    later: HashMap<Value, Value>,
}

impl Seen {
    const FEW: usize = 12;

    fn get(&self, reference: Value) -> Option<Value> {
        let early = self.list.iter().take(Self::FEW).find(|(old, _)| *old == reference);
        early.map(|&(_, new)| new).or_else(|| self.later.get(&reference).copied())
    }

    fn insert(&mut self, old: Value, new: Value) {
        if self.list.len() >= Self::FEW {
            self.later.insert(old, new);
        }
        self.list.push((old, new));
    }

    /// Lends this thread's, so that small copies allocate nothing.
    fn with<T>(action: impl FnOnce(&mut Self) -> T) -> T {
        thread_local!(static SEEN: RefCell<Seen> = RefCell::default());
        SEEN.with_borrow_mut(|seen| {
            let result = action(seen);
            if seen.list.len() > 1024 {
                *seen = Self::default();
            }
            seen.list.clear();
            seen.later.clear();
            result
        })
    }
}

pub enum Purpose<'a> {
    /// Containers keep some room to grow, and frozen data is referred to.
    State,
    /// Frozen containers, which are in this arena, are copied too.
    Event(&'a [u64]),
    /// Into the frozen arena, whose strings these are. Functions may come along.
    Freeze(&'a mut HashMap<Box<[u16]>, Value>),
}

pub struct Copier<'a> {
    pub from: &'a [u64],
    pub to: &'a mut Vec<u64>,
    pub purpose: Purpose<'a>,
}

impl<'a> Copier<'a> {
    /// Copies what the roots reach, and points them to the copies.
    pub fn copy(mut self, roots: &mut [Value]) -> Outcome<()> {
        Seen::with(|seen| {
            for root in roots {
                *root = self.forward(*root, seen)?;
            }
            let mut next = 0;
            while let Some(&(old, new)) = seen.list.get(next) {
                self.fill(old, new.offset(), seen)?;
                next += 1;
            }
            Ok(())
        })
    }

    fn source(&self, reference: Value) -> &'a [u64] {
        match self.purpose {
            Purpose::Event(frozen) if !reference.points_to_local() => frozen,
            _ => self.from,
        }
    }

    #[inline]
    fn forward(&mut self, value: Value, seen: &mut Seen) -> Outcome {
        if value.is_number() { Ok(value) } else { self.reserve(value, seen) }
    }

    /// Makes the copy's header and the room for its items.
    fn reserve(&mut self, old: Value, seen: &mut Seen) -> Outcome {
        let freezes = matches!(self.purpose, Purpose::Freeze(_));
        if old.is_transient() && !freezes {
            let holder =
                if matches!(self.purpose, Purpose::State) { "a state" } else { "an event" };
            let advice = match old.tag() {
                tag::ITERATOR => "spread it into an array, as in `[...map.keys()]`",
                tag::LP => "keep `lp.id` instead",
                _ => "keep a name instead, and look the function up by it",
            };
            fail!("{holder} can hold only data, and this one holds {}; {advice}", old.noun());
        }
        if !(old.points_to_local() || old.is_data() && matches!(self.purpose, Purpose::Event(_))) {
            return Ok(old);
        }
        if let Some(new) = seen.get(old) {
            return Ok(new);
        }
        let (space, at) = (self.source(old), self.to.len());
        let (header, mut new) = (old.offset(), old.moved(at, !freezes));
        let roomy = |live: usize, had: usize| match self.purpose {
            Purpose::State => (live + live / 2 + 4).min(had),
            _ => live,
        };
        match old.tag() {
            _ if old.is_string() => {
                if let Purpose::Freeze(strings) = &mut self.purpose {
                    new = *strings.entry(units_of(space, old).collect()).or_insert(new);
                }
                if new.offset() == at {
                    self.to.extend_from_slice(string_words(space, old));
                }
            }
            tag::ARRAY => {
                let ((length, capacity), (data, block)) =
                    (halves(space[header]), halves(space[header + 1]));
                let capacity = roomy(length, data - block + capacity);
                self.to.extend_from_slice(&[pair(length, capacity), pair(at + 2, at + 2)]);
                self.to.resize(at + 2 + capacity, 0);
            }
            tag::OBJECT | tag::MAP | tag::SET => {
                let live = halves(space[header + 1]).1;
                let (capacity, size) = block_for(roomy(live, halves(space[header]).1));
                self.to.extend_from_slice(&[pair(live, capacity), pair(at + 2, live)]);
                self.to.resize(at + 2 + size, 0);
            }
            tag::CELL => self.to.push(space[header]),
            tag::CLOSURE => {
                self.to.extend_from_slice(&space[header..=header + halves(space[header]).1]);
            }
            _ => self.to.extend_from_slice(&space[header..header + 3]),
        }
        if self.to.len() >= MAX_WORDS {
            fail!("it needs more than 128 MB of memory at once");
        }
        seen.insert(old, new);
        Ok(new)
    }

    fn fill(&mut self, old: Value, at: usize, seen: &mut Seen) -> Outcome<()> {
        let space = self.source(old);
        let references = match old.tag() {
            tag::ARRAY => {
                for (index, &item) in items(space, old).iter().enumerate() {
                    self.to[at + 2 + index] = self.forward(Value(item), seen)?.0;
                }
                0..0
            }
            tag::OBJECT | tag::MAP | tag::SET => {
                let capacity = halves(self.to[at]).1;
                for (entry, pair) in live_pairs(space, old).enumerate() {
                    self.to[at + 2 + 2 * entry] = self.forward(Value(pair[0]), seen)?.0;
                    self.to[at + 3 + 2 * entry] = self.forward(Value(pair[1]), seen)?.0;
                    index_entry(self.to, at + 2, capacity, entry);
                }
                0..0
            }
            tag::CELL | tag::ITERATOR => at..at + 1,
            tag::CLOSURE => at + 1..at + 1 + halves(self.to[at]).1,
            _ => 0..0,
        };
        for place in references {
            self.to[place] = self.forward(Value(self.to[place]), seen)?.0;
        }
        Ok(())
    }
}

fn live_pairs(space: &[u64], table: Value) -> impl Iterator<Item = &[u64]> {
    entries(space, table).chunks_exact(2).filter(|pair| pair[0] != Value::HOLE.0)
}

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
            _ if container.is_string() => {
                string_words(space, container).iter().for_each(|&word| visit(word, false, seen));
            }
            _ => {}
        }
        next += 1;
    }
}
