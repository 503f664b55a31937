//! Where processors run, how messages travel, and what the wall clock is.

mod critical_path;
mod driver;
pub(crate) mod machine;
mod pilot;
mod processor;
mod run;
mod settings;
mod simulated;
mod simulation;
mod start;
mod threads;

pub use run::Run;
pub use settings::{Options, Platform, Settings, Virtual};
pub use simulation::{Outcome, Simulation};
pub use start::{assignment, start};
#[cfg(target_family = "wasm")]
pub use threads::{Task, set_workers};
