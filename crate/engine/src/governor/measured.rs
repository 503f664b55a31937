//! The governor of ordinary runs, which goes by what it measures.

use model::{Clock, Seconds};

use super::balancing::{Balancing, Request};
use super::mapper::{Mapper, Task, interleaved};
use super::order::{Governor, Order, Situation};
use super::sizing::{Move, Prospect, Sizing};
use super::stretch::{Stretch, Usage};
use crate::partition::{self, Load, Partition, seconds_to_divide};
use crate::platform::backend::CutWork;
use crate::platform::driver::Stint;

/// A real cut, until one has been timed: starting threads, and filing each LP and event again.
const CUT_SECONDS: (f64, f64) = (150e-6, 25e-9);
/// The balance is judged over at least so many batches.
const WINDOW_BATCHES: f64 = 75.0;
/// A core that shares its hardware with a busy one is slower than the mean by up to this, for a while.
const CORE_DRIFT: f64 = 1.3;
/// Where some events are far dearer than others, their mean is more likely to differ for that.
const DRIFT_IF_LUMPY: f64 = 1.03;
/// Weighing a few partitions against the samples.
const LOOK_SECONDS: f64 = 300e-6;
/// A run may stake this share of its length on partitioning, or at first as long as it has run.
const STAKE: f64 = 0.06;
const FIRST_STAKE: f64 = 0.012;

/// What a governor is to decide, and of which run.
pub(crate) struct Remit {
    /// The counts to choose from, if it is to choose.
    pub ladder: Option<Vec<usize>>,
    pub partition: Partition,
    pub clock: Clock,
    pub lps: usize,
    pub processors: usize,
    pub batch: Seconds,
    pub start_time: f64,
    pub end_time: Option<f64>,
    pub message_cost: Seconds,
}

pub(crate) struct Measured {
    remit: Remit,
    sizing: Option<Sizing>,
    balancing: Balancing,
    mapper: Mapper,
    /// The driver's clock and totals at the last review, and the stretches before it.
    last: Stretch,
    recent: Stretch,
    /// The run's seconds and GVT.
    now: f64,
    gvt: f64,
    /// What the last real cut took, and the last look at the load.
    cut_seconds: Option<f64>,
    look_seconds: Option<f64>,
    looked: f64,
    /// The partition before the one on trial.
    previous: Vec<u16>,
}

impl Measured {
    pub fn new(remit: Remit) -> Self {
        let events = 64.0 * remit.processors as f64;
        let seconds = WINDOW_BATCHES * remit.batch.0;
        // Without batches there is no time to go by, so each LP must have had some events.
        let events =
            if seconds > 0.0 { events } else { (4.0 * events).max(8.0 * remit.lps as f64) };
        let noise = if remit.clock == Clock::Real { CORE_DRIFT } else { 1.0 };
        Self {
            sizing: remit.ladder.clone().map(Sizing::new),
            balancing: Balancing::new((seconds, events), remit.message_cost.0, noise),
            remit,
            mapper: Mapper::new(),
            last: Stretch::default(),
            recent: Stretch::default(),
            now: 0.0,
            gvt: 0.0,
            cut_seconds: None,
            look_seconds: None,
            looked: 0.0,
            previous: Vec::new(),
        }
    }

    /// Absent if there is no telling.
    fn remaining_seconds(&self) -> Option<f64> {
        let end = self.remit.end_time.filter(|_| self.gvt > self.remit.start_time)?;
        Some(self.now * (end - self.gvt).max(0.0) / (self.gvt - self.remit.start_time))
    }

    fn stake(&self) -> f64 {
        // A model may well speed up, so not all of what seems to remain is counted on.
        let length = self.now + self.remaining_seconds().unwrap_or(0.0).min(200.0 * self.now) / 2.0;
        if self.remit.clock == Clock::Real {
            (STAKE * length).max(self.now.min(FIRST_STAKE))
        } else {
            f64::INFINITY
        }
    }

