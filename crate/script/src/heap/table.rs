//! Objects, maps and sets: pairs of a key and a value, in the order of their insertion.
//!
//! A small table is searched from end to end. A larger one is followed by an index, with two
//! half-word slots for each entry. Deleted entries stay until the next collection, so that a loop
//! over a table that changes keeps its place.

use std::cell::Cell;

use super::{Heap, halves, header, pair};
use crate::fault::Outcome;
use crate::value::{Value, tag};

const SMALL: usize = 8;

/// An inline cache: the entry in which an instruction last found its key.
pub type Hint = Cell<u8>;

/// Where the value of `key` lies, if it is in the entry that the hint names.
#[inline(always)]
fn hinted(space: &[u64], table: usize, key: Value, hint: &Hint) -> Option<usize> {
    let (place, entry) = (*space.get(table + 1)?, usize::from(hint.get()));
    let at = halves(place).0 + 2 * entry + 1;
    (entry < halves(space[table]).0 && at < space.len() && space[at - 1] == key.0).then_some(at)
}

/// The capacity and the words of a block for at least `entries`.
pub fn block_for(entries: usize) -> (usize, usize) {
    match entries.next_power_of_two() {
        _ if entries <= SMALL => (entries, 2 * entries),
        capacity => (capacity, 3 * capacity),
    }
}

/// Keys and values in turn, deleted ones included.
#[inline(always)]
pub fn entries(space: &[u64], table: Value) -> &[u64] {
    let [(used, _), (data, _)] = header(space, table);
    &space[data..data + 2 * used]
}

#[inline]
fn first_slot(key: Value, capacity: usize) -> usize {
    let bits = if key.is_string() { key.string_hash().into() } else { key.0 ^ key.0 >> 32 };
    (bits.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (63 - capacity.trailing_zeros())) as usize
}

/// The entry's number plus one, or 0 for a free slot.
#[inline]
fn slot(index: &[u64], slot: usize) -> usize {
    (index[slot / 2] >> (slot % 2 * 32)) as u32 as usize
}

/// Adds an entry to the index of the block at `data`, if it has one. Gives the slots passed over.
pub fn index_entry(words: &mut [u64], data: usize, capacity: usize, entry: usize) -> usize {
    if capacity <= SMALL {
        return 0;
    }
    let mut at = first_slot(Value(words[data + 2 * entry]), capacity);
    let index = &mut words[data + 2 * capacity..];
    let mut passed = 0;
    while slot(index, at) != 0 {
        (at, passed) = ((at + 1) & (2 * capacity - 1), passed + 1);
    }
    index[at / 2] |= (entry as u64 + 1) << (at % 2 * 32);
    passed
}

/// Its live entries, as a key and a value.
pub fn live_pairs(space: &[u64], table: Value) -> impl Iterator<Item = &[u64]> {
    entries(space, table).chunks_exact(2).filter(|pair| pair[0] != Value::HOLE.0)
}

/// Adds a table of `count` distinct keys, at most [`SMALL`]. `entry` is also asked for some beyond
/// those, since writing a fixed number and cutting it back takes no loop.
#[inline(always)]
pub fn push_record(words: &mut Vec<u64>, count: usize, entry: impl Fn(usize) -> [Value; 2]) {
    debug_assert!(count <= SMALL);
    let (at, entry) = (words.len(), |index| entry(index).map(|it| it.0));
    let header = [pair(count, count), pair(at + 2, count)];
    words.extend_from_slice([header, entry(0), entry(1), entry(2)].as_flattened());
    if count > 3 {
        words.extend_from_slice([3, 4, 5, 6, 7].map(entry).as_flattened());
    }
    words.truncate(at + 2 + 2 * count);
}

/// The `entry` of a record whose keys and values lie in turn.
#[inline(always)]
pub fn entry_among(words: &[u64]) -> impl Fn(usize) -> [Value; 2] {
    |index| words.as_chunks().0.get(index).unwrap_or(&[0; 2]).map(Value)
}

