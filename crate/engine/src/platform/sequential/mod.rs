//! The sequential platform: one processor, on the caller's own thread.

use model::{Clock, Result, Seconds};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::backend::{Backend, CutWork, Launch, Machinery};
use super::driver::Driver;
use super::threads::RealTime;
use crate::processor::BATCH;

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
        Ok(Machinery {
            processors: 1,
            ranks: None,
            runs_protocols: false,
            prices: None,
            reduction_cost: Seconds::ZERO,
            batch: BATCH,
            step_cost: Seconds::ZERO,
            message_cost: Seconds::ZERO,
            loss_timeout: None,
        })
    }

    fn cut_seconds(&self, _: &CutWork) -> Option<Seconds> {
        None
    }

    fn launch(&self, launch: Launch, _: &mut Vec<String>) -> Box<dyn Driver> {
        Box::new(RealTime::new(launch, None))
    }
}
