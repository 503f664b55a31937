//! Frames: all that one rank has to say to another after a step, in one message.
//!
//! A frame starts with how many its sender has had from its receiver. Only so many may be
//! unacknowledged. Beyond that a sender gathers what it has to say, so a slow network gets fewer
//! and larger messages, and nobody blocks. Frames are also spread over the round trip: a burst would
//! use up the window, and TCP's too, and what came next would wait for the whole trip.

use std::sync::Arc;

use kernel::{Reader, Writer};
use model::Seconds;

use crate::comm::{Channel, Ranks};
use crate::config::FaultInjector;

const MOST_UNACKNOWLEDGED: u64 = 16;
/// However long a round trip seems, since a peer may have been busy.
const LONGEST_GAP: Seconds = Seconds(500e-6);
const HEADER_BYTES: usize = 8;

#[derive(Default)]
struct Peer {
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
    /// All messages to it, bare acknowledgements included.
    messages: u64,
    /// No frame leaves before this.
    held_until: Seconds,
    /// The frame whose round trip is being timed, and when it left.
    timed: Option<(u64, Seconds)>,
    least_round_trip: Option<Seconds>,
}

pub(super) struct Frames {
    ranks: Ranks,
    peers: Vec<Peer>,
    /// The ranks for which there is something to send.
    listed: Vec<usize>,
    faults: Option<Arc<dyn FaultInjector>>,
    /// All messages from any.
    pub messages_received: u64,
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

impl Frames {
    pub fn new(ranks: Ranks, faults: Option<Arc<dyn FaultInjector>>) -> Self {
        let peers = (0..ranks.count).map(|_| Peer::default()).collect();
        Self { ranks, peers, listed: Vec::new(), faults, messages_received: 0 }
    }

    fn list(&mut self, to: usize) -> &mut Peer {
        if !std::mem::replace(&mut self.peers[to].is_listed, true) {
            self.listed.push(to);
        }
        &mut self.peers[to]
    }

    /// The next frame to a rank, and its number.
    pub fn draft(&mut self, to: usize) -> (&mut Writer, u64) {
        let peer = self.list(to);
        if peer.draft.0.is_empty() {
            peer.draft.words([0]);
        }
        (&mut peer.draft, peer.sent)
    }

    /// Has the frames from a rank acknowledged at the next flush, even with nothing else to say.
    pub fn acknowledge_soon(&mut self, to: usize) {
        self.list(to).owes_acknowledgement = true;
    }

    pub fn receive(&mut self) -> Option<Frame> {
        let (from, bytes) = self.ranks.poll(None, Channel::Frames)?;
        let peer = &mut self.peers[from];
        self.messages_received += 1;
        peer.acknowledged = u64::from_le_bytes(bytes.as_chunks().0[0]);
        if let Some((_, left)) = peer.timed.take_if(|timed| timed.0 <= peer.acknowledged) {
            let trip = left.elapsed();
            peer.least_round_trip =
                Some(peer.least_round_trip.map_or(trip, |least| least.min(trip)));
        }
        peer.received += u64::from(bytes.len() > HEADER_BYTES);
        let frame = Frame { from, acknowledged: peer.acknowledged, bytes };
        if peer.received - peer.told >= MOST_UNACKNOWLEDGED / 2 {
            self.acknowledge_soon(from);
        }
        Some(frame)
    }

    /// To the farthest rank that has answered.
    pub fn round_trip(&self) -> Seconds {
        self.peers.iter().filter_map(|peer| peer.least_round_trip).fold(Seconds::ZERO, Seconds::max)
    }

    /// The ranks to which it has sent messages, with how many.
    pub fn messages_sent(&self) -> impl Iterator<Item = (usize, u64)> {
        self.peers.iter().map(|peer| peer.messages).enumerate().filter(|it| it.1 > 0)
    }

    /// Sends what the windows allow or, for the `last` time, everything.
    pub fn flush(&mut self, last: bool) {
        let Self { ranks, peers, listed, faults, .. } = self;
        if listed.is_empty() {
            return;
        }
        let now = Seconds::now();
        listed.retain(|&to| {
            let peer = &mut peers[to];
            if now >= peer.held_until {
                // An injected stall lets frames to other ranks overtake.
                peer.held_until =
                    now + faults.as_ref().and_then(|it| it.stall(ranks.own)).unwrap_or_default();
            }
            if !last && now < peer.held_until {
                return true;
            }
            if !peer.draft.0.is_empty()
                && (last || peer.sent - peer.acknowledged < MOST_UNACKNOWLEDGED)
            {
                let room = Vec::with_capacity(peer.draft.0.len().next_power_of_two().min(1 << 16));
                let mut bytes = std::mem::replace(&mut peer.draft.0, room);
                bytes[..HEADER_BYTES].copy_from_slice(&peer.tell());
                peer.sent += 1;
                peer.timed.get_or_insert((peer.sent, now));
                let trip = peer.least_round_trip.unwrap_or_default();
                peer.held_until =
                    now + (trip * (2.0 / MOST_UNACKNOWLEDGED as f64)).min(LONGEST_GAP);
                ranks.send(to, Channel::Frames, bytes);
            } else if peer.owes_acknowledgement {
                ranks.send(to, Channel::Frames, peer.tell().into());
            }
            peer.is_listed = !peer.draft.0.is_empty();
            peer.is_listed
        });
    }
}

impl Peer {
    /// The header of the next message.
    fn tell(&mut self) -> [u8; HEADER_BYTES] {
        (self.told, self.owes_acknowledgement) = (self.received, false);
        self.messages += 1;
        self.received.to_le_bytes()
    }
}
