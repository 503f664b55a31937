//! What a processor tells the reduction as it goes, and the result at the end.

use model::{Counters, Seconds};

use super::Processor;
use crate::protocol::link::{Gauges, Link};
use crate::protocol::policy::Figure;
use crate::protocol::{Cancellation, Optimism};
use crate::reduction::StateVector;

impl Processor {
    pub fn publish(&mut self, link: &mut dyn Link) {
        let status = self.engine.status();
        let tally = *self.engine.tally();
        let undelivered = link.undelivered();
        let counters = &mut self.counters;
        counters.max_undelivered = counters.max_undelivered.max(undelivered.sends);
        counters.max_saved_states = counters.max_saved_states.max(status.saved_states);
        counters.peak_bytes = counters.peak_bytes.max(status.bytes + undelivered.bytes);
        let (sum, counted) = &mut self.saved_states_sum;
        *sum += status.saved_states as f64 * (tally.executed - *counted) as f64;
        *counted = tally.executed;

        let vector = StateVector {
            clock: status.clock,
            next: status.next.time(),
            unreceived: self.engine.held().first().map_or(f64::INFINITY, |held| held.key.time()),
            committed: tally.committed(&status),
            saved_states: status.saved_states,
            bytes: status.bytes,
        };
        if let Some(recorder) = &mut self.recorder {
            let unreceived = vector.unreceived.min(undelivered.floor().time());
            recorder.published(StateVector { unreceived, ..vector }, &self.reduction, link.now());
        }
        let gauges = Gauges {
            executed: tally.executed,
            undone: tally.undone,
            rollbacks: tally.rollbacks,
            gvt: self.reduction.gvt.time(),
            busy: self.busy(link),
            waiting: self.timesheet.waiting(),
        };
        link.publish(vector, status.floor, gauges);
    }

    fn busy(&self, link: &dyn Link) -> Seconds {
        match self.is_simulated() {
            true => self.timesheet.busy(link.now()),
            false => self.batching.estimated_seconds(self.engine.tally().executed),
        }
    }

    /// The processor's counters and its protocol's, when the run ended at `end`.
    pub fn account(&mut self, end: Seconds) -> (Counters, Vec<(&'static str, Figure)>) {
        let (tally, simulated) = (*self.engine.tally(), self.is_simulated());
        let mut counters = std::mem::take(&mut self.counters);
        self.timesheet.close(end, &tally, simulated, &mut counters);
        counters.mean_saved_states = self.saved_states_sum.0 / tally.executed.max(1) as f64;

        let Optimism { cancellation, lazy_rollback, .. } = self.rules.optimism;
        let mut figures = self.policy.figures();
        if cancellation == Cancellation::Lazy {
            figures.push(("sends_kept", Figure::Sum(tally.sends_kept as f64)));
        }
        if lazy_rollback {
            figures.push(("rollbacks_avoided", Figure::Sum(tally.rollbacks_avoided as f64)));
        }
        if let Some(limit) = &self.event_limit {
            figures.push(("event_limit", Figure::Mean(limit.limit() as f64, 1.0)));
        }
        (counters, figures)
    }
}
