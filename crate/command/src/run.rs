//! `elastic run`.

use std::path::PathBuf;
use std::time::{Duration, Instant};

use engine::{Options, Run};
use model::{Ended, Report};

use crate::failure::Failure;
use crate::input::Target;
use crate::pace::Pace;
use crate::record::record;
use crate::text::count;
use crate::{interrupt, output, results, summary};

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
}

pub fn run(args: Args) -> Result<(), Failure> {
    let scenario = args.target.load()?;
    let files = [("--output", &args.output), ("--trace", &args.trace), ("--record", &args.record)];
    for (position, (flag, path)) in files.into_iter().enumerate() {
        path.as_deref().map(output::check_writable).transpose()?;
        if let Some((other, _)) = files[..position].iter().find(|it| path.is_some() && it.1 == path)
        {
            return Err(Failure::Input(format!("{other} and {flag} name the same file")));
        }
    }
    let mut options = Options::default();
    options.trace = args.trace.is_some().then_some(args.trace_limit);
    options.critical_path = args.critical_path;
    match watch(scenario.start(&options)?) {
        Ok(report) => {
            present(&args, &report)?;
            if report.ended == Ended::Cancelled {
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

fn watch(mut run: Run) -> model::Result<Report> {
    const STEPS: f64 = 1000.0;
    let (started, bar) = (Instant::now(), output::progress_bar(STEPS as u64));
    let mut pace = Pace::default();
    loop {
        if interrupt::requested() {
            run.cancel();
        }
        if run.advance() {
            bar.finish_and_clear();
            return run.finish();
        }
        if let Some(warning) = pace.judge(started.elapsed(), &mut run) {
            bar.suspend(|| output::warn(format_args!("warning: {warning}")));
        }
        if !bar.is_hidden() && started.elapsed() > Duration::from_millis(500) {
            let progress = run.progress();
            let sample = &progress.sample;
            bar.set_position((progress.fraction.unwrap_or(0.0) * STEPS) as u64);
            bar.set_message(format!(
                "{} events committed, {} rolled back",
                count(sample.committed_events),
                count(sample.rolled_back_events)
            ));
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
