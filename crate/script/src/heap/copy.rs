//! Copying all that a value reaches, breadth first.
//!
//! One copier collects garbage, packs and unpacks events and processes, and freezes the module.

use std::cell::RefCell;
use std::ops::Range;

use foldhash::HashMap;

use super::array::items;
use super::gone::{destination, gone};
use super::slots::slots;
use super::string::{string_words, units_of};
use super::table::{block_for, entries, index_entry, live_pairs};
use super::{Heap, halves, pair};
use crate::fault::{Outcome, fail};
use crate::value::{MAX_WORDS, Value, tag};

/// References in the order in which they were met, each with what became of it.
#[derive(Default)]
pub struct Seen {
    pub list: Vec<(Value, Value)>,
    /// Those after the first few.
    later: HashMap<Value, Value>,
    /// In place of that, if a whole arena is copied: for each word, its place in the list, from 1.
    places: Vec<u32>,
}

impl Seen {
    const FEW: usize = 12;

    #[inline]
    pub fn get(&self, reference: Value) -> Option<Value> {
        if let Some(place) = self.places.get(reference.offset()) {
            return place.checked_sub(1).map(|place| self.list[place as usize].1);
        }
        let early = self.list.iter().take(Self::FEW).find(|(old, _)| *old == reference);
        early.map(|&(_, new)| new).or_else(|| self.later.get(&reference).copied())
    }

    #[inline]
    pub fn insert(&mut self, old: Value, new: Value) {
        self.list.push((old, new));
        if let Some(place) = self.places.get_mut(old.offset()) {
            *place = self.list.len() as u32;
        } else if self.list.len() > Self::FEW {
            self.later.insert(old, new);
        }
    }

    /// Lends this thread's, so that small copies allocate nothing.
    #[inline]
    pub fn with<T>(action: impl FnOnce(&mut Self) -> T) -> T {
        thread_local!(static SEEN: RefCell<Seen> = RefCell::default());
        SEEN.with_borrow_mut(|seen| {
            let result = action(seen);
            if seen.list.len() > 4096 || seen.places.len() > 1 << 16 {
                *seen = Self::default();
            }
            seen.list.clear();
            seen.later.clear();
            seen.places.clear();
            result
        })
    }
}

