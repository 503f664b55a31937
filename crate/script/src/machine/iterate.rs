//! Going over arrays, strings, maps, sets, their iterators, and generators.

use super::{Machine, Step};
use crate::fault::{Outcome, throw};
use crate::value::{Value, tag};

/// What an iterator gives.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Yield {
    Keys,
    Values,
    Entries,
}

impl Machine<'_, '_> {
    pub fn iterator(&mut self, source: Value, what: Yield) -> Outcome {
        self.heap.allocate(tag::ITERATOR, [source.0, 0, what as u64])
    }

    /// The item of `source` at `position`, which it moves on. An iterator has its own position.
    #[inline]
    pub fn next(&mut self, source: Value, position: &mut usize) -> Outcome<Option<Value>> {
        if source.tag() != tag::ARRAY {
            return self.next_of_other(source, position);
        }
        let item = self.heap.items(source).get(*position).map(|&item| Value(item).or_undefined());
        *position += 1;
        item.map_or_else(|| self.heap.check_here(source).map(|()| None), |item| Ok(Some(item)))
    }

    #[inline(never)]
    fn next_of_other(&mut self, source: Value, position: &mut usize) -> Outcome<Option<Value>> {
        self.heap.spend(4);
        match source.tag() {
            tag::MAP => self.advance(source, position, Yield::Entries),
            tag::SET => self.advance(source, position, Yield::Keys),
            tag::ITERATOR => {
                let at = self.heap.writable(source)?;
                let [over, own, what] = [0, 1, 2].map(|index| self.heap.word(source, index));
                let what = [Yield::Keys, Yield::Values, Yield::Entries][what as usize];
                let mut own = own as usize;
                let item = self.advance(Value(over), &mut own, what)?;
                // One that has ended stays so, even if its source grows.
                self.heap.words[at + 1] = if item.is_some() { own as u64 } else { 1 << 30 };
                Ok(item)
            }
            tag::GENERATOR => Ok(match self.step(source, Ok(Value::UNDEFINED))? {
                Step::Yielded(item) => Some(item),
                Step::Returned(_) => None,
            }),
            tag::OBJECT => {
                throw!(TypeError, "an object is not a list; go over `Object.entries(object)`")
            }
            _ if source.is_string() => {
                let [Some(first), second] = [0, 1].map(|by| self.heap.unit(source, *position + by))
                else {
                    return Ok(None);
                };
                let units = [first, second.unwrap_or(0)];
                let count = if first >> 10 == 0x36 && units[1] >> 10 == 0x37 { 2 } else { 1 };
                *position += count;
                self.heap.string(&units[..count]).map(Some)
            }
            _ => {
                throw!(TypeError, "{} is not a list, so it has no items to go over", source.noun())
            }
        }
    }

    fn advance(
        &mut self,
        over: Value,
        position: &mut usize,
        what: Yield,
    ) -> Outcome<Option<Value>> {
        let (key, value) = if over.tag() == tag::ARRAY {
            let key = (*position).into();
            let Some(value) = self.next(over, position)? else { return Ok(None) };
            (key, value)
        } else {
            self.heap.check_here(over)?;
            let mut entries = self.heap.entries(over).chunks_exact(2).enumerate().skip(*position);
            let found = entries.find(|(_, pair)| pair[0] != Value::HOLE.0);
            let end = found.map_or(self.heap.entries(over).len() / 2, |(entry, _)| entry + 1);
            self.heap.spend(end.saturating_sub(*position) / 2);
            *position = end.max(*position);
            let Some((_, pair)) = found else { return Ok(None) };
            (Value(pair[0]), Value(pair[1]))
        };
        Ok(Some(match what {
            Yield::Keys => key,
            Yield::Values => value,
            Yield::Entries => self.heap.array_of([key, value].into_iter())?,
        }))
    }

    /// Appends the items of `source` from `position` on to `array`.
    pub fn extend(&mut self, array: Value, source: Value, mut position: usize) -> Outcome {
        while let Some(item) = self.next(source, &mut position)? {
            self.heap.burn(2)?;
            self.heap.push(array, item)?;
        }
        Ok(array)
    }
}
