//! A queue whose items keep their (wrapping) numbers as the front is dropped.

use std::collections::VecDeque;
use std::ops::Range;

use derive_where::derive_where;

#[derive_where(Default)]
pub(crate) struct Log<T> {
    pub items: VecDeque<T>,
    /// The number of the first item.
    pub first: u32,
}

impl<T> Log<T> {
    #[inline]
    pub fn len(&self) -> usize {
        self.items.len()
    }

    #[inline]
    pub fn end(&self) -> u32 {
        self.first.wrapping_add(self.items.len() as u32)
    }

    #[inline(always)]
    pub fn push(&mut self, item: T) {
        self.push_with(|| item);
    }

    /// The item is made once there is room, so that it can be written straight to its place.
    #[inline(always)]
    pub fn push_with(&mut self, item: impl FnOnce() -> T) {
        if self.items.len() == self.items.capacity() {
            return self.push_to_full(item());
        }
        self.items.push_back(item());
    }

    #[cold]
    #[inline(never)]
    fn push_to_full(&mut self, item: T) {
        self.items.push_back(item);
    }

    #[inline]
    pub fn position(&self, number: u32) -> usize {
        number.wrapping_sub(self.first) as usize
    }

    pub fn positions(&self, first: u32, end: u32) -> Range<usize> {
        self.position(first)..self.position(end)
    }

    pub fn drop_before(&mut self, number: u32) {
        self.items.drain(..self.position(number));
        self.first = number;
    }

    pub fn drop_from(&mut self, number: u32) {
        self.items.truncate(self.position(number));
    }

    /// Moves the first `count` items to the back, or drops them. Gives their new first number.
    pub fn recycle(&mut self, count: u32, keep: bool) -> u32 {
        let moved_to = self.end();
        for _ in 0..count {
            let item = self.items.pop_front().filter(|_| keep);
            self.items.extend(item);
        }
        self.first = self.first.wrapping_add(count);
        moved_to
    }

    pub fn bytes(&self) -> u64 {
        (self.items.len() * size_of::<T>()) as u64
    }
}
