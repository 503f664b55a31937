//! What a net's run comes to.

use formats::listed;
use model::Lp;
use serde_json::{Map, Value, json};

use super::regions::{Home, Regions};
use super::state::{State, WORDS_PER_TRANSITION};
use crate::totals::{Means, Tally};

fn word(states: &[State], home: &Home) -> u64 {
    states[home.lp as usize].words[home.slot as usize]
}

impl Tally<State> for Regions {
    fn totals(&self, lp: Lp, State { words, first_tally }: &State, time: f64) -> Vec<f64> {
        let (counts, tallies) = words.split_at(*first_tally as usize);
        let area = |(&tally, &tokens): (&u64, &u64)| tokens as f64 * time + f64::from_bits(tally);
        let firings = counts[self.levels(lp)..].iter().step_by(WORDS_PER_TRANSITION as usize);
        tallies.iter().zip(counts).map(area).chain(firings.map(|&count| count as f64)).collect()
    }

    fn levels(&self, lp: Lp) -> usize {
        self.places.row(lp).len()
    }
}

impl Regions {
    pub(super) fn figures(&self, states: &[State], means: &[Means], time: f64) -> Value {
        let own_places = &self.net.places[..self.own.places];
        let own_transitions = &self.net.transitions[..self.own.transitions];
        let transitions =
            || own_transitions.iter().map(|it| it.id.clone()).zip(&self.transition_homes);
        let places = || own_places.iter().map(|place| place.id.clone()).zip(&self.place_homes);
        let mean = |home: &Home| match time > 0.0 {
            true => means[home.lp as usize].values[home.slot as usize].max(0.0),
            false => word(states, home) as f64,
        };
        let rate = |home: &Home| {
            let places = self.levels(home.lp);
            let index = (home.slot as usize - places) / WORDS_PER_TRANSITION as usize;
            means[home.lp as usize].values[places + index]
        };
        let is_unsettled =
            |home: &Home| means[home.lp as usize].unsettled.get(home.slot as usize) == Some(&true);
        let names = (own_places.iter().map(|place| (&place.id, &place.name)))
            .chain(own_transitions.iter().map(|transition| (&transition.id, &transition.name)))
            .filter_map(|(id, name)| Some((id.clone(), name.clone()?.into())));
        let mut figures = json!({
            "firings": transitions().map(|(id, home)| (id, word(states, home).into())).collect::<Map<_, _>>(),
            "marking": places().map(|(id, home)| (id, word(states, home).into())).collect::<Map<_, _>>(),
            "firing_rates": transitions().map(|(id, home)| (id, rate(home).into())).collect::<Map<_, _>>(),
            "mean_tokens": places().map(|(id, home)| (id, mean(home).into())).collect::<Map<_, _>>(),
            "names": names.collect::<Map<_, _>>(),
        });
        for (id, _) in places().filter(|(_, home)| is_unsettled(home)) {
            figures["unsettled"][id] = true.into();
        }
        figures
    }

    /// A note if no transition is enabled.
    pub(super) fn deadlock(&self, states: &[State]) -> Option<String> {
        // The state equation also counts the tokens that are on their way between regions.
        let mut marking: Vec<u64> = self.net.places.iter().map(|place| place.tokens).collect();
        let own_homes = &self.transition_homes[..self.own.transitions];
        let total: u64 = own_homes.iter().map(|home| word(states, home)).sum();
        for (transition, home) in self.net.transitions.iter().zip(&self.transition_homes) {
            let firings = word(states, home);
            let taken =
                transition.inputs.iter().map(|&(place, weight)| (place, weight.wrapping_neg()));
            for (place, change) in taken.chain(transition.outputs.iter().copied()) {
                marking[place as usize] =
                    marking[place as usize].wrapping_add(change.wrapping_mul(firings));
            }
        }
        let is_silent = |index: u32| {
            let timer = &self.timers[index as usize];
            timer.is_immediate && !timer.fires_at_once()
        };
        let mut transitions = 0..self.timers.len() as u32;
        if transitions.any(|index| {
            !is_silent(index) && self.enabling(index, |place| marking[place as usize]) > 0
        }) {
            return None;
        }
        let own_places = self.net.places[..self.own.places].iter();
        let marked = own_places.zip(&marking).filter(|(_, tokens)| **tokens > 0);
        let left = match listed(marked.map(|(place, _)| place.label())) {
            names if names.is_empty() => "It has no tokens".to_owned(),
            names => format!("Its tokens are in {names}"),
        };
        let plural = if total == 1 { "" } else { "s" };
        Some(format!(
            "The net deadlocked after {total} firing{plural}: no transition is enabled. {left}."
        ))
    }
}
