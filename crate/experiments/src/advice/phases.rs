//! Which parts of a run are alike. Each kind of part is a phase, and gets trials of its own.

use trace::Recorded;

use super::pilot::Window;

const MOST_PHASES: usize = 4;
/// Windows differ by so large a factor in the cost of an event or in their ideal speed-up, or by so
/// large a share of events that cross between processors.
const COST_FACTOR: f64 = 1.5;
const SPEEDUP_FACTOR: f64 = 1.25;
const CROSSING_SHARE: f64 = 0.1;

pub(super) struct Phases {
    /// The window that stands for each phase. That of the first is the run's start.
    pub samples: Vec<usize>,
    /// The phase of each window.
    pub of_window: Vec<usize>,
}

/// What a window would do on processors that execute in order, and never wait in vain.
pub(super) struct Ideal {
    pub speedup: f64,
    crossing: f64,
}

impl Ideal {
    pub fn of(events: &[Recorded], places: &[u16], message_seconds: f64) -> Self {
        let place = |event: &Recorded| usize::from(places[event.lp as usize]);
        let mut clocks = vec![0.0; events.iter().map(place).max().map_or(0, |last| last + 1)];
        let (mut finishes, mut work, mut crossing) = (Vec::<f64>::new(), 0.0, 0.0);
        for (at, event) in events.iter().enumerate() {
            let (cause, own, seconds) = (event.cause(at), place(event), f64::from(event.seconds));
            let crosses = f64::from(cause.is_some_and(|cause| place(&events[cause]) != own));
            let start = cause.map_or(0.0, |cause| finishes[cause]).max(clocks[own]);
            clocks[own] = start + crosses * message_seconds + seconds;
            finishes.push(clocks[own]);
            work += seconds;
            crossing += crosses;
        }
        let speedup = if work > 0.0 { work / clocks.into_iter().fold(0.0, f64::max) } else { 1.0 };
        Self { speedup, crossing: crossing / events.len() as f64 }
    }
}

/// Figures of a window, scaled so that a difference of 1 in any of them matters.
struct Signature {
    figures: Vec<f64>,
    /// Its time on the most processors.
    weight: f64,
}

impl Signature {
    fn of(window: &Window, partitions: &[Vec<u16>]) -> Self {
        // Trials pass over a run's first third too, as its warm-up.
        let events = &window.events[window.events.len() / 3..];
        let seconds: f64 = events.iter().map(|event| f64::from(event.seconds)).sum();
        let mean = (seconds / events.len() as f64).max(f64::MIN_POSITIVE);
        let (mut figures, mut weight) = (vec![libm::log(mean) / libm::log(COST_FACTOR)], 0.0);
        for Ideal { speedup, crossing } in partitions.iter().map(|it| Ideal::of(events, it, 0.0)) {
            figures.push(libm::log(speedup) / libm::log(SPEEDUP_FACTOR));
            figures.push(crossing / CROSSING_SHARE);
            weight = seconds / speedup;
        }
        Self { figures, weight }
    }

    fn distance(&self, other: &Self) -> f64 {
        self.figures.iter().zip(&other.figures).map(|(a, b)| (a - b).abs()).fold(0.0, f64::max)
    }
}

impl Phases {
    /// `partitions` have rising numbers of processors.
    pub fn find(windows: &[Window], partitions: &[Vec<u16>]) -> Self {
        let all: Vec<_> = windows.iter().map(|it| Signature::of(it, partitions)).collect();
        let are_alike = |a: usize, b: usize| all[a].distance(&all[b]) <= 1.0;
        let (mut samples, mut others) = (vec![0], Vec::from_iter(0..all.len()));
        while samples.len() < MOST_PHASES {
            others.retain(|&other| !samples.iter().any(|&sample| are_alike(sample, other)));
            let covers = |&sample: &usize| -> f64 {
                others.iter().filter(|&&it| are_alike(sample, it)).map(|&it| all[it].weight).sum()
            };
            let widest = others.iter().map(covers).fold(0.0, f64::max);
            let best: Vec<usize> =
                others.iter().copied().filter(|it| covers(it) == widest).collect();
            // The middle one is the least likely to lie on a border between phases.
            let Some(&sample) = best.get(best.len() / 2) else { break };
            samples.push(sample);
        }
        let nearest = |own: &Signature| {
            let distance = |&phase: &usize| own.distance(&all[samples[phase]]);
            (0..samples.len()).min_by(|a, b| distance(a).total_cmp(&distance(b))).unwrap_or(0)
        };
        Self { of_window: all.iter().map(nearest).collect(), samples }
    }
}
