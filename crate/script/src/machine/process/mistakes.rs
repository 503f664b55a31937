//! Counts of the mistakes that are no error at once, by their places. A run's notes name them.

use crate::fault::Outcome;
use crate::heap::Frozen;
use crate::layout::{FACILITY, MISTAKES, Mistake, NAME, PLACE};
use crate::machine::Machine;
use crate::value::Value;

impl Machine<'_, '_> {
    pub(super) fn count_mistake(
        &mut self,
        mistake: Mistake,
        wait: Value,
        change: f64,
    ) -> Outcome<()> {
        let facility = self.heap.slot(wait, FACILITY);
        let name =
            if facility.is_facility() { self.heap.slot(facility, NAME) } else { Frozen::EMPTY };
        self.count_at(self.heap.slot(wait, PLACE), mistake, name, change)
    }

    pub fn count_idle_generator(&mut self, function: Value, change: f64) -> Outcome<()> {
        // In `results`, nothing counts any more.
        if self.scheduler == Value::UNDEFINED {
            return Ok(());
        }
        self.count_at(function, Mistake::Idle, Frozen::EMPTY, change)
    }

    fn count_at(
        &mut self,
        place: Value,
        mistake: Mistake,
        name: Value,
        change: f64,
    ) -> Outcome<()> {
        let all = self.heap.slot(self.scheduler, MISTAKES);
        let Some(known) = self.heap.get(all, place) else {
            let new =
                self.heap.array_of([change.into(), (mistake as usize).into(), name].into_iter())?;
            return self.heap.set(all, place, new);
        };
        let count = self.heap.item(known, 0).float() + change;
        self.heap.set_item(known, 0, count.into())
    }
}
