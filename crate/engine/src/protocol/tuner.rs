//! Self-tuning of the scaling factor s (Srinivasan and Reynolds, 1998, §8, gives the principle).
//!
//! The tuner keeps s = m × τ. τ is the work that a processor does per unit of logical time, in
//! seconds. It is measured, so it carries the unit of logical time and follows phase changes.
//!
//! The pure number m is steered towards the balance of the paper's Figure 1, where the share of
//! time spent waiting equals the share of work undone. Where events run in batches, s mostly cuts
//! those short, and the further steps count as waiting. That is a steady signal but only a guess,
//! since a wait may cost nothing. The total commit rate has the last word: s is tried in turn a
//! little higher and a little lower, and when one side commits significantly faster, the balance
//! is tilted towards it.
//!
//! - While over 30 % of the executions are undone, m only rises.
//! - On ranks, undone work counts only by the share of the time in which processors are busy.
//! - On threads, s stays high enough that a processor gets about 8,192 events ahead at most without
//!   waiting. It stops altogether with that many uncommitted, or as many as it has pending if that
//!   is more. Peak memory then depends neither on the lowest s ever tried nor on how long the
//!   system stalls another thread.
//!
//! The commit rate alone is too noisy to find an optimum as flat as LGRAIN's, and the balance alone
//! is wrong where waiting costs nothing. The constants do not depend on the workload.

use std::sync::{Arc, Mutex};

use libm::{exp, exp2, log, sqrt};
use model::{Key, Seconds};

use super::scale::Scale;
use crate::config::Hardware;
use crate::sync::{Gauges, StateVector, lock};

/// Commits for each processor in one trial.
const TRIAL_EVENTS: f64 = 16.0;
/// The first trials are shorter, since until they end there is no s at all.
const SHORT_TRIALS: u32 = 4;
/// How much of τ's past is kept from one trial to the next.
const TAU_MEMORY: f64 = 0.9;
/// The share of all time that may go to waiting with no rollback to show for it. It saves memory.
const FREE_WAITING_SHARE: f64 = 0.01;
/// With none, a high s would excuse all waiting, and so only rise. That cost a circuit a quarter of
/// its speed. With a half, a short PHOLD on the virtual multicore lost 4 %.
const LEAST_ELASTIC_SHARE: f64 = 0.25;
/// With this share of executions undone, s only rises.
const THRASHING_SHARE: f64 = 0.3;
/// How much of an imbalance one trial corrects, once the tuner has settled.
const LEAST_GAIN: f64 = 0.03;
/// Where events run in batches, s stays high enough that a processor gets no more than about this
/// many events ahead without waiting. Peak memory would otherwise follow the lowest s ever tried.
const MOST_LEAD_EVENTS: f64 = 8192.0;
const LOG_MULTIPLIERS: std::ops::RangeInclusive<f64> = -9.0..=4.0;

/// Where the search starts, how far it tries and how it decides. Distances are logarithms.
#[derive(Clone, Copy, Default)]
struct Search {
    multiplier: f64,
    /// The tilt that holds until the commit rate says otherwise.
    tilt: f64,
    /// How far to either side s is tried: at first, and when that has long found nothing.
    first_try: f64,
    last_try: f64,
    /// After so many pairs of trials that found nothing, a try is half way between those.
    pairs_to_halve: f64,
    /// The least weight of the last trial in the recent shares of waiting and of undone work.
    least_weight: f64,
    /// The standard errors by which one side must lead.
    significant: f64,
    /// How far a decision moves s and the balance.
    step: f64,
}

impl Search {
    /// With m = 1 a processor may lead by a whole batch, which makes a closely coupled model thrash.
    /// A trial has so many events that the balance can be trusted at once.
    const IN_BATCHES: Self = Self {
        multiplier: 0.4,
        tilt: 1.0,
        first_try: 0.1,
        last_try: 0.25,
        pairs_to_halve: 16.0,
        least_weight: 1.0,
        significant: 3.0,
        step: 1.5,
    };
    /// Single events mean dear messages, so undone work costs more than its own time. Such runs have
    /// few trials, so it pays to decide early and by little, and to be wrong at times.
    const SINGLY: Self = Self {
        multiplier: -1.0,
        tilt: 0.5,
        first_try: 0.8,
        last_try: 0.25,
        pairs_to_halve: 6.0,
        least_weight: 0.1,
        significant: 2.0,
        step: 0.6,
    };
}

