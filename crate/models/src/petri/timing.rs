//! When each transition fires: what the net says, and what the scenario changes.

use formats::pnml::{self, Delay, Server};
use model::{Error, Random, Result};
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
    /// Its share where conflicts go by weight, as among immediate transitions. The default is 1.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(range(min = 0))]
    weight: Option<f64>,
    /// Immediate transitions of a higher priority fire first. The default is 1.
    #[serde(skip_serializing_if = "Option::is_none")]
    priority: Option<i32>,
}

impl Timing {
    /// Whether nothing is left of when the net has the transition fire.
    pub(super) fn replaces_the_delay(&self) -> bool {
        self.delay.is_some() || self.immediate == Some(true)
    }

    pub(super) fn has_weight(&self) -> bool {
        self.weight.is_some()
    }
}

/// When a transition fires for which the file gives no time, or only the earliest.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(super) enum Untimed {
    /// After a further exponential delay of rate 1.
    Exponential,
    /// As soon as it may.
    Immediate,
}

/// A transition's timing with nothing left open.
#[derive(Clone)]
pub(super) struct Timer {
    pub delay: Distribution,
    /// Whether a negative delay is drawn again, as pm4py and ProM do, rather than taken for 0.
    redraws: bool,
    pub infinite_server: bool,
    pub first_delays: Vec<f64>,
    pub is_immediate: bool,
    pub weight: f64,
    pub priority: i32,
}

impl Timer {
    pub(super) fn new(timing: pnml::Timing, untimed: Untimed) -> Self {
        let delay = match timing.delay {
            Delay::Exponential { rate } => Some(Distribution::exponential(1.0 / rate)),
            Delay::Deterministic { time } => Some(Distribution::Constant { value: time }),
            Delay::Uniform { low, high } => Some(Distribution::Uniform { low, high }),
            Delay::Normal { mean, deviation } => Some(Distribution::Normal { mean, deviation }),
            Delay::Gamma { shape, scale, shift } => {
                Some(Distribution::Gamma { shape, scale, shift })
            }
            Delay::Lognormal { median, sigma, shift } => {
                Some(Distribution::Lognormal { median, sigma, shift })
            }
            Delay::Open { earliest } if untimed == Untimed::Exponential => {
                Some(Distribution::Exponential { mean: earliest + 1.0, minimum: earliest })
            }
            Delay::Open { earliest: value } => {
                (value > 0.0).then_some(Distribution::Constant { value })
            }
            Delay::Immediate => None,
        };
        Self {
            delay: delay.unwrap_or(Distribution::exponential(1.0)),
            redraws: match timing.delay {
                Delay::Normal { deviation, .. } => deviation > 0.0,
                Delay::Gamma { shift, .. } | Delay::Lognormal { shift, .. } => shift < 0.0,
                _ => false,
            },
            infinite_server: timing.server == Server::Infinite,
            first_delays: Vec::new(),
            is_immediate: delay.is_none(),
            weight: timing.weight,
            priority: if delay.is_none() { timing.priority } else { 1 },
        }
    }

    pub(super) fn change(&mut self, timing: &Timing) -> Result<()> {
        let has_delay = timing.delay.is_some() || !timing.first_delays.is_empty();
        self.is_immediate = timing.immediate.unwrap_or(self.is_immediate && !has_delay);
        if self.is_immediate && has_delay {
            return Err(Error::at("immediate", "give either this or a delay, not both"));
        } else if !self.is_immediate && timing.priority.is_some() {
            let problem = "is for immediate transitions; set `immediate` to true";
            return Err(Error::at("priority", problem));
        }
        self.weight = timing.weight.unwrap_or(self.weight);
        self.priority = timing.priority.unwrap_or(self.priority);
        self.redraws &= timing.delay.is_none();
        self.delay = timing.delay.unwrap_or(self.delay);
        self.infinite_server = timing.infinite_server.unwrap_or(self.infinite_server);
        self.first_delays.clone_from(&timing.first_delays);
        self.delay.check().map_err(|error| error.within("delay"))
    }

    /// Whether it is an immediate transition that can be chosen.
    pub(super) fn fires_at_once(&self) -> bool {
        self.is_immediate && self.weight > 0.0
    }

    /// `None` if the delay is hardly ever positive.
    #[inline]
    pub(super) fn draw(&self, random: &mut Random) -> Option<f64> {
        const MAX_DRAWS: usize = 10_000;
        (0..MAX_DRAWS).map(|_| self.delay.draw(random)).find(|&delay| delay > 0.0 || !self.redraws)
    }
}
