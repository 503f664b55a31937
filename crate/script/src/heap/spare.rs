//! Memory that a thread keeps for copies, so that small ones allocate nothing.

use std::cell::Cell;
use std::thread::LocalKey;

/// Anything larger is freed after use.
pub const MOST_SPARE_ITEMS: usize = 1 << 13;

type Home<T> = &'static LocalKey<Cell<Vec<T>>>;

/// A list that begins empty, and goes back to its thread when it is dropped.
pub struct Spare<T: 'static>(pub Vec<T>, Home<T>);

impl<T> Spare<T> {
    #[inline(always)]
    pub fn take(home: Home<T>) -> Self {
        Self(home.take(), home)
    }
}

impl<T> Drop for Spare<T> {
    #[inline(always)]
    fn drop(&mut self) {
        if self.0.capacity() <= MOST_SPARE_ITEMS {
            self.0.clear();
            self.1.replace(std::mem::take(&mut self.0));
        }
    }
}
