//! The sequential run that comes before the trials: how long the model takes, its critical path,
//! its traffic, and windows of its events from all along it.

use std::ops::ControlFlow;

use engine::internal::{Executed, walk};
use model::{CriticalPath, Links, Lp, Result};
use scenario::Scenario;
use serde::{Deserialize, Serialize};
use table::text;
use trace::Recorded;

use super::costs::EventCosts;
use super::findings::CriticalEntity;
use super::timeline::Timeline;
use super::traffic::Traffic;

/// The real seconds that following an event takes, and those assumed of an event that was not timed.
const FOLLOWING_SECONDS: f64 = 200e-9;
const UNKNOWN_EVENT_SECONDS: f64 = 10e-6;
/// A sample of a run has this many events for each LP, within bounds.
pub(super) const EVENTS_PER_LP: f64 = 10.0;
const WINDOW_EVENTS: (f64, f64) = (60_000.0, 100_000.0);
/// At so many windows, every other one is dropped.
const MOST_WINDOWS: usize = 32;
/// The critical path is traced back after so many events, which bounds the memory for it.
const TRAIL_EVENTS: usize = 1 << 20;
const MOST_NAMED: usize = 5;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Pilot {
    pub lps: usize,
    /// The least lookahead between two LPs, if any are linked.
    pub lookahead: Option<f64>,
    /// Whether logical time is known to be in seconds.
    counts_seconds: bool,
    pub end_time: Option<f64>,
    /// What the machine charges for an event, and whether it had to for every one.
    pub event_seconds: f64,
    pub lacks_costs: bool,
    /// The mean time for which an event keeps this machine busy in a trial.
    pub real_seconds: f64,
    /// These three are of as much of the run as the pilot followed.
    pub timeline: Timeline,
    pub critical_path: CriticalPath,
    pub critical_entities: Vec<CriticalEntity>,
    /// That share of the run. It is absent if nothing tells how far off the end was.
    pub followed: Option<f64>,
    /// What was noted in building the model.
    pub notes: Vec<String>,
}

/// Consecutive events, after so many `earlier` ones.
pub(super) struct Window {
    pub earlier: u64,
    pub events: Vec<Recorded>,
}

/// After how many events each window is the nearest.
pub(super) fn borders(windows: &[Window]) -> impl Iterator<Item = f64> {
    let between = |pair: &[Window]| {
        ((pair[0].earlier + pair[0].events.len() as u64) as f64).midpoint(pair[1].earlier as f64)
    };
    [0.0].into_iter().chain(windows.windows(2).map(between))
}

/// What a pilot leaves that is too large to keep in a plan.
pub(super) struct Recording {
    pub traffic: Traffic,
    /// Evenly spaced, from the first event on.
    pub windows: Vec<Window>,
    pub names: Vec<String>,
    pub may_hide_sharing: bool,
}

