//! What the processes of a run do together between its epochs.
//!
//! Every process must make the same calls in the same order, and all get the same error. Values go
//! up and down a tree, so a rank sends and receives only a few messages for each call.

use std::collections::BTreeMap;

use model::{Error, Portable, Result};

use super::ranks::{Channel, Ranks};
use crate::sync::tree::{children, parent};

/// The trips up and down the tree that a remapping takes, from the halt to the next epoch.
pub(crate) const ROUND_TRIPS_OF_A_REMAPPING: f64 = 12.0;
/// How many chunks a rank may have on their way at once.
const MOST_UNSENT_CHUNKS: usize = 2;

/// Takes a chunk of bytes, which is not empty, and the rank that it is for.
type Put<'a> = &'a mut dyn FnMut(usize, Vec<u8>);
type Source<'a> = &'a mut dyn FnMut(Put) -> Result<()>;
type Sink<'a> = &'a mut dyn FnMut(Vec<u8>) -> Result<()>;

#[derive(Clone, Copy)]
pub enum Collective {
    /// One process has all processors, and is the root.
    Local,
    /// Each rank has one.
    Mpi(Ranks),
}

/// In a list, since an option of an option does not survive its encoding.
fn receive_value<T>(ranks: Ranks, from: usize) -> T
where
    Vec<T>: Portable,
{
    let bytes = ranks.wait(|| ranks.poll(Some(from), Channel::Collective)).1;
    Vec::read(&bytes).ok().and_then(|mut it| it.pop()).expect("all ranks are of one build")
}

/// An empty chunk ends the series to each of the `receivers`. It waits for them if it `is_paced`, so
/// those must not be sending.
fn send_chunks(ranks: Ranks, receivers: &[usize], is_paced: bool, source: Source) -> Result<()> {
    let written = source(&mut |to, chunk| {
        ranks.send(to, Channel::Chunks, chunk);
        ranks.wait(|| (!is_paced || ranks.unsent() <= MOST_UNSENT_CHUNKS).then_some(()));
    });
    receivers.iter().for_each(|&to| ranks.send(to, Channel::Chunks, Vec::new()));
    written
}

/// Takes a series from each of the `senders`, where none means any. After an error it still receives
/// the rest, so that the ranks stay in step.
fn receive_chunks(
    ranks: Ranks,
    senders: impl Iterator<Item = Option<usize>>,
    sink: Sink,
) -> Result<()> {
    let next =
        |from| Some(ranks.wait(|| ranks.poll(from, Channel::Chunks)).1).filter(|it| !it.is_empty());
    let mut chunks = senders.flat_map(|from| std::iter::from_fn(move || next(from)));
    chunks.try_for_each(sink).inspect_err(|_| chunks.for_each(drop))
}

impl Collective {
    /// In a browser it is plain to the compiler that there are none.
    pub fn ranks(self) -> Option<Ranks> {
        match self {
            Self::Mpi(ranks) if !cfg!(target_family = "wasm") => Some(ranks),
            _ => None,
        }
    }

    pub fn is_root(self) -> bool {
        self.ranks().is_none_or(Ranks::is_root)
    }

    /// It is 0 where there is one process.
    pub(crate) fn own_rank(self) -> usize {
        self.ranks().map_or(0, |ranks| ranks.own)
    }

    /// Gives the root the values of all, joined in no particular order.
    fn join_at_root<T>(self, own: T, join: impl Fn(T, T) -> T) -> Option<T>
    where
        Vec<T>: Portable,
    {
        let Some(ranks) = self.ranks() else { return Some(own) };
        let below = children(ranks.own, ranks.count).map(|from| receive_value(ranks, from));
        let joined = below.fold(own, join);
        let Some(parent) = parent(ranks.own) else { return Some(joined) };
        ranks.tell(parent, Channel::Collective, &vec![joined]);
        None
    }

