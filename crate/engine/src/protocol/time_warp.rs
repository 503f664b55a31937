//! Time Warp (Jefferson, 1985): execute whatever is next, and roll back when that was wrong.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::seam::deployment::Deployment;
use crate::seam::optimism::Optimism;
use crate::seam::policy::{Site, Unrestrained};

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
    pub(super) fn deploy(&self, site: &Site) -> Deployment {
        Deployment::new(site.channels.processors, Some(self.optimism), |_| Unrestrained)
    }
}
