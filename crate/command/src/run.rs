//! `elastic run`.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use engine::internal::ranks_of;
use engine::{Options, Run};
use model::{Ended, Report};
use scenario::Scenario;
use table::text::count;

use crate::checkpoint::{self, Checkpointer, Header};
use crate::failure::Failure;
use crate::input::Target;
use crate::pace::Pace;
use crate::record::record;
use crate::{destinations, interrupt, output, ranks, results, signals, summary};

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    target: Target,
    /// Print the whole result as JSON
    #[arg(long)]
    json: bool,
    /// Print all of the model's own results as CSV, with an empty line between tables
    #[arg(long, conflicts_with = "json")]
    csv: bool,
    /// Sort the model's results by this column: numbers from the largest, and names from A
    #[arg(long, value_name = "COLUMN", conflicts_with = "json")]
    sort: Option<String>,
    /// Also write the whole result to this file as JSON
    #[arg(long, short, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Write what each processor did and when, in Trace Event Format
    #[arg(long, value_name = "FILE")]
    trace: Option<PathBuf>,
    /// The most entries in the trace
    #[arg(long, value_name = "N", default_value_t = 1_000_000, requires = "trace")]
    trace_limit: usize,
    /// Write the committed events to this file, as the table of a trace
    #[arg(long, value_name = "FILE.csv")]
    record: Option<PathBuf>,
    /// Run in order on one virtual processor instead, and find the bound on speed-up
    #[arg(long, conflicts_with = "trace")]
    critical_path: bool,
    /// Keep the run's state in this file, from which `elastic run FILE` goes on
    #[arg(long, value_name = "FILE", conflicts_with_all = ["trace", "critical_path"])]
    checkpoint: Option<PathBuf>,
    /// The time between checkpoints: seconds, or with a unit as in 5min
    #[arg(long, value_name = "SECONDS", default_value = "60", value_parser = interval, requires = "checkpoint")]
    checkpoint_every: Duration,
    /// Stop at exactly this logical time, with a checkpoint from which forks can go on
    #[arg(long, value_name = "TIME", value_parser = time, requires = "checkpoint", conflicts_with_all = ["checkpoint_every", "record"])]
    checkpoint_at: Option<f64>,
}

fn interval(text: &str) -> Result<Duration, &'static str> {
    let seconds =
        formats::quantity::read(text, Some("s"), false).ok().filter(|&seconds| seconds > 0.0);
    let interval = seconds.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    interval.ok_or("give a time above 0, such as 300 or 5min")
}

fn time(text: &str) -> Result<f64, &'static str> {
    formats::quantity::read(text, None, false)
        .ok()
        .filter(|&time| time >= 0.0)
        .ok_or("give a logical time from 0")
}

/// Runs up to `time`, and writes the checkpoint for forks.
fn pause(args: &Args, scenario: &Scenario, time: f64, path: &Path) -> Result<(), Failure> {
    let (mut header, mut options) = (Header::of(scenario)?, Options::default());
    if let Some(end) = header.scenario["end_time"].as_f64().filter(|&end| time > end) {
        return Err(Failure::Input(format!(
            "--checkpoint-at: {time} is beyond the end time, {end}; raise end_time"
        )));
    }
    (header.at, options.pause_at) = (Some(time), Some(time));
    let mut run = scenario.start(&options)?;
    run.can_checkpoint()?;
    signals::signalled();
    watch(&mut run, None)?;
    let (report, kept) = run.finish_for_forks(true)?;
    let written = kept
        .map_or(Err(Failure::Interrupted), |it| checkpoint::write_for_forks(path, &header, &it));
    present(args, &report).and(written)?;
    output::warn(format_args!("To go on, or to fork with --set: elastic run {}", path.display()));
    Ok(())
}

