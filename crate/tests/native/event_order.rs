//! Ties, zero delays and withdrawn events keep one order on every protocol and platform.

use elastic_time::{Context, Ended, Links};
use serde_json::json;

use crate::scripted::{Scripted, Step, ideal, one_event};

#[test]
fn events_at_one_time_run_in_the_order_sent() {
    let start = |context: &mut Context<Step>| {
        (0..400).for_each(|index| context.send(0, 1.0, Step(context.lp() * 400 + index)));
    };
    let model = Scripted::new(6, start, |state, step, context| {
        if context.now() == 1.0 {
            assert_eq!(u64::from(step), state.count);
        }
        state.count += 1;
        state.sum = state.sum * 0.5 + f64::from(step);
        context.send(step % 6, 1.0, Step(step / 2 + 1));
    });
    let outcome = model.linked(Links::all(1.0)).agreed(|simulation| simulation.end_time(4.0));
    assert_eq!(outcome.report.totals.committed_events, 3 * 2400);
}

#[test]
fn every_effect_follows_its_cause_in_a_long_chain_of_zero_delays() {
    let model = Scripted::new(6, one_event, |state, step, context| {
        assert!(f64::from(step) >= state.sum);
        (state.count, state.sum) = (state.count + 1, step.into());
        if step < 2999 {
            context.send((context.lp() + 5) % 6, 0.0, Step(step + 1));
        }
    });
    let outcome = model.agreed(|simulation| simulation);
    assert!(outcome.states.iter().all(|state| state.count == 500));
    assert_eq!(outcome.report.ended, Ended::Drained);
}

#[test]
fn order_is_kept_when_a_delay_is_too_small_to_change_the_time() {
    let start = |context: &mut Context<Step>| {
        _ = (context.lp() == 0).then(|| context.schedule(1e18, Step(0)))
    };
    let model = Scripted::new(3, start, |state, step, context| {
        assert_eq!((u64::from(step / 3), context.now()), (state.count, 1e18));
        state.count += 1;
        if step < 29 {
            context.send((context.lp() + 1) % 3, 0.5, Step(step + 1));
        }
    });
    let model = model.linked(Links::all(0.5));
    let digest = model.agreed(|simulation| simulation).report.digest;
    for null_messages in ["sender", "request"] {
        let protocol =
            json!({ "kind": "chandy-misra", "reduction": false, "null_messages": null_messages });
        let report = model.on(protocol, ideal(3, 1.0)).run().unwrap().report;
        assert_eq!(report.digest, digest);
        assert!(report.totals.protocol["recoveries"] > 0.0);
    }
}

#[test]
fn a_withdrawn_event_never_happens_and_a_terminated_lp_gets_no_more() {
    let model = Scripted::new(2, one_event, |_, step, context| {
        context.record(step.into());
        if step == 0 {
            let ticket = context.schedule(1.0, Step(1));
            context.schedule(1.0, Step(2));
            context.withdraw(ticket);
            (3..5).for_each(|step| context.send(1, step.into(), Step(step)));
        } else if step == 3 {
            context.terminate();
        }
    });
    let outcome = model.agreed(|simulation| simulation);
    assert_eq!(
        outcome.records.iter().map(|record| record.value).collect::<Vec<_>>(),
        [0.0, 2.0, 3.0]
    );
    assert_eq!(outcome.report.totals.committed_events, 3);
}
