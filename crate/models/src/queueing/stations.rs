//! Stations with one first-come, first-served server.
//!
//! Such a server knows when a job will leave as soon as the job arrives, so it keeps no queue.

use model::warm_up::Period;
use model::{Context, Links, Lp, Model, Portable, Record, Result};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use crate::routes::Routes;
use crate::totals::{Means, Tally};

/// In place of a number of visits.
pub(super) const FOR_EVER: u32 = 0;

pub(super) struct Stations {
    pub names: Vec<String>,
    pub routes: Routes,
    pub jobs: u32,
    pub mean: f64,
    /// Each station's mean, or nothing if all are alike.
    pub means: Vec<f64>,
    pub minimum: f64,
    pub visits: u32,
}

#[derive(Clone, Copy, Default, PartialEq, Serialize)]
pub(super) struct Station {
    pub busy_until: f64,
    departures: u64,
    // The digest leaves out the rest, which serves only the statistics.
    /// The time for which it had no job, up to its last arrival.
    #[serde(skip)]
    pub idle: f64,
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

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(super) enum Event {
    Arrival { visits_left: u32 },
    Departure,
}

pub(super) const BUSY_UNTIL: u32 = 0;
const DEPARTURES: u32 = 1;
const IDLE: u32 = 2;
const TALLY: u32 = 3;
const ARRIVALS: u32 = 4;
/// The slots from here on are free.
pub(super) const SLOTS: u32 = 5;

impl Stations {
    #[inline]
    pub fn admit(&self, station: &mut Station, visits_left: u32, context: &mut Context<Event>) {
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
            let (next, latency) = self.routes.travel(here, context.random()).unwrap_or((here, 0.0));
            // Rounding must not bring the sum below the lookahead.
            let arrives = (leaves + latency).max(now + (self.minimum + latency));
            let visits_left = visits_left.saturating_sub(1);
            context.send_at(next, arrives, Event::Arrival { visits_left });
        }
    }

    /// The jobs that start at this station.
    pub fn dealt_to(&self, station: Lp) -> impl Iterator<Item = u32> {
        (station..self.jobs).step_by(self.lps())
    }

    pub fn results<'a>(
        &self,
        stations: impl Iterator<Item = &'a Station>,
        means: &[Means],
    ) -> Value {
        let each =
            |total: usize| means.iter().map(|it| it.values[total].max(0.0)).collect::<Value>();
        let mut results = json!({
            "departures": stations.map(|station| station.departures).collect::<Value>(),
            "throughput": each(2),
            "utilisation": each(1),
            "mean_jobs": each(0),
            "stations": self.names,
        });
        let unsettled = || means.iter().map(|it| it.unsettled.contains(&true));
        if unsettled().any(|it| it) {
            results["unsettled"] = unsettled().collect();
        }
        results
    }

    #[inline]
    pub fn serve(&self, station: &mut Station, event: &Event, context: &mut Context<Event>) {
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
}

impl Station {
    /// `busy` is the time for which its mean server was.
    pub fn totals(&self, time: f64, busy: f64) -> Vec<f64> {
        let jobs = (self.arrivals - self.departures) as f64;
        vec![jobs * time + self.tally, busy, self.departures as f64]
    }
}

impl Tally<Station> for Stations {
    fn totals(&self, _: Lp, station: &Station, time: f64) -> Vec<f64> {
        station.totals(time, station.busy_until.min(time) - station.idle)
    }

    fn levels(&self, _: Lp) -> usize {
        1
    }
}

impl Model for Stations {
    type State = Station;
    type Event = Event;

    const ORDERS_TIES_BY_SOURCE: bool = true;

    fn lps(&self) -> usize {
        self.names.len()
    }

    fn start(&self, context: &mut Context<Event>) -> Station {
        let mut station = Station::default();
        for _ in self.dealt_to(context.lp()) {
            self.admit(&mut station, self.visits, context);
        }
        station
    }

    #[inline]
    fn handle(&self, station: &mut Station, event: &Event, context: &mut Context<Event>) {
        self.record(station, context);
        self.serve(station, event, context);
    }

    fn links(&self) -> Links {
        self.routes.links(|_, latency| self.minimum + latency)
    }

    fn results_over(
        &self,
        stations: &[Station],
        records: &[Record],
        period: &mut Period,
    ) -> Result<Value, String> {
        Ok(self.results(stations.iter(), &self.means(stations, records, period)))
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
