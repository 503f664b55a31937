//! A snapshot in shards, one for each processor of this process.
//!
//! All processes of a run must call these together, and all get the same error.

use std::collections::BTreeMap;
use std::mem;
use std::sync::{Arc, Mutex};

use kernel::{
    AnyEvents, AnyKernel, AnyShard, Ending, Envelope, KernelConfig, KernelCounters, Parts,
    Placement, Reader, Writer,
};
use model::{Key, Portable, Result, Sharing};

use super::checkpoint::{Checkpoint, CheckpointHeader, Form, HAS_CHECKPOINTS};
use crate::comm::Packet;
use crate::config::{EpochPlan, RunConfig};

/// With fewer LPs and events, waking other threads takes longer than their share of the work.
const FEWEST_SHARED_OUT: usize = 10_000;

pub(crate) struct ShardedSnapshot {
    config: Arc<RunConfig>,
    /// The first also keeps what belongs to no one LP.
    owners: Vec<Owner>,
    /// The LPs and events of this process, when they were last counted.
    size: usize,
    /// No pending event of any shard is earlier.
    pub time: f64,
}

/// A processor's shard, and what is on its way in or out.
struct Owner {
    shard: Box<dyn AnyShard>,
    kernel: Option<Box<dyn AnyKernel>>,
    counters: KernelCounters,
    bound: Key,
    in_transit: Vec<Box<dyn AnyEvents>>,
    cancelled: Vec<Envelope>,
    parts: Parts,
}

impl Owner {
    fn new(shard: Box<dyn AnyShard>) -> Self {
        let (kernel, counters, bound, in_transit, cancelled, parts) = Default::default();
        Self { shard, kernel, counters, bound, in_transit, cancelled, parts }
    }
}

impl ShardedSnapshot {
    pub(super) fn new(config: &Arc<RunConfig>, shard: Box<dyn AnyShard>, time: f64) -> Self {
        let size = shard.sizes().iter().sum();
        Self { config: config.clone(), owners: vec![Owner::new(shard)], size, time }
    }

    pub(super) fn first(&mut self) -> &mut dyn AnyShard {
        &mut *self.owners[0].shard
    }

    fn shards(&self) -> impl Iterator<Item = &dyn AnyShard> {
        self.owners.iter().map(|owner| &*owner.shard)
    }

    /// The number of the processor that has the first shard.
    fn offset(&self) -> usize {
        self.config.hardware.collective.own_rank()
    }

    /// `work` gets each with the number of its processor.
    fn side_by_side(&mut self, work: &(dyn Fn(usize, &mut Owner) + Sync)) {
        let (offset, is_large) = (self.offset(), self.size >= FEWEST_SHARED_OUT);
        let threads = if is_large { self.config.hardware.threads } else { 1 };
        let work = |index, owner: &mut Owner| work(offset + index, owner);
        self.config.thread_pool.share_out(threads, &mut self.owners, &work);
    }

    pub fn pending(&self) -> usize {
        self.shards().map(|shard| shard.sizes()[1]).sum()
    }

    /// What copies of states or events share. In a browser it is plain to the compiler that there is nothing.
    pub fn sharing(&self) -> Option<Sharing> {
        let found =
            self.shards().filter(|_| !cfg!(target_family = "wasm")).filter_map(AnyShard::sharing);
        found.max_by_key(|it| matches!(it, Sharing::Certain(_)))
    }

    /// Moves each LP, with its events, to the shard that the plan gives it. Even under the same
    /// mapping, events that were held back are still with their senders.
    pub fn migrate(&mut self, plan: &EpochPlan) -> Result<()> {
        let (placement, time) = (&*plan.placement, self.time);
        self.side_by_side(&|at, owner| owner.parts = owner.shard.divide(placement, at, time));
        let parts: Parts = self.owners.iter_mut().flat_map(|it| mem::take(&mut it.parts)).collect();
        if self.config.is_distributed() {
            let (codec, collective) =
                (self.config.codec_to("run on ranks")?, self.config.hardware.collective);
            let (receivers, mut parts) =
                (Vec::from_iter(parts.iter().map(|it| it.0)), parts.into_iter());
            collective.exchange_chunks(
                &receivers,
                &mut |put| {
                    parts.try_for_each(|(to, it)| {
                        codec.write_shard(&*it, &mut |chunk| put(to, chunk))
                    })
                },
                &mut |chunk| codec.read_chunk(self.first(), &chunk),
            )?;
        } else {
            while self.owners.len() < plan.processors() {
                let empty = self.first().sibling();
                self.owners.push(Owner::new(empty));
            }
            let emptied =
                self.owners.split_off(plan.processors()).into_iter().map(|it| (0, it.shard));
            emptied.chain(parts).for_each(|part| self.owners[part.0].parts.push(part));
        }
        Ok(())
    }

    /// Each owner takes in what has migrated to it, and gives all to its kernel.
    pub fn make_kernels(
        &mut self,
        plan: &EpochPlan,
        config: KernelConfig,
        groups: &[usize],
    ) -> Vec<Box<dyn AnyKernel>> {
        self.side_by_side(&|at, Owner { shard, kernel, parts, .. }| {
            parts.drain(..).for_each(|(_, part)| shard.absorb(part));
            assert!(shard.arrange(&plan.placement, at), "an LP was lost in a migration");
            *kernel = Some(shard.make_kernel(&plan.placement, at, config, groups));
        });
        self.owners.iter_mut().filter_map(|owner| owner.kernel.take()).collect()
    }

