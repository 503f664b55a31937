//! Divides a net into LPs. Transitions that share an input place are in one region, together with
//! their input places, so that every conflict is decided within one LP.
//!
//! A token that reaches another region does so by an event of its own. That is soon enough where it
//! can only start a timer. Where it may disable a transition or enable an immediate one, the
//! transitions that put it there join the region too.

use formats::pnml::Net;
use model::Lp;

use super::state::WORDS_PER_TRANSITION;
use super::timing::Timer;
use crate::rows::Rows;

/// How many of the places and transitions are the net's own. Those that were added follow them.
#[derive(Clone, Copy)]
pub(super) struct Own {
    pub places: usize,
    pub transitions: usize,
}

impl Own {
    pub(super) fn has_transition(self, index: u32) -> bool {
        (index as usize) < self.transitions
    }
}

pub(crate) struct Regions {
    pub(super) net: Net,
    pub(super) own: Own,
    pub(super) timers: Vec<Timer>,
    pub(super) work: f64,
    pub(super) places: Rows<u32>,
    pub(super) transitions: Rows<u32>,
    pub(super) place_homes: Vec<Home>,
    pub(super) transition_homes: Vec<Home>,
    /// The timed transitions whose enabling depends on each place, and the immediate ones.
    pub(super) timed: Rows<u32>,
    immediate: Rows<u32>,
    /// Whether the net has any immediate transition.
    pub(super) has_immediates: bool,
    /// For each transition, the places that disable it if they hold more than so many tokens.
    limits: Rows<(u32, i128)>,
}

/// A region, and where in its state the words of a place or transition start.
#[derive(Clone, Copy, Default)]
pub(super) struct Home {
    pub lp: Lp,
    pub slot: u32,
}

impl Regions {
    pub(super) fn new(net: Net, own: Own, timers: Vec<Timer>, work: f64) -> Self {
        let (limits, size) = (limits(&net), net.places.len());
        let inputs = (0..).zip(&net.transitions).flat_map(|(index, transition)| {
            transition.inputs.iter().map(move |&(place, _)| (place, index))
        });
        let mut bonds: Vec<_> =
            inputs.chain(limits.iter().map(|(index, &(place, _))| (place, index))).collect();
        let timer = |bond: &(u32, u32)| &timers[bond.1 as usize];
        let timed = Rows::new(size, bonds.iter().copied().filter(|bond| !timer(bond).is_immediate));
        let immediate =
            Rows::new(size, bonds.iter().copied().filter(|bond| timer(bond).fires_at_once()));
        let mut is_urgent = vec![false; size];
        let urgent = limits
            .iter()
            .map(|(_, &(place, _))| place)
            .chain(immediate.iter().map(|(place, _)| place));
        urgent.for_each(|place| is_urgent[place as usize] = true);
        for (index, transition) in (0..).zip(&net.transitions) {
            let places = transition.outputs.iter().map(|&(place, _)| place);
            bonds.extend(
                places.filter(|&place| is_urgent[place as usize]).map(|place| (place, index)),
            );
        }
        let has_immediates = timers.iter().any(|timer| timer.is_immediate);
        let (place_lps, transition_lps) = divide(&net, &bonds);
        let lps = 1 + *transition_lps.iter().max().unwrap_or(&0) as usize;
        let mut used = vec![0; lps];
        let mut lodge = |lp: Lp, words| {
            used[lp as usize] += words;
            Home { lp, slot: used[lp as usize] - words }
        };
        Self {
            place_homes: place_lps.iter().map(|&lp| lodge(lp, 1)).collect(),
            transition_homes: transition_lps
                .iter()
                .map(|&lp| lodge(lp, WORDS_PER_TRANSITION))
                .collect(),
            places: Rows::new(lps, place_lps.into_iter().zip(0..)),
            transitions: Rows::new(lps, transition_lps.into_iter().zip(0..)),
            net,
            own,
            timers,
            work,
            timed,
            immediate,
            has_immediates,
            limits,
        }
    }

    /// How many sets of tokens enable the transition.
    #[inline]
    pub(super) fn enabling(&self, transition: u32, tokens: impl Fn(u32) -> u64) -> u64 {
        if self.limits.row(transition).iter().any(|&(place, most)| i128::from(tokens(place)) > most)
        {
            return 0;
        }
        let inputs = self.net.transitions[transition as usize].inputs.iter();
        // Most arcs have the weight 1, and dividing is slow.
        let sets = |tokens: u64, weight| if weight > 1 { tokens / weight } else { tokens };
        inputs.map(|&(place, weight)| sets(tokens(place), weight)).min().unwrap_or(1)
    }

    /// The immediate transitions that a firing of this one may enable.
    pub(super) fn immediates_after(&self, transition: u32) -> impl Iterator<Item = u32> {
        let arcs = &self.net.transitions[transition as usize];
        arcs.inputs
            .iter()
            .chain(&arcs.outputs)
            .flat_map(|&(place, _)| self.immediate.row(place))
            .copied()
    }

    /// Each region lies where its first transition does.
    pub(super) fn positions(&self) -> Option<Vec<[f64; 2]>> {
        let first = |lp| self.transitions.row(lp).first();
        (0..self.transitions.len() as Lp)
            .map(|lp| self.net.transitions[*first(lp)? as usize].position)
            .collect::<Option<Vec<_>>>()
            .filter(|positions| positions.windows(2).all(|pair| pair[0] != pair[1]))
    }
}

/// Inhibitor arcs, and the room that a firing needs in places with a capacity.
fn limits(net: &Net) -> Rows<(u32, i128)> {
    let mut limits = Vec::new();
    for (index, transition) in (0..).zip(&net.transitions) {
        limits.extend(
            transition
                .inhibitors
                .iter()
                .map(|&(place, weight)| (index, (place, i128::from(weight) - 1))),
        );
        for &(place, added) in &transition.outputs {
            if let Some(capacity) = net.places[place as usize].capacity {
                let taken = transition
                    .inputs
                    .iter()
                    .find(|input| input.0 == place)
                    .map_or(0, |input| input.1);
                limits.push((index, (place, i128::from(capacity + taken) - i128::from(added))));
            }
        }
    }
    Rows::new(net.transitions.len(), limits)
}

/// The region of each place and of each transition. A bond joins a place and a transition.
pub(super) fn divide(net: &Net, bonds: &[(u32, u32)]) -> (Vec<Lp>, Vec<Lp>) {
    let of_place = Rows::new(net.places.len(), bonds.iter().copied());
    let of_transition = Rows::new(
        net.transitions.len(),
        bonds.iter().map(|&(place, transition)| (transition, place)),
    );
    let mut places = vec![None; net.places.len()];
    let mut transitions = vec![None; net.transitions.len()];
    let (mut lp, mut reached) = (0, Vec::new());
    for root in 0..net.transitions.len() {
        if transitions[root].is_some() {
            continue;
        }
        reached.push(root as u32);
        while let Some(transition) = reached.pop() {
            if transitions[transition as usize].replace(lp).is_none() {
                for &place in of_transition.row(transition) {
                    if places[place as usize].replace(lp).is_none() {
                        reached.extend(of_place.row(place));
                    }
                }
            }
        }
        lp += 1;
    }
    // A place that only collects tokens stays with a transition that fills it.
    for (transition, lp) in net.transitions.iter().zip(&transitions) {
        for &(place, _) in &transition.outputs {
            places[place as usize] = places[place as usize].or(*lp);
        }
    }
    let settle = |lps: Vec<Option<Lp>>| lps.into_iter().map(Option::unwrap_or_default).collect();
    (settle(places), settle(transitions))
}
