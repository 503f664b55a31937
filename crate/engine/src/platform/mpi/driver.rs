//! Driving one rank's processor, and stopping all of them together.

use std::mem;
use std::time::Duration;

use kernel::{Profile, guarded};
use model::Seconds;

use super::items::Item;
use super::link::RankLink;
use crate::platform::backend::Launch;
use crate::platform::driver::{Driver, Ending, Stint, Timeline};
use crate::processor::{Processor, Step};
use crate::reduction::StateVector;
use crate::seam::link::{Gauges, Link};
use crate::seam::ranks::Ranks;
use crate::seam::scale::Scale;

/// Steps of waiting after which a rank yields between them, since ranks may share a core, and
/// after which it sleeps.
const SPINS: u32 = 8;
const YIELDS: u32 = 4000;
const NAP: Duration = Duration::from_micros(50);

pub(super) struct OnRank {
    ranks: Ranks,
    /// Absent once it has stopped.
    processor: Option<Processor>,
    link: RankLink,
    waits: u32,
    /// When its processor found the run to be over.
    ended: Option<Seconds>,
}

impl OnRank {
    pub fn new(ranks: Ranks, mut launch: Launch) -> Self {
        let processor = launch.processors.pop();
        Self { ranks, processor, link: RankLink::new(ranks, launch), waits: 0, ended: None }
    }

    fn must_stop(&self) -> bool {
        self.ended.is_some() || self.link.breakdown.is_some() || !self.link.inbox.halted.is_empty()
    }

    fn step(&mut self) {
        let (Some(processor), link) = (&mut self.processor, &mut self.link) else { return };
        let gvt = processor.gvt();
        self.waits = match processor.act(link) {
            Step::Acted => 0,
            // Each round passes through every rank, so one that sleeps holds all back.
            Step::Wait(_) if processor.gvt() > gvt => self.waits.min(SPINS),
            Step::Wait(_) => YIELDS.min(self.waits + 1),
            Step::Over => return self.ended = Some(link.now()),
        };
        if mem::take(&mut link.inbox.is_profile_wanted) {
            link.say(0, &Item::Profile(processor.kernel.take_profile()));
        }
        processor.flush(link);
        match self.waits {
            0..SPINS => {}
            SPINS..YIELDS => std::thread::yield_now(),
            _ => std::thread::sleep(NAP),
        }
    }

    /// Tells all others, and waits until all have told it. Nothing is then in flight to this rank.
    fn halt(&mut self, processor: &Processor) {
        let (ranks, link) = (self.ranks, &mut self.link);
        let last_word = processor.last_word().filter(|_| link.breakdown.is_none());
        let halt = Item::Halt(last_word, link.breakdown.clone());
        ranks.others().for_each(|to| _ = link.say(to, &halt));
        link.flush(true);
        ranks.wait(|| {
            link.pump();
            (link.inbox.halted.len() == ranks.count - 1).then_some(())
        });
    }
}

impl Driver for OnRank {
    fn advance(&mut self, timeline: &mut Timeline, stint: Stint) -> bool {
        if self.ranks.is_first() && timeline.is_due(self.now()) {
            timeline.push(self.sample());
        }
        let until = self.now() + stint.seconds;
        let work = guarded(|| {
            while !self.must_stop() {
                self.step();
                if self.now() >= until {
                    break;
                }
            }
        });
        self.link.breakdown = self.link.breakdown.take().or(work.err());
        self.must_stop()
    }

    fn now(&self) -> Seconds {
        self.link.now()
    }

    fn read(&mut self) -> Vec<(StateVector, Gauges, f64)> {
        self.link.observatory.readings.clone()
    }

    fn scale(&self) -> Option<f64> {
        self.link.observatory.scaling.current()
    }

    fn set_scale(&mut self, scale: Scale) {
        self.link.observatory.scaling.set(scale);
    }

    /// The other ranks go on meanwhile. One that has halted gives an empty profile.
    fn take_profiles(&mut self) -> Vec<Profile> {
        let (ranks, link) = (self.ranks, &mut self.link);
        ranks.others().for_each(|to| _ = link.say(to, &Item::ProfileWanted));
        ranks.wait(|| {
            link.flush(false);
            link.pump();
            let inbox = &link.inbox;
            (inbox.profiles.len() == ranks.count - 1 || !inbox.halted.is_empty()).then_some(())
        });
        let own = self.processor.iter_mut().map(|processor| processor.kernel.take_profile());
        let others = ranks.others().map(|at| link.inbox.profiles.remove(&at).unwrap_or_default());
        own.chain(others).collect()
    }

    fn stop(mut self: Box<Self>) -> Result<Ending, String> {
        let mut processor = self.processor.take().expect("a leg stops once");
        self.halt(&processor);
        let seconds = self.ended.unwrap_or(self.now());
        let RankLink { inbox, observatory, breakdown, .. } = &mut self.link;
        if let Some(breakdown) = breakdown.take() {
            return Err(breakdown);
        }
        for (from, last_word) in mem::take(&mut inbox.halted) {
            last_word.into_iter().for_each(|notice| processor.hear(from, notice));
        }
        Ok(Ending {
            processors: vec![processor],
            in_transit: mem::take(&mut inbox.packets).into(),
            scaling: mem::take(&mut observatory.scaling),
            seconds,
        })
    }
}

impl Drop for OnRank {
    fn drop(&mut self) {
        if let Some(processor) = self.processor.take() {
            self.link.breakdown.get_or_insert_with(|| "it was given up".into());
            self.halt(&processor);
        }
    }
}
