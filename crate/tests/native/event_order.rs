//! Ties, zero delays and withdrawn events keep one order on every protocol and platform.

use elastic_time::{Context, Ended, Links};
use serde_json::json;

use crate::scripted::{Scripted, Step, ideal, one_event};
use crate::support::runs::{assert_all_agree, script};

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
fn a_send_does_not_overtake_one_that_was_made_before_its_cause() {
    let scenario = script("overtaken");
    assert_eq!(scenario.run().unwrap().model["order"], "open write");
    assert_all_agree(json!(scenario));

    // A chain of zero delays goes down from LP 5, and each LP tells LP 5 of it. It does so twice,
    // since the first chain's depth must not count in the second.
    let start = |context: &mut Context<Step>| {
        _ = (context.lp() == 5).then(|| context.schedule(1.0, Step(0)))
    };
    let model = Scripted::new(6, start, |_, step, context| match step {
        0 => {
            context.send(5, 1.0, Step(1 + context.lp()));
            (context.lp() > 0).then(|| context.send(context.lp() - 1, 0.0, Step(0)));
        }
        _ => {
            context.record(step.into());
            (step == 1).then(|| context.schedule(1.0, Step(0)));
        }
    });
    let records = model.agreed(|simulation| simulation.end_time(5.0)).records;
    assert!(records.iter().map(|it| it.value as u32).eq((1..=6).rev().cycle().take(12)));
}

#[test]
fn delays_that_usually_fail_to_move_the_clock_are_an_error() {
    let error = script("epoch").run().unwrap_err().to_string();
    assert!(error.contains("line 11") && error.contains("no longer move the clock"), "{error}");

    let stepping = |is_tiny: fn(u32) -> bool| {
        Scripted::new(2, one_event, move |_, step, context| {
            let delay = if is_tiny(step) { 1e-300 } else { 1.0 };
            (step < 1000).then(|| context.send(step / 10 % 2, delay, Step(step + 1)));
        })
    };
    assert!(stepping(|step| step > 500).agreed_error().contains("delays such as 1e-300"));
    assert_eq!(stepping(|step| step % 3 == 0).agreed(|it| it).report.totals.committed_events, 1001);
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
