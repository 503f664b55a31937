//! Moving LPs, with their events and their output, from shard to shard. Those that stay are left
//! where they lie.

use std::mem;

use model::{Lp, Model};

use super::any_kernel::Fault;
use super::any_model::Parts;
use super::kernel::CheckedEvent;
use super::output::Output;
use super::placement::Placement;
use super::shard::{Shard, add_counts};

/// The processors for which a shard has something, numbered from 1 as they come up.
struct Receivers<'a> {
    placement: &'a Placement,
    processors: Vec<usize>,
    numbers: foldhash::HashMap<usize, usize>,
}

impl Receivers<'_> {
    /// It is 0 for an LP that stays.
    #[inline(never)]
    fn number_for(&mut self, lp: Lp) -> usize {
        match self.placement.processor_of(lp) {
            own if own == self.processors[0] => 0,
            other => *self.numbers.entry(other).or_insert_with(|| {
                self.processors.push(other);
                self.processors.len() - 1
            }),
        }
    }
}

/// Where each LP belongs among those of the processor. Absent unless they are just those.
fn homes(lps: &mut dyn Iterator<Item = Lp>, placement: &Placement, at: usize) -> Option<Vec<u32>> {
    let mut is_taken = vec![false; placement.count_on(at)];
    let home = |lp| {
        let place = Some(placement.place_of(lp)).filter(|it| it.processor() == at)?;
        (!mem::replace(&mut is_taken[place.index()], true)).then_some(place.index() as u32)
    };
    lps.map(home).collect::<Option<Vec<_>>>().filter(|all| all.len() == placement.count_on(at))
}

fn sort_faults(faults: &mut [Fault]) {
    faults.sort_unstable_by_key(|fault| fault.key);
}

/// Takes over the memory of `more` if it has nothing.
fn join<T>(items: &mut Vec<T>, mut more: Vec<T>) {
    if items.is_empty() {
        return *items = more;
    }
    items.reserve_exact(more.len());
    items.append(&mut more);
}

impl<M: Model> Shard<M> {
    pub(super) fn empty(&self) -> Self {
        Self {
            output: Output { collector: self.output.collector.only_cuts(), ..Output::default() },
            announced: self.announced.as_ref().map(|_| Vec::new()),
            ..Self::new(self.model.clone(), self.equality, self.conditions)
        }
    }

    pub(super) fn take_parts(&mut self, placement: &Placement, own: usize, time: f64) -> Parts {
        let mut receivers =
            Receivers { placement, processors: vec![own], numbers: Default::default() };
        // Counted first, so that no part grows by doubling. WebAssembly never gives memory back.
        let mut sizes = vec![[0; 2]];
        let mut count = |lp, kind: usize| {
            if placement.processor_of(lp) != own {
                let number = receivers.number_for(lp);
                sizes.resize(sizes.len().max(number + 1), [0; 2]);
                sizes[number][kind] += 1;
            }
        };
        self.lps.iter().for_each(|lp| count(lp.id, 0));
        self.events.iter().for_each(|event| count(event.envelope.to.to_bits(), 1));
        let loses_lps = sizes.iter().any(|size| size[0] > 0);
        let part = |&[lps, events]: &[usize; 2]| Self {
            lps: Vec::with_capacity(lps),
            events: Vec::with_capacity(events),
            ..self.empty()
        };
        let mut parts: Vec<Self> = sizes.iter().map(part).collect();
        let leaves = |lp| placement.processor_of(lp) != own;

        for event in self.events.extract_if(.., |event| leaves(event.envelope.to.to_bits())) {
            parts[receivers.number_for(event.envelope.to.to_bits())].events.push(event);
        }
        if loses_lps {
            for (lp, weight) in self.lps.iter().zip(mem::take(&mut self.weights)) {
                parts[receivers.number_for(lp.id)].weights.push(weight);
            }
            for lp in self.lps.extract_if(.., |lp| leaves(lp.id)) {
                parts[receivers.number_for(lp.id)].lps.push(lp);
            }
            for fault in self.faults.extract_if(.., |fault| leaves(fault.lp)) {
                parts[receivers.number_for(fault.lp)].faults.push(fault);
            }
            for link in
                self.announced.iter_mut().flat_map(|it| it.extract_if(.., |it| leaves(it[0])))
            {
                parts[receivers.number_for(link[0])].announced.get_or_insert_default().push(link);
            }
            let outputs = mem::take(&mut self.output)
                .split(parts.len(), time, &mut |lp| receivers.number_for(lp));
            parts.iter_mut().zip(outputs).for_each(|(part, output)| part.output = output);
            (self.output, self.weights) =
                (mem::take(&mut parts[0].output), mem::take(&mut parts[0].weights));
        }
        let parts = receivers.processors.into_iter().zip(parts).skip(1);
        parts.map(|(to, part)| (to, Box::new(part) as _)).collect()
    }

    pub(super) fn add_part(&mut self, part: Self) {
        join(&mut self.lps, part.lps);
        join(&mut self.weights, part.weights);
        join(&mut self.events, part.events);
        join(&mut self.deferred, part.deferred);
        join(&mut self.faults, part.faults);
        self.output.absorb(part.output);
        self.announced.iter_mut().zip(part.announced).for_each(|(own, more)| own.extend(more));
        self.keep_the_most_checked(part.checked_events);
        for (lp, it) in (0..).zip(&part.counters) {
            let counts = [it.executed_events, it.rolled_back_events, it.rollbacks];
            add_counts(&mut self.counters, part.counters.len(), lp, counts);
        }
    }

    pub(super) fn keep_the_most_checked(&mut self, events: Vec<CheckedEvent<M>>) {
        if events.len() > self.checked_events.len() {
            self.checked_events = events;
        }
    }

    pub(super) fn sort_lps(&mut self, placement: &Placement, at: usize) -> bool {
        sort_faults(&mut self.faults);
        if self.lps.iter().map(|lp| lp.id).eq(placement.members(at)) {
            return true;
        }
        let Some(mut homes) = homes(&mut self.lps.iter().map(|lp| lp.id), placement, at) else {
            return false;
        };
        for index in 0..homes.len() {
            while let home = homes[index] as usize
                && home != index
            {
                self.lps.swap(index, home);
                homes.swap(index, home);
                if !self.weights.is_empty() {
                    self.weights.swap(index, home);
                }
            }
        }
        true
    }
}
