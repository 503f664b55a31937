//! Immediate transitions, which fire within the event that enables them.

use formats::listed;

use super::firing::Step;
use super::state::FIRINGS;

/// More firings than this at one instant are taken for a loop.
const MAX_FIRINGS: usize = 1_000_000;
/// The transitions of so many of the last firings are named.
const NAMED_FIRINGS: usize = 10_000;

impl Step<'_, '_> {
    /// Fires immediate transitions until none is enabled. `candidates` has all that may be.
    pub(super) fn settle(&mut self, mut candidates: Vec<u32>) {
        let (regions, mut looping) = (self.regions, Vec::new());
        for firing in 0..MAX_FIRINGS {
            candidates.sort_unstable();
            candidates.dedup();
            candidates.retain(|&transition| self.enabling(transition) > 0);
            let Some(transition) = self.choose(&candidates) else { return };
            self.add(regions.transition_homes[transition as usize].slot + FIRINGS, 1);
            self.fire(transition);
            candidates.extend(regions.immediates_after(transition));
            looping.extend((firing >= MAX_FIRINGS - NAMED_FIRINGS).then_some(transition));
        }
        looping.sort_unstable();
        looping.dedup();
        looping.retain(|&index| regions.own.has_transition(index));
        let names =
            listed(looping.iter().map(|&index| regions.net.transitions[index as usize].label()));
        self.context.fail(format_args!(
            "a loop of immediate transitions fired 1,000,000 times while no time passed: {names}; give one \
             of them a delay, in the file or in `timing`"
        ));
    }

    /// One of the highest priority, by its weight.
    fn choose(&mut self, enabled: &[u32]) -> Option<u32> {
        let timers = &self.regions.timers;
        let all = enabled.iter().map(|&index| (index, &timers[index as usize]));
        let highest = all.clone().map(|(_, immediate)| immediate.priority).max()?;
        let mut rivals = all.filter(|(_, immediate)| immediate.priority == highest);
        let last = rivals.clone().next_back()?.0;
        if rivals.clone().nth(1).is_none() {
            return Some(last);
        }
        let total: f64 = rivals.clone().map(|(_, immediate)| immediate.weight).sum();
        let mut draw = total * self.context.random().uniform();
        let chosen = rivals.find(|(_, immediate)| {
            draw -= immediate.weight;
            draw < 0.0
        });
        Some(chosen.map_or(last, |(index, _)| index))
    }
}
