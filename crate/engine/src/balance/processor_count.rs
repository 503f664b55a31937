//! How many processors pay, found by trying.
//!
//! A run starts on one, with no protocol and no history, and doubles that up to the number of cores
//! while there are pending events for all and each step gains. After a step that gains nearly all it
//! could, the next is twice as long. It steps back when it falls behind the number below by more
//! than chance would explain, as it does when other programs take the cores. A try that fails is repeated
//! at growing intervals, and sooner if the model's pace changes; such tries may lose 1.5 % of the
//! run.

use super::window::SamplingWindow;

/// The least seconds, and events for each processor, over which a rate is measured.
const SHORTEST_WINDOW: f64 = 2e-3;
const LEAST_WINDOW_EVENTS: f64 = 16.0;
/// A run has reached its pace after this. Before, it often has only half of it.
const COLD_START_SECONDS: f64 = 4e-3;
/// A lead is forgotten beyond this, so that a run that turns bad is soon noticed.
const LONGEST_LEAD: f64 = 0.025;
/// A failed try is repeated after so many times its loss, and twice as late with each failure.
const RETRY_FACTOR: f64 = 24.0;
const MOST_DOUBLINGS: i32 = 4;
/// A try that falls so far short counts as two failures, since no drift of the cores explains it.
const MOST_GAIN_OF_CLEAR_FAILURE: f64 = 0.6;
/// The seconds by which a first try, or a return, may go beyond the share below.
const FIRST_ALLOWED_LOSS: f64 = 6e-3;
/// The share of the run that tries may lose. One that has failed is repeated only within it.
const ALLOWED_LOSS_SHARE: f64 = 0.015;
/// Where rates are closer than this, the smaller number is kept: its rate was taken on cold caches.
const LEAST_GAIN_TO_RETURN: f64 = 1.12;
/// A smaller gain may be one that a cold start or a slow moment has feigned.
const LEAST_UNDOUBTED_GAIN: f64 = 1.45;
/// A step that reaches this share of a linear gain makes the next one longer.
const LEAST_EFFICIENCY_TO_LEAP: f64 = 0.8;
/// Saving states and crossing between cores seldom make an event dearer by more than this.
const MOST_USUAL_OVERHEAD: f64 = 1.7;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Move {
    /// To see whether more are faster.
    Try,
    /// To see whether fewer would be as fast by now.
    Check,
    /// Because this many have proved slower.
    Retreat,
    /// Because the count just left was faster after all.
    Return,
}

/// What bears on a step besides the rates.
#[derive(Clone, Copy)]
pub(super) struct Prospect {
    pub remap_seconds: f64,
    pub pending: u64,
    /// Whether the run is long enough to repay a try.
    pub can_afford_a_try: bool,
}

#[derive(Default)]
pub(super) struct CountSearch {
    counts: Vec<usize>,
    index: usize,
    /// The rate last measured with each count, and the seconds spent there.
    rates: Vec<Option<f64>>,
    spent: Vec<f64>,
    now: f64,
    /// The seconds and events since it came to this count, and the latest part of them.
    age: (f64, f64),
    recent: SamplingWindow,
    /// The age of the count before, when it left that.
    last_age: (f64, f64),
    lead: f64,
    /// The seconds won with this count, with its remappings counted against it, and those won before.
    won: f64,
    won_before: f64,
    /// Set from a step down until the count below has been measured.
    is_verifying: bool,
    next_try: f64,
    last_loss: f64,
    failures: i32,
    checks: i32,
    /// The rate and the pending events at the last failure.
    failed_at: (f64, f64),
    most_pending: u64,
    is_refused: bool,
    /// The count from which it last came up, and the one to try next, by their indices.
    came_from: usize,
    aim: usize,
}

impl CountSearch {
    /// The `counts` to choose from rise from 1.
    pub fn new(counts: Vec<usize>) -> Self {
        Self {
            rates: vec![None; counts.len()],
            spent: vec![0.0; counts.len()],
            counts,
            ..Self::default()
        }
    }

    pub fn processors(&self) -> usize {
        self.counts[self.index]
    }

    pub fn next_count(&self) -> Option<usize> {
        self.counts.get(self.aim.max(self.index + 1)).copied()
    }

    /// Of the `seconds`, those of `partitioning` have an allowance of their own, and a second try
    /// will not need them.
    pub fn paused(&mut self, seconds: f64, partitioning: f64) {
        self.now += seconds;
        self.won -= (seconds - partitioning).max(0.0);
    }

