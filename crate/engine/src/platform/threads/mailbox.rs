//! Where packets wait for one processor: in a ring for each other that has sent it any.

use crossbeam_utils::CachePadded;
use model::limits::MAX_THREADS;

use super::ring::{Receiver, Sender, ring};
use crate::sync::FEW_PROCESSORS;
use crate::sync::primitives::Mutex;
use crate::sync::primitives::atomic::AtomicU64;
use crate::sync::primitives::atomic::Ordering::{Acquire, Relaxed, Release};

const _: () = assert!(MAX_THREADS <= u64::BITS as usize);

/// Among so few, a receiver looks at each of its rings, which spares both sides a fight over the
/// mailbox's cache line. Under loom, so few that its tests meet both ways.
const MOST_POLLING: usize = if cfg!(loom) { 2 } else { FEW_PROCESSORS };

pub(super) struct Mailbox<T> {
    /// A bit for each sender that has posted since the last look, so that among many an empty mailbox
    /// costs one load.
    posted: CachePadded<AtomicU64>,
    /// Where each sender leaves the end of its ring, before it first sets its bit.
    new_rings: Vec<Mutex<Option<Receiver<T>>>>,
}

/// One processor's ends of the rings, by the processors at the other ends.
pub(super) struct Rings<T> {
    own: usize,
    senders: Vec<Option<Sender<T>>>,
    receivers: Vec<Option<Receiver<T>>>,
    /// A bit for each sender whose ring it looks at unasked.
    polled: u64,
}

impl<T> Mailbox<T> {
    pub fn new(processors: usize) -> Self {
        let new_rings = (0..processors).map(|_| Mutex::new(None)).collect();
        Self { posted: CachePadded::new(AtomicU64::new(0)), new_rings }
    }

    fn exchange_ring(&self, from: usize, end: Option<Receiver<T>>) -> Option<Receiver<T>> {
        std::mem::replace(&mut *self.new_rings[from].try_lock().expect("the bit gives turns"), end)
    }
}

impl<T> Rings<T> {
    pub fn new(own: usize, processors: usize) -> Self {
        let (senders, receivers) = (0..processors).map(|_| (None, None)).unzip();
        Self { own, senders, receivers, polled: 0 }
    }

    /// Gives a ticket. The packet has been taken once [`Self::taken_by`] exceeds it.
    pub fn post(&mut self, mailboxes: &[Mailbox<T>], to: usize, packet: T) -> u64 {
        let sender = self.senders[to].get_or_insert_with(|| {
            let (sender, receiver) = ring();
            mailboxes[to].exchange_ring(self.own, Some(receiver));
            sender
        });
        let ticket = sender.send(packet);
        if ticket == 0 || mailboxes.len() > MOST_POLLING {
            // Pairs with the swap in `take`, so that a post that happened before is never overlooked.
            mailboxes[to].posted.fetch_or(1 << self.own, Release);
        }
        ticket
    }

    /// Adds all that is in its own mailbox to `packets`.
    pub fn take(&mut self, mailboxes: &[Mailbox<T>], packets: &mut impl Extend<T>) {
        let mailbox = &mailboxes[self.own];
        let mut posted = match mailbox.posted.load(Relaxed) {
            0 => self.polled,
            _ => self.polled | mailbox.posted.swap(0, Acquire),
        };
        if mailboxes.len() <= MOST_POLLING {
            self.polled = posted;
        }
        while posted != 0 {
            let from = posted.trailing_zeros() as usize;
            let fetch = || mailbox.exchange_ring(from, None).expect("it came before the bit");
            self.receivers[from].get_or_insert_with(fetch).receive(packets);
            posted &= posted - 1;
        }
    }

    pub fn taken_by(&self, to: usize) -> u64 {
        self.senders[to].as_ref().map_or(0, Sender::taken)
    }
}

#[cfg(all(test, loom))]
mod loom_tests {
    use loom::sync::Arc;
    use loom::thread;
    use model::Key;

    use super::*;
    use crate::sync::Slot;
    use crate::sync::shared_memory_gvt::{Participant, Rounds};

