//! Probabilistic adaptive direct optimism control (Ferscha, 1995). Each processor forecasts the
//! timestamp of the next message on each channel. The further its own next event lies beyond the
//! earliest forecast, the likelier it is to block for the time of one event, and then ask again.

mod arima;
mod forecast;

use std::collections::BTreeMap;
use std::sync::Arc;

use kernel::{Permit, Placement, Status};
use model::{Error, Key, Random, Result, Seconds};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use self::forecast::Channel;
pub use self::forecast::Forecast;
use crate::comm::Packet;
use crate::config::EpochPlan;
use crate::metrics::ProtocolCounter::{Mean, Sum};
use crate::metrics::ProtocolCounters;
use crate::protocol::instance::{ProtocolInstance, ProtocolKind};
use crate::protocol::optimism::Optimism;
use crate::protocol::policy::{Decision, Policy, StepContext};
use crate::sync::Wait;

/// The constant of the paper's equation (2), in mean increments where the paper has units of time.
const WIDTH_IN_INCREMENTS: f64 = 10.0;

/// Block by chance when the next event lies beyond the forecast next message (Ferscha, 1995).
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[schemars(title = "PADOC")]
#[non_exhaustive]
pub struct Padoc {
    /// How the timestamp of the next message is forecast.
    pub forecast: Forecast,
    /// ζ: the trust in a forecast. At 0 the protocol is Time Warp; at 1 it never passes a forecast.
    #[schemars(range(min = 0, max = 1))]
    pub confidence: f64,
    /// Hold the processor's clock against the forecast, as the paper's equation does, in place of
    /// the time of its next event.
    #[schemars(extend("x-advanced" = true))]
    pub by_clock: bool,
    /// The constant of the paper's equation (2), over which the chance of blocking rises. The default
    /// is ten of the channel's mean increments.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(range(min = 0), extend("x-advanced" = true))]
    pub width: Option<f64>,
    /// How long one blocking lasts. The default is the mean time of an event.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(range(min = 0, max = 10), extend("x-advanced" = true, "x-unit" = "s"))]
    pub blocking_time: Option<f64>,
    /// What a virtual processor pays to bring a forecast up to date with one arrival.
    #[schemars(range(min = 0, max = 10), extend("x-advanced" = true, "x-unit" = "s"))]
    pub forecast_cost: f64,
    /// The options of every optimistic protocol.
    #[serde(flatten)]
    pub optimism: Optimism,
}

impl Default for Padoc {
    fn default() -> Self {
        Self {
            forecast: Forecast::Mean,
            confidence: 0.9,
            by_clock: false,
            width: None,
            blocking_time: None,
            forecast_cost: 0.0,
            optimism: Optimism::default(),
        }
    }
}

impl ProtocolKind for Padoc {
    fn name(&self) -> &'static str {
        "padoc"
    }

    fn optimism(&self) -> Option<Optimism> {
        Some(self.optimism)
    }

    fn check(&self, _: usize) -> Result<()> {
        if !(0.0..=1.0).contains(&self.confidence) {
            let reason = format!("must be from 0 to 1, not {}", self.confidence);
            return Err(Error::at("confidence", reason));
        }
        let times =
            [("forecast_cost", Some(self.forecast_cost)), ("blocking_time", self.blocking_time)];
        for (field, seconds) in times {
            if let Some(seconds) = seconds.filter(|seconds| !(0.0..=10.0).contains(seconds)) {
                let reason = format!("must be from 0 to 10 seconds, not {seconds}");
                return Err(Error::at(field, reason));
            }
        }
        if let Some(width) = self.width.filter(|width| !(0.0..f64::INFINITY).contains(width)) {
            return Err(Error::at("width", format!("must be 0 or more, not {width}")));
        }
        Ok(())
    }

    fn instantiate(&self, plan: &EpochPlan) -> Result<ProtocolInstance> {
        Ok(ProtocolInstance::new(plan, |at| Blocking {
            options: self.clone(),
            placement: plan.placement.clone(),
            // Streams from the top, where no LP has one.
            random: Random::new(plan.config.conditions.seed, !(at as u64)),
            channels: BTreeMap::new(),
            blocked: None,
            blockings: 0,
            forecasting: Seconds::ZERO,
        }))
    }
}

/// The chance of blocking as a function of logical time: equation (2).
struct Hazard {
    forecast: f64,
    width: f64,
    /// The chance far beyond the forecast. It makes no confidence mean no blocking.
    ceiling: f64,
}

