//! A whole plan on this machine's cores. A browser shares the runs among its workers instead.

use std::collections::HashSet;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use super::{Measurement, Plan};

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

/// Does `work` for each of the numbers below `jobs`, and gives whether it got through them all.
///
/// `collect` is called many times a second, with a job's number and result if there is a new one.
/// When it says no, `work` is told so through its second argument, and gives nothing.
pub(super) fn on_all_cores<T: Send>(
    jobs: usize,
    work: impl Fn(usize, &mut dyn FnMut() -> bool) -> Option<T> + Sync,
    mut collect: impl FnMut(Option<(usize, T)>) -> bool,
) -> bool {
    // Neither guards other data: the results travel through the channel.
    let (next, going) = (&AtomicUsize::new(0), &AtomicBool::new(collect(None)));
    let (sender, receiver) = mpsc::channel();
    let (work, threads) = (&work, thread::available_parallelism().map_or(1, usize::from).min(jobs));
    thread::scope(|scope| {
        for sender in vec![sender; threads] {
            scope.spawn(move || {
                while going.load(Relaxed)
                    && let Some(job) = Some(next.fetch_add(1, Relaxed)).filter(|&job| job < jobs)
                    && let Some(result) = work(job, &mut || going.load(Relaxed))
                    && sender.send((job, result)).is_ok()
                {}
            });
        }
        loop {
            match receiver.recv_timeout(Duration::from_millis(20)) {
                Err(RecvTimeoutError::Disconnected) => break,
                received => going.fetch_and(collect(received.ok()), Relaxed),
            };
        }
    });
    going.load(Relaxed)
}
