//! The firing rule: enabled transitions race, and tokens move at the instant of firing.
//!
//! A timer runs for as long as its transition stays enabled. One that loses its tokens to another
//! transition is not withdrawn but counted as idle, so that a region's state is plain numbers.

use model::warm_up::Period;
use model::{Context, Links, Lp, Model, Record};
use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::regions::{Home, Regions};
use super::state::{
    EPOCH, FIRINGS, IDLE_TIMERS, LIVE_TIMERS, STARTED_TIMERS, State, WORDS_PER_TRANSITION,
};
use crate::distribution::Distribution;
use crate::totals::Tally;

pub(super) const MAX_TIMERS: u64 = 1_000_000;

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Event {
    Tokens { place: u32, count: u64 },
    Firing { transition: u32, epoch: u64 },
}

/// One region during one event.
pub(super) struct Step<'a, 'b> {
    pub regions: &'a Regions,
    words: &'a mut [u64],
    first_tally: u32,
    pub context: &'a mut Context<'b, Event>,
}

impl Step<'_, '_> {
    fn get(&self, slot: u32) -> u64 {
        self.words[slot as usize]
    }

    fn set(&mut self, slot: u32, value: u64) {
        let old = std::mem::replace(&mut self.words[slot as usize], value);
        if old != value {
            self.context.changed(slot, old);
        }
    }

    pub fn add(&mut self, slot: u32, change: i128) {
        match u64::try_from(i128::from(self.get(slot)) + change) {
            Ok(value) => self.set(slot, value),
            Err(_) => self.context.fail("a place has more tokens than 64 bits can count"),
        }
    }

    fn tokens(&self, place: u32) -> u32 {
        self.regions.place_homes[place as usize].slot
    }

    /// `slot` is that of a place.
    fn add_tokens(&mut self, slot: u32, change: i64) {
        self.add(slot, change.into());
        let tally = f64::from_bits(self.get(self.first_tally + slot));
        self.set(self.first_tally + slot, (tally - change as f64 * self.context.now()).to_bits());
    }

    pub fn enabling(&self, transition: u32) -> u64 {
        self.regions.enabling(transition, |place| self.get(self.tokens(place)))
    }

    /// Exponential timers are all alike whatever their age, so any may stand in for another.
    fn is_memoryless(&self, transition: u32) -> bool {
        let timer = &self.regions.timers[transition as usize];
        matches!(timer.delay, Distribution::Exponential { minimum: 0.0, .. })
            && timer.first_delays.is_empty()
    }

    /// Gives the transition as many live timers as it has sets of enabling tokens.
    fn review(&mut self, transition: u32) {
        let (regions, index) = (self.regions, transition as usize);
        let (timer, slot) = (&regions.timers[index], regions.transition_homes[index].slot);
        let wanted =
            self.enabling(transition).min(if timer.infinite_server { u64::MAX } else { 1 });
        let (live, idle) = (self.get(slot + LIVE_TIMERS), self.get(slot + IDLE_TIMERS));
        if wanted == live {
            return;
        } else if wanted > MAX_TIMERS {
            let id = regions.net.transitions[index].label();
            return self
                .context
                .fail(format_args!("{id} is enabled over the limit of 1,000,000 times"));
        }
        let memoryless = self.is_memoryless(transition);
        let running = if memoryless { live + idle } else { live };
        self.set(slot + LIVE_TIMERS, wanted);
        if memoryless {
            self.set(slot + IDLE_TIMERS, running.saturating_sub(wanted));
        } else if wanted == 0 {
            self.set(slot + IDLE_TIMERS, 0);
            self.add(slot + EPOCH, 1);
        } else {
            self.set(slot + IDLE_TIMERS, idle + live.saturating_sub(wanted));
        }
        for _ in running..wanted {
            let listed =
                timer.first_delays.get(self.get(slot + STARTED_TIMERS).min(1 << 31) as usize);
            let Some(delay) = listed.copied().or_else(|| timer.draw(self.context.random())) else {
                let id = regions.net.transitions[index].label();
                return self
                    .context
                    .fail(format_args!("the delay of {id} is hardly ever positive"));
            };
            self.add(slot + STARTED_TIMERS, listed.is_some().into());
            let epoch = self.get(slot + EPOCH);
            self.context.schedule(delay, Event::Firing { transition, epoch });
        }
    }

    /// Timers that end at the same time fire in the order of their start, so that is left to chance.
    fn review_each(&mut self, transitions: &[u32]) {
        let first = match transitions.len() {
            0 | 1 => 0,
            count => self.context.random().below(count as u32) as usize,
        };
        let (back, front) = transitions.split_at(first);
        front.iter().chain(back).for_each(|&transition| self.review(transition));
    }

