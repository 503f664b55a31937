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
    pub sends: u64,
    pub bytes: u64,
}

impl Ledger {
    pub fn sent(&mut self, to: usize, ticket: u64, floor: Key, bytes: u64) {
        let position = self.lanes[..self.active].iter().position(|lane| lane.to == to);
        let position = position.unwrap_or_else(|| {
            self.active += 1;
            self.lanes.resize_with(self.active.max(self.lanes.len()), Lane::default);
            self.active - 1
        });
        let lane = &mut self.lanes[position];
        lane.to = to;
        lane.sends.push_back((ticket, bytes));
        while lane.minima.pop_back_if(|last| last.1 >= floor).is_some() {}
        lane.minima.push_back((ticket, floor));
        self.sends += 1;
        self.bytes += bytes;
    }

    /// Forgets the sends whose tickets are below what `received` gives for their destination.
    pub fn acknowledge(&mut self, received: impl Fn(usize) -> u64) {
        for position in (0..self.active).rev() {
            let lane = &mut self.lanes[position];
            let received = received(lane.to);
            while let Some((_, bytes)) = lane.sends.pop_front_if(|send| send.0 < received) {
                self.sends -= 1;
                self.bytes -= bytes;
            }
            while lane.minima.pop_front_if(|least| least.0 < received).is_some() {}
            if lane.sends.is_empty() {
                self.active -= 1;
                self.lanes.swap(position, self.active);
            }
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
