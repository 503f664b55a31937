//! Watches a run, and asks for another mapping when that would repay a snapshot.
//!
//! Under the partition `auto`, on any parallel platform, each processor samples which LPs its
//! events go to, where they come from and how long they take. When the time lost to uneven work or
//! to traffic has reached twice the cost of a change, the run stops at GVT, deals its LPs out anew
//! and goes on. A partition that proves slower is taken back, and each try that gains nothing
//! doubles the wait for the next. Where events are coarse and a partition made for the load still
//! loses time, the run tries one that parts neighbours, which stays even wherever the work goes.
//! Real cores drift in speed, so on threads a processor whose events take within 30 % of the mean
//! is judged by their number alone, unless some events are far dearer than others.

use std::sync::Arc;

use model::{Clock, Seconds};

use super::imbalance::{ImbalanceMonitor, Request};
use super::mapper::{Mapper, interleaved};
use super::partition::{Effort, Load, seconds_to_divide};
use super::processor_count::{CountSearch, Move, Prospect};
use super::window::{SamplingWindow, Usage};
use crate::comm::ROUND_TRIPS_OF_A_REMAPPING;
use crate::config::{EpochPlan, Fault, Mapping, Partition, RunConfig};
use crate::platform::driver::Driver;

/// A real remapping, until one has been timed: starting threads, and filing each LP and event again.
const REMAP_SECONDS: (f64, f64) = (150e-6, 25e-9);
/// The balance is judged over at least so many batches.
const LEAST_WINDOW_BATCHES: f64 = 75.0;
/// A core that shares its hardware with a busy one is slower than the mean by up to this, for a while.
const MOST_CORE_DRIFT: f64 = 1.3;
/// Where some events are far dearer than others, their mean is more likely to differ for that.
const MOST_CORE_DRIFT_IF_LUMPY: f64 = 1.03;
/// Weighing a few partitions against the samples.
const LOOK_SECONDS: f64 = 300e-6;
/// A run may spend this share of its length on partitioning, or at first up to so many seconds.
const PARTITIONING_SHARE: f64 = 0.06;
const FIRST_PARTITIONING_SECONDS: f64 = 0.012;

pub(crate) struct LoadBalancer {
    config: Arc<RunConfig>,
    start_time: f64,
    search: Option<CountSearch>,
    monitor: ImbalanceMonitor,
    mapper: Mapper,
    /// The epoch's clock and totals at the last review, and the windows before it.
    last: SamplingWindow,
    recent: SamplingWindow,
    /// The run's seconds and GVT.
    now: f64,
    gvt: f64,
    /// What the last real remapping took, and the last look at the load.
    remap_seconds: Option<f64>,
    look_seconds: Option<f64>,
    looked: f64,
    /// The partition before the one on trial.
    previous: Vec<u16>,
}

impl LoadBalancer {
    /// Absent if there is nothing to decide, or another decides.
    pub fn new(config: &Arc<RunConfig>, start_time: f64) -> Option<Self> {
        let hardware = &config.hardware;
        let (events, seconds) =
            (64.0 * hardware.processors as f64, LEAST_WINDOW_BATCHES * hardware.batch.0);
        // Without batches there is no time to go by, so each LP must have had some events.
        let events =
            if seconds > 0.0 { events } else { (4.0 * events).max(8.0 * config.lps as f64) };
        let noise = if hardware.clock() == Clock::Real { MOST_CORE_DRIFT } else { 1.0 };
        let may_repartition = config.follows_load() && config.lps > hardware.processors;
        let decides = hardware.collective.is_root() && !config.has(Fault::Remapping);
        (decides && (may_repartition || config.processor_counts.is_some())).then(|| Self {
            config: config.clone(),
            start_time,
            search: config.processor_counts.clone().map(CountSearch::new),
            monitor: ImbalanceMonitor::new((seconds, events), hardware.message_cost.0, noise),
            mapper: Mapper::default(),
            last: SamplingWindow::default(),
            recent: SamplingWindow::default(),
            now: 0.0,
            gvt: 0.0,
            remap_seconds: None,
            look_seconds: None,
            looked: 0.0,
            previous: Vec::new(),
        })
    }

    /// How many events of the epoch should have committed at the next review.
    pub fn next_review(&self) -> u64 {
        self.last.total().committed as u64 + self.monitor.events_wanted()
    }

