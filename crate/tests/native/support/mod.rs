//! What several tests share.

pub mod command;
pub mod files;
pub mod mutation;
pub mod plans;
pub mod runs;
pub mod samples;
