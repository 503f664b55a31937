//! Driving one rank's processor, and stopping all of them together.

use std::mem;

use kernel::{Profile, guarded};
use model::{Error, Result, Seconds};

use super::items::Item;
use super::transport::RankTransport;
use crate::comm::{Ranks, Transport};
use crate::config::TimeSlice;
use crate::metrics::RunMetrics;
use crate::platform::driver::{Driver, Epoch, Quiescent};
use crate::platform::worker::Worker;
use crate::processor::Processor;
use crate::sync::Reading;

/// The steps for which a waiting rank spins. They are few, since ranks may share a core.
const SPINS: u32 = 8;

pub(crate) struct RankDriver {
    ranks: Ranks,
    /// It has one processor, and none once that has halted.
    worker: Worker<RankTransport>,
}

impl RankDriver {
    pub fn new(ranks: Ranks, mut epoch: Epoch) -> Self {
        let own = (epoch.processors.remove(0), RankTransport::new(ranks, epoch));
        // Each round of GVT passes through every rank, so one that sleeps holds all back.
        Self { ranks, worker: Worker::new(vec![own], SPINS, false) }
    }

    fn must_stop(&self) -> bool {
        let transport = &self.worker.processors[0].1;
        self.worker.ended.is_some()
            || transport.breakdown.is_some()
            || !transport.inbox.halted.is_empty()
    }

    /// Tells all others, and waits until all have told it. Nothing is then in flight to this rank.
    fn halt(&mut self, breakdown: Option<&str>) -> Option<(Processor, RankTransport)> {
        let (processor, mut transport) = self.worker.processors.pop()?;
        transport.breakdown = transport.breakdown.take().or(breakdown.map(String::from));
        let final_message = processor.final_message().filter(|_| transport.breakdown.is_none());
        let halt = Item::Halt(final_message, transport.breakdown.clone());
        self.ranks.others().for_each(|to| _ = transport.post(to, &halt));
        transport.frames.flush(true);
        self.ranks.wait(|| {
            transport.poll();
            (transport.inbox.halted.len() == self.ranks.count - 1).then_some(())
        });
        Some((processor, transport))
    }
}

impl Driver for RankDriver {
    fn advance(&mut self, _: &mut RunMetrics, slice: TimeSlice) -> bool {
        let until = self.now() + slice.seconds;
        let work = guarded(|| {
            while !self.must_stop() && self.worker.step() {
                let (processor, transport) = &mut self.worker.processors[0];
                if mem::take(&mut transport.inbox.is_profile_wanted) {
                    transport.post(0, &Item::Profile(processor.kernel.take_profile()));
                }
                if transport.now() >= until {
                    break;
                }
            }
        });
        let breakdown = &mut self.worker.processors[0].1.breakdown;
        *breakdown = breakdown.take().or(work.err());
        self.must_stop()
    }

    fn now(&self) -> Seconds {
        self.worker.processors[0].1.now()
    }

    fn read(&mut self) -> Vec<Reading> {
        self.worker.processors[0].1.root.readings.clone()
    }

    /// The other ranks go on meanwhile. One that has halted gives an empty profile.
    fn take_profiles(&mut self) -> Vec<Profile> {
        let (ranks, (processor, transport)) = (self.ranks, &mut self.worker.processors[0]);
        ranks.others().for_each(|to| _ = transport.post(to, &Item::ProfileWanted));
        ranks.wait(|| {
            transport.frames.flush(false);
            transport.poll();
            let inbox = &transport.inbox;
            (inbox.profiles.len() == ranks.count - 1 || !inbox.halted.is_empty()).then_some(())
        });
        let others =
            ranks.others().map(|at| transport.inbox.profiles.remove(&at).unwrap_or_default());
        [processor.kernel.take_profile()].into_iter().chain(others).collect()
    }

    fn quiesce(mut self: Box<Self>) -> Result<Quiescent> {
        let (mut processor, transport) = self.halt(None).expect("an epoch stops once");
        let seconds = self.worker.ended.unwrap_or(transport.now());
        transport.breakdown.map(Error::run).map_or(Ok(()), Err)?;
        for (from, message) in transport.inbox.halted {
            message.into_iter().for_each(|message| processor.receive_final(from, message));
        }
        let in_transit = transport.inbox.packets.into();
        Ok(Quiescent { processors: vec![processor], in_transit, seconds })
    }
}

impl Drop for RankDriver {
    fn drop(&mut self) {
        self.halt(Some("it was given up"));
    }
}
