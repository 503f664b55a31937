//! Which processor holds which LPs.
//!
//! It is kept as runs of consecutive LPs, so that a rank of a large model in blocks holds nothing
//! for each LP of the others.

use std::collections::BTreeSet;
use std::ops::Range;
use std::sync::Arc;

use model::{Key, Lp};
use serde::{Deserialize, Serialize};

use super::event::{Envelope, Place};

/// So many LPs are looked up in a table, which then stays in a cache.
const MOST_LPS_IN_TABLE: usize = 1 << 16;
/// So are more, where runs are shorter than this on average and so take about as much memory.
const SHORTEST_SEARCHED_RUN: usize = 64;
/// Set in the serial of an event that a processor got with its LPs, and so has numbered itself.
const INHERITED: u32 = 1 << 31;

/// The processor of each LP: of each run, the LP after its last, and its processor.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Assignment(Vec<(Lp, u16)>);

impl From<&[u16]> for Assignment {
    fn from(processors: &[u16]) -> Self {
        let mut end = 0;
        let run = |run: &[u16]| {
            end += run.len() as Lp;
            (end, run[0])
        };
        Self(processors.chunk_by(u16::eq).map(run).collect())
    }
}

impl Assignment {
    pub fn all_on_one(lps: usize) -> Self {
        Self(vec![(lps as Lp, 0)])
    }

    pub fn lps(&self) -> usize {
        self.0.last().map_or(0, |run| run.0 as usize)
    }

    fn runs(&self) -> impl Iterator<Item = (Range<Lp>, u16)> {
        self.0.iter().scan(0, |start, &(end, at)| Some((std::mem::replace(start, end)..end, at)))
    }

    pub fn to_vec(&self) -> Vec<u16> {
        self.runs().flat_map(|(lps, at)| lps.map(move |_| at)).collect()
    }

    /// How many LPs have another processor in `other`.
    pub fn distance(&self, other: &Self) -> usize {
        let (mut others, mut start, mut moved) = (other.0.iter().peekable(), 0, 0);
        for &(end, at) in &self.0 {
            while let Some(&&(other_end, other_at)) = others.peek().filter(|_| start < end) {
                moved += if at == other_at { 0 } else { end.min(other_end) - start };
                start = end.min(other_end);
                others.next_if(|_| other_end == start);
            }
        }
        moved as usize
    }
}

/// Consecutive LPs of one processor, by the first of them.
#[derive(Clone, Copy)]
struct Run {
    first: Lp,
    count: u32,
    place: Place,
}

pub struct Placement {
    lps: usize,
    /// The place of each LP or, if this is empty, all runs in order.
    table: Vec<Place>,
    runs: Vec<Run>,
    /// The runs of each processor.
    members: Vec<Vec<Run>>,
}

impl Placement {
    /// An error names a processor that has no room for its LPs.
    pub fn new(assignment: &Assignment, processors: usize) -> Result<Self, String> {
        let lps = assignment.lps();
        let has_table = lps <= MOST_LPS_IN_TABLE.max(SHORTEST_SEARCHED_RUN * assignment.0.len());
        let (table, runs) = (Vec::with_capacity(if has_table { lps } else { 0 }), Vec::new());
        let mut placement = Self { lps, table, runs, members: vec![Vec::new(); processors] };
        for (run, at) in assignment.runs() {
            let (at, count) = (usize::from(at), run.len());
            let (index, room) = (placement.count_on(at), Place::room_on(at));
            if index + count > room {
                return Err(format!("puts more than {room} LPs on processor {at}"));
            }
            let run = Run { first: run.start, count: count as u32, place: Place::new(at, index) };
            placement.members[at].push(run);
            match has_table {
                true => placement.table.extend((index..index + count).map(|it| Place::new(at, it))),
                false => placement.runs.push(run),
            }
        }
        Ok(placement)
    }

    pub fn all_on_one(lps: usize) -> Self {
        Self::new(&Assignment::all_on_one(lps), 1).expect("the first processor has room for all")
    }

    pub fn lps(&self) -> usize {
        self.lps
    }

    pub fn processors(&self) -> usize {
        self.members.len()
    }

    /// How many LPs a processor has.
    pub fn count_on(&self, processor: usize) -> usize {
        self.members[processor].last().map_or(0, |run| run.place.index() + run.count as usize)
    }

    /// Those, in order.
    pub fn members(&self, processor: usize) -> impl Iterator<Item = Lp> + Clone {
        self.members[processor].iter().flat_map(|run| run.first..run.first + run.count)
    }

    #[inline(always)]
    pub(crate) fn place_of(&self, lp: Lp) -> Place {
        self.table.get(lp as usize).copied().unwrap_or_else(|| self.search(lp))
    }

