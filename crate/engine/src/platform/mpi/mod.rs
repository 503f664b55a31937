//! The MPI platform: one processor for each rank, with no memory in common.
//!
//! It speaks through [`Ranks`]. The binding to MPI itself is the command's, behind its feature.

mod driver;
mod frames;
mod items;
mod reduction;
mod transport;

use model::limits::MAX_RANKS;
use model::{Error, Result, Seconds};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

pub(super) use self::driver::RankDriver;
use super::driver::{real_hardware, within_limit};
use crate::comm::{Collective, Ranks};
use crate::config::Hardware;

/// Writing and reading it, a share of a frame, and the risk of a rollback.
const MESSAGE_COST: Seconds = Seconds(200e-9);

const HOW_TO_GET_IT: &str = "mpi needs the `elastic` command, built with `--features mpi` where an \
    MPI library is installed, and started as in `mpirun -n 4 elastic run FILE --set platform=mpi`; \
    here, choose another platform";

/// The MPI platform has no parameters: `mpirun -n` sets the number of processors.
#[derive(Clone, Debug, Default, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[schemars(title = "MPI", extend("x-native" = true))]
#[non_exhaustive]
pub struct Mpi {}

pub(super) fn hardware() -> Result<Hardware> {
    let ranks = Ranks::here().ok_or_else(|| Error::at("kind", HOW_TO_GET_IT))?;
    let processors = within_limit(ranks.count, MAX_RANKS, "mpi")?;
    Ok(Hardware {
        has_late_reduction: true,
        collective: Collective::Mpi(ranks),
        ..real_hardware(processors, MESSAGE_COST)
    })
}
