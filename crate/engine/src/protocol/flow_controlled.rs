//! Flow-controlled Time Warp (Pasquini and Rego): a processor with too many sends on their way
//! stops executing until the network has caught up.

use kernel::{Permit, Status};
use model::{Error, Key, Result};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::seam::deployment::Deployment;
use crate::seam::link::Wait;
use crate::seam::optimism::Optimism;
use crate::seam::policy::{Decision, Figure, Policy, Site, Turn};

/// The parameters of flow-controlled Time Warp.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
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

impl FlowControlled {
    pub(super) fn deploy(&self, site: &Site) -> Result<Deployment> {
        if self.bound == 0 {
            return Err(Error::at("bound", "must be at least 1, or nothing could ever run"));
        }
        let policy = |_| SendList { bound: self.bound.into(), stalled: false, stalls: 0 };
        Ok(Deployment::new(site.channels.processors, Some(self.optimism), policy))
    }
}

struct SendList {
    bound: u64,
    stalled: bool,
    stalls: u64,
}

impl Policy for SendList {
    fn decide(&mut self, status: &Status, turn: &mut Turn) -> Decision {
        let full = status.next != Key::NEVER && turn.link.undelivered().sends >= self.bound;
        self.stalls += u64::from(full && !self.stalled);
        self.stalled = full;
        match full {
            true => Decision::Wait(Wait { delivery: true, ..Wait::FOR_MESSAGE }),
            false => Decision::Execute(Permit::UNLIMITED),
        }
    }

    fn figures(&self) -> Vec<(&'static str, Figure)> {
        vec![("stalls", Figure::Sum(self.stalls as f64))]
    }
}
