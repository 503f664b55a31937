//! The Elastic Time Algorithm and its forerunner ZETA (Srinivasan and Reynolds, 1998, §6 and §5.4).
//! Both are NPSI protocols.

use model::Result;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::npsi::{Npsi, Potential, Restraint, Scope};
use super::optimism::Optimism;
use super::scale::Scale;

/// The parameters of the Elastic Time Algorithm.
#[derive(Clone, Debug, Default, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Elastic {
    /// s: seconds of wait per unit of error potential, or "auto" to tune it during the run.
    /// With 0 the protocol is Time Warp.
    #[schemars(extend("x-unit" = "s"))]
    pub scale: Scale,
    /// The options of every optimistic protocol.
    #[serde(flatten)]
    pub optimism: Optimism,
}

impl Elastic {
    /// EP = max(η − α′, 0), and δ = s · EP.
    pub(super) fn to_npsi(&self) -> Result<Npsi> {
        let npsi = Npsi {
            error_potential: Potential::FutureLead,
            scope: Scope::TargetSpecific,
            aggressiveness: Restraint::Linear { scale: self.scale },
            optimism: self.optimism,
            ..Npsi::default()
        };
        npsi.aggressiveness.validate().map(|()| npsi)
    }
}

/// The parameters of ZETA.
#[derive(Clone, Debug, Default, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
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
    pub(super) fn to_npsi(&self) -> Result<Npsi> {
        let npsi = Npsi {
            error_potential: Potential::ClockLead,
            scope: Scope::Global,
            aggressiveness: Restraint::Normalised { longest: self.longest },
            recompute: false,
            optimism: self.optimism,
            ..Npsi::default()
        };
        npsi.aggressiveness.validate().map(|()| npsi)
    }
}