pub fn run(args: Args) -> Result<(), Failure> {
    let (scenario, stored) = args.target.load_or_resume()?;
    if args.record.is_some() && scenario.fields.fork.is_some() {
        return Err(Failure::Input("--record needs a whole run, and this is a fork".into()));
    }
    let outputs = [
        ("--output", args.output.as_deref()),
        ("--trace", args.trace.as_deref()),
        ("--record", args.record.as_deref()),
        ("--checkpoint", args.checkpoint.as_deref()),
    ];
    destinations::check(&args.target.files(&scenario), &outputs)?;
    match (args.checkpoint_at.zip(args.checkpoint.as_deref()), &stored) {
        (Some((time, path)), None) => return pause(&args, &scenario, time, path),
        (Some(_), Some(_)) => {
            return Err(Failure::Input(
                "--checkpoint-at needs a run from the start, or from another such checkpoint"
                    .into(),
            ));
        }
        _ => {}
    }
    let options = Options {
        trace: args.trace.is_some().then_some(args.trace_limit),
        critical_path: args.critical_path,
        ..Options::default()
    };
    let mut run = match &stored {
        Some(stored) => stored.resume(&scenario, &options)?,
        None => scenario.start(&options)?,
    };
    if let Some(ranks) =
        ranks::several().filter(|_| ranks_of(&scenario.fields.platform, &options).is_none())
    {
        let idle = ranks.count - 1;
        output::warn(format_args!(
            "warning: rank 0 runs alone while {idle} wait; --set platform=mpi uses all"
        ));
    }
    // From here on, a signal lets the run report and write its checkpoint.
    signals::signalled();
    let keep = |path| {
        let header = stored.map_or_else(|| Header::of(&scenario), |stored| Ok(stored.header))?;
        Checkpointer::new(path, args.checkpoint_every, &header, &mut run)
    };
    let mut checkpointer = args.checkpoint.as_deref().map(keep).transpose()?;
    let kept = watch(&mut run, checkpointer.as_mut());
    match run.finish() {
        Ok(report) => {
            present(&args, &report)?;
            if report.ended == Ended::Cancelled {
                kept?;
                checkpointer
                    .iter()
                    .for_each(|checkpointer| output::warn(checkpointer.how_to_go_on()));
                return Err(Failure::Interrupted);
            }
            args.record.map_or(Ok(()), |path| record(&scenario, &path))
        }
        Err(error) => {
            if let Some(partial) = error.partial() {
                output::warn(format_args!("Up to the failure:\n{}", summary::figures(partial)));
            }
            Err(error.into())
        }
    }
}

/// Takes the run to its end, or to an interruption. An error is that of the checkpoint written then.
fn watch(run: &mut Run, mut checkpointer: Option<&mut Checkpointer>) -> Result<(), Failure> {
    const STEPS: f64 = 1000.0;
    const LINE_EVERY: Duration = Duration::from_secs(10);
    let (started, bar) = (Instant::now(), output::progress_bar(STEPS as u64));
    let (mut pace, mut lines) = (Pace::default(), 0);
    loop {
        if interrupt::requested() {
            bar.finish_and_clear();
            let kept = checkpointer.map_or(Ok(()), |checkpointer| checkpointer.write(run));
            run.cancel();
            return kept;
        }
        if run.advance() {
            bar.finish_and_clear();
            return Ok(());
        }
        let unwritten =
            checkpointer.as_mut().and_then(|checkpointer| checkpointer.write_if_due(run));
        for warning in unwritten.into_iter().chain(pace.judge(started.elapsed(), run)) {
            bar.suspend(|| output::warn(format_args!("warning: {warning}")));
        }
        // `mpirun` gives its ranks no terminal.
        let is_line_due = bar.is_hidden()
            && ranks::several().is_some()
            && started.elapsed() > LINE_EVERY * (lines + 1);
        if is_line_due || !bar.is_hidden() && started.elapsed() > Duration::from_millis(500) {
            let progress = run.progress();
            let sample = &progress.sample;
            bar.set_position((progress.fraction.unwrap_or(0.0) * STEPS) as u64);
            bar.set_message(format!(
                "{} events committed, {} rolled back",
                count(sample.committed_events),
                count(sample.rolled_back_events)
            ));
            if is_line_due {
                lines = started.elapsed().div_duration_f64(LINE_EVERY) as u32;
                let share = progress.fraction.map(|done| format!("{:.0} %: ", 100.0 * done));
                output::warn(share.unwrap_or_default() + &bar.message());
            }
        }
    }
}

fn present(args: &Args, report: &Report) -> Result<(), Failure> {
    report.notes.iter().for_each(|note| output::warn(format_args!("note: {note}")));
    let sort = args.sort.as_deref();
    // Each output is attempted even if another fails.
    let printed = match args {
        Args { json: true, .. } => output::print_json(report),
        Args { csv: true, .. } => output::print(results::csv(report, sort)),
        _ => output::print(summary::of(report) + &results::text(report, sort)),
    };
    let stored = args.output.as_ref().map_or(Ok(()), |path| {
        output::write_with(path, |file| Ok(serde_json::to_writer_pretty(file, report)?))
    });
    let traced = args.trace.as_ref().zip(report.trace.as_ref()).map_or(Ok(()), |(path, trace)| {
        output::write_with(path, |file| Ok(serde_json::to_writer(file, trace)?))
    });
    printed.and(stored).and(traced)
}