    fn resize(
        &mut self,
        stretch: &Stretch,
        cut_seconds: f64,
        pending: u64,
        at: &Situation,
    ) -> Option<Move> {
        let (stake, remaining) = (self.stake(), self.remaining_seconds());
        let sizing = self.sizing.as_mut()?;
        let is_new = |&next: &usize| {
            self.remit.partition == Partition::Auto && self.mapper.recall(next).is_none()
        };
        let dividing = sizing
            .next_count()
            .filter(is_new)
            .map_or(0.0, |next| seconds_to_divide(self.remit.lps, at.arcs.len(), next));
        // A division that is soon affordable is worth waiting for. A dearer one can come later.
        let cost = (2.0 * cut_seconds).max(if dividing < FIRST_STAKE { dividing } else { 0.0 });
        let can_afford_a_try = cost <= stake && remaining.is_none_or(|left| left > 8.0 * cost);
        sizing.observe(stretch, Prospect { cut_seconds, pending, can_afford_a_try })
    }

    fn partition(&mut self, parts: usize, at: &mut Situation) -> Vec<u16> {
        let (lps, rule) = (self.remit.lps, &self.remit.partition);
        if parts == 1 || parts == lps || *rule != Partition::Auto {
            let assigned = rule.assign(lps, &[], parts, partition::Effort::Quick);
            return assigned.expect("only a list can be refused, and its count is fixed");
        }
        let start = Seconds::now();
        let load = self.load(&self.recent, at);
        self.divide(&load, parts, start, at)
    }

    /// The processors' samples, each weighted by its work in `stretch`.
    fn load(&self, stretch: &Stretch, at: &mut Situation) -> Load {
        let mut load = Load::new(self.remit.lps);
        let profiles = at.driver.take_profiles().into_iter().zip(&stretch.processors);
        let shares = at.placement.members.iter().zip(stretch.work(self.balancing.noise));
        for ((profile, usage), (members, seconds)) in profiles.zip(shares) {
            let seconds = seconds.max(1e-15);
            load.add(members, profile, usage.committed, seconds, self.remit.message_cost.0);
        }
        load
    }

    /// The look at the load began at `start`.
    fn divide(&mut self, load: &Load, parts: usize, start: Seconds, at: &Situation) -> Vec<u16> {
        let allowance = self.stake().max(FIRST_STAKE);
        let task = Task { load, arcs: at.arcs, current: at.assignment, parts, allowance };
        let assigned = self.mapper.choose(&task);
        if self.remit.clock == Clock::Real {
            self.looked = start.elapsed().0;
            self.look_seconds = Some(self.looked);
            self.balancing.noise = if load.is_lumpy() { DRIFT_IF_LUMPY } else { CORE_DRIFT };
        }
        assigned
    }

    fn rebalance(
        &mut self,
        stretch: &Stretch,
        cost: f64,
        at: &mut Situation,
    ) -> Option<(Vec<u16>, &'static str)> {
        let parts = at.placement.members.len();
        if self.remit.partition != Partition::Auto || !(2..self.remit.lps).contains(&parts) {
            return None;
        }
        let request = self.balancing.observe(stretch, cost)?;
        let Request::Repartition { savable, chasing } = request else {
            self.balancing.restart();
            return Some((std::mem::take(&mut self.previous), "the partition before was faster"));
        };
        // The change may have to be taken back, too.
        if self.remaining_seconds().is_some_and(|left| savable * left < 4.0 * cost) {
            return None;
        }
        self.mapper.remember(parts, at.assignment);
        // The last moment may have been a burst, so it goes by all that called for the change.
        let start = Seconds::now();
        let load = self.load(self.balancing.evidence(), at);
        let parted = chasing.and_then(|lost| interleaved(&load, parts, lost));
        let (is_interleaved, reason) = match parted {
            Some(_) => (true, "the work has moved"),
            None => (false, "the measured load suits another partition"),
        };
        let assigned = parted.unwrap_or_else(|| self.divide(&load, parts, start, at));
        if assigned == at.assignment {
            self.balancing.found_nothing();
            return None;
        }
        self.balancing.changed(is_interleaved);
        self.previous = at.assignment.to_vec();
        Some((assigned, reason))
    }
}

