//! Independent jobs, side by side.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicUsize};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

/// Does `work` for each of the numbers below `jobs`, and gives whether it got through them all.
///
/// `collect` is called many times a second, with a job's number and result if there is a new one.
/// When it says no, `work` is told so through its second argument, and gives nothing.
pub fn on_all_cores<T: Send>(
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
