//! What the processes of a run do together between its epochs.
//!
//! Every process must make the same calls in the same order, and all get the same error.

use model::{Error, Portable, Result};

use super::ranks::{Channel, Ranks};

/// How many chunks a rank may have on their way at once.
const MOST_UNSENT_CHUNKS: usize = 2;

/// Takes a chunk of bytes, which is not empty.
type Put<'a> = &'a mut dyn FnMut(Vec<u8>);
type Source<'a> = &'a mut dyn FnMut(Put) -> Result<()>;
type Sink<'a> = &'a mut dyn FnMut(Vec<u8>) -> Result<()>;

#[derive(Clone, Copy)]
pub enum Collective {
    /// One process has all processors, and is the root.
    Local,
    /// Each rank has one.
    Mpi(Ranks),
}

fn receive(ranks: Ranks, from: usize) -> Vec<u8> {
    ranks.wait(|| ranks.poll(Some(from), Channel::Collective)).1
}

fn receive_value<T: Portable>(ranks: Ranks, from: usize) -> T {
    T::read(&receive(ranks, from)).expect("all ranks are of one build")
}

/// An empty chunk ends a series. It waits for its receivers if `is_paced`, so those must not be sending.
fn send_chunks(ranks: Ranks, to: &[usize], is_paced: bool, source: Source) -> Result<()> {
    let written = source(&mut |chunk| {
        for &to in to {
            ranks.send(to, Channel::Collective, chunk.clone());
            ranks.wait(|| (!is_paced || ranks.unsent() <= MOST_UNSENT_CHUNKS).then_some(()));
        }
    });
    to.iter().for_each(|&to| ranks.send(to, Channel::Collective, Vec::new()));
    written
}

/// After an error it still receives the rest, so that the ranks stay in step.
fn receive_chunks(ranks: Ranks, from: impl Iterator<Item = usize>, sink: Sink) -> Result<()> {
    let next = |from| Some(receive(ranks, from)).filter(|chunk| !chunk.is_empty());
    let mut chunks = from.flat_map(|from| std::iter::from_fn(move || next(from)));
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

    /// Gives the root the value of each process, and the others nothing.
    pub fn gather<T: Portable>(self, own: T) -> Vec<T> {
        let Some(ranks) = self.ranks() else { return vec![own] };
        if !ranks.is_root() {
            ranks.tell(0, Channel::Collective, &own);
            return Vec::new();
        }
        [own].into_iter().chain(ranks.others().map(|from| receive_value(ranks, from))).collect()
    }

    /// Gives all the value of the root.
    pub fn broadcast<T: Portable>(self, own: T) -> T {
        match self.ranks() {
            Some(ranks) if !ranks.is_root() => return receive_value(ranks, 0),
            Some(ranks) => ranks.others().for_each(|to| ranks.tell(to, Channel::Collective, &own)),
            None => {}
        }
        own
    }

    /// Gives all what the root makes of the values of all.
    pub fn reduce<T: Portable, R>(self, own: T, combine: impl FnOnce(Vec<T>) -> R) -> R
    where
        Vec<R>: Portable,
    {
        let all = self.gather(own);
        // A list, since an option of an option does not survive its encoding.
        let combined = Vec::from_iter(self.is_root().then(|| combine(all)));
        self.broadcast(combined).pop().expect("the root has a value")
    }

    /// Gives all the first error, if any has one.
    pub fn agree<T>(self, own: Result<T>) -> Result<T> {
        let first = |errors: Vec<Option<Error>>| errors.into_iter().flatten().next();
        self.reduce(own.as_ref().err().cloned(), first).map_or(own, Err)
    }

    /// The root's `sink` takes the chunks of the others.
    pub(crate) fn gather_chunks(self, source: Source, sink: Sink) -> Result<()> {
        let Some(ranks) = self.ranks() else { return Ok(()) };
        self.agree(match ranks.is_root() {
            true => receive_chunks(ranks, ranks.others(), sink),
            false => send_chunks(ranks, &[0], true, source),
        })
    }

    /// The `sink` of each takes the chunks of the root.
    pub(crate) fn broadcast_chunks(self, source: Source, sink: Sink) -> Result<()> {
        let mut taken = Ok(());
        let mut both = |send: Put| {
            source(&mut |chunk| {
                if taken.is_ok() {
                    self.ranks().iter().for_each(|_| send(chunk.clone()));
                    taken = sink(chunk);
                }
            })
        };
        let moved = match self.ranks() {
            None => both(&mut drop),
            Some(it) if it.is_root() => {
                send_chunks(it, &Vec::from_iter(it.others()), true, &mut both)
            }
            Some(ranks) => receive_chunks(ranks, 0..1, sink),
        };
        self.agree(taken.and(moved))
    }

    /// Each `sink` takes what the others have for it. `source` is told the receiver.
    pub(crate) fn scatter_chunks(
        self,
        source: &mut dyn FnMut(usize, Put) -> Result<()>,
        sink: Sink,
    ) -> Result<()> {
        let Some(ranks) = self.ranks() else { return Ok(()) };
        let sent =
            ranks.others().map(|to| send_chunks(ranks, &[to], false, &mut |put| source(to, put)));
        let sent = sent.reduce(Result::and).unwrap_or(Ok(()));
        self.agree(sent.and(receive_chunks(ranks, ranks.others(), sink)))
    }
}