    /// Rules the present count out, and goes back to the one with `count` processors.
    pub fn rule_out(&mut self, count: usize) {
        self.counts.remove(self.index);
        self.rates.remove(self.index);
        self.spent.remove(self.index);
        self.index = self.counts.iter().position(|&other| other == count).unwrap_or(0);
        (self.came_from, self.aim) = (self.index, 0);
        (self.is_verifying, self.is_refused) = (false, true);
    }

    /// When it gives a move, [`Self::processors`] has changed.
    pub fn observe(&mut self, latest: &SamplingWindow, prospect: Prospect) -> Option<Move> {
        self.now += latest.seconds;
        self.spent[self.index] += latest.seconds;
        self.age = (self.age.0 + latest.seconds, self.age.1 + latest.total().committed);
        self.most_pending = self.most_pending.max(prospect.pending);
        let count = self.processors() as f64;
        let enough_events = LEAST_WINDOW_EVENTS * count * self.age.0 / self.age.1.max(1.0);
        let span = (self.age.0 / 2.0).clamp(SHORTEST_WINDOW / 2.0, 0.05).max(enough_events);
        self.recent.append(libm::exp(-latest.seconds / span), latest);

        let window = SHORTEST_WINDOW.max(2.0 * prospect.remap_seconds);
        let is_measured = self.age.0 >= window && self.age.1 >= LEAST_WINDOW_EVENTS * count
            || self.age.0 >= 25.0 * window && self.age.1 >= count;
        let has_fallen_behind = self.index > 0 && self.falls_behind(latest, window);
        if is_measured || has_fallen_behind {
            self.rates[self.index] = Some(self.recent.rate());
            self.take_aim(prospect.pending);
        }
        let step = if has_fallen_behind {
            Some(Move::Retreat)
        } else if !is_measured {
            None
        } else if std::mem::take(&mut self.is_verifying) {
            self.verify(prospect)
        } else if self.may_try(prospect) {
            Some(Move::Try)
        } else {
            self.is_check_due(window, prospect.remap_seconds).then_some(Move::Check)
        };
        step.inspect(|&step| self.take(step))
    }

    /// The rate that this count has for each processor, at another.
    fn linear_rate(&self, from: usize, to: usize) -> Option<f64> {
        Some(self.rates[from]? * self.counts[to] as f64 / self.counts[from] as f64)
    }

    /// Only counts that have never been tried are leapt over.
    fn take_aim(&mut self, pending: u64) {
        let linear = self.linear_rate(self.came_from, self.index).unwrap_or(f64::INFINITY);
        let is_efficient = self.recent.rate() >= LEAST_EFFICIENCY_TO_LEAP * linear;
        let leap = if is_efficient { 2 * self.index.saturating_sub(self.came_from) } else { 0 };
        let is_open =
            |&index: &usize| self.rates[index].is_none() && self.counts[index] as u64 <= pending;
        self.aim =
            (self.index + 1..self.counts.len()).take(leap).take_while(is_open).last().unwrap_or(0);
    }

    fn falls_behind(&mut self, latest: &SamplingWindow, window: f64) -> bool {
        let (below, event) = (self.index - 1, self.recent.total().event_seconds());
        // Events may have grown cheaper since. With fewer processors they are never dearer.
        let at_most = if event > 0.0 { event / self.counts[below] as f64 } else { f64::INFINITY };
        let would_take = self.rates[below].map_or(0.0, |rate| (1.0 / rate).min(at_most));
        let gain = latest.total().committed * would_take - latest.seconds;
        let patience = window.max(8.0 * would_take * self.processors() as f64);
        self.won += gain;
        self.lead = (self.lead + gain).min(LONGEST_LEAD.max(patience));
        if self.won > LONGEST_LEAD {
            self.failures = 0;
        }
        // New threads start with cold caches, and with every state to copy.
        self.lead < -patience * if self.age.0 < 8.0 * window { 1.5 } else { 1.0 }
    }

