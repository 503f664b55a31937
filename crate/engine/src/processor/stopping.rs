//! What processors do once their run has stopped.

use std::collections::HashMap;

use kernel::AnyKernel;
use model::{Key, Seconds};

use super::Processor;
use super::accounts::Statement;
use super::unplugged::Unplugged;
use crate::seam::deployment::Holding;
use crate::seam::link::Packet;
use crate::seam::optimism::Cancellation;
use crate::seam::policy::Figure;

/// Gives GVT, and for each processor the key before which its events commit. Some may have learnt
/// of a later bound than others, and an event must not commit while its cause is undone.
pub(crate) fn commit_bounds(processors: &mut [Processor], holding: &Holding) -> (Key, Vec<Key>) {
    let last_words: Vec<_> =
        processors.iter().filter_map(|it| Some((it.id, it.policy.last_word()?))).collect();
    for processor in processors.iter_mut() {
        for (from, notice) in &last_words {
            let mut packet = Packet::notice(*from, notice.clone());
            let link = &mut Unplugged::default();
            processor.consult(link, |policy, turn| policy.receive(&mut packet, turn));
        }
    }
    let gvt = processors.iter().map(Processor::gvt).fold(Key::ZERO, Key::max);
    let mut bounds = HashMap::new();
    for processor in processors.iter() {
        let bound = bounds.entry(holding.group_of(processor.id)).or_insert(gvt);
        *bound = processor.policy.commit_bound().unwrap_or(gvt).max(*bound);
    }
    (gvt, processors.iter().map(|processor| bounds[&holding.group_of(processor.id)]).collect())
}

impl Processor {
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
        (self.kernel, Statement { figures, ..statement })
    }
}