    /// Gives all the value that only the root need have.
    fn hand_down<T>(self, of_root: Option<T>) -> T
    where
        Vec<T>: Portable,
    {
        let from_parent = |ranks: Ranks| Some(receive_value(ranks, parent(ranks.own)?));
        let mut value = Vec::from_iter(self.ranks().and_then(from_parent).or(of_root));
        if let Some(ranks) = self.ranks() {
            children(ranks.own, ranks.count)
                .for_each(|to| ranks.tell(to, Channel::Collective, &value));
        }
        value.pop().expect("the root has a value")
    }

    /// Gives the root the value of each process, and the others nothing.
    pub fn gather<T>(self, own: T) -> Vec<T>
    where
        Vec<BTreeMap<usize, T>>: Portable,
    {
        let Some(ranks) = self.ranks() else { return vec![own] };
        let all = self.join_at_root(BTreeMap::from([(ranks.own, own)]), |mut all, more| {
            all.extend(more);
            all
        });
        all.into_iter().flat_map(BTreeMap::into_values).collect()
    }

    /// Gives all the value of the root.
    pub fn broadcast<T>(self, own: T) -> T
    where
        Vec<T>: Portable,
    {
        self.hand_down(Some(own))
    }

    /// Gives all the values of all, joined in no particular order.
    pub fn reduce<T>(self, own: T, join: impl Fn(T, T) -> T) -> T
    where
        Vec<T>: Portable,
    {
        self.hand_down(self.join_at_root(own, join))
    }

    /// Gives each the sum of what all count for it, by rank.
    pub(crate) fn count_for_each(self, counts: impl Iterator<Item = (usize, u64)>) -> u64 {
        let sums = self.reduce(BTreeMap::from_iter(counts), |mut sums, more| {
            more.into_iter().for_each(|(rank, count)| *sums.entry(rank).or_default() += count);
            sums
        });
        sums.get(&self.own_rank()).copied().unwrap_or(0)
    }

    /// Gives all the error of the first rank that has one.
    pub fn agree<T>(self, own: Result<T>) -> Result<T> {
        self.agree_on_the_first(own.map_err(|error| (self.own_rank() as u32, error)))
    }

    /// Gives all the error with the least number, if any has one.
    pub(crate) fn agree_on_the_first<T>(self, own: Result<T, (u32, Error)>) -> Result<T> {
        let first = |a: Option<(u32, Error)>, b| a.into_iter().chain(b).min_by_key(|it| it.0);
        self.reduce(own.as_ref().err().cloned(), first).map_or(own, Err).map_err(|it| it.1)
    }

    /// The root's `sink` takes the chunks of the others, rank by rank.
    pub(crate) fn gather_chunks(self, source: Source, sink: Sink) -> Result<()> {
        let Some(ranks) = self.ranks() else { return Ok(()) };
        self.agree(match ranks.is_root() {
            true => receive_chunks(ranks, ranks.others().map(Some), sink),
            false => send_chunks(ranks, &[0], true, source),
        })
    }

    /// The `sink` of each takes the chunks that the root has for it.
    pub(crate) fn deal_chunks(self, source: Source, sink: Sink) -> Result<()> {
        let mut taken = Ok(());
        let mut keep_or_send = |send: Put| {
            source(&mut |to, chunk| match to {
                _ if taken.is_err() => {}
                0 => taken = sink(chunk),
                _ => send(to, chunk),
            })
        };
        let moved = match self.ranks() {
            None => keep_or_send(&mut |_, _| {}),
            Some(it) if it.is_root() => {
                send_chunks(it, &Vec::from_iter(it.others()), true, &mut keep_or_send)
            }
            Some(ranks) => receive_chunks(ranks, [Some(0)].into_iter(), sink),
        };
        self.agree(taken.and(moved))
    }

    /// Each `sink` takes what the others have for it. This one has something for the `receivers`.
    pub(crate) fn exchange_chunks(
        self,
        receivers: &[usize],
        source: Source,
        sink: Sink,
    ) -> Result<()> {
        let Some(ranks) = self.ranks() else { return Ok(()) };
        let senders = self.count_for_each(receivers.iter().map(|&to| (to, 1)));
        let sent = send_chunks(ranks, receivers, false, source);
        self.agree(sent.and(receive_chunks(ranks, (0..senders).map(|_| None), sink)))
    }
}
