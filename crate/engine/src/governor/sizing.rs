//! How many processors pay, found by trying.
//!
//! A run starts on one, and climbs a ladder of counts. On each rung it keeps account of its lead
//! over the rung below, and steps down when that has shrunk by more than chance would explain. A
//! try that fails is repeated only after many times its cost has passed.

use super::stretch::Stretch;

/// How the note on the number of processors begins.
pub const CHOICE_NOTE: &str = "The run chose ";

/// The least seconds, and events for each processor, over which a rate is measured.
const WINDOW: f64 = 2e-3;
const WINDOW_EVENTS: f64 = 16.0;
/// A lead is forgotten beyond this, so that a run that turns bad is soon noticed.
const LONGEST_LEAD: f64 = 0.025;
/// A failed try is repeated after so many times its loss, and twice as late with each failure.
const BACK_OFF: f64 = 24.0;
const MOST_DOUBLINGS: i32 = 4;
/// Beyond a first allowance in seconds, tries may lose this share of the run.
const FIRST_ALLOWANCE: f64 = 6e-3;
const ALLOWED_LOSS: f64 = 0.04;
/// Where rates are closer than this, the smaller number is kept: its rate was taken on cold caches.
const CLEARLY: f64 = 1.12;
/// A smaller gain may be one that a cold start or a slow moment has feigned.
const PLAINLY: f64 = 1.45;
/// Saving states and crossing between cores seldom make an event dearer by more than this.
const USUAL_OVERHEAD: f64 = 1.7;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Move {
    /// To see whether more are faster.
    Try,
    /// To see whether fewer would be as fast by now.
    Check,
    /// Because this many have proved slower.
    Retreat,
    /// Because the rung just left was faster after all.
    Return,
}

/// What bears on a step besides the rates.
#[derive(Clone, Copy)]
pub(super) struct Prospect {
    pub cut_seconds: f64,
    pub pending: u64,
    /// Whether the run is long enough to repay a try.
    pub can_afford_a_try: bool,
}

pub(super) struct Sizing {
    ladder: Vec<usize>,
    rung: usize,
    /// The rate last measured on each rung, and the seconds spent there.
    rates: Vec<Option<f64>>,
    dwelt: Vec<f64>,
    now: f64,
    /// The seconds and events since it came to this rung, and the latest part of them.
    age: (f64, f64),
    recent: Stretch,
    lead: f64,
    /// The seconds won on this rung, with its cuts counted against it, and those won before.
    won: f64,
    won_before: f64,
    /// Set from a step down until the rung below has been measured.
    is_verifying: bool,
    next_try: f64,
    last_loss: f64,
    failures: i32,
    checks: i32,
    /// The rate and the pending events at the last failure.
    failed_at: (f64, f64),
    most_pending: u64,
    is_refused: bool,
}

impl Sizing {
    /// `ladder` has the counts to choose from, rising from 1.
    pub fn new(ladder: Vec<usize>) -> Self {
        Self {
            rung: 0,
            rates: vec![None; ladder.len()],
            dwelt: vec![0.0; ladder.len()],
            ladder,
            now: 0.0,
            age: (0.0, 0.0),
            recent: Stretch::default(),
            lead: 0.0,
            won: 0.0,
            won_before: 0.0,
            is_verifying: false,
            next_try: 0.0,
            last_loss: 0.0,
            failures: 0,
            checks: 0,
            failed_at: (0.0, 0.0),
            most_pending: 0,
            is_refused: false,
        }
    }

    pub fn processors(&self) -> usize {
        self.ladder[self.rung]
    }

    pub fn next_count(&self) -> Option<usize> {
        self.ladder.get(self.rung + 1).copied()
    }

    pub fn paused(&mut self, seconds: f64) {
        self.now += seconds;
        self.won -= seconds;
    }

    /// Takes the present rung off the ladder, and goes back to the one with `count` processors.
    pub fn rule_out(&mut self, count: usize) {
        self.ladder.remove(self.rung);
        self.rates.remove(self.rung);
        self.dwelt.remove(self.rung);
        self.rung = self.ladder.iter().position(|&other| other == count).unwrap_or(0);
        (self.is_verifying, self.is_refused) = (false, true);
    }

    /// When it gives a move, [`Self::processors`] has changed.
    pub fn observe(&mut self, stretch: &Stretch, prospect: Prospect) -> Option<Move> {
        self.now += stretch.seconds;
        self.dwelt[self.rung] += stretch.seconds;
        self.age = (self.age.0 + stretch.seconds, self.age.1 + stretch.total().committed);
        self.most_pending = self.most_pending.max(prospect.pending);
        let count = self.processors() as f64;
        let enough_events = WINDOW_EVENTS * count * self.age.0 / self.age.1.max(1.0);
        let span = (self.age.0 / 2.0).clamp(WINDOW / 2.0, 0.05).max(enough_events);
        self.recent.append(libm::exp(-stretch.seconds / span), stretch);

        let window = WINDOW.max(2.0 * prospect.cut_seconds);
        let is_measured = self.age.0 >= window && self.age.1 >= WINDOW_EVENTS * count
            || self.age.0 >= 25.0 * window && self.age.1 >= count;
        let has_fallen_behind = self.rung > 0 && self.falls_behind(stretch, window);
        if is_measured || has_fallen_behind {
            self.rates[self.rung] = Some(self.recent.rate());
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
            self.is_check_due(window, prospect.cut_seconds).then_some(Move::Check)
        };
        step.inspect(|&step| self.take(step))
    }

