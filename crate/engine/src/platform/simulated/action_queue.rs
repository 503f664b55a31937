//! Who acts next on the virtual platform, and what wakes those who sleep.

use std::collections::{BTreeSet, VecDeque};

use model::{Key, Seconds};

use crate::sync::{Band, MinTree, ReductionNetwork, SignalWatch, Wait};

/// At one instant every action's end comes before any action's start, so that a message which
/// arrives as an action ends is seen before the next.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Phase {
    End,
    Start,
}

/// Time, phase, order of scheduling and leaf, packed so that they compare in that order. The order of
/// scheduling keeps processors from starving each other where actions take no time.
type Entry = u128;
const NO_ENTRY: Entry = u128::MAX;
const LEAF_BITS: u32 = 12;

/// The processors of one predecessor set that are watching their signal.
#[derive(Default)]
struct Watchers {
    /// Their bands all shorten at the same rate, so the order in which they go slack is fixed, and
    /// only the first needs an entry. A change of the signal thus costs O(log n), not O(n).
    bands: BTreeSet<(u64, usize)>,
    any_change: Vec<usize>,
}

/// What one processor puts into the reduction.
#[derive(Clone, Copy)]
pub(super) struct Report {
    pub processor: usize,
    pub floor: Key,
    pub input: f64,
}

pub(super) struct ActionQueue {
    pub now: Seconds,
    /// A leaf for each processor, one for each predecessor set, and one for `reports`.
    entries: MinTree<Entry>,
    scheduled: u64,
    /// What each sleeping processor waits for.
    sleepers: Vec<Option<Wait>>,
    /// The least GVT that each is waiting for, with its number.
    gvt_watches: MinTree<(Key, usize)>,
    watchers: Vec<Watchers>,
    pub network: ReductionNetwork,
    /// The reduction sees all processors and messages as they were at one instant, so the least of
    /// these is a true GVT.
    floors: MinTree<Key>,
    /// How long a report takes to have its effect.
    pub latency: Seconds,
    /// Those on their way, with the times at which they are due.
    reports: VecDeque<(Seconds, Report)>,
    scale: f64,
    changed: Vec<usize>,
}

const NO_GVT_WATCH: (Key, usize) = (Key { time_bits: u64::MAX, sent_bits: 0, tie: 0 }, 0);

impl ActionQueue {
    pub fn new(processors: usize, network: ReductionNetwork) -> Self {
        Self {
            now: Seconds::ZERO,
            entries: MinTree::new(processors + network.groups() + 1, NO_ENTRY),
            scheduled: 0,
            sleepers: vec![None; processors],
            gvt_watches: MinTree::new(processors, NO_GVT_WATCH),
            watchers: (0..network.groups()).map(|_| Watchers::default()).collect(),
            network,
            floors: MinTree::new(processors, Key::ZERO),
            latency: Seconds::ZERO,
            reports: VecDeque::new(),
            scale: 0.0,
            changed: Vec::new(),
        }
    }

    pub fn scale(&self) -> f64 {
        self.scale
    }

    pub fn schedule(&mut self, leaf: usize, time: Seconds, phase: Phase) {
        self.scheduled += 1;
        let order = u64::from(phase == Phase::Start) << 63 | self.scheduled << LEAF_BITS;
        let entry =
            u128::from(time.max(self.now).0.to_bits()) << 64 | u128::from(order | leaf as u64);
        self.entries.set(leaf, if time == Seconds::FOREVER { NO_ENTRY } else { entry });
    }

    /// Moves the clock to the next entry, which its processor must then replace.
    pub fn next(&mut self) -> Option<(usize, Phase)> {
        loop {
            let entry = Some(self.entries.min()).filter(|&entry| entry != NO_ENTRY)?;
            self.now = self.now.max(Seconds(f64::from_bits((entry >> 64) as u64)));
            let leaf = entry as usize & ((1 << LEAF_BITS) - 1);
            let Some(group) = leaf.checked_sub(self.sleepers.len()) else {
                self.end_watches(leaf);
                return Some((leaf, if entry >> 63 & 1 == 1 { Phase::Start } else { Phase::End }));
            };
            if group == self.watchers.len() {
                self.reduce_due_reports();
            } else if let Some(&(_, first)) = self.watchers[group].bands.first() {
                self.wake(first);
            }
        }
    }

