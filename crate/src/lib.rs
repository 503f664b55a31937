//! Parallel discrete-event simulation with exchangeable synchronisation protocols.
//!
//! A model is a plain struct that implements [`Model`]. It says what one event does to one logical
//! process (LP), and never mentions threads or rollback. Here a ball is thrown round a ring:
//!
//! ```
//! use elastic_time::{Context, Model, Platform, Simulation};
//!
//! struct Ring {
//!     players: u32,
//! }
//!
//! impl Model for Ring {
//!     type State = u64; // catches
//!     type Event = ();
//!
//!     fn lps(&self) -> usize {
//!         self.players as usize
//!     }
//!
//!     fn start(&self, context: &mut Context<()>) -> u64 {
//!         context.schedule(1.0, ());
//!         0
//!     }
//!
//!     fn handle(&self, catches: &mut u64, _: &(), context: &mut Context<()>) {
//!         *catches += 1;
//!         let flight = context.random().exponential(1.0);
//!         context.send((context.lp() + 1) % self.players, flight, ());
//!     }
//! }
//!
//! let game = || Simulation::new(Ring { players: 16 }).end_time(100.0);
//! let parallel = game().platform(Platform::threads(2)).run()?;
//! let sequential = game().platform(Platform::sequential()).run()?;
//! assert_eq!(parallel.states, sequential.states);
//! assert_eq!(parallel.report.digest, sequential.report.digest);
//! # Ok::<(), elastic_time::Error>(())
//! ```
//!
//! Every [`Protocol`] on every [`Platform`] commits the history of the sequential run, and the
//! digest in the [`Report`] shows it. A [`Scenario`] runs the built-in models from JSON, and
//! [`experiment`] has sweeps, factorial studies and advice.

#![forbid(unsafe_code)]

mod clock;
mod error;
pub mod experiment;
mod import;
mod kernel;
mod limits;
mod model;
mod platform;
pub mod protocol;
mod reduction;
mod report;
mod scenario;
mod schema;
mod topology;
#[cfg(target_arch = "wasm32")]
#[doc(hidden)]
pub mod wasm;
mod workloads;

pub use error::{Error, ErrorKind, Result};
pub use import::{Inspection, decode, inspect, read_file};
pub use model::{Context, Links, Lp, Model, Random, Record, Ticket};
pub use platform::{Options, Outcome, Platform, Run, Simulation};
pub use protocol::Protocol;
pub use report::{
    Clock, Counters, CriticalPath, Ended, LpCounters, Parallelism, Progress, Report, Sample, Trace,
};
// For the command and the lab, and not part of the API.
#[doc(hidden)]
pub use scenario::{Layout, document::parse as parse_json};
pub use scenario::{Preset, Scenario, presets};
pub use schema::schema;
pub use topology::Partition;