impl Pilot {
    /// Follows the run for about `budget` real seconds, which are reckoned and not read from a clock.
    pub fn run(
        scenario: &Scenario,
        costs: &EventCosts,
        event_seconds: f64,
        budget: f64,
    ) -> Result<(Self, Recording)> {
        let built = costs.model(scenario, 1.0)?;
        let (settings, lps) = (scenario.fields.settings(&built), built.model.lps());
        let in_steps = || built.meter.as_ref().map_or(0.0, |it| it.steps() as f64 * it.usual.step);
        let per_event = FOLLOWING_SECONDS + costs.real_seconds.unwrap_or(UNKNOWN_EVENT_SECONDS);
        let (mut timeline, mut traffic) = (Timeline::new(), Traffic::new(lps));
        let (mut sampler, mut trail, mut lacks_costs) = (Sampler::new(lps), Trail::new(lps), true);
        let (mut critical_path, whole) =
            walk(&*built.model, &settings, event_seconds, &mut |event| {
                // A cost is the difference of two running totals, so it is not exact.
                lacks_costs &= (event.seconds - event_seconds).abs() <= 1e-6 * event_seconds;
                let (key, time) = (event.key, event.key.time());
                timeline.add(time, event.seconds, event.finish);
                traffic.add(
                    key.source(),
                    event.lp,
                    time - f64::from_bits(key.sent_bits),
                    event.seconds,
                );
                sampler.add(&event);
                trail.add(&event);
                // Reading a trace has taken longer than following it does.
                let is_spent =
                    !built.is_replay && event.number as f64 * per_event + in_steps() > budget;
                if is_spent { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
            })?;
        // A stretch that barely lengthens the path shows more than the LPs could ever do at once.
        for stretch in &mut critical_path.parallelism {
            stretch.parallelism = stretch.parallelism.min(lps as f64);
        }
        let (last, names) = (timeline.last(), built.distinct_names());
        let share = settings.end_time.map(|end| last.time / end).filter(|&share| share > 0.0);
        let pilot = Self {
            lps,
            lookahead: least_lookahead(&built.model.links()),
            counts_seconds: built.counts_seconds,
            end_time: settings.end_time,
            event_seconds,
            lacks_costs,
            real_seconds: costs.real_seconds.unwrap_or(0.0) + in_steps() / last.events.max(1.0),
            timeline,
            critical_path,
            critical_entities: trail.entities(&names),
            followed: if whole { Some(1.0) } else { share },
            notes: built.notes.clone(),
        };
        let (mut windows, may_hide_sharing) = (sampler.windows, built.may_hide_sharing);
        // The last one may be too short to tell anything.
        windows.pop_if(|last| last.earlier > 0 && 4 * last.events.len() < sampler.length);
        Ok((pilot, Recording { traffic, windows, names, may_hide_sharing }))
    }

    pub fn is_whole(&self) -> bool {
        self.followed == Some(1.0)
    }

    /// Of the whole run, if its end is known.
    pub fn events(&self) -> f64 {
        self.timeline.last().events / self.followed.unwrap_or(1.0)
    }

    pub fn sequential_seconds(&self) -> f64 {
        self.critical_path.total_seconds / self.followed.unwrap_or(1.0)
    }

    pub fn mean_seconds(&self) -> f64 {
        self.sequential_seconds() / self.events()
    }

    /// A stretch of logical time, for a sentence.
    pub fn delay(&self, time: f64) -> String {
        if self.counts_seconds { text::seconds(time) } else { text::number(time) }
    }
}

fn least_lookahead(links: &Links) -> Option<f64> {
    let between_lps = links.arcs.iter().filter(|(from, to, _)| from != to).map(|arc| arc.2);
    between_lps.chain(links.all).chain(links.announced).reduce(f64::min)
}

/// Keeps evenly spaced windows of a run whose length is not known beforehand.
struct Sampler {
    windows: Vec<Window>,
    length: usize,
    spacing: u64,
}

impl Sampler {
    fn new(lps: usize) -> Self {
        let length = (EVENTS_PER_LP * lps as f64).clamp(WINDOW_EVENTS.0, WINDOW_EVENTS.1) as usize;
        Self { windows: Vec::new(), length, spacing: length as u64 }
    }

    #[inline]
    fn add(&mut self, event: &Executed) {
        let earlier = event.number - 1;
        if earlier == self.windows.len() as u64 * self.spacing {
            if self.windows.len() == MOST_WINDOWS {
                self.spacing *= 2;
                self.windows.retain(|window| window.earlier.is_multiple_of(self.spacing));
            }
            self.windows.push(Window { earlier, events: Vec::new() });
        }
        if let Some(window) = self.windows.last_mut().filter(|it| it.events.len() < self.length) {
            window.events.push(Recorded {
                time: event.key.time(),
                lp: event.lp,
                cause_distance: (event.number - event.cause).try_into().unwrap_or(0),
                seconds: event.seconds as f32,
            });
        }
    }
}

/// Finds which LPs the critical path runs through.
struct Trail {
    /// Of each recent event: how far back the one that it waited for is, its LP and its seconds.
    recent: Vec<(u32, Lp, f32)>,
    /// When the last of those would finish, and which it is.
    latest: (f64, usize),
    on_path: Vec<f64>,
}

impl Trail {
    fn new(lps: usize) -> Self {
        Self { recent: Vec::new(), latest: (0.0, 0), on_path: vec![0.0; lps] }
    }

    #[inline]
    fn add(&mut self, event: &Executed) {
        if self.recent.len() == TRAIL_EVENTS {
            self.trace_back();
        }
        if event.finish >= self.latest.0 {
            self.latest = (event.finish, self.recent.len() + 1);
        }
        let distance = (event.number - event.waited_for).try_into().unwrap_or(u32::MAX);
        self.recent.push((distance, event.lp, event.seconds as f32));
    }

    fn trace_back(&mut self) {
        let mut at = std::mem::take(&mut self.latest.1);
        while at > 0 {
            let (distance, lp, seconds) = self.recent[at - 1];
            self.on_path[lp as usize] += f64::from(seconds);
            at = at.saturating_sub(distance as usize);
        }
        self.recent.clear();
    }

    fn entities(mut self, names: &[String]) -> Vec<CriticalEntity> {
        self.trace_back();
        let total: f64 = self.on_path.iter().sum();
        let mut lps: Vec<usize> = (0..names.len()).filter(|&lp| self.on_path[lp] > 0.0).collect();
        lps.sort_by(|&a, &b| self.on_path[b].total_cmp(&self.on_path[a]));
        let entity =
            |lp: usize| CriticalEntity { name: names[lp].clone(), share: self.on_path[lp] / total };
        lps.into_iter().take(MOST_NAMED).map(entity).collect()
    }
}
