//! Where a processor's time goes.

use kernel::KernelCounters;
use model::{Counters, Seconds};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Pause {
    /// It has no event.
    Idle,
    /// It has one, and may not execute it.
    Held,
}

#[derive(Default)]
pub(crate) struct TimeBreakdown {
    paused: Option<(Pause, Seconds)>,
    idle: Seconds,
    pub held: Seconds,
    /// Sending antimessages, which counts as part of the rollback.
    cancelling: Seconds,
}

impl TimeBreakdown {
    pub fn paused_for(&self) -> Option<Pause> {
        self.paused.map(|paused| paused.0)
    }

    pub fn pause(&mut self, pause: Pause, now: Seconds) {
        self.paused = Some((pause, now));
    }

    /// Gives since when the processor was held, if it was.
    pub fn resume(&mut self, now: Seconds) -> Option<Seconds> {
        let (pause, since) = self.paused.take()?;
        let account = if pause == Pause::Idle { &mut self.idle } else { &mut self.held };
        *account += (now - since).max(Seconds::ZERO);
        (pause == Pause::Held).then_some(since)
    }

    pub fn sent(&mut self, seconds: Seconds, messages: u64, antimessages: u64) {
        if antimessages > 0 {
            self.cancelling += seconds * (antimessages as f64 / (messages + antimessages) as f64);
        }
    }

    pub fn busy(&self, now: Seconds) -> Seconds {
        self.paused.map_or(now, |paused| paused.1) - self.idle - self.held
    }

    /// What was not timed by itself is the remainder: communication on a simulated clock, and the
    /// events on a real one.
    pub fn close(
        mut self,
        end: Seconds,
        kernel: &KernelCounters,
        simulated: bool,
        into: &mut Counters,
    ) {
        self.resume(end);
        let rollback = kernel.backward + self.cancelling;
        let rest = self.busy(end) - rollback;
        let events = if simulated { kernel.forward } else { rest };
        into.event_seconds = events.0.max(0.0);
        into.communication_seconds = (rest - events).0.max(0.0);
        into.rollback_seconds = rollback.0;
        into.wait_seconds = self.held.0;
        into.idle_seconds = self.idle.0;
    }
}