impl Heap<'_> {
    /// See [`push_record`].
    #[inline(always)]
    pub fn record(
        &mut self,
        tag: u32,
        count: usize,
        entry: impl Fn(usize) -> [Value; 2],
    ) -> Outcome {
        let at = self.room(2 + 2 * count)?;
        push_record(&mut self.words, count, entry);
        Ok(Value::local(tag, at))
    }

    /// The most fields of a [`record`](Self::record).
    pub const MAX_RECORD: usize = SMALL;

    /// Gives an empty object the fields of a small one, if their keys all are text. Gives whether it did.
    pub fn fill_like(&mut self, empty: Value, like: Value) -> Outcome<bool> {
        let (at, pairs) = (self.writable(empty)?, self.entries(like).as_chunks::<2>().0);
        let (count, is_text) = (pairs.len(), |pair: &[u64; 2]| Value(pair[0]).is_string());
        if self.words[at] != 0 || !(1..=SMALL).contains(&count) || !pairs.iter().all(is_text) {
            return Ok(false);
        }
        self.check_here(empty)?;
        let (from, data) = (halves(self.word(like, 1)).0, self.room(2 * count)?);
        match like.points_to_local() {
            true => self.words.extend_from_within(from..from + 2 * count),
            false => self.words.extend_from_slice(&self.frozen.words[from..from + 2 * count]),
        }
        (self.words[at], self.words[at + 1]) = (pair(count, count), pair(data, count));
        self.outgrew(at);
        Ok(true)
    }

    pub fn table(&mut self, tag: u32) -> Outcome {
        self.allocate(tag, [0, pair(self.words.len() + 2, 0)])
    }

    #[inline(always)]
    pub fn entries(&self, table: Value) -> &[u64] {
        entries(self.space(table), table)
    }

    pub fn size(&self, table: Value) -> usize {
        halves(self.word(table, 1)).1
    }

    /// Where the key lies in the table's arena.
    #[inline(always)]
    fn find(&self, table: Value, key: Value) -> Option<usize> {
        let space = self.space(table);
        let [sizes, place] = *space[table.offset()..].first_chunk()?;
        let ((used, capacity), data) = (halves(sizes), halves(place).0);
        if capacity > SMALL || (key.is_string() && key.points_to_local()) {
            return self.search(space, data, (used, capacity), key);
        }
        let pairs = space[data..data + 2 * used].as_chunks::<2>().0;
        pairs.iter().position(|pair| pair[0] == key.0).map(|entry| data + 2 * entry)
    }

    #[inline(never)]
    fn search(
        &self,
        space: &[u64],
        data: usize,
        (used, capacity): (usize, usize),
        key: Value,
    ) -> Option<usize> {
        let matches = |&at: &usize| space[at] == key.0 || self.same_text(Value(space[at]), key);
        if capacity <= SMALL {
            return (data..data + 2 * used).step_by(2).find(matches);
        }
        let (index, mut at) = (&space[data + 2 * capacity..], first_slot(key, capacity));
        loop {
            let place = data + 2 * slot(index, at).checked_sub(1)?;
            if matches(&place) {
                return Some(place);
            }
            self.spend(2);
            at = (at + 1) & (2 * capacity - 1);
        }
    }

    #[inline(always)]
    pub fn get(&self, table: Value, key: Value) -> Option<Value> {
        self.find(table, key).map(|at| Value(self.space(table)[at + 1]))
    }

    /// A field of an object of the LP's own, if the hint is right.
    #[inline(always)]
    pub fn get_hinted(&self, object: Value, key: Value, hint: &Hint) -> Option<Value> {
        let table = object.local_offset_if(tag::OBJECT)?;
        hinted(&self.words, table, key, hint).map(|at| Value(self.words[at]))
    }

    /// The same for setting one. Gives whether it did.
    #[inline(always)]
    pub fn set_hinted(&mut self, object: Value, key: Value, value: Value, hint: &Hint) -> bool {
        let table = object.local_offset_if(tag::OBJECT).filter(|_| self.sealed.is_none());
        let Some(at) = table.and_then(|table| hinted(&self.words, table, key, hint)) else {
            return false;
        };
        self.words[at] = value.0;
        self.keep(object.offset(), value);
        true
    }

    /// As [`get`](Self::get), and corrects the hint. What it finds takes no fuel, or fuel would
    /// depend on the events that this thread ran before.
    #[inline(always)]
    pub fn get_and_hint(&self, object: Value, key: Value, hint: &Hint) -> Option<Value> {
        let (fuel, space) = (self.fuel.get(), self.space(object));
        if let Some(at) = hinted(space, object.offset(), key, hint) {
            return Some(Value(space[at]));
        }
        let at = self.find(object, key)?;
        self.fuel.set(fuel);
        hint.set(((at - halves(self.word(object, 1)).0) / 2) as u8);
        Some(Value(space[at + 1]))
    }

    #[inline]
    pub fn set(&mut self, table: Value, key: Value, value: Value) -> Outcome<()> {
        if self.replace(table, key, value)? { Ok(()) } else { self.add(table, key, value) }
    }

    /// Sets the key only if it is there, and gives whether it was.
    #[inline(always)]
    pub fn replace(&mut self, table: Value, key: Value, value: Value) -> Outcome<bool> {
        let Some(place) = self.find(table, key) else { return Ok(false) };
        let at = self.writable(table)?;
        self.keep(at, value);
        self.words[place + 1] = value.0;
        Ok(true)
    }

    /// Adds a key that is known to be absent.
    #[inline]
    pub fn add(&mut self, table: Value, key: Value, value: Value) -> Outcome<()> {
        let at = self.writable(table)?;
        let place = self.append(table, key)?;
        self.keep(at, value);
        self.words[place + 1] = value.0;
        Ok(())
    }

    fn append(&mut self, table: Value, key: Value) -> Outcome<usize> {
        let at = table.offset();
        let ((used, mut capacity), (mut data, live)) =
            (halves(self.words[at]), halves(self.words[at + 1]));
        if used == capacity && used < SMALL && data + 2 * used == self.words.len() {
            // So an object that is made field by field is never copied, and has no room to spare.
            self.room(2)?;
            self.words.extend_from_slice(&[0; 2]);
            self.outgrew(at);
            capacity += 1;
        } else if used == capacity {
            self.check_here(table)?;
            let (larger, size) = block_for((2 * used).max(4));
            let start = self.room(size)?;
            self.words.extend_from_within(data..data + 2 * used);
            self.words.resize(start + size, 0);
            self.outgrew(at);
            (capacity, data) = (larger, start);
            for entry in 0..used {
                if self.words[data + 2 * entry] != Value::HOLE.0 {
                    let passed = index_entry(&mut self.words, data, capacity, entry);
                    self.burn(passed + 2)?;
                }
            }
        }
        self.keep(at, key);
        self.words[data + 2 * used] = key.0;
        if capacity > SMALL {
            index_entry(&mut self.words, data, capacity, used);
        }
        self.words[at] = pair(used + 1, capacity);
        self.words[at + 1] = pair(data, live + 1);
        Ok(data + 2 * used)
    }

    /// Gives whether the key was there.
    pub fn delete(&mut self, table: Value, key: Value) -> Outcome<bool> {
        let at = self.writable(table)?;
        let Some(place) = self.find(table, key) else { return Ok(false) };
        self.words[place] = Value::HOLE.0;
        self.words[at + 1] -= pair(0, 1);
        Ok(true)
    }

    pub fn clear(&mut self, table: Value) -> Outcome<()> {
        let at = self.writable(table)?;
        let (used, data) = (halves(self.words[at]).0, halves(self.words[at + 1]).0);
        self.spend(used);
        self.words[data..data + 2 * used].fill(Value::HOLE.0);
        self.words[at + 1] = pair(data, 0);
        Ok(())
    }

    /// An object's fields as JavaScript orders them: whole numbers rising, then the rest as added.
    pub fn fields(&self, object: Value) -> Vec<(Value, Value)> {
        let mut fields: Vec<_> = self.pairs(object).collect();
        fields.sort_by_key(|(key, _)| key.index().unwrap_or(usize::MAX));
        self.spend(8 * fields.len());
        fields
    }

    /// The live entries in the order of their insertion, without those whose keys are hidden.
    pub fn pairs(&self, table: Value) -> impl Iterator<Item = (Value, Value)> {
        self.spend(self.entries(table).len());
        let pairs = self.entries(table).chunks_exact(2);
        pairs.map(|pair| (Value(pair[0]), Value(pair[1]))).filter(|(key, _)| !key.is_hidden())
    }
}
