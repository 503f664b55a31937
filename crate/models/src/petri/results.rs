//! What a net's run comes to.

use formats::listed;
use serde_json::{Map, Value, json};

use super::regions::{Home, Regions};
use super::state::State;

fn word(states: &[State], home: &Home) -> u64 {
    states[home.lp as usize].words[home.slot as usize]
}

impl Regions {
    pub(super) fn figures(&self, states: &[State], time: f64) -> Value {
        let own_places = &self.net.places[..self.own.places];
        let own_transitions = &self.net.transitions[..self.own.transitions];
        let firings = || {
            let ids = own_transitions.iter().map(|transition| transition.id.clone());
            ids.zip(self.transition_homes.iter().map(|home| word(states, home)))
        };
        let places = || own_places.iter().map(|place| place.id.clone()).zip(&self.place_homes);
        let mean = |home: &Home| {
            let slot = states[home.lp as usize].first_tally + home.slot;
            let tally = f64::from_bits(word(states, &Home { slot, ..*home }));
            (word(states, home) as f64 + if time > 0.0 { tally / time } else { 0.0 }).max(0.0)
        };
        let names = (own_places.iter().map(|place| (&place.id, &place.name)))
            .chain(own_transitions.iter().map(|transition| (&transition.id, &transition.name)))
            .filter_map(|(id, name)| Some((id.clone(), name.clone()?.into())));
        let rate = |count| if time > 0.0 { count as f64 / time } else { 0.0 };
        json!({
            "firings": firings().map(|(id, count)| (id, count.into())).collect::<Map<_, _>>(),
            "marking": places().map(|(id, home)| (id, word(states, home).into())).collect::<Map<_, _>>(),
            "firing_rates": firings().map(|(id, count)| (id, rate(count).into())).collect::<Map<_, _>>(),
            "mean_tokens": places().map(|(id, home)| (id, mean(home).into())).collect::<Map<_, _>>(),
            "names": names.collect::<Map<_, _>>(),
        })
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