    /// Takes back what the kernels have committed, which is all before their keys. What is
    /// `in_transit` is needed only to go on.
    pub fn take(
        &mut self,
        plan: &EpochPlan,
        kernels: Vec<(Box<dyn AnyKernel>, Key)>,
        in_transit: Option<Vec<Packet>>,
    ) -> Vec<KernelCounters> {
        let (placement, offset, goes_on) = (&*plan.placement, self.offset(), in_transit.is_some());
        for (owner, (kernel, bound)) in self.owners.iter_mut().zip(kernels) {
            (owner.kernel, owner.bound) = (Some(kernel), bound);
        }
        for batch in in_transit.into_iter().flatten().filter_map(|packet| packet.batch) {
            self.owners[batch.to - offset].in_transit.push(batch.events);
        }
        self.side_by_side(&|_, owner| {
            let kernel = owner.kernel.take().expect("each has a kernel");
            let in_transit = goes_on.then(|| mem::take(&mut owner.in_transit));
            (owner.counters, owner.cancelled) =
                owner.shard.take_back(kernel, owner.bound, in_transit);
        });
        let counters = Vec::from_iter(self.owners.iter_mut().map(|it| mem::take(&mut it.counters)));
        (offset..).zip(&counters).for_each(|(at, it)| self.first().count(it, placement, at));
        if goes_on {
            self.tell_receivers_of_cancellations();
            self.side_by_side(&|at, it| {
                it.shard.annihilate(mem::take(&mut it.cancelled), placement, at)
            });
            self.size = self.shards().flat_map(AnyShard::sizes).sum();
            let earliest = self.shards().map(AnyShard::next_time).fold(f64::MAX, f64::min);
            self.time = self.config.hardware.collective.reduce(earliest, f64::min);
        }
        counters
    }

    /// An event that is cancelled is still with its sender, or else with its receiver.
    fn tell_receivers_of_cancellations(&mut self) {
        let (mut lists, collective) =
            (BTreeMap::<usize, Writer>::new(), self.config.hardware.collective);
        for (at, owner) in (self.offset()..).zip(&self.owners) {
            for &envelope in owner.cancelled.iter().filter(|it| it.to.processor() != at) {
                lists.entry(envelope.to.processor()).or_default().envelope(envelope);
            }
        }
        let add = |owner: &mut Owner, list: Vec<u8>| {
            let mut reader = Reader(&list);
            owner.cancelled.extend(std::iter::from_fn(|| reader.envelope().ok()));
            Ok(())
        };
        _ = match collective.ranks() {
            None => lists.into_iter().try_for_each(|(to, list)| add(&mut self.owners[to], list.0)),
            Some(_) => collective.exchange_chunks(
                &Vec::from_iter(lists.keys().copied()),
                &mut |put| {
                    mem::take(&mut lists).into_iter().for_each(|(to, list)| put(to, list.0));
                    Ok(())
                },
                &mut |list| add(&mut self.owners[0], list),
            ),
        };
    }

    fn write_own(&self, put: &mut dyn FnMut(Vec<u8>)) -> Result<()> {
        let codec = self.config.codec_to("have checkpoints")?;
        self.shards().try_for_each(|shard| codec.write_shard(shard, put))
    }

    /// The root's `put` gets the chunks of a checkpoint.
    pub fn write(&self, header: &CheckpointHeader, put: &mut dyn FnMut(Vec<u8>)) -> Result<()> {
        let (collective, mut written) = (self.config.hardware.collective, Ok(()));
        if HAS_CHECKPOINTS && collective.is_root() {
            let mut first = Vec::new();
            written =
                header.write(&mut first).map(|()| put(first)).and_then(|()| self.write_own(put));
        }
        let mut pass_on = |chunk| {
            put(chunk);
            Ok(())
        };
        written.and(
            collective.gather_chunks(&mut |put| self.write_own(&mut |it| put(0, it)), &mut pass_on),
        )
    }

    /// Gives the root one shard with all that the result needs, and all what their LPs add to it.
    pub fn gather_at_root(&mut self) -> Result<Ending> {
        let (config, whole) = (self.config.clone(), Placement::all_on_one(self.config.lps));
        let collective = config.hardware.collective;
        let own = self.shards().map(AnyShard::ending).fold(Ending::default(), Ending::join);
        let ending = collective.reduce(own, Ending::join);
        for other in self.owners.split_off(1) {
            self.first().absorb(other.shard);
        }
        if config.is_distributed() {
            let codec = config.codec_to("run on ranks")?;
            // Forks go on from the states.
            if !(config.model.reads_final_states() || config.conditions.defers) {
                self.first().forget_lps();
            }
            match collective.is_root() {
                true => collective
                    .gather_chunks(&mut |_| Ok(()), &mut |it| codec.read_chunk(self.first(), &it)),
                false => {
                    collective
                        .gather_chunks(&mut |put| self.write_own(&mut |it| put(0, it)), &mut |_| {
                            Ok(())
                        })
                }
            }?;
        }
        if collective.is_root() && self.first().sizes()[0] > 0 {
            assert!(self.first().arrange(&whole, 0), "an LP was lost at the end");
        }
        Ok(ending)
    }

    /// A copy of that shard.
    pub fn keep(&self, header: CheckpointHeader, is_portable: bool) -> Result<Checkpoint> {
        if HAS_CHECKPOINTS && (is_portable || self.config.is_distributed()) {
            let mut chunks = vec![Vec::new()];
            header.write(&mut chunks[0])?;
            self.write_own(&mut |chunk| chunks.push(chunk))?;
            return Ok(chunks.into());
        }
        let copy = self.config.model.adopt(&*self.owners[0].shard).expect("it is the model's own");
        Ok(Checkpoint(Form::InMemory(Arc::new((header, Mutex::new(copy))))))
    }

    pub fn into_shard(mut self) -> Box<dyn AnyShard> {
        self.owners.swap_remove(0).shard
    }
}
