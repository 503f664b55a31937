//! `elastic soak`.

use clap::builder::ArgPredicate::IsPresent;
use engine::internal::{Fault, Ranks};
use soak::SoakCase;
use table::text::count;

use crate::failure::Failure;
use crate::ranks::{Order, order_all};
use crate::{interrupt, output};

/// More than this many say nothing new.
const MOST_FAILURES: u64 = 10;

#[derive(clap::Args)]
pub struct Args {
    /// How many scenarios to run on the virtual platform
    #[arg(
        long = "virtual",
        value_name = "COUNT",
        default_value_t = 100_000,
        default_value_if("mpi", IsPresent, "0")
    )]
    simulated: u64,
    /// How many to run on real threads
    #[arg(
        long,
        value_name = "COUNT",
        default_value_t = 5_000,
        default_value_if("mpi", IsPresent, "0")
    )]
    threaded: u64,
    /// How many to run on the MPI ranks. With it, the other two counts are 0 unless given
    #[arg(long, value_name = "COUNT")]
    mpi: Option<u64>,
    /// The seed of the first scenario; the others count up from it
    #[arg(long, default_value_t = 0)]
    seed: u64,
    /// Break GVT on purpose, so that it overlooks a message: the soak test must then fail
    #[arg(long)]
    eager_gvt: bool,
}

pub fn run(args: Args) -> Result<(), Failure> {
    let (on_ranks, eager_gvt) = (args.mpi.unwrap_or(0), args.eager_gvt);
    let ranks = Ranks::here().map(|ranks| ranks.count);
    if on_ranks > 0 && ranks.is_none() {
        return Err(Failure::Input("--mpi needs a build with `--features mpi`".into()));
    }
    let bar =
        output::progress_bar(args.simulated.saturating_add(args.threaded).saturating_add(on_ranks));
    let on_ranks_case = |seed| {
        order_all(&Order::Soak { seed, eager_gvt });
        SoakCase::on_ranks(ranks.unwrap_or(1), seed)
    };
    let kinds: [(_, _, &dyn Fn(u64) -> SoakCase); _] = [
        (args.simulated, "virtual", &|seed| SoakCase::new(seed, false)),
        (args.threaded, "threaded", &|seed| SoakCase::new(seed, true)),
        (on_ranks, "MPI", &on_ranks_case),
    ];
    let mut failures = 0;
    for &(scenarios, name, case_of) in &kinds[..2 + usize::from(args.mpi.is_some())] {
        let (mut agreeing, mut committed, mut undone) = (0, 0, 0);
        for seed in (0..scenarios).map(|offset| args.seed.wrapping_add(offset)) {
            if interrupt::requested() || failures == MOST_FAILURES {
                break;
            }
            let case = case_of(seed).with(eager_gvt.then_some(Fault::EagerGvt));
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
