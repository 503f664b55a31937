//! Divides a net into LPs. Transitions that share an input place are in one region, together with
//! their input places, so that every conflict is decided within one LP.

use formats::pnml::Net;
use model::Lp;

use super::Timer;
use crate::rows::Rows;

pub(crate) struct Regions {
    pub(super) net: Net,
    pub(super) timers: Vec<Timer>,
    pub(super) work: f64,
    pub(super) places: Rows<u32>,
    pub(super) transitions: Rows<u32>,
    pub(super) place_homes: Vec<Home>,
    pub(super) transition_homes: Vec<Home>,
    /// The transitions that take tokens from each place.
    pub(super) consumers: Rows<u32>,
}

/// A region, and where in its state the words of a place or transition start.
#[derive(Clone, Copy, Default)]
pub(super) struct Home {
    pub lp: Lp,
    pub slot: u32,
}

/// A place has one word, for its tokens.
pub(super) const WORDS_PER_TRANSITION: u32 = 5;

impl Regions {
    pub(super) fn new(net: Net, timers: Vec<Timer>, work: f64) -> Self {
        let arcs = (0..).zip(&net.transitions).flat_map(|(index, transition)| {
            transition.inputs.iter().map(move |&(place, _)| (place, index))
        });
        let consumers = Rows::new(net.places.len(), arcs);
        let (place_lps, transition_lps) = divide(&net, &consumers);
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
            timers,
            work,
            consumers,
        }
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

/// The region of each place and of each transition.
fn divide(net: &Net, consumers: &Rows<u32>) -> (Vec<Lp>, Vec<Lp>) {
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
                for &(place, _) in &net.transitions[transition as usize].inputs {
                    if places[place as usize].replace(lp).is_none() {
                        reached.extend(consumers.row(place));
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