    fn verify(&mut self, prospect: Prospect) -> Option<Move> {
        let rate = self.recent.rate();
        if self.rates[self.index + 1].is_some_and(|above| above > LEAST_GAIN_TO_RETURN * rate)
            && self.allowed_loss() >= -FIRST_ALLOWED_LOSS
        {
            self.checks += 1;
            return Some(Move::Return);
        }
        // The loss was reckoned against a rate that may have been taken on cold caches.
        let hidden = (self.last_age.0 - self.last_age.1 / rate - self.last_loss).max(0.0);
        self.won_before -= hidden;
        self.last_loss =
            (self.last_loss + hidden).max(SHORTEST_WINDOW / 2.0) + prospect.remap_seconds;
        let is_clear = self.rates[self.index + 1]
            .is_some_and(|above| above < MOST_GAIN_OF_CLEAR_FAILURE * rate);
        let doublings = (self.failures + i32::from(is_clear)).min(MOST_DOUBLINGS);
        let wait = RETRY_FACTOR * self.last_loss * libm::exp2(doublings.into());
        (self.next_try, self.failed_at) = (self.now + wait, (rate, prospect.pending as f64));
        (self.failures, self.checks) = (self.failures + 1, 0);
        None
    }

    /// The seconds that tries may yet lose.
    fn allowed_loss(&self) -> f64 {
        self.won_before + self.won + ALLOWED_LOSS_SHARE * self.now
    }

    fn may_try(&mut self, prospect: Prospect) -> bool {
        let differs = |now: f64, then: f64| now > 2.0 * then + 8.0 || then > 2.0 * now + 8.0;
        let (rate, pending) = (self.recent.rate(), prospect.pending as f64);
        if self.failures > 1
            && (differs(rate, self.failed_at.0) || differs(pending, self.failed_at.1))
        {
            self.next_try = self.next_try.min(self.now + RETRY_FACTOR * self.last_loss);
            self.failures = 1;
        }
        self.next_count().is_some_and(|next| next as u64 <= prospect.pending)
            && self.now >= COLD_START_SECONDS
            && self.lead >= 0.0
            && self.now >= self.next_try
            && prospect.can_afford_a_try
            && self.allowed_loss()
                >= if self.failures > 0 { self.last_loss } else { -FIRST_ALLOWED_LOSS }
    }

    /// The rate below may be out of date. It is checked soon if the gain over it is in doubt.
    fn is_check_due(&self, window: f64, remap_seconds: f64) -> bool {
        let Some(&below) = self.counts[..self.index].last() else { return false };
        let working = self.recent.total().useful() / self.recent.seconds;
        let is_large = self.rates[self.index - 1]
            .is_some_and(|it| self.recent.rate() > LEAST_UNDOUBTED_GAIN * it);
        let is_in_doubt = !is_large || working < MOST_USUAL_OVERHEAD * below as f64;
        let patience = if is_in_doubt { RETRY_FACTOR } else { 8.0 * RETRY_FACTOR };
        let cost = 2.0 * remap_seconds + window / 2.0;
        self.age.0 > cost * patience * libm::exp2((2 * self.checks).min(MOST_DOUBLINGS + 1).into())
    }

    fn take(&mut self, step: Move) {
        self.is_verifying = matches!(step, Move::Retreat | Move::Check);
        let aim = if step == Move::Try { self.aim } else { 0 };
        let next = if self.is_verifying { self.index - 1 } else { aim.max(self.index + 1) };
        // Those between are taken to do as well as they could, so they get their turn if it falls short.
        for between in self.index + 1..next {
            self.rates[between] = self.linear_rate(self.index, between);
        }
        (self.came_from, self.index, self.aim) = (self.index, next, 0);
        self.last_loss = (-self.won).max(-self.lead);
        self.won_before += std::mem::take(&mut self.won);
        self.last_age = std::mem::take(&mut self.age);
        (self.recent, self.lead) = Default::default();
    }

    /// The number that it used for longest, and a note that says why.
    pub fn conclusion(&self) -> (usize, String) {
        let longest =
            (0..self.counts.len()).rev().max_by(|&a, &b| self.spent[a].total_cmp(&self.spent[b]));
        let index = longest.unwrap_or(0);
        let against = |other: usize| {
            let (count, ratio) = (
                *self.counts.get(other).filter(|_| self.spent[other] > 0.0)?,
                self.rates[other]? / self.rates[index]?,
            );
            // A rate from a moment at either end of a run says little.
            Some(match ratio {
                0.1..0.95 => format!("with {count} it went {ratio:.1} times as fast"),
                ..0.1 => format!("with {count} it hardly got on"),
                _ if other < index || ratio < 1.05 => format!("with {count} it did about as well"),
                _ => format!("it was over soon after it had begun to use {count}"),
            })
        };
        let measured: Vec<_> =
            [index.wrapping_sub(1), index + 1].into_iter().filter_map(against).collect();
        let reason = match self.counts.get(1) {
            _ if !measured.is_empty() => measured.join(", and "),
            None if self.is_refused => {
                "this model cannot run on more under this protocol".to_owned()
            }
            None => "there is no work or core for a second".to_owned(),
            Some(&next) if self.most_pending < next as u64 && self.rates[0].is_some() => {
                "too few events were pending at a time to occupy more".to_owned()
            }
            Some(_) => "it was over before more could have paid".to_owned(),
        };
        let count = self.counts[index];
        let chosen =
            if count == 1 { "1 processor".to_owned() } else { format!("{count} processors") };
        let advice = "Give platform.processors to fix the number";
        (count, format!("The run chose {chosen}: {reason}. {advice}."))
    }
}

