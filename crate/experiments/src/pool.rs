//! A whole plan on this machine's cores. A browser shares the runs among its workers instead.

use std::collections::HashMap;

use super::cores::on_all_cores;
use super::measurement::Measurement;
use super::plan::{Plan, PlannedRun};

/// Is shown each new measurement, or none many times a second, and says whether to go on.
type Collect<'a> = &'a mut dyn FnMut(Option<Measurement>) -> bool;

impl Plan {
    /// Executes the runs for which `earlier` has no good measurement: on all cores, but the timed
    /// ones one at a time. Gives all of the plan's measurements.
    ///
    /// `keep_going` is shown the finished ones many times a second. When it says no, the runs
    /// under way are dropped and the finished ones returned. So they are once a response proves to
    /// be misspelt, which [`Self::summarise`] then names.
    pub fn run(
        &self,
        earlier: Vec<Measurement>,
        keep_going: &mut dyn FnMut(&[Measurement]) -> bool,
    ) -> Vec<Measurement> {
        let is_shared = |run: &PlannedRun| !run.timed && !cfg!(target_arch = "wasm32");
        let on_cores = |runs: &[PlannedRun], collect: Collect| {
            let measure = |job: usize, keep_going: &mut dyn FnMut() -> bool| {
                self.execute(&runs[job], keep_going)
            };
            on_all_cores(runs.len(), measure, |measured| collect(measured.map(|it| it.1)))
        };
        self.share_out(earlier, keep_going, is_shared, on_cores)
    }

    /// The same, where `on_ranks` executes the runs that can go to any rank, and gives whether it
    /// got through them.
    #[doc(hidden)]
    pub fn run_on_ranks(
        &self,
        earlier: Vec<Measurement>,
        keep_going: &mut dyn FnMut(&[Measurement]) -> bool,
        on_ranks: impl FnMut(&[PlannedRun], Collect) -> bool,
    ) -> Vec<Measurement> {
        self.share_out(earlier, keep_going, |run| self.suits_any_rank(run), on_ranks)
    }

    fn share_out(
        &self,
        earlier: Vec<Measurement>,
        keep_going: &mut dyn FnMut(&[Measurement]) -> bool,
        is_shared: impl Fn(&PlannedRun) -> bool,
        mut side_by_side: impl FnMut(&[PlannedRun], Collect) -> bool,
    ) -> Vec<Measurement> {
        let good = earlier.into_iter().filter(|run| run.error.is_none());
        let mut earlier: HashMap<_, _> = good.map(|run| (run.key.clone(), run)).collect();
        let (mut finished, mut checked) = (Vec::new(), 0);
        let mut keep_going = |finished: &[Measurement]| {
            // A check reads all runs, so it is made whenever their number has doubled.
            if finished.len() > 2 * checked {
                if self.expected.check(finished).is_err() {
                    return false;
                }
                checked = finished.len();
            }
            keep_going(finished)
        };
        while let Some(mut due) = Some(self.due(&finished)).filter(|due| !due.is_empty()) {
            due.retain(|run| earlier.remove(&run.key).map(|it| finished.push(it)).is_none());
            let (together, alone): (Vec<_>, Vec<_>) = due.into_iter().partition(&is_shared);
            let collect = &mut |measured: Option<Measurement>| {
                finished.extend(measured);
                keep_going(&finished)
            };
            if !together.is_empty() && !side_by_side(&together, collect) {
                break;
            }
            for run in alone {
                let measured = keep_going(&finished)
                    .then(|| self.execute(&run, &mut || keep_going(&finished)));
                let Some(measurement) = measured.flatten() else { return finished };
                finished.push(measurement);
            }
        }
        finished
    }
}
