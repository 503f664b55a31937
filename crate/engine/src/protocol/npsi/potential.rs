//! M1: how likely a processor's work is to be undone.

use std::sync::Arc;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::custom::Custom;
use crate::sync::Signal;

/// What a processor knows when it judges its next step.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Outlook {
    /// σ: the time of its last event.
    pub clock: f64,
    /// η: the time of its next event. When risk is judged, this and `clock` are the time at which
    /// the held message was sent.
    pub next: f64,
    /// The minimum that [`ErrorPotential::signal`] asked for. Infinite if nothing precedes it.
    pub signal: f64,
    /// The time before which everything is committed.
    pub gvt: f64,
    /// Its events that are executed and not committed.
    pub uncommitted: u64,
}

/// The mapping M1 of an NPSI protocol: from state information to an error potential.
pub trait ErrorPotential: Send + Sync + 'static {
    /// What the reduction is to compute for [`Outlook::signal`].
    fn signal(&self) -> Signal {
        Signal::default()
    }

    /// The error potential. A negative value counts as 0.
    fn potential(&self, outlook: &Outlook) -> f64;
}

/// The built-in error potentials.
#[derive(Clone, Debug, Default, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Potential {
    /// The number of uncommitted events.
    UncommittedEvents,
    /// The clock's lead over the least clock: σ − GVT, or σ − TSVT if target-specific.
    ClockLead,
    /// The next event's lead over the least clock: η − GVT, or η − TSVT if target-specific.
    NextLead,
    /// The next event's lead over the minimum future time: η − α′.
    #[default]
    FutureLead,
    /// One given through the Rust API.
    #[serde(skip_deserializing)]
    #[schemars(skip)]
    Custom(Custom<dyn ErrorPotential>),
}

impl Potential {
    /// A researcher's own error potential.
    pub fn custom(potential: impl ErrorPotential) -> Self {
        Self::Custom(Custom(Arc::new(potential)))
    }

    pub(super) fn of(&self, outlook: &Outlook) -> f64 {
        match self {
            Self::UncommittedEvents => outlook.uncommitted as f64,
            Self::ClockLead => outlook.clock - outlook.signal,
            Self::NextLead | Self::FutureLead => outlook.next - outlook.signal,
            Self::Custom(custom) => custom.0.potential(outlook),
        }
    }
}

/// Over which processors the minimum is taken.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Scope {
    /// Those from which a path leads to the processor.
    #[default]
    TargetSpecific,
    /// All of them.
    Global,
}
