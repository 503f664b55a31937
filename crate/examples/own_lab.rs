//! A lab of one's own: one registered model, and with it every subcommand of `elastic`.
//!
//! ```sh
//! cargo run --release --example own_lab -- advise airports
//! cargo run --release --example own_lab -- sweep airports --vary model.aircraft=10,20,40
//! cargo run --release --example own_lab -- verify airports --set model.topology=scale-free
//! ```

use std::process::ExitCode;

use elastic_time::{Built, Context, Error, Links, Lp, Model, ModelKind, Record, Result, Topology};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

fn main() -> ExitCode {
    elastic_time::register::<Airports>();
    elastic_time::command()
}

/// Aircraft that fly between airports and queue for their runways.
#[derive(Clone, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
struct Airports {
    /// The airports and the routes between them.
    topology: Topology,
    /// Aircraft at each airport at the start.
    #[schemars(range(min = 1, max = 1000))]
    aircraft: u32,
    /// The minutes of the shortest flight, which is the model's lookahead.
    #[schemars(range(min = 0))]
    shortest_flight: f64,
    /// The minutes of the mean flight.
    mean_flight: f64,
}

impl Default for Airports {
    fn default() -> Self {
        let topology = Topology::default();
        Self { topology, aircraft: 20, shortest_flight: 45.0, mean_flight: 105.0 }
    }
}

impl ModelKind for Airports {
    const NAME: &'static str = "airports";

    fn build(&mut self) -> Result<Built> {
        if self.mean_flight < self.shortest_flight {
            let reason = format!("must be at least shortest_flight, {}", self.shortest_flight);
            return Err(Error::at("mean_flight", reason));
        }
        let graph = self.topology.build().map_err(|error| error.within("topology"))?;
        let mut routes = vec![Vec::new(); graph.names.len()];
        graph.arcs.iter().for_each(|arc| routes[arc.from as usize].push(arc.to));
        let traffic = Traffic { parameters: self.clone(), names: graph.names, routes };
        Ok(Built::portable(traffic).until(WEEK).drawn_at(graph.positions))
    }
}

const WEEK: f64 = 7.0 * 24.0 * 60.0;
const RUNWAY_MINUTES: f64 = 3.0;

struct Traffic {
    parameters: Airports,
    names: Vec<String>,
    routes: Vec<Vec<Lp>>,
}

#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
struct Runway {
    free_at: f64,
    landings: u64,
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
enum Event {
    Arrival,
    Departure,
}

impl Model for Traffic {
    type State = Runway;
    type Event = Event;

    fn lps(&self) -> usize {
        self.names.len()
    }

    fn start(&self, context: &mut Context<Event>) -> Runway {
        for _ in 0..self.parameters.aircraft {
            let delay = context.random().exponential(60.0);
            context.schedule(delay, Event::Departure);
        }
        Runway::default()
    }

    fn handle(&self, runway: &mut Runway, event: &Event, context: &mut Context<Event>) {
        let Airports { shortest_flight, mean_flight, .. } = self.parameters;
        let routes = &self.routes[context.lp() as usize];
        match event {
            Event::Arrival => {
                runway.free_at = runway.free_at.max(context.now()) + RUNWAY_MINUTES;
                runway.landings += 1;
                let leaves = runway.free_at + context.random().exponential(40.0);
                context.send_at(context.lp(), leaves, Event::Departure);
            }
            Event::Departure if routes.is_empty() => {}
            Event::Departure => {
                let to = routes[context.random().below(routes.len() as u32) as usize];
                let extra = context.random().exponential(mean_flight - shortest_flight);
                context.send(to, shortest_flight + extra, Event::Arrival);
            }
        }
    }

    fn links(&self) -> Links {
        let lookahead = self.parameters.shortest_flight;
        let routes = (0..).zip(&self.routes);
        Links::arcs(routes.flat_map(|(from, to)| to.iter().map(move |&to| (from, to, lookahead))))
    }

    fn results(&self, runways: &[Runway], _: &[Record]) -> Value {
        json!({ "landings": runways.iter().map(|runway| runway.landings).sum::<u64>() })
    }

    fn name(&self, lp: Lp) -> String {
        self.names[lp as usize].clone()
    }
}