impl Governor for Measured {
    fn stint(&mut self, usual: Seconds) -> Stint {
        let committed = self.last.total().committed as u64 + self.balancing.events_wanted();
        Stint { seconds: usual, committed }
    }

    fn review(&mut self, mut at: Situation) -> Option<Order> {
        let readings = at.driver.read();
        let processors = readings.iter().map(Usage::so_far).collect();
        let totals = Stretch { seconds: at.driver.now().0, processors };
        // A simulated run is looked at on its own terms, not whenever its caller wants a turn.
        let is_early = totals.total().committed < self.stint(Seconds::ZERO).committed as f64;
        if self.remit.clock != Clock::Real && is_early {
            return None;
        }
        let mut stretch = std::mem::replace(&mut self.last, totals);
        stretch.append(-1.0, &self.last);
        let memory =
            if self.remit.clock == Clock::Real { libm::exp(-stretch.seconds / 5e-3) } else { 0.0 };
        let is_few = self.recent.total().committed < 256.0 * readings.len() as f64;
        self.recent.append(if is_few { 1.0 } else { memory }, &stretch);
        self.now += stretch.seconds;
        let gvts = readings.iter().map(|reading| reading.1.gvt).filter(|gvt| gvt.is_finite());
        self.gvt = gvts.fold(self.gvt, f64::max);
        self.looked = 0.0;

        let pending: u64 = readings.iter().map(|reading| reading.1.pending).sum();
        let items = self.remit.lps + pending as usize;
        let work = CutWork { examined: self.remit.lps + at.arcs.len(), moved: items / 2 };
        let simulated = at.backend.cut_seconds(&work).map(|seconds| seconds.0);
        let cut_seconds = self.cut_seconds.unwrap_or(CUT_SECONDS.0 + CUT_SECONDS.1 * items as f64);

        let mut processors = readings.len();
        let (assignment, reason) = match self.resize(&stretch, cut_seconds, pending, &at) {
            Some(step) => {
                self.mapper.remember(processors, at.assignment);
                self.balancing.restart();
                processors = self.sizing.as_ref()?.processors();
                let reason = match step {
                    Move::Try => "to try more processors",
                    Move::Check => "to try fewer processors",
                    Move::Retreat => "fewer processors were faster",
                    Move::Return => "more processors were faster",
                };
                match self.mapper.recall(processors).filter(|_| step != Move::Try) {
                    Some(assigned) => (assigned.clone(), reason),
                    None => (self.partition(processors, &mut at), reason),
                }
            }
            // Dividing one chain of events would only make it cross between processors.
            None if pending < processors as u64 => return None,
            None => {
                let dividing = seconds_to_divide(self.remit.lps, at.arcs.len(), processors);
                let look =
                    self.look_seconds.unwrap_or(LOOK_SECONDS + dividing.min(FIRST_STAKE) / 2.0);
                let cost = simulated.unwrap_or(cut_seconds + look);
                self.rebalance(&stretch, cost, &mut at)?
            }
        };
        Some(Order { processors, assignment, in_order: processors == 1, saving: None, reason })
    }

    fn resumed(&mut self, pause: Seconds, refused: bool) {
        self.now += pause.0;
        // A cut that the system interrupted must not put off all later ones.
        let seconds = (pause.0 - self.looked).max(CUT_SECONDS.0);
        self.cut_seconds = Some(self.cut_seconds.map_or(seconds, |last| seconds.min(1.5 * last)));
        let count = self.last.processors.len();
        (self.last, self.recent) = Default::default();
        if let Some(sizing) = &mut self.sizing {
            sizing.paused(pause.0);
            if refused && sizing.processors() != count {
                sizing.rule_out(count);
            }
        }
        if refused {
            self.balancing.restart();
            self.balancing.found_nothing();
        }
    }

    fn conclusion(&self) -> Option<(usize, String)> {
        self.sizing.as_ref().map(Sizing::conclusion)
    }
}
