//! Timed and stochastic place/transition nets: their parameters.

mod built_in;
mod conflicts;
mod firing;
mod immediate;
mod regions;
mod results;
mod state;
mod timing;

use std::collections::{BTreeMap, HashMap};

use formats::pnml::{self, Delay, Net};
use formats::{Source, listed, quoted};
use model::{Error, Result};
use registry::{Built, ModelKind};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use self::built_in::BuiltIn;
use self::conflicts::Conflicts;
use self::firing::MAX_TIMERS;
use self::regions::Regions;
use self::timing::{Timer, Timing, Untimed};
use super::{check_population, usual_end_time};

/// A timed or stochastic Petri net.
#[derive(Clone, Debug, Default, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, default)]
#[schemars(title = "Petri net")]
pub(crate) struct Petri {
    /// A net in PNML.
    #[serde(flatten)]
    source: Source,
    /// A built-in net, in place of a file. With neither, it is the cycle.
    #[serde(skip_serializing_if = "Option::is_none")]
    net: Option<BuiltIn>,
    /// Tokens at the start, by the id or name of their place, in place of the net's own.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    #[schemars(extend("x-advanced" = true))]
    marking: BTreeMap<String, u32>,
    /// Timing by the id or name of its transition, in place of the net's own.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    #[schemars(extend("x-advanced" = true))]
    timing: BTreeMap<String, Timing>,
    /// How timed transitions that want the same tokens settle that. The default is the file's way.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(extend("x-advanced" = true))]
    conflicts: Option<Conflicts>,
    /// When a transition fires for which the file gives no time, or only the earliest.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(extend("x-advanced" = true))]
    untimed: Option<Untimed>,
    /// Labels of the file that cannot be simulated, such as `guard`, to run the net without.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    #[schemars(extend("x-advanced" = true))]
    ignore: Vec<String>,
    /// Computing time of each firing, which is real busy work on threads.
    #[schemars(range(min = 0, max = 10), extend("x-unit" = "s", "x-advanced" = true))]
    work: f64,
}

impl ModelKind for Petri {
    const NAME: &'static str = "petri";

    fn build(&mut self) -> Result<Built> {
        let mut net = match (self.source == Source::default(), self.net) {
            (true, _) => self.net.get_or_insert(BuiltIn::Cycle).net(),
            (false, None) => self.source.parse(pnml::read)?,
            (false, Some(_)) => {
                return Err(Error::at("net", "give either this or a file, not both"));
            }
        };
        let places = net.places.iter().map(|place| (&place.id, &place.name));
        for (place, &tokens) in by_index("marking", "place", places, &self.marking)? {
            net.places[place].tokens = tokens.into();
        }
        if let Some(place) =
            net.places.iter().find(|place| place.capacity.is_some_and(|most| place.tokens > most))
        {
            let problem =
                format!("{} starts with more tokens than its capacity", quoted(place.label()));
            return Err(Error::at("marking", problem));
        }
        let changes = self.changes(&net)?;
        self.refuse_unread(&net, &changes)?;
        let (mut timers, notes) = (self.timers(&net, &changes)?, std::mem::take(&mut net.notes));
        check_population("marking", first_timers(&net, &timers))?;
        let rates =
            timers.iter().filter(|timer| !timer.is_immediate).map(|timer| 1.0 / timer.delay.mean());
        let rate = rates.filter(|rate| rate.is_finite()).sum::<f64>();
        let own = conflicts::resolve(&mut net, &mut timers, &changes, self.conflicts)?;
        let regions = Regions::new(net, own, timers, self.work);
        let end_time = usual_end_time(if rate > 0.0 { 2.0 * rate } else { 1.0 });
        let positions = regions.positions();
        Ok(Built::portable(regions)
            .costing(crate::EVENT_SECONDS)
            .until_at_most(end_time)
            .warming_up()
            .drawn_at(positions)
            .noting(notes))
    }
}

/// What the scenario says of each transition, with the key under which it does.
type Changes<'a> = [Option<(&'a String, &'a Timing)>];

fn has_new_delay(changes: &Changes, transition: usize) -> bool {
    changes[transition].is_some_and(|(_, timing)| timing.replaces_the_delay())
}

