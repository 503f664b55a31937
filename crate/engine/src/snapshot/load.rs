//! The first snapshot of a run: from the model's start, or from a checkpoint.

use std::sync::PoisonError;

use kernel::{AnyShard, Placement, deal_chunk};
use model::{Error, IS_COMPACT, Portable, Result};
use serde::{Deserialize, Serialize};

use super::checkpoint::{Checkpoint, CheckpointHeader, Form, HAS_CHECKPOINTS};
use super::sharded::ShardedSnapshot;
use crate::config::{EpochPlan, RunConfig};

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
enum Origin {
    Start,
    /// A checkpoint, in one of its two forms.
    Memory,
    Chunks,
}

fn unfit(error: Error) -> Error {
    Error::input(format!("the checkpoint does not fit this model: {error}"))
}

/// Only the root reads it, and gives each rank what is its own.
fn read(
    config: &RunConfig,
    checkpoint: Option<&Checkpoint>,
    shard: &mut dyn AnyShard,
    processes: &Placement,
) -> Result<CheckpointHeader> {
    let (codec, collective) = (config.codec_to("have checkpoints")?, config.hardware.collective);
    let mut header = CheckpointHeader::default();
    collective.deal_chunks(
        &mut |put| {
            for (index, chunk) in checkpoint.iter().flat_map(|it| it.chunks()).enumerate() {
                match (index, chunk?) {
                    (0, first) => header = CheckpointHeader::read(&first).map_err(unfit)?,
                    (_, chunk) if processes.processors() == 1 => put(0, chunk),
                    (_, chunk) => {
                        let parts =
                            deal_chunk(&chunk, processes).map_err(unfit)?.into_iter().enumerate();
                        parts
                            .filter(|it| !it.1.0.is_empty())
                            .for_each(|(to, part)| put(to, part.0));
                    }
                }
            }
            Ok(())
        },
        &mut |chunk| codec.read_chunk(shard, &chunk).map_err(unfit),
    )?;
    Ok(header)
}

impl ShardedSnapshot {
    /// That of the root's checkpoint, if it has one, and else that before the first event.
    pub fn load(
        plan: &EpochPlan,
        checkpoint: Option<&Checkpoint>,
    ) -> Result<(Self, CheckpointHeader)> {
        let (config, whole) = (&plan.config, Placement::all_on_one(plan.config.lps));
        let (collective, conditions) = (config.hardware.collective, config.conditions);
        // A process first has all its LPs in one shard.
        let (processes, own) =
            collective.ranks().map_or((&whole, 0), |it| (&*plan.placement, it.own));
        let (mut shard, mut header) = (config.model.shard(conditions), CheckpointHeader::default());
        let kept = checkpoint.filter(|_| collective.is_root()).map(|it| &it.0);
        let origin = collective.broadcast(match kept {
            Some(Form::InMemory(_)) => Origin::Memory,
            Some(_) => Origin::Chunks,
            None => Origin::Start,
        });
        let origin = if IS_COMPACT { Origin::Start } else { origin };
        let loaded = match (origin, kept) {
            (Origin::Start, _) => {
                collective.agree_on_the_first(shard.start(processes, own, config.memory_budget))
            }
            (Origin::Memory, Some(Form::InMemory(kept))) => {
                let copy =
                    config.model.adopt(&**kept.1.lock().unwrap_or_else(PoisonError::into_inner));
                header = kept.0.clone();
                copy.map(|it| shard = it).ok_or_else(|| unfit(Error::run("it is of another kind")))
            }
            (Origin::Chunks, _) if HAS_CHECKPOINTS => {
                read(config, checkpoint, &mut *shard, processes).map(|it| header = it)
            }
            _ => Ok(()),
        };
        let header = collective.broadcast(header);
        collective.agree(loaded.and_then(|()| match origin {
            Origin::Start => Ok(()),
            _ => shard.go_on(conditions, header.forked_seed),
        }))?;
        let mut snapshot = Self::new(config, shard, header.time);
        if origin == Origin::Chunks
            && !collective.reduce(snapshot.first().arrange(processes, own), |a, b| a && b)
        {
            return Err(unfit(Error::run("its LPs are not those of the model")));
        }
        Ok((snapshot, header))
    }
}
