//! The synchronisation protocols and their parameters, and what it takes to write another: see
//! [`ProtocolKind`].
//!
//! A protocol that is added here goes in the list in `kinds.rs`, and gives its options to
//! `crate/experiments/src/protocol_options.rs` and `crate/soak/src/cases.rs`.

mod chandy_misra;
mod elastic;
mod flow_controlled;
pub(crate) mod instance;
pub(crate) mod kinds;
mod local_time_warp;
mod npsi;
mod optimism;
mod padoc;
pub(crate) mod policy;
mod scale;
mod time_warp;
pub(crate) mod tuner;
mod warp_token;
mod window;
mod yawns;

pub use kernel::{Permit, Status};
pub use model::{Key, Seconds};

pub use self::chandy_misra::{ChandyMisra, NullMessages};
pub use self::elastic::{Elastic, Zeta};
pub use self::flow_controlled::FlowControlled;
pub use self::instance::{ProtocolInstance, ProtocolKind};
pub use self::kinds::Protocol;
pub use self::local_time_warp::{Clusters, LocalTimeWarp};
pub use self::npsi::{
    Control, ErrorPotential, Npsi, Outlook, Potential, Restraint, Scope, Tension,
};
pub use self::optimism::{Cancellation, Optimism, StateSaving};
pub use self::padoc::{Forecast, Padoc};
pub use self::policy::{Decision, Policy, StepContext};
pub use self::scale::Scale;
pub use self::time_warp::TimeWarp;
pub use self::warp_token::WarpToken;
pub use self::window::Window;
pub use self::yawns::Yawns;
pub use crate::comm::{ControlMessage, Packet};
pub use crate::config::EpochPlan;
pub use crate::metrics::ProtocolCounter;
pub use crate::sync::{Signal, Wait};
