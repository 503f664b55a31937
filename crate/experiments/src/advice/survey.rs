//! All that is known before the trials: the pilot's findings, the partition for each number of
//! processors, and the samples on which the protocols are tried.

use model::Result;
use scenario::Scenario;
use serde::{Deserialize, Serialize};

use super::costs::EventCosts;
use super::findings::Cut;
use super::host::Host;
use super::partitions::partitions;
use super::pilot::{EVENTS_PER_LP, Pilot, Recording, Window, borders};
use super::timeline::Timeline;
use super::traffic::Traffic;

/// A smaller gain is within the error of a prediction.
pub(super) const WORTHWHILE: f64 = 1.1;
/// A trial of the model itself has so many events, as far as so many real seconds allow.
const SAMPLE_EVENTS: (f64, f64) = (60_000.0, 300_000.0);
const SAMPLE_REAL_SECONDS: f64 = 0.25;
/// Batches need a longer one, in which the tuner can settle: so many simulated seconds, up to so
/// many events.
const LONG_SAMPLE_SECONDS: f64 = 0.3;
const LONG_SAMPLE_EVENTS: f64 = 600_000.0;
/// Events that really take longer are replayed, and not executed again in every trial.
const DEAR_EVENT_SECONDS: f64 = 20e-6;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Survey {
    pub host: Host,
    pub costs: EventCosts,
    pub pilot: Pilot,
    /// For rising numbers of processors.
    divisions: Vec<Division>,
    /// The sample of each phase. The first has none if it is the model itself that is tried.
    pub excerpts: Vec<Option<Excerpt>>,
    /// From how many events on the run is in which phase.
    phases: Vec<(f64, usize)>,
    /// How many groups of a trace's entities have no event between them, if that alone would give
    /// a speed-up.
    pub unlinked_groups: Option<usize>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Division {
    /// The processor of each LP.
    pub places: Vec<u16>,
    pub cut: Cut,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Excerpt {
    pub packed: String,
    pub timeline: Timeline,
}

/// The part of a run on which a trial is made.
#[derive(Clone, Copy)]
pub(super) struct Sample {
    pub end_time: Option<f64>,
    pub events: f64,
}

impl Survey {
    pub fn new(
        scenario: &Scenario,
        (host, costs, pilot): (Host, EventCosts, Pilot),
        recording: Recording,
        counts: &[usize],
    ) -> Result<Self> {
        let (partitions, phases) = partitions(scenario, &pilot, &recording, counts)?;
        let Recording { traffic, windows, names, may_hide_sharing } = recording;
        let division = |(places, &count): (Vec<u16>, _)| Division {
            cut: traffic.cut(&places, count, &names),
            places,
        };
        let excerpt = |&sample: &usize| {
            let is_replayed = sample > 0 || pilot.real_seconds > DEAR_EVENT_SECONDS;
            windows.get(sample).filter(|_| is_replayed).map(|it| Excerpt::of(it, pilot.lps))
        };
        Ok(Self {
            divisions: partitions.into_iter().zip(counts).map(division).collect(),
            excerpts: phases.samples.iter().map(excerpt).collect(),
            phases: borders(&windows).zip(phases.of_window).collect(),
            unlinked_groups: may_hide_sharing.then(|| unlinked_groups(&traffic)).flatten(),
            host,
            costs,
            pilot,
        })
    }

    /// `processors` is one of the numbers that were surveyed.
    pub fn division(&self, processors: usize) -> &Division {
        &self.divisions[self.divisions.partition_point(|it| it.cut.processors < processors)]
    }

    /// The phase that the run is in after so many events.
    pub fn phase_at(&self, events: f64) -> usize {
        self.phases.iter().rfind(|(from, _)| *from <= events).map_or(0, |&(_, phase)| phase)
    }

    /// That of the sample of a phase.
    pub fn timeline(&self, phase: usize) -> &Timeline {
        self.excerpts[phase].as_ref().map_or(&self.pilot.timeline, |excerpt| &excerpt.timeline)
    }

    /// `batched_seconds` is the mean cost of an event, if they run in long batches.
    pub fn sample(&self, phase: usize, batched_seconds: Option<f64>) -> Sample {
        let (pilot, last) = (&self.pilot, self.timeline(phase).last());
        if self.excerpts[phase].is_some() {
            return Sample { end_time: None, events: last.events };
        }
        let least = (EVENTS_PER_LP * pilot.lps as f64).min(SAMPLE_EVENTS.1);
        let first_change = self.phases.iter().find(|it| it.1 > 0).map_or(f64::INFINITY, |it| it.0);
        let long = batched_seconds.map_or(0.0, |mean| LONG_SAMPLE_SECONDS / mean);
        let wanted = long.min(LONG_SAMPLE_EVENTS).min(first_change).max(SAMPLE_EVENTS.0);
        let wanted = wanted.min(SAMPLE_REAL_SECONDS / pilot.real_seconds).max(least);
        let cut = pilot.timeline.marks().iter().find(|it| it.events >= wanted && it.time > 0.0);
        match cut.or(Some(&last)).filter(|_| !pilot.is_whole() || last.events >= 1.5 * wanted) {
            Some(cut) => Sample { end_time: Some(cut.time.next_up()), events: cut.events },
            None => Sample { end_time: pilot.end_time, events: last.events },
        }
    }
}

impl Excerpt {
    fn of(window: &Window, lps: usize) -> Self {
        let mut timeline = Timeline::new();
        window.events.iter().for_each(|event| timeline.add(event.time, event.seconds.into(), 0.0));
        Self { packed: trace::pack_excerpt(&window.events, lps), timeline }
    }
}

fn unlinked_groups(traffic: &Traffic) -> Option<usize> {
    let groups = traffic.components();
    let largest = groups.iter().copied().fold(0.0, f64::max);
    (groups.iter().sum::<f64>() > WORTHWHILE * largest).then_some(groups.len())
}
