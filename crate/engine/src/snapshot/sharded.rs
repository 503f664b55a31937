//! A snapshot in shards. Each process holds that of its own LPs, so a local run has one.
//!
//! All processes of a run must call these together, and all get the same error.

use std::sync::{Arc, Mutex, PoisonError};

use kernel::{AnyKernel, AnySnapshot, Envelope, KernelCounters, Reader, Shard, Stopped, Writer};
use model::{Error, IS_COMPACT, Key, Lp, Portable, Result};

use super::checkpoint::{Checkpoint, CheckpointHeader, Form};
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

fn unfit(error: Error) -> Error {
    Error::input(format!("the checkpoint does not fit this model: {error}"))
}

fn read(
    config: &RunConfig,
    checkpoint: &Checkpoint,
    shard: Shard,
) -> Result<(Box<dyn AnySnapshot>, CheckpointHeader)> {
    let (codec, collective) = (config.codec_to("have checkpoints")?, config.hardware.collective);
    let (mut own, mut header) = (codec.empty_snapshot(config.conditions), None);
    collective.broadcast_chunks(
        &mut |put| checkpoint.chunks().try_for_each(|chunk| chunk.map(&mut *put)),
        &mut |chunk| match header {
            None => CheckpointHeader::read(&chunk).map(|it| header = Some(it)).map_err(unfit),
            Some(_) => codec.read_chunk(&mut *own, &chunk, shard).map_err(unfit),
        },
    )?;
    collective.agree(codec.arrange(&mut *own, shard).map_err(unfit))?;
    Ok((own, header.unwrap_or_default()))
}

impl ShardedSnapshot {
    /// That of a checkpoint, which only the root need have, or else that before the first event.
    pub fn load(
        config: &Arc<RunConfig>,
        checkpoint: Option<&Checkpoint>,
        assignment: &[u16],
    ) -> Result<(Self, CheckpointHeader)> {
        let (collective, conditions) = (config.hardware.collective, config.conditions);
        let (own, header) = with_own_shard(collective, assignment, |shard| {
            let (mut own, header) = match checkpoint.filter(|_| !IS_COMPACT).map(|it| (it, &it.0)) {
                Some((_, Form::InMemory(kept))) => {
                    let snapshot = kept.1.lock().unwrap_or_else(PoisonError::into_inner);
                    let own = config.model.adopt(&**snapshot);
                    (own.ok_or_else(|| unfit(Error::run("it is of another kind")))?, kept.0.clone())
                }
                Some((checkpoint, _)) if HAS_CHECKPOINTS => read(config, checkpoint, shard)?,
                _ => {
                    let started = config.model.start(conditions, config.memory_budget, shard);
                    return Ok((collective.agree(started)?, CheckpointHeader::default()));
                }
            };
            collective.agree(own.go_on(conditions, header.forked_seed)).map(|()| (own, header))
        })?;
        Ok((Self { config: config.clone(), own, time: header.time }, header))
    }

    /// A copy of all shards, once they are at the root.
    pub fn keep(&self, header: CheckpointHeader, is_portable: bool) -> Result<Checkpoint> {
        if HAS_CHECKPOINTS && (is_portable || self.config.is_distributed()) {
            let mut chunks = vec![Vec::new()];
            header.write(&mut chunks[0])?;
            let codec = self.config.codec_to("have checkpoints")?;
            codec.write_snapshot(&*self.own, &mut |chunk| chunks.push(chunk))?;
            return Ok(chunks.into());
        }
        let copy = self.config.model.adopt(&*self.own).expect("it is the model's own");
        Ok(Checkpoint(Form::InMemory(Arc::new((header, Mutex::new(copy))))))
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
