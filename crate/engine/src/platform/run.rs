//! A run in progress, and the result that it ends in.

use std::any::Any;
use std::collections::BTreeMap;

use kernel::{Engine, Harvest, Tally, guarded};
use model::{Counters, Ended, Error, Key, Progress, Report, Result, Sample, Series, Trace};
use serde_json::Value;

use super::driver::{Driver, Ending};
use super::processor::Processor;
use crate::protocol::Scale;
use crate::protocol::policy::Figure;

pub(super) type Reaper = Box<dyn FnOnce(Vec<Box<dyn Engine>>, Key) -> Harvest + Send>;

/// A run that has been set up. [`advance`](Self::advance) makes it go, and dropping it stops it.
pub struct Run {
    pub(super) driver: Box<dyn Driver>,
    pub(super) reaper: Reaper,
    /// The fields that are known from the start.
    pub(super) report: Report,
    pub(super) end_time: Option<f64>,
    pub(super) series: Series,
    pub(super) over: bool,
}

impl Run {
    /// Works, or waits for the threads that do, for about 20 ms. Gives whether the run is over.
    pub fn advance(&mut self) -> bool {
        self.over = self.over || self.driver.advance(&mut self.series);
        self.over
    }

    /// How far the run has got.
    pub fn progress(&mut self) -> Progress {
        let sample = self.driver.sample();
        let fraction = self.end_time.map(|end| (sample.gvt / end).min(1.0));
        let mut progress = Progress::default();
        (progress.fraction, progress.sample) = (fraction, sample);
        progress
    }

    /// Makes [`finish`](Self::finish) stop the run where it is, and give what is committed.
    pub fn cancel(&mut self) {
        self.over = true;
    }

    /// Changes the scaling factor s of a protocol that has one. `None` hands it to the tuner.
    pub fn set_scale(&mut self, scale: Option<f64>) {
        let valid = scale.filter(|scale| *scale >= 0.0 && scale.is_finite());
        self.driver.set_scale(valid.map_or(Scale::Auto, Scale::Fixed));
        const NOTE: &str =
            "The scaling factor was changed during the run; the series has its course.";
        if !self.report.notes.iter().any(|note| note == NOTE) {
            self.report.notes.push(NOTE.to_owned());
        }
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
        let last = self.driver.sample();
        let broken = |reason| Error::run(format!("the run broke down: {reason}"));
        let Ending { mut processors, seconds } = self.driver.stop().map_err(broken)?;
        let cut = processors.iter().map(Processor::gvt).fold(Key::ZERO, Key::max);
        let failure = failure(&mut processors, cut);

        let mut report = self.report;
        report.completion_seconds = seconds.0;
        let mut figures = Vec::new();
        let (mut engines, mut peaks) = (Vec::new(), (0, 0));
        for mut processor in processors {
            let (mut counters, own) = processor.account(seconds);
            counters.protocol = combine(&own);
            figures.extend(own);
            peaks = (processor.run_peaks.0.max(peaks.0), processor.run_peaks.1.max(peaks.1));
            report.processors.push(counters);
            report.critical_path = processor.path_finder.map(|finder| finder.finish());
            if let Some(recorder) = processor.recorder {
                let cut = cut.max(processor.engine.sealed());
                recorder.finish(cut, report.trace.get_or_insert_with(Trace::default));
            }
            engines.push(processor.engine);
        }
        let harvest = match (guarded(|| (self.reaper)(engines, cut)), &failure) {
            (Ok(harvest), _) => harvest,
            (Err(_), Some(failure)) => return Err(Error::run(failure)),
            (Err(reason), None) => return Err(broken(reason)),
        };
        report
            .processors
            .iter_mut()
            .zip(&harvest.tallies)
            .for_each(|(counters, tally)| count(counters, tally));
        report.totals = total(&report.processors, peaks);
        report.totals.protocol = combine(&figures);
        report.digest = format!("{:016x}", harvest.digest);
        let unfinished = harvest.results.as_ref().err().filter(|_| cut == Key::NEVER);
        let unfinished = unfinished.map(|reason| format!("the model's results failed: {reason}"));
        (report.lps, report.model) = (harvest.lps, harvest.results.unwrap_or_default());
        report.notes.extend(harvest.notes);
        report.ended = match (cut == Key::NEVER && failure.is_none(), harvest.overran) {
            (false, _) => Ended::Cancelled,
            (true, true) => Ended::EndTime,
            (true, false) => Ended::Drained,
        };
        let end = self.end_time.filter(|_| report.ended == Ended::EndTime);
        harvest.collector.report(end.unwrap_or(harvest.clock), &mut report);
        report.series = self.series.finish(last_sample(last, &report, cut, self.end_time));
        if let Some(trace) = &mut report.trace {
            trace.samples = report.series.clone();
            if trace.truncated {
                report
                    .notes
                    .push("The trace was full before the end, so it shows only the start.".into());
            }
        }
        match failure.or(unfinished) {
            Some(failure) => Err(Error::run(failure).with_partial(report)),
            None => Ok((report, harvest.typed)),
        }
    }
}

