//! Local Time Warp (Rajaei, Ayani and Thorelli, 1993): Time Warp inside clusters of processors, and
//! conservative time windows between them. A message waits at its cluster's output gateway until
//! the event that sent it has committed, so no rollback ever reaches another cluster.
//!
//! A cluster that has no event at the start does not exist yet: its processors take no part in the
//! rounds. The first message to it creates it, with its CVT no later than that message. A model
//! announces a new link some notice before it uses it, and until then that pair of clusters may be
//! as far apart as the notice plus the lookahead.
//!
//! An LP ends by `Context::terminate`, of its own accord or on a message that asks it to. Once all
//! LPs of a cluster have, and its last message has arrived, it leaves the rounds and no longer
//! limits its successors. The other gateways then discard what is sent to it. The preset `colonies`
//! does all this, and with `model.eviction` its clusters terminate on request.

mod gateway;
mod windows;

use std::sync::Arc;

use model::{Error, Result};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use self::gateway::Gateway;
use self::windows::{ClusterGraph, Nomination, Windows};
use crate::config::EpochPlan;
use crate::metrics::ProtocolCounters;
use crate::protocol::instance::{GvtSource, ProtocolInstance, ProtocolKind};
use crate::protocol::optimism::Optimism;
use crate::protocol::policy::{Policy, Unrestrained};

/// Time Warp inside clusters, conservative between them (Rajaei, Ayani and Thorelli, 1993).
#[derive(Clone, Debug, Default, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[schemars(title = "Local Time Warp")]
#[non_exhaustive]
pub struct LocalTimeWarp {
    /// The number of clusters, or the processors of each. The default is about the square root of
    /// the number of processors.
    pub clusters: Option<Clusters>,
    /// How far in logical time a processor may run ahead of its cluster's virtual time.
    #[schemars(range(min = 0))]
    pub ceiling: Option<f64>,
    /// Hold a message until its cluster's virtual time reaches its timestamp, as the paper does, so
    /// that messages leave in order. Otherwise it leaves once its sender has committed.
    #[schemars(extend("x-advanced" = true))]
    pub ordered_output: bool,
    /// The options of every optimistic protocol.
    #[serde(flatten)]
    pub optimism: Optimism,
}

/// How processors form clusters.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(untagged)]
#[non_exhaustive]
pub enum Clusters {
    /// This many clusters of consecutive processors.
    Count(#[schemars(range(min = 1))] usize),
    /// The processors of each cluster.
    Members(Vec<Vec<usize>>),
}

impl ProtocolKind for LocalTimeWarp {
    fn name(&self) -> &'static str {
        "local-time-warp"
    }

    fn optimism(&self) -> Option<Optimism> {
        Some(self.optimism)
    }

    fn check(&self, processors: usize) -> Result<()> {
        if self.ceiling.is_some_and(|ceiling| ceiling.is_nan() || ceiling < 0.0) {
            return Err(Error::at("ceiling", "must be 0 or more"));
        }
        self.cluster_of_each(processors).map(drop)
    }

    fn unused_counters(&self, _: &EpochPlan) -> ProtocolCounters {
        Gateway::default().counters()
    }

    fn instantiate(&self, plan: &EpochPlan) -> Result<ProtocolInstance> {
        if plan.processors() == 1 {
            return Ok(ProtocolInstance::new(plan, |_| Unrestrained));
        }
        let clusters = self.cluster_of_each(plan.processors())?;
        let graph = Arc::new(ClusterGraph::new(clusters.clone(), &plan.channels));
        let policy = |at| Gateway::new(at, graph.clone(), self.ceiling, self.ordered_output);
        Ok(ProtocolInstance {
            groups: clusters,
            gvt: GvtSource::Supervisor,
            ..ProtocolInstance::new(plan, policy)
                .with_message::<Nomination>()
                .with_message::<Windows>()
        })
    }
}

impl LocalTimeWarp {
    fn cluster_of_each(&self, processors: usize) -> Result<Vec<usize>> {
        let default = Clusters::Count(processors.isqrt().max(2).min(processors));
        let clusters = self.clusters.as_ref().unwrap_or(&default).of_each(processors);
        clusters.map_err(|reason| Error::at("clusters", reason))
    }
}

impl Clusters {
    /// The cluster of each processor.
    fn of_each(&self, processors: usize) -> Result<Vec<usize>, String> {
        let lists = match self {
            &Self::Count(count) if (1..=processors).contains(&count) => {
                return Ok((0..processors).map(|at| at * count / processors).collect());
            }
            Self::Count(count) => {
                return Err(format!("must be from 1 to the {processors} processors, not {count}"));
            }
            Self::Members(lists) => lists,
        };
        let mut clusters = vec![None; processors];
        for (cluster, members) in lists.iter().enumerate() {
            if members.is_empty() {
                return Err(format!("cluster {cluster} has no processor"));
            }
            for &member in members {
                match clusters.get_mut(member).map(|cluster_of| cluster_of.replace(cluster)) {
                    Some(None) => {}
                    Some(Some(_)) => return Err(format!("processor {member} is listed twice")),
                    None => {
                        let last = processors - 1;
                        return Err(format!("there is no processor {member} among 0 to {last}"));
                    }
                }
            }
        }
        let listed = |(at, cluster_of): (usize, Option<usize>)| {
            cluster_of.ok_or(format!("processor {at} is in no cluster"))
        };
        clusters.into_iter().enumerate().map(listed).collect()
    }
}
