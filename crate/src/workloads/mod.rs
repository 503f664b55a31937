//! The built-in models. They use only what a user's own model could.

mod circuit;
mod colonies;
mod diagnosis;
mod distribution;
mod echo;
mod false_chain;
mod petri;
mod phold;
mod queueing;
mod routes;
mod rows;
mod synthetic;

use std::path::Path;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::error::{Error, Result};
use crate::import::Topology;
use crate::model::Model;

/// What is simulated.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(tag = "kind", rename_all = "kebab-case")]
#[schemars(rename = "Model")]
pub(crate) enum Workload {
    /// The usual benchmark: a fixed number of events hop between LPs at random.
    #[schemars(title = "PHOLD")]
    Phold(phold::Phold),
    /// A closed network of first-come, first-served stations on any topology.
    Queueing(queueing::Queueing),
    /// A gate-level logic circuit, one LP per gate.
    Circuit(circuit::Circuit),
    /// The workload generator of Srinivasan and Reynolds (1998).
    Synthetic(Box<synthetic::Synthetic>),
    /// EchoSystem, on which the rollbacks of Time Warp grow without bound.
    Echo(echo::Echo),
    /// A timed or stochastic Petri net.
    #[schemars(title = "Petri net")]
    Petri(petri::Petri),
    /// The torus of Ferscha's study of which factors decide performance.
    Diagnosis(diagnosis::Diagnosis),
    /// A case in which one wait too many starts a long chain of false events.
    FalseChain(false_chain::FalseChain),
    /// Groups of LPs that are created, open links to each other and terminate during the run.
    Colonies(colonies::Colonies),
}

/// What a scenario needs to know of a model besides its behaviour.
#[derive(Default)]
pub(crate) struct Outline {
    /// The end time for a scenario that gives none, if the model does not drain.
    pub end_time: Option<f64>,
    /// Where to draw each LP.
    pub positions: Option<Vec<[f64; 2]>>,
}

/// A function that is generic over the model.
pub(crate) trait Consumer {
    type Output;

    fn take<M: Model>(self, model: M, outline: Outline) -> Self::Output;
}

impl Workload {
    /// Builds the model for `consumer`, and fills in the defaults that depend on its size.
    pub(crate) fn build<C: Consumer>(&mut self, consumer: C) -> Result<C::Output> {
        fn give<M: Model, C: Consumer>((model, outline): (M, Outline), to: C) -> C::Output {
            to.take(model, outline)
        }
        Ok(match self {
            Self::Phold(phold) if phold.state_bytes == 0 => give(phold.plain()?, consumer),
            Self::Phold(phold) => give(phold.with_state()?, consumer),
            Self::Queueing(queueing) => give(queueing.build()?, consumer),
            Self::Circuit(circuit) => give(circuit.build()?, consumer),
            Self::Synthetic(synthetic) => give(synthetic.build()?, consumer),
            Self::Echo(echo) => give(echo.build(), consumer),
            Self::Petri(petri) => give(petri.build()?, consumer),
            Self::Diagnosis(diagnosis) => give(diagnosis.build(), consumer),
            Self::FalseChain(chain) => give(chain.build(), consumer),
            Self::Colonies(colonies) => give(colonies.build()?, consumer),
        })
    }

    /// The graph that the model runs on, if it takes one.
    pub(crate) fn topology(&self) -> Option<&Topology> {
        match self {
            Self::Queueing(queueing) => Some(&queueing.topology),
            Self::Synthetic(synthetic) => Some(&synthetic.topology),
            _ => None,
        }
    }

    /// Makes the path of the model's file, which is relative to `folder`, absolute.
    pub(crate) fn resolve(&mut self, folder: &Path) {
        match self {
            Self::Queueing(queueing) => queueing.topology.resolve(folder),
            Self::Synthetic(synthetic) => synthetic.topology.resolve(folder),
            Self::Circuit(circuit) => circuit.source.resolve(folder),
            Self::Petri(petri) => petri.source.resolve(folder),
            _ => {}
        }
    }
}

impl Outline {
    /// For a model that never drains: about a million events, at `rate` per unit of time.
    fn endless(rate: f64) -> Self {
        Self::until(round_down(1e6 / rate.max(1e-300)))
    }

    fn until(end_time: f64) -> Self {
        Self { end_time: Some(end_time), positions: None }
    }

    fn drawn_at(self, positions: Option<Vec<[f64; 2]>>) -> Self {
        Self { positions, ..self }
    }
}

/// The largest of 1, 2 or 5 times a power of ten that does not exceed `value`.
fn round_down(value: f64) -> f64 {
    let value = value.clamp(1e-323, 1e300);
    let exponent = libm::floor(libm::log10(value));
    // Parsing gives the double that a user would type, which a product of two might miss.
    let candidate = |digit| format!("{digit}e{exponent}").parse().unwrap_or(value);
    [5, 2].map(candidate).into_iter().find(|&round| round <= value).unwrap_or_else(|| candidate(1))
}

/// Refuses a population whose first events alone would take gigabytes.
fn check_population(field: &str, events: u64) -> Result<()> {
    const MAX_FIRST_EVENTS: u64 = 1 << 25;
    if events > MAX_FIRST_EVENTS {
        let message = format!("{events} events at the start are over the limit of 33,554,432");
        return Err(Error::at(field, message));
    }
    Ok(())
}