    #[inline(never)]
    fn search(&self, lp: Lp) -> Place {
        let run = self.runs[self.runs.partition_point(|run| run.first <= lp) - 1];
        Place::from_bits(run.place.to_bits() + (lp - run.first))
    }

    #[inline]
    pub fn processor_of(&self, lp: Lp) -> usize {
        self.place_of(lp).processor()
    }

    pub fn lp_at(&self, place: Place) -> Lp {
        let runs = &self.members[place.processor()];
        let run = runs[runs.partition_point(|run| run.place <= place) - 1];
        run.first + (place.to_bits() - run.place.to_bits())
    }

    /// A number for this copy of an event, and its antimessage, that is unique in the run.
    pub fn event_number(&self, envelope: &Envelope) -> u64 {
        let numbered_by = match envelope.serial & INHERITED {
            0 => self.processor_of(envelope.key.source()),
            _ => envelope.to.processor(),
        };
        (numbered_by as u64) << 31 | u64::from(envelope.serial >> 1)
    }
}

/// Addresses one processor's sends.
pub(crate) struct Router {
    pub placement: Arc<Placement>,
    /// The bits of its own places.
    own: Range<u32>,
    /// The processors to which links have been announced.
    pub announced: BTreeSet<usize>,
    last_serial: u32,
}

impl Router {
    pub fn new(placement: Arc<Placement>, processor: usize) -> Self {
        let first = Place::new(processor, 0).to_bits();
        let own = first..first + placement.count_on(processor) as u32;
        Self { placement, own, announced: BTreeSet::new(), last_serial: 1 }
    }

    #[inline(always)]
    pub fn place_of(&self, lp: Lp) -> Place {
        self.placement.place_of(lp)
    }

    #[inline(always)]
    pub fn envelope(&mut self, key: Key, to: Place) -> Envelope {
        self.last_serial = self.last_serial.wrapping_add(2);
        Envelope { key, serial: self.last_serial, to }
    }

    /// Addresses the event with this number among those of a snapshot.
    #[inline]
    pub fn inherit(&self, envelope: &mut Envelope, number: u32) {
        envelope.serial = INHERITED | number << 1 | 1;
        envelope.to = self.place_of(envelope.to.to_bits());
    }

    #[inline(always)]
    pub fn is_local(&self, place: Place) -> bool {
        self.own.contains(&place.to_bits())
    }

    /// As [`Place::index`], for one of its own.
    #[inline(always)]
    pub fn index_of(&self, place: Place) -> usize {
        place.to_bits().wrapping_sub(self.own.start) as usize
    }

    pub fn announce(&mut self, to: Lp) {
        self.announced.insert(self.placement.processor_of(to));
    }
}

#[cfg(test)]
mod tests {
    use model::Random;

    use super::*;

    #[test]
    fn runs_give_what_a_list_of_processors_does() {
        let mut random = Random::new(1, 0);
        for (lps, longest_run, processors) in [(50, 3, 4), (100_000, 2, 300), (300_000, 9000, 300)]
        {
            let mut list = || {
                let run = || {
                    let at = random.below(processors) as u16;
                    vec![at; 1 + random.below(longest_run) as usize]
                };
                Vec::from_iter(std::iter::repeat_with(run).flatten().take(lps))
            };
            let (list, other) = (list(), list());
            let assignment = Assignment::from(&list[..]);
            let differing = list.iter().zip(&other).filter(|(a, b)| a != b).count();
            assert_eq!(assignment.distance(&Assignment::from(&other[..])), differing);
            assert_eq!(assignment.to_vec(), list);

            let placement = Placement::new(&assignment, processors as usize).unwrap();
            assert_eq!(placement.table.is_empty(), longest_run > 100);
            let mut members = vec![Vec::new(); processors as usize];
            for (lp, &at) in (0..).zip(&list) {
                let (place, own) = (placement.place_of(lp), &mut members[usize::from(at)]);
                assert_eq!((place.processor(), place.index()), (at.into(), own.len()));
                assert_eq!(placement.lp_at(place), lp);
                own.push(lp);
            }
            assert!((0..).zip(members).all(|(at, lps)| placement.members(at).eq(lps)));
        }
    }

    #[test]
    fn the_first_processors_have_room_for_all_lps_and_the_others_say_if_they_lack_it() {
        let on = |at| Placement::new(&Assignment(vec![(1 << 24, at)]), 200);
        assert_eq!(on(127).unwrap().place_of((1 << 24) - 1).index(), (1 << 24) - 1);
        assert_eq!(on(128).err().unwrap(), "puts more than 524288 LPs on processor 128");
    }
}
