//! YAWNS (Nicol, 1993). The platform's reduction is its barrier: a processor holds GVT back until it
//! has reached the end of the window, and all that it sent there has arrived.

use kernel::{Permit, Status};
use model::{Key, Result};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{
    Decision, EpochPlan, Optimism, Policy, ProtocolCounter, ProtocolInstance, ProtocolKind,
    StepContext, Wait,
};

/// Conservative windows from lookahead, between barriers (Nicol, 1993).
#[derive(Clone, Debug, Default, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[schemars(title = "YAWNS")]
#[non_exhaustive]
pub struct Yawns {}

impl ProtocolKind for Yawns {
    fn name(&self) -> &'static str {
        "yawns"
    }

    fn optimism(&self) -> Option<Optimism> {
        None
    }

    fn instantiate(&self, plan: &EpochPlan) -> Result<ProtocolInstance> {
        let lookahead = plan.least_lookahead();
        let policy = |_| Windows { lookahead, end: None, sending: Key::NEVER, windows: 0 };
        Ok(ProtocolInstance::new(plan, policy))
    }
}

struct Windows {
    lookahead: f64,
    /// The last key of the window. With no lookahead, that is its only event.
    end: Option<Key>,
    /// The first of its events whose messages may still be on their way.
    sending: Key,
    windows: u64,
}

impl Policy for Windows {
    fn decide(&mut self, status: &Status, step: &mut StepContext) -> Decision {
        self.end.take_if(|end| step.gvt() > *end);
        let end = *self.end.get_or_insert_with(|| {
            self.windows += 1;
            step.gvt().after(self.lookahead)
        });
        if step.transport.undelivered().sends == 0 {
            self.sending = Key::NEVER;
        }
        if status.next > end {
            return Decision::Wait(Wait::FOR_MESSAGE.or_gvt(end.successor()));
        }
        self.sending = self.sending.min(status.next);
        Decision::Execute(Permit::through(end))
    }

    fn also_await(&self, wait: Wait) -> Wait {
        Wait { delivery: self.sending != Key::NEVER, ..wait }
    }

    fn floor(&self) -> Key {
        self.sending
    }

    fn counters(&self) -> Vec<(&'static str, ProtocolCounter)> {
        vec![("windows", ProtocolCounter::Mean(self.windows as f64, 1.0))]
    }
}
