//! Which processor runs which LP.
//!
//! `auto` divides the graph by multilevel recursive bisection with Fiduccia–Mattheyses refinement,
//! in integers, so it is the same on every target. An arc without lookahead counts four times. It
//! starts from `blocks` where that cuts no more, and where the model has no arcs. With a processor
//! for each LP, LP i goes to processor i. The other three never change.

mod auto;
mod bisect;
mod measured;
mod weighted;

use model::{Error, Result};

use self::auto::blocks;
pub(crate) use self::auto::{Effort, seconds_to_divide};
pub use self::measured::divide_by_load;
pub(crate) use self::measured::{Load, renumbered_like};
use crate::config::Partition;

impl Partition {
    /// The processor of each LP. An arc is its two ends and its lookahead. Errors name the field
    /// `partition`.
    pub(crate) fn assign(
        &self,
        lps: usize,
        arcs: &[(u32, u32, f64)],
        processors: usize,
        effort: Effort,
    ) -> Result<Vec<u16>> {
        match self {
            // One processor has no choice, so the sequential run of a scenario needs no other partition.
            _ if processors == 1 => Ok(vec![0; lps]),
            Self::Explicit(list) => {
                checked(list, lps, processors).map_err(|problem| Error::at("partition", problem))
            }
            Self::RoundRobin => Ok((0..lps).map(|lp| (lp % processors) as u16).collect()),
            Self::Auto if !arcs.is_empty() && (2..lps).contains(&processors) => {
                Ok(auto::partition(lps, arcs, processors, effort))
            }
            Self::Auto | Self::Blocks => Ok(blocks(lps, processors)),
        }
    }
}

fn checked(list: &[u16], lps: usize, processors: usize) -> Result<Vec<u16>, String> {
    if list.len() != lps {
        return Err(format!(
            "lists {} LPs, but the model has {lps}; give one processor for each LP",
            list.len()
        ));
    }
    let Some((lp, at)) = list.iter().enumerate().find(|it| usize::from(*it.1) >= processors) else {
        return Ok(list.to_vec());
    };
    let last = processors - 1;
    Err(format!("puts LP {lp} on processor {at}, but the processors are numbered 0 to {last}"))
}

#[cfg(test)]
mod tests;
