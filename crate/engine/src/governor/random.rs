//! The soak test's governor: cuts at random moments, to random counts, partitions and ways of saving.

use kernel::Saving;
use model::{Random, Seconds};

use super::order::{Governor, Order, Situation};
use crate::platform::driver::Stint;

/// Each cut loses what was not committed, so they must end for a slow run to end.
const MOST_CUTS: u32 = 12;

pub(crate) struct RandomCuts {
    random: Random,
    ways: Vec<Option<Saving>>,
    /// The number of processors, if that cannot change.
    fixed: Option<u32>,
    cuts: u32,
    due: u64,
}

impl RandomCuts {
    pub fn new(seed: u64, saves_incrementally: bool, fixed: Option<u32>) -> Self {
        let ways = [Saving::Copy, Saving::Periodic(2), Saving::Periodic(7), Saving::Adaptive];
        let ways = ways.into_iter().chain(saves_incrementally.then_some(Saving::Incremental));
        let mut random = Random::new(seed, 1 << 34);
        let (ways, due) = (ways.map(Some).chain([None, None]).collect(), random.below(80).into());
        Self { random, ways, fixed, cuts: 0, due }
    }
}

impl Governor for RandomCuts {
    fn stint(&mut self, usual: Seconds) -> Stint {
        match self.cuts < MOST_CUTS {
            true => Stint { seconds: Seconds(self.random.exponential(5e-5)), committed: self.due },
            false => Stint { seconds: usual, committed: u64::MAX },
        }
    }

    fn review(&mut self, situation: Situation) -> Option<Order> {
        let committed = situation.driver.sample().committed_events;
        let most = situation.placement.members.len().max(8) as u32;
        if self.cuts >= MOST_CUTS || committed < self.due {
            return None;
        }
        let random = &mut self.random;
        let processors = self.fixed.unwrap_or_else(|| 1 + random.below(most));
        Some(Order {
            processors: processors as usize,
            assignment: situation
                .assignment
                .iter()
                .map(|_| random.below(processors) as u16)
                .collect(),
            in_order: processors == 1 && random.chance(0.5),
            saving: self.ways[random.below(self.ways.len() as u32) as usize],
            reason: "at random",
        })
    }

    fn resumed(&mut self, _: Seconds, _: bool) {
        (self.cuts, self.due) = (self.cuts + 1, self.random.below(120).into());
    }

    fn conclusion(&self) -> Option<(usize, String)> {
        None
    }
}
