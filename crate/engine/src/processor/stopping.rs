//! What processors do once their run has stopped.

use std::collections::HashMap;

use kernel::{AnyKernel, Fault};
use model::{Key, Seconds};
use serde::{Deserialize, Serialize};

use super::Processor;
use super::accounts::Statement;
use super::unplugged::Unplugged;
use crate::seam::deployment::Holding;
use crate::seam::link::{Notice, Packet};
use crate::seam::optimism::Cancellation;
use crate::seam::policy::Figure;

/// Where one processor stands.
#[derive(Serialize, Deserialize)]
pub(crate) struct Standing {
    gvt: Key,
    commit_bound: Option<Key>,
    fault: Option<Fault>,
    failure: Option<String>,
    wants_to_go_on: bool,
}

/// What follows for one processor from where all stand.
#[derive(Serialize, Deserialize)]
pub(crate) struct Conclusion {
    pub gvt: Key,
    /// The key before which its events commit.
    pub bound: Key,
    pub failure: Option<String>,
    pub goes_on: bool,
}

pub(crate) fn exchange_last_words(processors: &mut [Processor]) {
    let last_words: Vec<_> =
        processors.iter().filter_map(|it| Some((it.id, it.last_word()?))).collect();
    for processor in processors {
        last_words.iter().for_each(|(from, notice)| processor.hear(*from, notice.clone()));
    }
}

/// Some may have learnt of a later bound than others, and an event must not commit while its cause
/// is undone.
pub(crate) fn conclude(all: Vec<Standing>, holding: &Holding) -> Vec<Conclusion> {
    // A protocol's own bounds may have moved since its processors last read GVT.
    let least_bound = all.iter().map(|it| it.commit_bound).min().flatten().unwrap_or(Key::ZERO);
    let gvt = all.iter().map(|it| it.gvt).fold(least_bound, Key::max);
    let mut bounds = HashMap::new();
    for (at, standing) in all.iter().enumerate() {
        let bound = bounds.entry(holding.group_of(at)).or_insert(gvt);
        *bound = standing.commit_bound.unwrap_or(gvt).max(*bound);
    }
    // The earliest committed fault is the one that the sequential run would have met.
    let faults = all.iter().filter_map(|it| it.fault.as_ref()).filter(|fault| fault.key < gvt);
    let fault = faults.min_by_key(|fault| fault.key).map(|fault| &fault.message);
    let failure = fault.or(all.iter().find_map(|it| it.failure.as_ref()));
    let goes_on = all.iter().all(|it| it.wants_to_go_on) && failure.is_none() && gvt != Key::NEVER;
    let of = |at| Conclusion {
        gvt,
        bound: bounds[&holding.group_of(at)],
        failure: failure.cloned(),
        goes_on,
    };
    (0..all.len()).map(of).collect()
}

impl Processor {
    pub fn last_word(&self) -> Option<Notice> {
        self.policy.last_word()
    }

    /// Takes another's last word.
    pub fn hear(&mut self, from: usize, notice: Notice) {
        let mut packet = Packet::notice(from, notice);
        self.consult(&mut Unplugged::default(), |policy, turn| policy.receive(&mut packet, turn));
    }

    pub fn standing(&mut self, wants_to_go_on: bool) -> Standing {
        Standing {
            gvt: self.gvt(),
            commit_bound: self.policy.commit_bound(),
            fault: self.kernel.fault().cloned(),
            failure: self.kernel.failure().or(self.failure.take()),
            wants_to_go_on,
        }
    }

    /// The key that GVT should pass before a cut. Undoing events that take coasting is dear, and
    /// those that were safe cannot be undone, so the cut would be uneven.
    pub fn level_needed(&self) -> Option<Key> {
        let sealed = self.safety.as_ref().map(|_| self.kernel.sealed());
        self.kernel.latest_dear_to_undo().max(sealed.filter(|&sealed| sealed > self.gvt()))
    }

    /// For an uneven cut: others may have committed the effects of all before its guarantee.
    pub fn commit_guaranteed(&mut self) {
        if let Some(safety) = &self.safety {
            let guarantee = safety.guarantee(&self.kernel.status());
            self.kernel.commit(Key::first_at(guarantee));
        }
    }

    pub fn go_no_further_than(&mut self, horizon: Key) {
        self.limits.horizon = horizon;
    }

    /// Gives its kernel and its accounts, when the run stopped at `end`.
    pub fn close(self, end: Seconds) -> (Box<dyn AnyKernel>, Statement) {
        let (tally, optimism) = (self.kernel.tally(), self.rules.optimism);
        let mut figures = self.policy.figures();
        if optimism.cancellation == Cancellation::Lazy {
            figures.push(("sends_kept", Figure::Sum(tally.sends_kept as f64)));
        }
        if optimism.lazy_rollback {
            figures.push(("rollbacks_avoided", Figure::Sum(tally.rollbacks_avoided as f64)));
        }
        if let Some(limit) = self.limits.event_limit() {
            figures.push(("event_limit", Figure::Mean(limit as f64, 1.0)));
        }
        let statement = self.accounts.close(end, tally, self.rules.is_simulated());
        let figures = figures.into_iter().map(|(name, figure)| (name.into(), figure)).collect();
        (self.kernel, Statement { figures, ..statement })
    }
}
