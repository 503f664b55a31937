//! A run in progress, from leg to leg, and the result that it ends in.

use std::any::Any;

use kernel::{AnyCut, Stopped, guarded};
use model::{Change, Ended, Error, Key, Progress, Report, Result, Sample, Seconds, Trace};
use serde_json::{Value, json};

use super::books::Books;
use super::course::{Course, Leg};
use crate::governor::{Governor, Order, Situation};
use crate::platform::backend::CutWork;
use crate::platform::driver::{Ending, SLICE, Scaling, Stint, Timeline};
use crate::processor::commit_bounds;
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
}

/// How the last leg ended.
#[derive(Default)]
pub(super) struct End {
    gvt: Key,
    failure: Option<String>,
    /// A panic outside the model's events.
    breakdown: Option<String>,
}

impl Run {
    /// Works, or waits for the threads that do, for about 20 ms. Gives whether the run is over.
    pub fn advance(&mut self) -> bool {
        let start = Seconds::now();
        while !self.over && start.elapsed() < SLICE * 0.5 {
            if let Err(panic) = guarded(|| self.take_a_stint()) {
                (self.end.breakdown, self.over) = (Some(panic), true);
            }
        }
        self.over
    }

    fn take_a_stint(&mut self) {
        let Some(Leg { driver, order, placement, resumes, .. }) = &mut self.leg else { return };
        // Each look takes a core from the run for a moment, so they get rarer as it goes on.
        let soonest = Seconds(if *resumes { 5e-4 } else { 2e-4 });
        let seconds = (driver.now() * (1.0 / 16.0)).max(soonest).min(SLICE * 0.5);
        let usual = Stint { seconds, committed: u64::MAX };
        let stint = self.governor.as_mut().map_or(usual, |governor| governor.stint(seconds));
        self.over = driver.advance(&mut self.timeline, stint);
        let Some(governor) = self.governor.as_mut().filter(|_| !self.over) else { return };
        let (looked, backend) = (Seconds::now(), self.course.settings.platform.backend());
        let (assignment, arcs) = (&order.assignment, &self.course.links.arcs);
        let situation = Situation { driver: &mut **driver, backend, placement, assignment, arcs };
        if let Some(order) = governor.review(situation) {
            self.change(order, looked);
        }
    }

    /// Cuts the run, and has it go on as ordered. It has stood still since `since`.
    fn change(&mut self, order: Order, since: Seconds) {
        let Some(leg) = &self.leg else { return };
        let seconds = self.timeline.base.seconds + leg.driver.now().0;
        let Some((before, mut scaling)) = self.close_leg(true) else { return self.over = true };
        let pairs = before.assignment.iter().zip(&order.assignment);
        let (lps, moved) = (pairs.len(), pairs.filter(|(old, new)| old != new).count());
        let work = CutWork {
            examined: lps + self.course.links.arcs.len(),
            moved: moved + moved * self.cut.pending() / lps.max(1),
        };
        let mut change = Change::default();
        (change.seconds, change.time) = (seconds, self.cut.next_time().min(f64::MAX));
        (change.processors, change.moved_lps) = (order.processors as u32, moved as u32);
        change.reason = order.reason.to_owned();

        let stage = |order| self.course.stage(order, &self.course.links, change.time);
        let (staged, is_refused) = match stage(order) {
            Ok(staged) => (staged, false),
            Err(_) => (stage(before).expect("the protocol has run on that partition"), true),
        };
        scaling.restart(staged.deployment.policies.len());
        let mut notes = Vec::new();
        self.leg = Some(self.course.launch(staged, &mut *self.cut, scaling, true, &mut notes));
        notes.into_iter().for_each(|note| self.note(note));

        let charged = self.course.settings.platform.backend().cut_seconds(&work);
        let pause = charged.unwrap_or_else(|| since.elapsed());
        self.timeline.base.seconds = seconds + pause.0;
        self.governor.iter_mut().for_each(|governor| governor.resumed(pause, is_refused));
        change.pause_seconds = pause.0;
        self.report.changes.extend((!is_refused).then_some(change));
    }