/// What a protocol wants of the shared scaling factor.
#[derive(Clone, Copy)]
pub struct Tuning {
    pub scale: Scale,
    /// Whether the error potential counts events, not logical time.
    pub per_event: bool,
}

/// The whole run at one moment, from the reduction.
#[derive(Clone, Copy, Default)]
pub(crate) struct Totals {
    pub gvt: f64,
    pub committed: u64,
    pub executed: u64,
    pub undone: u64,
    pub busy: f64,
    pub waiting: f64,
}

impl Totals {
    /// What one processor adds, as whole numbers: its events, and its nanoseconds.
    pub fn counts(vector: &StateVector, gauges: &Gauges) -> [u64; 5] {
        let [busy, waiting] = [gauges.busy, gauges.waiting].map(|seconds| (seconds * 1e9) as u64);
        [vector.committed, gauges.executed, gauges.undone, busy, waiting]
    }

    /// From the sums of those.
    pub fn new(gvt: Key, [committed, executed, undone, busy, waiting]: [u64; 5]) -> Self {
        let [busy, waiting] = [busy, waiting].map(|nanoseconds| nanoseconds as f64 / 1e9);
        Self { gvt: gvt.time(), committed, executed, undone, busy, waiting }
    }
}

/// By how much the higher s has committed faster, over the pairs of trials since the last decision.
#[derive(Default)]
struct Evidence {
    pairs: f64,
    sum: f64,
    squares: f64,
}

impl Evidence {
    /// Gives the faster side, +1 or −1, once it is clear.
    fn weigh(&mut self, advantage: f64, noise: f64, significant: f64) -> Option<f64> {
        const FADE: f64 = 0.998;
        self.pairs = FADE * self.pairs + 1.0;
        self.sum = FADE * self.sum + advantage;
        self.squares = FADE * self.squares + advantage * advantage;
        // The expected noise stands in for two pairs, so that one clear pair can already decide.
        let scatter = self.squares - self.sum * self.sum / self.pairs;
        let variance = (2.0 * noise * noise + scatter) / (self.pairs + 1.0);
        let is_clear = self.sum.abs() > significant * sqrt(self.pairs * variance);
        is_clear.then(|| std::mem::take(self).sum.signum())
    }
}

#[derive(Default)]
struct Tuner {
    setting: Scale,
    per_event: bool,
    processors: f64,
    has_late_reduction: bool,
    /// The lead that is free whatever s is.
    lookahead: f64,
    /// The shortest trial that can be measured, and the time of a batch. Both are zero where events run singly.
    shortest_trial: Seconds,
    batch: Seconds,
    search: Search,
    trial_start: (Seconds, Totals),
    trials: u32,
    /// Recent work and the logical time that it covered, both fading. Their ratio is τ.
    work: f64,
    covered: f64,
    /// The recent share of executions that were undone, and of all time that went to waiting.
    wasted: f64,
    waited: f64,
    log_multiplier: f64,
    /// The logarithm of how many seconds of waiting are worth one of undone work.
    tilt: f64,
    evidence: Evidence,
    /// The logarithm of the commit rate in the first trial of a pair.
    first_rate: f64,
    scale: f64,
}

/// The scaling factor s of a run, if its protocol has one: fixed, or in the hands of the tuner.
#[derive(Clone)]
pub(crate) struct Scaling(Option<Arc<Mutex<Tuner>>>);

impl Scaling {
    /// A batch of events takes `batch` among the run's processors.
    pub fn new(tuning: Option<Tuning>, hardware: &Hardware, batch: Seconds) -> Self {
        let search = if batch > Seconds::ZERO { Search::IN_BATCHES } else { Search::SINGLY };
        let tuner = |Tuning { scale, per_event }| Tuner {
            setting: scale,
            per_event,
            // On real cores, shorter trials would measure the operating system.
            shortest_trial: hardware.batch * 100.0,
            has_late_reduction: hardware.has_late_reduction,
            batch,
            search,
            log_multiplier: search.multiplier,
            tilt: search.tilt,
            ..Tuner::default()
        };
        Self(tuning.map(|tuning| Arc::new(Mutex::new(tuner(tuning)))))
    }

