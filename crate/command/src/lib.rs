//! The `elastic` command: a thin shell over the library.

#![cfg(not(target_arch = "wasm32"))]

mod checkpoint;
mod describe;
mod destinations;
mod experiment;
mod export;
mod failure;
mod fit;
mod grid;
mod input;
mod interrupt;
mod output;
mod pace;
mod ranks;
mod record;
mod reproduce;
mod results;
mod resume;
mod run;
mod session;
mod signals;
mod soak;
mod summary;
mod svg;
mod verify;

use std::process::ExitCode;

use clap::{Parser, Subcommand};

const EXAMPLES: &str = "Examples:
  elastic run phold
  elastic run msg-bias --set protocol=time-warp
  elastic run network.graphml --set model.jobs=100 --json

Exit status: 0, 1 for a run that failed, 2 for bad input, 130 after Ctrl-C or SIGTERM.";

/// Run and compare parallel discrete-event simulation protocols.
#[derive(Parser)]
#[command(name = "elastic", version, after_help = EXAMPLES)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Run a scenario, a preset, or a bare graph, circuit, net, script or trace; or resume a checkpoint
    Run(run::Args),
    /// List the presets, or print one as a scenario
    Presets(describe::PresetsArgs),
    /// Say what a file holds
    Inspect(describe::InspectArgs),
    /// Print a model's topology as GraphML or DOT
    Export(export::Args),
    /// Run a scenario over lists or ranges of values
    Sweep(grid::SweepArgs),
    /// Replicate a scenario until its figures are precise enough
    Estimate(grid::EstimateArgs),
    /// Find the best of some settings, among those that meet limits
    Choose(grid::ChooseArgs),
    /// Find distributions for measured values
    Fit(fit::Args),
    /// Run a factorial design, and say which factors matter
    Study(experiment::StudyArgs),
    /// Say which factors matter in a table of your own
    Anova(experiment::AnovaArgs),
    /// Say whether a model will parallelise, under which protocol and on how many processors
    Advise(experiment::AdviseArgs),
    /// Measure this machine's costs, for predictions
    Calibrate(experiment::CalibrateArgs),
    /// Check every protocol and platform against the sequential run
    Verify(verify::Args),
    /// Judge the claims of the five papers on our own runs
    Reproduce(reproduce::Args),
    /// Check random scenarios against the sequential run, under network faults and stalls
    Soak(soak::Args),
    /// Print the JSON Schema of scenarios and results
    Schema,
}

/// Reads the process's arguments, and does what the `elastic` command would with them.
///
/// Every subcommand knows the kinds of model that have been registered by then.
pub fn command() -> ExitCode {
    ranks::lead_or_follow(carry_out)
}

fn carry_out() -> ExitCode {
    trace::watch_reading(output::show_reading);
    // `Cli::parse` would end the process without a word to the other ranks.
    let cli = match Cli::try_parse() {
        Ok(cli) => cli,
        Err(error) => {
            _ = error.print();
            return ExitCode::from(error.exit_code() as u8);
        }
    };
    let outcome = match cli.command {
        Command::Run(args) => run::run(args),
        Command::Presets(args) => describe::presets(args),
        Command::Inspect(args) => describe::inspect(args),
        Command::Export(args) => export::run(args),
        Command::Sweep(args) => grid::sweep(args),
        Command::Estimate(args) => grid::estimate(args),
        Command::Choose(args) => grid::choose(args),
        Command::Fit(args) => fit::run(args),
        Command::Study(args) => experiment::study(args),
        Command::Anova(args) => experiment::anova(args),
        Command::Advise(args) => experiment::advise(args),
        Command::Calibrate(args) => experiment::calibrate(args),
        Command::Verify(args) => verify::run(args),
        Command::Reproduce(args) => reproduce::run(args),
        Command::Soak(args) => soak::run(args),
        Command::Schema => output::print_json(&experiments::schema()),
    };
    outcome.map_or_else(output::report, |()| ExitCode::SUCCESS)
}