    pub fn review(&mut self, driver: &mut dyn Driver, plan: &EpochPlan) -> Option<Mapping> {
        let readings = driver.read();
        let processors = readings.iter().map(Usage::so_far).collect();
        let totals = SamplingWindow { seconds: driver.now().0, processors };
        // A simulated run is looked at on its own terms, not whenever its caller wants a turn.
        if !self.is_real() && totals.total().committed < self.next_review() as f64 {
            return None;
        }
        let mut latest = std::mem::replace(&mut self.last, totals);
        latest.append(-1.0, &self.last);
        let memory = if self.is_real() { libm::exp(-latest.seconds / 5e-3) } else { 0.0 };
        let is_few = self.recent.total().committed < 256.0 * readings.len() as f64;
        self.recent.append(if is_few { 1.0 } else { memory }, &latest);
        let gvts = readings.iter().map(|reading| reading.gauges.gvt).filter(|gvt| gvt.is_finite());
        (self.now, self.gvt, self.looked) =
            (self.now + latest.seconds, gvts.fold(self.gvt, f64::max), 0.0);

        let pending: u64 = readings.iter().map(|reading| reading.gauges.pending).sum();
        let items = self.config.lps + pending as usize;
        let remap_seconds = self.remap_seconds.unwrap_or_else(|| {
            let messages = ROUND_TRIPS_OF_A_REMAPPING * driver.round_trip().0;
            REMAP_SECONDS.0 + REMAP_SECONDS.1 * items as f64 + messages
        });
        if let Some(step) = self.search(&latest, remap_seconds, pending) {
            return self.resize(step, driver, plan);
        }
        let (parts, is_auto) = (plan.processors(), self.config.partition == Partition::Auto);
        // Dividing one chain of events would only make it cross between processors.
        if pending < parts as u64 || !is_auto || !(2..self.config.lps).contains(&parts) {
            return None;
        }
        let dividing = self.seconds_to_divide(parts).min(FIRST_PARTITIONING_SECONDS);
        let real = remap_seconds + self.look_seconds.unwrap_or(LOOK_SECONDS + dividing / 2.0);
        let cost = self.config.remapping_cost(items / 2).map_or(real, |simulated| simulated.0);
        match self.monitor.observe(&latest, cost)? {
            Request::Revert => {
                self.monitor.restart();
                let previous = std::mem::take(&mut self.previous);
                Some(Mapping::new(parts, previous[..].into(), "the partition before was faster"))
            }
            Request::Repartition { savable, moving_loss } => {
                // The change may have to be taken back, too.
                let pays = self.remaining_seconds().is_none_or(|left| savable * left >= 4.0 * cost);
                pays.then(|| self.rebalance(moving_loss, driver, plan))?
            }
        }
    }

    /// An epoch begins, after a `pause`. If the mapping that was asked for `is_refused`, it has the old one.
    pub fn begin_epoch(&mut self, pause: Seconds, is_refused: bool) {
        self.now += pause.0;
        // A remapping that the system interrupted must not put off all later ones.
        let seconds = (pause.0 - self.looked).max(REMAP_SECONDS.0);
        self.remap_seconds =
            Some(self.remap_seconds.map_or(seconds, |last| seconds.min(1.5 * last)));
        let count = self.last.processors.len();
        (self.last, self.recent) = Default::default();
        if let Some(search) = &mut self.search {
            search.paused(pause.0, self.looked);
            if is_refused && search.processors() != count {
                search.rule_out(count);
            }
        }
        if is_refused {
            self.monitor.restart();
            self.monitor.found_nothing();
        }
    }

    /// The number of processors that it found best, and a note on that, if it was to find one.
    pub fn conclusion(&self) -> Option<(usize, String)> {
        self.search.as_ref().map(CountSearch::conclusion)
    }

    fn is_real(&self) -> bool {
        self.config.hardware.clock() == Clock::Real
    }

    fn seconds_to_divide(&self, parts: usize) -> f64 {
        seconds_to_divide(self.config.lps, self.config.links.arcs.len(), parts)
    }

    /// Absent if there is no telling.
    fn remaining_seconds(&self) -> Option<f64> {
        let end = self.config.end_time().filter(|_| self.gvt > self.start_time)?;
        Some(self.now * (end - self.gvt).max(0.0) / (self.gvt - self.start_time))
    }

    /// The seconds that partitioning may take in all.
    fn allowance(&self) -> f64 {
        // A model may well speed up, so not all of what seems to remain is counted on.
        let length = self.now + self.remaining_seconds().unwrap_or(0.0).min(200.0 * self.now) / 2.0;
        let real = (PARTITIONING_SHARE * length).max(self.now.min(FIRST_PARTITIONING_SECONDS));
        if self.is_real() { real } else { f64::INFINITY }
    }

