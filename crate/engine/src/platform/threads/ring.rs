//! A queue from one thread to one other, in which neither ever waits.
//!
//! Each slot says whose turn it is. So its lock is never contended, and only stands in for `unsafe`.
//! A sender that finds the ring nearly full puts a larger one in the last free slot.

use crate::sync::primitives::atomic::Ordering::{Acquire, Relaxed, Release};
use crate::sync::primitives::atomic::{AtomicBool, AtomicU64};
use crate::sync::primitives::{Arc, Mutex};

/// Under loom, so few that its tests meet a full ring.
const FIRST_SLOTS: usize = if cfg!(loom) { 2 } else { 8 };

enum Entry<T> {
    Item(T),
    /// All that follows is in this ring.
    Larger(Arc<Ring<T>>),
}

/// On a cache line of its own, so that the receiver of one does not disturb the sender of the next.
#[repr(align(64))]
struct Slot<T> {
    is_full: AtomicBool,
    entry: Mutex<Option<Entry<T>>>,
}

#[repr(align(64))]
struct Ring<T> {
    slots: Box<[Slot<T>]>,
    /// How many items have been taken, from this ring and those before it.
    taken: AtomicU64,
}

impl<T> Ring<T> {
    fn new(slots: usize) -> Arc<Self> {
        let slot = |_| Slot { is_full: AtomicBool::new(false), entry: Mutex::new(None) };
        Arc::new(Self { slots: (0..slots).map(slot).collect(), taken: AtomicU64::new(0) })
    }

    fn slot(&self, position: usize) -> &Slot<T> {
        &self.slots[position & (self.slots.len() - 1)]
    }
}

impl<T> Slot<T> {
    fn exchange(&self, entry: Option<Entry<T>>) -> Option<Entry<T>> {
        let is_full = entry.is_some();
        let old = std::mem::replace(&mut *self.entry.try_lock().expect("it is our turn"), entry);
        // Pairs with the loads in `send` and `receive`: the other side then finds the lock free.
        self.is_full.store(is_full, Release);
        old
    }
}

pub(super) struct Sender<T> {
    ring: Arc<Ring<T>>,
    /// Of a slot that is known to be free.
    position: usize,
    sent: u64,
}

pub(super) struct Receiver<T> {
    ring: Arc<Ring<T>>,
    position: usize,
    taken: u64,
}

pub(super) fn ring<T>() -> (Sender<T>, Receiver<T>) {
    let ring = Ring::new(FIRST_SLOTS);
    (Sender { ring: ring.clone(), position: 0, sent: 0 }, Receiver { ring, position: 0, taken: 0 })
}

impl<T> Sender<T> {
    /// Gives a ticket. The item has been taken once [`Self::taken`] exceeds it.
    pub fn send(&mut self, item: T) -> u64 {
        if self.ring.slot(self.position.wrapping_add(1)).is_full.load(Acquire) {
            let larger = Ring::new(2 * self.ring.slots.len());
            self.ring.slot(self.position).exchange(Some(Entry::Larger(larger.clone())));
            (self.ring, self.position) = (larger, 0);
        }
        self.ring.slot(self.position).exchange(Some(Entry::Item(item)));
        (self.position, self.sent) = (self.position.wrapping_add(1), self.sent + 1);
        self.sent - 1
    }

    /// It may be too low for a while. It only throttles and orders nothing, so it is relaxed.
    pub fn taken(&self) -> u64 {
        self.ring.taken.load(Relaxed)
    }
}

impl<T> Receiver<T> {
    /// Adds all that has arrived to `items`.
    pub fn receive(&mut self, items: &mut impl Extend<T>) {
        let before = self.taken;
        while self.ring.slot(self.position).is_full.load(Acquire) {
            match self.ring.slot(self.position).exchange(None) {
                Some(Entry::Larger(larger)) => (self.ring, self.position) = (larger, 0),
                Some(Entry::Item(item)) => {
                    items.extend([item]);
                    (self.position, self.taken) = (self.position.wrapping_add(1), self.taken + 1);
                }
                None => unreachable!("it was full"),
            }
        }
        if self.taken > before {
            self.ring.taken.store(self.taken, Relaxed);
        }
    }
}

#[cfg(all(test, loom))]
mod loom_tests {
    use super::*;

    #[test]
    fn items_arrive_once_and_in_order_as_the_ring_wraps_and_grows_and_tickets_tell_when() {
        let mut model = loom::model::Builder::new();
        model.preemption_bound = Some(3);
        model.check(|| {
            let (mut sender, mut receiver) = ring();
            let receiving = loom::thread::spawn(move || {
                let mut items = Vec::new();
                (0..2).for_each(|_| receiver.receive(&mut items));
                (receiver, items)
            });
            let tickets = [1, 2, 3].map(|item| sender.send(item));
            let known_taken = tickets.iter().filter(|&&ticket| ticket < sender.taken()).count();
            let (mut receiver, mut items) = receiving.join().unwrap();
            assert!(known_taken <= items.len());
            receiver.receive(&mut items);
            assert_eq!((items, sender.taken()), (vec![1, 2, 3], 3));
        });
    }
}