    fn expire(&mut self, transition: u32, epoch: u64) {
        let slot = self.regions.transition_homes[transition as usize].slot;
        if epoch != self.get(slot + EPOCH) {
            return;
        }
        let (live, idle) = (self.get(slot + LIVE_TIMERS), self.get(slot + IDLE_TIMERS));
        let is_idle = idle > 0
            && (!self.is_memoryless(transition)
                || self.context.random().chance(idle as f64 / (idle + live) as f64));
        self.add(slot + if is_idle { IDLE_TIMERS } else { LIVE_TIMERS }, -1);
        if !is_idle {
            self.add(slot + FIRINGS, 1);
            self.fire(transition);
            if self.regions.has_immediates {
                self.settle(self.regions.immediates_after(transition).collect());
            }
        }
    }

    pub fn fire(&mut self, transition: u32) {
        let (regions, here) = (self.regions, self.context.lp());
        let arcs = &regions.net.transitions[transition as usize];
        if regions.work > 0.0 && regions.own.has_transition(transition) {
            self.context.work(regions.work);
        }
        for &(place, weight) in &arcs.inputs {
            self.add_tokens(self.tokens(place), -(weight as i64));
        }
        if regions.net.restarts_timers {
            arcs.inputs.iter().for_each(|&(place, _)| self.review_each(regions.timed.row(place)));
        }
        for &(place, count) in &arcs.outputs {
            match regions.place_homes[place as usize] {
                Home { lp, slot } if lp == here => self.add_tokens(slot, count as i64),
                Home { lp, .. } => self.context.send(lp, 0.0, Event::Tokens { place, count }),
            }
        }
        for &(place, _) in arcs.inputs.iter().chain(&arcs.outputs) {
            if regions.place_homes[place as usize].lp == here {
                self.review_each(regions.timed.row(place));
            }
        }
        if arcs.inputs.is_empty() && !regions.timers[transition as usize].is_immediate {
            self.review(transition);
        }
    }
}

impl Model for Regions {
    type State = State;
    type Event = Event;

    const ORDERS_TIES_BY_SOURCE: bool = true;

    fn lps(&self) -> usize {
        self.transitions.len()
    }

    fn start(&self, context: &mut Context<Event>) -> State {
        let (places, transitions) =
            (self.places.row(context.lp()), self.transitions.row(context.lp()));
        let mut words: Vec<_> =
            places.iter().map(|&place| self.net.places[place as usize].tokens).collect();
        words.resize(places.len() + transitions.len() * WORDS_PER_TRANSITION as usize, 0);
        let first_tally = words.len() as u32;
        words.resize(words.len() + places.len(), 0);
        let timer = |index: &u32| &self.timers[*index as usize];
        let mut step = Step { regions: self, words: &mut words, first_tally, context };
        step.review_each(
            &transitions
                .iter()
                .copied()
                .filter(|index| !timer(index).is_immediate)
                .collect::<Vec<_>>(),
        );
        step.settle(
            transitions.iter().copied().filter(|index| timer(index).fires_at_once()).collect(),
        );
        State { words, first_tally }
    }

    fn handle(&self, state: &mut State, event: &Event, context: &mut Context<Event>) {
        self.record(state, context);
        let mut step = Step {
            regions: self,
            words: &mut state.words,
            first_tally: state.first_tally,
            context,
        };
        match *event {
            Event::Tokens { place, count } => {
                step.add_tokens(step.tokens(place), count as i64);
                step.review_each(self.timed.row(place));
            }
            Event::Firing { transition, epoch } => step.expire(transition, epoch),
        }
    }

    fn links(&self) -> Links {
        let transitions = self.net.transitions.iter().zip(&self.transition_homes);
        let arcs = transitions.flat_map(|(transition, home)| {
            let outputs = transition.outputs.iter();
            outputs.map(|&(place, _)| (home.lp, self.place_homes[place as usize].lp, 0.0))
        });
        Links::arcs(arcs.filter(|(from, to, _)| from != to))
    }

    fn results_over(
        &self,
        states: &[State],
        records: &[Record],
        period: &mut Period,
    ) -> Result<Value, String> {
        let means = self.means(states, records, period);
        Ok(self.figures(states, &means, period.end))
    }

    fn notes(&self, states: &[State], _: bool) -> Vec<String> {
        self.deadlock(states).into_iter().collect()
    }

    fn name(&self, lp: Lp) -> String {
        let id = |transition: &u32| self.net.transitions[*transition as usize].label();
        let all = self.transitions.row(lp);
        match &all[..all.partition_point(|&index| self.own.has_transition(index))] {
            [] => "places".to_owned(),
            [only] => id(only).to_owned(),
            [first, others @ ..] => format!("{} and {} more", id(first), others.len()),
        }
    }

    fn saves_incrementally(&self) -> bool {
        true
    }

    fn undo(&self, state: &mut State, slot: u32, old: u64) {
        state.words[slot as usize] = old;
    }
}
