//! The sequential platform: one processor, on the caller's own thread.

use model::{Clock, Result, Seconds};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::backend::{Backend, CutWork, Launch, Machinery};
use super::driver::Driver;
use super::threads::RealTime;

/// The sequential platform has no parameters.
#[derive(Clone, Debug, Default, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Sequential {}

impl Backend for Sequential {
    fn clock(&self) -> Clock {
        Clock::Real
    }

    fn asked_processors(&self) -> Option<usize> {
        Some(1)
    }

    fn found_processors(&mut self, _: usize) {}

    fn lack(&self) -> Option<&'static str> {
        None
    }

    fn complete(&mut self) -> Result<Machinery> {
        Ok(Machinery { runs_protocols: false, ..Machinery::real(1, Seconds::ZERO) })
    }

    fn cut_seconds(&self, _: &CutWork) -> Option<Seconds> {
        None
    }

    fn launch(&self, launch: Launch, _: &mut Vec<String>) -> Box<dyn Driver> {
        Box::new(RealTime::new(launch, None))
    }
}
