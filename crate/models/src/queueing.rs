//! A closed network of single first-come, first-served servers.
//!
//! Such a server knows when a job will leave as soon as the job arrives, so it keeps no queue.

use formats::{Topology, quoted};
use model::{Context, Error, Links, Lp, Model, Portable, Record, Result};
use registry::{Built, ModelKind};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::routes::Routes;
use super::rows::Rows;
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
    /// The mean service time of stations that have none of their own.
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
        let means: Vec<f64> = graph.service_means.iter().map(|own| own.unwrap_or(mean)).collect();
        if let Some(fast) = means.iter().position(|&own| minimum > own) {
            let (name, own) = (quoted(&graph.names[fast]), means[fast]);
            return Err(Error::at(
                "service_minimum",
                format!("must not exceed the service_mean of {name}, which is {own}"),
            ));
        }
        let latencies =
            graph.arcs.iter().filter_map(|arc| Some((arc.from, (arc.to, arc.latency?))));
        let latencies = Rows::new(graph.names.len(), latencies);
        // Services per unit of time, if the slowest station or the jobs' travel sets the pace.
        let slowest = means.iter().copied().reduce(f64::max).unwrap_or(mean);
        let travel =
            latencies.iter().map(|(_, link)| link.1).sum::<f64>() / graph.arcs.len().max(1) as f64;
        let rate = (f64::from(stations) / slowest).min(f64::from(jobs.max(1)) / (slowest + travel));
        let latencies = (travel > 0.0).then_some(latencies);
        let notes: Vec<_> = graph.notes.iter().cloned().chain(graph.routing_notes()).collect();
        let model =
            Stations { names: graph.names, routes, latencies, jobs, mean, means, minimum, visits };
        let built = Built::portable(model).drawn_at(graph.positions).noting(notes);
        Ok(match self.visits {
            Some(_) => built,
            None => built.until(usual_end_time(2.0 * rate)),
        })
    }

    fn topology(&self) -> Option<&Topology> {
        Some(&self.topology)
    }
}

/// In place of a number of visits.
const FOR_EVER: u32 = 0;

pub(super) struct Stations {
    names: Vec<String>,
    routes: Routes,
    /// For each station, the targets of its arcs that have a latency, in order.
    latencies: Option<Rows<(Lp, f64)>>,
    jobs: u32,
    mean: f64,
    /// Each station's mean, or nothing if all are alike.
    means: Vec<f64>,
    minimum: f64,
    visits: u32,
}

#[derive(Clone, Copy, Default, Serialize)]
pub(super) struct Station {
    busy_until: f64,
    departures: u64,
    // The digest leaves out the rest, which serves only the statistics.
    /// The time for which it had no job, up to its last arrival.
    #[serde(skip)]
    idle: f64,
    /// The sum of the times of departure, less that of the times of arrival.
    #[serde(skip)]
    tally: f64,
    #[serde(skip)]
    arrivals: u64,
}

impl Portable for Station {
    fn write(&self, bytes: &mut Vec<u8>) -> Result<()> {
        (self.busy_until, self.departures, self.idle, self.tally, self.arrivals).write(bytes)
    }

    fn read(bytes: &[u8]) -> Result<Self> {
        let (busy_until, departures, idle, tally, arrivals) = Portable::read(bytes)?;
        Ok(Self { busy_until, departures, idle, tally, arrivals })
    }
}

#[derive(Clone, Copy, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(super) enum Event {
    Arrival { visits_left: u32 },
    Departure,
}

const BUSY_UNTIL: u32 = 0;
const DEPARTURES: u32 = 1;
const IDLE: u32 = 2;
const TALLY: u32 = 3;
const ARRIVALS: u32 = 4;

impl Stations {
    #[inline]
    fn admit(&self, station: &mut Station, visits_left: u32, context: &mut Context<Event>) {
        let (here, now) = (context.lp(), context.now());
        let mean = self.means.get(here as usize).copied().unwrap_or(self.mean);
        let service = self.minimum + context.random().exponential(mean - self.minimum);
        let starts = station.busy_until.max(now);
        let leaves = starts + service;
        if leaves.is_infinite() {
            return context.fail("logical time overflowed; give service_mean a larger unit");
        }
        station.idle += starts - station.busy_until;
        station.tally -= now;
        station.arrivals += 1;
        station.busy_until = leaves;
        context.send_at(here, leaves, Event::Departure);
        if visits_left != 1 {
            let next = self.routes.choose(here, context.random()).unwrap_or(here);
            let visits_left = visits_left.saturating_sub(1);
            let arrives = match self.latency(here, next) {
                // Rounding must not bring the sum below the lookahead.
                Some(latency) => (leaves + latency).max(now + (self.minimum + latency)),
                None => leaves,
            };
            context.send_at(next, arrives, Event::Arrival { visits_left });
        }
    }

    #[inline]
    fn latency(&self, from: Lp, to: Lp) -> Option<f64> {
        let links = self.latencies.as_ref()?.row(from);
        Some(links[links.binary_search_by_key(&to, |link| link.0).ok()?].1)
    }
}

impl Model for Stations {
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
        context.changed(TALLY, station.tally.to_bits());
        match *event {
            Event::Arrival { visits_left } => {
                context.changed(BUSY_UNTIL, station.busy_until.to_bits());
                context.changed(IDLE, station.idle.to_bits());
                context.changed(ARRIVALS, station.arrivals);
                self.admit(station, visits_left, context);
            }
            Event::Departure => {
                context.changed(DEPARTURES, station.departures);
                station.departures += 1;
                station.tally += context.now();
            }
        }
    }

    fn links(&self) -> Links {
        self.routes.links(|from, to| self.minimum + self.latency(from, to).unwrap_or(0.0))
    }

    fn results_at(&self, stations: &[Station], _: &[Record], time: f64) -> Value {
        let per_time = |amount: f64| if time > 0.0 { amount / time } else { 0.0 };
        let each =
            |figure: &dyn Fn(&Station) -> f64| stations.iter().map(figure).collect::<Value>();
        json!({
            "departures": stations.iter().map(|station| station.departures).collect::<Vec<_>>(),
            "throughput": each(&|station| per_time(station.departures as f64)),
            "utilisation": each(&|station| per_time(station.busy_until.min(time) - station.idle)),
            "mean_jobs": each(&|station| (station.arrivals - station.departures) as f64 + per_time(station.tally)),
            "stations": self.names,
        })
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
            IDLE => station.idle = f64::from_bits(old),
            TALLY => station.tally = f64::from_bits(old),
            ARRIVALS => station.arrivals = old,
            _ => station.departures = old,
        }
    }
}
