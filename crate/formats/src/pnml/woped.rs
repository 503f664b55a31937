//! WoPeD's times, and the probabilities that it puts on arcs.

use model::Result;
use roxmltree::Node;

use super::labels::{number, tool};
use super::{Net, Policy, Unread};
use crate::quoted;
use crate::xml::{self, Xml, child};

pub(super) const TOOL: &str = "WoPeD";
/// By WoPeD's number for each, with its seconds. A month has 30 days.
const UNITS: [(&str, f64); 7] = [
    ("seconds", 1.0),
    ("minutes", 60.0),
    ("hours", 3600.0),
    ("days", 86_400.0),
    ("weeks", 604_800.0),
    ("months", 2_592_000.0),
    ("years", 31_104_000.0),
];

/// A task's time and the index of its unit, if it takes any.
fn written_time(xml: &Xml, task: Node) -> Result<Option<(f64, usize)>> {
    let Some(label) = child(task, "time") else { return Ok(None) };
    let time = number(xml, label, "time", &xml::text(label))?;
    let unit = child(task, "timeUnit").map_or("1".to_owned(), xml::text);
    match unit.parse().ok().filter(|&unit| unit < UNITS.len()) {
        _ if time == 0.0 => Ok(None),
        Some(unit) => Ok(Some((time, unit))),
        None => {
            Err(xml.error(task, format!("the timeUnit {} should be from 0 to 6", quoted(&unit))))
        }
    }
}

/// The smallest unit of any task's time, which becomes that of logical time.
#[derive(Clone, Copy)]
pub(super) struct Unit(usize);

impl Unit {
    /// `None` if no task takes time.
    pub(super) fn of(xml: &Xml, net: Node) -> Result<Option<Self>> {
        let transitions = net.descendants().filter(|node| xml::is(*node, "transition"));
        let tasks = transitions.filter_map(|transition| tool(transition, TOOL));
        let times = tasks.map(|task| written_time(xml, task)).collect::<Result<Vec<_>>>()?;
        Ok(times.into_iter().flatten().map(|(_, unit)| unit).min().map(Self))
    }

    pub(super) fn name(self) -> &'static str {
        UNITS[self.0].0
    }

    pub(super) fn time(self, xml: &Xml, task: Node) -> Result<f64> {
        let in_this = |(time, unit): (f64, usize)| time * (UNITS[unit].1 / UNITS[self.0].1);
        Ok(written_time(xml, task)?.map_or(0.0, in_this))
    }
}

/// Roles alone limit nothing. Those who fill them do.
pub(super) fn has_resources(net: Node) -> bool {
    let resources = tool(net, TOOL).and_then(|settings| child(settings, "resources"));
    resources.is_some_and(|resources| child(resources, "resource").is_some())
}

/// An operator that both joins and splits is saved as transitions on either side of such a place,
/// which all have the operator's time.
pub(super) fn is_within_an_operator(place: &str) -> bool {
    place.starts_with("CENTER_PLACE_")
}

pub(super) fn probability<'d, 'a>(arc: Node<'d, 'a>) -> Option<Node<'d, 'a>> {
    arc.descendants().find(|label| xml::is(*label, "probability"))
}

/// Makes each transition's weight from the probabilities on its arcs. An explicit choice is saved
/// as one transition for each branch, with the probability on the arc that leaves it.
pub(super) fn weigh(net: &mut Net, mut probabilities: Vec<(u32, f64)>) {
    // Old files have 0 where new ones have 1, for an arc of which nothing was said.
    let is_old = probabilities.iter().all(|&(_, probability)| probability != 1.0);
    probabilities.retain(|&(_, probability)| probability != if is_old { 0.0 } else { 1.0 });
    if probabilities.is_empty() {
        return;
    }
    net.policy = Policy::Preselection;
    let mut shares = vec![(0.0, None); net.places.len()];
    for (index, probability) in probabilities {
        let transition = &mut net.transitions[index as usize];
        transition.timing.weight *= probability;
        transition.inputs.iter().for_each(|&(place, _)| shares[place as usize].1 = Some(index));
    }
    for transition in &net.transitions {
        let inputs = transition.inputs.iter();
        inputs.for_each(|&(place, _)| shares[place as usize].0 += transition.timing.weight);
    }
    let mut is_explained = vec![false; net.transitions.len()];
    let sums_to_one = |place: u32| (shares[place as usize].0 - 1.0).abs() < 0.02;
    for (explained, transition) in is_explained.iter_mut().zip(&net.transitions) {
        *explained = transition.inputs.iter().any(|&(place, _)| sums_to_one(place));
    }
    for (place, &(sum, transition)) in net.places.iter().zip(&shares) {
        if transition.is_some_and(|index| !is_explained[index as usize]) {
            let place = quoted(place.label());
            let problem = format!(
                "the probabilities of the ways out of {place} sum to {sum:.2}; make them sum to 1"
            );
            net.unread.push(Unread { problem, label: None, transition });
        }
    }
}
