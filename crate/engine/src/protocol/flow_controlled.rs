//! Flow-controlled Time Warp (Pasquini and Rego): a processor with too many sends on their way
//! stops executing until the network has caught up.

use kernel::{Permit, Status};
use model::{Error, Key, Result};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::instance::{ProtocolInstance, ProtocolKind};
use super::optimism::Optimism;
use super::policy::{Decision, Policy, StepContext};
use crate::config::EpochPlan;
use crate::metrics::ProtocolCounter::Sum;
use crate::metrics::ProtocolCounters;
use crate::sync::Wait;

/// Time Warp with a bound on undelivered sends (Pasquini and Rego).
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[schemars(title = "Flow-controlled")]
#[non_exhaustive]
pub struct FlowControlled {
    /// A processor stops executing while this many of its sends are undelivered.
    #[schemars(range(min = 1), extend("x-unit" = "sends"))]
    pub bound: u32,
    /// The options of every optimistic protocol.
    #[serde(flatten)]
    pub optimism: Optimism,
}

impl Default for FlowControlled {
    fn default() -> Self {
        Self { bound: 5, optimism: Optimism::default() }
    }
}

impl ProtocolKind for FlowControlled {
    fn name(&self) -> &'static str {
        "flow-controlled"
    }

    fn optimism(&self) -> Option<Optimism> {
        Some(self.optimism)
    }

    fn check(&self, _: usize) -> Result<()> {
        if self.bound == 0 {
            return Err(Error::at("bound", "must be at least 1, or nothing could ever run"));
        }
        Ok(())
    }

    fn instantiate(&self, plan: &EpochPlan) -> Result<ProtocolInstance> {
        Ok(ProtocolInstance::new(plan, |_| SendList {
            bound: self.bound.into(),
            ..SendList::default()
        }))
    }
}

#[derive(Default)]
struct SendList {
    bound: u64,
    stalled: bool,
    stalls: u64,
}

impl Policy for SendList {
    fn decide(&mut self, status: &Status, step: &mut StepContext) -> Decision {
        let full = status.next != Key::NEVER && step.transport.undelivered().sends >= self.bound;
        self.stalls += u64::from(full && !self.stalled);
        self.stalled = full;
        match full {
            true => Decision::Wait(Wait { delivery: true, ..Wait::FOR_MESSAGE }),
            false => Decision::Execute(Permit::UNLIMITED),
        }
    }

    fn counters(&self) -> ProtocolCounters {
        vec![("stalls", Sum(self.stalls as f64))]
    }
}
