//! What a copy or a walk has met already.

use std::cell::{Cell, RefCell};

use foldhash::HashMap;

use super::spare::{MOST_SPARE_ITEMS, Spare};
use crate::value::Value;

/// References in the order in which they were met, each with what became of it.
#[derive(Default)]
pub struct Seen {
    pub list: Vec<(Value, Value)>,
    /// Those after the first few.
    later: HashMap<Value, Value>,
}

/// The same for a whole arena, without the order: for each word, where its copy lies, from 1.
pub struct Places(Spare<u32>);

pub trait Forwarding {
    fn get(&self, old: Value) -> Option<Value>;
    fn insert(&mut self, old: Value, new: Value);
}

impl Seen {
    const FEW: usize = 12;

    /// Lends this thread's, so that small copies allocate nothing.
    #[inline(always)]
    pub fn with<T>(action: impl FnOnce(&mut Self) -> T) -> T {
        thread_local!(static SEEN: RefCell<Seen> = RefCell::default());
        SEEN.with_borrow_mut(|seen| {
            let result = action(seen);
            if seen.list.len() > MOST_SPARE_ITEMS {
                *seen = Self::default();
            } else if seen.list.len() > Self::FEW {
                seen.later.clear();
            }
            seen.list.clear();
            result
        })
    }
}

impl Forwarding for Seen {
    #[inline(always)]
    fn get(&self, old: Value) -> Option<Value> {
        let early = self.list.iter().take(Self::FEW).find(|it| it.0 == old).map(|it| it.1);
        if self.list.len() > Self::FEW {
            early.or_else(|| self.later.get(&old).copied())
        } else {
            early
        }
    }

    #[inline(always)]
    fn insert(&mut self, old: Value, new: Value) {
        self.list.push((old, new));
        if self.list.len() > Self::FEW {
            self.later.insert(old, new);
        }
    }
}

impl Places {
    pub fn new(words: usize) -> Self {
        thread_local!(static PLACES: Cell<Vec<u32>> = const { Cell::new(Vec::new()) });
        let mut places = Spare::take(&PLACES);
        places.0.resize(words, 0);
        Self(places)
    }
}

impl Forwarding for Places {
    #[inline(always)]
    fn get(&self, old: Value) -> Option<Value> {
        self.0.0[old.offset()].checked_sub(1).map(|offset| old.moved(offset as usize, true))
    }

    #[inline(always)]
    fn insert(&mut self, old: Value, new: Value) {
        self.0.0[old.offset()] = new.offset() as u32 + 1;
    }
}
