//! The command under `mpirun`. Rank 0 carries it out, and the others do what that one orders.

#[cfg(feature = "mpi")]
mod binding;
mod orders;
mod plans;
mod requests;

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::process::ExitCode;

use engine::internal::{Collective, Ranks};

pub use self::orders::{Order, order_all};
pub use self::plans::run_plan;
pub use self::requests::attend;
use crate::failure::Failure;

/// Runs `command` if this is the first rank, or no rank at all, and otherwise serves the first.
pub fn lead_or_follow(command: impl FnOnce() -> ExitCode) -> ExitCode {
    #[cfg(feature = "mpi")]
    Ranks::join(binding::communicator(), attend);
    let command = || refuse_copies().map_or_else(crate::output::report, |()| command());
    let Some(ranks) = Ranks::here() else { return command() };
    // After a panic the others might wait for this rank for ever, and leaving would wait for them.
    let status = catch_unwind(AssertUnwindSafe(|| take_part(ranks, command)));
    let status = status.unwrap_or_else(|_| ranks.abort("the command broke down"));
    Ranks::leave();
    status
}

fn take_part(ranks: Ranks, command: impl FnOnce() -> ExitCode) -> ExitCode {
    match (same_build(ranks), ranks.is_root()) {
        (Err(failure), true) => crate::output::report(failure),
        (Err(_), false) => ExitCode::SUCCESS,
        (Ok(()), true) => {
            let status = command();
            order_all(&Order::Quit);
            status
        }
        (Ok(()), false) => {
            orders::follow(ranks);
            ExitCode::SUCCESS
        }
    }
}

/// Copies that a launcher has started, and that do not know of each other, would each do the whole
/// run and write the same files. A batch script's own `SLURM_NTASKS` is no sign of that.
fn refuse_copies() -> Result<(), Failure> {
    let counts = ["SLURM_STEP_NUM_TASKS", "OMPI_COMM_WORLD_SIZE", "PMI_SIZE"];
    let count = |name| std::env::var(name).ok()?.parse().ok().filter(|&count: &u32| count > 1);
    let Some((name, copies)) = counts.iter().find_map(|name| Some((name, count(name)?))) else {
        return Ok(());
    };
    let remedy = match cfg!(feature = "mpi") {
        _ if several().is_some() => return Ok(()),
        true => "start them with `srun --mpi=pmix` or `mpirun`",
        false => "build the command with `--features mpi`",
    };
    Err(Failure::Input(format!(
        "this is one of {copies} copies that are not joined by MPI; {remedy}. If each has work and \
         files of its own, unset {name}"
    )))
}

/// The ranks, if there are several.
pub fn several() -> Option<Ranks> {
    Ranks::here().filter(|ranks| ranks.count > 1)
}

/// This is all that ranks of different builds say to each other, so its form must stay.
fn same_build(ranks: Ranks) -> Result<(), Failure> {
    if ranks.count == 1 {
        return Ok(());
    }
    let program = std::env::current_exe().and_then(std::fs::read).unwrap_or_default();
    let own = format!("{} ({:08x})", env!("CARGO_PKG_VERSION"), crc32fast::hash(&program));
    let builds = Collective::Mpi(ranks).gather(own);
    let odd = builds.iter().position(|build| *build != builds[0]).map(|rank| {
        format!(
            "rank {rank} runs the build {}, and rank 0 the build {}; give every host the same program",
            builds[rank], builds[0]
        )
    });
    Collective::Mpi(ranks).broadcast(odd).map_or(Ok(()), |reason| Err(Failure::Input(reason)))
}
