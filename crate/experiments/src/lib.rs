//! Many runs with one question: checks, sweeps, studies and advice.

mod advice;
mod anova;
mod axis;
mod calibration;
mod case;
pub mod cores;
mod definition;
mod fingerprint;
mod measurement;
mod method;
mod open;
mod plan;
mod pool;
mod presets;
mod protocol_options;
mod responses;
mod runs_table;
mod schema;
pub mod statistics;
mod study;
mod summary;
mod sweep;
mod text;
mod verify;

pub use anova::{Anova, Effect, Levels, anova};
pub use definition::Experiment;
pub use measurement::Measurement;
pub use plan::{Plan, PlannedRun};
pub use schema::schema;
pub use summary::Summary;
pub use verify::{Check, Verdict, verify, verify_checkpoints};
// For the command and the lab, and not part of the API.
#[doc(hidden)]
pub use {
    anova::columns,
    presets::{ExperimentPreset, presets},
    verify::difference,
};
