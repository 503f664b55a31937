//! A queue from one thread to one other, in which neither ever waits.
//!
//! Two counts say whose turn it is at each slot. So its lock is never contended, and only stands in
//! for `unsafe`. A sender that finds the ring nearly full puts a larger one in the last free slot.

use crossbeam_utils::CachePadded;

use crate::sync::primitives::atomic::AtomicU64;
use crate::sync::primitives::atomic::Ordering::{Acquire, Release};
use crate::sync::primitives::{Arc, Mutex};

/// Under loom, so few that its tests meet a full ring.
const FIRST_SLOTS: usize = if cfg!(loom) { 2 } else { 8 };

enum Entry<T> {
    Item(T),
    /// This item and all that follow are in that ring.
    Larger(Arc<Ring<T>>),
}

/// Padded, so that the receiver of one item does not disturb the sender of the next.
type Slot<T> = CachePadded<Mutex<Option<Entry<T>>>>;

struct Ring<T>(Box<[Slot<T>]>);

impl<T> Ring<T> {
    fn new(slots: usize) -> Arc<Self> {
        Arc::new(Self((0..slots).map(|_| Mutex::new(None).into()).collect()))
    }

    /// At the slot of the item with this number.
    fn exchange(&self, number: u64, entry: Option<Entry<T>>) -> Option<Entry<T>> {
        let slot = &self.0[number as usize & (self.0.len() - 1)];
        std::mem::replace(&mut *slot.try_lock().expect("it is our turn"), entry)
    }
}

/// Each is stored after its side has left the slots, and pairs with the other side's load before it
/// enters them.
#[derive(Default)]
struct Counts {
    sent: CachePadded<AtomicU64>,
    taken: CachePadded<AtomicU64>,
}

pub(super) struct Sender<T> {
    ring: Arc<Ring<T>>,
    counts: Arc<Counts>,
    sent: u64,
}

pub(super) struct Receiver<T> {
    ring: Arc<Ring<T>>,
    counts: Arc<Counts>,
    taken: u64,
}

pub(super) fn ring<T>() -> (Sender<T>, Receiver<T>) {
    let (ring, counts) = (Ring::new(FIRST_SLOTS), Arc::<Counts>::default());
    let sender = Sender { ring: ring.clone(), counts: counts.clone(), sent: 0 };
    (sender, Receiver { ring, counts, taken: 0 })
}

impl<T> Sender<T> {
    /// Gives a ticket. The item has been taken once [`Self::taken`] exceeds it.
    pub fn send(&mut self, item: T) -> u64 {
        let (ticket, slots) = (self.sent, self.ring.0.len());
        if ticket - self.taken() == slots as u64 - 1 {
            let larger = Ring::new(2 * slots);
            self.ring.exchange(ticket, Some(Entry::Larger(larger.clone())));
            self.ring = larger;
        }
        self.ring.exchange(ticket, Some(Entry::Item(item)));
        self.sent += 1;
        self.counts.sent.store(self.sent, Release);
        ticket
    }

    pub fn taken(&self) -> u64 {
        self.counts.taken.load(Acquire)
    }
}

impl<T> Receiver<T> {
    /// Adds all that has arrived to `items`.
    pub fn receive(&mut self, items: &mut impl Extend<T>) {
        let sent = self.counts.sent.load(Acquire);
        if sent == self.taken {
            return;
        }
        while self.taken < sent {
            match self.ring.exchange(self.taken, None).expect("it was sent") {
                Entry::Larger(larger) => self.ring = larger,
                Entry::Item(item) => {
                    items.extend([item]);
                    self.taken += 1;
                }
            }
        }
        self.counts.taken.store(sent, Release);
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
