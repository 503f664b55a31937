//! Time Warp (Jefferson, 1985): execute whatever is next, and roll back when that was wrong.

use kernel::{Permit, Status};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::optimism::Optimism;
use super::plan::Plan;
use super::policy::{Policy, Site, Turn, Verdict};

/// The parameters of Time Warp.
#[derive(Clone, Debug, Default, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct TimeWarp {
    /// The options of every optimistic protocol.
    #[serde(flatten)]
    pub optimism: Optimism,
}

impl TimeWarp {
    pub(super) fn plan(&self, site: &Site) -> Plan {
        Plan::new(site.channels.processors, Some(self.optimism), |_| Unrestrained)
    }
}

pub(crate) struct Unrestrained;

impl Policy for Unrestrained {
    fn decide(&mut self, _: &Status, _: &mut Turn) -> Verdict {
        Verdict::Execute(Permit::UNLIMITED)
    }
}
