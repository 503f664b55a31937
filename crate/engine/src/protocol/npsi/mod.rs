//! The NPSI protocols (Srinivasan and Reynolds, 1998, §4): near-perfect state information gives
//! each processor an error potential (M1), and a control (M2) turns that into waiting.

mod control;
mod potential;
mod waiting;

use std::fmt;
use std::sync::Arc;

use model::{Error, Result};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize, Serializer};

pub use self::control::{Control, Restraint, Tension};
pub use self::potential::{ErrorPotential, Outlook, Potential, Scope};
use self::waiting::Waiting;
use super::Scale;
use super::optimism::Optimism;
use super::plan::{Holding, Plan};
use super::policy::Site;
use super::tuning::Tuning;
use crate::reduction::Signal;

/// The parameters of an NPSI protocol. The defaults give the Elastic Time Algorithm.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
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
    pub(super) fn plan(&self, site: &Site) -> Result<Plan> {
        self.aggressiveness.validate().map_err(|error| error.within("aggressiveness"))?;
        self.risk.validate().map_err(|error| error.within("risk"))?;
        let counts_events = matches!(self.error_potential, Potential::UncommittedEvents);
        if self.memory_limit == Some(0) {
            return Err(Error::at("memory_limit", "must be at least 1"));
        } else if counts_events && (self.lookahead || self.memory_limit.is_some()) {
            let field = if self.lookahead { "lookahead" } else { "memory_limit" };
            let reason =
                "it is in logical time, but uncommitted-events counts events; leave it out";
            return Err(Error::at(field, reason));
        }
        let signal = match &self.error_potential {
            Potential::Custom(custom) => custom.0.signal(),
            potential => Signal {
                clocks: matches!(potential, Potential::ClockLead | Potential::NextLead),
                global: self.scope == Scope::Global,
                lookahead: self.lookahead,
            },
        };
        let holding = match self.risk {
            Restraint::Free {} => Holding::Nothing,
            _ => Holding::Everything,
        };
        let tuning = self.shared_scale().map(|scale| Tuning { scale, per_event: counts_events });
        let plan = Plan::new(site.channels.processors, Some(self.optimism), |_| {
            Waiting::new(self.clone())
        });
        Ok(Plan { signal, holding, tuning, ..plan })
    }

    /// The one s that the reduction carries: a tuned one if any control wants that, else the first.
    fn shared_scale(&self) -> Option<Scale> {
        let scales = [&self.aggressiveness, &self.risk].map(|restraint| match restraint {
            Restraint::Linear { scale } => Some(*scale),
            Restraint::Custom(_) => Some(Scale::Auto),
            _ => None,
        });
        scales.into_iter().flatten().min_by_key(|scale| *scale != Scale::Auto)
    }
}

/// A mapping that was given through the Rust API. A stored scenario can only say that there was one.
pub struct Custom<T: ?Sized>(Arc<T>);

impl<T: ?Sized> Clone for Custom<T> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<T: ?Sized> fmt::Debug for Custom<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("..")
    }
}

impl<T: ?Sized> Serialize for Custom<T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_unit()
    }
}
