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
use crate::reduction::Signal;
use crate::seam::deployment::{Deployment, Holding};
use crate::seam::policy::Site;
use crate::seam::tuning::Tuning;

impl Npsi {
    pub(super) fn deploy(&self, site: &Site) -> Result<Deployment> {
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
        let deployment = Deployment::new(site.channels.processors, Some(self.optimism), |_| {
            Waiting::new(self.clone())
        });
        Ok(Deployment { signal, holding, tuning, ..deployment })
    }
}
