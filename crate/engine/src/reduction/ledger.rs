//! One processor's sends that have not been received, from which its v comes.

use std::collections::VecDeque;

use model::Key;

/// The sends to one processor, which receives them in order. A ticket never decreases along a lane.
#[derive(Default)]
struct Lane {
    to: usize,
    /// The ticket and bytes of each send.
    sends: VecDeque<(u64, u64)>,
    /// The ticket and key of each send that has no lower key behind it.
    minima: VecDeque<(u64, Key)>,
}

#[derive(Default)]
pub(crate) struct Ledger {
    /// The first `active` have sends on them. The rest are kept for their allocations.
    lanes: Vec<Lane>,
    active: usize,
    /// For each destination, the position of its lane if that is active.
    positions: Vec<Option<u16>>,
    /// Where the last poll ended.
    polled: usize,
    pub sends: u64,
    pub bytes: u64,
}

impl Ledger {
    pub fn sent(&mut self, to: usize, ticket: u64, floor: Key, bytes: u64) {
        self.positions.resize(self.positions.len().max(to + 1), None);
        let position = usize::from(*self.positions[to].get_or_insert_with(|| {
            self.active += 1;
            self.lanes.resize_with(self.active.max(self.lanes.len()), Lane::default);
            self.active as u16 - 1
        }));
        let lane = &mut self.lanes[position];
        lane.to = to;
        lane.sends.push_back((ticket, bytes));
        while lane.minima.pop_back_if(|last| last.1 >= floor).is_some() {}
        lane.minima.push_back((ticket, floor));
        self.sends += 1;
        self.bytes += bytes;
    }

    /// Forgets the sends to `to` whose tickets are below `received`.
    pub fn acknowledge(&mut self, to: usize, received: u64) {
        let Some(&Some(position)) = self.positions.get(to) else { return };
        let lane = &mut self.lanes[usize::from(position)];
        while let Some((_, bytes)) = lane.sends.pop_front_if(|send| send.0 < received) {
            self.sends -= 1;
            self.bytes -= bytes;
        }
        while lane.minima.pop_front_if(|least| least.0 < received).is_some() {}
        if lane.sends.is_empty() {
            self.active -= 1;
            self.lanes.swap(position.into(), self.active);
            self.positions[self.lanes[usize::from(position)].to] = Some(position);
            self.positions[to] = None;
        }
    }

    /// Acknowledges what `received` gives for up to `most` destinations, each in its turn.
    pub fn poll(&mut self, most: usize, received: impl Fn(usize) -> u64) {
        if self.active <= most {
            self.polled = 0;
        }
        for _ in 0..self.active.min(most) {
            // Downwards, since a lane that empties is replaced by the last.
            self.polled = (self.polled + self.active - 1) % self.active;
            let to = self.lanes[self.polled].to;
            self.acknowledge(to, received(to));
            self.polled = self.polled.min(self.active);
        }
    }

    /// Each destination with the least key on its way there.
    pub fn floors(&self) -> impl Iterator<Item = (usize, Key)> {
        self.lanes[..self.active].iter().filter_map(|lane| Some((lane.to, lane.minima.front()?.1)))
    }

    pub fn floor(&self) -> Key {
        self.floors().map(|lane| lane.1).fold(Key::NEVER, Key::min)
    }
}
