//! The synchronisation protocols and their parameters.

mod chandy_misra;
mod elastic;
mod flow_controlled;
mod local_time_warp;
mod npsi;
mod padoc;
mod time_warp;
mod warp_token;

pub use chandy_misra::{ChandyMisra, NullMessages};
pub use elastic::{Elastic, Zeta};
pub use flow_controlled::FlowControlled;
pub use local_time_warp::{Clusters, LocalTimeWarp};
use model::Result;
pub use npsi::{Control, ErrorPotential, Npsi, Outlook, Potential, Restraint, Scope, Tension};
pub use padoc::{Forecast, Padoc};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
pub use time_warp::TimeWarp;
pub use warp_token::WarpToken;

pub use crate::reduction::Signal;
use crate::seam::deployment::Deployment;
pub use crate::seam::optimism::{Cancellation, Optimism, StateSaving};
use crate::seam::policy::Site;
pub use crate::seam::scale::Scale;

/// When a processor may execute, send and commit.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(tag = "kind", rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Protocol {
    /// Execute whatever is next, and roll back when that was wrong (Jefferson, 1985).
    #[schemars(title = "Time Warp")]
    TimeWarp(TimeWarp),
    /// Wait in proportion to the lead over the predecessors (Srinivasan and Reynolds, 1998).
    #[schemars(title = "Elastic Time")]
    Elastic(Elastic),
    /// Wait by the lead over GVT, as a share of the largest so far: Elastic Time's forerunner.
    #[schemars(title = "ZETA")]
    Zeta(Zeta),
    /// Any error potential with any control over aggressiveness and risk.
    #[schemars(title = "NPSI")]
    Npsi(Npsi),
    /// Execute only what is safe, and exchange null messages to find out what is.
    #[schemars(title = "Chandy–Misra")]
    ChandyMisra(ChandyMisra),
    /// Time Warp inside clusters, conservative between them (Rajaei, Ayani and Thorelli, 1993).
    #[schemars(title = "Local Time Warp")]
    LocalTimeWarp(LocalTimeWarp),
    /// Block by chance when the next event lies beyond the forecast next message (Ferscha, 1995).
    #[schemars(title = "PADOC")]
    Padoc(Padoc),
    /// Time Warp with a bound on undelivered sends (Pasquini and Rego).
    #[schemars(title = "Flow-controlled")]
    FlowControlled(FlowControlled),
    /// Take turns to broadcast, and cancel without antimessages (Pasquini and Rego).
    #[schemars(title = "Warp-token")]
    WarpToken(WarpToken),
}

impl Default for Protocol {
    fn default() -> Self {
        Self::Elastic(Elastic::default())
    }
}

impl Protocol {
    /// Every protocol, with its defaults.
    pub fn all() -> Vec<Self> {
        vec![
            Self::TimeWarp(TimeWarp::default()),
            Self::Elastic(Elastic::default()),
            Self::Zeta(Zeta::default()),
            Self::Npsi(Npsi::default()),
            Self::ChandyMisra(ChandyMisra::default()),
            Self::LocalTimeWarp(LocalTimeWarp::default()),
            Self::Padoc(Padoc::default()),
            Self::FlowControlled(FlowControlled::default()),
            Self::WarpToken(WarpToken::default()),
        ]
    }

    /// Its `kind` in a scenario.
    pub fn kind(&self) -> &'static str {
        match self {
            Self::TimeWarp(_) => "time-warp",
            Self::Elastic(_) => "elastic",
            Self::Zeta(_) => "zeta",
            Self::Npsi(_) => "npsi",
            Self::ChandyMisra(_) => "chandy-misra",
            Self::LocalTimeWarp(_) => "local-time-warp",
            Self::Padoc(_) => "padoc",
            Self::FlowControlled(_) => "flow-controlled",
            Self::WarpToken(_) => "warp-token",
        }
    }

    pub(crate) fn deploy(&self, site: &Site) -> Result<Deployment> {
        match self {
            Self::TimeWarp(protocol) => Ok(protocol.deploy(site)),
            Self::Elastic(protocol) => protocol.deploy(site),
            Self::Zeta(protocol) => protocol.deploy(site),
            Self::Npsi(protocol) => protocol.deploy(site),
            Self::ChandyMisra(protocol) => protocol.deploy(site),
            Self::LocalTimeWarp(protocol) => protocol.deploy(site),
            Self::Padoc(protocol) => protocol.deploy(site),
            Self::FlowControlled(protocol) => protocol.deploy(site),
            Self::WarpToken(protocol) => protocol.deploy(site),
        }
    }
}
