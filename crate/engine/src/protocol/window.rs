//! The moving time window (Sokol, Briscoe and Wieland, 1988).

use kernel::{Permit, Status};
use model::{Error, Key, Result};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{
    Decision, EpochPlan, Optimism, Policy, ProtocolInstance, ProtocolKind, StepContext, Wait,
};

/// Time Warp that executes nothing more than a fixed width beyond GVT.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[schemars(title = "Window")]
#[non_exhaustive]
pub struct Window {
    /// How far beyond GVT a processor may go, in logical time.
    #[schemars(range(min = 0))]
    pub width: f64,
    /// The options of every optimistic protocol.
    #[serde(flatten)]
    pub optimism: Optimism,
}

impl Default for Window {
    fn default() -> Self {
        Self { width: 1.0, optimism: Optimism::default() }
    }
}

impl ProtocolKind for Window {
    fn name(&self) -> &'static str {
        "window"
    }

    fn optimism(&self) -> Option<Optimism> {
        Some(self.optimism)
    }

    fn check(&self, _: usize) -> Result<()> {
        match self.width >= 0.0 {
            true => Ok(()),
            false => Err(Error::at("width", format!("must be 0 or more, not {}", self.width))),
        }
    }

    fn instantiate(&self, plan: &EpochPlan) -> Result<ProtocolInstance> {
        Ok(ProtocolInstance::new(plan, |_| Moving { width: self.width }))
    }
}

struct Moving {
    width: f64,
}

impl Policy for Moving {
    fn decide(&mut self, status: &Status, step: &mut StepContext) -> Decision {
        let end = Key::last_at(step.gvt().time() + self.width);
        if status.next < end || status.next == Key::NEVER {
            return Decision::Execute(Permit::through(end));
        }
        // Rounding may put that before GVT.
        let enough = Key::first_at((status.next.time() - self.width).max(0.0));
        Decision::Wait(Wait::FOR_MESSAGE.or_gvt(enough.max(step.gvt().successor())))
    }
}
