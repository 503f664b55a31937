//! Optimistic runs save nothing for events that lookahead makes safe, and survive a false one.

use std::sync::Arc;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use elastic_time::{Context, Links, Model, Options, Partition, Platform, Protocol, Simulation};
use serde::Serialize;
use serde_json::json;

use crate::scripted::{Scripted, Step, hopping};

/// One thread, so that no figure hangs on the system's scheduling.
fn taking_turns() -> serde_json::Value {
    json!({ "kind": "threads", "processors": 2, "threads": 1 })
}

/// However few events a window holds.
fn forced(random_cuts: Option<u64>) -> Options {
    let mut options = Options::default();
    (options.stalls, options.random_cuts) = (Some(1), random_cuts);
    options
}

fn has_restarted(notes: &[String]) -> bool {
    notes.iter().any(|note| note.contains("sooner than its links allow"))
}

#[derive(Serialize)]
struct Counted(u64, #[serde(skip)] Arc<AtomicU64>);

impl Clone for Counted {
    fn clone(&self) -> Self {
        self.1.fetch_add(1, Relaxed);
        Self(self.0, self.1.clone())
    }
}

/// Events go round a ring, one unit of time a hop. It counts the copies of its states.
struct Ring(Arc<AtomicU64>);

impl Model for Ring {
    type State = Counted;
    type Event = ();

    fn lps(&self) -> usize {
        64
    }

    fn start(&self, context: &mut Context<()>) -> Counted {
        context.schedule(1.0, ());
        Counted(0, self.0.clone())
    }

    fn handle(&self, state: &mut Counted, (): &(), context: &mut Context<()>) {
        state.0 += 1;
        context.send((context.lp() + 1) % 64, 1.0, ());
    }

    fn links(&self) -> Links {
        Links::all(1.0)
    }
}

#[test]
fn safe_events_copy_no_state_unless_a_way_of_saving_is_asked_for() {
    let copies = |saving: &str| {
        let protocol = json!({ "kind": "time-warp", "state_saving": saving });
        let protocol: Protocol = serde_json::from_value(protocol).unwrap();
        let platform: Platform = serde_json::from_value(taking_turns()).unwrap();
        let count = Arc::new(AtomicU64::new(0));
        let run = Simulation::new(Ring(count.clone())).protocol(protocol).platform(platform);
        let run = run.partition(Partition::Blocks).options(forced(None)).end_time(200.0);
        let (report, count) = (run.run().unwrap().report, count.load(Relaxed));
        assert!(!has_restarted(&report.notes));
        (count, report.processors[0].max_saved_states, report.totals.committed_events)
    };
    let (copied, _, events) = copies("copy");
    assert!(copied >= events);
    // The few that are left only time a copy.
    let (copied, kept, _) = copies("auto");
    assert!(copied < events / 20 && kept <= 2, "{copied} copies, and {kept} kept");
}

/// Keeps to a lookahead of 1 until `honest_until`.
fn liar(honest_until: f64) -> Scripted {
    let start =
        |context: &mut Context<Step>| (0..4).for_each(|_| _ = context.schedule(0.5, Step(0)));
    let model = Scripted::new(8, start, move |state, _, context| {
        state.sum = state.sum * 0.75 + context.now();
        context.record(state.sum);
        let (to, delay) = (context.random().below(8), context.random().exponential(0.3));
        context.send(to, delay + if context.now() < honest_until { 1.0 } else { 0.0 }, Step(0));
    });
    model.linked(Links::all(1.0))
}

#[test]
fn a_false_lookahead_costs_a_restart_and_not_the_history() {
    for (honest_until, cuts) in [(0.0, None), (150.0, None), (150.0, Some(3)), (150.0, Some(4))] {
        let model = liar(honest_until);
        let on = |platform| model.on(json!({ "kind": "elastic" }), platform).end_time(200.0);
        let expected = on(json!({ "kind": "sequential" })).run().unwrap();
        for platform in [taking_turns(), json!({ "kind": "threads", "processors": 3 })] {
            let is_repeatable = platform == taking_turns() && cuts.is_none();
            let found = on(platform).options(forced(cuts)).run().unwrap();
            assert_eq!(found.report.digest, expected.report.digest);
            assert_eq!(found.records, expected.records);
            let committed = |report: &elastic_time::Report| report.totals.committed_events;
            assert_eq!(committed(&found.report), committed(&expected.report));
            assert!(has_restarted(&found.report.notes) || !is_repeatable);
        }
    }
}

/// One window holds the whole run, and the slow LPs are never level with the quick one at a cut.
#[test]
fn a_cut_between_processors_that_have_committed_unevenly_keeps_the_history() {
    let start = |context: &mut Context<Step>| _ = context.schedule(0.5, Step(0));
    let model = Scripted::new(4, start, |state, step, context| {
        state.sum = state.sum * 0.75 + context.now();
        if step == 0 {
            let is_slow = context.lp() >= 2;
            context.work(if is_slow { 2e-5 } else { 0.0 });
            let delay = context.random().exponential(if is_slow { 0.05 } else { 5.0 });
            context.schedule(delay, Step(0));
            context.send((context.lp() + 2) % 4, 100.0, Step(1));
        }
    });
    let model = model.linked(Links::all(100.0));
    let on = |platform| model.on(json!({ "kind": "time-warp" }), platform).end_time(250.0);
    let expected = on(json!({ "kind": "sequential" })).run().unwrap().report;
    for seed in 0..3 {
        let run = on(taking_turns()).partition(Partition::Blocks).options(forced(Some(seed)));
        let found = run.run().unwrap().report;
        assert!(found.digest == expected.digest && !has_restarted(&found.notes), "{seed}");
    }
}

#[test]
fn the_virtual_multicore_charges_nothing_for_saving_safe_events() {
    let seconds = |lookahead: f64| {
        let costs = json!({ "history": 50e-9 });
        let platform = json!({ "kind": "virtual", "processors": 2, "costs": costs });
        let model = hopping(4096, 1.0).linked(Links::all(lookahead));
        let run = model.on(json!({ "kind": "elastic" }), platform).end_time(40.0);
        run.run().unwrap().report.completion_seconds
    };
    let (declared, hidden) = (seconds(1.0), seconds(0.0));
    assert!(declared < 0.7 * hidden, "{declared} against {hidden}");
}
