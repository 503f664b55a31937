//! When to look for a better partition, and whether the one found is better.
//!
//! It looks once the time that a better one would have saved is a few times the cost of a change,
//! and leaves longer between tries that gain nothing.

use super::window::SamplingWindow;

/// Less imbalance than this is no fault of the partition.
const LEAST_SAVABLE_SHARE: f64 = 0.06;
/// To lose so much with a partition that was made for the load means that the work moves.
const LOSS_OF_MOVING_WORK: f64 = 0.12;
/// Work that moves is met by parting neighbours, which brings rollbacks as well as messages. Only
/// events that cost so many messages can bear that.
const COARSE_EVENT_MESSAGES: f64 = 10.0;
/// The saving that must have been missed, in costs of a change.
const LEAST_MISSED_SAVING: f64 = 2.0;
/// A new partition is judged after so many windows.
const TRIAL_WINDOWS: u32 = 4;
const MOST_DOUBLINGS: u32 = 10;
/// The share of what traffic costs that a partition made from measured traffic may save.
const SAVABLE_TRAFFIC_SHARE: f64 = 0.4;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Request {
    Repartition {
        /// The share of the time that a better one might save.
        savable: f64,
        /// The share that is lost, if that is much although the partition was made for the load.
        moving_loss: Option<f64>,
    },
    /// The last partition was faster.
    Revert,
}

struct Trial {
    rate_before: f64,
    /// The ratio to that below which the change is taken back.
    least_gain: f64,
    since: SamplingWindow,
    windows: u32,
}

enum Judgement {
    Pending,
    Slower,
    Stands,
}

#[derive(Default)]
pub(super) struct ImbalanceMonitor {
    /// The least seconds and committed events of a window.
    least: (f64, f64),
    message_cost: f64,
    /// See [`SamplingWindow::work`].
    pub noise: f64,
    current: SamplingWindow,
    /// The last few windows.
    recent: SamplingWindow,
    /// All since the last look, fading.
    since_look: SamplingWindow,
    /// Tries in a row that gained nothing.
    fruitless: u32,
    /// Whether the partition was made for the measured load, and keeps neighbours together.
    is_fitted: bool,
    trial: Option<Trial>,
}

impl ImbalanceMonitor {
    pub fn new(least: (f64, f64), message_cost: f64, noise: f64) -> Self {
        Self { least, message_cost, noise, ..Self::default() }
    }

    /// The committed events after which it next wants to be told.
    pub fn events_wanted(&self) -> u64 {
        // Where a change is free, only this keeps fruitless looks rare.
        (self.least.1 as u64) << self.fruitless.min(6)
    }

    /// `cost` is the seconds that a change would take.
    pub fn observe(&mut self, latest: &SamplingWindow, cost: f64) -> Option<Request> {
        self.current.append(1.0, latest);
        if self.current.seconds < self.least.0 || self.current.total().committed < self.least.1 {
            return None;
        }
        let current = std::mem::take(&mut self.current);
        self.recent.append(0.75, &current);
        let wait = LEAST_MISSED_SAVING * cost * f64::from(1 << self.fruitless.min(MOST_DOUBLINGS));
        // Old calm must not hide a new imbalance, and one that comes and goes cancels out.
        let span = wait / LEAST_SAVABLE_SHARE + 8.0 * current.seconds;
        self.since_look.append(1.0 - current.seconds / span.max(f64::MIN_POSITIVE), &current);
        let (total, seconds) = (self.since_look.total(), self.since_look.seconds);
        let processors = current.processors.len() as f64;
        let chance = 2.0 * libm::sqrt(processors / total.committed);
        let imbalance = (self.since_look.imbalance(self.noise) - chance).max(0.0);
        let traffic = total.messages * self.message_cost / processors / seconds;

        match self
            .judge_trial(&current, imbalance < LOSS_OF_MOVING_WORK || traffic > LOSS_OF_MOVING_WORK)
        {
            Judgement::Pending => return None,
            Judgement::Slower => return Some(Request::Revert),
            Judgement::Stands => {}
        }
        let lost = 1.0 - total.useful() / processors / seconds;
        let is_coarse = total.event_seconds() > COARSE_EVENT_MESSAGES * self.message_cost;
        let moving_loss =
            Some(lost).filter(|_| self.is_fitted && lost > LOSS_OF_MOVING_WORK && is_coarse);
        let savable = (imbalance + SAVABLE_TRAFFIC_SHARE * traffic).max(moving_loss.unwrap_or(0.0));
        (savable > LEAST_SAVABLE_SHARE && savable * seconds > wait)
            .then_some(Request::Repartition { savable, moving_loss })
    }

    /// What a request rests on.
    pub fn evidence(&self) -> &SamplingWindow {
        &self.since_look
    }

    /// A loss counts against a new partition only if that `is_its_fault`, and not work that has moved.
    fn judge_trial(&mut self, current: &SamplingWindow, is_its_fault: bool) -> Judgement {
        let Some(trial) = &mut self.trial else { return Judgement::Stands };
        trial.since.append(1.0, current);
        trial.windows += 1;
        if trial.windows < TRIAL_WINDOWS {
            return Judgement::Pending;
        }
        let (gain, least_gain) = (trial.since.rate() / trial.rate_before, trial.least_gain);
        self.trial = None;
        self.fruitless = if gain > 1.05 { 0 } else { self.fruitless + 1 };
        if gain < least_gain && is_its_fault {
            (self.fruitless, self.is_fitted) = (self.fruitless + 1, false);
            return Judgement::Slower;
        }
        Judgement::Stands
    }

    pub fn found_nothing(&mut self) {
        self.fruitless += 1;
        self.since_look = SamplingWindow::default();
    }

    /// A better partition was found, and is now on trial.
    pub fn changed(&mut self, is_interleaved: bool) {
        let rate_before = self.recent.rate();
        // Fine events vary much in speed, but parting neighbours is a guess that must prove itself.
        let least_gain = if is_interleaved { 0.97 } else { 0.85 };
        self.restart();
        self.is_fitted = !is_interleaved;
        self.trial =
            Some(Trial { rate_before, least_gain, since: SamplingWindow::default(), windows: 0 });
    }

    /// For another count, or an earlier partition.
    pub fn restart(&mut self) {
        (self.current, self.recent, self.since_look, self.trial) = Default::default();
    }
}
