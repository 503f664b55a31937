//! Stations with several servers and one queue.
//!
//! A job takes the server that is free first, so it too knows on arrival when it will leave. Each
//! arrival is that at a single server, whose `busy_until` is lent from the station's heap.

use formats::Graph;
use model::warm_up::Period;
use model::{Context, Links, Lp, Model, Portable, Record, Result};
use serde::Serialize;
use serde_json::Value;

use super::stations::{BUSY_UNTIL, Event, SLOTS, Station, Stations};
use crate::totals::Tally;

pub(super) struct MultiServer {
    pub stations: Stations,
    pub servers: Vec<u32>,
}

#[derive(Clone, Default, PartialEq, Serialize)]
pub(super) struct Servers {
    station: Station,
    /// A binary heap of the times at which the servers are free. One joins it when first needed.
    free_at: Vec<f64>,
}

impl Portable for Servers {
    fn write(&self, bytes: &mut Vec<u8>) -> Result<()> {
        let mut station = Vec::new();
        self.station.write(&mut station)?;
        (station, self.free_at.clone()).write(bytes)
    }

    fn read(bytes: &[u8]) -> Result<Self> {
        let (station, free_at): (Vec<u8>, _) = Portable::read(bytes)?;
        Ok(Self { station: Station::read(&station)?, free_at })
    }
}

const JOINED: u32 = SLOTS;
const FIRST_FREE_AT: u32 = SLOTS + 1;

impl MultiServer {
    /// Lets `serve` give a job to the server that is free first.
    fn lend(
        &self,
        state: &mut Servers,
        context: &mut Context<Event>,
        serve: impl FnOnce(&mut Station, &mut Context<Event>),
    ) {
        let Servers { station, free_at } = state;
        let joins = free_at.first().is_none_or(|&free| free > context.now())
            && free_at.len() < self.servers[context.lp() as usize] as usize;
        context.changed(BUSY_UNTIL, station.busy_until.to_bits());
        station.busy_until = if joins { 0.0 } else { free_at[0] };
        serve(station, context);
        let (free, mut at) = (station.busy_until, 0);
        if joins {
            context.changed(JOINED, 0);
            at = free_at.len();
            free_at.push(free);
        }
        loop {
            let next = match joins {
                true => at.checked_sub(1).map(|at| at / 2).filter(|&parent| free_at[parent] > free),
                false => (2 * at + 1..free_at.len().min(2 * at + 3))
                    .min_by(|&a, &b| free_at[a].total_cmp(&free_at[b]))
                    .filter(|&child| free_at[child] < free),
            };
            context.changed(FIRST_FREE_AT + at as u32, free_at[at].to_bits());
            free_at[at] = next.map_or(free, |next| free_at[next]);
            let Some(next) = next else { return };
            at = next;
        }
    }
}

impl Tally<Servers> for MultiServer {
    fn totals(&self, lp: Lp, Servers { station, free_at }: &Servers, time: f64) -> Vec<f64> {
        let busy = free_at.iter().map(|free| free.min(time)).sum::<f64>() - station.idle;
        match self.servers[lp as usize] {
            Graph::UNLIMITED_SERVERS => station.totals(time, 0.0),
            servers => station.totals(time, busy / f64::from(servers)),
        }
    }

    fn levels(&self, _: Lp) -> usize {
        1
    }
}

impl Model for MultiServer {
    type State = Servers;
    type Event = Event;

    fn lps(&self) -> usize {
        self.stations.lps()
    }

    fn start(&self, context: &mut Context<Event>) -> Servers {
        let (mut state, stations) = (Servers::default(), &self.stations);
        for _ in stations.dealt_to(context.lp()) {
            self.lend(&mut state, context, |station, context| {
                stations.admit(station, stations.visits, context)
            });
        }
        state
    }

    fn handle(&self, state: &mut Servers, event: &Event, context: &mut Context<Event>) {
        self.record(state, context);
        let handle = |station: &mut Station, context: &mut Context<Event>| {
            self.stations.serve(station, event, context)
        };
        match event {
            Event::Arrival { .. } => self.lend(state, context, handle),
            Event::Departure => handle(&mut state.station, context),
        }
    }

    fn links(&self) -> Links {
        self.stations.links()
    }

    fn results_over(
        &self,
        states: &[Servers],
        records: &[Record],
        period: &mut Period,
    ) -> Result<Value, String> {
        let stations = states.iter().map(|state| &state.station);
        Ok(self.stations.results(stations, &self.means(states, records, period)))
    }

    fn name(&self, lp: Lp) -> String {
        self.stations.name(lp)
    }

    fn saves_incrementally(&self) -> bool {
        true
    }

    fn undo(&self, state: &mut Servers, slot: u32, old: u64) {
        match slot {
            JOINED => _ = state.free_at.pop(),
            FIRST_FREE_AT.. => state.free_at[(slot - FIRST_FREE_AT) as usize] = f64::from_bits(old),
            _ => self.stations.undo(&mut state.station, slot, old),
        }
    }
}