impl Hazard {
    fn of(channel: &Channel, &Padoc { confidence, width, .. }: &Padoc) -> Option<Self> {
        let confidence = if channel.fits() { confidence } else { confidence / 2.0 };
        let doubt = confidence * (1.0 - confidence);
        let width = width.map_or(doubt * WIDTH_IN_INCREMENTS * channel.spread(), |it| doubt * it);
        let (width, ceiling) = (width.max(f64::MIN_POSITIVE), (2.0 * confidence).min(1.0));
        Some(Self { forecast: channel.forecast()?, width, ceiling })
    }

    fn chance_at(&self, time: f64) -> f64 {
        self.ceiling / (1.0 + libm::exp((self.forecast - time) / self.width))
    }

    /// The time up to which the chance stays below `draw`, so that one draw serves a whole batch.
    fn horizon(&self, draw: f64) -> f64 {
        self.forecast - self.width * libm::log((self.ceiling / draw - 1.0).max(0.0))
    }
}

struct Blocking {
    options: Padoc,
    placement: Arc<Placement>,
    random: Random,
    /// By sending processor.
    channels: BTreeMap<usize, Channel>,
    /// The event that is blocked, and until when.
    blocked: Option<(Key, Seconds)>,
    blockings: u64,
    forecasting: Seconds,
}

impl Policy for Blocking {
    fn receive(&mut self, packet: &mut Packet, step: &mut StepContext) {
        let Some(batch) = &packet.batch else { return };
        let channel =
            self.channels.entry(packet.from).or_insert_with(|| Channel::new(self.options.forecast));
        for envelope in batch.events.envelopes() {
            match envelope.is_anti() {
                true => channel.retract(envelope.key.time()),
                false => channel.observe(envelope.key.time()),
            }
        }
        if step.is_simulated {
            let cost = Seconds(self.options.forecast_cost * batch.events.len() as f64);
            self.forecasting += cost;
            step.transport.charge(cost);
        }
        self.blocked = None;
    }

    fn decide(&mut self, status: &Status, step: &mut StepContext) -> Decision {
        let next = status.next;
        let hazards =
            self.channels.values().filter_map(|channel| Hazard::of(channel, &self.options));
        let hazard = hazards.min_by(|a, b| a.forecast.total_cmp(&b.forecast));
        let Some(hazard) = hazard.filter(|_| next != Key::NEVER) else {
            return Decision::Execute(Permit::UNLIMITED);
        };
        let draw = 1.0 - self.random.uniform();
        let permit = Permit::through(Key::last_at(hazard.horizon(draw)).max(next));
        // Arrivals are taken at once, as in the paper. So is the earliest event of all, or two
        // processors could wait for each other's forecasts for ever.
        if self.placement.processor_of(next.source()) != step.processor
            || next <= step.reduction.gvt
        {
            return Decision::Execute(permit);
        }
        let until = match self.blocked.filter(|blocked| blocked.0 == next) {
            Some((_, until)) => until,
            None => {
                // Until a message arrives the chance stays the same, so the number of blockings in
                // a row is geometric. Drawing it at once spares the processor from waking for each.
                let time = if self.options.by_clock { status.clock } else { next.time() };
                let chance = hazard.chance_at(time);
                if draw > chance {
                    return Decision::Execute(permit);
                }
                let in_a_row = (libm::log(draw) / libm::log(chance)).abs().floor().min(f64::MAX);
                self.blockings += 1;
                let each = self.options.blocking_time.map_or(step.batch_seconds, Seconds);
                let until = step.transport.now() + each * in_a_row;
                self.blocked.insert((next, until)).1
            }
        };
        match step.transport.now() >= until {
            true => Decision::Execute(permit),
            false => Decision::Wait(Wait::FOR_MESSAGE.or_until(until).or_gvt(next)),
        }
    }

    fn executed(&mut self) {
        self.blocked = None;
    }

    fn counters(&self) -> ProtocolCounters {
        let total = |of: fn(&Channel) -> f64| self.channels.values().map(of).sum();
        let forecasts = total(|channel| channel.errors.count as f64);
        vec![
            ("blockings", Sum(self.blockings as f64)),
            ("forecast_seconds", Sum(self.forecasting.0)),
            ("forecasts", Sum(forecasts)),
            (
                "mean_absolute_forecast_error",
                Mean(total(|channel| channel.errors.absolute), forecasts),
            ),
            ("forecast_bias", Mean(total(|channel| channel.errors.signed), forecasts)),
        ]
    }
}
