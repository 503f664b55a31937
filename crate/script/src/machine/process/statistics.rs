//! The statistics that resources, stores and containers keep by themselves.
//!
//! Levels are set when an event is over, so a queue that lasts no time does not count. Facilities of
//! one LP that share a name are added up.

use model::{Measure, spelling};

use crate::fault::{Outcome, fail};
use crate::heap::items;
use crate::layout::{CAPACITY, CHANGED, CONTENT, PUTS, SHARED_TOTALS, TOTALS, WAITING};
use crate::limits::KEPT_FUEL;
use crate::machine::{Machine, Phase};
use crate::value::{Value, tag};

/// It leaves room for the longest suffix within the 100 bytes of a statistic's name.
const MAX_NAME_BYTES: usize = 88;
const LEVELS: usize = Figure::Level as usize + 1;

/// The first four are the items of an array of totals.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Figure {
    Queue,
    Busy,
    Capacity,
    Level,
    Utilisation,
    Wait,
}

const SUFFIXES: [&str; 6] = ["_queue", "_busy", "_capacity", "_level", "_utilisation", "_wait"];

impl Machine<'_, '_> {
    /// Makes a resource, a store or a container.
    pub(super) fn facility(
        &mut self,
        kind: u32,
        name: Value,
        capacity: Value,
        content: Value,
    ) -> Outcome {
        self.ensure_scheduler()?;
        if !name.is_string() {
            fail!("it needs a name first, for its statistics, and has {}", name.noun());
        }
        let text = self.heap.text(name);
        if !(1..=MAX_NAME_BYTES).contains(&text.len()) || text.contains(|it| it < ' ') {
            fail!("its name must be one line of 1 to {MAX_NAME_BYTES} bytes");
        }
        let all = self.heap.slot(self.scheduler, TOTALS);
        let totals = self.heap.get(all, name).map_or_else(|| self.new_totals(&text), Ok)?;
        self.heap.set(all, name, totals)?;
        let facility = self.heap.with_slots(kind, 0, &[name, capacity, totals], CONTENT + 1)?;
        self.heap.set_slot(facility, CONTENT, content);
        for slot in [WAITING, PUTS].into_iter().take(if kind == tag::RESOURCE { 1 } else { 2 }) {
            let queue = self.heap.queue()?;
            self.heap.set_slot(facility, slot, queue);
        }
        self.note_change(facility);
        Ok(facility)
    }

    #[inline]
    pub(super) fn note_change(&mut self, facility: Value) {
        if !self.heap.has_flag(facility, CHANGED) {
            self.heap.raise(facility, CHANGED);
            self.agenda.changed.push(facility);
        }
    }

    pub(super) fn report_changes(&mut self) -> Outcome<()> {
        for index in 0..self.agenda.changed.len() {
            let facility = self.agenda.changed[index];
            self.heap.lower(facility, CHANGED);
            let content = self.heap.slot(facility, CONTENT);
            match facility.tag() {
                tag::RESOURCE => self.report_resource(facility, content.float())?,
                tag::STORE => {
                    _ = self.update(facility, Figure::Level, self.heap.length(content) as f64)?
                }
                _ => _ = self.update(facility, Figure::Level, content.float())?,
            }
        }
        Ok(())
    }

    fn report_resource(&mut self, resource: Value, busy: f64) -> Outcome<()> {
        let capacity = self.heap.slot(resource, CAPACITY).float();
        self.update(
            resource,
            Figure::Queue,
            self.heap.queue_length(self.heap.slot(resource, WAITING)),
        )?;
        let has_changed = self.update(resource, Figure::Busy, busy)?;
        if capacity.is_finite() && self.update(resource, Figure::Capacity, capacity)? | has_changed
        {
            let totals = self.heap.slot(resource, SHARED_TOTALS);
            let total = |figure: Figure| self.heap.item(totals, figure as usize).float();
            let (busy, capacity) = (total(Figure::Busy), total(Figure::Capacity));
            self.report(resource, Figure::Utilisation, busy / capacity.max(busy).max(1.0))?;
        }
        Ok(())
    }

    /// Sets a facility's share of a level, and gives whether that has changed.
    #[inline(always)]
    fn update(&mut self, facility: Value, figure: Figure, share: f64) -> Outcome<bool> {
        let slot = SHARED_TOTALS + 1 + figure as usize % Figure::Level as usize;
        let old = self.heap.slot(facility, slot);
        if old.float() == share {
            return Ok(false);
        }
        let totals = self.heap.slot(facility, SHARED_TOTALS);
        // In this order, the total of a single facility is its share to the last bit.
        let word = &mut self.heap.own_items_mut(totals)[figure as usize];
        let total = f64::from_bits(*word) - old.number().unwrap_or(0.0) + share;
        *word = total.to_bits();
        self.heap.set_slot(facility, slot, share);
        self.report(facility, figure, total).map(|()| true)
    }

    #[inline(always)]
    pub(super) fn report(&mut self, facility: Value, figure: Figure, value: f64) -> Outcome<()> {
        self.heap.reserve(KEPT_FUEL);
        let Self { heap, phase: Phase::Event { context, .. }, .. } = self else {
            return self.context().map(drop);
        };
        let totals = items(&heap.words, heap.slot(facility, SHARED_TOTALS));
        totals[LEVELS..].as_chunks().0.iter().for_each(|&piece| context.spell(piece));
        let kind = match figure {
            Figure::Wait => Measure::Sample,
            Figure::Utilisation => Measure::Utilisation,
            _ => Measure::Level,
        };
        context.measure(kind, SUFFIXES[figure as usize].as_bytes(), value);
        self.check_context()
    }

    /// The levels of a name, and then its spelling. No UTF-8 looks like anything but a number.
    fn new_totals(&mut self, name: &str) -> Outcome {
        let words =
            Vec::from_iter([0; LEVELS].into_iter().chain(spelling(name.as_bytes()).flatten()));
        self.heap.array_of(words.into_iter().map(Value))
    }
}