    fn falls_behind(&mut self, stretch: &Stretch, window: f64) -> bool {
        let (below, event) = (self.rung - 1, self.recent.total().event_seconds());
        // Events may have grown cheaper since. With fewer processors they are never dearer.
        let at_most = if event > 0.0 { event / self.ladder[below] as f64 } else { f64::INFINITY };
        let would_take = self.rates[below].map_or(0.0, |rate| (1.0 / rate).min(at_most));
        let gain = stretch.total().committed * would_take - stretch.seconds;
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
        if self.rates[self.rung + 1].is_some_and(|above| above > CLEARLY * rate)
            && self.is_solvent()
        {
            self.checks += 1;
            return Some(Move::Return);
        }
        self.last_loss = self.last_loss.max(WINDOW / 2.0) + prospect.cut_seconds;
        let wait = BACK_OFF * self.last_loss * libm::exp2(self.failures.min(MOST_DOUBLINGS).into());
        (self.next_try, self.failed_at) = (self.now + wait, (rate, prospect.pending as f64));
        (self.failures, self.checks) = (self.failures + 1, 0);
        None
    }

    fn is_solvent(&self) -> bool {
        self.won_before + self.won + FIRST_ALLOWANCE + ALLOWED_LOSS * self.now >= 0.0
    }

    fn may_try(&mut self, prospect: Prospect) -> bool {
        let differs = |now: f64, then: f64| now > 2.0 * then + 8.0 || then > 2.0 * now + 8.0;
        let (rate, pending) = (self.recent.rate(), prospect.pending as f64);
        if self.failures > 1
            && (differs(rate, self.failed_at.0) || differs(pending, self.failed_at.1))
        {
            self.next_try = self.next_try.min(self.now + BACK_OFF * self.last_loss);
            self.failures = 1;
        }
        self.next_count().is_some_and(|next| next as u64 <= prospect.pending)
            && self.lead >= 0.0
            && self.now >= self.next_try
            && prospect.can_afford_a_try
            && self.is_solvent()
    }

    /// The rate below may be out of date. It is checked soon if the gain over it is in doubt.
    fn is_check_due(&self, window: f64, cut_seconds: f64) -> bool {
        let Some(&below) = self.ladder[..self.rung].last() else { return false };
        let working = self.recent.total().useful() / self.recent.seconds;
        let is_plain =
            self.rates[self.rung - 1].is_some_and(|it| self.recent.rate() > PLAINLY * it);
        let is_in_doubt = !is_plain || working < USUAL_OVERHEAD * below as f64;
        let patience = if is_in_doubt { BACK_OFF } else { 8.0 * BACK_OFF };
        let cost = 2.0 * cut_seconds + window / 2.0;
        self.age.0 > cost * patience * libm::exp2((2 * self.checks).min(MOST_DOUBLINGS + 1).into())
    }

    fn take(&mut self, step: Move) {
        self.is_verifying = matches!(step, Move::Retreat | Move::Check);
        self.rung = if self.is_verifying { self.rung - 1 } else { self.rung + 1 };
        self.last_loss = (-self.won).max(-self.lead);
        self.won_before += std::mem::take(&mut self.won);
        (self.age, self.recent, self.lead) = ((0.0, 0.0), Stretch::default(), 0.0);
    }

    /// The number that it used for longest, and a note that says why.
    pub fn conclusion(&self) -> (usize, String) {
        let longest =
            (0..self.ladder.len()).rev().max_by(|&a, &b| self.dwelt[a].total_cmp(&self.dwelt[b]));
        let rung = longest.unwrap_or(0);
        let against = |other: usize| {
            let (count, ratio) = (*self.ladder.get(other)?, self.rates[other]? / self.rates[rung]?);
            // A rate from a moment at either end of a run says little.
            Some(match ratio {
                0.1..0.95 => format!("with {count} it went {ratio:.1} times as fast"),
                ..0.1 => format!("with {count} it hardly got on"),
                _ if other < rung || ratio < 1.05 => format!("with {count} it did about as well"),
                _ => format!("it was over soon after it had begun to use {count}"),
            })
        };
        let measured: Vec<_> =
            [rung.wrapping_sub(1), rung + 1].into_iter().filter_map(against).collect();
        let reason = match self.ladder.get(1) {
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
        let count = self.ladder[rung];
        let chosen =
            if count == 1 { "1 processor".to_owned() } else { format!("{count} processors") };
        (
            count,
            format!("{CHOICE_NOTE}{chosen}: {reason}. Give platform.processors to fix the number."),
        )
    }
}

#[cfg(test)]
mod tests {
    use super::super::stretch::Usage;
    use super::*;

    /// Runs for `seconds` on a machine that commits `speed(count, now)` million events a second.
    /// Gives what it committed as a share of the most possible, and the count that it used most.
    fn run(seconds: f64, pending: u64, speed: impl Fn(usize, f64) -> f64) -> (f64, usize) {
        let ladder = vec![1, 2, 4, 8, 16];
        let (mut sizing, mut done, mut possible) = (Sizing::new(ladder.clone()), 0.0, 0.0);
        let prospect = Prospect { cut_seconds: 5e-4, pending, can_afford_a_try: true };
        while sizing.now < seconds {
            let (count, now) = (sizing.processors(), sizing.now);
            let events = 1e3 * speed(count, now);
            let each = events / count as f64;
            let usage = Usage { committed: each, executed: each, busy: 9e-4, messages: 0.0 };
            let stretch = Stretch { seconds: 1e-3, processors: vec![usage; count] };
            if sizing.observe(&stretch, prospect).is_some() {
                sizing.paused(prospect.cut_seconds);
            }
            let best = ladder.iter().map(|&count| speed(count, now)).fold(0.0, f64::max);
            (done, possible) = (done + events, possible + 1e6 * best * (sizing.now - now));
        }
        (done / possible, sizing.conclusion().0)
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
    fn it_starts_no_more_than_there_are_events_for() {
        assert_eq!(run(1.0, 5, |count, _| count as f64).1, 4);
    }
}
