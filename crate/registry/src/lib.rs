//! How a kind of model enters scenarios. Built-in models and a user's own come in alike.

#![warn(missing_docs)]

mod built;
mod event_names;
#[doc(hidden)]
mod kind;
#[doc(hidden)]
mod meter;

pub use built::Built;
#[doc(hidden)]
pub use event_names::static_event_name;
use formats::Topology;
#[doc(hidden)]
pub use kind::{Kind, Parameters, kind_of};
#[doc(hidden)]
pub use meter::{StepMeter, StepPrices};
use model::Result;
use schemars::JsonSchema;
use serde::Serialize;
use serde::de::DeserializeOwned;

/// The parameters of a kind of model, as a scenario's `model` gives them.
///
/// The schema is all that scenarios, `--set` and sweeps need: a scenario is checked against its
/// names, types and ranges before [`build`](Self::build) sees it. A file in a
/// [`Topology`] or a [`Source`](formats::Source) is found from the scenario's folder.
pub trait ModelKind:
    Clone + Serialize + DeserializeOwned + JsonSchema + Send + Sync + 'static
{
    /// Its `kind` in a scenario.
    const NAME: &'static str;

    /// Builds the model, or refuses a parameter with [`Error::at`](model::Error::at). Defaults
    /// that it fills in are stored with the result.
    fn build(&mut self) -> Result<Built>;

    /// The graph that `export` writes. Without one, it writes the model's links.
    fn topology(&self) -> Option<&Topology> {
        None
    }
}
