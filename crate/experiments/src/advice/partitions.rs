//! The partition that is advised for each number of processors.

use engine::internal::{Settings, Virtual, assignment};
use engine::{Partition, Platform};
use model::Result;
use scenario::Scenario;

use super::phases::{Ideal, Phases};
use super::pilot::{Pilot, Recording, Window, borders};
use super::traffic::Traffic;

/// Another partition takes the place of the even one if it is faster by this factor.
const BETTER: f64 = 1.02;
/// With more LPs, even parts can be had without parting close partners.
const FEW_LPS: usize = 1000;

/// The processor of each LP for each of the `counts`, and the phases that the run has with them.
pub(super) fn partitions(
    scenario: &Scenario,
    pilot: &Pilot,
    Recording { traffic, windows, .. }: &Recording,
    counts: &[usize],
) -> Result<(Vec<Vec<u16>>, Phases)> {
    if let Some(given) = given(scenario, counts)? {
        let phases = Phases::find(windows, &given);
        return Ok((given, phases));
    }
    let mut all: Vec<_> = counts.iter().map(|&count| traffic.divided(count)).collect();
    let phases = Phases::find(windows, &all);
    // Parts that are even over a whole run may leave each of its phases to one processor.
    let samples = phases.samples.iter().filter(|_| phases.samples.len() > 1);
    let of_phases: Vec<_> =
        samples.map(|&it| Traffic::of(&windows[it].events, pilot.lps)).collect();
    let starts = borders(windows).map(|events| pilot.timeline.seconds_of(events));
    let starts: Vec<f64> = starts.chain([pilot.timeline.last().seconds]).collect();
    let message = message_seconds(&scenario.fields.platform, pilot.mean_seconds())?;
    for (places, &count) in all.iter_mut().zip(counts) {
        let grouped = (pilot.lps <= FEW_LPS).then(|| traffic.divided_in_groups(count, message));
        let mut others = of_phases.iter().map(|it| it.divided(count)).chain(grouped).peekable();
        let seconds = |places: &[u16]| {
            let of = |(window, ends): (&Window, &[f64])| {
                (ends[1] - ends[0]) / Ideal::of(&window.events, places, message).speedup
            };
            let in_order: f64 = windows.iter().zip(starts.windows(2)).map(of).sum();
            in_order.max(traffic.busiest(places, count))
        };
        let mut to_beat = others.peek().map_or(0.0, |_| seconds(places) / BETTER);
        for other in others {
            let taken = seconds(&other);
            if taken < to_beat {
                (*places, to_beat) = (other, taken);
            }
        }
    }
    Ok((all, phases))
}

/// The scenario's own, if it names a rule that fits any number of processors.
fn given(scenario: &Scenario, counts: &[usize]) -> Result<Option<Vec<Vec<u16>>>> {
    if !matches!(scenario.fields.partition, Partition::Blocks | Partition::RoundRobin) {
        return Ok(None);
    }
    let built = scenario.build()?.0;
    let on = |&processors: &usize| {
        let platform = Platform::Virtual(Virtual { processors, ..Virtual::default() });
        assignment(&*built.model, &Settings { platform, ..scenario.fields.settings(&built) })
    };
    counts.iter().map(on).collect::<Result<_>>().map(Some)
}

/// About what a message costs. Cheap events come in batches, which share the time of its way.
fn message_seconds(platform: &Platform, event_seconds: f64) -> Result<f64> {
    let Platform::Virtual(machine) = platform else { return Ok(0.0) };
    let Virtual { costs, network, .. } = machine.beside_dearer_events(1.0)?;
    let sum = |parts: [Option<f64>; 2]| parts.into_iter().flatten().sum::<f64>();
    Ok(sum([costs.send, costs.receive]) + sum([costs.step, network.latency]).min(event_seconds))
}
