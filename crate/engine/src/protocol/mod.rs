//! The synchronisation protocols and their parameters.

mod chandy_misra;
mod elastic;
mod flow_controlled;
pub(crate) mod instance;
mod local_time_warp;
mod npsi;
mod optimism;
mod padoc;
pub(crate) mod policy;
mod scale;
mod time_warp;
pub(crate) mod tuner;
mod warp_token;

use model::Result;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

pub use self::chandy_misra::{ChandyMisra, NullMessages};
pub use self::elastic::{Elastic, Zeta};
pub use self::flow_controlled::FlowControlled;
use self::instance::ProtocolKind;
pub use self::local_time_warp::{Clusters, LocalTimeWarp};
pub use self::npsi::{
    Control, ErrorPotential, Npsi, Outlook, Potential, Restraint, Scope, Tension,
};
pub use self::optimism::{Cancellation, Optimism, StateSaving};
pub use self::padoc::{Forecast, Padoc};
pub use self::scale::Scale;
pub use self::time_warp::TimeWarp;
pub use self::warp_token::WarpToken;
pub use crate::sync::Signal;

/// Makes `Protocol` of a list of types of parameters. Each is a [`ProtocolKind`], or gives one `via` a method.
macro_rules! protocols {
    ($($(#[$meta:meta])* $name:ident = $kind:literal $(via $method:ident)?,)*) => {
        /// When a processor may execute, send and commit.
        #[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
        #[serde(tag = "kind")]
        #[non_exhaustive]
        pub enum Protocol {
            $($(#[$meta])* #[serde(rename = $kind)] $name($name),)*
        }

        impl Protocol {
            /// Every protocol, with its defaults.
            pub fn all() -> Vec<Self> {
                vec![$(Self::$name($name::default()),)*]
            }

            /// Its `kind` in a scenario.
            pub fn kind(&self) -> &'static str {
                match self { $(Self::$name(_) => $kind,)* }
            }

            pub(crate) fn implementation(&self) -> Result<Box<dyn ProtocolKind>> {
                Ok(match self.clone() { $(Self::$name(it) => Box::new(it$(.$method()?)?),)* })
            }
        }
    };
}

protocols! {
    /// Execute whatever is next, and roll back when that was wrong (Jefferson, 1985).
    #[schemars(title = "Time Warp")]
    TimeWarp = "time-warp",
    /// Wait in proportion to the lead over the predecessors (Srinivasan and Reynolds, 1998).
    #[schemars(title = "Elastic Time")]
    Elastic = "elastic" via to_npsi,
    /// Wait by the lead over GVT, as a share of the largest so far: Elastic Time's forerunner.
    #[schemars(title = "ZETA")]
    Zeta = "zeta" via to_npsi,
    /// Any error potential with any control over aggressiveness and risk.
    #[schemars(title = "NPSI")]
    Npsi = "npsi",
    /// Execute only what is safe, and exchange null messages to find out what is.
    #[schemars(title = "Chandy–Misra")]
    ChandyMisra = "chandy-misra",
    /// Time Warp inside clusters, conservative between them (Rajaei, Ayani and Thorelli, 1993).
    #[schemars(title = "Local Time Warp")]
    LocalTimeWarp = "local-time-warp",
    /// Block by chance when the next event lies beyond the forecast next message (Ferscha, 1995).
    #[schemars(title = "PADOC")]
    Padoc = "padoc",
    /// Time Warp with a bound on undelivered sends (Pasquini and Rego).
    #[schemars(title = "Flow-controlled")]
    FlowControlled = "flow-controlled",
    /// Take turns to broadcast, and cancel without antimessages (Pasquini and Rego).
    #[schemars(title = "Warp-token")]
    WarpToken = "warp-token",
}

impl Default for Protocol {
    fn default() -> Self {
        Self::Elastic(Elastic::default())
    }
}
