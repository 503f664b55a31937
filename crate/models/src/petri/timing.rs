//! When each transition fires: what the net says, and what the scenario changes.

use formats::pnml::{self, Delay, Server};
use model::{Error, Result};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::distribution::Distribution;

/// When a transition fires. What is left out stays as the net has it.
#[derive(Clone, Debug, Default, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, default)]
pub(super) struct Timing {
    /// From being enabled to firing. It makes an immediate transition a timed one.
    #[serde(skip_serializing_if = "Option::is_none")]
    delay: Option<Distribution>,
    /// Whether every set of enabling tokens has its own timer. Otherwise there is one.
    #[serde(skip_serializing_if = "Option::is_none")]
    infinite_server: Option<bool>,
    /// Delays to use, in order, before any is drawn.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    #[schemars(inner(range(min = 0)))]
    first_delays: Vec<f64>,
    /// Whether it fires as soon as it is enabled, before any timed transition.
    #[serde(skip_serializing_if = "Option::is_none")]
    immediate: Option<bool>,
    /// Its share among the enabled immediate transitions of its priority. The default is 1.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(range(min = 0))]
    weight: Option<f64>,
    /// Immediate transitions of a higher priority fire first. The default is 1.
    #[serde(skip_serializing_if = "Option::is_none")]
    priority: Option<i32>,
}

/// A transition's timing with nothing left open.
pub(super) struct Timer {
    pub delay: Distribution,
    pub infinite_server: bool,
    pub first_delays: Vec<f64>,
    pub immediate: Option<Immediate>,
}

#[derive(Clone, Copy)]
pub(super) struct Immediate {
    pub weight: f64,
    pub priority: i32,
}

impl Timer {
    pub(super) fn new(timing: pnml::Timing) -> Self {
        let mut immediate = None;
        let delay = match timing.delay {
            Delay::Exponential { rate } => Distribution::exponential(1.0 / rate),
            Delay::Deterministic { time } => Distribution::Constant { value: time },
            Delay::Uniform { low, high } => Distribution::Uniform { low, high },
            Delay::Normal { mean, deviation } => Distribution::Normal { mean, deviation },
            Delay::Gamma { shape, scale, shift } => Distribution::Gamma { shape, scale, shift },
            Delay::Lognormal { median, sigma, shift } => {
                Distribution::Lognormal { median, sigma, shift }
            }
            Delay::Immediate { weight, priority } => {
                immediate = Some(Immediate { weight, priority });
                Distribution::exponential(1.0)
            }
        };
        Self {
            delay,
            infinite_server: timing.server == Server::Infinite,
            first_delays: Vec::new(),
            immediate,
        }
    }

    pub(super) fn change(&mut self, timing: &Timing) -> Result<()> {
        let has_delay = timing.delay.is_some() || !timing.first_delays.is_empty();
        let is_immediate = timing.immediate.unwrap_or(self.immediate.is_some() && !has_delay);
        if is_immediate && has_delay {
            return Err(Error::at("immediate", "give either this or a delay, not both"));
        } else if !is_immediate && (timing.weight.is_some() || timing.priority.is_some()) {
            let field = if timing.weight.is_some() { "weight" } else { "priority" };
            return Err(Error::at(field, "is for immediate transitions; set `immediate` to true"));
        }
        let own = self.immediate.unwrap_or(Immediate { weight: 1.0, priority: 1 });
        self.immediate = is_immediate.then_some(Immediate {
            weight: timing.weight.unwrap_or(own.weight),
            priority: timing.priority.unwrap_or(own.priority),
        });
        self.delay = timing.delay.unwrap_or(self.delay);
        self.infinite_server = timing.infinite_server.unwrap_or(self.infinite_server);
        self.first_delays.clone_from(&timing.first_delays);
        self.delay.check().map_err(|error| error.within("delay"))
    }
}
