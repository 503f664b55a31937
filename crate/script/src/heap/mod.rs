//! Arenas of words: one for each LP, and a frozen one for the module's own data.
//!
//! | Kind | Words |
//! |---|---|
//! | Array | length and capacity; where the items begin, and where their block does |
//! | Object, map, set | entries used and capacity; where they begin, and how many are live |
//! | String | length and hash; UTF-16 units, four to a word |
//! | Cell, ticket, iterator | one, three and three words |
//! | All else, such as closures, generators and waits | a label and the number of slots; the slots |

mod array;
mod copy;
mod gone;
mod seen;
mod slots;
mod spare;
mod string;
mod table;
mod walk;

use std::cell::Cell;

pub use array::{item_range, items};
pub use copy::{Copier, Purpose};
use foldhash::HashSet;
pub use gone::gone;
pub use string::Frozen;
pub use table::{Hint, entry_among, live_pairs};
pub use walk::{reachable, reaches, walk};

use crate::fault::{Fault, Outcome, fail};
use crate::limits::FUEL;
use crate::value::{MAX_WORDS, Value, tag};

/// The memory that running code sees.
pub struct Heap<'a> {
    pub words: Vec<u64>,
    pub frozen: &'a Frozen,
    /// The words below this were there before the event.
    floor: usize,
    limit: usize,
    /// Whether anything below the floor may refer to something above it.
    pub escaped: bool,
    /// Where the objects lie that `Object.freeze` holds while the module loads.
    pub sealed: Option<Box<HashSet<usize>>>,
    pub fuel: Cell<i64>,
    /// The part of the spent fuel that stands for memory, and not for time. Were it as wide as
    /// the fuel, one load would take both, and wait for the last store to that.
    reserved: u32,
}

#[inline]
fn halves(word: u64) -> (usize, usize) {
    (word as u32 as usize, (word >> 32) as usize)
}

/// The two words that an array or a table begins with.
#[inline(always)]
fn header(space: &[u64], container: Value) -> [(usize, usize); 2] {
    let second = space[container.offset() + 1];
    [halves(space[container.offset()]), halves(second)]
}

#[inline]
fn pair(low: usize, high: usize) -> u64 {
    low as u64 | (high as u64) << 32
}

#[cold]
#[inline(never)]
fn out_of_fuel() -> Fault {
    let millions = FUEL / 1_000_000;
    Fault::new(format_args!(
        "it was still running after {millions} million steps; is a loop endless?"
    ))
}

impl<'a> Heap<'a> {
    /// Takes over `words`, and lets them grow to `limit`.
    #[inline]
    pub fn new(words: Vec<u64>, frozen: &'a Frozen, limit: usize) -> Self {
        let (floor, fuel) = (words.len(), Cell::new(FUEL));
        Self { words, frozen, floor, limit, escaped: false, sealed: None, fuel, reserved: 0 }
    }

    /// The arena that `reference` points into.
    #[inline]
    pub fn space(&self, reference: Value) -> &[u64] {
        if reference.points_to_local() { &self.words } else { &self.frozen.words }
    }

    /// Word `index` of what `reference` points to.
    #[inline]
    pub fn word(&self, reference: Value, index: usize) -> u64 {
        self.space(reference)[reference.offset() + index]
    }

    /// Whether it was there before the event.
    pub fn is_from_the_state(&self, reference: Value) -> bool {
        reference.points_to_local() && reference.offset() < self.floor
    }

    /// Counts work. [`burn`](Self::burn) notices if it was too much.
    #[inline]
    pub fn spend(&self, steps: usize) {
        self.fuel.set(self.fuel.get() - steps as i64);
    }

    /// Spends fuel on something that the kernel has to keep, which takes only a few steps.
    #[inline]
    pub fn reserve(&mut self, fuel: usize) {
        const STEPS: u32 = 20;
        self.spend(fuel);
        self.reserved += fuel as u32 - STEPS;
    }

    /// The work so far.
    pub fn steps(&self) -> u64 {
        (FUEL - self.fuel.get() - i64::from(self.reserved)) as u64
    }

    #[inline]
    pub fn burn(&self, steps: usize) -> Outcome<()> {
        self.spend(steps);
        if self.fuel.get() < 0 { Err(out_of_fuel()) } else { Ok(()) }
    }

    /// Whether the event has used up its steps or its memory.
    pub fn is_exhausted(&self) -> bool {
        self.fuel.get() < 0 || self.words.len() + 1024 > self.limit
    }

    /// Gives the offset of the next word, if `count` more will fit.
    #[inline]
    pub fn room(&self, count: usize) -> Outcome<usize> {
        match count.min(MAX_WORDS + 1) + self.words.len() <= self.limit {
            true => Ok(self.words.len()),
            false => Err(self.out_of_memory()),
        }
    }

    #[cold]
    #[inline(never)]
    fn out_of_memory(&self) -> Fault {
        let megabytes = (self.limit.saturating_sub(self.floor) * 8).div_ceil(1 << 20);
        Fault::new(format_args!("it needs more than {megabytes} MB of memory at once"))
    }

    #[inline]
    pub fn allocate<const N: usize>(&mut self, tag: u32, words: [u64; N]) -> Outcome {
        let offset = self.room(N)?;
        self.words.extend_from_slice(&words);
        Ok(Value::local(tag, offset))
    }

    /// The offset of something that is about to be changed.
    #[inline]
    pub fn writable(&self, reference: Value) -> Outcome<usize> {
        if !reference.points_to_local() || self.sealed.is_some() {
            self.refuse_frozen(reference)?;
        }
        Ok(reference.offset())
    }

    /// `Object.freeze`, which leaves the entries of a map or a set free.
    pub fn seal(&mut self, value: Value) {
        if matches!(value.tag(), tag::OBJECT | tag::ARRAY) && value.points_to_local() {
            self.sealed.get_or_insert_default().insert(value.offset());
        }
    }

    #[cold]
    #[inline(never)]
    fn refuse_frozen(&self, reference: Value) -> Outcome<()> {
        if !reference.points_to_local() {
            fail!(
                "this changes data that all LPs share, which is fixed once the script has loaded; \
                 keep what changes in `lp.state`, which is what `start` returns"
            );
        }
        if self.sealed.as_ref().is_some_and(|sealed| sealed.contains(&reference.offset())) {
            fail!("this changes {} that `Object.freeze` has frozen", reference.noun());
        }
        Ok(())
    }

    /// The write barrier: notes that `value` is being put into what lies at `container`.
    #[inline]
    pub fn keep(&mut self, container: usize, value: Value) {
        self.escaped |= container < self.floor && value.is_local();
    }

    /// Notes that what lies at `container` has moved its items to the end of the arena.
    fn outgrew(&mut self, container: usize) {
        self.escaped |= container < self.floor;
    }

    /// Gives the words back, without the event's own if nothing can reach them.
    #[inline]
    pub fn give_back(&mut self, to: &mut Vec<u64>) {
        if !self.escaped {
            self.words.truncate(self.floor);
        }
        std::mem::swap(&mut self.words, to);
    }
}
