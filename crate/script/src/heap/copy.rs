//! Copying all that a value reaches, breadth first, after Cheney (1970).
//!
//! One copier collects garbage, packs events and processes, and freezes the module. It scans the
//! copy word by word, since all but the units of a string pass for numbers if they are no values.

use std::cell::Cell;
use std::collections::VecDeque;
use std::ops::Range;

use foldhash::HashMap;

use super::array::items;
use super::gone::{destination, gone};
use super::seen::{Forwarding, Places, Seen};
use super::slots::slots;
use super::spare::Spare;
use super::string::{string_words, units_of};
use super::table::{block_for, entries, entry_among, index_entry, live_pairs, push_record};
use super::{Heap, header, pair};
use crate::fault::{Outcome, fail};
use crate::value::{MAX_WORDS, Value, tag};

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

/// Words of the copy that the scan leaps over, and the large table that they end, if any.
type Gap = (Range<usize>, Option<Value>);

pub struct Copier<'a, 'p> {
    from: &'a [u64],
    to: &'a mut Vec<u64>,
    purpose: Purpose<'p>,
    gaps: VecDeque<Gap>,
}

impl<'a, 'p: 'a> Copier<'a, 'p> {
    #[inline]
    pub fn new(from: &'a [u64], to: &'a mut Vec<u64>, purpose: Purpose<'p>) -> Self {
        Self { from, to, purpose, gaps: VecDeque::new() }
    }

    /// Gives an arena with only what `root` reaches, and its root.
    #[inline(always)]
    pub fn extract(from: &[u64], purpose: Purpose, root: Value) -> Outcome<(Spare<u64>, Value)> {
        thread_local!(static WORDS: Cell<Vec<u64>> = const { Cell::new(Vec::new()) });
        let (mut words, mut roots) = (Spare::take(&WORDS), [root]);
        if matches!(purpose, Purpose::Collection) {
            words.0.reserve(from.len());
        }
        Copier::new(from, &mut words.0, purpose).copy(&mut roots)?;
        Ok((words, roots[0]))
    }

    /// Copies what the roots reach, and points them to the copies.
    pub fn copy(mut self, roots: &mut [Value]) -> Outcome<()> {
        if matches!(self.purpose, Purpose::Collection | Purpose::Arrival) {
            return self.scan(roots, &mut Places::new(self.from.len()));
        }
        Seen::with(|seen| {
            self.scan(roots, seen)?;
            if let Purpose::Departure(originals) = &mut self.purpose {
                originals.extend(seen.list.iter().map(|&(old, _)| old));
            }
            Ok(())
        })
    }

    #[inline(always)]
    fn scan(&mut self, roots: &mut [Value], seen: &mut impl Forwarding) -> Outcome<()> {
        let (mut at, takes_only_data) = (self.to.len(), self.takes_only_data());
        let leads_on = |it: Value| {
            !it.is_number() && (it.points_to_local() || takes_only_data && !it.is_primitive())
        };
        for root in roots.iter_mut().filter(|it| leads_on(**it)) {
            *root = self.forward(*root, seen)?;
        }
        loop {
            let end = self.gaps.front().map_or(self.to.len(), |gap| gap.0.start);
            if let Some(ahead) = self.to[at..end].iter().position(|&word| leads_on(Value(word))) {
                at += ahead + 1;
                self.to[at - 1] = self.forward(Value(self.to[at - 1]), seen)?.0;
                continue;
            }
            let Some((gap, table)) = self.gaps.pop_front() else { return Ok(()) };
            // Its keys have their new places only now.
            if let Some([(used, capacity), (data, _)]) = table.map(|it| header(self.to, it)) {
                (0..used).for_each(|entry| _ = index_entry(self.to, data, capacity, entry));
            }
            at = gap.end;
        }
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

    #[inline(always)]
    fn forward(&mut self, old: Value, seen: &mut impl Forwarding) -> Outcome {
        if let Some(new) = seen.get(old) {
            return Ok(new);
        }
        let new = match self.reserve_record(old) {
            Some(new) => new,
            None => self.reserve(old)?,
        };
        if self.to.len() >= MAX_WORDS {
            fail!("it needs more than 128 MB of memory at once");
        }
        seen.insert(old, new);
        Ok(new)
    }

    /// What [`reserve`](Self::reserve) does for a small object with no room to spare, as most are.
    #[inline(always)]
    fn reserve_record(&mut self, old: Value) -> Option<Value> {
        let is_usual = !matches!(self.purpose, Purpose::Clone(_) | Purpose::Freeze(_));
        let [(used, capacity), (data, live)] = old
            .local_offset_if(tag::OBJECT)
            .filter(|_| is_usual)
            .map(|_| header(self.from, old))?;
        if live != used || used != capacity || used > Heap::MAX_RECORD {
            return None;
        }
        let at = self.to.len();
        push_record(self.to, used, entry_among(&self.from[data..data + 2 * used]));
        Some(Value::local(tag::OBJECT, at))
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
    #[inline(never)]
    fn reserve(&mut self, old: Value) -> Outcome {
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
        let (first, mut new) = (old.offset(), old.moved(at, !freezes));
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
                    self.gaps.push_back((at..self.to.len(), None));
                }
            }
            _ if destination(space, old).is_some() => {
                self.to.extend_from_slice(&space[first..first + 2]);
            }
            tag::ARRAY => {
                let [(length, capacity), (data, block)] = header(space, old);
                let capacity = roomy(length, data - block + capacity);
                self.to.extend_from_slice(&[pair(length, capacity), pair(at + 2, at + 2)]);
                self.to.extend_from_slice(items(space, old));
                self.to.resize(at + 2 + capacity, 0);
            }
            tag::OBJECT | tag::MAP | tag::SET => {
                let [(_, had), (_, mut live)] = header(space, old);
                if matches!(self.purpose, Purpose::Clone(_)) {
                    live = self.pairs(old).count();
                }
                let (capacity, size) = block_for(roomy(live, had));
                self.to.extend_from_slice(&[pair(live, capacity), pair(at + 2, live)]);
                match entries(space, old) {
                    all if all.len() == 2 * live => self.to.extend_from_slice(all),
                    _ => self.pairs(old).for_each(|pair| self.to.extend_from_slice(pair)),
                }
                if capacity > Heap::MAX_RECORD {
                    self.gaps.push_back((self.to.len()..at + 2 + size, Some(new)));
                }
                self.to.resize(at + 2 + size, 0);
            }
            tag::CELL | tag::FIXED_CELL => self.to.push(space[first]),
            tag::TICKET => self.to.extend_from_slice(&space[first..first + 3]),
            tag::ITERATOR => {
                self.to.extend([space[first], position_in_copy(space, old), space[first + 2]]);
            }
            _ => self.to.extend_from_slice(&space[first..=first + slots(space, old).len()]),
        }
        Ok(new)
    }
}

