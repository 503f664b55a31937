//! Which of the transitions that want the same tokens gets them.
//!
//! The firing rule knows only races and immediate choices. To choose a timed transition by weight,
//! an immediate one is put in front of it, which the results do not show. Tokens stay where they
//! are until the firing.

use std::collections::HashMap;

use formats::pnml::{Delay, Net, Place, Policy, Transition};
use formats::{listed, quoted};
use model::{Error, Result};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::regions::{Own, divide};
use super::timing::Timer;
use super::{Changes, has_new_delay};
use crate::distribution::Distribution;
use crate::rows::Rows;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(super) enum Conflicts {
    /// Each draws a delay, and the first to end fires.
    Race,
    /// One is chosen by its weight, and fires after its delay.
    Weight,
}

pub(super) fn resolve(
    net: &mut Net,
    timers: &mut Vec<Timer>,
    changes: &Changes,
    wanted: Option<Conflicts>,
) -> Result<Own> {
    let own = Own { places: net.places.len(), transitions: net.transitions.len() };
    let policy = match wanted {
        Some(Conflicts::Race) => Policy::Race,
        Some(Conflicts::Weight) => Policy::Preselection,
        None => net.policy,
    };
    let is_timed = |index: &u32| !timers[*index as usize].is_immediate;
    let mut sets = Vec::new();
    if policy == Policy::GlobalPreselection {
        sets.push((0..own.transitions as u32).filter(is_timed).collect());
    } else if policy == Policy::Preselection {
        for set in conflict_sets(net).into_iter().filter(|set| set.iter().any(is_timed)) {
            if wanted.is_some() || goes_by_weight(net, timers, changes, &set)? {
                sets.push(set);
            }
        }
    }
    let mut is_preselected = vec![false; own.transitions];
    for set in &sets {
        // To pm4py, weights that are all 0 are equal.
        let is_unweighted = set.iter().all(|&index| timers[index as usize].weight == 0.0);
        for &index in set {
            is_preselected[index as usize] = true;
            timers[index as usize].weight += f64::from(is_unweighted);
        }
    }
    check_weights(net, timers, changes, &is_preselected, policy)?;
    let mut free_tokens = HashMap::new();
    for set in sets {
        let mut turns = HashMap::new();
        let is_infinite = set.iter().any(|&index| timers[index as usize].infinite_server);
        for index in set {
            let inputs = net.transitions[index as usize].inputs.clone();
            let mut place_for = |known: &mut HashMap<_, _>, place: Option<u32>| {
                let tokens = place.filter(|_| is_infinite && policy == Policy::Preselection);
                let tokens = tokens.map_or(1, |place| net.places[place as usize].tokens);
                *known.entry(place).or_insert_with(|| add_place(net, tokens))
            };
            let claim = if policy == Policy::GlobalPreselection {
                Claim::Turns(vec![(place_for(&mut turns, None), 1)])
            } else if is_infinite {
                let free = |&(place, count)| (place_for(&mut free_tokens, Some(place)), count);
                Claim::Tokens(inputs.iter().map(free).collect())
            } else {
                let turn = |&(place, _)| (place_for(&mut turns, Some(place)), 1);
                Claim::Turns(inputs.iter().map(turn).collect())
            };
            preselect(net, timers, index as usize, claim);
        }
    }
    for transition in &mut net.transitions[..own.transitions] {
        let free = |&(place, count)| Some((*free_tokens.get(&Some(place))?, count));
        let copies: Vec<_> = transition.outputs.iter().filter_map(free).collect();
        transition.outputs.extend(copies);
    }
    Ok(own)
}

/// The sets of two or more transitions that are linked by input places.
fn conflict_sets(net: &Net) -> Vec<Vec<u32>> {
    let bonds: Vec<_> = inputs(net).collect();
    let sets = Rows::new(net.transitions.len(), divide(net, &bonds).1.into_iter().zip(0..));
    let all = (0..sets.len() as u32).map(|set| sets.row(set));
    all.filter(|set| set.len() > 1).map(<[u32]>::to_vec).collect()
}

/// Each input place with its transition.
fn inputs(net: &Net) -> impl Iterator<Item = (u32, u32)> {
    let transitions = (0..).zip(&net.transitions);
    transitions.flat_map(|(index, it)| it.inputs.iter().map(move |&(place, _)| (place, index)))
}

