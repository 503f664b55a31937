//! Timed and stochastic place/transition nets: their parameters.

mod built_in;
mod firing;
mod regions;

use std::collections::{BTreeMap, HashMap};

use formats::pnml::{self, Delay, Net, Server};
use formats::{Source, quoted};
use model::{Error, Result};
use registry::{Built, ModelKind};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use self::built_in::BuiltIn;
use self::firing::MAX_TIMERS;
use self::regions::Regions;
use super::distribution::Distribution;
use super::{check_population, usual_end_time};

/// A timed or stochastic Petri net.
#[derive(Clone, Debug, Default, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, default)]
#[schemars(title = "Petri net")]
pub(crate) struct Petri {
    /// A PNML place/transition net.
    #[serde(flatten)]
    source: Source,
    /// A built-in net, in place of a file. With neither, it is the cycle.
    #[serde(skip_serializing_if = "Option::is_none")]
    net: Option<BuiltIn>,
    /// Tokens at the start, by the id of their place, in place of the net's own.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    #[schemars(extend("x-advanced" = true))]
    marking: BTreeMap<String, u32>,
    /// Timing by the id of its transition, in place of the net's own.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    #[schemars(extend("x-advanced" = true))]
    timing: BTreeMap<String, Timing>,
    /// Computing time of each firing, which is real busy work on threads.
    #[schemars(range(min = 0, max = 10), extend("x-unit" = "s", "x-advanced" = true))]
    work: f64,
}

/// When a transition fires. What is left out stays as the net has it.
#[derive(Clone, Debug, Default, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, default)]
struct Timing {
    /// From being enabled to firing.
    #[serde(skip_serializing_if = "Option::is_none")]
    delay: Option<Distribution>,
    /// Whether every set of enabling tokens has its own timer. Otherwise there is one.
    #[serde(skip_serializing_if = "Option::is_none")]
    infinite_server: Option<bool>,
    /// Delays to use, in order, before any is drawn.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    #[schemars(inner(range(min = 0)))]
    first_delays: Vec<f64>,
}

/// A transition's timing with nothing left open.
struct Timer {
    delay: Distribution,
    infinite_server: bool,
    first_delays: Vec<f64>,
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
        let places = net.places.iter().map(|place| &place.id);
        for (place, &tokens) in by_index("marking", "place", places, &self.marking)? {
            net.places[place].tokens = tokens.into();
        }
        let timers = self.timers(&net)?;
        check_population("marking", first_timers(&net, &timers))?;
        let rates = timers.iter().map(|timer| 1.0 / timer.delay.mean());
        let rate = rates.filter(|rate| rate.is_finite()).sum::<f64>();
        let regions = Regions::new(net, timers, self.work);
        let end_time = usual_end_time(if rate > 0.0 { 2.0 * rate } else { 1.0 });
        let positions = regions.positions();
        Ok(Built::new(regions).until(end_time).drawn_at(positions))
    }
}

impl Petri {
    fn timers(&self, net: &Net) -> Result<Vec<Timer>> {
        let own = |transition: &pnml::Transition| Timer {
            delay: match transition.timing.delay {
                Delay::Exponential { rate } => Distribution::exponential(1.0 / rate),
                Delay::Deterministic { time } => Distribution::Constant { value: time },
            },
            infinite_server: transition.timing.server == Server::Infinite,
            first_delays: Vec::new(),
        };
        let mut timers: Vec<_> = net.transitions.iter().map(own).collect();
        let ids = net.transitions.iter().map(|transition| &transition.id);
        for (index, timing) in by_index("timing", "transition", ids, &self.timing)? {
            let (timer, id) = (&mut timers[index], &net.transitions[index].id);
            timer.delay = timing.delay.unwrap_or(timer.delay);
            timer.delay.check().map_err(|error| error.within(&format!("timing.{id}.delay")))?;
            timer.infinite_server = timing.infinite_server.unwrap_or(timer.infinite_server);
            timer.first_delays.clone_from(&timing.first_delays);
        }
        Ok(timers)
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

/// Finds the place or transition that each key of `settings` names.
fn by_index<'a, 'b, T>(
    field: &str,
    what: &str,
    ids: impl Iterator<Item = &'b String>,
    settings: &'a BTreeMap<String, T>,
) -> Result<Vec<(usize, &'a T)>> {
    let index: HashMap<_, _> = ids.zip(0..).collect();
    let find = |(id, setting): (&String, _)| match index.get(id) {
        Some(&found) => Ok((found, setting)),
        None => Err(Error::at(field, format!("the net has no {what} with the id {}", quoted(id)))),
    };
    settings.iter().map(find).collect()
}
