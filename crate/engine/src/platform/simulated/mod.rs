//! The virtual platform. It drives the same processors as threads do, charges each action to a
//! cost model, and always steps the one that is earliest in wall-clock time.

mod action_queue;
mod driver;
mod machine;
mod network;
mod transport;

use model::limits::MAX_VIRTUAL_PROCESSORS;
use model::{Error, Result, Seconds};
use schemars::JsonSchema;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use self::driver::VirtualDriver;
pub use self::machine::Machine;
use self::machine::{CostTable, Costs, Network, NetworkTable};
use self::network::loss_timeout;
use super::driver::{Driver, Epoch, within_limit};
use crate::comm::{Collective, ROUND_TRIPS_OF_A_REMAPPING};
use crate::config::{Hardware, SimulatedCosts};
use crate::sync::tree;

/// What it takes to stop threads, weigh their samples and start them again, in steps.
const RESTART_STEPS: f64 = 400.0;
/// How old the result of a round is, on average, when a rank uses it.
const ROUNDS_OLD: f64 = 1.5;

/// The parameters of the virtual platform.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Virtual {
    /// How many processors share the LPs.
    #[schemars(range(min = 1, max = MAX_VIRTUAL_PROCESSORS))]
    #[doc(hidden)]
    pub processors: usize,
    /// The machine whose costs apply.
    #[doc(hidden)]
    pub machine: Machine,
    /// Costs that differ from the machine's.
    #[schemars(extend("x-advanced" = true))]
    #[doc(hidden)]
    pub costs: Costs,
    /// Properties of the network that differ from the machine's.
    #[schemars(extend("x-advanced" = true))]
    #[doc(hidden)]
    pub network: Network,
}

impl Default for Virtual {
    fn default() -> Self {
        let (machine, costs, network) = Default::default();
        Self { processors: 4, machine, costs, network }
    }
}

impl Virtual {
    /// What an event costs if its model declares nothing.
    #[doc(hidden)]
    pub fn event_seconds(&self) -> Result<f64> {
        Ok(self.clone().tables()?.0.event)
    }

    /// The machine as it would seem if events took `factor` times as long: all else is faster.
    #[doc(hidden)]
    pub fn beside_dearer_events(&self, factor: f64) -> Result<Self> {
        let mut scaled = self.clone();
        scaled.tables()?;
        let Costs { event, contention, recheck, .. } = scaled.costs;
        let Network { bandwidth, loss, .. } = scaled.network;
        scaled.costs = Costs { event, contention, recheck, ..divided(&scaled.costs, factor)? };
        let bandwidth = bandwidth.map(|rate| (rate * factor).min(1e15));
        scaled.network = Network { bandwidth, loss, ..divided(&scaled.network, factor)? };
        Ok(scaled)
    }

    /// Fills in the machine's counters, and gives them all.
    fn tables(&mut self) -> Result<(CostTable, NetworkTable)> {
        self.costs.antimessage = self.costs.antimessage.or(self.costs.send);
        let costs = self
            .costs
            .complete(self.machine.costs(self.processors))
            .map_err(|error| error.within("costs"))?;
        let mut usual = self.machine.network();
        if self.machine == Machine::Cluster {
            // As on ranks, a round goes up a tree and down again, and then stands for as long.
            let hop = self.network.latency.unwrap_or(usual.latency)
                + self.network.jitter.unwrap_or(usual.jitter) / 2.0;
            let round = 2.0 * tree::height(self.processors) as f64 * hop;
            usual.reduction_latency = (ROUNDS_OLD * round).min(1e15);
        }
        let network = self.network.complete(usual);
        let network = network.map_err(|error| error.within("network"))?;
        if network.switched && !network.shared {
            let reason = "divides a shared medium, so it needs `shared`";
            return Err(Error::at("network.switched", reason));
        }
        match network.loss <= 0.9 {
            true => Ok((costs, network)),
            false => {
                Err(Error::at("network.loss", "must be at most 0.9, or too little would arrive"))
            }
        }
    }
}

/// A table with each of its numbers divided.
fn divided<T: Serialize + DeserializeOwned>(table: &T, divisor: f64) -> Result<T> {
    let mut fields = serde_json::json!(table);
    for field in fields.as_object_mut().into_iter().flat_map(|fields| fields.values_mut()) {
        field.as_f64().into_iter().for_each(|it| *field = (it / divisor).min(1e15).into());
    }
    serde_json::from_value(fields).map_err(|error| Error::run(error.to_string()))
}

/// Whether the tables describe what ranks do.
fn is_on_ranks(costs: &CostTable, network: &NetworkTable) -> bool {
    costs.batch > 0.0 && network.reduction_latency > 0.0
}

/// All stop and start again by a tree of messages, one of them partitions, and what moves is copied and
/// sent, by all at once unless they share a medium.
fn remapping_costs(costs: &CostTable, network: &NetworkTable, processors: f64) -> [f64; 3] {
    let hop = network.latency + network.jitter / 2.0;
    let hops = match is_on_ranks(costs, network) {
        true => 2.0 * ROUND_TRIPS_OF_A_REMAPPING * tree::height(processors as usize) as f64,
        false => 4.0 * libm::log2(processors).ceil(),
    };
    let barriers = hops * (costs.send + hop + costs.receive);
    let each_moved = (costs.save + costs.send + costs.receive) / processors
        + if network.shared && !network.switched { hop } else { 0.0 };
    let restart = if costs.batch > 0.0 { RESTART_STEPS * costs.step } else { 0.0 };
    [restart + barriers, costs.event, each_moved]
}

impl Virtual {
    pub(super) fn hardware(&mut self) -> Result<Hardware> {
        let processors = within_limit(self.processors, MAX_VIRTUAL_PROCESSORS, "virtual")?;
        let (costs, network) = self.tables()?;
        let blocked = if network.blocking { network.latency } else { 0.0 };
        Ok(Hardware {
            processors,
            threads: 1,
            has_late_reduction: is_on_ranks(&costs, &network),
            collective: Collective::Local,
            batch: Seconds(costs.batch),
            message_cost: Seconds(costs.send + costs.receive + blocked),
            simulated: Some(SimulatedCosts {
                kernel: costs.of_kernel(processors),
                reduction: Seconds(costs.reduction),
                step: Seconds(if costs.batch > 0.0 { costs.step } else { 0.0 }),
                remapping: remapping_costs(&costs, &network, processors as f64),
                loss_timeout: (network.loss > 0.0).then(|| loss_timeout(&costs, &network)),
            }),
        })
    }

    pub(super) fn launch(&self, epoch: Epoch) -> Box<dyn Driver> {
        let tables = self.clone().tables().expect("it has been checked");
        Box::new(VirtualDriver::new(epoch, tables))
    }
}
