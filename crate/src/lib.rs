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
//! digest in the [`Report`] shows it. A [`Scenario`] runs a model from JSON, and [`experiment`]
//! has sweeps, factorial studies and advice. To give your own model all that, and the whole command
//! line, implement [`ModelKind`] for its parameters and [`register`] them.

#![warn(missing_docs)]

#[cfg(all(feature = "cli", not(target_arch = "wasm32")))]
pub use command::command;
pub use engine::{
    Change, Clock, Context, Counters, Course, CriticalPath, Ended, Error, ErrorKind, Histogram,
    Level, Links, LogLine, Lp, LpCounters, LpLevel, LpObserved, Model, NoteKind, Observed, Options,
    Outcome, Parallelism, Partition, Platform, Portable, Progress, Protocol, Random, Record,
    Report, Result, Run, Sample, Simulation, Statistic, Stream, Ticket, Trace, WarmUp, protocol,
};
pub use experiments::schema;
pub use formats::table::{Columns, TableSource};
pub use formats::{Graph, Inspection, Source, Topology, decode, inspect, read_file};
pub use model::Answer;
pub use registry::{Built, ModelKind};
pub use scenario::{Preset, Scenario, presets, register, register_protocol};

pub mod experiment {
    //! Many runs with one question: checks, sweeps, studies and advice.
    //!
    //! A [`Plan`] carries out an [`Experiment`], [`anova`] analyses a table of your own, and
    //! [`verify`] sets every protocol against the sequential run.

    pub use experiments::{
        Anova, Check, Effect, Experiment, Fit, Fits, Levels, Measurement, Plan, PlannedRun,
        Summary, Verdict, anova, fit, verify,
    };
}
