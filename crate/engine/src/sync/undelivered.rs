//! One processor's sends that have not been received, from which its v comes.

use std::collections::VecDeque;

use model::Key;

/// The sends to one processor, which receives them in order. A ticket never decreases.
#[derive(Default)]
struct Destination {
    to: usize,
    /// The ticket and bytes of each send.
    sends: VecDeque<(u64, u64)>,
    /// The ticket and key of each send that has no lower key behind it.
    minima: VecDeque<(u64, Key)>,
}

#[derive(Default)]
pub(crate) struct Undelivered {
    /// The first `active` have sends on them. The rest are kept for their allocations.
    destinations: Vec<Destination>,
    active: usize,
    /// For each destination, its position if that is active.
    positions: Vec<Option<u16>>,
    /// Where the last poll ended.
    polled: usize,
    pub sends: u64,
    pub bytes: u64,
}

impl Undelivered {
    pub fn sent(&mut self, to: usize, ticket: u64, floor: Key, bytes: u64) {
        self.positions.resize(self.positions.len().max(to + 1), None);
        let position = usize::from(*self.positions[to].get_or_insert_with(|| {
            self.active += 1;
            self.destinations
                .resize_with(self.active.max(self.destinations.len()), Destination::default);
            self.active as u16 - 1
        }));
        let destination = &mut self.destinations[position];
        destination.to = to;
        destination.sends.push_back((ticket, bytes));
        while destination.minima.pop_back_if(|last| last.1 >= floor).is_some() {}
        destination.minima.push_back((ticket, floor));
        self.sends += 1;
        self.bytes += bytes;
    }

    /// Forgets the sends to `to` whose tickets are below `received`.
    pub fn acknowledge(&mut self, to: usize, received: u64) {
        let Some(&Some(position)) = self.positions.get(to) else { return };
        let destination = &mut self.destinations[usize::from(position)];
        while let Some((_, bytes)) = destination.sends.pop_front_if(|send| send.0 < received) {
            self.sends -= 1;
            self.bytes -= bytes;
        }
        while destination.minima.pop_front_if(|least| least.0 < received).is_some() {}
        if destination.sends.is_empty() {
            self.active -= 1;
            self.destinations.swap(position.into(), self.active);
            self.positions[self.destinations[usize::from(position)].to] = Some(position);
            self.positions[to] = None;
        }
    }

    /// Acknowledges what `received` gives for up to `most` destinations, each in its turn.
    pub fn poll(&mut self, most: usize, received: impl Fn(usize) -> u64) {
        if self.active <= most {
            self.polled = 0;
        }
        for _ in 0..self.active.min(most) {
            // Downwards, since one that empties is replaced by the last.
            self.polled = (self.polled + self.active - 1) % self.active;
            let to = self.destinations[self.polled].to;
            self.acknowledge(to, received(to));
            self.polled = self.polled.min(self.active);
        }
    }

    /// Each destination with the least key on its way there.
    pub fn floors(&self) -> impl Iterator<Item = (usize, Key)> {
        self.destinations[..self.active]
            .iter()
            .filter_map(|destination| Some((destination.to, destination.minima.front()?.1)))
    }

    pub fn floor(&self) -> Key {
        self.floors().map(|destination| destination.1).fold(Key::NEVER, Key::min)
    }
}
