//! The partition `auto` follows the measured work during a run, and no other does.

use elastic_time::{Context, Links, Lp, Partition, Platform, Report, Simulation};
use serde_json::json;

use crate::scripted::{Scripted, Step};
use crate::support::runs::assert_near;

const LPS: Lp = 64;
const END: f64 = 200.0;

/// A ring on which each LP ticks, and nudges the next. `tick` gives an LP's mean time between
/// ticks and the seconds of each, at a logical time.
fn ring(tick: impl Fn(Lp, f64) -> (f64, f64) + Send + Sync + 'static) -> Scripted {
    let start = |context: &mut Context<Step>| _ = context.schedule(0.1, Step(0));
    let model = Scripted::new(LPS as usize, start, move |state, step, context| {
        let (gap, work) = tick(context.lp(), context.now());
        state.count += 1;
        if step == 0 {
            context.work(work);
            let delay = gap * (0.5 + context.random().uniform());
            context.schedule(delay, Step(0));
            if context.random().chance(0.1) {
                context.send((context.lp() + 1) % LPS, 0.5, Step(1));
            }
        }
    });
    model.linked(Links::arcs((0..LPS).map(|lp| (lp, (lp + 1) % LPS, 0.5))))
}

fn busy_quarter() -> Scripted {
    ring(|lp, _| (if lp < LPS / 4 { 0.1 } else { 2.0 }, 2e-6))
}

fn run(model: &Scripted, platform: Platform, partition: Partition) -> Report {
    let simulation = Simulation::new(model.clone()).platform(platform).partition(partition);
    simulation.end_time(END).run().unwrap().report
}

/// Gives the balanced run, and how many times as fast it was as one on blocks.
fn balanced(model: &Scripted) -> (Report, f64) {
    let [auto, blocks] =
        [Partition::Auto, Partition::Blocks].map(|rule| run(model, Platform::simulated(4), rule));
    let sequential = run(model, Platform::sequential(), Partition::Auto);
    assert_eq!([&auto.digest, &blocks.digest], [&sequential.digest; 2]);
    assert_eq!(blocks.changes, []);
    let gain = blocks.completion_seconds / auto.completion_seconds;
    (auto, gain)
}

#[test]
fn lps_with_many_events_are_spread_and_each_change_is_recorded_and_charged() {
    let (report, gain) = balanced(&busy_quarter());
    assert!(gain > 2.5, "{gain}");
    let first = &report.changes[0];
    assert!(first.processors == 4 && first.moved_lps >= 8, "{first:?}");
    assert!(first.pause_seconds > 0.0 && first.time < END / 10.0, "{first:?}");
    for processor in 0..4 {
        let busy = report.lps[..LPS as usize / 4].iter().filter(|lp| lp.processor == processor);
        assert!((2..=6).contains(&busy.count()), "{:?}", report.lps);
    }
}

#[test]
fn lps_with_dear_events_are_spread() {
    let (_, gain) = balanced(&ring(|lp, _| (0.4, if lp < LPS / 4 { 4e-5 } else { 1e-6 })));
    assert!(gain > 2.0, "{gain}");
}

#[test]
fn work_that_moves_is_followed() {
    let is_busy = |lp: Lp, now: f64| lp / (LPS / 4) == (4.0 * now / END) as Lp;
    let (report, gain) =
        balanced(&ring(move |lp, now| (if is_busy(lp, now) { 0.1 } else { 2.0 }, 2e-5)));
    assert!(gain > 2.0, "{gain}: {:?}", report.changes);
}

#[test]
fn an_even_load_is_left_alone() {
    let (report, gain) = balanced(&ring(|_, _| (0.5, 2e-6)));
    assert_eq!(report.changes, []);
    assert_near(gain, 1.0, 0.01);
}

#[test]
fn a_balanced_virtual_run_repeats_exactly() {
    let [first, second] = [(); 2].map(|()| balanced(&busy_quarter()).0);
    assert_eq!(json!(first), json!(second));
}

#[test]
fn threads_are_balanced_too_and_every_platform_counts_each_lps_events() {
    let model = busy_quarter();
    let committed = |report: &Report| -> Vec<u64> {
        report.lps.iter().map(|lp| lp.executed_events - lp.rolled_back_events).collect()
    };
    let sequential = Simulation::new(model.clone()).platform(Platform::sequential());
    let sequential = sequential.end_time(END).run().unwrap();
    let counts: Vec<u64> = sequential.states.iter().map(|state| state.count).collect();
    assert_eq!(committed(&sequential.report), counts);
    for platform in [Platform::threads(2), Platform::simulated(2)] {
        assert_eq!(committed(&run(&model, platform, Partition::Auto)), counts);
    }
    // However busy the machine, a run that goes on is balanced in the end.
    let has_moved = |end_time: f64| {
        let simulation = Simulation::new(model.clone()).platform(Platform::threads(2));
        let changes = simulation.end_time(end_time).run().unwrap().report.changes;
        changes.iter().any(|change| change.moved_lps > 0)
    };
    assert!([END, 4.0 * END, 16.0 * END].into_iter().any(has_moved));
}
