//! What makes one NPSI protocol differ from another.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::control::Restraint;
use super::potential::{Potential, Scope};
use crate::protocol::optimism::Optimism;
use crate::protocol::scale::Scale;

/// Any error potential with any control over aggressiveness and risk.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[schemars(title = "NPSI")]
#[non_exhaustive]
pub struct Npsi {
    /// M1: how the error potential is computed.
    pub error_potential: Potential,
    /// Over which processors the minimum is taken.
    pub scope: Scope,
    /// Count each predecessor as further ahead by the lookahead of its links.
    pub lookahead: bool,
    /// Flow control: beyond this many uncommitted events, the lead over GVT counts as error
    /// potential too, which holds back a source that has no predecessor.
    #[schemars(range(min = 1), extend("x-unit" = "events"))]
    pub memory_limit: Option<u64>,
    /// M2 for aggressiveness: how the error potential delays events.
    pub aggressiveness: Restraint,
    /// M2 for risk: how the error potential holds messages back.
    pub risk: Restraint,
    /// Keep updating an event's delay while waiting, in place of computing it once.
    #[schemars(extend("x-advanced" = true))]
    pub recompute: bool,
    /// The options of every optimistic protocol.
    #[serde(flatten)]
    pub optimism: Optimism,
}

impl Default for Npsi {
    fn default() -> Self {
        Self {
            error_potential: Potential::FutureLead,
            scope: Scope::TargetSpecific,
            lookahead: false,
            memory_limit: None,
            aggressiveness: Restraint::Linear { scale: Scale::Auto },
            risk: Restraint::Free {},
            recompute: true,
            optimism: Optimism::default(),
        }
    }
}

impl Npsi {
    /// The one s that the reduction carries: a tuned one if any control wants that, else the first.
    pub(super) fn shared_scale(&self) -> Option<Scale> {
        let scales = [&self.aggressiveness, &self.risk].map(|restraint| match restraint {
            Restraint::Linear { scale } => Some(*scale),
            Restraint::Custom(_) => Some(Scale::Auto),
            _ => None,
        });
        scales.into_iter().flatten().min_by_key(|scale| *scale != Scale::Auto)
    }
}