/// The earliest committed fault is the one that the sequential run would have met.
fn failure(processors: &mut [Processor], cut: Key) -> Option<String> {
    let faults = processors.iter().filter_map(|processor| processor.engine.fault());
    let fault = faults.filter(|fault| fault.key < cut).min_by_key(|fault| fault.key);
    let fault = fault.map(|fault| fault.message.clone());
    fault.or_else(|| processors.iter_mut().find_map(|processor| processor.failure.take()))
}

fn last_sample(mut sample: Sample, report: &Report, cut: Key, end_time: Option<f64>) -> Sample {
    let latest = sample.clocks.iter().copied().fold(sample.gvt, f64::max);
    let gvt = match report.ended {
        Ended::EndTime => end_time.unwrap_or(latest),
        _ => {
            if cut == Key::NEVER {
                latest
            } else {
                cut.time()
            }
        }
    };
    (sample.seconds, sample.gvt) = (report.completion_seconds, gvt);
    sample.committed_events = report.totals.committed_events;
    sample.executed_events = report.totals.executed_events;
    sample.rolled_back_events = report.totals.rolled_back_events;
    sample.rollbacks = report.totals.rollbacks;
    sample
}

fn count(counters: &mut Counters, tally: &Tally) {
    counters.committed_events = tally.executed - tally.undone;
    counters.executed_events = tally.executed;
    counters.rolled_back_events = tally.undone;
    counters.coasted_events = tally.coasted;
    counters.rollbacks = tally.rollbacks;
    counters.mean_rollback_depth = tally.undone as f64 / tally.rollbacks.max(1) as f64;
    counters.max_rollback_depth = tally.deepest_rollback;
}

/// `peaks` are the most saved states and bytes that the reduction showed at once.
fn total(processors: &[Counters], peaks: (u64, u64)) -> Counters {
    let mut total = Counters::default();
    (total.max_saved_states, total.peak_bytes) = peaks;
    for counters in processors {
        macro_rules! fold {
            (sum: $($summed:ident),*; most: $($largest:ident),*) => {
                $(total.$summed += counters.$summed;)*
                $(total.$largest = total.$largest.max(counters.$largest);)*
            };
        }
        fold! {
            sum: committed_events, executed_events, rolled_back_events, coasted_events, rollbacks,
                messages, antimessages, null_messages, event_seconds, rollback_seconds,
                communication_seconds, wait_seconds, idle_seconds, mean_saved_states;
            most: max_rollback_depth, max_undelivered, max_saved_states, peak_bytes
        }
    }
    total.mean_rollback_depth = total.rolled_back_events as f64 / total.rollbacks.max(1) as f64;
    total
}

fn combine(figures: &[(&'static str, Figure)]) -> BTreeMap<String, f64> {
    let mut combined = BTreeMap::new();
    for &(name, figure) in figures {
        combined
            .entry(name)
            .and_modify(|so_far: &mut Figure| *so_far = so_far.and(figure))
            .or_insert(figure);
    }
    combined.into_iter().map(|(name, figure)| (name.to_owned(), figure.value())).collect()
}
