//! Large states, the forced-rollback check and the critical path, through the Rust API.

use std::sync::Arc;
use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::Relaxed;

use elastic_time::{Context, Model, Options, Platform, Protocol, Report, Result, Simulation};
use serde::Serialize;

use crate::scripted::{Scripted, Step, ideal};

#[derive(Default)]
struct Ledgers {
    reports_changes: bool,
    forgets_a_change: bool,
    /// State outside the state, which no rollback restores.
    hidden: Option<AtomicU32>,
}

impl Model for Ledgers {
    type State = Vec<u64>;
    type Event = u32;

    fn lps(&self) -> usize {
        8
    }

    fn start(&self, context: &mut Context<u32>) -> Vec<u64> {
        (0..4).for_each(|_| _ = context.schedule(1.0, 0));
        vec![0; 512]
    }

    fn handle(&self, words: &mut Vec<u64>, _: &u32, context: &mut Context<u32>) {
        let slot = context.random().below(512);
        context.changed(slot, words[slot as usize]);
        words[slot as usize] += context.now().to_bits() >> 20;
        words[0] += u64::from(self.forgets_a_change && context.now() > 3.0);
        let (to, delay) = (context.random().below(8), context.random().exponential(1.0));
        context.send(
            to,
            delay,
            self.hidden.as_ref().map_or(0, |hidden| hidden.fetch_add(1, Relaxed)),
        );
    }

    fn saves_incrementally(&self) -> bool {
        self.reports_changes
    }

    fn undo(&self, words: &mut Vec<u64>, slot: u32, old: u64) {
        words[slot as usize] = old;
    }
}

fn run(model: Ledgers, platform: Platform, check_rollback: bool) -> Result<Report> {
    let options = Options { check_rollback, ..Options::default() };
    let simulation = Simulation::new(model).protocol(Protocol::default()).platform(platform);
    Ok(simulation.end_time(600.0).options(options).run()?.report)
}

#[test]
fn by_default_a_large_state_is_not_copied_for_every_event() {
    let digest = run(Ledgers::default(), Platform::sequential(), false).unwrap().digest;
    for platform in [Platform::simulated(4), Platform::threads(2)] {
        let periodic = run(Ledgers::default(), platform.clone(), false).unwrap();
        assert!(periodic.totals.coasted_events > 0);
        let incremental =
            run(Ledgers { reports_changes: true, ..Ledgers::default() }, platform, false).unwrap();
        assert_eq!(
            (incremental.totals.coasted_events, incremental.totals.max_saved_states),
            (0, 0)
        );
        assert_eq!([periodic.digest, incremental.digest], [digest.as_str(); 2]);
    }
}

/// Starts empty, and counts how often it is copied.
#[derive(Default, Serialize)]
struct Backlog(Vec<u64>, #[serde(skip)] Arc<AtomicU32>);

impl Clone for Backlog {
    fn clone(&self) -> Self {
        self.1.fetch_add(1, Relaxed);
        Self(self.0.clone(), self.1.clone())
    }
}

struct Backlogs(Arc<AtomicU32>);

impl Model for Backlogs {
    type State = Backlog;
    type Event = ();

    fn lps(&self) -> usize {
        8
    }

    fn start(&self, context: &mut Context<()>) -> Backlog {
        context.schedule(1.0, ());
        Backlog(Vec::new(), self.0.clone())
    }

    fn handle(&self, backlog: &mut Backlog, _: &(), context: &mut Context<()>) {
        if backlog.0.len() < 2000 {
            backlog.0.push(context.now() as u64);
        }
        context.schedule(1.0, ());
    }
}

#[test]
fn a_state_that_starts_empty_and_grows_comes_to_be_copied_seldom() {
    for platform in [Platform::simulated(2), Platform::threads(2)] {
        let copies = Arc::new(AtomicU32::new(0));
        let simulation = Simulation::new(Backlogs(copies.clone())).platform(platform);
        let events = simulation.end_time(1e4).run().unwrap().report.totals.committed_events;
        assert!(u64::from(copies.load(Relaxed)) < events / 4, "{copies:?} in {events}");
    }
}

#[test]
fn the_rollback_check_finds_state_that_does_not_restore() {
    let check = |model| run(model, Platform::sequential(), true);
    let sound = || Ledgers { reports_changes: true, ..Ledgers::default() };
    assert_eq!(
        check(sound()).unwrap().digest,
        run(sound(), Platform::sequential(), false).unwrap().digest
    );

    let error = check(Ledgers { forgets_a_change: true, ..sound() }).unwrap_err().to_string();
    assert!(error.contains("at time 3.") && error.contains("without reporting it"), "{error}");
    let error =
        check(Ledgers { hidden: Some(AtomicU32::new(0)), ..sound() }).unwrap_err().to_string();
    assert!(error.contains("at time 1:") && error.contains("outside its state"), "{error}");
}

#[test]
fn the_critical_path_follows_messages_and_the_order_at_each_lp() {
    // One event of 1 s forks into three of 2 s, two of them on the same LP.
    let start = |context: &mut Context<Step>| {
        _ = (context.lp() == 0).then(|| context.schedule(1.0, Step(1)))
    };
    let model = Scripted::new(3, start, |_, step, context| {
        context.work(step.into());
        if step == 1 {
            [1, 2, 2].into_iter().for_each(|to| context.send(to, 1.0, Step(2)));
        }
    });
    let options = Options { critical_path: true, ..Options::default() };
    let simulation = model.on(serde_json::json!({ "kind": "elastic" }), ideal(3, 9.0));
    let path = simulation.options(options).run().unwrap().report.critical_path.unwrap();
    assert_eq!((path.total_seconds, path.path_seconds, path.speedup_bound), (7.0, 5.0, 1.4));
}
