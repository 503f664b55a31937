//! A snapshot in shards. Each process holds that of its own LPs, so a local run has one.
//!
//! All processes of a run must call these together, and all get the same error.

use std::sync::Arc;

use kernel::{AnyKernel, AnySnapshot, Envelope, KernelCounters, Reader, Shard, Stopped, Writer};
use model::{Error, Key, Lp, Portable, Result};

use super::checkpoint::{Checkpoint, CheckpointHeader};
use crate::comm::{Collective, Packet};
use crate::config::RunConfig;

/// A browser has none, and their codec would be a thirtieth of a widget's download.
const HAS_CHECKPOINTS: bool = !cfg!(target_family = "wasm");

pub(crate) struct ShardedSnapshot {
    config: Arc<RunConfig>,
    pub own: Box<dyn AnySnapshot>,
    /// No pending event of any shard is earlier.
    pub time: f64,
}

fn with_own_shard<T>(
    collective: Collective,
    assignment: &[u16],
    action: impl FnOnce(Shard) -> T,
) -> T {
    let Some(ranks) = collective.ranks() else { return action(Shard::ALL) };
    let has = |lp: Lp| usize::from(assignment[lp as usize]) == ranks.own;
    action(Shard { has: &has, is_root: ranks.is_root() })
}

/// An event that is cancelled is still with its sender, or else with its receiver, who is told.
fn pool_cancelled(collective: Collective, cancelled: &mut Vec<Envelope>) {
    let Some(ranks) = collective.ranks() else { return };
    let mut lists: Vec<Writer> = (0..ranks.count).map(|_| Writer::default()).collect();
    cancelled.iter().for_each(|&envelope| lists[envelope.to.processor()].envelope(envelope));
    _ = collective.scatter_chunks(
        &mut |to, put| {
            Some(std::mem::take(&mut lists[to].0)).filter(|list| !list.is_empty()).map(put);
            Ok(())
        },
        &mut |list| {
            let mut reader = Reader(&list);
            cancelled.extend(std::iter::from_fn(|| reader.envelope().ok()));
            Ok(())
        },
    );
}

impl ShardedSnapshot {
    /// That of a checkpoint, which only the root need have, or else that before the first event.
    pub fn load(
        config: &Arc<RunConfig>,
        checkpoint: Option<&Checkpoint>,
        assignment: &[u16],
    ) -> Result<(Self, CheckpointHeader)> {
        let (collective, end) =
            (config.hardware.collective, config.end_time.unwrap_or(f64::INFINITY));
        let unfit =
            |error| Error::input(format!("the checkpoint does not fit this model: {error}"));
        let mut header = None;
        let own = with_own_shard(collective, assignment, |shard| {
            let Some(checkpoint) = checkpoint.filter(|_| HAS_CHECKPOINTS) else {
                let started = config.model.start(config.seed, end, config.memory_budget, shard);
                return collective.agree(started);
            };
            let codec = config.codec_to("have checkpoints")?;
            let mut own = codec.empty_snapshot(end);
            collective.broadcast_chunks(
                &mut |put| checkpoint.chunks().try_for_each(|chunk| chunk.map(&mut *put)),
                &mut |chunk| match header {
                    None => {
                        CheckpointHeader::read(&chunk).map(|it| header = Some(it)).map_err(unfit)
                    }
                    Some(_) => codec.read_chunk(&mut *own, &chunk, shard).map_err(unfit),
                },
            )?;
            collective.agree(codec.arrange(&mut *own, shard).map(|()| own).map_err(unfit))
        })?;
        let header = header.unwrap_or_default();
        Ok((Self { config: config.clone(), own, time: header.time }, header))
    }

    /// Takes back what the kernels have committed. What is `in_transit` is needed only to go on.
    pub fn take(
        &mut self,
        kernels: Vec<(Box<dyn AnyKernel>, Key)>,
        in_transit: Option<Vec<Packet>>,
    ) -> Vec<KernelCounters> {
        let (collective, goes_on) = (self.config.hardware.collective, in_transit.is_some());
        let events = |packet: Packet| Some(packet.batch?.events);
        let counters = self.own.gather(Stopped {
            kernels,
            in_transit: in_transit.map(|packets| packets.into_iter().filter_map(events).collect()),
            pool_cancelled: &mut |cancelled| pool_cancelled(collective, cancelled),
        });
        if goes_on {
            let earliest = |times: Vec<f64>| times.into_iter().fold(f64::MAX, f64::min);
            self.time = collective.reduce(self.own.next_time().min(f64::MAX), earliest);
        }
        counters
    }

    /// The root's `put` gets the chunks of a checkpoint.
    pub fn write(&self, header: &CheckpointHeader, put: &mut dyn FnMut(Vec<u8>)) -> Result<()> {
        let (codec, collective) =
            (self.config.codec_to("have checkpoints")?, self.config.hardware.collective);
        let mut write_own = |put: &mut dyn FnMut(Vec<u8>)| codec.write_snapshot(&*self.own, put);
        let mut written = Ok(());
        if HAS_CHECKPOINTS && collective.is_root() {
            let mut first = Vec::new();
            written = header.write(&mut first).map(|()| put(first)).and_then(|()| write_own(put));
        }
        let mut pass_on = |chunk| {
            put(chunk);
            Ok(())
        };
        written.and(collective.gather_chunks(&mut write_own, &mut pass_on))
    }

    /// Moves each LP, with its events, to the shard that `assignment` gives it. Even under the same
    /// assignment, events that were held back are still with their senders.
    pub fn migrate(&mut self, assignment: &[u16]) -> Result<()> {
        let (collective, own) = (self.config.hardware.collective, &mut *self.own);
        let Some(ranks) = collective.ranks() else { return Ok(()) };
        let codec = self.config.codec_to("run on ranks")?;
        let parts = codec.divide(own, ranks.count, ranks.own, &|lp| assignment[lp as usize].into());
        with_own_shard(collective, assignment, |shard| {
            collective.scatter_chunks(
                &mut |to, put| codec.write_snapshot(&*parts[to], put),
                &mut |chunk| codec.read_chunk(own, &chunk, shard),
            )?;
            collective.agree(codec.arrange(own, shard))
        })
    }

    /// Gives the root all shards, since a model's results need every final state.
    pub fn gather_at_root(&mut self) -> Result<()> {
        let (collective, own) = (self.config.hardware.collective, &mut *self.own);
        let Some(ranks) = collective.ranks() else { return Ok(()) };
        let codec = self.config.codec_to("run on ranks")?;
        if !ranks.is_root() {
            return collective
                .gather_chunks(&mut |put| codec.write_snapshot(own, put), &mut |_| Ok(()));
        }
        collective.gather_chunks(&mut |_| Ok(()), &mut |chunk| {
            codec.read_chunk(own, &chunk, Shard::ALL)
        })?;
        codec.arrange(own, Shard::ALL)
    }
}
