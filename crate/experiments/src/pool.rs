//! A whole plan on this machine's cores. A browser shares the runs among its workers instead.

use std::collections::HashSet;

use super::cores::on_all_cores;
use super::measurement::Measurement;
use super::plan::Plan;

/// Is shown each new measurement, or none many times a second, and says whether to go on.
type Collect<'a> = &'a mut dyn FnMut(Option<Measurement>) -> bool;

impl Plan {
    /// Executes the runs for which `earlier` has no good measurement: those on the virtual clock
    /// on all cores, and then the timed ones one at a time. Gives all of the plan's measurements.
    ///
    /// `keep_going` is shown the finished ones many times a second. When it says no, the runs
    /// under way are dropped and the finished ones returned. So they are once a response proves to
    /// be misspelt, which [`Self::summarise`] then names.
    pub fn run(
        &self,
        earlier: Vec<Measurement>,
        keep_going: &mut dyn FnMut(&[Measurement]) -> bool,
    ) -> Vec<Measurement> {
        let is_shared = |index: usize| !self.runs[index].timed && !cfg!(target_arch = "wasm32");
        let on_cores = |runs: &[usize], collect: Collect| {
            let measure = |job: usize, keep_going: &mut dyn FnMut() -> bool| {
                self.measure(runs[job], keep_going)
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
        on_ranks: impl FnOnce(&[usize], Collect) -> bool,
    ) -> Vec<Measurement> {
        self.share_out(earlier, keep_going, |index| self.suits_any_rank(index), on_ranks)
    }

    fn share_out(
        &self,
        mut earlier: Vec<Measurement>,
        keep_going: &mut dyn FnMut(&[Measurement]) -> bool,
        is_shared: impl Fn(usize) -> bool,
        side_by_side: impl FnOnce(&[usize], Collect) -> bool,
    ) -> Vec<Measurement> {
        let mut missing: HashSet<&str> = self.runs.iter().map(|run| run.key.as_str()).collect();
        earlier.retain(|measurement| {
            measurement.error.is_none() && missing.remove(measurement.key.as_str())
        });
        let mut finished = earlier;
        let to_do =
            (0..self.runs.len()).filter(|&index| missing.contains(self.runs[index].key.as_str()));
        let (together, alone): (Vec<_>, Vec<_>) = to_do.partition(|&index| is_shared(index));
        let mut checked = 0;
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
        let collect = &mut |measured: Option<Measurement>| {
            finished.extend(measured);
            keep_going(&finished)
        };
        if together.is_empty() || side_by_side(&together, collect) {
            for index in alone {
                let measured = keep_going(&finished)
                    .then(|| self.measure(index, &mut || keep_going(&finished)));
                let Some(measurement) = measured.flatten() else { break };
                finished.push(measurement);
            }
        }
        finished
    }
}
