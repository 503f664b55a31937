//! A closed network of first-come, first-served stations.

mod multi_server;
mod stations;

use formats::{Purpose, Topology, quoted};
use model::{Error, Result};
use registry::{Built, ModelKind};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use self::multi_server::MultiServer;
use self::stations::{FOR_EVER, Stations};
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
        let graph =
            self.topology.build_for(Purpose::Queueing).map_err(|error| error.within("topology"))?;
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
        // Services per unit of time, if the slowest station or the jobs' travel sets the pace.
        let servers =
            |station: usize| graph.servers.get(station).map_or(1.0, |&count| count.into());
        let longest = means.iter().copied().reduce(f64::max).unwrap_or(mean);
        let between = |station| means.get(station).unwrap_or(&mean) / servers(station);
        let slowest = (0..graph.names.len()).map(between).fold(0.0, f64::max);
        let travel = graph.arcs.iter().filter_map(|arc| arc.latency).sum::<f64>()
            / graph.arcs.len().max(1) as f64;
        let rate = (f64::from(stations) / slowest).min(f64::from(jobs.max(1)) / (longest + travel));
        let notes: Vec<_> = graph.notes.iter().cloned().chain(graph.routing_notes()).collect();
        let stations = Stations { names: graph.names, routes, jobs, mean, means, minimum, visits };
        let built = match graph.servers {
            servers if servers.is_empty() => Built::portable(stations),
            _ if cfg!(feature = "compact") => {
                return Err(Error::at(
                    "topology",
                    "this engine has no stations with several servers",
                ));
            }
            servers => Built::portable(MultiServer { stations, servers }),
        };
        let built = built.costing(crate::EVENT_SECONDS).drawn_at(graph.positions).noting(notes);
        Ok(match self.visits {
            Some(_) => built,
            None => built.until_at_most(usual_end_time(2.0 * rate)).warming_up(),
        })
    }

    fn topology(&self) -> Option<&Topology> {
        Some(&self.topology)
    }
}
