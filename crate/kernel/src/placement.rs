//! Which processor holds which LPs.

use std::collections::BTreeSet;
use std::sync::Arc;

use model::{Key, Lp};

use super::event::{Envelope, Place};

pub struct Placement {
    /// The place of each LP.
    pub places: Vec<Place>,
    /// The LPs of each processor.
    pub members: Vec<Vec<Lp>>,
}

impl Placement {
    pub fn new(assignment: &[u16], processors: usize) -> Self {
        let mut members = vec![Vec::new(); processors];
        let place = |(lp, &processor): (usize, &u16)| {
            let members: &mut Vec<Lp> = &mut members[usize::from(processor)];
            members.push(lp as Lp);
            Place::new(processor.into(), members.len() - 1)
        };
        Self { places: assignment.iter().enumerate().map(place).collect(), members }
    }

    #[inline]
    pub fn processor_of(&self, lp: Lp) -> usize {
        self.places[lp as usize].processor()
    }

    #[inline]
    pub fn lp_at(&self, place: Place) -> Lp {
        self.members[place.processor()][place.index()]
    }

    /// A number for this copy of an event, and its antimessage, that is unique in the run.
    #[inline]
    pub fn event_number(&self, envelope: &Envelope) -> u64 {
        (self.processor_of(envelope.key.source()) as u64) << 31 | u64::from(envelope.serial >> 1)
    }
}

/// What one process keeps of a snapshot.
#[derive(Clone, Copy)]
pub struct Shard<'a> {
    pub has: &'a dyn Fn(Lp) -> bool,
    /// Whether it also keeps what belongs to no one LP.
    pub is_root: bool,
}

impl Shard<'_> {
    pub const ALL: Self = Self { has: &|_| true, is_root: true };
}

/// Addresses one processor's sends.
pub(crate) struct Router {
    pub placement: Arc<Placement>,
    pub processor: usize,
    /// The processors to which links have been announced.
    pub announced: BTreeSet<usize>,
    last_serial: u32,
}

impl Router {
    pub fn new(placement: Arc<Placement>, processor: usize) -> Self {
        Self { placement, processor, announced: BTreeSet::new(), last_serial: 1 }
    }

    #[inline(always)]
    pub fn place_of(&self, lp: Lp) -> Place {
        self.placement.places[lp as usize]
    }

    #[inline(always)]
    pub fn envelope(&mut self, key: Key, to: Place) -> Envelope {
        self.last_serial = self.last_serial.wrapping_add(2);
        Envelope { key, serial: self.last_serial, to }
    }

    #[inline(always)]
    pub fn is_local(&self, place: Place) -> bool {
        place.processor() == self.processor
    }

    pub fn announce(&mut self, to: Lp) {
        self.announced.insert(self.placement.processor_of(to));
    }
}
