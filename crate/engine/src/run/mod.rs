//! Puts a model, a protocol and a platform together, and takes them to a result.
//!
//! A run goes from cut to cut in *legs*, each with its own partition and processors.

mod books;
mod checkpoint;
mod course;
mod in_order;
mod interlude;
mod progress;
mod restart;
mod settings;
mod simulation;
mod spread;
mod start;
mod walk;
mod warnings;

pub use self::checkpoint::Checkpoint;
pub use self::progress::Run;
pub use self::restart::RESTART_NOTE;
pub use self::settings::Settings;
#[cfg(target_family = "wasm")]
pub use self::settings::set_granted_memory;
pub use self::simulation::{Outcome, Simulation};
pub use self::start::{assignment, ranks_of, resume, start};
pub use self::walk::walk;
pub use crate::seam::options::Options;
