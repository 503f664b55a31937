//! Time Warp (Jefferson, 1985): execute whatever is next, and roll back when that was wrong.

use model::Result;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::instance::{ProtocolInstance, ProtocolKind};
use super::optimism::Optimism;
use super::policy::Unrestrained;
use crate::config::EpochPlan;

/// Execute whatever is next, and roll back when that was wrong (Jefferson, 1985).
#[derive(Clone, Debug, Default, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[schemars(title = "Time Warp")]
#[non_exhaustive]
pub struct TimeWarp {
    /// The options of every optimistic protocol.
    #[serde(flatten)]
    pub optimism: Optimism,
}

impl ProtocolKind for TimeWarp {
    fn name(&self) -> &'static str {
        "time-warp"
    }

    fn optimism(&self) -> Option<Optimism> {
        Some(self.optimism)
    }

    fn instantiate(&self, plan: &EpochPlan) -> Result<ProtocolInstance> {
        Ok(ProtocolInstance::new(plan, |_| Unrestrained))
    }
}
