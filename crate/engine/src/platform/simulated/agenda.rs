//! Who acts next on the virtual platform, and what wakes those who sleep.

use std::collections::BTreeSet;

use model::{Key, Seconds};

use crate::reduction::{MinTree, ReductionNetwork};
use crate::seam::link::{Band, Wait, Watch};

/// At one instant every action's end comes before any action's start, so that a message which
/// arrives as an action ends is seen before the next.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Phase {
    End,
    Start,
}

/// Time, phase, order of booking and seat, packed so that they compare in that order. The order of
/// booking keeps processors from starving each other where actions take no time.
type Booking = u128;
const UNBOOKED: Booking = u128::MAX;
const SEAT_BITS: u32 = 12;

/// The processors of one predecessor set that are watching their signal.
#[derive(Default)]
struct Watchers {
    /// Their bands all shorten at the same rate, so the order in which they go slack is fixed, and
    /// only the first needs a booking. A change of the signal thus costs O(log n), not O(n).
    bands: BTreeSet<(u64, usize)>,
    any_change: Vec<usize>,
}

pub(super) struct Agenda {
    pub now: Seconds,
    /// A seat for each processor, and then one for each predecessor set.
    bookings: MinTree<Booking>,
    bookings_made: u64,
    /// What each sleeping processor waits for.
    sleepers: Vec<Option<Wait>>,
    /// The least GVT that each is waiting for, with its number.
    gvt_watches: MinTree<(Key, usize)>,
    watchers: Vec<Watchers>,
    pub network: ReductionNetwork,
    scale: f64,
    changed: Vec<usize>,
}

const NO_GVT_WATCH: (Key, usize) = (Key { time_bits: u64::MAX, sent_bits: 0, tie: 0 }, 0);

impl Agenda {
    pub fn new(processors: usize, network: ReductionNetwork, scale: f64) -> Self {
        Self {
            now: Seconds::ZERO,
            bookings: MinTree::new(processors + network.groups(), UNBOOKED),
            bookings_made: 0,
            sleepers: vec![None; processors],
            gvt_watches: MinTree::new(processors, NO_GVT_WATCH),
            watchers: (0..network.groups()).map(|_| Watchers::default()).collect(),
            network,
            scale,
            changed: Vec::new(),
        }
    }

    pub fn scale(&self) -> f64 {
        self.scale
    }

    pub fn book(&mut self, seat: usize, time: Seconds, phase: Phase) {
        self.bookings_made += 1;
        let order = u64::from(phase == Phase::Start) << 63 | self.bookings_made << SEAT_BITS;
        let booking =
            u128::from(time.max(self.now).0.to_bits()) << 64 | u128::from(order | seat as u64);
        self.bookings.set(seat, if time == Seconds::FOREVER { UNBOOKED } else { booking });
    }

    /// Moves the clock to the next booking, which its processor must then replace.
    pub fn next(&mut self) -> Option<(usize, Phase)> {
        loop {
            let booking = Some(self.bookings.min()).filter(|&booking| booking != UNBOOKED)?;
            self.now = Seconds(f64::from_bits((booking >> 64) as u64));
            let seat = booking as usize & ((1 << SEAT_BITS) - 1);
            let Some(group) = seat.checked_sub(self.sleepers.len()) else {
                self.rouse(seat);
                return Some((
                    seat,
                    if booking >> 63 & 1 == 1 { Phase::Start } else { Phase::End },
                ));
            };
            if let Some(&(_, first)) = self.watchers[group].bands.first() {
                self.wake(first);
            }
        }
    }

    /// Puts a processor to sleep. `next_arrival` is when its next packet arrives.
    pub fn sleep(&mut self, processor: usize, wait: Wait, next_arrival: Seconds) {
        self.sleepers[processor] = Some(wait);
        self.book(processor, wait.until.min(next_arrival), Phase::Start);
        if let Some(key) = wait.gvt {
            self.gvt_watches.set(processor, (key, processor));
        }
        let group = self.network.group_of(processor);
        match wait.signal {
            Watch::Nothing => {}
            Watch::Change => self.watchers[group].any_change.push(processor),
            Watch::Band(band) => {
                let rank = self.rank(band);
                self.watchers[group].bands.insert((rank, processor));
                self.book_first_band(group);
            }
        }
    }

    fn rank(&self, band: Band) -> u64 {
        band.slack_at(0.0, self.scale).0.to_bits()
    }

    fn book_first_band(&mut self, group: usize) {
        let first = self.watchers[group].bands.first().and_then(|&(_, first)| self.sleepers[first]);
        let time = match first.map(|wait| wait.signal) {
            Some(Watch::Band(band)) => band.slack_at(self.network.signal(group), self.scale),
            _ => Seconds::FOREVER,
        };
        self.book(self.sleepers.len() + group, time, Phase::Start);
    }

    /// Ends a processor's watches. Gives whether it was asleep.
    fn rouse(&mut self, processor: usize) -> bool {
        let Some(wait) = self.sleepers[processor].take() else { return false };
        self.gvt_watches.set(processor, NO_GVT_WATCH);
        let group = self.network.group_of(processor);
        match wait.signal {
            Watch::Nothing => {}
            Watch::Change => self.watchers[group].any_change.retain(|&other| other != processor),
            Watch::Band(band) => {
                let rank = self.rank(band);
                self.watchers[group].bands.remove(&(rank, processor));
                self.book_first_band(group);
            }
        }
        true
    }

    fn wake(&mut self, processor: usize) {
        if self.rouse(processor) {
            self.book(processor, self.now, Phase::Start);
        }
    }

    pub fn packet_due(&mut self, processor: usize, arrival: Seconds) {
        let sooner = u128::from(arrival.0.to_bits()) < self.bookings.get(processor) >> 64;
        if sooner && self.sleepers[processor].is_some() {
            self.book(processor, arrival, Phase::Start);
        }
    }

    pub fn parcel_received(&mut self, sender: usize) {
        if self.sleepers[sender].is_some_and(|wait| wait.delivery) {
            self.wake(sender);
        }
    }

    pub fn gvt_reached(&mut self, gvt: Key) {
        while self.gvt_watches.min().0 <= gvt {
            self.wake(self.gvt_watches.min().1);
        }
    }

    pub fn set_input(&mut self, processor: usize, input: f64) {
        self.network.set(processor, input, &mut self.changed);
        while let Some(group) = self.changed.pop() {
            for watcher in std::mem::take(&mut self.watchers[group].any_change) {
                self.wake(watcher);
            }
            if !self.watchers[group].bands.is_empty() {
                self.book_first_band(group);
            }
        }
    }

    pub fn set_scale(&mut self, scale: f64) {
        if scale != self.scale {
            for processor in 0..self.sleepers.len() {
                if self.sleepers[processor]
                    .is_some_and(|wait| !matches!(wait.signal, Watch::Nothing))
                {
                    self.wake(processor);
                }
            }
            self.scale = scale;
        }
    }
}
