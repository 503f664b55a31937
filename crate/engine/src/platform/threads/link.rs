//! One processor's link to the shared memory of its run.

use std::sync::Arc;
use std::time::Duration;

use model::{Key, Random, Seconds};

use super::shared::{Shared, View};
use crate::reduction::{Ledger, Participant, Reduction, StateVector};
use crate::seam::link::{Gauges, Link, Notice, Packet};
use crate::seam::options::Options;

/// The most mailboxes that one look at the undelivered sends reads.
const POLLED_MAILBOXES: usize = 8;
/// A processor that has no need of GVT joins a round in one of so many steps.
const UNHURRIED_STEPS: u32 = 8;

pub(super) struct ThreadLink {
    processor: usize,
    view: View,
    /// The real time at which the run's clock read 0.
    pub origin: Seconds,
    participant: Participant,
    /// Packets taken from the mailbox, the next one last.
    arrivals: Vec<Packet>,
    has_taken: bool,
    /// How many steps in a row have had no need of GVT.
    unhurried: u32,
    ledger: Ledger,
    published: StateVector,
    stalls: Option<Random>,
    eager_gvt: bool,
}

impl ThreadLink {
    pub fn new(processor: usize, shared: &Arc<Shared>, options: &Options) -> Self {
        Self {
            processor,
            view: View::new(shared),
            origin: Seconds::ZERO,
            participant: Participant::new(processor),
            arrivals: Vec::new(),
            has_taken: false,
            unhurried: 0,
            ledger: Ledger::default(),
            published: StateVector::default(),
            stalls: options.stalls.map(|seed| Random::new(seed, processor as u64)),
            eager_gvt: options.eager_gvt,
        }
    }

    /// The soak test stalls threads where a race would hurt.
    fn maybe_stall(&mut self) {
        if let Some(random) = &mut self.stalls {
            match random.below(256) {
                0 => std::thread::sleep(Duration::from_micros(random.below(200).into())),
                1..16 => std::thread::yield_now(),
                _ => {}
            }
        }
    }
}

impl Link for ThreadLink {
    fn now(&self) -> Seconds {
        Seconds::now() - self.origin
    }

    fn charge(&mut self, _: Seconds) {}

    fn send(&mut self, to: usize, packet: Packet) {
        self.maybe_stall();
        let parcel = packet.parcel.as_ref().map(|parcel| (parcel.floor, packet.bytes() as u64));
        let ticket = self.view.shared.mailboxes[to].post(packet);
        if let Some((floor, bytes)) = parcel {
            // The ticket also tells that all earlier ones have been taken.
            self.ledger.acknowledge(to, ticket);
            self.ledger.sent(to, ticket, floor, bytes);
            if !self.eager_gvt {
                self.participant.sent(floor);
            }
        }
    }

    fn broadcast(&mut self, notice: Notice) {
        let from = self.processor;
        for to in (0..self.view.shared.mailboxes.len()).filter(|&to| to != from) {
            self.send(to, Packet::notice(from, notice.clone()));
        }
    }

    fn receive(&mut self) -> Option<Packet> {
        if !self.has_taken {
            // Both come first, so that what was sent before GVT or a guarantee is taken with it.
            if self.unhurried.is_multiple_of(UNHURRIED_STEPS) {
                self.participant.notice(&self.view.shared.rounds);
            }
            self.view.look(self.processor);
            self.maybe_stall();
            self.view.shared.mailboxes[self.processor].take(&mut self.arrivals);
            self.arrivals.reverse();
        }
        let packet = self.arrivals.pop();
        self.has_taken = packet.is_some();
        packet
    }

    fn undelivered(&mut self) -> &Ledger {
        self.ledger.poll(POLLED_MAILBOXES, |to| self.view.shared.mailboxes[to].taken());
        &self.ledger
    }

    fn publish(&mut self, mut vector: StateVector, floor: Key, gauges: Gauges) {
        self.maybe_stall();
        vector.unreceived = vector.unreceived.min(self.ledger.floor().time());
        vector.bytes += self.ledger.bytes;
        let shared = &self.view.shared;
        // A waiting processor must not keep pulling the line away from those who read it.
        if vector != self.published {
            shared.vectors[self.processor].write((&vector).into());
            self.published = vector;
        }
        shared.set_gauges(self.processor, gauges);
        self.participant.report(&shared.rounds, floor);
    }

    fn reduce(&mut self) -> Reduction {
        self.view.reduce(self.processor, self.participant.gvt())
    }

    fn need_gvt(&mut self, is_needed: bool) {
        self.unhurried = if is_needed { 0 } else { self.unhurried.wrapping_add(1) };
    }
}
