//! What a model's events cost on this machine, for those who ask to have them timed.

use engine::internal::Virtual;
use engine::{Options, Partition, Platform, Protocol};
use model::{Clock, Result, Seconds};
use scenario::Scenario;

use crate::statistics::median;

/// In real seconds.
const LIMIT: f64 = 0.1;
const PAIRS: usize = 5;

/// The real seconds for each event, besides any work that the model declares.
fn seconds_per_event(scenario: &Scenario, platform: Platform) -> Result<Option<f64>> {
    let (mut scenario, mut options) = (scenario.clone(), Options::default());
    let fields = &mut scenario.fields;
    (fields.platform, fields.protocol, fields.partition) =
        (platform, Protocol::default(), Partition::Auto);
    options.skip_work = true;
    let (mut run, start) = (scenario.start(&options)?, Seconds::now());
    while !run.advance() {
        if start.elapsed().0 > LIMIT {
            run.cancel();
        }
    }
    let report = run.finish()?;
    let seconds = report.completion_seconds / report.totals.committed_events as f64;
    Ok(Some(seconds).filter(|seconds| seconds.is_normal() && report.clock == Clock::Real))
}

/// Gives `machine` this model's cost of an event, and of keeping its history.
pub(crate) fn time_events(scenario: &Scenario, machine: &mut Virtual) -> Result<()> {
    let (mut events, mut ratios) = (Vec::new(), Vec::new());
    // In pairs, since a machine's speed drifts.
    for _ in 0..PAIRS {
        let plain = seconds_per_event(scenario, Platform::sequential())?;
        let optimistic = seconds_per_event(scenario, Platform::threads(1))?;
        events.extend(plain);
        ratios.extend(plain.zip(optimistic).map(|(plain, optimistic)| optimistic / plain));
    }
    let (costs, event) = (&mut machine.costs, median(events));
    costs.event = event.or(costs.event);
    if let Some((event, ratio)) = event.zip(median(ratios)) {
        // That includes the usual copies.
        (costs.history, costs.save, costs.log) =
            (Some(event * (ratio - 1.0).max(0.0)), Some(0.0), Some(0.0));
    }
    Ok(())
}
