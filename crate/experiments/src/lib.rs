//! Many runs with one question: checks, sweeps, estimates, choices, studies and advice.

mod advice;
mod anova;
mod axis;
mod calibration;
mod case;
mod chart;
mod choice;
pub mod cores;
mod definition;
mod estimation;
mod fingerprint;
mod fit;
mod measurement;
mod method;
mod open;
mod plan;
mod point;
mod pool;
mod presets;
mod protocol_options;
mod responses;
mod runs_table;
mod schema;
mod share;
pub mod statistics;
mod study;
mod summary;
mod sweep;
mod text;
mod verify;

pub use anova::{Anova, Effect, Levels, anova};
pub use definition::Experiment;
pub use fit::{Fit, Fits, fit};
pub use measurement::Measurement;
pub use plan::{Plan, PlannedRun};
#[doc(hidden)]
pub use responses::model_responses;
pub use schema::schema;
pub use summary::Summary;
pub use verify::{Check, Verdict, verify, verify_checkpoints};
// For the command and the lab, and not part of the API.
#[doc(hidden)]
pub use {
    anova::columns,
    chart::{Chart, Line},
    presets::{ExperimentPreset, presets},
    verify::difference,
};
