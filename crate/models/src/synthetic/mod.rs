//! The workload generator of §7.3 of Srinivasan and Reynolds (1998): its parameters.

mod generator;

use formats::Topology;
use model::{Error, Result};
use registry::{Built, ModelKind};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use self::generator::{Behaviour, Generator};
use super::distribution::Distribution;
use super::routes::Routes;
use super::{check_population, round_down};

/// The workload generator of Srinivasan and Reynolds (1998).
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, default)]
pub(crate) struct Synthetic {
    /// The LPs, and the arcs that messages take. An LP without arcs consumes what reaches it.
    topology: Topology,
    /// Jobs per LP at the start. A job is a chain of events that moves from LP to LP.
    #[schemars(range(max = 1_000_000))]
    population: u32,
    /// Whether an LP also drives itself, and what its own events send.
    #[schemars(title = "Self-initiating")]
    self_initiating: SelfInitiating,
    /// The mean number of events that send nothing, between two that send a message.
    #[schemars(range(min = 0))]
    local_events: f64,
    /// Seconds of computing per event, which is real busy work on threads.
    #[schemars(extend("x-unit" = "s"))]
    event_cost: Distribution,
    /// Logical time from an event to those that it causes.
    increment: Distribution,
    /// The time to save a state. Without it, the platform's own cost applies.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(range(min = 0, max = 10), extend("x-unit" = "s", "x-advanced" = true))]
    saving_cost: Option<f64>,
    /// Phases that each LP goes through in a cycle.
    #[schemars(extend("x-advanced" = true))]
    phases: Vec<Phase>,
    /// LPs that differ from the rest. An LP may be in one group only.
    #[schemars(extend("x-advanced" = true))]
    groups: Vec<Group>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
enum SelfInitiating {
    /// It only reacts to jobs.
    No,
    /// It sends messages, which their receiver executes and consumes.
    Messages,
    /// It sends new jobs, which travel on until an LP without arcs consumes them.
    Jobs,
}

/// A stretch of an LP's events. What it leaves out is as outside phases.
#[derive(Clone, Copy, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[schemars(rename = "SyntheticPhase")]
struct Phase {
    /// The number of events in the phase.
    #[schemars(range(min = 1))]
    events: u32,
    /// Seconds of computing per event.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[schemars(extend("x-unit" = "s"))]
    event_cost: Option<Distribution>,
    /// Logical time from an event to those that it causes.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    increment: Option<Distribution>,
}

/// Some LPs, and the parameters in which they differ.
#[derive(Clone, Debug, Default, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, default)]
#[schemars(rename = "SyntheticGroup")]
struct Group {
    /// The LPs, by index from 0.
    #[schemars(title = "LPs")]
    lps: Vec<u32>,
    /// Jobs per LP at the start.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(range(max = 1_000_000))]
    population: Option<u32>,
    /// Whether these LPs drive themselves.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(title = "Self-initiating")]
    self_initiating: Option<SelfInitiating>,
    /// The mean number of events between two that send a message.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(range(min = 0))]
    local_events: Option<f64>,
    /// Seconds of computing per event.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(extend("x-unit" = "s"))]
    event_cost: Option<Distribution>,
    /// Logical time from an event to those that it causes.
    #[serde(skip_serializing_if = "Option::is_none")]
    increment: Option<Distribution>,
    /// The time to save a state.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(range(min = 0, max = 10), extend("x-unit" = "s"))]
    saving_cost: Option<f64>,
    /// Phases that these LPs go through in a cycle.
    #[serde(skip_serializing_if = "Option::is_none")]
    phases: Option<Vec<Phase>>,
}

impl Default for Synthetic {
    fn default() -> Self {
        Self {
            topology: Topology::default(),
            population: 25,
            self_initiating: SelfInitiating::No,
            local_events: 0.0,
            event_cost: Distribution::exponential(1e-5),
            increment: Distribution::exponential(1.0),
            saving_cost: None,
            phases: Vec::new(),
            groups: Vec::new(),
        }
    }
}

impl ModelKind for Synthetic {
    const NAME: &'static str = "synthetic";

    fn build(&mut self) -> Result<Built> {
        let graph = self
            .topology
            .build_for(formats::Purpose::Traffic)
            .map_err(|error| error.within("topology"))?;
        let mut behaviours = vec![self.behaviour(&Group::default())?];
        let mut behaviour_of = vec![0; graph.names.len()];
        for (index, group) in self.groups.iter().enumerate() {
            let within = |error: Error| error.within(&format!("groups.{index}"));
            behaviours.push(self.behaviour(group).map_err(within)?);
            enrol(group, index as u32 + 1, &mut behaviour_of).map_err(within)?;
        }
        let of_each_lp = || behaviour_of.iter().map(|&index| &behaviours[index as usize]);
        check_population("population", of_each_lp().map(|lp| u64::from(lp.population)).sum())?;
        // Events stand for real work here, so the default run is shorter than for other models.
        let rate: f64 = of_each_lp().map(Behaviour::event_rate).sum();
        let end_time = round_down(1e5 / rate.max(1e-9));
        let routes = Routes::new(&graph);
        let is_timed =
            !graph.service_means.is_empty() || graph.arcs.iter().any(|arc| arc.latency.is_some());
        let unused = "The topology's `service_mean` and `latency` are ignored: only a queueing network uses them.";
        let notes = graph.notes.into_iter().chain(is_timed.then(|| unused.to_owned()));
        let generator = Generator { names: graph.names, routes, behaviours, behaviour_of };
        Ok(Built::portable(generator)
            .costing(crate::EVENT_SECONDS)
            .until_at_most(end_time)
            .drawn_at(graph.positions)
            .noting(notes))
    }

    fn topology(&self) -> Option<&Topology> {
        Some(&self.topology)
    }
}

impl Synthetic {
    fn behaviour(&self, group: &Group) -> Result<Behaviour> {
        let event_cost = group.event_cost.unwrap_or(self.event_cost);
        let increment = group.increment.unwrap_or(self.increment);
        let mut phases = vec![generator::Phase::new(1, event_cost, increment)?];
        let listed = group.phases.as_ref().unwrap_or(&self.phases);
        if !listed.is_empty() {
            phases.clear();
        }
        for (index, phase) in listed.iter().enumerate() {
            let ends = phases.last().map_or(0, |last| last.ends) + u64::from(phase.events);
            let cost = phase.event_cost.unwrap_or(event_cost);
            let phase = generator::Phase::new(ends, cost, phase.increment.unwrap_or(increment));
            phases.push(phase.map_err(|error| error.within(&format!("phases.{index}")))?);
        }
        Ok(Behaviour {
            population: group.population.unwrap_or(self.population),
            self_initiating: group.self_initiating.unwrap_or(self.self_initiating),
            send_chance: 1.0 / (1.0 + group.local_events.unwrap_or(self.local_events)),
            saving_cost: group.saving_cost.or(self.saving_cost),
            phases,
        })
    }
}

fn enrol(group: &Group, behaviour: u32, behaviour_of: &mut [u32]) -> Result<()> {
    let lps = behaviour_of.len();
    for &lp in &group.lps {
        let fault = match behaviour_of.get_mut(lp as usize) {
            Some(slot) if *slot == 0 || *slot == behaviour => {
                *slot = behaviour;
                continue;
            }
            Some(slot) => format!("LP {lp} is already in group {}", *slot - 1),
            None => format!("there is no LP {lp}; the topology has {lps}, counted from 0"),
        };
        return Err(Error::at("lps", fault));
    }
    Ok(())
}
