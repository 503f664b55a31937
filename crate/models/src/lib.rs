//! The built-in models. They use only what a user's own model could.

mod circuit;
#[cfg(not(feature = "compact"))]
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
mod totals;

use model::{Error, Result};
use registry::{Kind, kind_of};

/// What advice takes their events to cost. The other costs of the virtual multicore suit that.
const EVENT_SECONDS: f64 = 25e-9;

/// The built-in kinds, in the order in which they are offered.
pub fn kinds() -> Vec<Kind> {
    vec![
        kind_of::<phold::Phold>(),
        kind_of::<queueing::Queueing>(),
        kind_of::<circuit::Circuit>(),
        kind_of::<synthetic::Synthetic>(),
        kind_of::<echo::Echo>(),
        kind_of::<petri::Petri>(),
        kind_of::<diagnosis::Diagnosis>(),
        kind_of::<false_chain::FalseChain>(),
        #[cfg(not(feature = "compact"))]
        kind_of::<colonies::Colonies>(),
    ]
}

/// An end time for a model that never drains: about a million events, at `rate` per unit of time.
fn usual_end_time(rate: f64) -> f64 {
    round_down(1e6 / rate.max(1e-300))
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
    if events > model::limits::MAX_FIRST_EVENTS {
        let message = format!("{events} events at the start are over the limit of 33,554,432");
        return Err(Error::at(field, message));
    }
    Ok(())
}
