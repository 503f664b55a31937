//! What a protocol is to a run, and what it sets up for one epoch.

use model::Result;

use super::optimism::Optimism;
use super::policy::{Policy, Unrestrained};
use super::tuner::Tuning;
use crate::comm::{Encodable, MessageCodec};
use crate::config::EpochPlan;
use crate::metrics::ProtocolCounters;
use crate::sync::Signal;

/// The parameters of a protocol. `register_protocol` lets scenarios name it, and
/// [`Protocol::new`](super::Protocol::new) lets a `Simulation` use it.
///
/// An optimistic protocol only decides when: the kernel repairs whatever it lets happen. A
/// conservative one that executes too soon fails the run.
pub trait ProtocolKind: Send + Sync + 'static {
    /// Its `kind` in a scenario.
    fn name(&self) -> &'static str;

    /// Absent if it never rolls back. No history is then kept.
    fn optimism(&self) -> Option<Optimism>;

    /// Refuses parameters that are wrong, or that do not suit so many processors.
    fn check(&self, _processors: usize) -> Result<()> {
        Ok(())
    }

    /// Present if it has a scaling factor.
    #[doc(hidden)]
    fn tuning(&self) -> Option<Tuning> {
        None
    }

    /// Its counters if the run stays on the one processor of this `plan`.
    #[doc(hidden)]
    fn unused_counters(&self, plan: &EpochPlan) -> ProtocolCounters {
        self.instantiate(plan).map_or(Vec::new(), |instance| instance.policies[0].counters())
    }

    /// Sets it up for one epoch: the start, and again whenever LPs have moved or a checkpoint was
    /// taken. It has passed its check, so an error is about the channels between the processors.
    fn instantiate(&self, plan: &EpochPlan) -> Result<ProtocolInstance>;
}

/// One processor needs no protocol: it executes in order and keeps no history.
pub(crate) struct NoProtocol;

impl ProtocolKind for NoProtocol {
    fn name(&self) -> &'static str {
        "none"
    }

    fn optimism(&self) -> Option<Optimism> {
        None
    }

    fn instantiate(&self, plan: &EpochPlan) -> Result<ProtocolInstance> {
        let instance = ProtocolInstance::new(plan, |_| Unrestrained);
        Ok(ProtocolInstance { gvt: GvtSource::Supervisor, ..instance })
    }
}

/// A protocol as it is set up for one epoch.
pub struct ProtocolInstance {
    /// One for each processor of this process, among so many.
    pub(crate) policies: Vec<Box<dyn Policy>>,
    pub(crate) processors: usize,
    pub(crate) signal: Signal,
    /// The group of each processor, if events between groups wait until the protocol lets them go.
    pub(crate) groups: Vec<usize>,
    pub(crate) gvt: GvtSource,
    pub(crate) codec: MessageCodec,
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
    /// With a policy for each processor.
    pub fn new<P: Policy + 'static>(plan: &EpochPlan, policy: impl Fn(usize) -> P) -> Self {
        Self {
            policies: plan.own_processors().map(|at| Box::new(policy(at)) as _).collect(),
            processors: plan.processors(),
            signal: Signal::default(),
            groups: Vec::new(),
            gvt: GvtSource::Reduction,
            codec: MessageCodec::default(),
        }
    }

    /// Makes every event for another processor wait for [`StepContext::release`](super::StepContext::release).
    pub fn holding_messages(self) -> Self {
        Self { groups: (0..self.processors).collect(), ..self }
    }

    /// Lists a type of control message that the policies send, so that it can go between ranks.
    pub fn with_message<T: Encodable>(mut self) -> Self {
        self.codec.add::<T>();
        self
    }
}