    fn with<T>(&self, action: impl FnOnce(&mut Tuner) -> T) -> Option<T> {
        Some(action(&mut lock(self.0.as_ref()?)))
    }

    /// Goes on with what it has learnt, on processors whose totals start from nothing.
    pub fn begin_epoch(&self, processors: usize, lookahead: f64) {
        self.with(|it| {
            (it.processors, it.lookahead) = (processors as f64, lookahead);
            it.trial_start = Default::default();
        });
    }

    pub fn set(&self, scale: Scale) {
        self.with(|tuner| tuner.setting = scale);
    }

    /// Takes over what another rank has tuned, to begin the next epoch with.
    pub fn adopt(&self, scale: f64) {
        self.with(|tuner| tuner.scale = scale);
    }

    pub fn current(&self) -> Option<f64> {
        self.0.as_ref().map(|_| self.tune(|| None).0)
    }

    /// Shows the tuner the time and the totals, if there are any. Gives s, and whether it is the tuner's.
    pub fn tune(&self, totals: impl FnOnce() -> Option<(Seconds, Totals)>) -> (f64, bool) {
        let scale = self.with(|tuner| match tuner.setting {
            Scale::Fixed(scale) => (scale, false),
            Scale::Auto => (totals().map_or(tuner.scale, |totals| tuner.observe(totals)), true),
        });
        scale.unwrap_or_default()
    }
}

impl Tuner {
    /// Gives the scaling factor to use from now on.
    fn observe(&mut self, (now, totals): (Seconds, Totals)) -> f64 {
        let start = self.trial_start.1;
        let committed = totals.committed.saturating_sub(start.committed) as f64;
        let executed = totals.executed.saturating_sub(start.executed) as f64;
        let seconds = (now - self.trial_start.0).0;
        let length = exp2(-f64::from(SHORT_TRIALS.saturating_sub(self.trials)));
        let events = TRIAL_EVENTS * self.processors * length;
        // A run that thrashes commits little, and must not have to wait for that.
        let enough = committed >= events || executed >= 8.0 * events;
        let shortest = self.shortest_trial.0 * if self.trials == 0 { length / 2.0 } else { length };
        if !enough || seconds <= shortest || !totals.gvt.is_finite() {
            return self.scale;
        }
        self.trial_start = (now, totals);

        let busy = (totals.busy - start.busy).max(0.0) / self.processors;
        let covered =
            if self.per_event { committed / self.processors } else { totals.gvt - start.gvt };
        let mut undone = totals.undone.saturating_sub(start.undone) as f64;
        let mut work = busy;
        if self.has_late_reduction {
            // All get far ahead before the first round ends. That lead takes many rounds to be
            // committed or undone, and says nothing of τ, nor of today's s.
            work = totals.busy / totals.executed.max(1) as f64 * committed / self.processors;
            undone = undone.min((executed - committed).max(0.0));
            // It costs nothing in time that would have gone to waiting for the network.
            undone *= (busy / seconds).min(1.0);
        }
        self.work = TAU_MEMORY * self.work + work;
        self.covered = TAU_MEMORY * self.covered + covered;
        if self.covered <= 0.0 {
            return self.scale;
        }
        if self.trials > 0 {
            let waiting = (totals.waiting - start.waiting).max(0.0) / self.processors;
            self.balance(undone / executed.max(1.0), waiting / seconds * self.elastic_share());
            self.compare(committed + 1.0, seconds);
        }
        self.trials += 1;
        let batch = self.batch.0 * executed / (busy * self.processors);
        let least = (batch / MOST_LEAD_EVENTS).min(1.0);
        let least = if self.batch > Seconds::ZERO { least } else { 0.0 };
        self.log_multiplier = self.log_multiplier.max(log(least));
        let multiplier = exp(self.log_multiplier + self.side() * self.dither()).max(least);
        self.scale = (multiplier * self.work / self.covered).min(f64::MAX);
        self.scale
    }