#[cfg(test)]
mod tests {
    use super::super::window::Usage;
    use super::*;

    /// Runs for `seconds` on a machine that commits `speed(count, now)` million events a second.
    /// Gives what it committed as a share of the most possible, and the count that it used most.
    fn run(seconds: f64, pending: u64, speed: impl Fn(usize, f64) -> f64) -> (f64, usize) {
        let counts = vec![1, 2, 4, 8, 16];
        let (mut search, mut done, mut possible) = (CountSearch::new(counts.clone()), 0.0, 0.0);
        let prospect = Prospect { remap_seconds: 5e-4, pending, can_afford_a_try: true };
        while search.now < seconds {
            let (count, now) = (search.processors(), search.now);
            let events = 1e3 * speed(count, now);
            let each = events / count as f64;
            let usage = Usage { committed: each, executed: each, busy: 9e-4, messages: 0.0 };
            let latest = SamplingWindow { seconds: 1e-3, processors: vec![usage; count] };
            if search.observe(&latest, prospect).is_some() {
                search.paused(prospect.remap_seconds, 0.0);
            }
            let best = counts.iter().map(|&count| speed(count, now)).fold(0.0, f64::max);
            (done, possible) = (done + events, possible + 1e6 * best * (search.now - now));
        }
        (done / possible, search.conclusion().0)
    }

    #[test]
    fn it_finds_the_best_count_wherever_that_lies() {
        for best in [1, 2, 4, 16] {
            let speed = |count: usize, _| match count <= best {
                true => libm::pow(count as f64, 0.8),
                false => 0.5 * libm::pow(best as f64, 0.8),
            };
            let (efficiency, count) = run(1.0, 1000, speed);
            assert!(count == best && efficiency > 0.93, "{count} for {best}, at {efficiency}");
        }
    }

    #[test]
    fn it_reaches_64_in_three_steps_where_they_pay() {
        let mut search = CountSearch::new(vec![1, 2, 4, 8, 16, 32, 64]);
        let prospect = Prospect { remap_seconds: 5e-4, pending: 1000, can_afford_a_try: true };
        let mut tried = Vec::new();
        while search.now < 0.05 {
            let usage = Usage { committed: 1e3, executed: 1e3, busy: 9e-4, messages: 0.0 };
            let latest =
                SamplingWindow { seconds: 1e-3, processors: vec![usage; search.processors()] };
            tried.extend(search.observe(&latest, prospect).map(|_| search.processors()));
        }
        assert_eq!(tried, [2, 8, 64]);
    }

    #[test]
    fn it_follows_a_machine_that_gets_busy_and_free_again() {
        let speed = |count: usize, now: f64| match (count, (2.0..4.0).contains(&now)) {
            (1, _) => 1.0,
            (2, false) => 1.8,
            _ => 0.05,
        };
        let (efficiency, _) = run(8.0, 1000, speed);
        assert!(efficiency > 0.88, "{efficiency}");
    }

    #[test]
    fn a_short_run_that_starts_cold_loses_little_to_a_second_processor_that_does_not_pay() {
        for second in [0.1, 0.4, 0.6, 0.8] {
            let speed = |count: usize, now: f64| match count {
                1 if now < 2e-3 => 0.5,
                1 => 1.0,
                _ => second * f64::from(now >= 2e-3),
            };
            let (efficiency, count) = run(0.33, 1000, speed);
            assert!(count == 1 && efficiency > 0.96, "{efficiency} beside {second}");
        }
    }

    #[test]
    fn it_starts_no_more_than_there_are_events_for() {
        assert_eq!(run(1.0, 5, |count, _| count as f64).1, 4);
    }
}
