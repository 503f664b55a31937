//! A run in progress, from leg to leg, and the result that it ends in.

use std::any::Any;

use kernel::{AnyCut, Share, guarded};
use model::{Ended, Error, Key, Progress, Report, Result, Sample, Seconds};
use serde_json::{Value, json};

use super::books::Books;
use super::course::{Course, Leg};
use super::{spread, warnings};
use crate::governor::{Governor, Situation};
use crate::platform::driver::{SLICE, Stint, Timeline};
use crate::seam::scale::Scale;

/// A run that has been set up. [`advance`](Self::advance) makes it go, and dropping it stops it.
pub struct Run {
    pub(super) course: Course,
    pub(super) cut: Box<dyn AnyCut>,
    /// Absent once the cut has been gathered for good.
    pub(super) leg: Option<Leg>,
    pub(super) governor: Option<Box<dyn Governor>>,
    pub(super) timeline: Timeline,
    pub(super) books: Books,
    /// The fields that are known so far.
    pub(super) report: Report,
    pub(super) end: End,
    pub(super) over: bool,
    pub(super) is_cancelled: bool,
    /// On the real clock.
    pub(super) began: Seconds,
}

/// How the last leg ended.
#[derive(Default)]
pub(super) struct End {
    pub gvt: Key,
    pub failure: Option<String>,
    /// A panic outside the model's events.
    pub breakdown: Option<String>,
}

impl Run {
    /// Works, or waits for the threads that do, for about 20 ms. Gives whether the run is over.
    pub fn advance(&mut self) -> bool {
        let start = Seconds::now();
        while !self.over && start.elapsed() < SLICE * 0.5 {
            self.guard(Self::take_a_stint);
        }
        self.over
    }

    /// A panic ends the run. Other ranks might wait for this one for ever, so it ends them too.
    fn guard<T>(&mut self, action: impl FnOnce(&mut Self) -> T) -> Option<T> {
        let broke_down = guarded(|| action(self)).map_err(|panic| {
            if let Some(ranks) = self.course.machinery.ranks() {
                ranks.abort(&format!("the run broke down: {panic}"));
            }
            (self.end.breakdown, self.over) = (Some(panic), true);
        });
        broke_down.ok()
    }

    /// Refuses a model that can have no checkpoints.
    #[doc(hidden)]
    pub fn can_checkpoint(&self) -> Result<()> {
        self.course.wire_to("have checkpoints").map(drop)
    }

    /// Gives `put` the pieces of a checkpoint, and goes on. It gets none if the run proves to be over.
    #[doc(hidden)]
    pub fn checkpoint(&mut self, put: &mut dyn FnMut(Vec<u8>)) -> Result<()> {
        self.can_checkpoint()?;
        let written = self.guard(|run| run.interlude(None, Some(put), Seconds::now()));
        written.unwrap_or_else(|| Err(Error::run("the run broke down")))
    }

    fn take_a_stint(&mut self) {
        let Some(Leg { driver, order, placement, resumes, .. }) = &mut self.leg else { return };
        // Each look takes a core from the run for a moment, so they get rarer as it goes on.
        let soonest = Seconds(if *resumes { 5e-4 } else { 2e-4 });
        let seconds = (driver.now() * (1.0 / 16.0)).max(soonest).min(SLICE * 0.5);
        let usual = Stint { seconds, committed: u64::MAX };
        let stint = self.governor.as_mut().map_or(usual, |governor| governor.stint(seconds));
        self.over = driver.advance(&mut self.timeline, stint);
        if self.over && self.course.follows() {
            // The first rank has the error too, and reports it.
            return drop(self.interlude(None, None, Seconds::now()));
        }
        if self.over && driver.has_stopped_for(|processor| processor.was_misled) {
            return drop(self.close_leg(false));
        }
        if self.over && driver.has_stopped_for(|processor| processor.lacks_room) {
            let lps = order.assignment.len();
            return self.go_on_in_order(lps);
        }
        let Some(governor) = self.governor.as_mut().filter(|_| !self.over) else { return };
        let (looked, backend) = (Seconds::now(), self.course.settings.platform.backend());
        let (assignment, arcs) = (&order.assignment, &self.course.links.arcs);
        let situation = Situation { driver: &mut **driver, backend, placement, assignment, arcs };
        if let Some(order) = governor.review(situation) {
            _ = self.interlude(Some(order), None, looked);
        }
    }

    pub(super) fn note(&mut self, note: String) {
        if !self.report.notes.contains(&note) {
            self.report.notes.push(note);
        }
    }

    /// How far the run has got.
    pub fn progress(&mut self) -> Progress {
        let mut progress = Progress::default();
        progress.sample = match &mut self.leg {
            Some(leg) => self.timeline.shifted(leg.driver.sample()),
            None => self.timeline.base.clone(),
        };
        progress.fraction =
            self.course.settings.end_time.map(|end| (progress.sample.gvt / end).min(1.0));
        let (settings, samples) = (&self.course.settings, self.timeline.series.samples());
        progress.warning = warnings::thrashing(samples, self.began.elapsed(), &settings.protocol)
            .or_else(|| warnings::growth(samples, settings.end_time, settings.memory_budget()));
        progress
    }