pub enum Purpose<'a> {
    /// Of a whole state. Containers keep some room to grow.
    Collection,
    /// Into an LP's arena, from one that holds nothing else.
    Arrival,
    /// Of a process that moves, with a list for the originals.
    Departure(&'a mut Vec<Value>),
    /// Of data alone. Frozen containers, which are in this arena, are copied too.
    Event(&'a [u64]),
    /// The same for `structuredClone`, which makes a plain object of an instance.
    Clone(&'a [u64]),
    /// Into the frozen arena, whose strings these are.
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
            if matches!(self.purpose, Purpose::Collection | Purpose::Arrival) {
                seen.places.resize(self.from.len(), 0);
            }
            let takes_only_data = self.takes_only_data();
            for root in
                roots.iter_mut().filter(|it| it.is_local() || takes_only_data && !it.is_primitive())
            {
                *root = self.forward(*root, seen)?;
            }
            let mut next = 0;
            while let Some(&(old, new)) = seen.list.get(next) {
                self.fill(old, new.offset(), seen)?;
                next += 1;
            }
            if let Purpose::Departure(originals) = &mut self.purpose {
                originals.extend(seen.list.iter().map(|&(old, _)| old));
            }
            Ok(())
        })
    }

    fn takes_only_data(&self) -> bool {
        matches!(self.purpose, Purpose::Event(_) | Purpose::Clone(_))
    }

    fn source(&self, reference: Value) -> &'a [u64] {
        match self.purpose {
            Purpose::Event(frozen) | Purpose::Clone(frozen) if !reference.is_local() => frozen,
            _ => self.from,
        }
    }

    fn pairs(&self, table: Value) -> impl Iterator<Item = &'a [u64]> + use<'a> {
        let is_clone = matches!(self.purpose, Purpose::Clone(_));
        live_pairs(self.source(table), table)
            .filter(move |it| !(is_clone && Value(it[0]).is_hidden()))
    }

    /// Points the references among these words of the copy to their own copies.
    #[inline(always)]
    fn forward_all(&mut self, places: Range<usize>, seen: &mut Seen) -> Outcome<()> {
        let takes_only_data = self.takes_only_data();
        for place in places {
            let value = Value(self.to[place]);
            if value.is_local() || takes_only_data && !value.is_primitive() {
                self.to[place] = self.forward(value, seen)?.0;
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn forward(&mut self, reference: Value, seen: &mut Seen) -> Outcome {
        seen.get(reference).map_or_else(|| self.reserve(reference, seen), Ok)
    }

    #[inline(never)]
    fn check_is_data(&self, value: Value) -> Outcome<()> {
        if let Some(lp) = destination(self.source(value), value) {
            return Err(gone(value.noun(), lp));
        }
        let is_clone = matches!(self.purpose, Purpose::Clone(_));
        let is_message = |pair: &[u64]| pair[0] == Value::MESSAGE_KEY.0;
        let advice = match value.tag() {
            tag::OBJECT if is_clone && live_pairs(self.source(value), value).any(is_message) => {
                fail!("`structuredClone` cannot copy an error; copy its `message`")
            }
            _ if !value.is_opaque() => return Ok(()),
            tag::CLASS => "declare the class at the top level",
            tag::ITERATOR => "spread it into an array, as in `[...map.keys()]`",
            tag::LP => "send `lp.id` instead",
            tag::GENERATOR | tag::PROCESS => "a process gets there by `yield lp.move(to, delay)`",
            _ => "send a name instead, and look it up by that",
        };
        let holder = if is_clone { "a clone" } else { "an event" };
        fail!("{holder} can hold only data, and this one holds {}; {advice}", value.noun())
    }

    /// Copies it, with its references as they are.
    fn reserve(&mut self, old: Value, seen: &mut Seen) -> Outcome {
        let is_plain = || old.is_data() && destination(self.source(old), old).is_none();
        if matches!(self.purpose, Purpose::Clone(_)) || self.takes_only_data() && !is_plain() {
            // The module's classes are everywhere, so an event keeps its methods.
            if old.is_class() && !old.is_local() && matches!(self.purpose, Purpose::Event(_)) {
                return Ok(old);
            }
            self.check_is_data(old)?;
        }
        let (space, at) = (self.source(old), self.to.len());
        let freezes = matches!(self.purpose, Purpose::Freeze(_));
        let (header, mut new) = (old.offset(), old.moved(at, !freezes));
        let roomy = |live: usize, had: usize| match self.purpose {
            Purpose::Collection => (live + live / 2 + 4).min(had),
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
            _ if destination(space, old).is_some() => {
                self.to.extend_from_slice(&space[header..header + 2]);
            }
            tag::ARRAY => {
                let ((length, capacity), (data, block)) =
                    (halves(space[header]), halves(space[header + 1]));
                let capacity = roomy(length, data - block + capacity);
                self.to.extend_from_slice(&[pair(length, capacity), pair(at + 2, at + 2)]);
                self.to.extend_from_slice(items(space, old));
                self.to.resize(at + 2 + capacity, 0);
            }
            tag::OBJECT | tag::MAP | tag::SET => {
                let live = match self.purpose {
                    Purpose::Clone(_) => self.pairs(old).count(),
                    _ => halves(space[header + 1]).1,
                };
                let (capacity, size) = block_for(roomy(live, halves(space[header]).1));
                self.to.extend_from_slice(&[pair(live, capacity), pair(at + 2, live)]);
                match entries(space, old) {
                    all if all.len() == 2 * live => self.to.extend_from_slice(all),
                    _ => self.pairs(old).for_each(|pair| self.to.extend_from_slice(pair)),
                }
                self.to.resize(at + 2 + size, 0);
            }
            tag::CELL | tag::FIXED_CELL => self.to.push(space[header]),
            tag::TICKET => self.to.extend_from_slice(&space[header..header + 3]),
            tag::ITERATOR => {
                self.to.extend([space[header], position_in_copy(space, old), space[header + 2]]);
            }
            _ => self.to.extend_from_slice(&space[header..=header + slots(space, old).len()]),
        }
        if self.to.len() >= MAX_WORDS {
            fail!("it needs more than 128 MB of memory at once");
        }
        seen.insert(old, new);
        Ok(new)
    }

    #[inline(always)]
    fn fill(&mut self, old: Value, at: usize, seen: &mut Seen) -> Outcome<()> {
        let (length, capacity) = halves(self.to.get(at).copied().unwrap_or_default());
        let is_table = matches!(old.tag(), tag::OBJECT | tag::MAP | tag::SET);
        let references = match old.tag() {
            _ if is_table => at + 2..at + 2 + 2 * length,
            tag::ARRAY => at + 2..at + 2 + length,
            tag::CELL | tag::FIXED_CELL | tag::ITERATOR => at..at + 1,
            _ if old.is_opaque() => at + 1..at + 1 + capacity,
            _ => 0..0,
        };
        self.forward_all(references, seen)?;
        if is_table && capacity > Heap::MAX_RECORD {
            (0..length).for_each(|entry| _ = index_entry(self.to, at + 2, capacity, entry));
        }
        Ok(())
    }
}

/// The position of an iterator once its table has lost the deleted entries.
pub fn position_in_copy(space: &[u64], iterator: Value) -> u64 {
    let (over, position) = (Value(space[iterator.offset()]), space[iterator.offset() + 1]);
    if over.tag() == tag::ARRAY || !over.is_local() {
        return position;
    }
    // One that has ended is beyond all entries.
    let Some(passed) = entries(space, over).get(..2 * position as usize) else { return position };
    passed.iter().step_by(2).filter(|&&key| key != Value::HOLE.0).count() as u64
}
