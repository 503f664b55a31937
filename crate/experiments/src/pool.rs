//! A whole plan on this machine's cores. A browser shares the runs among its workers instead.

use std::collections::HashSet;

use super::cores::on_all_cores;
use super::measurement::Measurement;
use super::plan::Plan;

impl Plan {
    /// Executes the runs for which `earlier` has no good measurement: those on the virtual clock
    /// on all cores, and then the timed ones one at a time. Gives all of the plan's measurements.
    ///
    /// `keep_going` is shown the finished ones many times a second. When it says no, the runs
    /// under way are dropped and the finished ones returned.
    pub fn run(
        &self,
        mut earlier: Vec<Measurement>,
        keep_going: &mut dyn FnMut(&[Measurement]) -> bool,
    ) -> Vec<Measurement> {
        let mut missing: HashSet<&str> = self.runs.iter().map(|run| run.key.as_str()).collect();
        earlier.retain(|measurement| {
            measurement.error.is_none() && missing.remove(measurement.key.as_str())
        });
        let mut finished = earlier;
        let to_do =
            (0..self.runs.len()).filter(|&index| missing.contains(self.runs[index].key.as_str()));
        let (alone, together): (Vec<_>, Vec<_>) =
            to_do.partition(|&index| self.runs[index].timed || cfg!(target_arch = "wasm32"));
        let measure = |job: usize, keep_going: &mut dyn FnMut() -> bool| {
            self.measure(together[job], keep_going)
        };
        let collect = |measured: Option<(usize, Measurement)>| {
            finished.extend(measured.map(|(_, measurement)| measurement));
            keep_going(&finished)
        };
        if together.is_empty() || on_all_cores(together.len(), measure, collect) {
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
