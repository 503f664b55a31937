//! Arrays. Their first item can be taken in constant time, since models use them as queues.

use std::ops::Range;

use super::{Heap, halves, header, pair};
use crate::fault::Outcome;
use crate::value::{Value, tag};

/// Where its items lie.
#[inline(always)]
pub fn item_range(space: &[u64], array: Value) -> Range<usize> {
    let [(length, _), (data, _)] = header(space, array);
    data..data + length
}

#[inline(always)]
pub fn items(space: &[u64], array: Value) -> &[u64] {
    &space[item_range(space, array)]
}

impl Heap<'_> {
    /// An empty array with room for `capacity` items.
    #[inline]
    pub fn array(&mut self, capacity: usize) -> Outcome {
        let offset = self.room(capacity.saturating_add(2))?;
        self.words.extend_from_slice(&[pair(0, capacity), pair(offset + 2, offset + 2)]);
        self.words.resize(offset + 2 + capacity, 0);
        Ok(Value::local(tag::ARRAY, offset))
    }

    pub fn array_of(&mut self, values: impl ExactSizeIterator<Item = Value>) -> Outcome {
        let array = self.array(values.len())?;
        let at = array.offset();
        self.words[at] = pair(values.len(), values.len());
        for (index, value) in values.enumerate() {
            self.keep(at, value);
            self.words[at + 2 + index] = value.0;
        }
        Ok(array)
    }

    #[inline]
    pub fn items(&self, array: Value) -> &[u64] {
        items(self.space(array), array)
    }

    /// For moving items about. New ones must pass the write barrier.
    #[inline(always)]
    pub fn items_mut(&mut self, array: Value) -> Outcome<&mut [u64]> {
        self.writable(array).map(|_| self.own_items_mut(array))
    }

    /// Of an array or a string.
    #[inline]
    pub fn length(&self, reference: Value) -> usize {
        halves(self.word(reference, 0)).0
    }

    /// A hole beyond the end.
    #[inline]
    pub fn item(&self, array: Value, index: usize) -> Value {
        self.items(array).get(index).map_or(Value::HOLE, |&word| Value(word))
    }

    #[inline]
    pub fn set_item(&mut self, array: Value, index: usize, value: Value) -> Outcome<()> {
        let at = self.writable(array)?;
        if index >= halves(self.words[at]).0 {
            self.resize(array, index + 1)?;
        }
        self.keep(at, value);
        let data = halves(self.words[at + 1]).0;
        self.words[data + index] = value.0;
        Ok(())
    }

    #[inline(always)]
    pub fn push(&mut self, array: Value, value: Value) -> Outcome<()> {
        let at = self.writable(array)?;
        let (length, capacity) = halves(self.words[at]);
        if length == capacity {
            self.make_room(at, length + 1)?;
        }
        self.keep(at, value);
        self.words[at] += 1;
        let data = halves(self.words[at + 1]).0;
        self.words[data + length] = value.0;
        Ok(())
    }

    /// For an array of the LP's own that the script cannot reach, as are the next three.
    #[inline(always)]
    pub fn own_items_mut(&mut self, array: Value) -> &mut [u64] {
        let range = item_range(&self.words, array);
        &mut self.words[range]
    }

    #[inline(always)]
    pub fn push_words<const N: usize>(&mut self, array: Value, words: [u64; N]) -> Outcome<()> {
        let [(length, capacity), _] = header(&self.words, array);
        if length + N > capacity {
            self.make_room(array.offset(), length + N)?;
        }
        self.escaped = true;
        let all = &mut self.words[..];
        let end = header(all, array)[1].0 + length;
        all[array.offset()] += N as u64;
        all[end..end + N].copy_from_slice(&words);
        Ok(())
    }

    #[inline(always)]
    pub fn drop_first_words(&mut self, array: Value, count: usize) {
        let header = &mut self.words[array.offset()..][..2];
        let ((length, capacity), (data, block)) = (halves(header[0]), halves(header[1]));
        let start = if length == count { block } else { data + count };
        header
            .copy_from_slice(&[pair(length - count, capacity + data - start), pair(start, block)]);
    }

    #[inline]
    pub fn drop_last_words(&mut self, array: Value, count: usize) {
        self.words[array.offset()] -= count as u64;
    }

    #[inline(always)]
    pub fn shift(&mut self, array: Value) -> Outcome {
        self.writable(array)?;
        let [(length, _), (data, _)] = header(&self.words, array);
        if length == 0 {
            return Ok(Value::UNDEFINED);
        }
        self.drop_first_words(array, 1);
        Ok(Value(self.words[data]).or_undefined())
    }

    /// New items are holes.
    pub fn resize(&mut self, array: Value, wanted: usize) -> Outcome<()> {
        let at = self.writable(array)?;
        let (length, capacity) = halves(self.words[at]);
        self.check_here(array)?;
        if wanted > capacity {
            self.make_room(at, wanted)?;
        }
        self.words[at] = pair(wanted, halves(self.words[at]).1);
        if wanted > length {
            self.spend((wanted - length) / 4);
            self.items_mut(array)?[length..].fill(Value::HOLE.0);
        }
        Ok(())
    }

    #[cold]
    fn make_room(&mut self, at: usize, wanted: usize) -> Outcome<()> {
        self.check_here(Value::local(tag::ARRAY, at))?;
        let ((length, capacity), (data, block)) =
            (halves(self.words[at]), halves(self.words[at + 1]));
        let (mut start, mut size) = (block, data - block + capacity);
        // Sliding back over shifted items pays only if it frees a good part of the block.
        if wanted.saturating_add(length / 4) > size {
            size = wanted.max(2 * length).max(4);
            start = self.room(size)?;
            self.words.resize(start + size, 0);
            self.outgrew(at);
        }
        self.words.copy_within(data..data + length, start);
        self.words[at] = pair(length, size);
        self.words[at + 1] = pair(start, start);
        Ok(())
    }
}

impl super::Frozen {
    /// Adds the header of an array whose items are in the arena already.
    pub fn add_view(&mut self, data: usize, length: usize) {
        self.words.extend([pair(length, length), pair(data, data)]);
    }
}
