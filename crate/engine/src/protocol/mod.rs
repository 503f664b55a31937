//! The synchronisation protocols and their parameters.

mod chandy_misra;
mod elastic;
mod flow_controlled;
pub(crate) mod link;
mod local_time_warp;
mod npsi;
mod optimism;
mod padoc;
pub(crate) mod plan;
pub(crate) mod policy;
mod scale;
mod time_warp;
pub(crate) mod tuning;
mod warp_token;

pub use chandy_misra::{ChandyMisra, NullMessages};
pub use elastic::{Elastic, Zeta};
pub use flow_controlled::FlowControlled;
pub use local_time_warp::{Clusters, LocalTimeWarp};
use model::Result;
pub use npsi::{Control, ErrorPotential, Npsi, Outlook, Potential, Restraint, Scope, Tension};
pub(crate) use optimism::EventLimit;
pub use optimism::{Cancellation, Optimism, StateSaving};
pub use padoc::{Forecast, Padoc};
pub use scale::Scale;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
pub use time_warp::TimeWarp;
pub use warp_token::WarpToken;

use self::plan::{GvtSource, Plan};
use self::policy::Site;
pub use crate::reduction::Signal;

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

    pub(crate) fn plan(&self, site: &Site) -> Result<Plan> {
        match self {
            Self::TimeWarp(protocol) => Ok(protocol.plan(site)),
            Self::Elastic(protocol) => protocol.plan(site),
            Self::Zeta(protocol) => protocol.plan(site),
            Self::Npsi(protocol) => protocol.plan(site),
            Self::ChandyMisra(protocol) => protocol.plan(site),
            Self::LocalTimeWarp(protocol) => protocol.plan(site),
            Self::Padoc(protocol) => protocol.plan(site),
            Self::FlowControlled(protocol) => protocol.plan(site),
            Self::WarpToken(protocol) => protocol.plan(site),
        }
    }
}

impl Plan {
    /// One processor needs no protocol: it executes in order and keeps no history.
    pub(crate) fn sequential() -> Self {
        Self { gvt: GvtSource::Supervisor, ..Self::new(1, None, |_| time_warp::Unrestrained) }
    }
}
