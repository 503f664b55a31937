//! Driving one rank's processor, and stopping all of them together.

use std::mem;

use kernel::{Profile, Reader, Writer, guarded};
use model::{Error, Key, Result, Seconds};
use serde::{Deserialize, Serialize};

use super::items::Item;
use super::transport::RankTransport;
use crate::comm::{Collective, Ranks, Transport};
use crate::config::{Fault, TimeSlice};
use crate::metrics::RunMetrics;
use crate::platform::driver::{Driver, Epoch, LONGEST_WAIT_FOR_EVEN_SNAPSHOT, Quiescent};
use crate::platform::worker::Worker;
use crate::sync::Reading;
use crate::sync::tree::{children, height, parent};

/// The steps for which a waiting rank spins. They are few, since ranks may share a core.
const SPINS: u32 = 8;

pub(crate) struct RankDriver {
    ranks: Ranks,
    /// It has one processor, and none once the epoch is over.
    worker: Worker<RankTransport>,
    catches_up: bool,
}

/// Where ranks have halted.
#[derive(Serialize, Deserialize)]
struct Halted {
    has_ended: bool,
    breakdown: Option<String>,
    gvt: Key,
    /// How far safe events have taken any.
    furthest_commit: Option<Key>,
    /// Each with its sender.
    final_messages: Vec<(usize, Vec<u8>)>,
}

impl Halted {
    fn join(mut self, other: Self) -> Self {
        self.final_messages.extend(other.final_messages);
        Self {
            has_ended: self.has_ended | other.has_ended,
            breakdown: self.breakdown.or(other.breakdown),
            gvt: self.gvt.max(other.gvt),
            furthest_commit: self.furthest_commit.max(other.furthest_commit),
            ..self
        }
    }
}

impl RankDriver {
    pub fn new(ranks: Ranks, mut epoch: Epoch) -> Self {
        let catches_up = !epoch.plan.config.has(Fault::UnevenSnapshots);
        let own = (epoch.processors.remove(0), RankTransport::new(ranks, epoch));
        // Each round of GVT passes through every rank, so one that sleeps holds all back.
        Self { ranks, worker: Worker::new(vec![own], SPINS, false), catches_up }
    }

    fn must_stop(&self) -> bool {
        let transport = &self.worker.processors[0].1;
        self.worker.ended.is_some() || transport.breakdown.is_some() || transport.inbox.must_halt
    }

    /// Steps until all must stop, or this rank `has_had_enough`.
    fn work(&mut self, has_had_enough: impl Fn(&Self) -> bool) {
        let work = guarded(|| {
            while !self.must_stop() && self.worker.step() {
                let (processor, transport) = &mut self.worker.processors[0];
                if mem::take(&mut transport.inbox.is_profile_wanted) {
                    transport.post(0, &Item::Profile(processor.kernel.take_profile()));
                }
                if has_had_enough(self) {
                    break;
                }
            }
        });
        let breakdown = &mut self.worker.processors[0].1.breakdown;
        *breakdown = breakdown.take().or(work.err());
    }

    /// Passes the word along the tree, and waits until nothing is in flight to any rank.
    fn halt(&mut self) -> Halted {
        let (ranks, (processor, transport)) = (self.ranks, &mut self.worker.processors[0]);
        for to in children(ranks.own, ranks.count).chain(parent(ranks.own)) {
            transport.post(to, &Item::Halt);
        }
        transport.frames.flush(true);
        let expected = Collective::Mpi(ranks).count_for_each(transport.frames.messages_sent());
        ranks.wait(|| {
            transport.poll();
            (transport.frames.messages_received == expected).then_some(())
        });
        transport.inbox.must_halt = false;

        let (mut own, mut bytes) = (Vec::new(), Writer::default());
        if let message @ Some(_) =
            processor.final_message().filter(|_| transport.breakdown.is_none())
        {
            transport.breakdown =
                transport.codec.write_control(&message, &mut bytes).err().map(|it| it.to_string());
            own.push((ranks.own, bytes.0));
        }
        let own = Halted {
            has_ended: self.worker.ended.is_some(),
            breakdown: transport.breakdown.clone(),
            gvt: processor.gvt(),
            furthest_commit: processor.committed_beyond(Key::ZERO),
            final_messages: own,
        };
        Collective::Mpi(ranks).reduce(own, Halted::join)
    }

    /// Lets all go on as far as safe events have taken any, since those cannot be undone.
    fn catch_up(&mut self, horizon: Key) {
        self.worker.processors[0].0.go_no_further_than(horizon);
        let until = self.now() + LONGEST_WAIT_FOR_EVEN_SNAPSHOT;
        self.work(|it| {
            it.ranks.is_root() && (it.worker.processors[0].0.gvt() > horizon || it.now() > until)
        });
    }
}

impl Driver for RankDriver {
    fn advance(&mut self, _: &mut RunMetrics, slice: TimeSlice) -> bool {
        let until = self.now() + slice.seconds;
        self.work(|it| it.now() >= until);
        self.must_stop()
    }

    fn now(&self) -> Seconds {
        self.worker.processors[0].1.now()
    }

    fn read(&mut self) -> Vec<Reading> {
        self.worker.processors[0].1.reduction.readings.clone()
    }

    fn round_trip(&self) -> Seconds {
        self.worker.processors[0].1.frames.round_trip() * height(self.ranks.count) as f64
    }

    /// The other ranks go on meanwhile. One that has halted gives an empty profile.
    fn take_profiles(&mut self) -> Vec<Profile> {
        let (ranks, (processor, transport)) = (self.ranks, &mut self.worker.processors[0]);
        ranks.others().for_each(|to| _ = transport.post(to, &Item::ProfileWanted));
        ranks.wait(|| {
            transport.frames.flush(false);
            transport.poll();
            let inbox = &transport.inbox;
            (inbox.profiles.len() == ranks.count - 1 || inbox.must_halt).then_some(())
        });
        let others =
            ranks.others().map(|at| transport.inbox.profiles.remove(&at).unwrap_or_default());
        [processor.kernel.take_profile()].into_iter().chain(others).collect()
    }

    fn quiesce(mut self: Box<Self>) -> Result<Quiescent> {
        let mut all = self.halt();
        let goes_on = self.catches_up && !all.has_ended && all.breakdown.is_none();
        if let Some(horizon) = all.furthest_commit.filter(|&it| goes_on && it > all.gvt) {
            self.catch_up(horizon);
            all = self.halt();
        }
        let (mut processor, transport) = self.worker.processors.remove(0);
        let seconds = self.worker.ended.unwrap_or(transport.now());
        all.breakdown.map(Error::run).map_or(Ok(()), Err)?;
        all.final_messages.sort_by_key(|it| it.0);
        for (from, bytes) in all.final_messages.iter().filter(|it| it.0 != self.ranks.own) {
            let message = transport.codec.read_control(&mut Reader(bytes))?;
            message.into_iter().for_each(|message| processor.receive_final(*from, message));
        }
        let in_transit = transport.inbox.packets.into();
        Ok(Quiescent { processors: vec![processor], in_transit, seconds })
    }
}

impl Drop for RankDriver {
    fn drop(&mut self) {
        if let Some((_, transport)) = self.worker.processors.first_mut() {
            transport.breakdown.get_or_insert("it was given up".into());
            self.halt();
        }
    }
}