impl Heap<'_> {
    /// Copies data in from another arena.
    pub fn adopt(&mut self, from: &[u64], root: Value) -> Outcome {
        let mut roots = [root];
        Copier::new(from, &mut self.words, Purpose::Arrival).copy(&mut roots)?;
        self.room(0).map(|_| roots[0])
    }

    /// The same for what a copier has just made, which has no garbage and so only has to be shifted.
    #[inline(never)]
    pub fn adopt_copy(&mut self, from: &[u64], root: Value) -> Outcome {
        let start = self.room(from.len())?;
        self.words.extend_from_slice(from);
        let copy = &mut self.words[start..];
        let shift = |copy: &mut [u64], old: Value| {
            let (second, by) = (old.offset() + 1, start as u64);
            match old.tag() {
                // The scan would take its units for values.
                _ if old.is_string() => return None,
                _ if destination(from, old).is_some() => {}
                tag::ARRAY => copy[second] = from[second] + pair(start, start),
                tag::OBJECT | tag::MAP | tag::SET if header(from, old)[0].1 > Self::MAX_RECORD => {
                    return None;
                }
                tag::OBJECT | tag::MAP | tag::SET => copy[second] = from[second] + by,
                _ => {}
            }
            Some(Value(old.0 + by))
        };
        let new = Some(root).filter(|it| it.is_local()).and_then(|root| shift(copy, root));
        let mut references = from.iter().enumerate().filter(|(_, word)| Value(**word).is_local());
        let mut shift_at = |at, word| shift(copy, Value(word)).map(|new| copy[at] = new.0);
        match new {
            Some(new) if references.all(|(at, &word)| shift_at(at, word).is_some()) => Ok(new),
            _ => {
                self.words.truncate(start);
                self.adopt(from, root)
            }
        }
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
