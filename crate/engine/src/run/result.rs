//! From the last snapshot to the result.

use std::any::Any;

use kernel::guarded;
use model::{Ended, Error, IS_COMPACT, Key, NoteKind, Report, Result, WarmUp};
use serde_json::Value;

use super::state::{Purpose, Run, State, broke_down};
use crate::snapshot::Checkpoint;

impl Run {
    /// Runs to the end, unless the run was cancelled, and gives the result.
    pub fn finish(self) -> Result<Report> {
        self.finish_typed(&mut |_| Ok(())).map(|finished| finished.0)
    }

    /// The same for a run that pauses. Unless it was cancelled, it also gives what forks go on from,
    /// which can be written to a file if it `is_portable`.
    #[doc(hidden)]
    pub fn finish_for_forks(self, is_portable: bool) -> Result<(Report, Option<Checkpoint>)> {
        let mut kept = None;
        let (report, _) = self.finish_typed(&mut |run| {
            let (header, seed) = (run.checkpoint_header(), run.config.conditions.seed);
            let header = header.for_forks(run.config.conditions.end_time, seed);
            run.snapshot.keep(header, is_portable).map(|it| kept = Some(it))
        })?;
        Ok((report, kept))
    }

    /// Also gives the final states and the records. A rank other than the root gives nothing of use.
    /// The root's `keep` is shown a run that has got to its end.
    pub(super) fn finish_typed(
        mut self,
        keep: &mut dyn FnMut(&Self) -> Result<()>,
    ) -> Result<(Report, Box<dyn Any>)> {
        while !self.advance() {}
        self.drive(Some(Purpose::Finish), &mut drop);
        let (gvt, failure) = match &mut self.state {
            State::Finished(agreement) => (agreement.gvt, agreement.failure.take()),
            State::BrokenDown(error) => return Err(error.clone()),
            _ => unreachable!("only a run that is not cancelled restarts, and that had stopped"),
        };
        let gathered = self.guard(|run| run.snapshot.gather_at_root());
        let is_whole = gvt == Key::NEVER && failure.is_none();
        if is_whole && gathered.is_ok() && self.config.hardware.collective.is_root() {
            keep(&self)?;
        }
        let Self { config, snapshot, balancer, mut metrics, mut report, plan, .. } = self;
        if !config.hardware.collective.is_root() {
            return Ok((report, Box::new(())));
        }
        let results =
            |all| snapshot.into_shard().into_results(all, is_whole, config.fills_end_time);
        let results = gathered.and_then(|all| guarded(|| results(all)).map_err(broke_down));
        let results = results.map_err(|error| failure.as_ref().map_or(error, Error::run))?;
        if let Some((processors, note)) = balancer.and_then(|balancer| balancer.conclusion()) {
            report.scenario["platform"]["processors"] = processors.into();
            report.note(NoteKind::ProcessorCount, note);
        }
        report.digest = format!("{:016x}", results.digest);
        let unfinished = results.model.as_ref().err().filter(|_| is_whole);
        let unfinished = unfinished.map(|reason| format!("the model's results failed: {reason}"));
        let failure = failure.or(results.collector.excess()).or(unfinished);
        (report.lps, report.model) = (results.lps, results.model.unwrap_or_default());
        for (lp, counters) in (0..).zip(&mut report.lps) {
            counters.processor = plan.placement.processor_of(lp) as u32;
        }
        results.notes.into_iter().for_each(|note| report.note(NoteKind::Model, note));
        report.ended = match (is_whole, results.overran) {
            (false, _) => Ended::Cancelled,
            (true, true) => Ended::EndTime,
            (true, false) => Ended::Drained,
        };
        match (IS_COMPACT, results.period.warm_up) {
            (false, _) => results.collector.report(results.period, &mut report),
            (true, WarmUp::Until(time)) => report.warm_up = time,
            _ => {}
        }
        if report.ended == Ended::Drained && !config.fills_end_time {
            // Run again, the scenario would take it for one that was given.
            report.scenario["end_time"] = Value::Null;
        }
        if gvt == Key::NEVER {
            let (last, end_time) =
                (&mut metrics.last, config.end_time().filter(|_| report.ended == Ended::EndTime));
            last.gvt = end_time.unwrap_or(last.clocks.iter().copied().fold(last.gvt, f64::max));
        }
        metrics.finish(&mut report);
        report.trace.iter_mut().for_each(|trace| trace.samples = report.series.clone());
        if report.trace.as_ref().is_some_and(|trace| trace.truncated) {
            let note = "The trace was full before the end, so it shows only the start.";
            report.note(NoteKind::Truncated, note.into());
        }
        match failure {
            Some(failure) => Err(Error::run(failure).with_partial(report)),
            None => Ok((report, results.typed)),
        }
    }
}
