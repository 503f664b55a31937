//! What processors do once they have stopped: agree on what commits, and give up their kernels.

use std::collections::BTreeMap;

use kernel::{AnyKernel, Fault};
use model::{Key, Report, Seconds};
use serde::{Deserialize, Serialize};

use super::step::Processor;
use crate::comm::{Collective, Packet, SharedMessage};
use crate::metrics::ProcessorCounters;
use crate::metrics::ProtocolCounter::{Mean, Sum};
use crate::protocol::Cancellation;

/// Where one processor has stopped.
#[derive(Serialize, Deserialize)]
struct Position {
    gvt: Key,
    group: usize,
    commit_bound: Option<Key>,
    fault: Option<Fault>,
    failure: Option<String>,
}

/// What follows from the positions of all.
#[derive(Serialize, Deserialize)]
pub(crate) struct Agreement {
    pub gvt: Key,
    /// For each group of processors, the key before which its events commit.
    bounds: BTreeMap<usize, Key>,
    pub failure: Option<String>,
}

impl Agreement {
    /// Some may have learnt of a later bound than others, and an event must not commit while its
    /// cause is undone.
    pub fn among(processors: &mut [Processor], collective: Collective) -> Self {
        let own: Vec<_> = processors.iter_mut().map(Processor::position).collect();
        let all = collective.gather(own);
        collective.broadcast({
            let all = || all.iter().flatten();
            // A protocol's own bounds may have moved since its processors last read GVT.
            let least_bound = all().map(|it| it.commit_bound).min().flatten().unwrap_or(Key::ZERO);
            let gvt = all().map(|it| it.gvt).fold(least_bound, Key::max);
            let mut bounds = BTreeMap::new();
            for position in all() {
                let bound = bounds.entry(position.group).or_insert(gvt);
                *bound = position.commit_bound.unwrap_or(gvt).max(*bound);
            }
            // The earliest committed fault is the one that the sequential run would have met.
            let faults = all().filter_map(|it| it.fault.as_ref()).filter(|fault| fault.key < gvt);
            let fault = faults.min_by_key(|fault| fault.key).map(|fault| &fault.message);
            let failure = fault.or(all().find_map(|it| it.failure.as_ref())).cloned();
            Self { gvt, bounds, failure }
        })
    }
}

pub(crate) fn exchange_final_messages(processors: &mut [Processor]) {
    let messages: Vec<_> =
        processors.iter().filter_map(|it| Some((it.id, it.final_message()?))).collect();
    for processor in processors {
        messages.iter().for_each(|(from, message)| processor.receive_final(*from, message.clone()));
    }
}

impl Processor {
    pub fn final_message(&self) -> Option<SharedMessage> {
        self.policy.final_message()
    }

    pub fn receive_final(&mut self, from: usize, message: SharedMessage) {
        self.policy.receive_final(Packet::control(from, message), self.id, &mut *self.kernel);
    }

    fn position(&mut self) -> Position {
        Position {
            gvt: self.gvt(),
            group: self.group,
            commit_bound: self.policy.commit_bound(),
            fault: self.kernel.fault().cloned(),
            failure: self.kernel.failure().or(self.failure.take()),
        }
    }

    /// How far safe events have taken it beyond `gvt`, if they have. Those cannot be undone.
    pub fn committed_beyond(&self, gvt: Key) -> Option<Key> {
        self.safe_events.as_ref().map(|_| self.kernel.commit_horizon()).filter(|&it| it > gvt)
    }

    /// For an uneven snapshot: others may have committed the effects of all before its lower bound.
    pub fn commit_to_lower_bound(&mut self) {
        if let Some(safe_events) = &self.safe_events {
            let bound = safe_events.lower_bound(&self.kernel.status());
            self.kernel.commit(Key::first_at(bound));
        }
    }

    pub fn go_no_further_than(&mut self, horizon: Key) {
        self.limits.horizon = horizon;
    }

    /// Ends an epoch that took `seconds`. Gives the kernel, with the key before which its events commit.
    pub fn close(
        mut self,
        seconds: Seconds,
        agreement: &Agreement,
        report: &mut Report,
    ) -> ((Box<dyn AnyKernel>, Key), ProcessorCounters) {
        let (bound, kernel) = (agreement.bounds[&self.group], self.kernel.counters());
        report.critical_path = self.path_finder.map(|finder| finder.finish());
        if let Some(recorder) = self.recorder {
            let committed = bound.max(self.kernel.commit_horizon());
            recorder.finish(committed, report.trace.get_or_insert_default());
        }
        self.counters.common.safe_events =
            if self.is_conservative { kernel.executed } else { kernel.safe };
        let mut own = self.policy.counters();
        if self.optimism.cancellation == Cancellation::Lazy {
            own.push(("sends_kept", Sum(kernel.sends_kept as f64)));
        }
        if self.optimism.lazy_rollback {
            own.push(("rollbacks_avoided", Sum(kernel.rollbacks_avoided as f64)));
        }
        own.extend(self.limits.event_limit().map(|limit| ("event_limit", Mean(limit as f64, 1.0))));
        own.into_iter().for_each(|(name, counter)| self.counters.note_protocol(name, counter));
        self.time.close(seconds, kernel, self.simulated.is_some(), &mut self.counters.common);
        ((self.kernel, bound), self.counters)
    }
}