    fn search(&mut self, latest: &SamplingWindow, remapping: f64, pending: u64) -> Option<Move> {
        let is_new = |&next: &usize| {
            self.config.partition == Partition::Auto && self.mapper.recall(next).is_none()
        };
        let next = self.search.as_ref()?.next_count().filter(is_new);
        // A division that is soon affordable is worth waiting for. A dearer one can come later.
        let dividing = next
            .map(|next| self.seconds_to_divide(next))
            .filter(|&it| it < FIRST_PARTITIONING_SECONDS);
        let cost = (2.0 * remapping).max(dividing.unwrap_or(0.0));
        let can_afford_a_try = cost <= self.allowance()
            && self.remaining_seconds().is_none_or(|left| left > 8.0 * cost);
        self.search
            .as_mut()?
            .observe(latest, Prospect { remap_seconds: remapping, pending, can_afford_a_try })
    }

    fn resize(&mut self, step: Move, driver: &mut dyn Driver, plan: &EpochPlan) -> Option<Mapping> {
        let current = plan.mapping.assignment.to_vec();
        self.mapper.remember(plan.processors(), &current);
        self.monitor.restart();
        let (parts, lps, rule) =
            (self.search.as_ref()?.processors(), self.config.lps, &self.config.partition);
        let assignment = match self.mapper.recall(parts).filter(|_| step != Move::Try) {
            Some(assignment) => assignment.clone(),
            None if parts == 1 || parts == lps || *rule != Partition::Auto => {
                rule.assign(lps, &[], parts, Effort::Quick).ok()?
            }
            None => {
                let (start, load) = (Seconds::now(), self.load(&self.recent, driver, plan));
                self.divide(&load, parts, start, &current)
            }
        };
        let reason = match step {
            Move::Try => "to try more processors",
            Move::Check => "to try fewer processors",
            Move::Retreat => "fewer processors were faster",
            Move::Return => "more processors were faster",
        };
        Some(Mapping::new(parts, assignment[..].into(), reason))
    }

    fn rebalance(
        &mut self,
        lost: Option<f64>,
        driver: &mut dyn Driver,
        plan: &EpochPlan,
    ) -> Option<Mapping> {
        let (parts, current) = (plan.processors(), plan.mapping.assignment.to_vec());
        self.mapper.remember(parts, &current);
        // The last moment may have been a burst, so it goes by all that called for the change.
        let (start, load) = (Seconds::now(), self.load(self.monitor.evidence(), driver, plan));
        let parted = lost.and_then(|lost| interleaved(&load, parts, lost));
        let is_interleaved = parted.is_some();
        let assignment = parted.unwrap_or_else(|| self.divide(&load, parts, start, &current));
        if assignment == current {
            self.monitor.found_nothing();
            return None;
        }
        self.monitor.changed(is_interleaved);
        self.previous = current;
        let reason = match is_interleaved {
            true => "the work has moved",
            false => "the measured load suits another partition",
        };
        Some(Mapping::new(parts, assignment[..].into(), reason))
    }

    /// The processors' samples, each weighted by its work in `window`.
    fn load(&self, window: &SamplingWindow, driver: &mut dyn Driver, plan: &EpochPlan) -> Load {
        let (mut load, message) = (Load::new(self.config.lps), self.config.hardware.message_cost.0);
        let profiles = driver.take_profiles().into_iter().zip(&window.processors);
        for ((profile, usage), (at, seconds)) in
            profiles.zip(window.work(self.monitor.noise).enumerate())
        {
            let members = Vec::from_iter(plan.placement.members(at));
            load.add(&members, profile, usage.committed, seconds.max(1e-15), message);
        }
        load.expect_traffic_on(&self.config.links.arcs);
        load
    }

    /// The look at the load began at `start`.
    fn divide(&mut self, load: &Load, parts: usize, start: Seconds, current: &[u16]) -> Vec<u16> {
        let allowance = self.allowance().max(FIRST_PARTITIONING_SECONDS);
        let assignment =
            self.mapper.choose(load, &self.config.links.arcs, current, parts, allowance);
        if self.is_real() {
            self.looked = start.elapsed().0;
            self.look_seconds = Some(self.looked);
            self.monitor.noise =
                if load.is_lumpy() { MOST_CORE_DRIFT_IF_LUMPY } else { MOST_CORE_DRIFT };
        }
        assignment
    }
}
