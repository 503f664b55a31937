//! What a protocol is to a run, and what it sets up for one epoch.

use model::Result;

use super::optimism::Optimism;
use super::policy::{Policy, Unrestrained};
use super::tuner::Tuning;
use crate::comm::{Encodable, MessageCodec};
use crate::config::EpochPlan;
use crate::metrics::ProtocolCounters;
use crate::sync::Signal;

pub(crate) trait ProtocolKind: Send {
    /// Absent if it never rolls back.
    fn optimism(&self) -> Option<Optimism>;

    /// Refuses parameters that are wrong, or that do not suit so many processors.
    fn check(&self, _processors: usize) -> Result<()> {
        Ok(())
    }

    /// Present if it has a scaling factor.
    fn tuning(&self) -> Option<Tuning> {
        None
    }

    /// Its counters if the run stays on the one processor of this `plan`.
    fn unused_counters(&self, plan: &EpochPlan) -> ProtocolCounters {
        self.instantiate(plan).map_or(Vec::new(), |instance| instance.policies[0].counters())
    }

    /// It has passed its check, so an error is about the channels between the processors.
    fn instantiate(&self, plan: &EpochPlan) -> Result<ProtocolInstance>;
}

/// One processor needs no protocol: it executes in order and keeps no history.
pub(crate) struct NoProtocol;

impl ProtocolKind for NoProtocol {
    fn optimism(&self) -> Option<Optimism> {
        None
    }

    fn instantiate(&self, plan: &EpochPlan) -> Result<ProtocolInstance> {
        let instance = ProtocolInstance::new(plan, |_| Unrestrained);
        Ok(ProtocolInstance { gvt: GvtSource::Supervisor, ..instance })
    }
}

pub(crate) struct ProtocolInstance {
    /// One for each processor.
    pub policies: Vec<Box<dyn Policy>>,
    pub signal: Signal,
    /// The group of each processor, if events between groups wait until the protocol lets them go.
    pub groups: Vec<usize>,
    pub gvt: GvtSource,
    pub codec: MessageCodec,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum GvtSource {
    /// The protocol reads the reduction, and pays for it.
    Reduction,
    /// The protocol does without. The reduction only ends the run and guards its memory.
    Supervisor,
    /// The platform cannot see the protocol's messages, so only [`Policy::commit_bound`] is safe.
    Protocol,
}

impl ProtocolInstance {
    pub fn new<P: Policy + 'static>(plan: &EpochPlan, policy: impl Fn(usize) -> P) -> Self {
        Self {
            policies: (0..plan.processors()).map(|at| Box::new(policy(at)) as _).collect(),
            signal: Signal::default(),
            groups: Vec::new(),
            gvt: GvtSource::Reduction,
            codec: MessageCodec::default(),
        }
    }

    /// Lists a type of control message that the policies send, so that it can go between ranks.
    pub fn with_message<T: Encodable>(mut self) -> Self {
        self.codec.add::<T>();
        self
    }
}
