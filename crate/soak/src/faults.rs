//! Disturbances for a run: stalls, snapshots at random moments, and faults that a test must catch.

use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex};

use engine::Options;
use engine::internal::{Fault, FaultInjector, Mapping, Saving, TimeSlice};
use model::{Random, Seconds};

/// Each loses what was not committed, so they must end for a slow run to end.
const MOST_REMAPPINGS: u32 = 12;

#[derive(Clone, Debug, Default)]
pub struct Faults {
    pub seed: u64,
    pub list: Vec<Fault>,
    pub stalls: bool,
    /// Their number, on which no remapping can then differ.
    pub ranks: Option<u32>,
    /// Whether a remapping may ask for incremental saving.
    pub saves_incrementally: bool,
}

impl Faults {
    pub fn new(seed: u64, list: impl IntoIterator<Item = Fault>) -> Self {
        Self { seed, list: list.into_iter().collect(), ..Self::default() }
    }

    /// Gives the options for one run with these faults.
    pub fn added_to(&self, mut options: Options) -> Options {
        let mut random = Random::new(self.seed, 1 << 34);
        let remappings = Mutex::new(Remappings { due: random.below(80).into(), made: 0, random });
        options.faults = Some(Arc::new(Injector {
            faults: self.clone(),
            draws: Default::default(),
            remappings,
        }));
        options
    }
}

#[derive(Debug)]
struct Remappings {
    random: Random,
    made: u32,
    /// The committed events of this epoch after which the next is made.
    due: u64,
}

#[derive(Debug)]
struct Injector {
    faults: Faults,
    /// Counts the draws for stalls. It is relaxed, since a lock could hide the races that they are to show.
    draws: AtomicU64,
    remappings: Mutex<Remappings>,
}

impl FaultInjector for Injector {
    fn has(&self, fault: Fault) -> bool {
        self.faults.list.contains(&fault)
    }

    fn stall(&self, processor: usize) -> Option<Seconds> {
        let draw = self.faults.stalls.then(|| self.draws.fetch_add(1, Relaxed))?;
        let random = &mut Random::new(self.faults.seed ^ draw << 20, processor as u64);
        match (self.faults.ranks, random.below(256)) {
            (Some(_), 0..5) => Some(Seconds(random.exponential(3e-4))),
            (None, 0) => Some(Seconds(2e-4 * random.uniform())),
            (None, 1..16) => Some(Seconds::ZERO),
            _ => None,
        }
    }

    fn time_slice(&self, usual: TimeSlice) -> TimeSlice {
        let Remappings { random, made, due } =
            &mut *self.remappings.lock().expect("no draw panics");
        let short = TimeSlice { seconds: Seconds(random.exponential(5e-5)), committed: *due };
        if *made < MOST_REMAPPINGS { short } else { usual }
    }

    fn remap(&self, current: &Mapping, committed: u64) -> Option<Mapping> {
        let Remappings { random, made, due } =
            &mut *self.remappings.lock().expect("no draw panics");
        if *made >= MOST_REMAPPINGS || committed < *due {
            return None;
        }
        (*made, *due) = (*made + 1, random.below(120).into());
        let count =
            self.faults.ranks.unwrap_or_else(|| 1 + random.below(current.processors.max(8) as u32));
        let ways = [Saving::Copy, Saving::Periodic(2), Saving::Periodic(7), Saving::Adaptive];
        let ways = Vec::from_iter(
            ways.into_iter().chain(self.faults.saves_incrementally.then_some(Saving::Incremental)),
        );
        let lps = 0..current.assignment.lps();
        let assignment = Vec::from_iter(lps.map(|_| random.below(count) as u16));
        Some(Mapping {
            processors: count as usize,
            assignment: assignment[..].into(),
            is_sequential: count == 1 && random.chance(0.5),
            // Beyond the list lies the protocol's own way.
            saving: ways.get(random.below(ways.len() as u32 + 2) as usize).copied(),
            reason: "at random",
        })
    }
}
