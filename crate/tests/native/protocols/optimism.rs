//! What all optimistic protocols share.

use elastic_time::{Context, Counters};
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
