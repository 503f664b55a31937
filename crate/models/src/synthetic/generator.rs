//! The synthetic workload as it runs.

use model::{Context, Error, Links, Lp, Model, Record, Result};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::SelfInitiating;
use crate::distribution::Distribution;
use crate::routes::Routes;

pub(crate) struct Generator {
    pub(super) names: Vec<String>,
    pub(super) routes: Routes,
    pub(super) behaviours: Vec<Behaviour>,
    pub(super) behaviour_of: Vec<u32>,
}

pub(super) struct Behaviour {
    pub population: u32,
    pub self_initiating: SelfInitiating,
    pub send_chance: f64,
    pub saving_cost: Option<f64>,
    /// Never empty.
    pub phases: Vec<Phase>,
}

pub(super) struct Phase {
    /// The events of one cycle up to the end of this phase.
    pub ends: u64,
    cost: Distribution,
    increment: Distribution,
}

impl Phase {
    pub fn new(ends: u64, cost: Distribution, increment: Distribution) -> Result<Self> {
        cost.check().map_err(|error| error.within("event_cost"))?;
        if cost.mean() > 10.0 {
            return Err(Error::at("event_cost", "is in seconds, and its mean may be at most 10"));
        }
        increment.check().map_err(|error| error.within("increment"))?;
        if increment.mean() <= 0.0 {
            return Err(Error::at("increment", "needs a mean above 0, or time would never pass"));
        }
        Ok(Self { ends, cost, increment })
    }
}

impl Behaviour {
    /// The events that this LP's share of the population causes per unit of time.
    pub fn event_rate(&self) -> f64 {
        let chains = self.population + u32::from(self.self_initiating != SelfInitiating::No);
        f64::from(chains) / self.phases[0].increment.mean()
    }

    #[inline]
    fn phase(&self, executed: u64) -> &Phase {
        let position = executed % self.phases[self.phases.len() - 1].ends;
        &self.phases[self.phases.partition_point(|phase| phase.ends <= position)]
    }

    fn lookahead(&self) -> f64 {
        self.phases.iter().map(|phase| phase.increment.minimum()).fold(f64::INFINITY, f64::min)
    }
}

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Event {
    Job,
    SelfInitiated,
    Message,
}

impl Generator {
    #[inline]
    fn behaviour(&self, lp: Lp) -> &Behaviour {
        &self.behaviours[self.behaviour_of[lp as usize] as usize]
    }
}

#[inline]
fn send(to: Lp, phase: &Phase, event: Event, context: &mut Context<Event>) {
    let delay = phase.increment.draw(context.random());
    context.send(to, delay, event);
}

impl Model for Generator {
    /// The number of events executed.
    type State = u64;
    type Event = Event;

    const ORDERS_TIES_BY_SOURCE: bool = true;

    fn lps(&self) -> usize {
        self.names.len()
    }

    fn start(&self, context: &mut Context<Event>) -> u64 {
        let (here, behaviour) = (context.lp(), self.behaviour(context.lp()));
        for _ in 0..behaviour.population {
            send(here, behaviour.phase(0), Event::Job, context);
        }
        if behaviour.self_initiating != SelfInitiating::No {
            send(here, behaviour.phase(0), Event::SelfInitiated, context);
        }
        0
    }

    fn handle(&self, executed: &mut u64, event: &Event, context: &mut Context<Event>) {
        let (here, behaviour) = (context.lp(), self.behaviour(context.lp()));
        let phase = behaviour.phase(*executed);
        context.changed(0, *executed);
        *executed += 1;
        let cost = phase.cost.draw(context.random());
        context.work(cost);
        let sends = context.random().chance(behaviour.send_chance);
        let target = if sends { self.routes.choose(here, context.random()) } else { None };
        match event {
            Event::Job if self.routes.has_exit(here) => {
                send(target.unwrap_or(here), phase, Event::Job, context);
            }
            Event::SelfInitiated => {
                send(here, phase, Event::SelfInitiated, context);
                if let Some(to) = target {
                    let is_job = behaviour.self_initiating == SelfInitiating::Jobs;
                    send(to, phase, if is_job { Event::Job } else { Event::Message }, context);
                }
            }
            Event::Job | Event::Message => {}
        }
    }

    fn links(&self) -> Links {
        self.routes.links(|lp, _| self.behaviour(lp).lookahead())
    }

    fn results(&self, executed: &[u64], _: &[Record]) -> Value {
        json!({ "events": executed })
    }

    fn name(&self, lp: Lp) -> String {
        self.names[lp as usize].clone()
    }

    fn saving_cost(&self, lp: Lp) -> Option<f64> {
        self.behaviour(lp).saving_cost
    }

    fn saves_incrementally(&self) -> bool {
        true
    }

    fn undo(&self, executed: &mut u64, _: u32, old: u64) {
        *executed = old;
    }
}
