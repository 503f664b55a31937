//! One processor's transport in shared memory.

use std::collections::VecDeque;
use std::sync::Arc;
use std::time::Duration;

use model::{Key, Seconds};

use super::mailbox::Rings;
use super::shared::{Shared, View};
use crate::comm::{Packet, Transport};
use crate::config::{EpochPlan, Fault, FaultInjector};
use crate::protocol::tuner::Totals;
use crate::sync::shared_memory_gvt::Participant;
use crate::sync::{Gauges, Reduction, StateVector, Undelivered};

/// The most rings that one look at the undelivered sends reads.
const POLLED_RINGS: usize = 8;
/// A processor that has no need of GVT joins a round in one of so many steps.
const STEPS_PER_UNNEEDED_ROUND: u32 = 8;

pub(super) struct ThreadTransport {
    processor: usize,
    view: View,
    /// The real time at which the run's clock read 0.
    pub origin: Seconds,
    participant: Participant,
    rings: Rings<Packet>,
    /// Packets taken from the mailbox.
    arrivals: VecDeque<Packet>,
    has_taken: bool,
    /// How many steps in a row have had no need of GVT.
    steps_without_gvt: u32,
    undelivered: Undelivered,
    published: StateVector,
    faults: Option<Arc<dyn FaultInjector>>,
    eager_gvt: bool,
}

impl ThreadTransport {
    pub fn new(processor: usize, shared: &Arc<Shared>, plan: &EpochPlan) -> Self {
        let config = &plan.config;
        Self {
            processor,
            view: View::new(shared, &plan.channels, processor),
            rings: Rings::new(processor, plan.processors()),
            origin: Seconds::now(),
            participant: Participant::new(processor),
            arrivals: VecDeque::new(),
            has_taken: false,
            steps_without_gvt: 0,
            undelivered: Undelivered::default(),
            published: StateVector::default(),
            faults: config.options.faults.clone(),
            eager_gvt: config.has(Fault::EagerGvt),
        }
    }

    /// Empties its mailbox.
    pub fn take_packets(&mut self) -> VecDeque<Packet> {
        self.rings.take(&self.view.shared.mailboxes, &mut self.arrivals);
        std::mem::take(&mut self.arrivals)
    }

    fn maybe_stall(&self) {
        match self.faults.as_ref().and_then(|faults| faults.stall(self.processor)) {
            None => {}
            Some(Seconds(0.0)) => std::thread::yield_now(),
            Some(Seconds(seconds)) => std::thread::sleep(Duration::from_secs_f64(seconds)),
        }
    }
}

impl Transport for ThreadTransport {
    fn now(&self) -> Seconds {
        Seconds::now() - self.origin
    }

    fn send(&mut self, to: usize, packet: Packet) {
        self.maybe_stall();
        let batch = packet.batch.as_ref().map(|batch| (batch.floor, packet.bytes() as u64));
        let ticket = self.rings.post(&self.view.shared.mailboxes, to, packet);
        if let Some((floor, bytes)) = batch {
            self.undelivered.acknowledge(to, self.rings.taken_by(to));
            self.undelivered.sent(to, ticket, floor, bytes);
            if !self.eager_gvt {
                self.participant.sent(floor);
            }
        }
    }

    fn receive(&mut self) -> Option<Packet> {
        if !self.has_taken {
            // Both come first, so that what was sent before GVT or a lower bound is taken with it.
            if self.steps_without_gvt.is_multiple_of(STEPS_PER_UNNEEDED_ROUND) {
                self.participant.join_round(&self.view.shared.rounds);
            }
            self.view.look();
            self.maybe_stall();
            self.rings.take(&self.view.shared.mailboxes, &mut self.arrivals);
        }
        let packet = self.arrivals.pop_front();
        self.has_taken = packet.is_some();
        packet
    }

    fn undelivered(&mut self) -> &Undelivered {
        self.undelivered.poll(POLLED_RINGS, |to| self.rings.taken_by(to));
        &self.undelivered
    }

    fn publish(&mut self, vector: StateVector, floor: Key, gauges: Gauges) {
        self.maybe_stall();
        let vector = vector.including(&self.undelivered);
        let shared = &self.view.shared;
        // A waiting processor must not keep pulling the line away from those who read it.
        if vector != self.published {
            shared.vectors[self.processor].write(bytemuck::cast(vector));
            self.published = vector;
        }
        shared.gauges[self.processor].write(bytemuck::cast(gauges));
        self.participant.report(&shared.rounds, floor, &Totals::counts(&vector, &gauges));
    }

    fn reduce(&mut self) -> Reduction {
        self.view.reduce(self.participant.gvt())
    }

    fn need_gvt(&mut self, is_needed: bool) {
        self.steps_without_gvt = if is_needed { 0 } else { self.steps_without_gvt.wrapping_add(1) };
    }
}
