//! What several tests share.

pub mod command;
pub mod files;
pub mod mutation;
pub mod plans;
#[cfg(unix)]
pub mod processes;
pub mod runs;
pub mod samples;
