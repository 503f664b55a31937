//! Where packets wait for one processor.

use std::sync::PoisonError;

use crate::sync::primitives::Mutex;
use crate::sync::primitives::atomic::AtomicU64;
use crate::sync::primitives::atomic::Ordering::{Acquire, Release};

/// The lock is held for one push or one swap, once a batch. An empty mailbox is seen without it.
#[repr(align(128))]
pub(super) struct Mailbox<T> {
    packets: Mutex<Vec<T>>,
    /// Counts the changes between empty and not, so it is odd while packets wait.
    changes: AtomicU64,
}

impl<T> Default for Mailbox<T> {
    fn default() -> Self {
        Self { packets: Mutex::new(Vec::new()), changes: AtomicU64::new(0) }
    }
}

impl<T> Mailbox<T> {
    /// Gives a ticket. The packet has been taken once [`Self::taken`] exceeds it.
    pub fn post(&self, packet: T) -> u64 {
        let mut packets = self.packets.lock().unwrap_or_else(PoisonError::into_inner);
        packets.push(packet);
        let ticket = self.changes.load(Acquire) | 1;
        // Pairs with the load in `take`, so that a post that happened before is never overlooked.
        self.changes.store(ticket, Release);
        ticket
    }

    /// Swaps all packets into `empty`.
    pub fn take(&self, empty: &mut Vec<T>) {
        let changes = self.changes.load(Acquire);
        if changes % 2 == 1 {
            let mut packets = self.packets.lock().unwrap_or_else(PoisonError::into_inner);
            std::mem::swap(&mut *packets, empty);
            // Pairs with the load in `taken`.
            self.changes.store(changes + 1, Release);
        }
    }

    pub fn taken(&self) -> u64 {
        self.changes.load(Acquire)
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

    #[test]
    fn packets_arrive_once_and_in_order_and_tickets_tell_when() {
        loom::model(|| {
            let mailbox = Arc::new(Mailbox::default());
            let theirs = mailbox.clone();
            let sender = thread::spawn(move || [1, 2].map(|packet| theirs.post(packet)));
            let (mut first, mut second) = (Vec::new(), Vec::new());
            mailbox.take(&mut first);
            let tickets = sender.join().unwrap();
            assert_eq!(
                tickets.iter().filter(|&&ticket| ticket < mailbox.taken()).count(),
                first.len()
            );
            mailbox.take(&mut second);
            assert_eq!([first, second].concat(), [1, 2]);
        });
    }

    /// A lower bound is published after the sends that it covers. The receiver may trust it only for
    /// a mailbox that it has emptied since.
    fn race_a_message_with_a_lower_bound(looks_first: bool) {
        loom::model(move || {
            let shared = Arc::new((Slot::<1>::default(), Mailbox::default()));
            let theirs = shared.clone();
            // With the receiver on the first thread, loom would not try the order that matters.
            let receiver = thread::spawn(move || {
                let ((slot, mailbox), mut taken) = (&*theirs, Vec::new());
                let early = looks_first.then(|| slot.read());
                mailbox.take(&mut taken);
                let is_published = early.unwrap_or_else(|| slot.read()) == Some([1]);
                assert!(!is_published || taken.len() == 1, "a lower bound overtook a message");
            });
            shared.1.post(());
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
            let shared = Arc::new((Rounds::new(2), Mailbox::default()));
            let (message, theirs) = (Key::first_at(2.0), shared.clone());
            let sender = thread::spawn(move || {
                let (rounds, mailbox) = &*theirs;
                let mut participant = Participant::new(0);
                participant.join_round(rounds);
                mailbox.post(message);
                if counts_sends {
                    participant.sent(message);
                }
                for _ in 0..2 {
                    participant.report(rounds, Key::NEVER);
                    participant.join_round(rounds);
                    assert!(participant.gvt() <= message, "GVT passed a message");
                }
            });
            let (rounds, mailbox) = &*shared;
            let (mut participant, mut pending) = (Participant::new(1), Vec::new());
            for _ in 0..3 {
                participant.join_round(rounds);
                assert!(participant.gvt() <= message, "GVT passed a message");
                if pending.is_empty() {
                    mailbox.take(&mut pending);
                }
                participant.report(rounds, pending.first().copied().unwrap_or(Key::NEVER));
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
