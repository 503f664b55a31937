//! The sequential run that comes before the advice: how long the model takes, its critical path,
//! and how much of it is enough to try the protocols on.

use std::ops::ControlFlow;

use engine::internal::{Executed, Settings, walk};
use model::{CriticalPath, Links, Result};
use scenario::Scenario;
use serde::{Deserialize, Serialize};

use super::findings::Candidate;
use crate::measurement::Measurement;
use crate::text::{duration, short};

/// A run with an end time can be scaled up from its start. Of one without, more must be seen.
const MOST_EVENTS: u64 = 1_000_000;
const MOST_EVENTS_TO_DRAIN: u64 = 12_000_000;
/// A sample has this many events for each LP, within bounds.
const EVENTS_PER_LP: f64 = 10.0;
const SAMPLE_EVENTS: (f64, f64) = (60_000.0, 300_000.0);
/// Batches need a longer one, in which the tuner and the partition can settle: up to so many events.
const LONG_SAMPLE_EVENTS: f64 = 600_000.0;
const LONG_SAMPLE_SECONDS: f64 = 0.3;
const FEW_EVENTS: f64 = 1000.0;

/// The run up to some event.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
struct Mark {
    events: f64,
    time: f64,
    seconds: f64,
}

/// The start of a run, on which the protocols are tried.
#[derive(Clone, Copy, Debug)]
pub(super) struct Sample {
    pub end_time: Option<f64>,
    pub events: f64,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Pilot {
    pub lps: usize,
    /// The least lookahead between two LPs, if any are linked.
    pub lookahead: Option<f64>,
    /// Whether logical time is known to be in seconds.
    #[serde(default)]
    counts_seconds: bool,
    /// Of the whole run.
    pub events: f64,
    pub sequential_seconds: f64,
    pub end_time: Option<f64>,
    /// What the machine charges for an event, and whether it had to for every one.
    pub event_seconds: f64,
    pub lacks_costs: bool,
    /// Of as much of the run as the pilot got through.
    pub critical_path: CriticalPath,
    marks: Vec<Mark>,
    /// Whether the pilot got to the end, and if not, whether it could tell how far off that was.
    whole: bool,
    scaled: bool,
    /// What was noted in building the model.
    pub notes: Vec<String>,
}

/// Breaks a walk off where a pilot's ends.
pub(super) fn within_bounds(event: &Executed, settings: &Settings) -> ControlFlow<()> {
    let most = if settings.end_time.is_some() { MOST_EVENTS } else { MOST_EVENTS_TO_DRAIN };
    if event.number > most { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
}

impl Pilot {
    pub(super) fn run(scenario: &Scenario, event_seconds: f64) -> Result<Self> {
        let built = scenario.build()?.0;
        let settings = scenario.fields.settings(&built);
        let (mut marks, mut last, mut lacks_costs) = (vec![Mark::default()], Mark::default(), true);
        let (critical_path, whole) = walk(&*built.model, &settings, event_seconds, &mut |event| {
            // A cost is the difference of two running totals, so it is not exact.
            lacks_costs &= (event.seconds - event_seconds).abs() <= 1e-6 * event_seconds;
            let (events, seconds) = (event.number as f64, last.seconds + event.seconds);
            last = Mark { events, time: event.key.time(), seconds };
            marks.extend((events > 1.05 * marks[marks.len() - 1].events).then_some(last));
            within_bounds(&event, &settings)
        })?;
        marks.push(last);
        let end_time = settings.end_time;
        let scale =
            end_time.filter(|_| !whole).map(|end| end / last.time).filter(|it| it.is_finite());
        Ok(Self {
            lps: built.model.lps(),
            lookahead: least_lookahead(&built.model.links()),
            counts_seconds: built.counts_seconds,
            events: last.events * scale.unwrap_or(1.0),
            sequential_seconds: critical_path.total_seconds * scale.unwrap_or(1.0),
            end_time,
            event_seconds,
            lacks_costs,
            critical_path,
            marks,
            whole,
            scaled: scale.is_some(),
            notes: built.notes,
        })
    }

    /// A stretch of logical time, for a sentence.
    pub(super) fn delay(&self, time: f64) -> String {
        if self.counts_seconds { duration(time) } else { short(time, 3) }
    }

    pub(super) fn mean_seconds(&self) -> f64 {
        self.sequential_seconds / self.events
    }

    pub(super) fn short_sample(&self) -> Sample {
        self.sample((EVENTS_PER_LP * self.lps as f64).clamp(SAMPLE_EVENTS.0, SAMPLE_EVENTS.1))
    }

    /// For events of `mean_seconds` that run in batches.
    pub(super) fn long_sample(&self, mean_seconds: f64) -> Sample {
        let (short, wanted) = (self.short_sample(), LONG_SAMPLE_SECONDS / mean_seconds);
        if wanted > short.events { self.sample(wanted.min(LONG_SAMPLE_EVENTS)) } else { short }
    }

    fn sample(&self, wanted: f64) -> Sample {
        let last = self.marks[self.marks.len() - 1];
        let cut = self.marks.iter().find(|mark| mark.events >= wanted && mark.time > 0.0);
        match cut {
            Some(cut) if !self.whole || last.events >= 1.5 * wanted => {
                Sample { end_time: Some(cut.time.next_up()), events: cut.events }
            }
            _ => Sample { end_time: self.end_time, events: last.events },
        }
    }

    /// The sequential time of the first so many events.
    fn seconds_of(&self, events: f64) -> f64 {
        let next = self.marks.partition_point(|mark| mark.events < events);
        match (self.marks[next.saturating_sub(1)], self.marks.get(next)) {
            (from, Some(to)) if to.events > from.events => {
                let share = (events - from.events) / (to.events - from.events);
                from.seconds + share * (to.seconds - from.seconds)
            }
            (last, _) => last.seconds + (events - last.events) * self.mean_seconds(),
        }
    }

    /// Scales a run on a sample up to the whole, which goes on as the sample did once it had
    /// warmed up, and cannot beat its critical path.
    pub(super) fn predict(
        &self,
        protocol: &str,
        processors: usize,
        run: &Measurement,
    ) -> Option<Candidate> {
        let (events, taken) =
            (run.response("committed_events")?, run.response("completion_seconds")?);
        let warm_up = run.warm_up.filter(|warm_up| 3.0 * warm_up[0] < 2.0 * events);
        let ([early_events, early_seconds], done) =
            (warm_up.unwrap_or_default(), self.seconds_of(events));
        let pace = (taken - early_seconds) / (done - self.seconds_of(early_events));
        let rest = if events < self.events {
            pace * (self.sequential_seconds - done).max(0.0)
        } else {
            0.0
        };
        let speedup = (self.sequential_seconds / (taken + rest))
            .min(self.critical_path.speedup_bound)
            .min(processors as f64);
        let seconds = self.sequential_seconds / speedup;
        (seconds.is_finite() && (taken + rest).is_finite()).then(|| Candidate {
            protocol: protocol.to_owned(),
            processors,
            seconds,
            speedup,
            rolled_back: 1.0 - run.response("efficiency").unwrap_or(1.0),
            cut_short: run.digest.is_none(),
            time_use: run
                .processors
                .iter()
                .map(|time_use| time_use.scaled(seconds / taken))
                .collect(),
        })
    }

    pub(super) fn caveat(&self) -> Option<String> {
        if self.whole && self.events < FEW_EVENTS {
            return Some(format!(
                "The run has only {} events, so chance and start-up decide much.",
                self.events
            ));
        }
        let consequence = if self.scaled {
            "its length is extrapolated"
        } else {
            "all times are for that part only"
        };
        (!self.whole).then(|| format!("The sequential run is long, so the critical path is that of its start, and {consequence}."))
    }
}

fn least_lookahead(links: &Links) -> Option<f64> {
    let between_lps = links.arcs.iter().filter(|(from, to, _)| from != to).map(|arc| arc.2);
    between_lps.chain(links.all).chain(links.announced).reduce(f64::min)
}
