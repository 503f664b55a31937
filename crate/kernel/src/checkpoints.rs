//! Periodic state saving: a copy every so many events, and the events since, to coast forward on.

use std::collections::VecDeque;

use model::{Key, Vitals};

const LONGEST_INTERVAL: usize = 256;

pub(super) struct Checkpoint<S> {
    /// Later than every event before this copy.
    key: Key,
    /// How many events of the journal follow it, up to the next copy.
    events: usize,
    pub vitals: Vitals,
    pub state: S,
}

/// One LP's copies and events. It reaches back to the last copy before GVT, so it cannot share
/// the history ring, whose tail an idle LP would then hold for ever.
struct Journal<E, S> {
    checkpoints: VecDeque<Checkpoint<S>>,
    events: VecDeque<(Key, E)>,
}

pub(super) struct Checkpoints<E, S> {
    journals: Vec<Journal<E, S>>,
    pub interval: usize,
    /// Copies held.
    pub count: usize,
    events: usize,
    next_to_prune: usize,
}

impl<E: Clone, S: Clone> Checkpoints<E, S> {
    pub fn new(lps: usize, interval: usize) -> Self {
        let empty = |_| Journal { checkpoints: VecDeque::new(), events: VecDeque::new() };
        let journals = (0..lps).map(empty).collect();
        Self { journals, interval, count: 0, events: 0, next_to_prune: 0 }
    }

    /// Notes an event that is about to be handled. Gives whether it took a copy.
    pub fn log(
        &mut self,
        lp: usize,
        event: (Key, E),
        vitals: &Vitals,
        state: &S,
        gvt: Key,
    ) -> bool {
        let last = self.journals[lp].checkpoints.back();
        let due = last.is_none_or(|last| last.events >= self.interval);
        if due {
            self.prune(lp, gvt);
            let (vitals, state) = (vitals.clone(), state.clone());
            let checkpoints = &mut self.journals[lp].checkpoints;
            // States may be large, and most LPs never hold more than two copies.
            if checkpoints.len() < 2 {
                checkpoints.reserve_exact(1);
            }
            checkpoints.push_back(Checkpoint { key: event.0, events: 0, vitals, state });
            self.count += 1;
        }
        let journal = &mut self.journals[lp];
        if let Some(last) = journal.checkpoints.back_mut() {
            last.events += 1;
        }
        journal.events.push_back(event);
        self.events += 1;
        due
    }

    /// Forgets the last `undone` events. Gives the copy to start from and the events to coast over.
    pub fn rewind(
        &mut self,
        lp: usize,
        mut undone: usize,
    ) -> Option<(&Checkpoint<S>, impl Iterator<Item = &(Key, E)>)> {
        let journal = &mut self.journals[lp];
        journal.events.truncate(journal.events.len() - undone);
        self.events -= undone;
        while let Some(last) = journal.checkpoints.pop_back_if(|last| last.events < undone) {
            undone -= last.events;
            self.count -= 1;
        }
        let last = journal.checkpoints.back_mut()?;
        last.events -= undone;
        Some((last, journal.events.range(journal.events.len() - last.events..)))
    }

    /// Prunes a few journals in turn, so that LPs that fall idle give their memory back too.
    pub fn collect_fossils(&mut self, gvt: Key) {
        for _ in 0..self.journals.len().min(8) {
            self.next_to_prune = (self.next_to_prune + 1) % self.journals.len();
            self.prune(self.next_to_prune, gvt);
        }
    }

    fn prune(&mut self, lp: usize, gvt: Key) {
        let journal = &mut self.journals[lp];
        while journal.checkpoints.get(1).is_some_and(|second| second.key <= gvt) {
            let events = journal.checkpoints.pop_front().map_or(0, |first| first.events);
            journal.events.drain(..events);
            self.events -= events;
            self.count -= 1;
        }
    }

    /// Sets the interval k that minimises the cost per event, save ÷ k + rate × event × k ÷ 2.
    pub fn adapt(&mut self, save_cost: f64, event_cost: f64, rollback_rate: f64) {
        let best = libm::sqrt(2.0 * save_cost / (event_cost * rollback_rate));
        self.interval = (best.round() as usize).clamp(1, LONGEST_INTERVAL);
    }

    pub fn bytes(&self, state_bytes: usize) -> u64 {
        let checkpoint = size_of::<Checkpoint<()>>() + state_bytes;
        self.count as u64 * checkpoint as u64
            + (self.events * size_of::<(Key, E)>() + size_of_val(self.journals.as_slice())) as u64
    }
}
