//! The NPSI protocols (Srinivasan and Reynolds, 1998, §4): near-perfect state information gives
//! each processor an error potential (M1), and a control (M2) turns that into waiting.

mod control;
mod custom;
mod parameters;
mod potential;
mod waiting;

use model::{Error, Result};

pub use self::control::{Control, Restraint, Tension};
pub use self::parameters::Npsi;
pub use self::potential::{ErrorPotential, Outlook, Potential, Scope};
use self::waiting::Waiting;
use crate::config::EpochPlan;
use crate::protocol::instance::{ProtocolInstance, ProtocolKind};
use crate::protocol::optimism::Optimism;
use crate::protocol::tuner::Tuning;
use crate::sync::Signal;

impl ProtocolKind for Npsi {
    fn name(&self) -> &'static str {
        "npsi"
    }

    fn optimism(&self) -> Option<Optimism> {
        Some(self.optimism)
    }

    fn check(&self, _: usize) -> Result<()> {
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
        Ok(())
    }

    fn tuning(&self) -> Option<Tuning> {
        let per_event = matches!(self.error_potential, Potential::UncommittedEvents);
        self.shared_scale().map(|scale| Tuning { scale, per_event })
    }

    fn instantiate(&self, plan: &EpochPlan) -> Result<ProtocolInstance> {
        let signal = match &self.error_potential {
            Potential::Custom(custom) => custom.0.signal(),
            potential => Signal {
                clocks: matches!(potential, Potential::ClockLead | Potential::NextLead),
                global: self.scope == Scope::Global,
                lookahead: self.lookahead,
            },
        };
        let instance = ProtocolInstance::new(plan, |_| Waiting::new(self.clone()));
        let instance = ProtocolInstance { signal, ..instance };
        Ok(if matches!(self.risk, Restraint::Free {}) {
            instance
        } else {
            instance.holding_messages()
        })
    }
}
