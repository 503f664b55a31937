//! `elastic soak`.

use experiments::SoakCase;

use crate::failure::Failure;
use crate::text::count;
use crate::{interrupt, output};

/// More than this many say nothing new.
const MOST_FAILURES: u64 = 10;

#[derive(clap::Args)]
pub struct Args {
    /// How many scenarios to run on the virtual platform
    #[arg(long = "virtual", value_name = "COUNT", default_value_t = 100_000)]
    simulated: u64,
    /// How many to run on real threads
    #[arg(long, value_name = "COUNT", default_value_t = 5_000)]
    threaded: u64,
    /// The seed of the first scenario; the others count up from it
    #[arg(long, default_value_t = 0)]
    seed: u64,
    /// Break GVT on purpose, so that it overlooks a message: the soak test must then fail
    #[arg(long)]
    eager_gvt: bool,
}

pub fn run(args: Args) -> Result<(), Failure> {
    let bar = output::progress_bar(args.simulated.saturating_add(args.threaded));
    let mut failures = 0;
    for (threads, scenarios, name) in
        [(false, args.simulated, "virtual"), (true, args.threaded, "threaded")]
    {
        let (mut agreeing, mut committed, mut undone) = (0, 0, 0);
        for seed in (0..scenarios).map(|offset| args.seed.wrapping_add(offset)) {
            if interrupt::requested() || failures == MOST_FAILURES {
                break;
            }
            let case = SoakCase::new(seed, threads, args.eager_gvt);
            let settings = case.describe();
            match case.check() {
                Ok(report) => {
                    agreeing += 1;
                    committed += report.totals.committed_events;
                    undone += report.totals.rolled_back_events;
                }
                Err(reason) => {
                    failures += 1;
                    bar.suspend(|| {
                        output::print(format_args!("{name} seed {seed}: {reason}\n  {settings}"))
                    })?;
                }
            }
            bar.inc(1);
        }
        let [agreeing, committed, undone] = [agreeing, committed, undone].map(count);
        let summary = format!(
            "{agreeing} {name} scenarios agree: {committed} events committed, {undone} rolled back"
        );
        bar.suspend(|| output::print(summary))?;
    }
    bar.finish_and_clear();
    match failures {
        0 if interrupt::requested() => Err(Failure::Interrupted),
        0 => Ok(()),
        _ => Err(Failure::Run(format!(
            "{failures} scenarios did not give the sequential run's history"
        ))),
    }
}
