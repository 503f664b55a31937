//! From the trials of one setting, a trial for each phase, to the whole run.

use super::findings::Candidate;
use super::survey::Survey;
use crate::measurement::{Measurement, TimeUse};

/// By how much real times have exceeded a fair share, and by how much overheads have differed from
/// the predicted ones. `npm run bench -- --advice` tells how often the range holds.
const SHARE_FACTOR: f64 = 1.15;
const OVERHEAD_FACTOR: f64 = 2.5;

pub(super) struct Prediction {
    pub candidate: Candidate,
    /// Where the processors' time goes, in fractions of it.
    pub shares: TimeUse,
    pub nulls_per_event: f64,
}

/// What the trial of one phase says.
struct Pace<'a> {
    run: &'a Measurement,
    events: f64,
    taken: f64,
    /// Its seconds for one of the sequential run, once it had warmed up.
    ratio: f64,
    /// The part of the run that it stands for: the sequential seconds, and the parallel ones.
    work: f64,
    seconds: f64,
}

impl<'a> Pace<'a> {
    fn of(survey: &Survey, phase: usize, run: &'a Measurement) -> Option<Self> {
        let (events, taken) =
            (run.response("committed_events")?, run.response("completion_seconds")?);
        let warm_up = run.warm_up.filter(|warm_up| 3.0 * warm_up[0] < 2.0 * events);
        let [early_events, early_seconds] = warm_up.unwrap_or_default();
        let [early, done] = [early_events, events].map(|it| survey.timeline(phase).seconds_of(it));
        let ratio = if done > early { (taken - early_seconds) / (done - early) } else { 1.0 };
        (events > 0.0).then_some(Self { run, events, taken, ratio, work: 0.0, seconds: 0.0 })
    }

    fn figure(&self, name: &str) -> f64 {
        self.run.response(name).unwrap_or(0.0)
    }

    /// From the seconds of its trial to those of its part of the run.
    fn scale(&self) -> f64 {
        if self.taken > 0.0 { self.seconds / self.taken } else { 0.0 }
    }
}

impl Prediction {
    /// The run begins as the first trial did. Then each stretch goes at the pace of its phase, but
    /// no faster than the critical path and the partition's busiest processor allow.
    pub fn of(
        survey: &Survey,
        protocol: &str,
        processors: usize,
        runs: &[&Measurement],
    ) -> Option<Self> {
        let paces = runs.iter().enumerate().map(|(phase, run)| Pace::of(survey, phase, run));
        let mut paces: Vec<Pace> = paces.collect::<Option<_>>()?;
        let (pilot, first) = (&survey.pilot, paces.first_mut()?);
        (first.work, first.seconds) = (pilot.timeline.seconds_of(first.events), first.taken);
        let (tried, mut seconds) = (first.events, first.taken);
        for pair in pilot.timeline.marks().windows(2).filter(|pair| pair[1].events > tried) {
            let (from, to) = (pair[0], pair[1]);
            let untried = ((to.events - tried) / (to.events - from.events)).min(1.0);
            let pace = &mut paces[survey.phase_at(from.events.midpoint(to.events))];
            let work = untried * (to.seconds - from.seconds);
            (pace.work, pace.seconds) = (pace.work + work, pace.seconds + work * pace.ratio);
            seconds += (work * pace.ratio).max(untried * (to.path - from.path));
        }
        let work: f64 = paces.iter().map(|pace| pace.work).sum();
        if !(work / seconds).is_normal() {
            return None;
        }
        let even = processors as f64 / survey.division(processors).cut.imbalance;
        let speedup = (work / seconds).min(pilot.critical_path.speedup_bound).min(even);
        let (seconds, whole) = (work / speedup, pilot.sequential_seconds() / speedup);

        // What the bounds have added to the trials' own time is spent idle.
        let idle = TimeUse {
            idle: (seconds - paces.iter().map(|pace| pace.seconds).sum::<f64>()).max(0.0),
            ..TimeUse::default()
        };
        let over_phases = |of: &dyn Fn(&Pace) -> TimeUse| {
            paces.iter().fold(idle, |sum, pace| sum.plus(of(pace).scaled(pace.scale())))
        };
        let own = |at: usize| {
            let of = |pace: &Pace| pace.run.processors.get(at).copied().unwrap_or_default();
            over_phases(&of).scaled(whole / seconds)
        };
        let mean = |of: &dyn Fn(&Pace) -> f64| {
            paces.iter().map(|pace| of(pace) * pace.work / work).sum::<f64>()
        };
        let shares = over_phases(&|pace| mean_time_use(pace, processors)).scaled(1.0 / seconds);
        let executions = mean(&|pace| (pace.figure("executed_events") / pace.events).max(1.0));
        let candidate = Candidate {
            protocol: protocol.to_owned(),
            processors,
            seconds: whole,
            speedup,
            speedup_range: likely_range(survey, speedup, processors),
            rolled_back: (1.0 - 1.0 / executions).max(0.0),
            cut_short: runs.iter().any(|run| run.digest.is_none()),
            time_use: (0..runs[0].processors.len()).map(own).collect(),
        };
        let nulls_per_event = mean(&|pace| pace.figure("null_messages") / pace.events);
        Some(Self { candidate, shares, nulls_per_event })
    }
}

/// A parallel run's time is a fair share of the sequential one, and an overhead. On real cores the
/// share varies little, and the overhead much.
fn likely_range(survey: &Survey, speedup: f64, processors: usize) -> [f64; 2] {
    let most = survey.pilot.critical_path.speedup_bound.min(processors as f64).max(speedup);
    let (share, overhead) = (1.0 / most, 1.0 / speedup - 1.0 / most);
    [SHARE_FACTOR * share + OVERHEAD_FACTOR * overhead, share + overhead / OVERHEAD_FACTOR]
        .map(f64::recip)
}

fn mean_time_use(pace: &Pace, processors: usize) -> TimeUse {
    let [event, rollback, communication, wait, idle] =
        ["event", "rollback", "communication", "wait", "idle"]
            .map(|what| pace.figure(&format!("{what}_seconds")) / processors as f64);
    TimeUse { event, rollback, communication, wait, idle }
}
