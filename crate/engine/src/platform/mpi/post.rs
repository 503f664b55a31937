//! Frames: all that one rank has to say to another after a step, in one message.
//!
//! A frame starts with how many its sender has had from its receiver. Only so many may be
//! unacknowledged. Beyond that a sender gathers what it has to say, so a slow network gets fewer
//! and larger messages, and nobody blocks.

use kernel::{Reader, Writer};
use model::{Random, Seconds};

use crate::seam::ranks::{Channel, Ranks};

const WINDOW: u64 = 16;
const HEADER_BYTES: usize = 8;

#[derive(Default)]
struct Lane {
    /// The next frame, if there is anything to say.
    draft: Writer,
    /// Frames are counted if they hold more than an acknowledgement.
    sent: u64,
    acknowledged: u64,
    received: u64,
    /// `received`, as last told.
    told: u64,
    owes_acknowledgement: bool,
    is_listed: bool,
    /// The soak test holds frames back, so that they overtake those on other lanes.
    held_until: Seconds,
}

pub(super) struct Post {
    ranks: Ranks,
    lanes: Vec<Lane>,
    /// The ranks whose lanes have something to send.
    listed: Vec<usize>,
    stalls: Option<Random>,
}

pub(super) struct Frame {
    pub from: usize,
    /// How many frames its sender has had from here.
    pub acknowledged: u64,
    bytes: Vec<u8>,
}

impl Frame {
    pub fn items(&self) -> Reader<'_> {
        Reader(&self.bytes[HEADER_BYTES..])
    }
}

impl Post {
    pub fn new(ranks: Ranks, stalls: Option<u64>) -> Self {
        Self {
            ranks,
            lanes: (0..ranks.count).map(|_| Lane::default()).collect(),
            listed: Vec::new(),
            stalls: stalls.map(|seed| Random::new(seed, ranks.own as u64)),
        }
    }

    fn list(&mut self, to: usize) -> &mut Lane {
        if !std::mem::replace(&mut self.lanes[to].is_listed, true) {
            self.listed.push(to);
        }
        &mut self.lanes[to]
    }

    /// The next frame to a rank, and its number.
    pub fn draft(&mut self, to: usize) -> (&mut Writer, u64) {
        let lane = self.list(to);
        if lane.draft.0.is_empty() {
            lane.draft.words([0]);
        }
        (&mut lane.draft, lane.sent)
    }

    /// Has the frames from a rank acknowledged at the next flush, even with nothing else to say.
    pub fn acknowledge_soon(&mut self, to: usize) {
        self.list(to).owes_acknowledgement = true;
    }

    pub fn receive(&mut self) -> Option<Frame> {
        let (from, bytes) = self.ranks.poll(None, Channel::Frames)?;
        let lane = &mut self.lanes[from];
        lane.acknowledged = u64::from_le_bytes(bytes.as_chunks().0[0]);
        lane.received += u64::from(bytes.len() > HEADER_BYTES);
        let frame = Frame { from, acknowledged: lane.acknowledged, bytes };
        if lane.received - lane.told >= WINDOW / 2 {
            self.acknowledge_soon(from);
        }
        Some(frame)
    }

    /// Sends what the windows allow or, for the `last` time, everything.
    pub fn flush(&mut self, last: bool) {
        let Self { ranks, lanes, listed, stalls } = self;
        listed.retain(|&to| {
            let lane = &mut lanes[to];
            if !last && stalls.as_mut().is_some_and(|random| lane.is_held(random)) {
                return true;
            }
            if !lane.draft.0.is_empty() && (last || lane.sent - lane.acknowledged < WINDOW) {
                let room = Vec::with_capacity(lane.draft.0.len().next_power_of_two().min(1 << 16));
                let mut bytes = std::mem::replace(&mut lane.draft.0, room);
                bytes[..HEADER_BYTES].copy_from_slice(&lane.tell());
                lane.sent += 1;
                ranks.send(to, Channel::Frames, bytes);
            } else if lane.owes_acknowledgement {
                ranks.send(to, Channel::Frames, lane.tell().into());
            }
            lane.is_listed = !lane.draft.0.is_empty();
            lane.is_listed
        });
    }
}

impl Lane {
    fn tell(&mut self) -> [u8; HEADER_BYTES] {
        (self.told, self.owes_acknowledgement) = (self.received, false);
        self.received.to_le_bytes()
    }

    fn is_held(&mut self, random: &mut Random) -> bool {
        let now = Seconds::now();
        if now >= self.held_until && random.chance(0.02) {
            self.held_until = now + Seconds(random.exponential(3e-4));
        }
        now < self.held_until
    }
}