    fn mailboxes<T>(count: usize) -> Vec<Mailbox<T>> {
        (0..count).map(|_| Mailbox::new(count)).collect()
    }

    #[test]
    fn packets_of_two_senders_arrive_once_and_each_senders_in_order() {
        let mut model = loom::model::Builder::new();
        model.preemption_bound = Some(2);
        model.check(|| {
            let all = Arc::new(mailboxes(3));
            let senders = [1, 2].map(|own| {
                let (all, mut rings) = (all.clone(), Rings::new(own, 3));
                thread::spawn(move || (0..own).for_each(|it| _ = rings.post(&all, 0, (own, it))))
            });
            let (mut rings, mut packets) = (Rings::new(0, 3), Vec::new());
            rings.take(&all, &mut packets);
            senders.into_iter().for_each(|sender| sender.join().unwrap());
            rings.take(&all, &mut packets);
            packets.sort_by_key(|packet| packet.0);
            assert_eq!(packets, [(1, 0), (2, 0), (2, 1)]);
        });
    }

    /// A lower bound is published after the sends that it covers. The receiver may trust it only for
    /// a mailbox that it has emptied since.
    fn race_a_message_with_a_lower_bound(looks_first: bool) {
        loom::model(move || {
            let shared = Arc::new((Slot::<1>::default(), mailboxes(2)));
            let theirs = shared.clone();
            // With the receiver on the first thread, loom would not try the order that matters.
            let receiver = thread::spawn(move || {
                let ((slot, mailbox), mut taken) = (&*theirs, Vec::new());
                let early = looks_first.then(|| slot.read());
                Rings::new(1, 2).take(mailbox, &mut taken);
                let is_published = early.unwrap_or_else(|| slot.read()) == Some([1]);
                assert!(!is_published || taken.len() == 1, "a lower bound overtook a message");
            });
            Rings::new(0, 2).post(&shared.1, 1, ());
            shared.0.write([1]);
            receiver.join().unwrap();
        });
    }

    #[test]
    fn a_lower_bound_never_overtakes_a_message() {
        race_a_message_with_a_lower_bound(true);
    }

    #[test]
    #[should_panic(expected = "a lower bound overtook a message")]
    fn it_would_if_it_were_read_after_the_mailbox() {
        race_a_message_with_a_lower_bound(false);
    }

    /// Processor 0 has an event at time 1 that sends one for time 2 to processor 1, which never
    /// executes it. So GVT may never pass 2.
    fn race_a_message_with_the_rounds(counts_sends: bool) {
        let mut model = loom::model::Builder::new();
        model.preemption_bound = Some(3);
        model.check(move || {
            let shared = Arc::new((Rounds::<3>::new(2), mailboxes(2)));
            let (message, theirs) = (Key::first_at(2.0), shared.clone());
            let sender = thread::spawn(move || {
                let (rounds, mailbox) = &*theirs;
                let mut participant = Participant::new(0);
                participant.join_round(rounds);
                Rings::new(0, 2).post(mailbox, 1, message);
                if counts_sends {
                    participant.sent(message);
                }
                for _ in 0..2 {
                    participant.report(rounds, Key::NEVER, &[]);
                    participant.join_round(rounds);
                    assert!(participant.gvt() <= message, "GVT passed a message");
                }
            });
            let (rounds, mailbox) = &*shared;
            let (mut participant, mut pending) = (Participant::new(1), Vec::new());
            let mut rings = Rings::new(1, 2);
            for _ in 0..3 {
                participant.join_round(rounds);
                assert!(participant.gvt() <= message, "GVT passed a message");
                if pending.is_empty() {
                    rings.take(mailbox, &mut pending);
                }
                participant.report(rounds, pending.first().copied().unwrap_or(Key::NEVER), &[]);
            }
            sender.join().unwrap();
        });
    }

    #[test]
    fn gvt_never_passes_a_message_in_transit() {
        race_a_message_with_the_rounds(true);
    }

    #[test]
    #[should_panic(expected = "GVT passed a message")]
    fn gvt_would_pass_it_if_senders_did_not_count_their_sends() {
        race_a_message_with_the_rounds(false);
    }
}
