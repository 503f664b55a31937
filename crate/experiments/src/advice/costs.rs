//! What a model's events cost: counted in steps for a script, stated by the model, or else timed.

use engine::internal::{Virtual, start};
use engine::{Options, Partition, Platform, Protocol};
use model::{Clock, Result, Seconds};
use registry::{Built, StepPrices};
use scenario::Scenario;
use serde::{Deserialize, Serialize};

use crate::statistics::median;

/// In real seconds: the one run that looks far along the model, and each of those that are repeated.
const LONG_RUN: f64 = 2.0;
const SHORT_RUN: f64 = 0.1;
const PAIRS: usize = 5;

#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(super) struct EventCosts {
    /// What the machine charges a script, in place of one cost for all its events.
    prices: Option<StepPrices>,
    /// What an event really takes here, apart from a script's steps, if that is known.
    pub real_seconds: Option<f64>,
    /// Whether they are this model's own, and not those of a typical one.
    pub are_known: bool,
    pub are_timed: bool,
}

impl EventCosts {
    /// Finds them, and tells the `machine`. One with a cost of its own for an event keeps that,
    /// unless it `is_calibrated`, for which that cost is only PHOLD's.
    pub fn find(
        scenario: &Scenario,
        built: Built,
        machine: &mut Virtual,
        is_calibrated: bool,
        wants_timing: Option<bool>,
    ) -> Result<Self> {
        let usual = built.meter.as_ref().map(|meter| meter.usual);
        let real_seconds = usual.map(|prices| prices.event).or(built.event_seconds);
        let is_modern = machine.machine.is_modern();
        let is_open = is_modern && (is_calibrated || machine.costs.event.is_none());
        let is_unknown = is_open && real_seconds.is_none();
        if !built.is_replay
            && wants_timing.unwrap_or(is_calibrated || is_unknown)
            && let Some(timing) = time_events(scenario, machine)?
        {
            let prices = usual.map(|it| it.times(timing.seconds / it.of(timing.steps)));
            let real_seconds = Some(prices.map_or(timing.seconds, |prices| prices.event));
            return Ok(Self { prices, real_seconds, are_known: true, are_timed: true });
        }
        if is_open {
            machine.costs.event = machine.costs.event.or(real_seconds);
        }
        let (prices, are_known) = (usual.filter(|_| is_open), is_open && !is_unknown);
        Ok(Self { prices, real_seconds, are_known, are_timed: false })
    }

    /// The model, which charges for its steps if it is a script, and `slowdown` times as much.
    pub fn model(&self, scenario: &Scenario, slowdown: f64) -> Result<Built> {
        let built = scenario.build()?.0;
        built.meter.iter().for_each(|meter| meter.start(self.prices.map(|it| it.times(slowdown))));
        Ok(built)
    }
}

/// Means for an event. The work that a model declares is left out.
#[derive(Clone, Copy)]
pub(crate) struct Timing {
    seconds: f64,
    steps: f64,
}

fn time_run(scenario: &Scenario, platform: Platform, limit: f64) -> Result<Option<(Timing, f64)>> {
    let (built, mut options) = (EventCosts::default().model(scenario, 1.0)?, Options::default());
    let mut settings = scenario.fields.settings(&built);
    (settings.platform, settings.protocol, settings.partition) =
        (platform, Protocol::default(), Partition::Auto);
    options.skip_work = true;
    let (mut run, began) = (start(built.model, &settings, &options)?, Seconds::now());
    while !run.advance() {
        if began.elapsed().0 > limit {
            run.cancel();
        }
    }
    let report = run.finish()?;
    let (total, events) = (report.completion_seconds, report.totals.committed_events as f64);
    let steps = built.meter.map_or(0.0, |meter| meter.steps() as f64 / events);
    let timing = Timing { seconds: total / events, steps };
    Ok((timing.seconds.is_normal() && report.clock == Clock::Real).then_some((timing, total)))
}

/// Gives `machine` this model's cost of an event, and of keeping its history.
pub(crate) fn time_events(scenario: &Scenario, machine: &mut Virtual) -> Result<Option<Timing>> {
    let Some((mut timing, total)) = time_run(scenario, Platform::sequential(), LONG_RUN)? else {
        return Ok(None);
    };
    let (mut plain, mut ratios) = (Vec::new(), Vec::new());
    // In pairs, since a machine's speed drifts.
    for _ in 0..PAIRS {
        let sequential = time_run(scenario, Platform::sequential(), SHORT_RUN)?;
        let optimistic = time_run(scenario, Platform::threads(1), SHORT_RUN)?;
        let [sequential, optimistic] = [sequential, optimistic].map(|run| Some(run?.0.seconds));
        plain.extend(sequential);
        ratios.extend(sequential.zip(optimistic).map(|(plain, optimistic)| optimistic / plain));
    }
    let at_start = median(plain).unwrap_or(timing.seconds);
    if total <= SHORT_RUN {
        timing.seconds = at_start;
    }
    let costs = &mut machine.costs;
    costs.event = Some(timing.seconds);
    if let Some(ratio) = median(ratios) {
        // That includes the usual copies.
        (costs.history, costs.save, costs.log) =
            (Some(at_start * (ratio - 1.0).max(0.0)), Some(0.0), Some(0.0));
    }
    Ok(Some(timing))
}
