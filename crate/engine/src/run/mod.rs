//! Puts a model, a protocol and a platform together, and takes them to a result.

mod control;
mod epochs;
mod result;
mod settings;
mod simulation;
mod start;
mod state;
mod walk;
mod warnings;

#[cfg(target_family = "wasm")]
pub use self::settings::set_granted_memory;
pub use self::settings::{Settings, ranks_of};
pub use self::simulation::{Outcome, Simulation};
pub use self::start::{assignment, resume, start};
pub use self::state::Run;
pub use self::walk::{first_hash, walk};
