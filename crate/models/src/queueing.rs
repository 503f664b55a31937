//! A closed network of single first-come, first-served servers.
//!
//! Such a server knows when a job will leave as soon as the job arrives, so it keeps no queue.

use formats::Topology;
use model::{Context, Error, Links, Lp, Model, Record, Result};
use registry::{Built, ModelKind};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::routes::Routes;
use super::{check_population, usual_end_time};

const JOBS_PER_STATION: u32 = 8;

/// A closed network of first-come, first-served stations on any topology.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, default)]
pub(crate) struct Queueing {
    /// The stations, and the arcs by which jobs move between them.
    topology: Topology,
    /// Jobs in all, dealt to the stations in turn. The default is 8 per station.
    #[serde(skip_serializing_if = "Option::is_none")]
    jobs: Option<u32>,
    /// The mean service time.
    #[schemars(extend("exclusiveMinimum" = 0))]
    service_mean: f64,
    /// The least service time, which is the network's lookahead. The rest is exponential.
    #[schemars(range(min = 0), extend("x-advanced" = true))]
    service_minimum: f64,
    /// The services after which a job leaves the network. Without it, jobs stay for ever.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(range(min = 1), extend("x-advanced" = true))]
    visits: Option<u32>,
}

impl Default for Queueing {
    fn default() -> Self {
        let topology = Topology::default();
        Self { topology, jobs: None, service_mean: 1.0, service_minimum: 0.0, visits: None }
    }
}

impl ModelKind for Queueing {
    const NAME: &'static str = "queueing";

    fn build(&mut self) -> Result<Built> {
        let (mean, minimum) = (self.service_mean, self.service_minimum);
        if minimum > mean {
            let message = format!("must not exceed service_mean, which is {mean}");
            return Err(Error::at("service_minimum", message));
        }
        let graph = self.topology.build().map_err(|error| error.within("topology"))?;
        let stations = graph.names.len() as u32;
        let jobs = *self.jobs.get_or_insert(JOBS_PER_STATION * stations);
        // A job is a departure and the arrival that follows it.
        check_population("jobs", 2 * u64::from(jobs))?;
        let (routes, visits) = (Routes::new(&graph), self.visits.unwrap_or(FOR_EVER));
        let network = Network { names: graph.names, routes, jobs, mean, minimum, visits };
        let built = Built::new(network).drawn_at(graph.positions);
        Ok(match self.visits {
            Some(_) => built,
            None => built.until(usual_end_time(2.0 * f64::from(jobs.min(stations).max(1)) / mean)),
        })
    }

    fn topology(&self) -> Option<&Topology> {
        Some(&self.topology)
    }
}

/// In place of a number of visits.
const FOR_EVER: u32 = 0;

pub(super) struct Network {
    names: Vec<String>,
    routes: Routes,
    jobs: u32,
    mean: f64,
    minimum: f64,
    visits: u32,
}

#[derive(Clone, Copy, Default, Serialize)]
pub(super) struct Station {
    busy_until: f64,
    departures: u64,
}

#[derive(Clone, Copy, Serialize)]
#[serde(rename_all = "kebab-case")]
pub(super) enum Event {
    Arrival { visits_left: u32 },
    Departure,
}

const BUSY_UNTIL: u32 = 0;
const DEPARTURES: u32 = 1;

impl Network {
    #[inline]
    fn admit(&self, station: &mut Station, visits_left: u32, context: &mut Context<Event>) {
        let here = context.lp();
        let service = self.minimum + context.random().exponential(self.mean - self.minimum);
        let leaves = station.busy_until.max(context.now()) + service;
        station.busy_until = leaves;
        context.send_at(here, leaves, Event::Departure);
        if visits_left != 1 {
            let next = self.routes.choose(here, context.random()).unwrap_or(here);
            let visits_left = visits_left.saturating_sub(1);
            context.send_at(next, leaves, Event::Arrival { visits_left });
        }
    }
}

impl Model for Network {
    type State = Station;
    type Event = Event;

    fn lps(&self) -> usize {
        self.names.len()
    }

    fn start(&self, context: &mut Context<Event>) -> Station {
        let mut station = Station::default();
        for _ in (context.lp()..self.jobs).step_by(self.lps()) {
            self.admit(&mut station, self.visits, context);
        }
        station
    }

    #[inline]
    fn handle(&self, station: &mut Station, event: &Event, context: &mut Context<Event>) {
        match *event {
            Event::Arrival { visits_left } => {
                context.changed(BUSY_UNTIL, station.busy_until.to_bits());
                self.admit(station, visits_left, context);
            }
            Event::Departure => {
                context.changed(DEPARTURES, station.departures);
                station.departures += 1;
            }
        }
    }

    fn links(&self) -> Links {
        self.routes.links(|_| self.minimum)
    }

    fn results(&self, stations: &[Station], _: &[Record]) -> Value {
        json!({ "departures": stations.iter().map(|station| station.departures).collect::<Vec<_>>() })
    }

    fn name(&self, lp: Lp) -> String {
        self.names[lp as usize].clone()
    }

    fn saves_incrementally(&self) -> bool {
        true
    }

    fn undo(&self, station: &mut Station, slot: u32, old: u64) {
        match slot {
            BUSY_UNTIL => station.busy_until = f64::from_bits(old),
            _ => station.departures = old,
        }
    }
}