    /// Gathers the cut. If the run `goes_on`, and can, gives what the next leg needs of this one.
    fn close_leg(&mut self, goes_on: bool) -> Option<(Order, Scaling)> {
        let Leg { mut driver, order, holding, .. } = self.leg.take()?;
        let (mut last, earlier) = (driver.sample(), self.timeline.base.clone());
        let Ending { mut processors, in_transit, scaling, seconds } =
            driver.stop().map_err(|panic| self.end.breakdown = Some(panic)).ok()?;
        let (gvt, bounds) = commit_bounds(&mut processors, &holding);
        let failure = processors.iter_mut().find_map(|processor| processor.failure.take());
        // The earliest committed fault is the one that the sequential run would have met.
        let faults = processors.iter().filter_map(|processor| processor.kernel.fault());
        let fault = faults.filter(|fault| fault.key < gvt).min_by_key(|fault| fault.key);
        self.end.failure = fault.map(|fault| fault.message.clone()).or(failure);
        self.end.gvt = gvt;
        let goes_on = goes_on && self.end.failure.is_none() && gvt != Key::NEVER;

        let (mut kernels, mut statements) = (Vec::new(), Vec::new());
        for (mut processor, bound) in processors.into_iter().zip(bounds) {
            self.report.critical_path = processor.path_finder.take().map(|finder| finder.finish());
            if let Some(recorder) = processor.recorder.take() {
                let trace = self.report.trace.get_or_insert_with(Trace::default);
                recorder.finish(bound.max(processor.kernel.sealed()), trace);
            }
            let (kernel, statement) = processor.close(seconds);
            kernels.push((kernel, bound));
            statements.push(statement);
        }
        let batches = in_transit.into_iter().filter_map(|packet| Some(packet.parcel?.events));
        let in_transit = goes_on.then(|| batches.collect());
        let tallies = self.cut.gather(Stopped { kernels, in_transit });

        last.seconds = earlier.seconds + seconds.0;
        last.gvt = if gvt == Key::NEVER { last.gvt } else { gvt.time() }.max(earlier.gvt);
        let sum = |of: fn(&kernel::Tally) -> u64| tallies.iter().map(of).sum::<u64>();
        last.executed_events = earlier.executed_events + sum(|tally| tally.executed);
        last.rolled_back_events = earlier.rolled_back_events + sum(|tally| tally.undone);
        last.committed_events = last.executed_events - last.rolled_back_events;
        last.rollbacks = earlier.rollbacks + sum(|tally| tally.rollbacks);
        self.timeline.base = last;
        for (at, (statement, tally)) in statements.into_iter().zip(&tallies).enumerate() {
            self.books.enter(at, statement, tally, seconds);
        }
        goes_on.then_some((order, scaling))
    }

    fn note(&mut self, note: String) {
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
        progress
    }

    /// Makes [`finish`](Self::finish) stop the run where it is, and give what is committed.
    pub fn cancel(&mut self) {
        self.over = true;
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

    pub(super) fn finish_typed(mut self) -> Result<(Report, Box<dyn Any>)> {
        while !self.advance() {}
        let closed = guarded(|| drop(self.close_leg(false)));
        let Self { mut course, cut, governor, timeline, books, mut report, end, .. } = self;
        let is_whole = end.gvt == Key::NEVER && end.failure.is_none();
        let results = end.breakdown.map_or(closed, Err);
        let results =
            match (results.and_then(|()| guarded(|| cut.into_results(is_whole))), &end.failure) {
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
        (report.lps, report.model) = (results.lps, results.model.unwrap_or_default());
        report.notes.extend(results.notes);
        report.ended = match (is_whole, results.overran) {
            (false, _) => Ended::Cancelled,
            (true, true) => Ended::EndTime,
            (true, false) => Ended::Drained,
        };
        let end_time = course.settings.end_time.filter(|_| report.ended == Ended::EndTime);
        results.collector.report(end_time.unwrap_or(results.clock), &mut report);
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
        match end.failure.or(unfinished) {
            Some(failure) => Err(Error::run(failure).with_partial(report)),
            None => Ok((report, results.typed)),
        }
    }
}
