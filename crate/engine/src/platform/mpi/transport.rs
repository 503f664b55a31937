//! One processor's transport between ranks.

use std::collections::{BTreeMap, VecDeque};

use kernel::Profile;
use model::{Key, Seconds};

use super::frames::Frames;
use super::items::{Item, ItemCodec};
use super::reduction::{RankReduction, RoundResult};
use crate::comm::{Packet, Ranks, Transport};
use crate::config::Fault;
use crate::platform::driver::Epoch;
use crate::sync::message_passing_gvt::Rounds;
use crate::sync::tree::{children, parent};
use crate::sync::{Gauges, Reduction, StateVector, Undelivered};

/// What has come from other ranks.
#[derive(Default)]
pub(super) struct Inbox {
    pub packets: VecDeque<Packet>,
    pub is_profile_wanted: bool,
    pub profiles: BTreeMap<usize, Profile>,
    pub must_halt: bool,
}

pub(super) struct RankTransport {
    ranks: Ranks,
    /// The real time at which the epoch's clock read 0.
    origin: Seconds,
    pub frames: Frames,
    pub codec: ItemCodec,
    pub inbox: Inbox,
    has_polled: bool,
    undelivered: Undelivered,
    rounds: Rounds,
    pub reduction: RankReduction,
    result: RoundResult,
    gvt: Key,
    /// Its vector as it is, as it was last reported, and as the result counts it.
    published: StateVector,
    reported: StateVector,
    counted: StateVector,
    /// Why the epoch cannot go on.
    pub breakdown: Option<String>,
}

impl RankTransport {
    pub fn new(ranks: Ranks, Epoch { plan, protocol, scaling, .. }: Epoch) -> Self {
        let (config, reduction) =
            (&plan.config, RankReduction::new(ranks.own, plan, scaling, protocol.signal));
        let children = children(ranks.own, ranks.count).len();
        let events = config.model.codec().expect("a model without one is refused");
        Self {
            ranks,
            origin: Seconds::now(),
            frames: Frames::new(ranks, config.options.faults.clone()),
            codec: ItemCodec { events, messages: protocol.codec },
            inbox: Inbox::default(),
            has_polled: false,
            undelivered: Undelivered::default(),
            rounds: Rounds::new(children, config.has(Fault::EagerGvt)),
            result: reduction.first_result(),
            reduction,
            gvt: Key::ZERO,
            published: StateVector::default(),
            reported: StateVector::default(),
            counted: StateVector::default(),
            breakdown: None,
        }
    }

    /// Gives the number of the frame that takes it.
    pub fn post(&mut self, to: usize, item: &Item) -> u64 {
        let (writer, frame) = self.frames.draft(to);
        let before = writer.0.len();
        if let Err(error) = self.codec.write(item, writer) {
            writer.0.truncate(before);
            self.breakdown.get_or_insert(error.to_string());
        }
        frame
    }

    /// Sorts the frames that have arrived. It sends nothing.
    pub fn poll(&mut self) {
        while let Some(frame) = self.frames.receive() {
            let (from, mut items) = (frame.from, frame.items());
            self.undelivered.acknowledge(from, frame.acknowledged);
            while !items.is_empty() {
                match self.codec.read(from, &mut items) {
                    Ok(item) => self.take(from, item),
                    // Its sender's halt may be in the rest, so the epoch could never be closed.
                    Err(error) => self
                        .ranks
                        .abort(&format!("an event from rank {from} is unreadable: {error}")),
                }
            }
        }
    }

    fn take(&mut self, from: usize, item: Item) {
        match item {
            Item::Packet(packet) => {
                if packet.batch.is_some() {
                    self.frames.acknowledge_soon(from);
                }
                self.inbox.packets.push_back(packet);
            }
            Item::Report(floors, report) => {
                self.rounds.hear(floors);
                self.reduction.hear(from, report);
            }
            Item::RoundResult(result) => self.hand_down(result),
            Item::ProfileWanted => self.inbox.is_profile_wanted = true,
            Item::Profile(profile) => _ = self.inbox.profiles.insert(from, profile),
            Item::Halt => self.inbox.must_halt = true,
        }
    }

    fn hand_down(&mut self, result: RoundResult) {
        for (child, part) in self.reduction.learn(&result) {
            self.post(child, &Item::RoundResult(part));
        }
        self.gvt = self.gvt.max(result.floors.gvt());
        (self.result, self.counted) = (result, self.reported);
        self.rounds.open();
    }

    fn report(&mut self, floor: Key, gauges: Gauges) {
        let (parent, now) = (parent(self.ranks.own), self.now());
        if parent.is_none() && !self.reduction.is_ready(now) {
            return;
        }
        self.reported = self.published;
        let floors = self.rounds.report(floor, self.undelivered.floor());
        let report = self.reduction.report(self.published, gauges, self.ranks.count);
        match parent {
            Some(parent) => _ = self.post(parent, &Item::Report(floors, report)),
            None => {
                let result = self.reduction.conclude(floors, report, now);
                self.hand_down(result);
            }
        }
    }
}

impl Transport for RankTransport {
    fn now(&self) -> Seconds {
        self.origin.elapsed()
    }

    fn send(&mut self, to: usize, packet: Packet) {
        let batch = packet.batch.as_ref().map(|batch| (batch.floor, packet.bytes() as u64));
        let frame = self.post(to, &Item::Packet(packet));
        if let Some((floor, bytes)) = batch {
            self.undelivered.sent(to, frame, floor, bytes);
            self.rounds.sent(floor);
        }
    }

    fn receive(&mut self) -> Option<Packet> {
        if !self.has_polled {
            self.poll();
        }
        let packet = self.inbox.packets.pop_front();
        self.has_polled = packet.is_some();
        packet
    }

    fn undelivered(&mut self) -> &Undelivered {
        &self.undelivered
    }

    fn publish(&mut self, vector: StateVector, floor: Key, gauges: Gauges) {
        self.published = vector.including(&self.undelivered);
        if self.rounds.is_due() {
            self.report(floor, gauges);
        }
        self.frames.flush(false);
    }

    /// Its own share is fresh, so that it keeps to its limits even while the rounds stand still.
    fn reduce(&mut self) -> Reduction {
        let Self { result, published, counted, .. } = self;
        Reduction {
            signal: self.reduction.signal(published),
            gvt: self.gvt,
            lower_bound: result.floors.work.time(),
            in_transit: result.floors.in_transit.time(),
            saved_states: result.sums.saved_states - counted.saved_states + published.saved_states,
            bytes: result.sums.bytes - counted.bytes + published.bytes,
            scale: result.scale,
            tuned_in_real_time: result.is_tuned,
        }
    }
}