    /// Makes [`finish`](Self::finish) stop the run where it is, and give what is committed.
    pub fn cancel(&mut self) {
        (self.over, self.is_cancelled) = (true, true);
    }

    /// Changes the scaling factor s of a protocol that has one. `None` hands it to the tuner.
    pub fn set_scale(&mut self, scale: Option<f64>) {
        let valid = scale.filter(|scale| *scale >= 0.0 && scale.is_finite());
        if let Some(leg) = &mut self.leg {
            leg.driver.set_scale(valid.map_or(Scale::Auto, Scale::Fixed));
        }
        self.note(
            "The scaling factor was changed during the run; the series has its course.".into(),
        );
    }

    /// Gives the result the parameters of its model, and what was noted in building it.
    #[doc(hidden)]
    pub fn describe_model(&mut self, model: Value, notes: Vec<String>) {
        self.report.notes.splice(..0, notes);
        self.report.scenario["model"] = model;
    }

    /// Runs to the end, unless the run was cancelled, and gives the result.
    pub fn finish(self) -> Result<Report> {
        self.finish_typed().map(|finished| finished.0)
    }

    /// The results need the final states of all ranks.
    fn bring_home(&mut self) {
        let spread = self.course.machinery.ranks().zip(self.course.wire.as_deref());
        let Some((ranks, wire)) = spread.filter(|_| self.end.breakdown.is_none()) else { return };
        let cut = &mut *self.cut;
        let brought = match ranks.is_first() {
            true => spread::take_home(ranks, Ok(()), &mut |piece| {
                wire.read_piece(cut, &piece, Share::ALL)
            })
            .and_then(|()| wire.arrange(cut, Share::ALL)),
            false => spread::send_home(ranks, wire, cut),
        };
        self.end.breakdown = brought.err().map(|error| error.to_string());
    }

    pub(super) fn finish_typed(mut self) -> Result<(Report, Box<dyn Any>)> {
        while !self.advance() {}
        self.guard(|run| {
            run.close_leg(false);
            run.bring_home();
        });
        if self.course.follows() {
            return Ok((self.report, Box::new(())));
        }
        let Self { mut course, cut, governor, timeline, books, mut report, end, .. } = self;
        let is_whole = end.gvt == Key::NEVER && end.failure.is_none();
        let fills_end_time = !course.settings.is_end_time_chosen;
        let results = end.breakdown.map_or(Ok(()), Err);
        let results = match (
            results.and_then(|()| guarded(|| cut.into_results(is_whole, fills_end_time))),
            &end.failure,
        ) {
            (Ok(results), _) => results,
            (Err(_), Some(failure)) => return Err(Error::run(failure)),
            (Err(reason), None) => {
                return Err(Error::run(format!("the run broke down: {reason}")));
            }
        };
        if let Some((processors, note)) = governor.and_then(|governor| governor.conclusion()) {
            course.settings.platform.backend_mut().found_processors(processors);
            report.scenario["platform"] = json!(course.settings.platform);
            report.notes.push(note);
        }
        report.completion_seconds = timeline.base.seconds;
        books.close(&mut report);
        report.digest = format!("{:016x}", results.digest);
        let unfinished = results.model.as_ref().err().filter(|_| is_whole);
        let unfinished = unfinished.map(|reason| format!("the model's results failed: {reason}"));
        let failure = end.failure.or(results.collector.excess()).or(unfinished);
        (report.lps, report.model) = (results.lps, results.model.unwrap_or_default());
        report.notes.extend(results.notes);
        report.ended = match (is_whole, results.overran) {
            (false, _) => Ended::Cancelled,
            (true, true) => Ended::EndTime,
            (true, false) => Ended::Drained,
        };
        let end_time = course.settings.end_time.filter(|_| report.ended == Ended::EndTime);
        results.collector.report(results.time, &mut report);
        if report.ended == Ended::Drained && !fills_end_time {
            // Run again, the scenario would take it for one that was given.
            report.scenario["end_time"] = Value::Null;
        }
        let mut last: Sample = timeline.base;
        if end.gvt == Key::NEVER {
            last.gvt = end_time.unwrap_or(last.clocks.iter().copied().fold(last.gvt, f64::max));
        }
        report.series = timeline.series.finish(last);
        if let Some(trace) = &mut report.trace {
            trace.samples = report.series.clone();
            if trace.truncated {
                let note = "The trace was full before the end, so it shows only the start.";
                report.notes.push(note.into());
            }
        }
        match failure {
            Some(failure) => Err(Error::run(failure).with_partial(report)),
            None => Ok((report, results.typed)),
        }
    }
}
