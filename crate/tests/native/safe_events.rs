//! Optimistic runs save nothing for events that lookahead makes safe, and survive a false one.

use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use elastic_time::{
    Built, Context, Links, Model, NoteKind, Options, Partition, Platform, Protocol, Report,
    Simulation,
};
use engine::internal::{Fault, Settings, resume, start};
use serde::Serialize;
use serde_json::json;
use soak::Faults;

use crate::scripted::{Scripted, Step, hopping};

/// One thread, so that no figure hangs on the system's scheduling.
fn taking_turns() -> serde_json::Value {
    json!({ "kind": "threads", "processors": 2, "threads": 1 })
}

/// However few events a window holds.
fn forced(remapping_seed: Option<u64>, more: Option<Fault>) -> Options {
    let list = [Some(Fault::ForcedSafeEvents), remapping_seed.map(|_| Fault::Remapping), more];
    let faults = Faults::new(remapping_seed.unwrap_or(1), list.into_iter().flatten());
    Faults { stalls: true, ..faults }.added_to(Options::default())
}

fn has_restarted(report: &Report) -> bool {
    report.has_note(NoteKind::LookaheadViolation)
}

static COPIES: AtomicU64 = AtomicU64::new(0);

#[derive(Serialize)]
struct Counted;

impl Clone for Counted {
    fn clone(&self) -> Self {
        COPIES.fetch_add(1, Relaxed);
        Self
    }
}

/// Events go round a ring, one unit of time a hop. They are so coarse that they run one at a time.
struct Ring;

impl Model for Ring {
    type State = Counted;
    type Event = ();

    fn lps(&self) -> usize {
        16
    }

    fn start(&self, context: &mut Context<()>) -> Counted {
        context.schedule(1.0, ());
        Counted
    }

    fn handle(&self, _: &mut Counted, (): &(), context: &mut Context<()>) {
        context.work(2e-4);
        context.send((context.lp() + 1) % 16, 1.0, ());
    }

    fn links(&self) -> Links {
        Links::all(1.0)
    }
}

#[test]
fn safe_events_copy_no_state_unless_a_way_of_saving_is_asked_for() {
    let copies_per_event = |saving: &str| {
        let protocol = json!({ "kind": "time-warp", "state_saving": saving });
        let protocol: Protocol = serde_json::from_value(protocol).unwrap();
        let platform: Platform = serde_json::from_value(taking_turns()).unwrap();
        let run = Simulation::new(Ring).protocol(protocol).platform(platform);
        let run = run.partition(Partition::Blocks).options(forced(None, None)).end_time(30.0);
        let report = run.run().unwrap().report;
        assert!(!has_restarted(&report));
        COPIES.swap(0, Relaxed) as f64 / report.totals.committed_events as f64
    };
    let (asked, left) = (copies_per_event("copy"), copies_per_event("auto"));
    assert!(asked >= 1.0 && left < 0.05, "{asked} and {left}");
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
    for (honest_until, remapping) in
        [(0.0, None), (150.0, None), (150.0, Some(3)), (150.0, Some(4))]
    {
        let model = liar(honest_until);
        let on = |platform| model.on(json!({ "kind": "elastic" }), platform).end_time(200.0);
        let expected = on(json!({ "kind": "sequential" })).run().unwrap();
        for platform in [taking_turns(), json!({ "kind": "threads", "processors": 3 })] {
            let is_repeatable = platform == taking_turns() && remapping.is_none();
            let found = on(platform).options(forced(remapping, None)).run().unwrap();
            assert_eq!(found.report.digest, expected.report.digest);
            assert_eq!(found.records, expected.records);
            let committed = |report: &Report| report.totals.committed_events;
            assert_eq!(committed(&found.report), committed(&expected.report));
            assert!(has_restarted(&found.report) || !is_repeatable);
        }
    }
}

#[test]
fn a_resumed_run_that_meets_a_false_lookahead_starts_again_from_its_checkpoint() {
    let model = Built::portable(liar(150.0)).model;
    let on = |platform: serde_json::Value| Settings {
        end_time: Some(200.0),
        platform: serde_json::from_value(platform).unwrap(),
        ..Settings::default()
    };
    let begin = |settings, options| start(model.clone(), &settings, &options).unwrap();
    let expected = begin(on(json!({ "kind": "sequential" })), Options::default()).finish().unwrap();
    let (mut options, mut chunks) = (Options::default(), Vec::new());
    options.work_limit = Some((600.0, 0.0));
    let mut run = begin(on(json!({ "kind": "virtual", "processors": 2 })), options);
    while !run.advance() {}
    run.checkpoint(&mut |chunk| chunks.push(chunk)).unwrap();
    assert!(run.progress().sample.committed_events > 0);

    let resumed = resume(model, &on(taking_turns()), &forced(None, None), Some(chunks.into()));
    let found = resumed.unwrap().finish().unwrap();
    assert!(found.digest == expected.digest && has_restarted(&found));
    assert_eq!(found.totals.committed_events, expected.totals.committed_events);
}

#[test]
fn a_restart_keeps_the_progress_of_the_last_checkpoint() {
    static EARLY_EVENTS: AtomicU64 = AtomicU64::new(0);
    let first = |context: &mut Context<Step>| _ = context.schedule(0.5, Step(0));
    let model = Scripted::new(8, first, |_, _, context| {
        let is_early = context.now() < 20.0;
        // Long enough that the run's first slice of time ends among these events.
        context.work(if is_early { 1e-3 } else { 0.0 });
        EARLY_EVENTS.fetch_add((context.now() == 0.5).into(), Relaxed);
        let (to, delay) = (context.random().below(8), context.random().exponential(0.3));
        context.send(to, delay + if context.now() < 60.0 { 1.0 } else { 0.0 }, Step(0));
    });
    let model = Built::portable(model.linked(Links::all(1.0))).model;
    let platform = serde_json::from_value(taking_turns()).unwrap();
    let settings = Settings { end_time: Some(200.0), platform, ..Settings::default() };
    let (mut run, mut chunks) =
        (start(model.clone(), &settings, &forced(None, None)).unwrap(), Vec::new());
    while run.progress().sample.gvt < 1.0 {
        run.advance();
    }
    run.checkpoint(&mut |chunk| chunks.push(chunk)).unwrap();
    run.restart_from(chunks.into());
    let early = EARLY_EVENTS.load(Relaxed);
    let found = run.finish().unwrap();
    assert!(has_restarted(&found) && EARLY_EVENTS.load(Relaxed) == early);

    let sequential = Settings { platform: Platform::sequential(), ..settings };
    let expected = start(model, &sequential, &Options::default()).unwrap().finish().unwrap();
    assert_eq!(found.digest, expected.digest);
    assert_eq!(found.totals.committed_events, expected.totals.committed_events);
}

#[test]
fn a_snapshot_of_processors_that_have_committed_unevenly_keeps_the_history() {
    let model = hopping(12, 1.0);
    let on = |platform| model.on(json!({ "kind": "elastic" }), platform).end_time(400.0);
    let expected = on(json!({ "kind": "sequential" })).run().unwrap().report;
    for seed in 0..10 {
        let options = forced(Some(seed), Some(Fault::UnevenSnapshots));
        let found = on(taking_turns()).options(options).run().unwrap().report;
        assert!(found.digest == expected.digest && !has_restarted(&found), "{seed}");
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