    /// A batch may go the lookahead ahead, and as much further as s allows. Only that part answers to s.
    fn elastic_share(&self) -> f64 {
        let batch = self.batch.0;
        // Where the reduction comes late, a wait at the edge of the lookahead is as dear as any other.
        let is_free = batch > 0.0 && !self.has_late_reduction;
        let share = if is_free { batch / (batch + self.scale * self.lookahead) } else { 1.0 };
        share.max(LEAST_ELASTIC_SHARE)
    }

    /// High, low, low, high: a steady drift then favours neither side.
    fn side(&self) -> f64 {
        if self.trials.div_ceil(2).is_multiple_of(2) { 1.0 } else { -1.0 }
    }

    fn dither(&self) -> f64 {
        let Search { first_try, last_try, pairs_to_halve, .. } = self.search;
        last_try + (first_try - last_try) / (1.0 + self.evidence.pairs / pairs_to_halve)
    }

    fn balance(&mut self, wasted: f64, waited: f64) {
        let weight = (2.0 / f64::from(self.trials + 1)).max(self.search.least_weight);
        self.wasted += weight * (wasted - self.wasted);
        self.waited += weight * (waited - self.waited);
        let imbalance =
            log((self.wasted + FREE_WAITING_SHARE) / (self.waited + FREE_WAITING_SHARE / 8.0))
                + self.tilt;
        // In a run that thrashes, commits come in bursts that say nothing of s, and the waiting
        // is for a network that antimessages have filled.
        let is_thrashing = self.wasted > THRASHING_SHARE;
        let imbalance = if is_thrashing { imbalance.max(1.0) } else { imbalance };
        if is_thrashing {
            self.tilt = self.tilt.max(self.search.tilt);
        }
        let gain = (1.0 / sqrt(self.trials.into())).clamp(LEAST_GAIN, 0.5);
        self.shift(gain * imbalance.clamp(-2.0, 2.0));
    }

    fn compare(&mut self, committed: f64, seconds: f64) {
        let rate = log(committed / seconds);
        // Counts scatter as their root, and a real clock adds its own jitter.
        let jitter = if self.shortest_trial > Seconds::ZERO { 0.2 } else { 0.0 };
        let noise = 2.5 / sqrt(committed) + jitter;
        if self.trials.is_multiple_of(2) {
            self.first_rate = rate;
        } else if self.trials > SHORT_TRIALS {
            // A decision fades, so that one from an earlier phase does not stand for ever.
            let Search { tilt, significant, step, .. } = self.search;
            self.tilt = tilt + 0.999 * (self.tilt - tilt);
            let advantage = self.side() * (rate - self.first_rate);
            if let Some(side) = self.evidence.weigh(advantage, noise, significant) {
                self.tilt = (self.tilt + side * step).clamp(-4.0, 4.0);
                self.shift(side * step);
            }
        }
    }

    fn shift(&mut self, step: f64) {
        self.log_multiplier =
            (self.log_multiplier + step).clamp(*LOG_MULTIPLIERS.start(), *LOG_MULTIPLIERS.end());
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn s_falls_while_processors_wait_much_and_undo_nothing_however_high_it_is() {
        let (batch, search) = (Seconds(20e-6), Search::IN_BATCHES);
        let mut tuner =
            Tuner { processors: 2.0, lookahead: 1.0, batch, search, ..Tuner::default() };
        tuner.tilt = search.tilt;
        let scales = Vec::from_iter((1..=30).map(|trial| {
            let (seconds, committed) = (2e-3 * trial as f64, 50_000 * trial);
            let (gvt, busy, waiting) = (1e3 * seconds, 1.5 * seconds, 0.5 * seconds);
            let totals = Totals { gvt, committed, executed: committed, undone: 0, busy, waiting };
            tuner.observe((Seconds(seconds), totals))
        }));
        assert!(scales[0] > 10.0 * batch.0 && scales[29] < scales[0] / 10.0, "{scales:?}");
    }
}