/// Weights that nobody set may mean an even choice, or that the delays are to decide.
fn goes_by_weight(net: &Net, timers: &[Timer], changes: &Changes, set: &[u32]) -> Result<bool> {
    let all = || set.iter().map(|&index| index as usize);
    let is_unset = |weight| all().all(|index| timers[index].weight == weight);
    let is_given = |index: usize| changes[index].is_some_and(|(_, timing)| timing.has_weight());
    let is_the_files = |index: usize| {
        !has_new_delay(changes, index)
            && !matches!(net.transitions[index].timing.delay, Delay::Open { .. })
    };
    let first = &timers[set[0] as usize];
    let is_tied = |index: usize| !timers[index].is_immediate && timers[index].delay == first.delay;
    if !is_unset(0.0) && !is_unset(1.0) || all().any(is_given) {
        return Ok(true);
    } else if !all().any(is_the_files)
        || matches!(first.delay, Distribution::Constant { .. }) && all().all(is_tied)
    {
        return Ok(false);
    }
    let names = listed(all().map(|index| net.transitions[index].label()));
    let doubt =
        format!("{names} want the same tokens, and the net gives them no shares. Which fires?");
    let answers = [("the first whose delay ends", "race"), ("each as often", "weight")];
    Err(Error::question("conflicts", doubt, answers))
}

/// A weight must count, and one of 0 in the file must leave another way for the tokens.
fn check_weights(
    net: &Net,
    timers: &[Timer],
    changes: &Changes,
    is_preselected: &[bool],
    policy: Policy,
) -> Result<()> {
    let is_chosen = |index: usize| timers[index].is_immediate || is_preselected[index];
    let weighted = inputs(net)
        .filter(|&(_, index)| is_chosen(index as usize) && timers[index as usize].weight > 0.0);
    let weighted = Rows::new(net.places.len(), weighted);
    let mut stuck = Vec::new();
    for (index, transition) in net.transitions.iter().enumerate() {
        let needs_no_more = |&rival: &u32| {
            let has = |&(place, count): &(u32, u64)| {
                transition.inputs.iter().any(|own| own.0 == place && own.1 >= count)
            };
            net.transitions[rival as usize].inputs.iter().all(has)
        };
        let mut rivals = transition.inputs.iter().flat_map(|&(place, _)| weighted.row(place));
        match changes[index].filter(|(_, timing)| timing.has_weight()) {
            Some((key, _)) if !is_chosen(index) && policy == Policy::Race => {
                let problem = "is for immediate transitions; set `immediate` to true, or \
                               `model.conflicts` to \"weight\"";
                return Err(Error::at(&format!("timing.{key}.weight"), problem));
            }
            None if is_chosen(index)
                && timers[index].weight == 0.0
                && !rivals.any(needs_no_more) =>
            {
                stuck.push(transition)
            }
            _ => {}
        }
    }
    let Some(first) = stuck.first() else { return Ok(()) };
    Err(Error::input(format!(
        "{} would never fire, even with no rival, for having the weight 0. Give each a weight, in \
         the file or as in model.timing = {{{}: {{\"weight\": 1}}}}",
        listed(stuck.iter().map(|transition| transition.label())),
        quoted(&first.id)
    )))
}

/// What a chosen transition holds, so that no rival is chosen for the same tokens.
enum Claim {
    /// Places with one token, which it gives back as it fires. The next choice waits for that.
    Turns(Vec<(u32, u64)>),
    /// Places that count the tokens not yet spoken for. Each token is chosen for as it comes.
    Tokens(Vec<(u32, u64)>),
}

fn add_place(net: &mut Net, tokens: u64) -> u32 {
    net.places.push(Place { tokens, ..Place::default() });
    net.places.len() as u32 - 1
}

fn preselect(net: &mut Net, timers: &mut Vec<Timer>, index: usize, claim: Claim) {
    let chosen = (add_place(net, 0), 1);
    let transition = &mut net.transitions[index];
    let inhibitors = std::mem::take(&mut transition.inhibitors);
    let mut choice = Transition { inhibitors, outputs: vec![chosen], ..Transition::default() };
    match claim {
        Claim::Turns(turns) => {
            choice.inputs = [&transition.inputs[..], &turns].concat();
            choice.outputs.extend(&transition.inputs);
            transition.outputs.extend(turns);
        }
        Claim::Tokens(free) => choice.inputs = free,
    }
    transition.inputs.push(chosen);
    net.transitions.push(choice);
    // The choice waits for the net's own immediate transitions, which may enable further rivals.
    let mut timer = timers[index].clone();
    (timer.is_immediate, timer.priority, timer.infinite_server) = (true, i32::MIN, false);
    timers.push(timer);
}
