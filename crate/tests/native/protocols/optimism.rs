//! What all optimistic protocols share.

use elastic_time::{Context, Counters, Partition};
use serde_json::{Value, json};

use super::{time_warp, totals};
use crate::scripted::{Scripted, Step, ideal};

/// LP 1 runs ahead and sends to LP 2. Then LP 0 sends it a straggler that changes nothing.
fn harmless_straggler(options: Value) -> Counters {
    let start = |context: &mut Context<Step>| match context.lp() {
        0 => _ = context.schedule(1.0, Step(0)),
        1 => (5..10).for_each(|time| _ = context.schedule(time.into(), Step(1))),
        _ => {}
    };
    let model = Scripted::new(3, start, |state, step, context| match step {
        0 => {
            context.work(1.0);
            context.send(1, 1.0, Step(2));
        }
        1 => {
            state.count += 1;
            context.send(2, 1.0, Step(2));
        }
        _ => {}
    });
    let mut protocol = options;
    protocol["kind"] = "time-warp".into();
    model.on(protocol, ideal(3, 0.1)).run().unwrap().report.totals
}

#[test]
fn lazy_cancellation_and_lazy_rollback_keep_what_a_straggler_leaves_valid() {
    let outcome = |options| {
        let totals = harmless_straggler(options);
        (totals.rolled_back_events, totals.antimessages)
    };
    assert_eq!(outcome(json!({})), (10, 5));
    assert_eq!(outcome(json!({ "cancellation": "lazy" })), (5, 0));
    assert_eq!(outcome(json!({ "lazy_rollback": true })), (0, 0));
}

/// LP 1 serves at times 5 to 9. A straggler at 2 changes its state, and schedules an event `delay` later.
fn straggler_with_an_effect(delay: f64, changes_sends: bool) -> Counters {
    let start = |context: &mut Context<Step>| match context.lp() {
        0 => _ = context.schedule(1.0, Step(0)),
        1 => (5..10).for_each(|time| _ = context.schedule(time.into(), Step(1))),
        _ => {}
    };
    let model = Scripted::new(3, start, move |state, step, context| match step {
        0 => {
            context.work(1.0);
            context.send(1, 1.0, Step(2));
        }
        1 => {
            state.sum = 2.0 * state.sum + state.count as f64;
            context.send(2, 1.0, Step(if changes_sends { 3 + state.count as u32 } else { 3 }));
        }
        2 => {
            state.count += 1;
            context.schedule(delay, Step(3));
        }
        _ => {}
    });
    let protocol = json!({ "kind": "time-warp", "lazy_rollback": true });
    let report = model.on(protocol.clone(), ideal(3, 0.1)).run().unwrap().report;
    let sequential = model.on(protocol, json!({ "kind": "sequential" })).run().unwrap().report;
    assert_eq!(report.digest, sequential.digest);
    report.totals
}

#[test]
fn lazy_rollback_spares_a_straggler_whose_effect_lies_in_the_future() {
    let outcome = |delay, changes_sends| {
        let totals = straggler_with_an_effect(delay, changes_sends);
        (totals.protocol["rollbacks_avoided"], totals.antimessages)
    };
    assert_eq!(outcome(8.0, false), (1.0, 0));
    assert_eq!(outcome(6.5, false), (0.0, 5));
    assert_eq!(outcome(8.0, true), (0.0, 5));
}

#[test]
fn a_processor_that_rolls_back_as_one_undoes_all_its_lps_in_one_rollback() {
    let start = |context: &mut Context<Step>| match context.lp() {
        0 => _ = context.schedule(1.0, Step(0)),
        _ => (5..10).for_each(|time| _ = context.schedule(time.into(), Step(1))),
    };
    // LPs 2 and 3 share a processor, and only the first gets the straggler.
    let model = Scripted::new(4, start, |_, step, context| {
        if step == 0 {
            context.work(1.0);
            context.send(2, 1.0, Step(1));
        }
    });
    let outcome = |as_one: bool| {
        let protocol = json!({ "kind": "time-warp", "roll_back_as_one": as_one });
        let simulation = model.on(protocol, ideal(2, 0.1)).partition(Partition::Blocks);
        let totals = &simulation.run().unwrap().report.processors[1];
        (totals.rollbacks, totals.rolled_back_events)
    };
    assert_eq!((outcome(false), outcome(true)), ((1, 5), (1, 10)));
}

#[test]
fn sparser_saving_holds_fewer_states_and_sparser_collection_more() {
    let plain = time_warp();
    let periodic = totals(json!({ "kind": "time-warp", "state_interval": 8 }));
    assert!(plain.coasted_events == 0 && periodic.coasted_events > 0);
    assert!(periodic.mean_saved_states < plain.mean_saved_states);
    assert!(totals(json!({ "kind": "time-warp", "state_saving": "periodic" })).coasted_events > 0);
    assert!(
        totals(json!({ "kind": "time-warp", "fossil_interval": 50 })).mean_saved_states
            > 2.0 * plain.mean_saved_states
    );
}

#[test]
fn optimism_control_limits_the_events_in_use() {
    let controlled = totals(json!({ "kind": "time-warp", "optimism_control": true }));
    assert!(
        controlled.max_saved_states < time_warp().max_saved_states && controlled.wait_seconds > 0.0
    );
}

#[test]
fn optimism_control_keeps_to_its_least_limit() {
    let limit = |least: Option<u32>| {
        let protocol =
            json!({ "kind": "time-warp", "optimism_control": true, "least_event_limit": least });
        totals(protocol).protocol["event_limit"]
    };
    assert!(limit(None) < 40.0 && limit(Some(40)) >= 40.0);
}

#[test]
fn an_antimessage_catches_a_false_event_that_runs_round_a_cycle() {
    for delay in [0.0, 1.0] {
        let start = |context: &mut Context<Step>| match context.lp() {
            0 => _ = context.schedule(5.0, Step(2)),
            2 => _ = context.schedule(1.0, Step(0)),
            _ => {}
        };
        // LP 0 starts the false event half a hop before it hears that it must not.
        let model = Scripted::new(3, start, move |state, step, context| match step {
            0 => context.send(0, 1.0, Step(1)),
            1 => state.count = 1,
            2 if state.count == 1 => {}
            2 => {
                context.work(0.5);
                context.send(1, delay, Step(3));
            }
            _ => context.send(1 - context.lp(), delay, Step(3)),
        });
        let chase = model.on(json!({ "kind": "time-warp" }), ideal(3, 1.0)).end_time(1e5);
        let totals = chase.run().unwrap().report.totals;
        assert_eq!(totals.committed_events, 3);
        assert!((100..2000).contains(&totals.rolled_back_events), "{}", totals.rolled_back_events);
        model.agreed(|simulation| simulation.end_time(1e5));
    }
}
