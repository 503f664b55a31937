//! The MPI platform: one processor for each rank, with no memory in common.
//!
//! It speaks through [`Ranks`]. The binding to MPI itself is the command's, behind its feature.

mod driver;
mod items;
mod link;
mod observatory;
mod post;
mod rounds;

use model::limits::MAX_RANKS;
use model::{Clock, Error, Result, Seconds};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use self::driver::OnRank;
use super::backend::{Backend, CutWork, Launch, Machinery, within_limit};
use super::driver::Driver;
use crate::seam::ranks::Ranks;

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

fn ranks() -> Option<Ranks> {
    if cfg!(target_family = "wasm") { None } else { Ranks::here() }
}

impl Backend for Mpi {
    fn clock(&self) -> Clock {
        Clock::Real
    }

    fn asked_processors(&self) -> Option<usize> {
        Some(ranks().map_or(1, |ranks| ranks.count))
    }

    fn found_processors(&mut self, _: usize) {}

    fn lack(&self) -> Option<&'static str> {
        None
    }

    fn complete(&mut self) -> Result<Machinery> {
        let ranks = ranks().ok_or_else(|| Error::at("kind", HOW_TO_GET_IT))?;
        let processors = within_limit(ranks.count, MAX_RANKS, "mpi")?;
        Ok(Machinery { ranks: Some(ranks), ..Machinery::real(processors, MESSAGE_COST) })
    }

    fn cut_seconds(&self, _: &CutWork) -> Option<Seconds> {
        None
    }

    fn launch(&self, launch: Launch, _: &mut Vec<String>) -> Box<dyn Driver> {
        Box::new(OnRank::new(ranks().expect("the platform has been completed"), launch))
    }
}
