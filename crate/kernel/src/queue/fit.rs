//! How well a queue's buckets fit its events, and the shape that would fit them better.

/// Below this many events a sorted list is faster.
pub(super) const FEWEST_CALENDAR_EVENTS: usize = 24;
/// What a heap operation wastes, in units of what an event in a good bucket saves.
pub(super) const HEAP_WASTE: usize = 4;
const MOST_PATIENCE: usize = 64;

/// Those of all events.
type Times<'a> = &'a mut dyn Iterator<Item = f64>;

/// The dimensions of a calendar.
pub(super) struct Shape {
    pub origin: f64,
    pub buckets_per_time: f64,
    pub buckets: usize,
    pub chunk_size: usize,
}

#[derive(Default)]
pub(super) struct Fit {
    /// How many events a bucket should hold.
    target: usize,
    /// How badly the bucket width has served lately.
    waste: usize,
    /// Grows when resizing does not help, as when most delays are zero.
    patience: usize,
    /// The events and buckets that have passed since the width last served well.
    passed: (usize, usize),
}

impl Fit {
    /// An event went to a heap. `too_soon` says that narrower buckets could have spared it that.
    pub fn missed_ring(&mut self, too_soon: bool) {
        self.waste += HEAP_WASTE;
        self.passed.0 += usize::from(too_soon);
    }

    pub fn opened_bucket(&mut self, size: usize) {
        self.passed = (self.passed.0 + size, self.passed.1 + 1);
        if size == 0 {
            self.waste += 1;
        } else if size > 8 * self.target {
            self.waste += size;
        } else {
            self.waste = (self.waste + self.target / 8 + 1).saturating_sub(size);
            if self.waste == 0 {
                (self.patience, self.passed) = (self.patience.saturating_sub(1), (0, 0));
            }
        }
    }

    /// Whether enough has been wasted to pay for filing `len` events again.
    pub fn wants_resizing(&mut self, len: usize) -> bool {
        let due = self.waste > 2 * (self.patience + 1) * (len + FEWEST_CALENDAR_EVENTS);
        if due {
            self.patience = (2 * self.patience + 1).min(MOST_PATIENCE);
        }
        due
    }

    /// Starts afresh with a shape for so many `events`, which had `buckets_per_time` so far.
    pub fn reshape(&mut self, events: usize, times: Times, buckets_per_time: f64) -> Option<Shape> {
        let (passed, opened) = std::mem::take(&mut self.passed);
        self.target = (events / 32).clamp(8, 512);
        (events > FEWEST_CALENDAR_EVENTS).then(|| {
            let (origin, pending) = first_time_and_density(times, events);
            // Where most events wait long and the rest come and go quickly, as in a network with a
            // bottleneck, far more pass in a unit of time than are ever pending for it.
            let passing = buckets_per_time * passed as f64 / (opened + 1) as f64;
            Shape {
                origin,
                buckets_per_time: pending.max(passing).min(f64::MAX) / self.target as f64,
                buckets: (16 * events / self.target).next_power_of_two(),
                chunk_size: (self.target / 8).clamp(8, 64),
            }
        })
    }

    pub fn forgive(&mut self) {
        self.waste = 0;
    }
}

/// The earliest time, and the events per unit of time near the front.
fn first_time_and_density(times: Times, events: usize) -> (f64, f64) {
    let (mut first, mut last) = (f64::MAX, 0.0);
    let times = times.inspect(|time| (first, last) = (time.min(first), time.max(last)));
    let mut sample: Vec<f64> = times.step_by(events.div_ceil(256)).collect();
    sample.sort_unstable_by(f64::total_cmp);
    let quantile = |share: f64| sample[(share * sample.len() as f64) as usize];
    let spans =
        [(0.3, quantile(0.4) - quantile(0.1)), (0.9, quantile(0.9) - first), (1.0, last - first)];
    let (share, span) = spans.into_iter().find(|&(_, span)| span > 0.0).unwrap_or((1.0, 1.0));
    (first, share * events as f64 / span)
}