    /// Puts a processor to sleep. `next_arrival` is when its next packet arrives.
    pub fn sleep(&mut self, processor: usize, wait: Wait, next_arrival: Seconds) {
        self.sleepers[processor] = Some(wait);
        self.schedule(processor, wait.until.min(next_arrival), Phase::Start);
        if let Some(key) = wait.gvt {
            self.gvt_watches.set(processor, (key, processor));
        }
        let group = self.network.group_of(processor);
        match wait.signal {
            SignalWatch::Nothing => {}
            SignalWatch::Change => self.watchers[group].any_change.push(processor),
            SignalWatch::Band(band) => {
                let rank = self.rank(band);
                self.watchers[group].bands.insert((rank, processor));
                self.schedule_first_band(group);
            }
        }
    }

    fn rank(&self, band: Band) -> u64 {
        band.slack_at(0.0, self.scale).0.to_bits()
    }

    fn schedule_first_band(&mut self, group: usize) {
        let first = self.watchers[group].bands.first().and_then(|&(_, first)| self.sleepers[first]);
        let time = match first.map(|wait| wait.signal) {
            Some(SignalWatch::Band(band)) => band.slack_at(self.network.signal(group), self.scale),
            _ => Seconds::FOREVER,
        };
        self.schedule(self.sleepers.len() + group, time, Phase::Start);
    }

    /// Ends a processor's watches. Gives whether it was asleep.
    fn end_watches(&mut self, processor: usize) -> bool {
        let Some(wait) = self.sleepers[processor].take() else { return false };
        self.gvt_watches.set(processor, NO_GVT_WATCH);
        let group = self.network.group_of(processor);
        match wait.signal {
            SignalWatch::Nothing => {}
            SignalWatch::Change => {
                self.watchers[group].any_change.retain(|&other| other != processor)
            }
            SignalWatch::Band(band) => {
                let rank = self.rank(band);
                self.watchers[group].bands.remove(&(rank, processor));
                self.schedule_first_band(group);
            }
        }
        true
    }

    fn wake(&mut self, processor: usize) {
        if self.end_watches(processor) {
            self.schedule(processor, self.now, Phase::Start);
        }
    }

    pub fn packet_due(&mut self, processor: usize, arrival: Seconds) {
        let sooner = u128::from(arrival.0.to_bits()) < self.entries.get(processor) >> 64;
        if sooner && self.sleepers[processor].is_some() {
            self.schedule(processor, arrival, Phase::Start);
        }
    }

    pub fn batch_received(&mut self, sender: usize) {
        if self.sleepers[sender].is_some_and(|wait| wait.delivery) {
            self.wake(sender);
        }
    }

    pub fn gvt(&self) -> Key {
        self.floors.min()
    }

    pub fn wake_for_gvt(&mut self) {
        while self.gvt_watches.min().0 <= self.gvt() {
            self.wake(self.gvt_watches.min().1);
        }
    }

    pub fn report(&mut self, report: Report) {
        if self.latency == Seconds::ZERO {
            return self.reduce(report);
        }
        self.reports.push_back((self.now + self.latency, report));
        if self.reports.len() == 1 {
            self.schedule_first_report();
        }
    }

    /// Lets time pass until the next report has its effect, if one is on its way.
    pub fn skip_to_report(&mut self) {
        self.now = self.reports.front().map_or(self.now, |first| first.0.max(self.now));
    }

    fn schedule_first_report(&mut self) {
        let due = self.reports.front().map_or(Seconds::FOREVER, |first| first.0);
        self.schedule(self.sleepers.len() + self.watchers.len(), due, Phase::End);
    }

    fn reduce_due_reports(&mut self) {
        while let Some(&(_, report)) = self.reports.front().filter(|first| first.0 <= self.now) {
            self.reports.pop_front();
            self.reduce(report);
        }
        self.wake_for_gvt();
        self.schedule_first_report();
    }

    fn reduce(&mut self, Report { processor, floor, input }: Report) {
        self.floors.set(processor, floor);
        self.network.set(processor, input, &mut self.changed);
        while let Some(group) = self.changed.pop() {
            for watcher in std::mem::take(&mut self.watchers[group].any_change) {
                self.wake(watcher);
            }
            if !self.watchers[group].bands.is_empty() {
                self.schedule_first_band(group);
            }
        }
    }

    pub fn set_scale(&mut self, scale: f64) {
        if scale != self.scale {
            for processor in 0..self.sleepers.len() {
                if self.sleepers[processor]
                    .is_some_and(|wait| !matches!(wait.signal, SignalWatch::Nothing))
                {
                    self.wake(processor);
                }
            }
            self.scale = scale;
        }
    }
}
