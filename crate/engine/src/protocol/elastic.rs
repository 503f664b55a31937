//! The Elastic Time Algorithm and its forerunner ZETA (Srinivasan and Reynolds, 1998, §6 and §5.4).
//! Both are NPSI protocols.

use model::{Result, Seconds};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::instance::{ProtocolInstance, ProtocolKind};
use super::npsi::{Npsi, Potential, Restraint, Scope};
use super::optimism::Optimism;
use super::scale::Scale;
use super::tuner::Tuning;
use crate::config::EpochPlan;

/// Wait in proportion to the lead over the predecessors (Srinivasan and Reynolds, 1998).
#[derive(Clone, Debug, Default, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[schemars(title = "Elastic Time")]
#[non_exhaustive]
pub struct Elastic {
    /// s: seconds of wait per unit of error potential, or "auto" to tune it during the run.
    /// With 0 the protocol is Time Warp.
    #[schemars(extend("x-unit" = "s"))]
    pub scale: Scale,
    /// Count each predecessor as further ahead by the lookahead of its links, which the paper's own
    /// rule does not. The default is to do so where s is tuned and events run in batches.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub lookahead: Option<bool>,
    /// The options of every optimistic protocol.
    #[serde(flatten)]
    pub optimism: Optimism,
}

impl Elastic {
    /// EP = max(η − α′, 0), and δ = s · EP.
    fn to_npsi(&self) -> Npsi {
        Npsi {
            error_potential: Potential::FutureLead,
            scope: Scope::TargetSpecific,
            aggressiveness: Restraint::Linear { scale: self.scale },
            optimism: self.optimism,
            ..Npsi::default()
        }
    }
}

impl ProtocolKind for Elastic {
    fn name(&self) -> &'static str {
        "elastic"
    }

    fn optimism(&self) -> Option<Optimism> {
        Some(self.optimism)
    }

    fn check(&self, _: usize) -> Result<()> {
        self.to_npsi().aggressiveness.validate()
    }

    fn tuning(&self) -> Option<Tuning> {
        self.to_npsi().tuning()
    }

    fn instantiate(&self, plan: &EpochPlan) -> Result<ProtocolInstance> {
        let is_usual = self.scale == Scale::Auto && plan.config.hardware.batch > Seconds::ZERO;
        Npsi { lookahead: self.lookahead.unwrap_or(is_usual), ..self.to_npsi() }.instantiate(plan)
    }
}

/// Wait by the lead over GVT, as a share of the largest so far: Elastic Time's forerunner.
#[derive(Clone, Debug, Default, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[schemars(title = "ZETA")]
#[non_exhaustive]
pub struct Zeta {
    /// The paper's unit of wall-clock time: the wait at the largest error potential so far.
    /// The default is the mean time of an event.
    #[schemars(range(min = 0), extend("x-unit" = "s"))]
    pub longest: Option<f64>,
    /// The options of every optimistic protocol.
    #[serde(flatten)]
    pub optimism: Optimism,
}

impl Zeta {
    /// EP = σ − GVT, and δ = EP ÷ MaxEP, computed once after each event.
    fn to_npsi(&self) -> Npsi {
        Npsi {
            error_potential: Potential::ClockLead,
            scope: Scope::Global,
            aggressiveness: Restraint::Normalised { longest: self.longest },
            recompute: false,
            optimism: self.optimism,
            ..Npsi::default()
        }
    }
}

impl ProtocolKind for Zeta {
    fn name(&self) -> &'static str {
        "zeta"
    }

    fn optimism(&self) -> Option<Optimism> {
        Some(self.optimism)
    }

    fn check(&self, _: usize) -> Result<()> {
        self.to_npsi().aggressiveness.validate()
    }

    fn instantiate(&self, plan: &EpochPlan) -> Result<ProtocolInstance> {
        self.to_npsi().instantiate(plan)
    }
}
