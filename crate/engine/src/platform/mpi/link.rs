//! One processor's link to the other ranks.

use std::collections::{BTreeMap, VecDeque};
use std::sync::Arc;

use kernel::Profile;
use model::{Key, Seconds};

use super::items::{Coder, Item};
use super::observatory::{Observatory, RoundResult};
use super::post::Post;
use super::rounds::{self, Reading, Rounds};
use crate::platform::backend::Launch;
use crate::reduction::{Ledger, Reduction, Signal, StateVector};
use crate::seam::link::{Gauges, Link, Notice, Packet};
use crate::seam::ranks::Ranks;

/// What has come from other ranks.
#[derive(Default)]
pub(super) struct Inbox {
    pub packets: VecDeque<Packet>,
    pub is_profile_wanted: bool,
    pub profiles: BTreeMap<usize, Profile>,
    /// The ranks that have halted, each with its last word.
    pub halted: BTreeMap<usize, Option<Notice>>,
}

pub(super) struct RankLink {
    ranks: Ranks,
    /// The real time at which the leg's clock read 0.
    pub origin: Seconds,
    post: Post,
    coder: Coder,
    pub inbox: Inbox,
    has_pumped: bool,
    ledger: Ledger,
    rounds: Rounds,
    /// Only that of the first rank gets to see anything.
    pub observatory: Observatory,
    result: Arc<RoundResult>,
    gvt: Key,
    /// The signal and its lookahead, if this rank precedes itself.
    own_signal: Option<(Signal, f64)>,
    /// Its vector as it is, as it was last reported, and as the result counts it.
    published: StateVector,
    reported: StateVector,
    counted: StateVector,
    /// Why the leg cannot go on, on any rank.
    pub breakdown: Option<String>,
}

impl RankLink {
    pub fn new(ranks: Ranks, launch: Launch) -> Self {
        let Launch { channels, signal, scaling, options, wire, vocabulary, .. } = launch;
        let (predecessors, lookaheads) =
            (channels.predecessors(signal.global), channels.least_lookaheads());
        let result = RoundResult {
            scale: scaling.current().unwrap_or(0.0),
            is_tuned: scaling.is_tuned(),
            signals: vec![0.0; ranks.count],
            ..RoundResult::default()
        };
        Self {
            ranks,
            origin: Seconds::now(),
            post: Post::new(ranks, options.stalls),
            coder: Coder { wire: wire.expect("a model without one is refused"), vocabulary },
            inbox: Inbox::default(),
            has_pumped: false,
            ledger: Ledger::default(),
            rounds: Rounds::new(ranks, options.eager_gvt),
            own_signal: predecessors[ranks.own][ranks.own]
                .then_some((signal, lookaheads[ranks.own])),
            observatory: Observatory::new(scaling, signal, predecessors, lookaheads),
            result: Arc::new(result),
            gvt: Key::ZERO,
            published: StateVector::default(),
            reported: StateVector::default(),
            counted: StateVector::default(),
            breakdown: None,
        }
    }

    /// Gives the number of the frame that takes it.
    pub fn say(&mut self, to: usize, item: &Item) -> u64 {
        let (writer, frame) = self.post.draft(to);
        let before = writer.0.len();
        if let Err(error) = self.coder.write(item, writer) {
            writer.0.truncate(before);
            self.breakdown.get_or_insert(error.to_string());
        }
        frame
    }

    pub fn flush(&mut self, last: bool) {
        self.post.flush(last);
    }

    /// Sorts the frames that have arrived. It sends nothing.
    pub fn pump(&mut self) {
        while let Some(frame) = self.post.receive() {
            let (from, mut items) = (frame.from, frame.items());
            self.ledger.acknowledge(from, frame.acknowledged);
            while !items.is_empty() {
                match self.coder.read(from, &mut items) {
                    Ok(item) => self.take(from, item),
                    // Its sender's halt may be in the rest, so the leg could never be closed.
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
                if packet.parcel.is_some() {
                    self.post.acknowledge_soon(from);
                }
                self.inbox.packets.push_back(packet);
            }
            Item::Report(report) => self.rounds.hear(report),
            Item::RoundResult(result) => self.hand_down(result),
            Item::ProfileWanted => self.inbox.is_profile_wanted = true,
            Item::Profile(profile) => _ = self.inbox.profiles.insert(from, profile),
            Item::Halt(last_word, breakdown) => {
                self.inbox.halted.insert(from, last_word);
                self.breakdown = self.breakdown.take().or(breakdown);
            }
        }
    }

    fn hand_down(&mut self, result: Arc<RoundResult>) {
        for child in rounds::children(self.ranks) {
            self.say(child, &Item::RoundResult(result.clone()));
        }
        self.gvt = self.gvt.max(result.gvt);
        (self.result, self.counted) = (result, self.reported);
        self.rounds.open();
    }

    fn report(&mut self, floor: Key, gauges: Gauges) {
        let (parent, now) = (rounds::parent(self.ranks.own), self.now());
        if parent.is_none() && !self.observatory.is_ready(now) {
            return;
        }
        self.reported = self.published;
        let own = Reading { rank: self.ranks.own, vector: self.published, gauges };
        let report = self.rounds.report(floor, self.ledger.floor(), own);
        match parent {
            Some(parent) => _ = self.say(parent, &Item::Report(report)),
            None => {
                let result = self.observatory.conclude(report, now);
                self.hand_down(Arc::new(result));
            }
        }
    }
}

impl Link for RankLink {
    fn now(&self) -> Seconds {
        self.origin.elapsed()
    }

    fn charge(&mut self, _: Seconds) {}

    fn send(&mut self, to: usize, packet: Packet) {
        let parcel = packet.parcel.as_ref().map(|parcel| (parcel.floor, packet.bytes() as u64));
        let frame = self.say(to, &Item::Packet(packet));
        if let Some((floor, bytes)) = parcel {
            self.ledger.sent(to, frame, floor, bytes);
            self.rounds.sent(floor);
        }
    }

    fn broadcast(&mut self, notice: Notice) {
        for to in self.ranks.others() {
            self.send(to, Packet::notice(self.ranks.own, notice.clone()));
        }
    }

    fn receive(&mut self) -> Option<Packet> {
        if !self.has_pumped {
            self.pump();
        }
        let packet = self.inbox.packets.pop_front();
        self.has_pumped = packet.is_some();
        packet
    }

    fn undelivered(&mut self) -> &Ledger {
        &self.ledger
    }

    fn publish(&mut self, mut vector: StateVector, floor: Key, gauges: Gauges) {
        vector.unreceived = vector.unreceived.min(self.ledger.floor().time());
        vector.bytes += self.ledger.bytes;
        self.published = vector;
        if self.rounds.is_due() {
            self.report(floor, gauges);
        }
        self.flush(false);
    }

    /// Its own share is fresh, so that it keeps to its limits even while the rounds stand still.
    fn reduce(&mut self) -> Reduction {
        let Self { result, published, counted, .. } = self;
        let own = self.own_signal.map(|(signal, lookahead)| signal.input(published, lookahead));
        Reduction {
            signal: result.signals[self.ranks.own].min(own.unwrap_or(f64::INFINITY)),
            gvt: self.gvt,
            guarantee: 0.0,
            saved_states: result.saved_states - counted.saved_states + published.saved_states,
            bytes: result.bytes - counted.bytes + published.bytes,
            scale: result.scale,
            tuned_in_real_time: result.is_tuned,
        }
    }
}