impl Petri {
    fn changes(&self, net: &Net) -> Result<Box<Changes<'_>>> {
        let nodes = net.transitions.iter().map(|transition| (&transition.id, &transition.name));
        let found = by_index("timing", "transition", nodes, &self.timing)?;
        let mut changes = vec![None; net.transitions.len()];
        for ((index, timing), key) in found.into_iter().zip(self.timing.keys()) {
            if let Some((other, _)) = changes[index].replace((key, timing)) {
                let problem = format!("{} and {} are one transition", quoted(other), quoted(key));
                return Err(Error::at("timing", problem));
            }
        }
        Ok(changes.into())
    }

    fn refuse_unread(&self, net: &Net, changes: &Changes) -> Result<()> {
        let is_ignored =
            |label: &String| self.ignore.iter().any(|it| it.eq_ignore_ascii_case(label));
        let first = net.unread.iter().find(|unread| {
            !unread.label.as_ref().is_some_and(is_ignored)
                && !unread.transition.is_some_and(|index| has_new_delay(changes, index as usize))
        });
        let Some(unread) = first else { return Ok(()) };
        let problem =
            format!("{}: {}", self.source.file.as_deref().unwrap_or("the net"), unread.problem);
        let Some(label) = &unread.label else { return Err(Error::input(problem)) };
        let instead = match unread.transition {
            Some(_) => "Give its timing in `model.timing`",
            None => "Model that with places and arcs, or in a script",
        };
        let ignored: Vec<&str> = self.ignore.iter().chain([label]).map(String::as_str).collect();
        let answer = (format!("run without any {label}"), ignored);
        Err(Error::question("ignore", format!("{problem}. {instead}, or leave it out"), [answer]))
    }

    fn timers(&self, net: &Net, changes: &Changes) -> Result<Vec<Timer>> {
        let open = net.transitions.iter().enumerate().filter(|(index, transition)| {
            matches!(transition.timing.delay, Delay::Open { .. }) && !has_new_delay(changes, *index)
        });
        let open = listed(open.map(|(_, transition)| transition.label()));
        if net.has_foreign_timing && self.untimed.is_none() && !open.is_empty() {
            let doubt = format!(
                "the net has times, but does not say by when these transitions fire: {open}. \
                 Unless `model.timing` gives their delays, when do they?"
            );
            let answers = [
                ("as soon as they may", "immediate"),
                ("an exponential time of mean 1 later", "exponential"),
            ];
            return Err(Error::question("untimed", doubt, answers));
        }
        let timer = |(transition, change): (&pnml::Transition, &Option<(&String, &Timing)>)| {
            let mut timer =
                Timer::new(transition.timing, self.untimed.unwrap_or(Untimed::Exponential));
            if let Some((key, timing)) = change {
                timer.change(timing).map_err(|error| error.within(&format!("timing.{key}")))?;
            }
            Ok(timer)
        };
        net.transitions.iter().zip(changes).map(timer).collect()
    }
}

/// The timers that infinite servers start under the initial marking.
fn first_timers(net: &Net, timers: &[Timer]) -> u64 {
    let sets = |transition: &pnml::Transition| {
        let inputs = transition.inputs.iter();
        inputs.map(|&(place, weight)| net.places[place as usize].tokens / weight).min()
    };
    let infinite = net.transitions.iter().zip(timers).filter(|(_, timer)| timer.infinite_server);
    infinite.map(|(transition, _)| sets(transition).unwrap_or(1).min(MAX_TIMERS)).sum()
}

/// Finds the place or transition that each key of `settings` names, by its id or else its name.
fn by_index<'a, 'b, T>(
    field: &str,
    what: &str,
    nodes: impl Iterator<Item = (&'b String, &'b Option<String>)> + Clone,
    settings: &'a BTreeMap<String, T>,
) -> Result<Vec<(usize, &'a T)>> {
    let mut index = HashMap::new();
    for (node, (_, name)) in nodes.clone().enumerate() {
        // A name that several have stands for none of them.
        name.iter().for_each(|name| {
            _ = index.entry(name).and_modify(|found| *found = None).or_insert(Some(node))
        });
    }
    index.extend(nodes.enumerate().map(|(node, (id, _))| (id, Some(node))));
    let find = |(id, setting): (&String, _)| match index.get(id) {
        Some(&Some(found)) => Ok((found, setting)),
        Some(None) => {
            Err(Error::at(field, format!("several {what}s are called {}; use an id", quoted(id))))
        }
        None => Err(Error::at(
            field,
            format!("the net has no {what} with the id or name {}", quoted(id)),
        )),
    };
    settings.iter().map(find).collect()
}
